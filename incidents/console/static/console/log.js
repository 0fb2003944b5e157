// The channels and mutual aid, and the trail as it grows.
import { act, complain, get } from "./api.js";
import { badge, button, h, panel } from "./dom.js";
import { callsRoll, here, may, operates, timeOf } from "./facts.js";
import { dotted, seconds } from "./format.js";
import * as forms from "./forms/accountability.js";
import * as crewForms from "./forms/crews.js";
import * as sceneForms from "./forms/scene.js";
import { draw, store } from "./store.js";

const LATE_SECONDS = 60; // As in the review.
const PAGE = 200;
const GRAVE = /^(mayday\.(declared|reopened)|order\.(placed|missed)|step\.(failed|missed|unknown)|accountability)/;
let earlier = [];

function channel(used) {
  const tools = operates() && [
    !used.primary &&
      button("Make primary", () => act(`incident-channels/${used.id}/primary/`), {
        class: "quiet",
        "aria-label": `Make primary: ${used.name}`,
      }),
    button("Remove", () => sceneForms.removeChannel(used), { class: "quiet", "aria-label": `Remove ${used.name}` }),
  ];
  return h(
    "li.task",
    { key: used.id },
    h("p", h("strong", used.name), " ", used.primary && badge("Primary", "info")),
    tools,
  );
}

function guest(department) {
  const remove = () => act(`${here}guests/remove/`, { department: department.slug });
  const tool =
    may.own && button("End access", remove, { class: "quiet", "aria-label": `End access: ${department.name}` });
  return h("li.task", { key: department.slug }, h("p", h("strong", department.name), " ", badge("Mutual aid")), tool);
}

function division(each) {
  const units = store.scene.crews.filter((crew) => crew.division === each.division).map((crew) => crew.label);
  const par = () => act(`${here}pars/`, { division: each.division });
  return h(
    "li.task",
    { key: each.division },
    h("div", h("p", h("strong", each.name), " ", each.supervisor), h("p.muted", units.join(", ") || "No unit yet")),
    callsRoll() && button("PAR", par, { "aria-label": `PAR of ${each.name}` }),
    operates() && button("Edit", () => crewForms.division(each), { class: "quiet", "aria-label": `Edit ${each.name}` }),
  );
}

export function divisions() {
  const listed = store.scene.divisions;
  const tools = operates() && button("Add division", () => crewForms.division());
  const body = listed.length > 0 && h("ul.plain.panel-body", listed.map(division));
  return (tools || body) && panel("Divisions and groups", { tools }, body);
}

export function resources() {
  const { channels, guests } = store.scene;
  const tools = operates() && [
    button("Add channel", sceneForms.addChannel),
    may.own && button("Add mutual aid", sceneForms.admitGuest),
    !store.accountability.silence && button("Start radio silence", () => act(`${here}silence/start/`)),
  ];
  return panel(
    "Channels and mutual aid",
    {},
    h(
      "div.panel-body.stack",
      !channels.length && h("p.muted", "No channel is listed, so the console will prompt you to speak each message."),
      h("ul.plain", channels.map(channel), guests.map(guest)),
      h("div.row", tools),
    ),
  );
}

const takesNotes = () => may.operate || may.safety;

function line(event) {
  const late = seconds(event.recorded_at) - seconds(event.at) > LATE_SECONDS && !event.kind.startsWith("step.");
  const correct =
    takesNotes() &&
    button(`#${event.seq}`, () => forms.note(event), {
      class: "quiet entry",
      "aria-label": `#${event.seq}: correct this entry`,
      title: "Correct this entry",
    });
  return h(
    "li",
    { key: event.seq, class: GRAVE.test(event.kind) && "grave" },
    h("time", timeOf(event.at)),
    h(
      "div",
      h("p", event.summary),
      h("p.muted", dotted(event.actor, late && `late entry, recorded ${timeOf(event.recorded_at)}`)),
    ),
    correct,
  );
}

/** The stream carries the end of the trail. The rest is fetched when it is asked for. */
async function showEarlier(oldest) {
  const after = Math.max(0, oldest - 1 - PAGE);
  const page = await get(`${here}events/?after=${after}&limit=${PAGE}`).catch(complain);
  if (page) earlier = [...earlier, ...page.results];
  draw();
}

export function log() {
  const bySeq = new Map([...earlier, ...store.trail].map((event) => [event.seq, event]));
  const events = [...bySeq.values()].sort((a, b) => b.seq - a.seq);
  if (earlier.length) earlier = events;
  const oldest = events.at(-1).seq;
  const more =
    oldest > 1 &&
    h(
      "li.more",
      button("Show earlier entries", () => showEarlier(oldest), { class: "quiet" }),
    );
  const tools = takesNotes() && button("Add note", () => forms.note());
  return panel(
    "Log",
    { tools },
    h("ol.plain.log", { tabindex: 0, "aria-label": "Entries, newest first" }, events.map(line), more),
  );
}
