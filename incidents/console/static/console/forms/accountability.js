// Forms for a count, for ending an evacuation, a silence or the incident, and for the log.
import { api } from "../api.js";
import { button, fill, h, isEdited } from "../dom.js";
import { here, may, unaccounted } from "../facts.js";
import { AUTHORITIES, capital } from "../format.js";
import { sheet } from "../sheet.js";
import { store } from "../store.js";
import { COUNT, post, say, text, warn } from "./fields.js";

export function count(answer) {
  const path = `crews/${answer.crew}/count/`;
  const pick = (number) => (event) => (event.target.form.elements.counted.value = number);
  const numbers = Array.from({ length: Math.min(answer.expected ?? 6, 9) + 1 }, (_, number) =>
    button(number, pick(number)),
  );
  sheet({
    title: `Count of ${answer.name}`,
    intro: h("div.keypad", { role: "group", "aria-label": "Choose the count" }, numbers),
    fields: [
      {
        name: "counted",
        label: "People counted",
        ...COUNT,
        required: true,
        autofocus: matchMedia("(pointer: fine)").matches,
        value: answer.counted ?? "",
      },
      text("missing", "Who is missing", 200, { value: answer.missing }),
      {
        name: "expected",
        label: "People it should have",
        ...COUNT,
        required: true,
        value: answer.expected ?? "",
        hint: "Change this only if the head count itself was wrong.",
      },
    ],
    late: true,
    submit: "Record count",
    save: ({ expected, ...values }, changed) => api(path, { ...values, expected: changed.expected, par: answer.par }),
    others: [answer.counted !== null && ["Withdraw the count", () => api(path, { counted: null, par: answer.par })]],
  });
}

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
  const intro = say("What the SOP waits for has not come about. The record will say so.");
  sheet({
    title: "Lift radio silence early",
    intro,
    late: true,
    submit: "Lift it now",
    save: post(`${here}silence/end/`),
  });
}

function override(label) {
  const left = unaccounted();
  const intro = left.length > 0 && warn(`Not accounted for: ${left.join(", ")}.`);
  return {
    intro,
    field: intro && text("override_reason", label, 500, { required: true }),
    tone: intro ? "life" : "primary",
  };
}

export function reentry() {
  const { authority, instruction } = store.scene.rules.reentry;
  const allowed = may.operate ? authority : ["safety_officer"];
  const { intro, field, tone } = override("Reason for re-entering anyway");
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
      text("name", "Name", 120, { value: nameOf(allowed[0]) }),
      text("note", "Directions", 500),
      field,
    ],
    late: true,
    submit: "Authorise re-entry",
    tone,
    save: post(`${here}reentry/`),
  });
}

export function close() {
  const { intro, field, tone } = override("Supervisor's reason for closing anyway");
  const words = say("Closing stops any signal and seals the record. It cannot be undone.");
  sheet({
    title: "Close the incident",
    intro: [intro, words],
    fields: [field],
    submit: field ? "Override and close" : "Close it",
    tone,
    save: post(`${here}close/`),
  });
}

export function note(wrong) {
  sheet({
    title: wrong ? `Correct entry ${wrong.seq}` : "Add a note",
    intro: wrong && [
      h("blockquote", wrong.summary),
      say("The entry stays as it is, and the correction follows it. To change a count or a unit, use its own row."),
    ],
    fields: [text("text", wrong ? "What is right" : "What happened", 2000, { type: "textarea", required: true })],
    late: true,
    submit: wrong ? "Add correction" : "Add note",
    save: (values) => api(`${here}notes/`, { ...values, corrects: wrong?.seq }),
  });
}
