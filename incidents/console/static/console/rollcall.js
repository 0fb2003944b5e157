// The units on scene, and the PAR. Each unit answers for itself: nothing here marks everyone safe.
import { act } from "./api.js";
import { declaring } from "./commands.js";
import { badge, button, h, panel } from "./dom.js";
import { calls, crewOf, here, isOpen, may, operates, outstanding, teamsInside, timeOf } from "./facts.js";
import { capital, clock, dotted, plural, seconds, span } from "./format.js";
import * as forms from "./forms/accountability.js";
import * as sceneForms from "./forms/scene.js";
import { guarded } from "./guard.js";
import { draw, now, store } from "./store.js";

const STEADY_MS = 1500;
const REACTION_MS = 400;
const MOVED_PIXELS = 40;
const URGENCY = { short: 0, over: 1, waiting: 1, heard: 1, accounted: 2 };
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
  addEventListener(type, ({ target }) => target.closest?.(".units") && (touched = performance.now()), { capture: true });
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

function status(answer) {
  const count = `${answer.counted} of ${answer.expected}`;
  return {
    waiting: ["No answer"],
    heard: ["Heard, not counted", "info"],
    short: [`${answer.expected - answer.counted} missing: ${count}`, "life"],
    over: [`Too many: ${count}`, "warning"],
    accounted: [`Counted ${count}`, "good"],
  }[answer.state];
}

function about(crew) {
  const horn = store.health.find((each) => each.crew === crew.crew);
  const inside = teamsInside().some((team) => team.crew === crew.crew);
  const zone = crew.zone !== "unknown" && badge(`${capital(crew.zone)} zone`, crew.zone === "hot" ? "warning" : "");
  const size = crew.size === null ? "Head count not known" : `Crew of ${crew.size}`;
  const name = operates()
    ? button(crew.label, () => sceneForms.editCrew(crew), { class: "unit-name", "aria-label": `Edit ${crew.label}` })
    : h("span.unit-name", crew.label);
  return {
    name,
    zone,
    flags: [
      inside && badge("Inside on a rescue", "life"),
      horn?.ok === false && badge("Horn not answering", "warning"),
    ],
    facts: dotted(size, crew.assignment, crew.last_location && `last at ${crew.last_location}`, crew.names),
  };
}

function answering(answer, crew) {
  const { par } = store.accountability;
  const named = (label) => ({ "aria-label": `${label}: ${answer.name}`, key: label });
  const other = (label) => button(label, () => forms.count(answer), named(label));
  if (answer.state === "accounted")
    return [button("Change count", () => forms.count(answer), { ...named("Change count"), class: "quiet" })];
  const all = `All ${answer.expected} ${par.trigger === "evacuation" ? "out" : "counted"}`;
  const mayday = guarded({
    id: `mayday-for-${answer.crew}`,
    class: "life",
    label: "MAYDAY",
    "aria-label": `MAYDAY for ${answer.name}`,
    question: `Declare a MAYDAY for ${dotted(answer.missing, answer.name, crew.last_location)}?`,
    prepare: () => declaring("mayday", { crew: answer.crew, who: answer.missing }),
  });
  const declared = calls().some((call) => call.kind === "mayday" && call.crew === answer.crew);
  // "Heard" keeps its place once pressed, so that a second tap cannot land on the count.
  const heard = button("Heard", () => act(`crews/${answer.crew}/heard/`, { heard: !answer.heard_at }), {
    ...named("Heard"),
    "aria-pressed": Boolean(answer.heard_at),
  });
  const count = (event) => {
    if (event.detail === 0 || !hasJustMoved(answer.crew))
      act(`crews/${answer.crew}/count/`, { counted: answer.expected, par: par.id });
  };
  return [
    answer.state === "short" && !declared ? mayday : answer.counted === null && heard,
    answer.expected !== null &&
      button(all, count, { ...named(all), class: "counted", "aria-disabled": hasJustMoved(answer.crew) }),
    other(answer.expected === null ? "Count" : "Other count"),
  ];
}

