// The bar that is always in view: Evacuate, Stop, Repeat and the calls for help.
import { Refused, act, api, complain, dismiss } from "./api.js";
import { button, h } from "./dom.js";
import {
  assessment,
  callsRoll,
  crewOf,
  evacuation,
  here,
  isOpen,
  isUnderWay,
  isUnfinished,
  mainSignal,
  may,
  signalOf,
  wordFor,
} from "./facts.js";
import { AUTHORITIES, capital, seconds } from "./format.js";
import * as forms from "./forms/orders.js";
import { confirmation, guarded } from "./guard.js";
import * as sound from "./sound.js";
import { boot, draw, now, pressedAt, store } from "./store.js";

const AT_ONCE_SECONDS = 20;
const RECOUNT = " Every unit will be counted again. Repeat keeps the counts.";
// Refusals after which nobody should be told to give the signal by voice.
const NOT_SENT = ["unaccounted_for", "held_back", "evacuation_stands"];
let unanswered = null;
let moreShown = false;
let chosen = may.command ? "incident_commander" : null;

/** Dispatchers and commanders pass on anyone's order, those whom the SOP names first. Others give only their own. */
function authorities(signal) {
  if (may.operate) return [...new Set([...signal.ordered_by, ...Object.keys(AUTHORITIES)])];
  if (may.safety) return ["safety_officer"];
  return may.member && signal.ordered_by.includes("any_member") ? ["any_member"] : [];
}

const authorityFor = (signal) => authorities(signal).find((each) => each === chosen) ?? authorities(signal)[0];
const drill = () => (store.scene.drill === "none" ? "" : "Drill: ");

function nameFor(authority) {
  if (!may.operate) return may.name;
  return authority === "incident_commander" ? store.scene.commander : "";
}

function whose(signal) {
  const authority = authorityFor(signal);
  return `on the order of ${nameFor(authority) || AUTHORITIES[authority]}`;
}

/** One that the server would refuse without a reason asks for the reason first. */
function prepareOrder(signal, path, known = {}) {
  const authority = authorityFor(signal);
  const who = { ordered_by: authority, ordered_by_name: nameFor(authority).slice(0, 120) };
  const send = sender(signal, path, { ...who, ...known });
  const title = `${signal.name}, by override`;
  sound.unlock();
  if (assessment().held_signals[signal.key]) return () => forms.overrideHeld(title, signal, send);
  if (!signal.ordered_by.includes(authority)) {
    const why = `The SOP does not let ${AUTHORITIES[authority]} order this.`;
    return () =>
      forms.override({ title, why, reasons: signal.purpose === "evacuation" ? forms.URGENT_REASONS : [], send });
  }
  return () => send().catch(complain);
}

/** The key comes from the latest order that this page knows, so two people who press at once make one order. */
function sender(signal, path, whose) {
  let after = store.orders.latest[signal.key] ?? 0;
  return async (more) => {
    const body = { signal: signal.key, ...whose, ...more, at: pressedAt() };
    sound.unlock();
    document.dispatchEvent(new Event("simulators:listen"));
    try {
      for (;;) {
        const order = await api(path, body, { key: `console:${boot.id}:${signal.key}:${after}` });
        // A page that is behind gets an old order back, and must not take that for its own.
        const recent = now() - seconds(order.ordered_at) < AT_ONCE_SECONDS;
        if (order.created || order.id === after || (recent && !["stopped", "missed"].includes(order.state))) break;
        after = order.id;
      }
      if (store.unsent) dismiss();
      store.unsent = null;
    } catch (error) {
      if (!(error instanceof Refused) || NOT_SENT.includes(error.code) || error.fields.override_reason) throw error;
      store.unsent = signal.key;
      throw new Refused(`${signal.name} may not have gone out. ${error.message}`);
    } finally {
      draw();
    }
  };
}

export function allClearButton(signal) {
  return guarded({
    id: "all-clear",
    label: assessment().in_doubt ? "Override" : "Broadcast",
    "aria-label": `${assessment().in_doubt ? "Override and broadcast" : "Broadcast"} the all-clear`,
    question: `${signal.name}, ${whose(signal)}?`,
    prepare: () => prepareOrder(signal, `${here}orders/`),
  });
}

/** An announcement first asks for what it is to say. Sending that form is then the confirmation. */
function askThenOrder(signal, known) {
  const order = (said) => prepareOrder(signal, `${here}orders/`, said)();
  forms.announcement(signal, `${drill()}${signal.name}, ${whose(signal)}`, known, order);
}

export function dueButton(signal, due) {
  const label = `Give ${signal.name}`;
  const known = { ...due.details, last_location: crewOf(due.crew)?.last_location ?? "" };
  if (signal.asks.length) return button("Give it", () => askThenOrder(signal, known), { "aria-label": label });
  return guarded({
    id: `due-${signal.key}-${due.crew}`,
    label: "Give it",
    "aria-label": label,
    question: `${drill()}${signal.name}, ${whose(signal)}?`,
    prepare: () =>
      prepareOrder(signal, `${here}orders/`, due.details.unit ? { details: { unit: due.details.unit } } : {}),
  });
}

export function resumeButton() {
  const signal = store.scene.signals.find((each) => each.purpose === "resume");
  if (!signal) return button("Resume work", forms.resume);
  return signalButton(signal, { id: "resume", disabled: false });
}

