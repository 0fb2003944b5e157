// The console of one incident: which part is drawn where, and the keyboard.
import { pointAtWhatIsMissed } from "./attention.js";
import { banners, heading } from "./banners.js";
import { commands } from "./commands.js";
import { patch } from "./dom.js";
import { duties, emergencies } from "./emergencies.js";
import { calls, evacuation, isOpen, isUnderWay, mainSignal, titleOf } from "./facts.js";
import { dotted } from "./format.js";
import { disarm } from "./guard.js";
import { goLive } from "./link.js";
import { divisions, log, resources } from "./log.js";
import { fallback, prompts } from "./prompts.js";
import { mine, noteMovedRows, people } from "./rollcall.js";
import { closeSheet } from "./sheet.js";
import { preload } from "./sound.js";
import { isCutOff } from "./status.js";
import { draw, onDraw, store } from "./store.js";
import { signals } from "./timeline.js";

const PARTS = {
  heading,
  commands,
  script: fallback,
  banners,
  prompts,
  signal: signals,
  mine,
  people,
  duties,
  divisions,
  resources,
  emergencies,
  log,
};
const SPOKEN =
  /^(order\.placed|par\.(opened|completed|reopened)|(mayday|urgent|pass_alarm)\.(declared|cleared|reopened)|step\.failed|silence|reentry)/;
const byId = (id) => document.getElementById(id);
let announced = store.trail[0].seq;

for (const [id, part] of Object.entries(PARTS)) onDraw(() => patch(byId(id), part()));

onDraw(() => {
  const worst = isOpen() && (calls()[0] ? titleOf(calls()[0]) : evacuation() && "Evacuation");
  const title = dotted(
    isCutOff() && "NOT LIVE",
    store.scene.drill !== "none" && "Drill",
    worst,
    store.scene.address,
    "evacportal",
  );
  if (document.title !== title) document.title = title;
  const news = store.trail.filter((event) => event.seq > announced && SPOKEN.test(event.kind));
  if (news.length)
    byId("announcer").textContent = news
      .reverse()
      .map((event) => event.summary)
      .join(" ");
  announced = store.trail[0].seq;
  if (isOpen()) preload();
});

// A form starts below the bar, and below the banners too if that leaves it room.
onDraw(() => {
  if (!byId("sheet").open) return;
  const columns = Math.min(document.querySelector(".columns").getBoundingClientRect().top, innerHeight * 0.4);
  byId("sheet").style.setProperty(
    "--below",
    `${Math.max(byId("commands").getBoundingClientRect().bottom, columns, 0)}px`,
  );
});
onDraw(noteMovedRows);
onDraw(pointAtWhatIsMissed);

addEventListener("keydown", (event) => {
  if (event.key === "Escape") {
    if (byId("confirm")) disarm();
    else closeSheet();
  }
  const evacuate = byId(`signal-${mainSignal()?.key}`);
  const target = {
    KeyE: evacuate?.disabled ? byId("repeat") : evacuate,
    KeyM: byId("declare-mayday"),
    KeyS: byId("stop"),
    KeyR: byId("repeat"),
  }[event.code];
  if (target && event.altKey && event.shiftKey && !event.ctrlKey && !event.repeat) {
    event.preventDefault();
    target.click();
  }
});

setInterval(() => store.orders.shown.some(isUnderWay) && draw(), 100);
goLive();
