"""The fault suite's scenarios, at seeded random moments.

python -m benchmarks.faults [--postgres URL] [--runs N] [--seed N] [--rigs N]

Several installations run side by side, because most of a scenario is waiting. With --postgres, half of them
use it.
"""

import itertools
import os
import queue
import random
import traceback
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor

import django

from benchmarks.parts import figures

TARGETS = {"takeover": 2, "first output, broker down": 0.5, "stop": 0.25}


def work(url, jobs, seed, outcomes, times):
    from tests.faults.scenarios import play
    from tests.hardware.support import Bench
    from tests.rig.installation import Installation

    with Installation(url, breakable=True) as rig, Bench() as bench:
        for number, name in iter(jobs.get, None):
            try:
                for what, seconds in play(name, rig, bench, random.Random(f"{seed} {number}")).items():
                    times[what].append(seconds)
                outcomes.append((name, url, "passed"))
            except Exception:
                outcomes.append((name, url, "FAILED"))
                print(
                    f"Run {number}, {name}, on {figures.stack_name(url)}:\n{traceback.format_exc()}",
                    flush=True,
                )


def main():
    os.environ.update(DJANGO_SETTINGS_MODULE="evacportal.settings", EVACPORTAL_STATELESS="1")
    django.setup()
    from tests.faults.scenarios import SCENARIOS

    parser = figures.options(__doc__)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--rigs", type=int, default=4)
    chosen = parser.parse_args()
    runs = list(enumerate(itertools.islice(itertools.cycle(SCENARIOS), chosen.runs)))
    random.Random(chosen.seed).shuffle(runs)
    jobs, outcomes, times = queue.SimpleQueue(), [], defaultdict(list)
    for job in runs + [None] * chosen.rigs:
        jobs.put(job)
    figures.heading(f"{chosen.runs} faults, seed {chosen.seed}, {chosen.rigs} installations at once")
    stolen = figures.Stolen()
    with ThreadPoolExecutor(chosen.rigs) as pool:
        urls = itertools.islice(itertools.cycle(["", chosen.postgres]), chosen.rigs)
        list(pool.map(lambda url: work(url, jobs, chosen.seed, outcomes, times), urls))
    print(stolen)
    for name in SCENARIOS:
        print(f"{name}: {dict(Counter(outcome for ran, _, outcome in outcomes if ran == name))}")
    print(dict(Counter((figures.stack_name(url), outcome) for _, url, outcome in outcomes)))
    for what, target in TARGETS.items():
        over = sum(one > target for one in times[what])
        print(f"{what}: {figures.spread(times[what])}; {over} over {target} s")


if __name__ == "__main__":
    main()
