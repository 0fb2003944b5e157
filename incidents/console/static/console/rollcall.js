// The units on scene, and the PAR. Each unit answers for itself: nothing here marks everyone safe.
import { act } from "./api.js";
import { declaring } from "./commands.js";
import { badge, button, h, panel } from "./dom.js";
import {
  assessment,
  calls,
  callsRoll,
  crewOf,
  evacuation,
  here,
  isOpen,
  may,
  operates,
  statusOf,
  timeOf,
} from "./facts.js";
import { capital, clock, dotted, plural, seconds, span } from "./format.js";
import * as forms from "./forms/counts.js";
import * as sceneForms from "./forms/scene.js";
import { guarded } from "./guard.js";
import { draw, now, store } from "./store.js";

const STEADY_MS = 1500;
const REACTION_MS = 400;
const MOVED_PIXELS = 40;
const URGENCY = { short: 0, held: 0, over: 1, waiting: 1, heard: 1, accounted: 2, not_called: 3 };
const TRIGGERS = {
  evacuation: "After the evacuation order",
  mayday: "After the MAYDAY",
  urgent: "After the URGENT call",
  interval: "At the SOP's interval",
  demand: "On request",
};
const positions = new Map();
let touched = -Infinity;
let places = [];

// Noted on the way down to the button, whose own handler redraws the rows.
for (const type of ["pointerdown", "pointerup"]) {
  addEventListener(type, ({ target }) => target.closest?.(".units") && (touched = performance.now()), {
    capture: true,
  });
}

const hasJustMoved = (crew) => performance.now() - positions.get(crew)?.movedAt < REACTION_MS;

/** A tap on a row that has only just slid into place was meant for another unit, and must not count this one. */
export function noteMovedRows() {
  for (const item of document.querySelectorAll("#people .unit")) {
    const crew = Number(item.dataset.crew);
    const top = item.getBoundingClientRect().top + item.closest(".column").scrollTop + scrollY;
    const before = positions.get(crew);
    const moved = Math.abs(top - before?.top) > MOVED_PIXELS;
    positions.set(crew, { top, movedAt: moved ? performance.now() : before?.movedAt });
    if (moved) draw();
  }
}

function statusBadge(status) {
  const count = `${status.counted} of ${status.expected}`;
  const [words, tone] = {
    not_called: [store.accountability.par && "Not in this PAR"],
    waiting: ["Not counted"],
    heard: ["Heard, not counted", "info"],
    short: [dotted(`${status.missing.length} missing`, status.counted !== null && status.expected && count), "life"],
    over: [`Too many: ${count}`, "warning"],
    held: ["In doubt", "life"],
    accounted: [`Counted ${count}${status.called ? "" : " earlier"}`, status.safe && "good"],
  }[status.state];
  return words && badge(words, tone || "");
}

/** A count from before a call that names nobody keeps its number, and loses its green. */
const markOf = (status) => (status.state === "accounted" && !status.safe ? "counted-before" : status.state);

function about(crew, status) {
  const horn = store.health.find((each) => each.crew === crew.crew);
  const zone = crew.zone !== "unknown" && badge(`${capital(crew.zone)} zone`, crew.zone === "hot" ? "warning" : "");
  const size = crew.size === null ? "Head count not known" : `Crew of ${crew.size}`;
  const division = store.scene.divisions.find((each) => each.division === crew.division);
  const name =
    operates() && !status.released
      ? button(crew.label, () => sceneForms.editCrew(crew), { class: "unit-name", "aria-label": `Edit ${crew.label}` })
      : h("span.unit-name", crew.label);
  return {
    name,
    zone,
    flags: [status.released && badge("Released"), horn?.ok === false && badge("Horn not answering", "warning")],
    facts: dotted(
      size,
      division?.name,
      crew.assignment,
      crew.last_location && `last at ${crew.last_location}`,
      crew.names,
    ),
  };
}

function answering(status, crew) {
  const { par } = store.accountability;
  const { seq: seen } = assessment();
  const named = (label) => ({ "aria-label": `${label}: ${status.name}`, key: label });
  const other = (label, props) => button(label, () => forms.count(status), { ...named(label), ...props });
  if (!status.in_doubt) return other(status.called ? "Change count" : "Report missing", { class: "quiet" });
  const all = `All ${status.expected} ${evacuation() ? "out" : "counted"}`;
  const who = status.missing.filter(Boolean).join(", ");
  const mayday = guarded({
    id: `mayday-for-${status.crew}`,
    class: "life",
    label: "MAYDAY",
    "aria-label": `MAYDAY for ${status.name}`,
    question: `Declare a MAYDAY for ${dotted(who, status.name, crew.last_location)}?`,
    prepare: () => declaring("mayday", { crew: status.crew, who: who.slice(0, 200) }),
  });
  const declared = calls().some((call) => call.kind === "mayday" && call.crew === status.crew);
  if (status.state === "short")
    return [!declared && mayday, button("Found", () => forms.found(status), named("Found")), other("Other count")];
  if (status.state === "held") return other("Count");
  // "Heard" keeps its place once pressed, so that a second tap cannot land on the count.
  const heard = button("Heard", () => act(`crews/${status.crew}/heard/`, { heard: !status.heard_at }), {
    ...named("Heard"),
    "aria-pressed": Boolean(status.heard_at),
  });
  const count = (event) => {
    if (event.detail === 0 || !hasJustMoved(status.crew))
      act(`crews/${status.crew}/count/`, { counted: status.expected, par: par?.id, seen });
  };
  return [
    par && status.counted === null && heard,
    status.expected !== null &&
      button(all, count, { ...named(all), class: "counted", "aria-disabled": hasJustMoved(status.crew) }),
    other(status.expected === null ? "Count" : "Other count"),
  ];
}

