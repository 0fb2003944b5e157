// Forms for an order that needs a reason, and for one that was given by voice.
import { Refused, api } from "../api.js";
import { assessment, evacuation, here, may } from "../facts.js";
import { AUTHORITIES, capital } from "../format.js";
import { sheet } from "../sheet.js";
import { pressedAt, store } from "../store.js";
import { post, postAsSeen, say, text, warn } from "./fields.js";

// One tap gives one of these, so that typing never stands between a danger and its signal.
export const URGENT_REASONS = ["Immediate danger to life", "Command cannot be reached"];

export function override({ title, why, reasons = [], send }) {
  sheet({
    title,
    intro: [warn(why), say("Nothing has been sent yet. The record will show the reason.")],
    fields: [text("override_reason", "Reason for sending it anyway", 500, { required: true })],
    submit: "Send it",
    tone: "life",
    save: send,
    others: reasons.map((reason) => [`Send: ${reason}`, () => send({ override_reason: reason })]),
  });
}

/** For a signal that the server holds back, such as an all-clear or an order to resume with someone missing. */
export function overrideHeld(title, signal, send) {
  if (signal.purpose === "resume" && evacuation()) return reentryFirst(signal.name);
  const reasons = () => assessment().held_signals[signal.key];
  const lead = assessment().unaccounted.includes(reasons()?.[0]) ? "Not accounted for" : "It is held back";
  const words = () => `${lead}: ${reasons()?.join("; ") ?? "nothing stands against it now"}.`;
  let shown = words();
  const checked = (values) => {
    if (shown === words() || !reasons()) return send(values);
    shown = words();
    throw new Refused(`Nothing was sent, as this has changed. ${shown} Send it again if the decision stands.`);
  };
  override({ title, why: shown, reasons: signal.purpose === "evacuation" ? URGENT_REASONS : [], send: checked });
}

const reentryFirst = (title) =>
  sheet({ title, intro: warn("The evacuation stands. Authorise re-entry before work resumes."), submit: null });

const DETAILS = {
  hazard: "The hazard",
  who: "Who is missing",
  unit: "Their unit",
  last_location: "Last known location",
  channel: "The new channel",
};

/** Whatever is left empty is spoken as not known, so no field stands in the way. */
export function announcement(signal, title, known, order) {
  const unit = known.unit && !signal.asks.includes("unit") ? { unit: known.unit } : {};
  sheet({
    title,
    intro: say("Nothing has been sent yet."),
    fields: signal.asks.map((name) => text(name, DETAILS[name], 200, { value: known[name] ?? "" })),
    submit: "Send it",
    tone: "life",
    save: ({ hazard, ...details }) => order({ hazard, details: { ...unit, ...details } }),
  });
}

export function resume() {
  if (evacuation()) return reentryFirst("Resume work");
  const { unaccounted } = assessment();
  const held = unaccounted.length > 0;
  sheet({
    title: "Resume work",
    intro: [
      held && warn(`Not accounted for: ${unaccounted.join("; ")}.`),
      say("Nothing sounds. Tell the crews by radio."),
    ],
    fields: [held && text("override_reason", "Reason for resuming anyway", 500, { required: true })],
    submit: "Record it",
    save: postAsSeen(`${here}work/resume/`),
  });
}

export function endAlert(alert) {
  sheet({
    title: `End ${alert.name}`,
    intro: say("Units that arrive will no longer be asked to acknowledge it."),
    fields: [text("reason", "Why the hazard is over", 500, { required: true })],
    submit: "End it",
    save: post(`orders/${alert.order}/end-alert/`),
  });
}

export function takeBackReceipt(alert, crew) {
  sheet({
    title: `${crew.label} has acknowledged ${alert.name}`,
    intro: say("Take that back only if it was entered by mistake."),
    submit: "Take it back",
    save: () => post(`orders/${alert.order}/receipts/`)({ crew: crew.crew, received: false }),
  });
}

export function givenByVoice() {
  const signals = store.scene.signals.filter((signal) => !["mayday", "urgent"].includes(signal.purpose));
  const authorities = may.operate ? Object.keys(AUTHORITIES) : ["safety_officer"];
  const choice = (name, label, options) => ({
    name,
    label,
    options: options.length > 1 ? [["", "Choose"], ...options] : options,
    value: options.length > 1 ? "" : options[0][0],
    required: true,
  });
  const key = `voice:${pressedAt()}:${Math.random()}`;
  sheet({
    title: "Record an order given by voice",
    intro: say("Nothing sounds. An evacuation, its PAR and any radio silence date from when it was given."),
    fields: [
      choice(
        "signal",
        "Order",
        signals.map((signal) => [signal.key, signal.name]),
      ),
      choice(
        "ordered_by",
        "Given by",
        authorities.map((each) => [each, capital(AUTHORITIES[each])]),
      ),
      text("ordered_by_name", "Name", 120),
    ],
    late: true,
    submit: "Record it",
    save: (values) => api(`${here}orders/`, { at: pressedAt(), ...values, given: true }, { key }),
  });
}
