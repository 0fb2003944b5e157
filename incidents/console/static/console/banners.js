// The incident's heading, and whatever stands on it: legible from across the room.
import { act } from "./api.js";
import { badge, button, h } from "./dom.js";
import { calls, crewOf, evacuation, here, isOpen, may, operates, timeOf, titleOf } from "./facts.js";
import { DRILLS, clock, dotted, seconds, span } from "./format.js";
import * as forms from "./forms/accountability.js";
import * as sceneForms from "./forms/scene.js";
import * as sound from "./sound.js";
import { linkBadge } from "./status.js";
import { store } from "./store.js";

const UNTIL = {
  par_complete: ["Until the PAR is complete", "The PAR is complete: it can be lifted"],
  resolved: ["Until it is resolved, or Command lifts it", "Nothing is outstanding: it can be lifted"],
  command: ["Until Command lifts it", "Until Command lifts it"],
};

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
    `acknowledged by ${emergency.acknowledged_by} after ${span(seconds(emergency.acknowledged_at) - seconds(emergency.declared_at))}`;
  const acknowledge = button("Acknowledge", () => act(`emergencies/${emergency.id}/acknowledge/`), {
    "aria-label": `Acknowledge ${title}`,
  });
  const tone = emergency.kind === "mayday" ? (waiting ? "life solid" : "life") : "warning";
  return banner(
    emergency.id,
    tone,
    waiting ? `${title}: not acknowledged` : title,
    dotted(known, answered),
    clock(emergency.declared_at),
    waiting && operates() && acknowledge,
  );
}

function evacuated(standing) {
  const { reentry } = store.scene.rules;
  if (standing.decision === "awaited") {
    const confirm = button("Command confirms", () => act(`${here}evacuation/confirm/`));
    const tools = operates() && [confirm, button("Other orders", forms.countermand)];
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
  const detail = dotted(standing.decision === "confirmed" && "Confirmed by Command", "Re-entry is not authorised");
  return banner(
    "evacuation",
    "life",
    "Evacuation",
    detail,
    clock(standing.started_at),
    allowed && button("Re-entry", forms.reentry),
  );
}

function silenced({ silence, silence_may_end: mayEnd }) {
  const early = !mayEnd && silence.until !== "command";
  const lift = button("Lift silence", early ? forms.liftEarly : () => act(`${here}silence/end/`));
  return banner(
    "silence",
    "info",
    "Radio silence",
    UNTIL[silence.until][Number(mayEnd)],
    clock(silence.started_at),
    operates() && lift,
  );
}

export function banners() {
  const { scene, accountability, health } = store;
  const drill = {
    silent: "Real horns and radios stay silent.",
    live: "Real horns will sound and real radios will transmit.",
  }[scene.drill];
  if (!isOpen())
    return banner(
      "closed",
      "",
      drill ? "Drill closed" : "Incident closed",
      `At ${timeOf(scene.closed_at)}. The log still takes notes and corrections.`,
    );
  const dead = health.filter((horn) => horn.ok === false && crewOf(horn.crew)).map((horn) => crewOf(horn.crew).label);
  const warnings = [
    dead.length > 0 &&
      `Horn not answering: ${dead.join(", ")}. If a signal is ordered, call ${dead.length > 1 ? "these units" : "this unit"} by radio.`,
    ...scene.conflicts.map((conflict) => `Mutual aid: ${conflict}`),
    ...(scene.cad?.held ?? []),
  ];
  return [
    drill && h("p.drill-strip", h("strong", "This is a drill. "), drill),
    calls().map(call),
    evacuation() && evacuated(evacuation()),
    accountability.silence && silenced(accountability),
    warnings.map((text) => text && h("p.notice.warning", text)),
  ];
}
