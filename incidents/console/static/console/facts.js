// Questions that several parts of the console ask of the incident.
import { local, seconds } from "./format.js";
import { boot, now, store } from "./store.js";

export const may = boot.may;
export const here = `incidents/${boot.id}/`;
export const isOpen = () => !store.scene.closed_at;
export const operates = () => may.operate && isOpen();
/** Safety officers may call the roll and press Stop too. */
export const callsRoll = () => (may.operate || may.safety) && isOpen();
export const timeOf = (iso) => local(seconds(iso), store.scene.department.time_zone)[1];
export const crewOf = (id) => store.scene.crews.find((crew) => crew.crew === id);
export const signalOf = (key) => store.scene.signals.find((signal) => signal.key === key);
export const mainSignal = () => store.scene.signals.find((signal) => signal.button === "main");

export function evacuation() {
  const latest = store.accountability.evacuation;
  return latest && !latest.ended_at ? latest : null;
}

const RANKS = ["mayday", "urgent", "pass_alarm"];
const KINDS = { mayday: "MAYDAY", urgent: "URGENT", pass_alarm: "PASS alarm" };
export const wordFor = (kind) => store.scene.rules.words[kind];
export const titleOf = (call) => `${call.word || KINDS[call.kind]} ${call.number}`;

/** Words for something that has gone on since `since`, if that is past one of the SOP's time limits. */
export function pastLimit(name, since) {
  const limit = store.scene.rules.limits[name];
  return Boolean(limit) && now() - seconds(since) > limit && `past the SOP's ${limit} s`;
}

/** Those not cleared, worst first. */
export const calls = () =>
  store.accountability.emergencies
    .filter((call) => !call.cleared_at)
    .sort((a, b) => RANKS.indexOf(a.kind) - RANKS.indexOf(b.kind) || a.id - b.id);

/** The server's word on who is in doubt. Nothing in the browser works that out. */
export const assessment = () => store.accountability.assessment;
export const statusOf = (id) => assessment().crews.find((status) => status.crew === id);

export const endOf = (step) => step.start + step.seconds;
export const offsetOf = (order) => now() - order.origin;
export const isUnfinished = (order) => ["pending", "running"].includes(order.state);

/** The cues or blasts that fall to one output, put back by however long it has had to wait. */
export function stepsOf(order, output) {
  const steps = order.plan[output.kind === "horn" ? "horn" : "radio"];
  const placed = steps.map((step, index) => ({ ...step, index, start: step.start + (output.shift ?? 0) }));
  return placed.filter((step) => output.primary || !step.primary_only);
}

export function lengthOf(order) {
  const shift = Math.max(0, ...order.outputs.map((output) => output.shift ?? 0));
  const going = ["radio", "horn"].filter((part) => part !== order.stopped_part);
  return Math.max(0, ...going.flatMap((part) => order.plan[part]).map(endOf)) + shift;
}

export function isUnderWay(order) {
  const waiting = store.status.workers && order.outputs.some((output) => output.state === "waiting");
  const byHand = order.outputs.some((output) => output.state === "manual");
  const inTime = offsetOf(order) < lengthOf(order);
  return (
    order.stop_offset === null &&
    order.state !== "missed" &&
    (isUnfinished(order) ? inTime || waiting : inTime && byHand)
  );
}
