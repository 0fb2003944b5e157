// Each MAYDAY, URGENT call and PASS alarm, and the checklists.
import { act } from "./api.js";
import { badge, button, fill, h, isEdited, panel } from "./dom.js";
import { calls, callsRoll, here, operates, timeOf, titleOf } from "./facts.js";
import { clock, dotted } from "./format.js";
import * as forms from "./forms/emergencies.js";
import { guarded } from "./guard.js";
import { store } from "./store.js";

const NARROW_PIXELS = 900;
const folded = new Map();

function checklist(items, path) {
  const step = (item) => {
    const done = Boolean(item.done_at);
    const props = { role: "checkbox", "aria-checked": done, class: "step", disabled: !operates() };
    const words = [h("span.step-label", item.label), done && h("time.muted", timeOf(item.done_at))];
    return h(
      "li",
      { key: item.key },
      button(words, () => act(path, { key: item.key, done: !done }), props),
    );
  };
  return h("ul.plain.checklist", items.map(step));
}

const progress = (items) => `${items.filter((item) => item.done_at).length} of ${items.length} done`;

/** The SOP's own fields come first. Each is saved as soon as it is left. */
function report(call) {
  const save = (body) => act(`emergencies/${call.id}/`, body, { method: "PATCH" });
  const field = (key, label, value, body) => {
    const onblur = async ({ target }) => {
      if (!isEdited(target)) return fill(target, value);
      const typed = target.value;
      // Once saved it is no longer a draft, and follows what others write.
      if (await save(body(typed))) target.given = typed;
    };
    const onkeydown = (event) => event.key === "Enter" && isEdited(event.target) && onblur(event);
    return h(
      "label",
      { key },
      label,
      h("input", { value, maxlength: 200, autocomplete: "off", readonly: !operates(), onblur, onkeydown }),
    );
  };
  const asked = new Set(call.report.map((each) => each.key));
  const own = [
    ["who", "Name", "name"],
    ["location", "Last known location", "location"],
    ["nature", "What happened"],
  ];
  return h(
    "div.report",
    call.report.map(({ key, label, value }) => field(key, label, value, (text) => ({ report: { [key]: text } }))),
    own
      .filter(([, , key]) => !asked.has(key))
      .map(([name, label]) => field(`own-${name}`, label, call[name], (text) => ({ [name]: text }))),
  );
}

function measure(taken) {
  const inside = taken.kind === "rescue_entry" && !taken.out_at;
  const words = h(
    "p",
    h("time.muted", timeOf(taken.at)),
    " ",
    h("strong", forms.measures()[taken.kind].done),
    " ",
    dotted(taken.name, taken.note),
  );
  const out = operates() && button("Team is out", () => act(`measures/${taken.id}/out/`), { class: "counted" });
  const undo = callsRoll() && button("Still inside", () => act(`measures/${taken.id}/out/void/`), { class: "quiet" });
  const label = `Void: ${dotted(forms.measures()[taken.kind].done, taken.name)}`;
  return h(
    "li.task.measure",
    { key: taken.id },
    words,
    inside ? [clock(taken.at), out] : taken.out_at && [badge(`Out ${timeOf(taken.out_at)}`), undo],
    operates() && button("Void", () => forms.voidMeasure(taken), { class: "quiet", "aria-label": label }),
  );
}

function response(call) {
  const rule = store.scene.rules.mayday;
  const has = (kind) => call.measures.some((each) => each.kind === kind);
  const owed = [
    rule.risk_assessment &&
      !has("risk_assessment") &&
      `The SOP calls for a risk assessment before the ${rule.team} goes in.`,
    rule.backup_team && has("rescue_entry") && !has("backup_team") && `The SOP calls for a backup ${rule.team} now.`,
  ];
  const offer = ([kind, { label }]) => button(label, () => forms.measure(call, kind));
  return [
    owed.map((text) => text && h("p.notice.warning", text)),
    operates() && h("div.measures", Object.entries(forms.measures()).map(offer)),
  ];
}

