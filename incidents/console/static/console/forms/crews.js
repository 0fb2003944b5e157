// Forms for splitting a crew, moving people, releasing a unit, and divisions and groups.
import { api } from "../api.js";
import { here, statusOf } from "../facts.js";
import { sheet } from "../sheet.js";
import { store } from "../store.js";
import { COUNT, PATCH, idOf, override, post, postAsSeen, say, text } from "./fields.js";

const people = (value) => ({ name: "people", label: "How many go", ...COUNT, min: 1, required: true, value });
const who = text("who", "Their names", 200, { hint: "Put commas between names." });

export function split(crew) {
  sheet({
    title: `Split ${crew.label}`,
    intro: say("Those who go become a crew of their own, with no horn. Both crews must then be counted."),
    fields: [
      people(Math.floor(crew.size / 2) || 1),
      who,
      text("name", "Name of the new crew", 60, { hint: "Optional." }),
    ],
    submit: "Split the crew",
    save: post(`crews/${crew.crew}/split/`),
  });
}

export function move(crew) {
  const others = store.scene.crews.filter((each) => each.crew !== crew.crew).map((each) => [each.crew, each.label]);
  sheet({
    title: `Move people from ${crew.label}`,
    intro: say("Both crews must then be counted. To rejoin a split crew, move all of its people back."),
    fields: [{ name: "to", label: "To", options: [["", "Choose"], ...others], required: true }, people(1), who],
    submit: "Move them",
    save: (values) => api(`crews/${crew.crew}/move/`, { ...values, to: idOf(values.to) }),
  });
}

export function release(crew) {
  const path = `crews/${crew.crew}/release/`;
  const against = statusOf(crew.crew)?.against_release ?? [];
  if (!against.length) return api(path);
  const { intro, fields, tone } = override(against, "Reason for releasing it anyway");
  return sheet({
    title: `Release ${crew.label}`,
    intro,
    fields,
    submit: "Override and release",
    tone,
    save: postAsSeen(path),
  });
}

export function division(existing) {
  const kinds = [
    ["division", "Division (a place)"],
    ["group", "Group (a job)"],
  ];
  const path = existing && `divisions/${existing.division}/`;
  sheet({
    title: existing?.name ?? "Add a division or group",
    intro: say("To put a unit in it, press the unit's name. A supervisor is counted only as part of a listed unit."),
    fields: [
      text("name", "Name", 60, { required: true, value: existing?.name }),
      { name: "kind", label: "Kind", options: kinds, value: existing?.kind ?? "division" },
      text("supervisor", "Supervisor", 120, { value: existing?.supervisor }),
    ],
    save: (values, changed) => (existing ? api(path, changed, PATCH) : api(`${here}divisions/`, values)),
    others: [existing && ["Stand it down", () => api(path, {}, { method: "DELETE" })]],
  });
}
