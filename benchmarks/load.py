"""Many incidents signalling at once, each with 10 horns and 2 channels, while consoles watch.

python -m benchmarks.load [--postgres URL] [--incidents N ...] [--consoles N] [--workers N ...] [--chores]

Every order is sent in the same instant. --chores renders PDFs and imports a roster throughout.
"""

import contextlib
import itertools
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

from benchmarks.parts import figures, ordering
from benchmarks.parts.consoles import Consoles
from benchmarks.parts.listener import Listener
from tests.rig.installation import Installation

HORNS, CHANNELS = 10, 2
PACKETS_A_SECOND = 50


def batches(items, size):
    return [items[at : at + size] for at in range(0, len(items), size)]


@contextlib.contextmanager
def repeating(*chores):
    """Each chore runs over and over in a thread of its own. Yields how often each has."""
    over, counts = threading.Event(), Counter()

    def repeat(chore):
        while not over.is_set():
            chore()
            counts[chore.__name__] += 1

    with ThreadPoolExecutor(max(len(chores), 1)) as pool:
        running = [pool.submit(repeat, chore) for chore in chores]
        try:
            yield counts
        finally:
            over.set()
        for one in running:
            one.result()


def chores_for(rig, incident):
    names = itertools.count()

    def pdfs():
        assert rig.http.get(f"incidents/{incident}/report.pdf").content.startswith(b"%PDF")

    def rosters():
        rows = "".join(f"Firefighter {number},{number:07}\n" for number in itertools.islice(names, 1000))
        body, files = (
            {"department": "alder", "lists": "members"},
            {"file": ("roster.csv", f"Name,ID\n{rows}")},
        )
        response = rig.http.post("roster-imports/", data=body, files=files)
        assert response.is_success, response.text
        time.sleep(2)

    return pdfs, rosters


def run(rig, listener, units, channels, chosen):
    incidents = [rig.open_incident(*devices) for devices in zip(units, channels, strict=True)]
    watched = list(itertools.islice(itertools.cycle(incidents), chosen.consoles))
    processes, faults = figures.family(child.pid for child in rig.children), set()

    def look():
        time.sleep(2)
        faults.update(rig.health().get("faults", ()))

    chores = chores_for(rig, incidents[0]) if chosen.chores else ()
    with Consoles(rig, watched) as consoles, repeating(look, *chores) as counts:
        time.sleep(3)
        listener.take()
        stolen, cpu, clock = figures.Stolen(), figures.cpu_seconds(processes), time.time()
        with ThreadPoolExecutor(len(incidents)) as pool:
            placed = list(pool.map(lambda incident: ordering.order(rig, incident, "full"), incidents))
        time.sleep(ordering.offsets_of(placed[0][1])[-1] + 4)
        cores = f"{(figures.cpu_seconds(processes) - cpu) / (time.time() - clock):.2f} cores ({stolen})"
        states = Counter(rig.finished(order, 600)["state"] for _, order in placed)
        ended = time.time()  # Chores go on writing events after it.
        time.sleep(2)
        updates = consoles.take()
    pulses, packets = listener.take()
    events = {incident: rig.events(incident) for incident in incidents}
    takeovers = sum(event["kind"] == "order.taken_over" for found in events.values() for event in found)
    print(
        f"{len(incidents)} at once, {len(rig.workers)} workers: {dict(states)}, {takeovers} takeovers, "
        f"{cores}, {figures.megabytes(processes):.0f} MB"
    )
    report_horns(listener, placed, pulses)
    report_radio(placed[0][1], packets, len(incidents) * CHANNELS)
    report_consoles(watched, updates, events, clock, ended)
    print(f"  chores done: {counts['pdfs']} PDFs, {counts['rosters']} rosters of 1,000" * chosen.chores)
    print(f"  the console said: {sorted(faults) or 'nothing'}", flush=True)
    for incident in incidents:
        rig.post(f"incidents/{incident}/close/", {"override_reason": "A measurement."})


def report_horns(listener, placed, pulses):
    timings, wrong = ordering.Timings(), 0
    for (began, order), horns in zip(placed, batches(listener.horns, HORNS), strict=False):
        heard, offsets = (
            {horn["port"]: pulses.get(horn["port"], []) for horn in horns},
            ordering.offsets_of(order),
        )
        if astray := sum(abs(len(times) - len(offsets)) for times in heard.values()):
            wrong += astray
        else:
            timings.add(began, heard, offsets, HORNS)
    print(f"  blasts missed or doubled: {wrong}")
    print(f"  order to last horn: {figures.spread(timings.to_last)}")
    print(f"  later blasts late:  {figures.spread(timings.lateness)}")


def report_radio(order, packets, channels):
    streams = [heard for heard in packets.values() if heard]
    gaps = [b - a for heard in streams for (a, _), (b, first) in itertools.pairwise(heard) if not first]
    last = order["timeline"]["radio"][-1]
    whole = sum(
        abs(len(heard) / PACKETS_A_SECOND - last["start"] - last["seconds"]) < 0.2 for heard in streams
    )
    print(
        f"  RTP gaps: {figures.spread(gaps)}; {sum(gap > 0.06 for gap in gaps)} over 60 ms; "
        f"{whole} of {channels} whole"
    )


def report_consoles(watched, updates, events, since, until):
    """From an event's being written to a console's holding a state at least that new."""
    delays, lost = [], 0
    for incident, got in zip(watched, updates, strict=True):
        for event in events[incident]:
            if since <= (written := datetime.fromisoformat(event["recorded_at"]).timestamp()) <= until:
                seen = next((at for at, seq in got if seq >= event["seq"]), None)
                lost += seen is None
                delays += [seen - written] if seen else []
    print(f"  consoles: {figures.spread(delays)}; {lost} never shown")


def main():
    parser = figures.options(__doc__)
    parser.add_argument("--incidents", type=int, nargs="+", default=[5, 50])
    parser.add_argument("--consoles", type=int, default=200)
    parser.add_argument("--workers", type=int, nargs="+", default=[2])
    parser.add_argument("--chores", action="store_true")
    chosen = parser.parse_args()
    most = max(chosen.incidents)
    figures.heading(f"{figures.stack_name(chosen.postgres)}, {chosen.consoles} consoles")
    with Listener(most * HORNS, most * CHANNELS, crowded=True) as listener:
        rig = Installation(chosen.postgres, procedures=[ordering.PROCEDURE], workers=0)
        with rig:
            units = batches([rig.add_unit(horn) for horn in listener.horns], HORNS)
            channels = batches([rig.add_channel(channel) for channel in listener.channels], CHANNELS)
            rig.others.append(rig.child("slowworker"))  # It polls every horn on an open incident.
            for workers in sorted(chosen.workers):
                rig.workers += [rig.child("worker") for _ in range(workers - len(rig.workers))]
                rig.mend()
                for count in chosen.incidents:
                    run(rig, listener, units[:count], channels[:count], chosen)


if __name__ == "__main__":
    main()