/** Not where the SOP has the caller say the word, and only prompts. */
const isBroadcast = (call) => store.scene.signals.find((signal) => signal.purpose === call.kind)?.sounds;

function broadcastButton(call) {
  return guarded({
    id: `broadcast-${call.id}`,
    label: "Broadcast again",
    "aria-label": `Broadcast again: ${titleOf(call)}`,
    question: `Broadcast ${titleOf(call)} again?`,
    prepare: () => () => act(`emergencies/${call.id}/broadcast/`),
  });
}

function openCard(call, first) {
  const mayday = call.kind === "mayday";
  const rule = store.scene.rules.mayday;
  const seconds = rule.pass_alarm_seconds;
  const advice = mayday
    ? rule.instruction
    : call.kind === "pass_alarm" && seconds && `Past ${seconds} s, send those nearest to check it.`;
  const tools = operates() && [
    button("Unit", () => forms.assignCall(call), { class: "quiet", "aria-label": `Unit of ${titleOf(call)}` }),
    button("Void", () => forms.voidCall(call), { class: "quiet", "aria-label": `Void ${titleOf(call)}` }),
    button(mayday ? "Clear" : "Resolve", () => forms.clear(call), {
      "aria-label": `${mayday ? "Clear" : "Resolve"} ${titleOf(call)}`,
    }),
  ];
  if (!folded.has(call.id)) folded.set(call.id, !first || innerWidth < NARROW_PIXELS);
  const steps = h(
    "details",
    { open: !folded.get(call.id) },
    h("summary", `Checklist: ${progress(call.checklist)}`),
    checklist(call.checklist, `emergencies/${call.id}/checklist/`),
  );
  return panel(
    dotted(titleOf(call), call.name),
    { key: call.id, class: `call ${call.kind}`, tools },
    h(
      "div.panel-body.stack",
      call.broadcast_fault &&
        h("p.notice.warning", `Announce it by voice, or broadcast it again. ${call.broadcast_fault}`),
      operates() && isBroadcast(call) && broadcastButton(call),
      advice && h("p.muted", advice),
      report(call),
      mayday && response(call),
      call.measures.length > 0 && h("ul.plain", call.measures.map(measure)),
      call.checklist.length > 0 && steps,
    ),
  );
}

function cleared(call) {
  const found = call.found && `${call.found} found, confirmed by ${call.confirmed_by}`;
  const words = h(
    "div",
    h(
      "p",
      h("strong", titleOf(call)),
      ` ${call.voided_at ? "voided as a mistake" : "cleared"} ${timeOf(call.cleared_at)}`,
    ),
    h("p.muted", dotted(found, call.outcome)),
  );
  const unsaid =
    call.broadcast_fault &&
    h("li.notice.warning", `The all-clear was not broadcast: announce it by voice. ${call.broadcast_fault}`);
  const reopen =
    operates() &&
    !call.voided_at &&
    button("Reopen", () => forms.reopen(call), { "aria-label": `Reopen ${titleOf(call)}` });
  return [
    h("li.task", { key: `call-${call.id}` }, words, reopen),
    unsaid,
    call.measures.filter((each) => each.kind === "rescue_entry").map(measure),
  ];
}

export function emergencies() {
  const over = store.accountability.emergencies.filter((call) => call.cleared_at).reverse();
  return [
    calls().map((call, index) => openCard(call, index === 0)),
    over.length > 0 && panel("Cleared", {}, h("ul.plain.panel-body", over.map(cleared))),
  ];
}

export function duties() {
  const items = store.accountability.evacuation?.checklist ?? [];
  const tools = h("span.muted", progress(items));
  return (
    items.length > 0 &&
    panel(
      "After the evacuation order",
      { tools },
      h("div.panel-body", checklist(items, `${here}evacuation/checklist/`)),
    )
  );
}
