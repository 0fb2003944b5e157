// What this page knows, and when it is drawn.
export const boot = JSON.parse(document.getElementById("boot").textContent);

export const store = {
  ...boot.incident,
  status: boot.status,
  cards: new Map((boot.cards ?? []).map((card) => [card.id, card])),
  link: "connecting", // Or: live, lost, signed-out.
  heardAt: boot.now,
};

let skew = boot.now - performance.now() / 1000;
let wallSkew = boot.now - Date.now() / 1000;
const painters = [];
let queued = false;

/** The server's time in seconds, so that a wrong clock on this device changes no timer. */
export const now = () => performance.now() / 1000 + skew;

/** For an order's `at`. The timer above stands still while a device sleeps, and a fresh press must not look old. */
export const pressedAt = () => new Date(1000 * Math.max(now(), Date.now() / 1000 + wallSkew)).toISOString();

export function setClock(serverNow) {
  wallSkew = serverNow - Date.now() / 1000;
  const measured = serverNow - performance.now() / 1000;
  // A beat can only arrive late, so the earliest is the truest, unless a clock has been stepped.
  if (measured > skew || skew - measured > 1) skew = measured;
}

export function onDraw(painter) {
  painters.push(painter);
  draw();
}

export function draw() {
  if (queued) return;
  queued = true;
  queueMicrotask(() => {
    queued = false;
    for (const painter of painters) {
      try {
        painter();
      } catch (error) {
        reportError(error); // One part's fault must not freeze the others.
      }
    }
  });
}
