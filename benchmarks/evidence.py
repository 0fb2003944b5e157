"""What evidence costs as a trail grows, and the review's lists at scale: python -m benchmarks.evidence

It works in a throw-away data folder, on SQLite. A long trail is one order of the mlfd example on four
horns and two channels, repeated, so it has a conformance row for every two events.
"""

import argparse
import os
import random
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from datetime import timedelta
from pathlib import Path

import django

PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def long_incident(events):
    """Returns the incident, and an actor who may export it."""
    from django.utils import timezone

    from evacportal.agencies.access import SYSTEM
    from evacportal.agencies.models import Department
    from evacportal.audit.models import Event
    from evacportal.audit.trail import NewEvent
    from incidents.access import changing
    from incidents.demo.stage import Reenactment

    with Reenactment(Department.objects.get(slug="mlfd"), timezone.now() - timedelta(days=9)) as stage:
        stage.open("1 Long Road", "hot hot warm cold")
        stage.evacuate(60)
    trail = Event.objects.filter(chain=stage.incident.chain_id)
    once = [event for event in trail if event.kind.startswith(("order.", "step."))]
    for number in range(1, (events - trail.count()) // len(once) + 2):
        again, later = {"order": 10**6 + number}, timedelta(seconds=30 * number)
        with changing(stage.incident) as new_events:
            new_events += [
                NewEvent(SYSTEM, one.kind, one.summary, one.data | again, one.at + later) for one in once
            ]
    return stage.incident, stage.officer


def cpu_seconds():
    own, children = (resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return own.ru_utime + own.ru_stime + children.ru_utime + children.ru_stime


def timed(work):
    """Returns the result, and words for its cost and for how it delayed another thread of the process."""
    delays, watching, done = [0.0], [], threading.Event()

    def bystander():
        while not done.is_set():
            began = time.perf_counter()
            time.sleep(0.005)
            delays.append(time.perf_counter() - began - 0.005)
        watching.append(time.thread_time())

    (thread := threading.Thread(target=bystander)).start()
    began, cpu = time.perf_counter(), cpu_seconds()
    result = work()
    seconds, cpu = time.perf_counter() - began, cpu_seconds() - cpu
    done.set()
    thread.join()
    cpu -= watching[0]  # The bystander's own CPU grows with the wall clock, and is no cost of the work.
    delays.sort()
    waits = f"{1000 * statistics.median(delays):.1f} ms, p99 {1000 * delays[len(delays) * 99 // 100]:.1f} ms"
    return result, f"{seconds:6.2f} s ({cpu:.2f} s of CPU); another thread waits {waits}"


def export(incident, officer, name, folder):
    from incidents.review import exports

    (_, file), cost = timed(lambda: exports.export(incident, name, actor=officer))
    with file, (folder / name).open("wb") as kept:
        shutil.copyfileobj(file, kept)
    print(f"  {name:16}{cost}; {(folder / name).stat().st_size / 1e6:.1f} MB")
    return folder / name


def verify(bundle):
    program = [sys.executable, "-c", PEAK, sys.executable, "-m", "evacportal", "verify", str(bundle)]
    peak, cost = timed(lambda: subprocess.run(program, check=True, capture_output=True, text=True).stdout)
    megabytes = int(peak) / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"  {'verify':16}{cost.partition(';')[0]}; {megabytes:.0f} MB at its peak")


def fill_commission(incidents):
    from django.utils import timezone

    from evacportal.agencies.models import Commission, Department
    from evacportal.audit.models import Chain
    from incidents.models import Incident
    from incidents.review.conformance import RULES
    from incidents.review.models import Figures
    from incidents.review.trends import figures

    commission, chance, now = Commission.objects.get(slug="demo"), random.Random(6), timezone.now()
    departments = Department.objects.bulk_create(
        Department(name=f"Department {n}", slug=f"d{n}", commission=commission) for n in range(95)
    )
    chains = Chain.objects.bulk_create(
        Chain(kind="incident", agency=chance.choice(departments)) for _ in range(incidents)
    )
    times = [now - timedelta(days=365) * (1 - n / incidents) for n in range(incidents)]
    made = Incident.objects.bulk_create(
        Incident(
            department=chain.agency, chain=chain, address=f"{chain.pk} Main St", opened_at=at, closed_at=at
        )
        for chain, at in zip(chains, times, strict=True)
    )
    Figures.objects.bulk_create(
        Figures(
            incident=incident,
            department=incident.department,
            month=figures.month_of(incident),
            drill=chance.random() < 0.1,
            through_seq=50,
            evacuations=1,
            met=12,
            deviated=(deviated := chance.randrange(2)),
            seconds={"first_signal": [chance.expovariate(5)], "par": [chance.expovariate(1 / 200)]},
            deviations=chance.sample(list(RULES), deviated),
        )
        for incident in made
    )
    figures.rebuild_tallies()
    fill_readers(commission, departments)


def fill_readers(commission, departments):
    """Forty people in each department, of whom nine in ten have read the commission's five procedures."""
    from django.utils import timezone

    from evacportal.agencies.access import SYSTEM
    from evacportal.agencies.models import Membership, User
    from sops import examples
    from sops.actions import install_example
    from sops.models import Acknowledgement

    since = timezone.now() - timedelta(days=30)
    versions = [
        install_example(commission, slug, author=SYSTEM, approver=SYSTEM, effective_at=since)
        for slug in examples.SLUGS
    ]
    users = User.objects.bulk_create(User(username=f"u{n}") for n in range(40 * len(departments)))
    Membership.objects.bulk_create(
        Membership(user=user, agency=departments[n // 40], role="member") for n, user in enumerate(users)
    )
    Acknowledgement.objects.bulk_create(
        Acknowledgement(user=user, version=version) for version in versions for user in users if user.pk % 10
    )


def pages():
    from django.test import Client

    from evacportal.agencies.models import User

    client = Client(headers={"Host": "127.0.0.1"})
    client.force_login(User.objects.get(username="demo-safety-officer"))
    for path in ("", "?show=deviated", "?show=unsigned", "?q=77+Main", "actions/", "statistics/"):
        taken = []
        for _ in range(11):
            began, cpu = time.perf_counter(), time.process_time()
            assert client.get(f"/review/{path}").status_code == 200
            taken.append((time.perf_counter() - began, time.process_time() - cpu))
        worst, cpu = max(wall for wall, _ in taken[1:]), statistics.median(cpu for _, cpu in taken)
        print(f"  /review/{path:16}slowest of ten {1000 * worst:4.0f} ms (median {1000 * cpu:.0f} ms of CPU)")


def run(options, folder):
    from django.core.management import call_command

    from evacportal.audit import patrol
    from incidents import demo

    call_command("migrate", verbosity=0)
    demo.seed()
    for events in sorted({*options.pdf, *options.verify}):
        incident, officer = long_incident(events)
        print(f"{events:,} events")
        if events in options.pdf:
            for name in ("report.pdf", "report.json", "events.csv"):
                export(incident, officer, name, folder)
        if events in options.verify:
            verify(export(incident, officer, "evidence.zip", folder))
    outcome, cost = timed(patrol.run_round)
    print(f"One round of the scheduled check, {outcome.events:,} events: {cost}")
    if options.incidents:
        fill_commission(options.incidents)
        print(f"100 departments, {options.incidents:,} incidents")
        pages()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pdf", type=int, nargs="*", default=[500, 5_000], metavar="EVENTS")
    parser.add_argument("--verify", type=int, nargs="*", default=[10_000, 100_000], metavar="EVENTS")
    parser.add_argument("--incidents", type=int, default=100_000)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leave the last files of each kind here")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="evacportal-benchmark-") as name:
        os.environ.update(EVACPORTAL_DATA=name, DJANGO_SETTINGS_MODULE="evacportal.settings")
        os.environ.update(DATABASE_URL="", REDIS_URL="", EVACPORTAL_LOG_LEVEL="error")
        django.setup()
        run(options, options.keep or Path(name))


if __name__ == "__main__":
    main()