function row(crew, answer, answers = operates()) {
  const { name, zone, flags, facts } = about(crew);
  const times =
    answer &&
    dotted(answer.missing && `Missing: ${answer.missing}`, answer.counted_at && `counted ${timeOf(answer.counted_at)}`);
  return h(
    "li.unit",
    { key: crew.crew, class: answer?.state, "data-crew": crew.crew },
    h(
      "div.unit-about",
      name,
      h(
        "div.row",
        answer ? badge(...status(answer)) : store.accountability.par && badge("Not in this PAR", "warning"),
        flags,
      ),
    ),
    answer && answers && h("div.unit-answers", answering(answer, crew)),
    h("p.muted", zone, capital(dotted(times, facts))),
  );
}

/** Outstanding units come first, but rows hold still under a hand: the next tap must not land on another unit. */
function rows() {
  const answers = (store.accountability.par?.answers ?? []).filter((answer) => crewOf(answer.crew));
  const ranked = [...answers].sort((a, b) => URGENCY[a.state] - URGENCY[b.state]).map((answer) => answer.crew);
  const wanted = [...new Set([...ranked, ...store.scene.crews.map((crew) => crew.crew)])];
  places = performance.now() - touched < STEADY_MS ? [...new Set([...places.filter(crewOf), ...wanted])] : wanted;
  const byCrew = new Map(answers.map((answer) => [answer.crew, answer]));
  return h(
    "ul.plain.units",
    places.map((id) => row(crewOf(id), byCrew.get(id))),
  );
}

function tally(par) {
  const left = outstanding().length;
  const counted = par.answers.reduce((sum, answer) => sum + Math.min(answer.counted ?? 0, answer.expected ?? 0), 0);
  const expected = par.answers.reduce((sum, answer) => sum + (answer.expected ?? 0), 0);
  const people = `${counted} of ${expected}${par.answers.some((answer) => answer.expected === null) ? " or more" : ""} people counted`;
  const words = {
    open: par.answers.length ? `${plural(left, "unit")} outstanding` : "No unit is listed",
    complete: "PAR complete",
  };
  const ended =
    par.state === "complete" &&
    `at ${timeOf(par.ended_at)}${store.scene.rules.par.in_cad ? ", to be noted in CAD" : ""}`;
  return h(
    "div.tally",
    { class: par.answers.some((answer) => answer.state === "short") ? "short" : par.state },
    h(
      "div",
      h("strong", words[par.state] ?? "PAR not completed"),
      h("p", dotted(people, ended || TRIGGERS[par.trigger])),
    ),
    clock(par.opened_at, par.ended_at),
    h(
      "div.segments",
      { "aria-hidden": true },
      par.answers.map((answer) => h("span", { class: answer.state })),
    ),
  );
}

function nextPar(par) {
  const { minutes } = store.scene.rules.par;
  const left = seconds(par?.ended_at ?? store.scene.opened_at) + minutes * 60 - now();
  return minutes && isOpen() && par?.state !== "open"
    ? badge(left > 0 ? `Next PAR in ${span(left)}` : "A PAR is due", left > 0 ? "" : "warning")
    : null;
}

export function people() {
  const { par } = store.accountability;
  const { crews, rules, cad } = store.scene;
  const open = par?.state === "open";
  const tools = [
    nextPar(par),
    operates() && [
      !open && button("Start PAR", () => act(`${here}pars/`), { key: "start" }),
      button("Add unit", sceneForms.addCrew),
    ],
  ];
  return panel(
    par ? "PAR" : "Units",
    { tools, key: "people" },
    par && tally(par),
    open && rules.par.instruction && h("p.instruction", rules.par.instruction),
    crews.length
      ? rows()
      : h("p.empty", "No unit is listed. Add each one on scene, so that its horn sounds and it is called in a PAR."),
    cad?.expected.length > 0 &&
      h("p.instruction", `On the way, says CAD, and not in the PAR: ${cad.expected.join(", ")}.`),
  );
}

/** A company officer's own unit, first on their phone. */
export function mine() {
  const answers = (store.accountability.par?.answers ?? []).filter(
    (answer) => may.units.includes(answer.unit) && crewOf(answer.crew),
  );
  const list = h(
    "ul.plain.units",
    answers.map((answer) => row(crewOf(answer.crew), answer, true)),
  );
  return answers.length > 0 && isOpen() && !may.operate && panel("Answer for your unit", { class: "mine" }, list);
}
