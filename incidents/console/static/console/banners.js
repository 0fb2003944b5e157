// The incident's heading, and whatever stands on it: legible from across the room.
import { act } from "./api.js";
import { allClearButton, dueButton, resumeButton } from "./commands.js";
import { badge, button, h } from "./dom.js";
import {
  assessment,
  calls,
  callsRoll,
  crewOf,
  evacuation,
  here,
  isOpen,
  mainSignal,
  may,
  operates,
  pastLimit,
  signalOf,
  timeOf,
  titleOf,
} from "./facts.js";
import { DRILLS, capital, clock, dotted, plural, seconds, span } from "./format.js";
import * as forms from "./forms/accountability.js";
import { mistake } from "./forms/mistakes.js";
import { endAlert, givenByVoice, takeBackReceipt } from "./forms/orders.js";
import * as sceneForms from "./forms/scene.js";
import * as sound from "./sound.js";
import { linkBadge } from "./status.js";
import { now, store } from "./store.js";

const UNTIL = {
  par_complete: "Until the PAR is complete",
  resolved: "Until it is resolved, or Command lifts it",
  command: "Until Command lifts it",
};
// A horn that is going to confirm "off" has done so by now.
const OFF_MS = 1000;
const owedSince = new Map();

export function heading() {
  const { scene } = store;
  const facts = dotted(
    scene.department.name,
    scene.box && `Box ${scene.box}`,
    scene.cad && `CAD ${scene.cad.number}`,
    `Command: ${scene.commander || "not named"}`,
    scene.hazard,
    scene.muster_point && `Muster at ${scene.muster_point}`,
  );
  const soundLabel = sound.isPlaying() ? "Silence tone" : sound.isOn() ? "Sound is on" : "Sound check";
  const tools = [
    operates() && [
      button(soundLabel, () => (sound.isPlaying() ? sound.hush() : sound.check()), {
        class: sound.isOn() ? "quiet" : "attention",
        key: "sound",
      }),
      button("Details", sceneForms.details, { class: "quiet" }),
      button("Command", sceneForms.command, { class: "quiet" }),
    ],
    callsRoll() && mainSignal() && button("Given by voice", givenByVoice, { class: "quiet" }),
    may.review && h("a.button.quiet", { href: may.review }, "Review"),
    isOpen() && may.own && button("Close incident", forms.close, { class: "quiet" }),
  ];
  const title = h(
    "div.row",
    h("h1", scene.address),
    DRILLS[scene.drill] && badge(DRILLS[scene.drill], "drill"),
    linkBadge(),
    clock(scene.opened_at, scene.closed_at),
  );
  return [h("div.heading-facts", title, h("p.muted", facts)), h("div.heading-tools", tools)];
}

function banner(key, tone, title, detail, ...tools) {
  return h("div.banner", { key, class: tone }, h("div.banner-words", h("strong", title), h("span", detail)), tools);
}

function call(emergency) {
  const title = titleOf(emergency);
  const waiting = !emergency.acknowledged_at && emergency.kind !== "pass_alarm";
  const known = dotted(emergency.who, emergency.name, emergency.location, emergency.nature) || "No details yet";
  const answered =
    emergency.acknowledged_at &&
    `acknowledged${emergency.acknowledged_by && ` by ${emergency.acknowledged_by}`} after ${span(seconds(emergency.acknowledged_at) - seconds(emergency.declared_at))}`;
  const acknowledge = button("Acknowledge", () => act(`emergencies/${emergency.id}/acknowledge/`), {
    "aria-label": `Acknowledge ${title}`,
  });
  const tone = emergency.kind === "mayday" ? (waiting ? "life solid" : "life") : "warning";
  return banner(
    emergency.id,
    tone,
    waiting ? `${title}: not acknowledged` : title,
    dotted(waiting && pastLimit("call_seconds", emergency.declared_at), known, answered),
    clock(emergency.declared_at),
    waiting && operates() && acknowledge,
  );
}

function evacuated(standing) {
  const { reentry } = store.scene.rules;
  const order = store.orders.shown.find((each) => each.purpose === "evacuation" && !each.voided_at)?.id;
  const effect = "Its signal stops, and its PAR goes with it. If it has sounded, tell the crews by radio.";
  const voiding = button("Void", () => mistake("the evacuation", `${here}evacuation/void/`, effect, { order }), {
    class: "quiet",
    "aria-label": "Void the evacuation",
  });
  if (standing.decision === "awaited") {
    const confirm = button("Command confirms", () => act(`${here}evacuation/confirm/`));
    const tools = operates() && [confirm, button("Other orders", forms.countermand), voiding];
    return banner(
      "evacuation",
      "life",
      "Evacuation",
      "Command must confirm it, or give other orders",
      clock(standing.started_at),
      tools,
    );
  }
  const allowed = operates() || (may.safety && reentry.authority.includes("safety_officer"));
  const { gravest } = assessment();
  const hasLevels =
    new Set(store.scene.signals.filter((each) => each.purpose === "evacuation").map((each) => each.rank)).size > 1;
  const detail = dotted(
    hasLevels && gravest?.name,
    standing.decision === "confirmed" && "Confirmed by Command",
    "Re-entry is not authorised",
  );
  return banner(
    "evacuation",
    "life",
    "Evacuation",
    detail,
    clock(standing.started_at),
    allowed && button("Re-entry", forms.reentry),
    operates() && voiding,
  );
}

function silenced({ silence, silence_may_end: mayEnd }) {
  const lift = button("Lift silence", mayEnd ? () => act(`${here}silence/end/`) : forms.liftEarly);
  return banner(
    "silence",
    "info",
    "Radio silence",
    mayEnd && silence.until !== "command" ? "Nothing is outstanding: it can be lifted" : UNTIL[silence.until],
    clock(silence.started_at),
    operates() && lift,
  );
}

