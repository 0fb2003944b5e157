"""Order latency and page times with 100 departments, 100,000 incidents and 5 million events.

python -m benchmarks.scale [--postgres URL] [--incidents N]

An empty installation and a full one run side by side, and take turns. Pages are fetched as someone who holds
every role in all 100 departments.
"""

import json
import time

import httpx

from benchmarks.parts import figures, ordering
from benchmarks.parts.listener import Listener
from tests.rig.installation import Installation

HORNS, ROUNDS, FETCHES = 25, 25, 20


def time_pages(rig, history):
    with httpx.Client(
        base_url=rig.url, headers={"Cookie": history["cookie"]}, timeout=120, trust_env=False
    ) as browser:
        for page in history["pages"]:
            times = [browser.get(page).raise_for_status().elapsed.total_seconds() for _ in range(FETCHES)]
            print(f"  {page}: p95 {figures.percentile(times, 0.95) * 1000:.0f} ms", flush=True)


def main():
    parser = figures.options(__doc__)
    parser.add_argument("--incidents", type=int, default=100_000)
    chosen = parser.parse_args()
    figures.heading(figures.stack_name(chosen.postgres))
    empty, full = (Installation(chosen.postgres, procedures=[ordering.PROCEDURE]) for _ in range(2))
    with empty, full, Listener(HORNS) as listener:
        units = {rig: [rig.add_unit(horn) for horn in listener.horns] for rig in (empty, full)}
        for rig in units:
            ordering.time_one(rig, listener, units[rig], ordering.Timings())
        time.sleep(1)
        for worker in full.workers:  # The filling is one long write.
            worker.stop()
        history = json.loads(full.run("benchmarks.parts.history", str(chosen.incidents)))
        full.mend()
        print(history["counts"])
        timings = {rig: ordering.Timings() for rig in units}
        stolen = figures.Stolen()
        for _ in range(ROUNDS):
            for rig in units:
                ordering.time_one(rig, listener, units[rig], timings[rig])
        for name, rig in (("empty", empty), ("full", full)):
            print(f"  order to last horn, {name}: {figures.spread(timings[rig].to_last)}")
        before, after = (figures.percentile(timings[rig].to_last, 0.5) for rig in (empty, full))
        print(f"  ratio of the medians: {after / before:.2f}")
        time_pages(full, history)
        print(f"  {stolen}")


if __name__ == "__main__":
    main()
