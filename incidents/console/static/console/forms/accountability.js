// Forms for ending an evacuation, a silence or the incident, and for the log.
import { api } from "../api.js";
import { fill, h, isEdited } from "../dom.js";
import { assessment, here, may, operates } from "../facts.js";
import { AUTHORITIES, capital } from "../format.js";
import { sheet } from "../sheet.js";
import { store } from "../store.js";
import { override, post, postAsSeen, say, text, warn } from "./fields.js";
import { mistake } from "./mistakes.js";

export function countermand() {
  const fields = [text("note", "What Command ordered instead", 500, { required: true })];
  const intro = say("This stops the signal and ends the evacuation. The PAR stays open.");
  sheet({
    title: "Command gives other orders",
    intro,
    fields,
    late: true,
    submit: "Record other orders",
    save: post(`${here}evacuation/countermand/`),
  });
}

export function liftEarly() {
  const intro = [warn(`${capital(assessment().against_lifting_silence.join("; "))}.`), say("The record will say so.")];
  sheet({
    title: "Lift radio silence early",
    intro,
    late: true,
    submit: "Lift it now",
    save: post(`${here}silence/end/`),
  });
}

export function reentry() {
  const { authority, instruction } = store.scene.rules.reentry;
  const allowed = may.operate ? authority : ["safety_officer"];
  const { intro, fields, tone } = override(assessment().unaccounted, "Reason for re-entering anyway");
  const nameOf = (who) => (may.operate ? (who === "incident_commander" ? store.scene.commander : "") : may.name);
  sheet({
    title: "Authorise re-entry",
    intro: [say(instruction), intro, intro && say("For a rescue, record the entry under its MAYDAY instead.")],
    fields: [
      {
        name: "authorised_by",
        label: "Authorised by",
        options: allowed.map((each) => [each, capital(AUTHORITIES[each])]),
        value: allowed[0],
        onchange: ({ target }) => {
          const { name } = target.form.elements;
          if (!isEdited(name)) fill(name, nameOf(target.value));
        },
      },
      text("name", "Name", 120, { value: nameOf(allowed[0]), required: Boolean(intro) }),
      text("note", "Directions", 500),
      fields.at(-1), // The name above says whose decision it is.
    ],
    late: true,
    submit: "Authorise re-entry",
    tone,
    save: postAsSeen(`${here}reentry/`),
  });
}

export function close() {
  const { intro, fields, tone } = override(assessment().unaccounted, "Supervisor's reason for closing anyway");
  const words = say("Closing stops any signal and seals the record. It cannot be undone.");
  sheet({
    title: "Close the incident",
    intro: [intro, words],
    fields,
    submit: intro ? "Override and close" : "Close it",
    tone,
    save: postAsSeen(`${here}close/`),
  });
}

const voidReentry = () => mistake("the latest re-entry", `${here}reentry/void/`, "The evacuation stands again.");

export function note(wrong) {
  sheet({
    title: wrong ? `Correct entry ${wrong.seq}` : "Add a note",
    intro: wrong && [
      h("blockquote", wrong.summary),
      say(
        "The entry stays as it is, and the correction follows it. To void an order, a call, a count or a unit, use its own button.",
      ),
    ],
    fields: [text("text", wrong ? "What is right" : "What happened", 2000, { type: "textarea", required: true })],
    late: true,
    submit: wrong ? "Add correction" : "Add note",
    save: (values) => api(`${here}notes/`, { ...values, corrects: wrong?.seq }),
    others: [wrong?.kind === "reentry.authorised" && operates() && ["Void the re-entry", voidReentry]],
  });
}