function row(status, answers = callsRoll()) {
  // A crew that was released while in doubt is no longer on scene, and keeps its row.
  const crew = crewOf(status.crew) ?? { crew: status.crew, label: status.name, zone: "unknown", size: status.expected };
  const { name, zone, flags, facts } = about(crew, status);
  const why = status.reason !== "it has not been counted" && status.reason;
  return h(
    "li.unit",
    { key: crew.crew, class: markOf(status), "data-crew": crew.crew },
    h("div.unit-about", name, h("div.row", statusBadge(status), flags)),
    answers && h("div.unit-answers", answering(status, crew)),
    why && h("p.doubt", `${capital(why)}.`),
    h("p.muted", zone, capital(dotted(status.counted_at && `counted ${timeOf(status.counted_at)}`, facts))),
  );
}

/** Outstanding units come first, but rows hold still under a hand: the next tap must not land on another unit. */
function rows() {
  const called = (store.accountability.par?.answers ?? []).map((answer) => answer.crew);
  const listed = [...new Set([...called, ...assessment().crews.map((status) => status.crew)])].filter(statusOf);
  const wanted = listed.sort((a, b) => URGENCY[statusOf(a).state] - URGENCY[statusOf(b).state]);
  places = performance.now() - touched < STEADY_MS ? [...new Set([...places.filter(statusOf), ...wanted])] : wanted;
  return h(
    "ul.plain.units",
    places.map((id) => row(statusOf(id))),
  );
}

function tally(par) {
  const { crews, unaccounted, people_counted: counted, people_expected: expected } = assessment();
  const called = crews.filter((status) => status.called);
  const left = crews.filter((status) => status.in_doubt).length;
  const people = `${counted} of ${expected}${called.some((status) => status.expected === null) ? " or more" : ""} people counted`;
  const words = {
    open: left ? `${plural(left, "unit")} outstanding` : "PAR not complete",
    complete: par.scope ? `PAR of ${par.scope} complete` : "PAR complete",
  };
  const ended =
    par.state === "complete" &&
    par.ended_at &&
    `at ${timeOf(par.ended_at)}${store.scene.rules.par.in_cad ? ", to be noted in CAD" : ""}`;
  const detail =
    par.state === "open" && !left
      ? capital(unaccounted.join("; "))
      : dotted(people, par.state === "open" && par.scope, ended || TRIGGERS[par.trigger]);
  const grave = crews.some((status) => ["short", "held"].includes(status.state)) || (par.state === "open" && !left);
  return h(
    "div.tally",
    { class: grave ? "short" : par.state },
    h("div", h("strong", words[par.state] ?? "PAR not completed"), h("p", detail)),
    clock(par.opened_at, par.ended_at),
    h(
      "div.segments",
      { "aria-hidden": true },
      called.map((status) => h("span", { class: markOf(status) })),
    ),
  );
}

function nextPar(par) {
  const { minutes } = store.scene.rules.par;
  const left = seconds(assessment().all_counted_at ?? store.scene.opened_at) + minutes * 60 - now();
  return minutes && isOpen() && par?.state !== "open"
    ? badge(left > 0 ? `Next PAR in ${span(left)}` : "A PAR is due", left > 0 ? "" : "warning")
    : null;
}

export function people() {
  const { par } = store.accountability;
  const { rules, cad } = store.scene;
  const open = par?.state === "open";
  const tools = [
    nextPar(par),
    callsRoll() && [
      !open && button("Start PAR", () => act(`${here}pars/`), { key: "start" }),
      button("PAR of…", forms.chooseForPar),
    ],
    operates() && button("Add unit", sceneForms.addCrew),
  ];
  return panel(
    par ? "PAR" : "Units",
    { tools, key: "people" },
    par && tally(par),
    open && rules.par.instruction && h("p.instruction", rules.par.instruction),
    assessment().crews.length
      ? rows()
      : h("p.empty", "No unit is listed. Add each one on scene, so that its horn sounds and it is called in a PAR."),
    cad?.expected.length > 0 &&
      h("p.instruction", `On the way, says CAD, and not in the PAR: ${cad.expected.join(", ")}.`),
  );
}

/** A company officer's own unit, first on their phone. */
export function mine() {
  const own = assessment().crews.filter((status) => may.units.includes(status.unit));
  const list = h(
    "ul.plain.units",
    own.map((status) => row(status, true)),
  );
  return own.length > 0 && isOpen() && !may.operate && panel("Answer for your unit", { class: "mine" }, list);
}
