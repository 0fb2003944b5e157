// Whatever the system cannot do, it tells a person to do, in the SOP's words.
import { Refused, act, complain } from "./api.js";
import { badge, button, h, panel } from "./dom.js";
import {
  assessment,
  crewOf,
  endOf,
  isOpen,
  isUnfinished,
  lengthOf,
  mainSignal,
  may,
  offsetOf,
  operates,
  signalOf,
  stepsOf,
} from "./facts.js";
import { capital } from "./format.js";
import * as sound from "./sound.js";
import { isCutOff } from "./status.js";
import { draw, store } from "./store.js";

const UNCLAIMED_SECONDS = 1.2;
const FRESH_SECONDS = 4;
const lags = new Map();
const played = new Set();
const setAside = new Set();

export const isStalled = (order) =>
  isUnfinished(order) && (!store.status.workers || (order.state === "pending" && offsetOf(order) > UNCLAIMED_SECONDS));

/** An evacuation or a MAYDAY does not wait in silence for a device that another signal holds. */
function isHeldUp(order, output) {
  const waits = output.state === "waiting" && isUnfinished(order) && output.held_by && order.prompt_after !== null;
  const first = stepsOf(order, output).find((step) => !["sent", "confirmed"].includes(output.steps[step.index]));
  return Boolean(waits && first && offsetOf(order) - first.start > order.prompt_after);
}

export function needsAPerson(order, output) {
  const delivered = (step) => ["confirmed", "sent", "manual"].includes(output.steps[step.index]);
  const undone = () => !stepsOf(order, output).every(delivered);
  const unserved = output.state === "manual" || isStalled(order) || isHeldUp(order, output);
  return !output.stop_reason && (output.failed || (unserved && undone()));
}

/** Nobody is told to give an order that has been stopped, replaced or overtaken by events. */
const stillStands = (order) => assessment().standing_orders.includes(order.id) && !setAside.has(order.id);

function why(order, outputs) {
  if (isStalled(order)) return "No worker is performing this order";
  if (order.state === "missed") return "The portal did not sound this order in time";
  const reason = (output) => {
    if (output.failed) return "a device failed";
    return isHeldUp(order, output) ? `${output.name} is held by ${output.held_by}` : output.why_manual;
  };
  return capital([...new Set(outputs.map(reason))].join("; "));
}

const playButton = (url) =>
  button(
    "Play tone",
    async () =>
      (await sound.play(url)) || complain(new Refused("The tone could not be loaded. Use the radio console's own.")),
  );

function countdown(step, at) {
  if (at >= endOf(step)) return h("span.countdown", "\u00a0"); // It keeps its room, so that no button moves.
  return h(
    "span.countdown",
    { class: at >= step.start && "now" },
    at < step.start ? `in ${Math.ceil(step.start - at)} s` : `now, ${Math.ceil(endOf(step) - at)} s`,
  );
}

function confirmButton(output, label) {
  const props = { "aria-label": `${label}: ${output.name}`, class: "primary" };
  return operates() && button(label, () => act(`outputs/${output.id}/confirm/`), props);
}

function task(output, words, label) {
  return h(
    "li.task",
    { key: output.id },
    h("div", h("p", words), output.fault && h("p.muted", output.fault)),
    confirmButton(output, label),
  );
}

function radio(order, outputs, at) {
  const cues = stepsOf(order, outputs.find((output) => output.primary) ?? outputs[0]);
  const plays = [...new Set(cues.map((cue) => cue.play))];
  const current = (cues.find((cue) => at < endOf(cue)) ?? cues[0]).play;
  const line = (cue) => {
    const words =
      cue.kind === "tone" ? h("p.tone", `Tone: ${cue.text || cue.tone}, ${cue.seconds}\u00a0s`) : h("p.say", cue.text);
    const current = at >= cue.start && at < endOf(cue);
    return h(
      "li",
      { key: cue.index, "aria-current": current },
      words,
      countdown(cue, at),
      cue.kind === "tone" && playButton(sound.clipUrl(cue)),
    );
  };
  const where = cues.some((cue) => cue.play === current && cue.primary_only) ? ", primary channel only" : "";
  return h(
    "div.part",
    { key: "radio" },
    h(
      "h3.eyebrow",
      plays.length > 1
        ? `Say on the radio: ${plays.indexOf(current) + 1} of ${plays.length}${where}`
        : "Say on the radio",
    ),
    h("ol.script.plain", cues.filter((cue) => cue.play === current).map(line)),
    h(
      "ul.plain",
      outputs.map((output) => task(output, ["Give it on ", h("strong", output.name)], "Given")),
    ),
  );
}

