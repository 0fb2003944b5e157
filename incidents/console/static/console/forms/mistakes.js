// Voiding a mistake. The log keeps both the entry and why it was voided.
import { api } from "../api.js";
import { sheet } from "../sheet.js";
import { say, text } from "./fields.js";

export function mistake(what, path, effect, more = {}) {
  sheet({
    title: `Void ${what}`,
    intro: [say("Only for something that was entered by mistake."), say(effect)],
    fields: [text("reason", "What the mistake was", 500, { required: true, autofocus: true })],
    submit: "Void it",
    tone: "life",
    save: (values) => api(path, { ...values, ...more }),
  });
}
