"""From the HTTP order to 25 horns: evacportal, its release, a task-per-blast baseline, and bare sockets.

python -m benchmarks.orders [--postgres URL] [--rounds N] [--long]

The four take turns in one run, against one listening process.
"""

import asyncio
import os
import sys
import time

from benchmarks.parts import figures, ordering
from benchmarks.parts.listener import Listener
from benchmarks.parts.ordering import Timings
from evacportal.operations.launch.processes import Child
from tests.rig.installation import Installation

HORNS = 25
OFFSETS = [0, 0.4, 0.8]
PULSE = bytes.fromhex("0105020000024db3")


async def bare_sockets(horns):
    async def sound(horn, began):
        reader, writer = await asyncio.open_connection(horn["host"], horn["port"])
        for offset in OFFSETS:
            await asyncio.sleep(began + offset - time.monotonic())
            writer.write(PULSE)
            await reader.readexactly(8)
        writer.close()

    began = time.monotonic()
    await asyncio.gather(*(sound(horn, began) for horn in horns))


def time_the_floor(loop, listener, timings):
    time.sleep(0.15)
    began = time.time()
    loop.run_until_complete(bare_sockets(listener.horns))
    timings.add(began, listener.take()[0], OFFSETS, HORNS)


def compare(rig, released, listener, units, rounds):
    stock = Child("baseline", [sys.executable, "-m", "benchmarks.baseline.worker"], rig.environment)
    rig.others.append(stock)
    rig.run("evacportal", "migrate", "--run-syncdb")
    rig.start(stock)
    loop, route = asyncio.new_event_loop(), {"path": "baseline/{}/orders/"}
    shared = [rig.web.pid, rig.broker.pid]
    released_units = [released.add_unit(horn) for horn in listener.horns]
    contestants = {
        "evacportal": (
            lambda into: ordering.time_one(rig, listener, units, into),
            [child.pid for child in (rig.web, rig.broker, *rig.workers)],
        ),
        "release": (
            lambda into: ordering.time_one(released, listener, released_units, into),
            [child.pid for child in released.children],
        ),
        "baseline": (
            lambda into: ordering.time_one(rig, listener, units, into, **route),
            [*shared, stock.pid],
        ),
        "floor": (lambda into: time_the_floor(loop, listener, into), None),
    }
    timings, cpu = {name: Timings() for name in contestants}, dict.fromkeys(contestants, 0)
    stolen = figures.Stolen()
    for number in range(-3, rounds):  # Three rounds to warm up.
        for name, (run, pids) in contestants.items():
            processes = figures.family(pids) if pids else figures.family([os.getpid()])[:1]
            before = figures.cpu_seconds(processes)
            run(timings[name] if number >= 0 else Timings())
            cpu[name] += (figures.cpu_seconds(processes) - before) * (number >= 0)
    for name, (_, pids) in contestants.items():
        memory = f"{figures.megabytes(figures.family(pids)):.0f} MB; " if pids else ""
        print(f"{name}: {memory}{cpu[name] / rounds * 1000:.0f} ms of CPU a round")
        report(timings[name])
    ours, release, baseline, floor = (figures.percentile(one.to_last, 0.5) for one in timings.values())
    print(
        f"median ratios: {ours / release:.2f} of the release, {ours / baseline:.2f} of the baseline, "
        f"{ours / floor:.1f} times the floor; {stolen}"
    )
    rig.others.pop().kill()


def report(timings):
    print(f"  order to last horn: {figures.spread(timings.to_last)}")
    print(f"  first to last horn: {figures.spread(timings.first_to_last)}")
    print(f"  later blasts late:  {figures.spread(timings.lateness)}")
    print(f"  the earliest of them: {min(timings.lateness) * 1000:.1f} ms", flush=True)


def first_orders(rig, listener, units, idle):
    """The incident is opened beforehand, so that the order is the first thing that each process is asked."""
    for label, wait in [("start-up", 0)] * 3 + [(f"{idle} s idle", idle)] * bool(idle):
        incident, timings = rig.open_incident(units), Timings()
        if not wait:
            for child in rig.children:
                child.stop()
            rig.mend()
        time.sleep(wait)
        began, placed = ordering.order(rig, incident, "three")
        rig.finished(placed)
        timings.add(began, listener.take()[0], OFFSETS, HORNS)
        print(f"first order after {label}: {timings.to_last[0] * 1000:.0f} ms", flush=True)


def drift(rig, listener, units):
    timings = Timings()
    pulses = ordering.time_one(rig, listener, units, timings, "five-minutes")
    first, last = (min(times[index] for times in pulses.values()) for index in (0, -1))
    print(f"five-minute signal: late by {figures.spread(timings.lateness)}")
    print(f"  its last blast, due at 304 s, began at {last - first:.4f} s")


def main():
    parser = figures.options(__doc__)
    parser.add_argument("--rounds", type=int, default=50)
    parser.add_argument("--long", action="store_true", help="also idle for two minutes, and sound for five")
    chosen = parser.parse_args()
    for url in dict.fromkeys(["", chosen.postgres]):
        figures.heading(figures.stack_name(url))
        rig = Installation(url, procedures=[ordering.PROCEDURE], settings="benchmarks.baseline.settings")
        with rig, Listener(HORNS) as listener:
            units = [rig.add_unit(horn) for horn in listener.horns]
            if chosen.rounds:
                with Installation(url, procedures=[ordering.PROCEDURE], released=True) as released:
                    compare(rig, released, listener, units, chosen.rounds)
            first_orders(rig, listener, units, 120 * chosen.long)
            if chosen.long:
                drift(rig, listener, units)


if __name__ == "__main__":
    main()
