"""Run in a child: fills the database with closed incidents, and prints a session and the pages to time.

One incident is made through the real actions. The rest are copies of its rows with new keys, so their hashes
do not verify; nothing that is timed checks them.
"""

import json
import sys
import uuid
from datetime import timedelta

import django

DEPARTMENTS, EVENTS_EACH = 100, 50


def copy_rows(model, where, changes, source="numbers"):
    """Insert the rows that match `where` once for each number, with these columns replaced."""
    from django.db import connection

    quote = connection.ops.quote_name
    columns = [
        field.column
        for field in model._meta.concrete_fields
        if not field.primary_key or field.column in changes
    ]
    values = [changes.get(column, f"t.{quote(column)}") for column in columns]
    table = quote(model._meta.db_table)
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {table} ({', '.join(map(quote, columns))}) "
            f"SELECT {', '.join(values)} FROM {source} n CROSS JOIN {table} t WHERE {where}"
        )


def main(count):
    django.setup()
    from django.conf import settings
    from django.core.management.color import no_style
    from django.db import connection, transaction
    from django.test import Client
    from django.urls import reverse
    from django.utils import timezone

    from evacportal.agencies.access import SYSTEM
    from evacportal.agencies.models import Department, Role
    from evacportal.audit.models import Chain, Event
    from incidents import actions
    from incidents.models import Crew, Incident, Order, Output, Step
    from incidents.review.models import Figures
    from incidents.review.trends import figures
    from tests.factories import DepartmentFactory, person
    from tests.sops.support import put_in_force

    home = Department.objects.get(slug="alder")
    departments = [home, *(DepartmentFactory(commission=home.commission) for _ in range(DEPARTMENTS - 1))]
    for department in departments[1:]:
        put_in_force(department, "gloucester")
    model = Incident.objects.filter(orders__isnull=False).last()
    live = actions.open_incident(home, "9 Elm St", actor=SYSTEM, units=list(home.units.all()))
    order, base, now = model.orders.get(), 1_000_000, timezone.now()
    with transaction.atomic():
        chains = [
            Chain(
                pk=base + n,
                uid=uuid.uuid4(),
                kind="incident",
                agency=departments[n % DEPARTMENTS],
                head_seq=EVENTS_EACH,
            )
            for n in range(count)
        ]
        Chain.objects.bulk_create(chains, 2000)
        dates = [now - timedelta(minutes=20 * (count - n)) for n in range(count)]
        incidents = [
            Incident(
                pk=chain.pk,
                chain=chain,
                department=chain.agency,
                address=f"{chain.pk} Elm St",
                opened_at=at,
                closed_at=at,
            )
            for chain, at in zip(chains, dates, strict=True)
        ]
        Incident.objects.bulk_create(incidents, 2000)
        numbers = f"(SELECT id FROM incidents_incident WHERE id >= {base})"
        crews = ",".join(str(pk) for pk in model.crews.values_list("pk", flat=True)[:4])
        outputs = ",".join(str(pk) for pk in order.outputs.values_list("pk", flat=True)[:4])
        copy_rows(
            Event, f"t.chain_id = {model.chain_id} AND t.seq <= {EVENTS_EACH}", {"chain_id": "n.id"}, numbers
        )
        copy_rows(Crew, f"t.id IN ({crews})", {"incident_id": "n.id"}, numbers)
        copy_rows(Order, f"t.id = {order.pk}", {"id": "n.id", "incident_id": "n.id"}, numbers)
        copy_rows(Output, f"t.id IN ({outputs})", {"id": "n.id * 4 + t.id % 4", "order_id": "n.id"}, numbers)
        copy_rows(Step, f"t.output_id IN ({outputs})", {"output_id": "n.id * 4 + t.output_id % 4"}, numbers)
        summary = {
            "evacuations": 1,
            "maydays": 0,
            "met": 12,
            "deviated": 1,
            "no_evidence": 2,
            "deviations": ["horn"],
        }
        summary |= {
            "seconds": {"first_signal": [0.05], "par": [140]},
            "drill": False,
            "through_seq": EVENTS_EACH,
        }
        rows = (
            Figures(
                incident=one, department=one.department, month=one.opened_at.date().replace(day=1), **summary
            )
            for one in incidents
        )
        Figures.objects.bulk_create(rows, 2000)
    figures.rebuild_tallies()
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), [Chain, Incident, Order, Output]):
            cursor.execute(statement)
        if connection.vendor == "postgresql":  # As autovacuum would have, over the years.
            cursor.execute("ANALYZE")
            cursor.execute("CHECKPOINT")
    client = Client()
    client.force_login(person("Cora County", home.commission, *Role))
    pages = [
        reverse(name)
        for name in (
            "console:board",
            "sops:library",
            "review:index",
            "review:statistics",
            "incidents:readiness",
            "admin:index",
            "api:incident-list",
        )
    ]
    pages += [
        reverse("console:incident", args=[live.pk]),
        reverse("review:incident", args=[model.pk]),
        reverse("api:incident-events", args=[model.pk]),
    ]
    cookie = f"{settings.SESSION_COOKIE_NAME}={client.cookies[settings.SESSION_COOKIE_NAME].value}"
    counts = f"{Department.objects.count()} departments, {Incident.objects.count():,} incidents, "
    counts += f"{Event.objects.count():,} events"
    print(json.dumps({"cookie": cookie, "pages": pages, "counts": counts}))


if __name__ == "__main__":
    main(int(sys.argv[1]))
