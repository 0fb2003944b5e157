"""Explicit SQL gives and stores what the ORM would."""

import re
from datetime import timedelta
from pathlib import Path

from django.apps import apps
from django.utils import timezone
from hypothesis import given
from hypothesis import strategies as st

from evacportal.agencies.access import Actor
from evacportal.agencies.models import Unit, User
from evacportal.common import sql
from incidents.models import Clip, Output, Rendering, Worker
from tests.incidents.support import an_incident, an_order, wired_unit


def values_of(instance):
    values = {field.name: getattr(instance, field.attname) for field in instance._meta.fields}
    return {name: (value, type(value)) for name, value in values.items() if not isinstance(value, memoryview)}


def test_every_row_that_an_order_leaves_reads_as_through_the_orm(cast):
    an_order(
        an_incident(cast.department, units=[wired_unit(cast.department)]), actor=Actor.person(cast.dispatcher)
    )
    compared = set()
    for model in apps.get_models():
        for stored in model._base_manager.all()[:3] if model._meta.pk.column == "id" else ():
            (found,) = sql.select(model, "id = %s", stored.pk)
            assert values_of(found) == values_of(stored)
            compared.add(model.__name__)
    assert {"Order", "Output", "Chain", "Version", "Incident", "Answer", "User"} <= compared


def test_a_related_row_comes_along_or_is_none(cast, django_assert_num_queries):
    an_order(an_incident(cast.department, units=[wired_unit(cast.department)]))
    expected = [(output, output.crew) for output in Output.objects.all()]
    assert {crew is None for _, crew in expected} == {True, False}
    with django_assert_num_queries(1):
        found = sql.select(Output, "t.id > 0 ORDER BY t.id", related="crew")
        assert [(output, output.crew) for output in found] == expected


def test_a_list_fills_an_in_and_a_time_is_compared_as_one(cast):
    made = [Unit(department=cast.department, name=f"E{n}%s") for n in range(450)]
    sql.insert(made)
    assert {unit.pk: unit.name for unit in made} == dict(Unit.objects.values_list("pk", "name"))
    assert sql.select(Unit, "name IN (%s) AND in_service ORDER BY id", ["E1%s", "E449%s"]) == [
        made[1],
        made[-1],
    ]
    assert sql.select(Unit, "name IN (%s)", []) == []
    assert cast.member in sql.select(User, "date_joined <= %s", timezone.now())
    assert sql.select(User, "date_joined <= %s", timezone.now() - timedelta(hours=1)) == []


@given(st.text(st.characters(codec="utf-8", min_codepoint=1)), st.floats(-1e9, 1e9), st.booleans())
def test_any_text_and_number_come_back_exactly(db, text, number, flag):
    Worker.objects.all().delete()
    Worker.objects.create(name=text[:100], stamp=[text], lag=number, retired=flag)
    (found,) = sql.select(Worker, "name = %s", text[:100])
    assert (found.name, found.stamp, found.lag, found.retired) == (text[:100], [text], number, flag)


def test_the_source_leaves_the_query_compiler_alone():
    private = re.compile(
        r"get_compiler|_result_cache|_prefetched_objects|db\.models\.sql|\.query\.|ModelState"
    )
    root = Path(__file__).parent.parent
    files = [
        file
        for name in ("evacportal", "sops", "hardware", "incidents")
        for file in (root / name).rglob("*.py")
    ]
    assert [str(file) for file in files if private.search(file.read_text())] == []


def test_inserted_rows_read_back_as_they_were(cast):
    incident = an_incident(cast.department)
    awkward = "“%s” \\ \" ' \n é"
    clips = [Clip(incident=incident, sha256=f"{n}{awkward}", wav=bytes(range(n, 256))) for n in range(2)]
    plans = [
        Rendering(incident=incident, fingerprint=str(one), plan=one) for one in ("7", [0.1], {"a": None})
    ]
    for rows in (clips, plans):
        sql.insert(rows)
    assert [bytes(Clip.objects.get(pk=one.pk, sha256=one.sha256).wav) for one in clips] == [
        one.wav for one in clips
    ]
    assert [Rendering.objects.get(pk=one.pk).plan for one in plans] == ["7", [0.1], {"a": None}]
