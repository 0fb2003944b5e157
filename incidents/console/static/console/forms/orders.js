// Forms for an order that needs a reason, and for one that was given by voice.
import { Refused, api } from "../api.js";
import { assessment, here, may } from "../facts.js";
import { AUTHORITIES, capital } from "../format.js";
import { sheet } from "../sheet.js";
import { pressedAt, store } from "../store.js";
import { say, text, warn } from "./fields.js";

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

export function overrideAllClear(title, send) {
  const words = () => `Not accounted for: ${assessment().unaccounted.join("; ")}.`;
  let shown = words();
  const checked = (values) => {
    if (shown === words() || !assessment().in_doubt) return send(values);
    shown = words();
    throw new Refused(`Nothing was sent, as this has changed. ${shown} Send it again if the decision stands.`);
  };
  override({ title, why: shown, send: checked });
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
