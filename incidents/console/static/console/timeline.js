// What is sounding, what comes next, and what is known of each output.
import { badge, button, h, panel } from "./dom.js";
import {
  endOf,
  isOpen,
  isUnderWay,
  isUnfinished,
  lengthOf,
  mainSignal,
  offsetOf,
  operates,
  signalOf,
  stepsOf,
  timeOf,
} from "./facts.js";
import { AUTHORITIES, dotted, span } from "./format.js";
import { mistake } from "./forms/mistakes.js";
import { isStalled, needsAPerson, script } from "./prompts.js";
import { now, store } from "./store.js";

const RESULTS = {
  failed: ["Failed", "warning"],
  missed: ["Missed", "warning"],
  unknown: ["Not known", "warning"],
  manual: ["Done by hand", "good"],
  stopped: ["Stopped"],
  confirmed: ["Confirmed", "good"],
  sent: ["Sent, no receipt", "info"],
};

/** It claims no more than the record does: a step is only "due" until its output has reported. */
function result(order, output) {
  const statuses = Object.values(output.steps);
  const worst = Object.keys(RESULTS).find((status) => statuses.includes(status));
  if (output.failed || worst === "manual") return RESULTS[worst];
  if (output.off_owed_until > now()) return ["Stopping", "warning"];
  if (output.stop_reason && output.state === "manual") return ["Not confirmed"];
  if (output.state === "waiting" && isUnfinished(order) && !output.stop_reason) return ["Waiting its turn", "warning"];
  if (needsAPerson(order, output)) return ["Needs a person", "warning"];
  if (output.state === "yielding") return ["Giving way", "warning"];
  if (worst) return RESULTS[worst];
  if (!isUnfinished(order)) return ["Nothing sent"];
  return offsetOf(order) < stepsOf(order, output)[0]?.start ? ["Ready"] : ["Due now", "info"];
}

function lane(order, output, length, at) {
  const percent = (time) => `${((100 * Math.max(0, time)) / length).toFixed(2)}%`;
  const bar = (step) => {
    const status = output.steps[step.index] ?? "planned";
    return h("rect", {
      x: percent(step.start),
      width: percent(step.seconds),
      height: "100%",
      rx: 3,
      class: `${status} ${step.kind ?? ""}`,
    });
  };
  const head = at !== null && h("line", { x1: percent(at), x2: percent(at), y1: -4, y2: 24 });
  return h(
    "li.lane",
    { key: output.id },
    h("span.lane-name", output.name),
    h("svg", { "aria-hidden": true }, stepsOf(order, output).map(bar), head),
    badge(...result(order, output)),
  );
}

function nowAndNext(order, at) {
  const first = (kind) =>
    order.outputs.find(
      (output) => output.kind === kind && output.shift !== null && (kind === "horn" || output.primary),
    );
  const steps = [first("channel"), first("horn")].filter(Boolean).flatMap((output) => stepsOf(order, output));
  const blasts = order.plan.horn.length;
  const name = (step) =>
    ({ tone: `${step.text || step.tone} (tone)`, speech: `“${step.text}”` })[step.kind] ??
    (blasts > 1 ? `Horn blast ${step.index + 1} of ${blasts}` : "Horns");
  const current = steps.filter((step) => at >= step.start && at < endOf(step));
  const next = steps.filter((step) => step.start > at).sort((a, b) => a.start - b.start)[0];
  return h(
    "dl.now-next",
    h("dt", "Now"),
    h("dd.now", current.map(name).join(" and ") || (steps.length ? "Pause" : "Waiting its turn")),
    h("dt", "Next"),
    h("dd", next ? `In ${Math.ceil(next.start - at)} s: ${name(next)}` : "The signal ends"),
  );
}

function state(order) {
  if (order.voided_at) return badge("Voided");
  if (order.given) return badge("Given by voice");
  if (order.stop_offset !== null) return badge(isUnfinished(order) && store.status.workers ? "Stopping" : "Stopped");
  if (order.state === "missed") return badge("Missed", "warning");
  if (isStalled(order)) return badge("No worker has it", "warning");
  return isUnderWay(order) || isUnfinished(order) ? badge("Under way", "info") : badge("Ended");
}

function timeline(order) {
  const length = lengthOf(order) || 1;
  const running = isUnderWay(order);
  const at = Math.min(order.stop_offset ?? offsetOf(order), length);
  const whose = order.ordered_by_name || AUTHORITIES[order.ordered_by];
  const who = whose ? `${order.repeats ? "Repeated" : "Ordered"} by ${whose}` : "Announced by the portal";
  const effect = "It stops. If it has sounded, tell the crews by radio.";
  const voiding =
    operates() &&
    whose &&
    !order.voided_at &&
    button("Void", () => mistake(`the order “${order.name}”`, `orders/${order.id}/void/`, effect), {
      class: "quiet",
      "aria-label": `Void the order ${order.name} of ${timeOf(order.ordered_at)}`,
    });
  const outputs = [...order.outputs].sort((a, b) => a.kind.localeCompare(b.kind));
  const prompt = signalOf(order.signal)?.prompt;
  return panel(
    `Signal: ${order.name}`,
    { key: order.id, tools: [state(order), !order.given && h("span.clock", `${span(at)} / ${span(length)}`), voiding] },
    h(
      "div.panel-body",
      h("p.muted", dotted(who, timeOf(order.ordered_at), `entered by ${order.placed_by}`)),
      prompt && h("p.spoken", prompt),
      order.horns_of && h("p.muted", "Horns that were already sounding carry on, under the earlier order."),
      running && nowAndNext(order, at),
      h(
        "ul.plain.lanes",
        outputs.map((output) => lane(order, output, length, running || order.stop_offset !== null ? at : null)),
      ),
    ),
  );
}

function standingBy() {
  const signal = mainSignal();
  if (!signal)
    return panel(
      "Signal",
      {},
      h(
        "p.empty",
        "No evacuation signal is in force. Give any order by voice, and ask an administrator to issue an SOP.",
      ),
    );
  const source = h("p.muted", signal.version, signal.assumed && ". Some of its values are assumed.");
  return panel(`What “${signal.name}” sends`, { class: "standing-by" }, h("div.panel-body", script(signal), source));
}

export function signals() {
  const { shown } = store.orders;
  const current = shown.filter((order) => isUnderWay(order) || isUnfinished(order));
  const evacuated = shown.find((order) => order.purpose === "evacuation" && !order.voided_at);
  const listed = shown.filter((order) => current.includes(order) || order === evacuated || order === shown[0]);
  return [listed.map(timeline), isOpen() && !evacuated && standingBy()];
}
