// Forms for what is on the incident: its details, its commander, units, channels and mutual aid.
import { api, get } from "../api.js";
import { evacuation, here, may } from "../facts.js";
import { capital } from "../format.js";
import { sheet } from "../sheet.js";
import { store } from "../store.js";
import * as crewForms from "./crews.js";
import { COUNT, PATCH, idOf, post, say, text } from "./fields.js";
import { mistake } from "./mistakes.js";

const KINDS = ["engine", "ladder", "truck", "rescue", "squad", "tanker", "brush", "ambulance", "command", "other"];
const ZONES = [
  ["unknown", "Not known"],
  ["hot", "Hot"],
  ["warm", "Warm"],
  ["cold", "Cold"],
];

const filled = (fields, from) => fields.map((field) => ({ ...field, value: from[field.name] ?? "" }));

/** What each department on the incident can bring, as far as this person may choose from it. */
async function choices(kind) {
  const { department, guests } = store.scene;
  const own = [department, ...guests].filter((each) => may.departments.includes(each.id));
  const ask = async (each) => {
    const found = await get(`/console/departments/${each.id}/choices/`).catch(() => null);
    return (found?.[kind] ?? []).map((item) => ({ ...item, from: each }));
  };
  const label = (item) => (item.from === department ? item.name : `${item.name} (${item.from.name})`);
  return (await Promise.all(own.map(ask))).flat().map((item) => ({ ...item, label: label(item) }));
}

export function details() {
  const fields = [
    text("address", "Location", 200, { required: true }),
    text("box", "Box", 40),
    text("hazard", "Hazard", 200),
    text("area", "Area to leave", 120),
    text("muster_point", "Muster point", 120),
  ];
  const intro = say("These fill in the SOP's messages, from the next order on.");
  sheet({
    title: "Incident details",
    intro,
    fields: filled(fields, store.scene),
    save: (_, changed) => api(here, changed, PATCH),
  });
}

export function command() {
  const { commander } = store.scene;
  const fields = [text("commander", "Who has command now", 120, { required: true })];
  sheet({
    title: commander ? "Transfer command" : "Name the commander",
    intro: say(commander && `${commander} has command.`),
    fields,
    save: post(`${here}command/`),
  });
}

const CREW = [
  { name: "size", label: "Head count", ...COUNT, hint: "Leave it empty if it is not known." },
  { name: "zone", label: "Zone", options: ZONES },
  text("assignment", "Assignment", 120),
  text("last_location", "Last known location", 200),
  text("names", "Names", 500),
  { name: "kind", label: "Kind", options: KINDS.map((kind) => [kind, capital(kind)]) },
  { name: "designated", label: "Designated to sound", type: "checkbox" },
];

function crewFields() {
  const divisions = store.scene.divisions.map((each) => [each.division, each.name]);
  const division = { name: "division", label: "Division or group", options: [["", "None"], ...divisions] };
  return [...CREW.slice(0, 2), ...(divisions.length ? [division] : []), ...CREW.slice(2)];
}

const withDivision = (changed) => ("division" in changed ? { ...changed, division: idOf(changed.division) } : changed);

export async function addCrew() {
  const present = new Set(store.scene.crews.map((crew) => crew.unit));
  const units = (await choices("units")).filter((unit) => !present.has(unit.id));
  const options = [...units.map((unit) => [unit.id, unit.label]), ["", "A unit from outside the system"]];
  sheet({
    title: "Add a unit",
    intro: say("It joins any signal that is sounding, and any open PAR. During an evacuation it must be counted."),
    fields: [
      { name: "unit", label: "Unit", options, value: options[0][0] },
      text("name", "Name, if from outside", 60, { oninput: (event) => (event.target.form.elements.unit.value = "") }),
      text("home", "Its department", 120),
      ...filled(crewFields(), { zone: "unknown", kind: "engine" }),
    ],
    submit: "Add unit",
    save: ({ unit }, changed) => api(`${here}crews/`, { ...withDivision(changed), unit: idOf(unit) }),
  });
}

export function editCrew(crew) {
  sheet({
    title: crew.label,
    fields: filled(
      [...crewFields(), ...(crew.unit ? [] : [text("name", "Name", 60), text("home", "Its department", 120)])],
      crew,
    ),
    save: (_, changed) => api(`crews/${crew.crew}/`, withDivision(changed), PATCH),
    others: [
      evacuation() && ["Went back in", () => api(`crews/${crew.crew}/`, { zone: "hot" }, PATCH)],
      ["Split", () => crewForms.split(crew)],
      ["Move people", () => crewForms.move(crew)],
      ["Release from the incident", () => crewForms.release(crew)],
      ["Void", () => mistake(crew.label, `crews/${crew.crew}/void/`, "For a unit that was never on this incident.")],
    ],
  });
}

export async function addChannel() {
  const present = new Set(store.scene.channels.map((used) => used.channel));
  const channels = (await choices("channels")).filter((channel) => !present.has(channel.id));
  const options = [...channels.map((channel) => [channel.id, channel.label]), ["", "One that is not registered"]];
  sheet({
    title: "Add a channel",
    fields: [
      { name: "channel", label: "Channel", options, value: options[0][0] },
      text("name", "Name, if not registered", 120, {
        oninput: (event) => (event.target.form.elements.channel.value = ""),
      }),
    ],
    submit: "Add channel",
    save: ({ channel, name }) => api(`${here}channels/`, channel ? { channel: Number(channel) } : { name }),
  });
}

export function removeChannel(used) {
  const save = () => api(`incident-channels/${used.id}/`, {}, { method: "DELETE" });
  sheet({
    title: `Remove ${used.name}`,
    intro: say("Later orders will not go out on it."),
    submit: "Remove channel",
    save,
  });
}

export async function admitGuest() {
  const present = new Set([store.scene.department, ...store.scene.guests].map((each) => each.slug));
  const neighbours = (await choices("neighbours")).filter(
    (each) => each.from === store.scene.department && !present.has(each.slug),
  );
  sheet({
    title: "Add mutual aid",
    intro: say(
      "Its people can then see and run this one incident, and bring their own units. For a department outside the system, just add its units.",
    ),
    fields: [
      neighbours.length > 0 && {
        name: "neighbour",
        label: "Department",
        options: neighbours.map((each) => [each.slug, each.name]),
        value: neighbours[0].slug,
      },
      text("department", "Short name of a department in another commission", 50, { required: !neighbours.length }),
    ],
    submit: "Give access",
    save: ({ neighbour, department }) =>
      api(`${here}guests/`, { department: department.trim().toLowerCase() || neighbour }),
  });
}
