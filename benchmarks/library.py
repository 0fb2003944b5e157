"""The library's pages with 5,000 versions, in a throw-away database: python -m benchmarks.library

Times are of the whole request inside Django. With DATABASE_URL set, it makes its own database there.
"""

import argparse
import logging
import os
import random
import statistics
import tempfile
import time
from dataclasses import replace
from datetime import timedelta
from typing import Any

VERSIONS = 5000
DEPARTMENTS = 20
MEMBERS = 40
WORDS = 1500
TARGET_MS = 200


def texts(count: int) -> list[str]:
    """Words drawn with the long-tailed frequencies of real prose."""
    chance = random.Random(1)
    words = ["".join(chance.choices("etaoinshrdlucm", k=chance.randint(3, 10))) for _ in range(8000)]
    weights = [1 / rank for rank in range(1, len(words) + 1)]

    def section() -> str:
        return f"## {chance.choice(words)}\n\n" + " ".join(chance.choices(words, weights, k=WORDS // 10))

    return ["\n\n".join(section() for _ in range(10)) + "\n\nCheck the ladders." for _ in range(count)]


def seed_people() -> tuple[Any, list[Any]]:
    from evacportal.agencies.models import Agency, Membership, Role, User

    commission = Agency.objects.create(name="Example County", slug="county")
    departments = [
        Agency.objects.create(name=f"Example {n}", slug=f"example-{n}", commission=commission)
        for n in range(DEPARTMENTS)
    ]
    users = User.objects.bulk_create(User(username=f"member-{n}") for n in range(DEPARTMENTS * MEMBERS))
    Membership.objects.bulk_create(
        Membership(user=user, agency=departments[n % DEPARTMENTS], role=Role.MEMBER)
        for n, user in enumerate(users)
    )
    Membership.objects.create(
        user=User.objects.create(username="chief"), agency=commission, role=Role.ADMINISTRATOR
    )
    return commission, departments


def seed_versions(owners: list[Any], each: int) -> Any:
    """Written in bulk, around the actions. Each agency's first procedure has signals. Returns the first's."""
    from django.utils import timezone

    from evacportal.agencies.models import User
    from sops import examples
    from sops.actions.drafting import columns_of
    from sops.models import Acknowledgement, Procedure, State, Version
    from sops.signals.content import Content
    from sops.signals.spec import ProcedureSpec

    now, prose, rows = timezone.now(), texts(50), []
    for n in range(VERSIONS // each):
        agency = owners[n] if n < len(owners) else owners[0] if n % 2 else owners[n // 2 % len(owners)]
        spec = examples.load(examples.SLUGS[n % 5]) if n < len(owners) else ProcedureSpec("", "")
        spec = replace(
            spec, number=f"{n // 50}.{n % 50}", title=f"Procedure {n}", category=f"Category {n % 12}"
        )
        procedure = Procedure.objects.create(
            agency=agency, number=spec.number, title=spec.title, category=spec.category
        )
        for serial in range(1, each + 1):
            start = now - timedelta(days=30 * (each - serial + 1))
            dates = {
                "effective_from": start,
                "effective_until": None if serial == each else start + timedelta(days=30),
            }
            columns = columns_of(Content(replace(spec, text=prose[(n + serial) % len(prose)])))
            rows.append(Version(procedure=procedure, serial=serial, state=State.ISSUED, **dates, **columns))
    Version.objects.bulk_create(rows, batch_size=200)
    read = list(Version.objects.in_force().filter(procedure__agency=owners[0]).listed().order_by("pk")[:40])
    Acknowledgement.objects.bulk_create(
        (Acknowledgement(version=version, user=user) for user in User.objects.all() for version in read),
        batch_size=2000,
    )
    return read[0]


def requests(version: Any) -> list[tuple[str, str]]:
    page = version.get_absolute_url()
    shared = [
        "/library/",
        "/library/?q=ladder",
        "/library/?q=nowhere",
        page,
        f"{page}compare/",
        "/library/mutual-aid/",
    ]
    return [
        *((who, url) for who in ("member-0", "chief") for url in shared),
        ("chief", "/library/reading/"),
        ("chief", f"{page}readers/"),
        ("chief", "/admin/"),
        ("chief", "/admin/sops/procedure/"),
        ("chief", "/admin/sops/procedure/?q=ladder"),
        ("chief", f"/admin/sops/procedure/{version.procedure_id}/change/"),
        ("chief", "/admin/sops/version/"),
        ("chief", f"/admin/sops/version/{version.pk}/change/"),
        ("chief", "/api/v1/versions/?q=ladder"),
        ("chief", "/api/v1/procedures/"),
        ("member-0", "/api/v1/playbooks/example-0/"),
    ]


def measure(who: str, url: str, rounds: int) -> float:
    from django.db import connection
    from django.test import Client
    from django.test.utils import CaptureQueriesContext

    from evacportal.agencies.models import User

    client, walls, cpus = Client(headers={"host": "localhost"}), [], []
    client.force_login(User.objects.get(username=who))
    for _ in range(rounds):
        with CaptureQueriesContext(connection) as queries:
            began, used = time.perf_counter(), time.process_time()
            status = client.get(url).status_code
            walls.append((time.perf_counter() - began) * 1000)
            cpus.append((time.process_time() - used) * 1000)
        if status != 200:
            raise SystemExit(f"{url} answered {status}.")
    median = statistics.median(walls)
    print(f"{who:9} {url:42} {len(queries):7} {walls[0]:8.0f} {median:8.0f} {statistics.median(cpus):8.0f}")
    return median


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=11)
    parser.add_argument("--each", type=int, default=5, help="versions of each procedure; 1 puts all in force")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(EVACPORTAL_DATA=folder, DJANGO_SETTINGS_MODULE="evacportal.settings")
        import django
        from django.db import connection

        django.setup()
        logging.disable(logging.INFO)
        own = f"{folder}/benchmark.sqlite3" if connection.vendor == "sqlite" else f"benchmark_{os.getpid()}"
        connection.settings_dict["TEST"]["NAME"], real = own, connection.settings_dict["NAME"]
        connection.creation.create_test_db(verbosity=0, serialize=False)
        try:
            commission, departments = seed_people()
            version = seed_versions([commission, *departments], options.each)
            if connection.vendor == "postgresql":
                connection.cursor().execute("ANALYZE")  # As autovacuum would have, in a library of this age.
            print(f"{connection.vendor}: {VERSIONS:,} versions of {WORDS:,} words, {DEPARTMENTS} departments")
            print(f"{'who':9} {'page':42} {'queries':>7} {'first ms':>8} {'median':>8} {'own CPU':>8}")
            worst = max(measure(who, url, options.rounds) for who, url in requests(version))
            print(f"The slowest median is {worst:.0f} ms; the target is {TARGET_MS} ms.")
        finally:
            connection.creation.destroy_test_db(real, verbosity=0)


if __name__ == "__main__":
    main()