function signalButton(signal, props) {
  if (signal.asks.length)
    return button(drill() + signal.name, () => askThenOrder(signal, {}), { id: `signal-${signal.key}`, ...props });
  const { gravest } = assessment();
  const lesser = signal.purpose === "evacuation" && gravest?.rank > signal.rank;
  const warning = lesser ? ` ${gravest.name} stands, and this is a lesser order.` : "";
  const sounding = store.orders.shown.some((order) => order.signal === signal.key && isUnderWay(order));
  const recount = signal.purpose === "evacuation" && evacuation() && signal.script.length > 0;
  return guarded({
    id: `signal-${signal.key}`,
    label: drill() + signal.name,
    question: `${drill()}${signal.name} at ${store.scene.address}, ${whose(signal)}?${warning}${recount ? RECOUNT : ""}`,
    prepare: () => prepareOrder(signal, `${here}orders/`),
    disabled: sounding,
    ...props,
    ...(sounding && { note: "Under way" }),
  });
}

function repeatButton() {
  const orders = store.orders.shown.filter(
    (order) => signalOf(order.signal) && !order.voided_at && assessment().true_signals.includes(order.purpose),
  );
  const evacuations = orders.filter((each) => each.purpose === "evacuation");
  const order = evacuations.find((each) => each.id === assessment().gravest?.order) ?? evacuations[0] ?? orders[0];
  const signal = order && signalOf(order.signal);
  return guarded({
    id: "repeat",
    label: "Repeat",
    note: order?.name ?? "Nothing yet",
    question: signal && `Repeat ${signal.name}, ${whose(signal)}?`,
    prepare: () => prepareOrder(signal, `orders/${order.id}/repeat/`),
    disabled: !order,
  });
}

function stopButton() {
  const running = store.orders.shown.filter(
    (order) => isUnderWay(order) || (isUnfinished(order) && order.stop_offset === null),
  );
  const stop = () => {
    sound.hush();
    act(`${here}stop/`, { at: pressedAt() });
  };
  const note = running.length > 1 ? "All signals" : running.length ? "The signal" : "None sounding";
  // Never disabled: a page that is behind must still be able to stop a horn.
  const words = [h("span.guarded-label", "Stop"), h("span.guarded-note", note)];
  return h(
    "button",
    { type: "button", id: "stop", key: "stop", class: running.length > 0 && "ready", onclick: stop },
    words,
  );
}

const stopHornsButton = () =>
  button("Stop horns", () => act(`${here}stop/`, { only: "horn", at: pressedAt() }), { class: "minor" });

/** Each press is a call of its own, unless the last one got no answer and may have been recorded. */
export function declaring(kind, details = {}) {
  sound.unlock();
  return async () => {
    const which = JSON.stringify([kind, details, store.accountability.emergencies.length]);
    const retry = unanswered?.which === which && now() - unanswered.at < AT_ONCE_SECONDS;
    const key = retry ? unanswered.key : `${now()}:${Math.random()}`;
    unanswered = null;
    if (!(await act(`${here}emergencies/`, { kind, ...details }, { key }))) unanswered = { which, key, at: now() };
  };
}

function callButton(kind, note) {
  const article = /^[aeiou]/i.test(wordFor(kind)) ? "an" : "a";
  const question = `${drill()}Declare ${article} ${wordFor(kind)} at ${store.scene.address}?`;
  return guarded({ id: `declare-${kind}`, label: wordFor(kind), note, question, prepare: () => declaring(kind) });
}

function authorityChoice(signal) {
  const words = (value) => capital(value.replace("_", " ")) + (signal.ordered_by.includes(value) ? "" : " (override)");
  const options = authorities(signal).map((value) => h("option", { value }, words(value)));
  const onchange = (event) => draw((chosen = event.target.value));
  return (
    options.length > 1 &&
    h("label.authority", "Order given by", h("select", { value: authorityFor(signal), onchange }, options))
  );
}

/** Less urgent than the bar, and beside it where there is room. */
function others() {
  const main = mainSignal();
  const placed = (where) => store.scene.signals.filter((each) => each.button === where && authorities(each).length);
  const more = placed("more");
  const offered = placed("own");
  const toggle = () => draw((moreShown = !moreShown));
  return h(
    "div.other-commands",
    main && authorityChoice(main),
    offered.map((signal) => signalButton(signal, { class: "minor" })),
    callsRoll() && store.scene.signals.some((signal) => signal.horn) && stopHornsButton(),
    callButton("urgent"),
    button("Log PASS alarm", () => declaring("pass_alarm")(), { class: "minor" }),
    more.length > 0 && button("More signals", toggle, { class: "minor", "aria-expanded": moreShown }),
    moreShown && more.map((signal) => signalButton(signal, { class: "minor" })),
  );
}

export function commands() {
  if (!isOpen() || !(may.operate || may.safety || may.member)) return null;
  const main = mainSignal();
  const bar = h(
    "div.main-commands",
    main &&
      authorities(main).length > 0 &&
      signalButton(main, {
        class: "evacuate",
        note: `Hold to send, ${whose(main)}`,
        "aria-keyshortcuts": "Alt+Shift+E",
      }),
    callButton("mayday", "Hold to declare"),
    callsRoll() && stopButton(),
    may.operate && repeatButton(),
    confirmation(),
  );
  return [bar, others()];
}
