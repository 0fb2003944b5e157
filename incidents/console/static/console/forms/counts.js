// Forms for a count, for someone who was missing, and for a PAR of some of the units.
import { Refused, api } from "../api.js";
import { button, h } from "../dom.js";
import { assessment, callsRoll, here } from "../facts.js";
import { sheet } from "../sheet.js";
import { store } from "../store.js";
import { COUNT, say, text, warn } from "./fields.js";
import { mistake } from "./mistakes.js";

export function count(status) {
  const path = `crews/${status.crew}/`;
  // What was on the screen when the form was opened. The server refuses a whole count after later bad news.
  const shown = { par: store.accountability.par?.id, seen: assessment().seq };
  const named = status.missing.filter(Boolean);
  const pick = (number) => (event) => (event.target.form.elements.counted.value = number);
  const numbers = Array.from({ length: Math.min(status.expected ?? 6, 9) + 1 }, (_, number) =>
    button(number, pick(number)),
  );
  const save = async ({ expected, by, ...values }, changed) => {
    if (named.length && values.counted === status.expected && values.counted === expected && !values.missing) {
      if (!by) throw new Refused(`Say who found ${named.join(", ")}.`, { fields: { by: true } });
      for (const who of named.splice(0)) {
        const { assessment: now } = await api(`${path}found/`, { who, by, at: values.at });
        if (!now.crews.find((each) => each.crew === status.crew).missing.some(Boolean)) shown.seen = now.seq;
      }
    }
    await api(`${path}count/`, { ...values, ...shown, expected: changed.expected ?? undefined });
  };
  const last = status.last_entry;
  const voiding = () =>
    mistake(`the entry that ${last.words}`, `${path}count/void/`, "It is as if it had never been made.", {
      count: last.seq,
    });
  sheet({
    title: `Count of ${status.name}`,
    intro: [
      ["short", "held"].includes(status.state) && warn(`${status.name}: ${status.reason}.`),
      h("div.keypad", { role: "group", "aria-label": "Choose the count" }, numbers),
    ],
    fields: [
      {
        name: "counted",
        label: "People counted",
        ...COUNT,
        required: true,
        autofocus: matchMedia("(pointer: fine)").matches,
      },
      text("missing", named.length ? "Who else is missing" : "Who is missing", 200, {
        hint: "Put commas between names.",
      }),
      named.length > 0 && text("by", `If all are there: who found ${named.join(", ")}`, 120),
      {
        name: "expected",
        label: "People it should have",
        ...COUNT,
        value: status.expected ?? "",
        hint: "Change this only if the head count itself was wrong. It finds nobody.",
      },
    ],
    late: true,
    submit: "Record count",
    save,
    others: [
      last && callsRoll() && ["Void the last entry", voiding],
      status.state === "accounted" &&
        !callsRoll() && ["Withdraw the count", () => api(`${path}count/`, { counted: null, ...shown })],
    ],
  });
}

/** Where several are missing, none is chosen beforehand: it must come from whoever found them. */
export function found(status) {
  const names = [...new Set(status.missing)];
  const options = names.map((name, place) => [place, name || "Someone who was not named"]);
  const several = names.length > 1;
  const kinds = [["found", "Was found"], ...(callsRoll() ? [["never-there", "Was never on this incident"]] : [])];
  sheet({
    title: `Missing from ${status.name}`,
    intro: say("One person at a time. The unit must then be counted again."),
    fields: [
      {
        name: "who",
        label: "Who",
        options: several ? [["", "Choose"], ...options] : options,
        value: several ? "" : 0,
        required: true,
      },
      { name: "what", label: "What is known", options: kinds, value: "found" },
      text("by", "Who found them, or who says so", 120, { required: true }),
    ],
    late: true,
    submit: "Record",
    save: ({ who, what, ...values }) => api(`crews/${status.crew}/${what}/`, { ...values, who: names[who] }),
  });
}

export function chooseForPar() {
  const { divisions, crews } = store.scene;
  const { par } = store.accountability;
  const options = [
    ["units", "The units ticked below"],
    ...divisions.map((each) => [each.division, each.name]),
    ["all", "Every unit, counted afresh"],
  ];
  const save = ({ who, at, ...ticked }) => {
    const chosen = crews.filter((crew) => ticked[`crew-${crew.crew}`]).map((crew) => crew.crew);
    const body = { units: { crews: chosen }, all: { again: true } }[who] ?? { division: Number(who) };
    return api(`${here}pars/`, { ...body, at });
  };
  const onchange = (event) => (event.target.form.elements.who.value = "units");
  const voiding = () => mistake("this PAR", `pars/${par.id}/void/`, "The counts that it took stand.");
  sheet({
    title: "Call a PAR",
    intro: say(par?.state === "open" && "Chosen units are asked again, within the PAR that is open."),
    fields: [
      { name: "who", label: "Call", options, value: "units" },
      ...crews.map((crew) => ({ name: `crew-${crew.crew}`, label: crew.label, type: "checkbox", onchange })),
    ],
    late: true,
    submit: "Call them",
    save,
    others: [par?.trigger === "demand" && ["Void this PAR", voiding]],
  });
}