function horns(order, outputs, at) {
  const signal = signalOf(order.signal);
  const blasts = stepsOf(order, outputs[0]);
  const whole = { start: blasts[0].start, seconds: endOf(blasts.at(-1)) - blasts[0].start };
  const instrument = signal?.instrument === "siren" ? "siren" : "horn";
  return h(
    "div.part",
    { key: "horns" },
    h("div.spread", h("h3.eyebrow", `Horns${signal?.pattern ? `: ${signal.pattern}` : ""}`), countdown(whole, at)),
    h(
      "ul.plain",
      outputs.map((output) =>
        task(output, ["Tell ", h("strong", output.name), ` to sound its ${instrument}`], "Sounded"),
      ),
    ),
  );
}

/** A tone is played whole as it falls due, and never late. */
function playDueTones(order, channels, at) {
  for (const cue of channels.flatMap((output) => stepsOf(order, output))) {
    const key = `${order.id}:${cue.index}`;
    if (cue.kind !== "tone" || played.has(key)) continue;
    sound.load(sound.clipUrl(cue));
    if (at >= cue.start && at < cue.start + 1.5 && sound.isOn() && operates()) {
      played.add(key);
      sound.play(sound.clipUrl(cue), order.id);
    }
  }
}

function prompt(order) {
  const concerns = (output) => may.operate || may.safety || may.units.includes(crewOf(output.crew)?.unit);
  const outputs = order.outputs.filter((output) => needsAPerson(order, output) && concerns(output));
  if (!stillStands(order)) sound.hush(order.id);
  if (!outputs.length || !stillStands(order)) return null;
  // A person starts when they are told to, so their timeline begins then.
  if (!lags.has(order.id)) lags.set(order.id, offsetOf(order) < FRESH_SECONDS ? Math.max(0, offsetOf(order)) : 0);
  const at = offsetOf(order) - lags.get(order.id);
  const [channels, apparatus] = ["channel", "horn"].map((kind) => outputs.filter((output) => output.kind === kind));
  playDueTones(order, channels, at);
  const hide = at > lengthOf(order) && button("Hide", () => draw(setAside.add(order.id)), { class: "quiet" });
  const silent = !sound.isOn() && channels.length > 0 && order.plan.radio.some((cue) => cue.kind === "tone");
  const talkedThrough = store.scene.drill === "silent" && " In a silent drill, only talk it through.";
  return panel(
    `By hand: ${order.name}`,
    { key: order.id, class: "prompt", tools: [store.scene.drill !== "none" && badge("Drill", "drill"), hide] },
    h(
      "p.part.why",
      `${why(order, outputs)}.`,
      silent && " Sound is off in this browser: press Play tone.",
      talkedThrough,
    ),
    channels.length > 0 && radio(order, channels, at),
    apparatus.length > 0 && horns(order, apparatus, at),
  );
}

const PRIORITY = ["evacuation", "mayday", "urgent", "missing_member", "cease_work", "hazard_alert", "channel_change"];
const rank = (order) => (PRIORITY.includes(order.purpose) ? PRIORITY.indexOf(order.purpose) : PRIORITY.length);

export function prompts() {
  const ranked = [...store.orders.shown].sort((a, b) => rank(a) - rank(b));
  return isOpen() ? ranked.map(prompt) : sound.hush();
}

export function script(signal) {
  const line = (each) =>
    each.tone
      ? h("li", h("p.tone", each.tone), playButton(sound.toneUrl(signal, each)))
      : h("li", h("p.say", each.say), each.times > 1 && h("span.countdown", `${each.times} times`));
  return [
    signal.prompt && h("p.spoken", signal.prompt),
    h("ol.script.plain", signal.script.map(line)),
    signal.again && h("p", signal.again),
    signal.horn && h("p", h("strong", "Horns. "), signal.horn),
  ];
}

/** The SOP's own words, from memory, when the server cannot be relied on. */
export function fallback() {
  const signal = signalOf(store.unsent) ?? (isCutOff() && mainSignal());
  if (!signal || !isOpen()) return null;
  const tools = store.unsent && !isCutOff() && button("Hide", () => draw((store.unsent = null)), { class: "quiet" });
  return panel(`To give “${signal.name}” by voice`, { class: "prompt", tools }, h("div.part", script(signal)));
}
