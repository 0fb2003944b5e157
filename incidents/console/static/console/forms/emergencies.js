// Forms for a MAYDAY, an URGENT call or a PASS alarm.
import { api } from "../api.js";
import { calls, titleOf } from "../facts.js";
import { sheet } from "../sheet.js";
import { store } from "../store.js";
import { PATCH, idOf, post, say, text, warn } from "./fields.js";
import { mistake } from "./mistakes.js";

const crewOptions = (none) => [["", none], ...store.scene.crews.map((crew) => [crew.crew, crew.label])];

export function measures() {
  const { team } = store.scene.rules.mayday;
  return {
    risk_assessment: { label: "Risk assessment", done: "Risk assessed", note: "What Command decided" },
    rescue_entry: {
      label: `Send in ${team}`,
      done: "Rescue entry",
      note: "Leader, or the team if it is not listed",
      crew: true,
    },
    backup_team: {
      label: `Backup ${team}`,
      done: "Backup",
      note: "Leader, or the team if it is not listed",
      crew: true,
    },
    channel_change: { label: "Channel change", done: "Channel change", note: "Who moved to which channel" },
    resources: { label: "More resources", done: "Called for", note: "What was called for" },
  };
}

export function measure(call, kind) {
  const { label, note, crew } = measures()[kind];
  const entry = `A rescue entry${call.location && ` to ${call.location}`}. Everyone else stays out, and the team is unaccounted for until it is out and counted.`;
  sheet({
    title: `${label}: ${titleOf(call)}`,
    intro: say(kind === "rescue_entry" && entry),
    fields: [crew && { name: "crew", label: "Team", options: crewOptions("Not listed") }, text("note", note, 500)],
    late: true,
    submit: "Record",
    save: (values) => api(`emergencies/${call.id}/measures/`, { ...values, kind, crew: idOf(values.crew) }),
  });
}

export function assignCall(call) {
  const fields = [{ name: "crew", label: "Unit", options: crewOptions("Not known"), value: call.crew ?? "" }];
  sheet({
    title: `Unit of ${titleOf(call)}`,
    fields,
    save: ({ crew }) => api(`emergencies/${call.id}/`, { crew: idOf(crew) }, PATCH),
  });
}

/** The name is never filled in beforehand: it must come from whoever found them. */
export function clear(call) {
  const mayday = call.kind === "mayday";
  const others = calls()
    .filter((each) => each.kind === "mayday" && each.id !== call.id)
    .map(titleOf);
  const unnamed = !call.crew && call.kind !== "urgent";
  const allClear = mayday && store.scene.rules.mayday.all_clear;
  const intro = mayday && [
    say(
      `It was declared for ${[call.who, call.name].filter(Boolean).join(" of ") || "someone not yet named"}. Make sure that this is who was found.`,
    ),
    others.length > 0 && warn(`Still open: ${others.join(", ")}. No all-clear is given.`),
  ];
  sheet({
    title: `${mayday ? "Clear" : "Resolve"} ${titleOf(call)}`,
    intro,
    fields: [
      mayday && text("found", "Who was found", 200, { required: true }),
      mayday && text("confirmed_by", "Who confirmed it", 120, { required: true }),
      unnamed && { name: "crew", label: "Their unit", options: crewOptions("Not known: count every unit again") },
      text("outcome", mayday ? "Condition, or other outcome" : "What was found, or done", 500),
      allClear &&
        !others.length && {
          name: "broadcast",
          label: "Broadcast the all-clear, if this leaves everyone accounted for",
          type: "checkbox",
          value: true,
        },
    ],
    late: true,
    submit: mayday ? "Clear this MAYDAY" : "Resolve",
    save: async ({ crew, ...values }) => {
      if (crew) await api(`emergencies/${call.id}/`, { crew: idOf(crew) }, PATCH);
      await api(`emergencies/${call.id}/clear/`, { broadcast: false, ...values });
    },
  });
}

export function reopen(call) {
  const intro = say("It stands again, and must be acknowledged again.");
  sheet({
    title: `Reopen ${titleOf(call)}`,
    intro,
    fields: [text("reason", "Why", 500)],
    submit: "Reopen",
    tone: "life",
    save: post(`emergencies/${call.id}/reopen/`),
  });
}

export const voidCall = (call) =>
  mistake(titleOf(call), `emergencies/${call.id}/void/`, "For a call that was never made, or was logged twice.");

export const voidMeasure = (taken) =>
  mistake(`“${measures()[taken.kind].done}”`, `measures/${taken.id}/void/`, "For something that was never done.");
