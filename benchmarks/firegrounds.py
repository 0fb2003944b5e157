"""Random firegrounds, each judged against where its people really are; then the same with planted faults.

python -m benchmarks.firegrounds [--firegrounds N] [--seed N] [--processes N]

It uses SQLite, and no worker. It exits with 1 if anything read falsely safe, or a planted fault was missed.
"""

import argparse
import logging
import os
import sys
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from benchmarks.parts import figures

BATCH = 250  # Each has a seed of its own.
MOST_TO_CATCH = 2000
county = []


def set_up():
    os.environ.pop("DATABASE_URL", None)
    os.environ.update(DJANGO_SETTINGS_MODULE="tests.settings", EVACPORTAL_VOICE="none")
    import django
    from django.db import connection
    from django.test.utils import setup_test_environment

    django.setup()
    setup_test_environment()
    logging.getLogger("django.request").setLevel(logging.ERROR)  # Refusals are part of the play.
    connection.creation.create_test_db(verbosity=0, serialize=False)
    from tests.fireground.desks import departments

    county.extend(departments())


def batch(seed, size):
    from tests.fireground import desks, running

    desks.TALLY.clear()
    try:
        running.play(county, size, from_seed=seed)
    except Exception as error:
        print(f"Seed {seed}:\n{traceback.format_exc()}", flush=True)
        desks.TALLY["false safes" if isinstance(error, desks.FalseSafe) else "other failures"] += 1
    return Counter(desks.TALLY)


def plant(seed):
    from tests.fireground import desks, planted, running

    caught = {}
    for name, fault in planted.FAULTS.items():
        desks.TALLY.clear()
        try:
            with fault():
                running.play(county, MOST_TO_CATCH, from_seed=seed)
            caught[name] = None
        except desks.FalseSafe:
            caught[name] = desks.TALLY["firegrounds"] + 1
    return caught


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--firegrounds", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    chosen = parser.parse_args()
    sizes = [min(BATCH, chosen.firegrounds - done) for done in range(0, chosen.firegrounds, BATCH)]
    figures.heading(f"{chosen.firegrounds} firegrounds, seed {chosen.seed}")
    began, total = time.monotonic(), Counter({"false safes": 0, "other failures": 0})
    with ProcessPoolExecutor(chosen.processes, initializer=set_up) as pool:
        planting = pool.submit(plant, chosen.seed)
        for tally in pool.map(batch, range(1000 * chosen.seed, 1000 * chosen.seed + len(sizes)), sizes):
            total.update(tally)
            print(f"{time.monotonic() - began:.0f} s: {dict(total)}", flush=True)
        caught = planting.result()
    for name, after in caught.items():
        print(f"Planted, {name}: {f'caught in fireground {after}' if after else 'MISSED'}")
    sys.exit(bool(total["false safes"] or total["other failures"] or None in caught.values()))


if __name__ == "__main__":
    main()