function allClear(state) {
  const signal = signalOf(store.scene.rules.mayday.all_clear);
  if (!state || !signal) return null;
  const detail = state === "due" ? "Everyone is accounted for" : "It waits until everyone is accounted for";
  return banner(
    "all-clear",
    "info",
    state === "due" ? "All-clear is due" : "All-clear is held",
    detail,
    operates() && allClearButton(signal),
  );
}

function ceased({ name, at }) {
  return banner(
    "ceased",
    "warning",
    name,
    "Work is stopped until it is ordered to resume",
    clock(at),
    operates() && resumeButton(),
  );
}

/** Every unit keeps its place, so that a second tap cannot land on another. */
function receiptButton(alert, crew) {
  const path = `orders/${alert.order}/receipts/`;
  const awaited = alert.awaited.includes(crew.crew);
  const press = awaited ? () => act(path, { crew: crew.crew }) : () => takeBackReceipt(alert, crew);
  return button(crew.label, press, {
    key: crew.crew,
    "aria-label": `${crew.label} acknowledged ${alert.name}`,
    "aria-pressed": String(!awaited),
  });
}

/** What the dispatcher must know before taking a unit's answer for one to this alert. */
function notHeard(alert) {
  const order = store.orders.shown.find((each) => each.id === alert.order);
  if (order?.outputs.some((output) => output.state === "waiting")) return "It is not on the air yet";
  return order && (order.stop_offset !== null || order.state === "missed") && "It was not given in full";
}

/** An acknowledgement says only that the unit heard. It accounts for nobody. */
function hazardAlert(alert) {
  const { length } = alert.awaited;
  const mine = alert.units.map(crewOf).filter((crew) => crew && (callsRoll() || may.units.includes(crew.unit)));
  const state = length
    ? dotted(notHeard(alert), `${plural(length, "unit")} yet to acknowledge`, pastLimit("receipt_seconds", alert.at))
    : "No acknowledgement is outstanding";
  const receipts = mine.map((crew) => receiptButton(alert, crew));
  return banner(
    `alert-${alert.order}`,
    length ? "warning roll" : "info roll",
    dotted(alert.name, alert.hazard),
    state,
    length > 0 && clock(alert.at),
    callsRoll() && button("End", () => endAlert(alert), { class: "quiet", "aria-label": `End ${alert.name}` }),
    mine.length > 0 && h("div.receipts", h("span", "Tap each unit as it answers:"), receipts),
  );
}

function dueSignal(due) {
  const signal = signalOf(due.signal);
  if (!signal || now() < seconds(due.at)) return null;
  const late = pastLimit("announcement_seconds", due.at);
  const key = `due-${due.signal}-${due.crew}`;
  const give = operates() && dueButton(signal, due);
  return banner(key, late ? "warning" : "info", `${signal.name} is due`, dotted(due.why, late), clock(due.at), give);
}

function slowPar({ par }) {
  const late = par?.state === "open" && pastLimit("par_seconds", par.opened_at);
  return late && banner("slow-par", "warning", "The PAR is not complete", capital(late), clock(par.opened_at));
}

/** Shown on a closed incident too: closing is one of the things that stop a horn. */
function unconfirmedOff() {
  const owed = store.orders.shown.flatMap((order) => order.outputs).filter((output) => output.off_owed_until > now());
  for (const { id } of owed) if (!owedSince.has(id)) owedSince.set(id, performance.now());
  const late = owed.filter(({ id }) => performance.now() - owedSince.get(id) > OFF_MS);
  if (!late.length) return null;
  const left = Math.ceil(Math.max(...late.map((output) => output.off_owed_until)) - now());
  return banner(
    "off",
    "warning",
    `Call ${[...new Set(late.map((output) => output.name))].join(", ")}: use the cab's cut-off`,
    `The horn has not confirmed “off”, and may sound for ${left} s more. The portal keeps trying.`,
  );
}

function closed(drill) {
  const { unaccounted } = assessment();
  const title = `${drill ? "Drill" : "Incident"} closed${unaccounted.length ? " with people unaccounted for" : ""}`;
  const detail = `At ${timeOf(store.scene.closed_at)}. The log still takes notes and corrections.`;
  const who = unaccounted.length ? `${capital(unaccounted.join("; "))}. ` : "";
  return banner("closed", who && "life", title, who + detail);
}

export function banners() {
  const { scene, accountability, health } = store;
  const drill = {
    silent: "Real horns and radios stay silent.",
    live: "Real horns will sound and real radios will transmit.",
  }[scene.drill];
  if (!isOpen()) return [unconfirmedOff(), closed(drill)];
  const dead = health.filter((horn) => horn.ok === false && crewOf(horn.crew)).map((horn) => crewOf(horn.crew).label);
  const warnings = [
    dead.length > 0 &&
      `Horn not answering: ${dead.join(", ")}. If a signal is ordered, call ${dead.length > 1 ? "these units" : "this unit"} by radio.`,
    ...store.sharing,
    ...scene.conflicts.map((conflict) => `Mutual aid: ${conflict}`),
    ...(scene.cad?.held ?? []),
  ];
  return [
    drill && h("p.drill-strip", h("strong", "This is a drill. "), drill),
    calls().map(call),
    unconfirmedOff(),
    evacuation() && evacuated(evacuation()),
    accountability.silence && silenced(accountability),
    slowPar(accountability),
    assessment().ceased && ceased(assessment().ceased),
    assessment().alerts.map(hazardAlert),
    allClear(assessment().all_clear),
    accountability.due.map(dueSignal),
    warnings.map((text) => text && h("p.notice.warning", text)),
  ];
}
