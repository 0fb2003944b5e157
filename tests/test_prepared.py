from datetime import timedelta

from django.db import transaction
from django.db.models import F
from django.forms import model_to_dict
from django.utils import timezone
from hypothesis import given
from hypothesis import strategies as st

from evacportal.agencies.models import Unit, User
from evacportal.prepared import compile_all, insert_all, prepared
from incidents.models import Clip, Order, Output, Rendering, Worker
from tests.incidents.support import an_incident, an_order


def units(department, names):
    return Unit.objects.filter(department=department, name__in=names, in_service=True).select_related(
        "department"
    )


def test_a_prepared_query_gives_what_the_queryset_gives_each_time(cast, django_assert_num_queries):
    made = [
        Unit(department=agency, name=f"E{n}%s")
        for agency in (cast.department, cast.neighbour)
        for n in range(250)
    ]
    insert_all(made)
    assert {unit.pk: unit.name for unit in made} == dict(Unit.objects.values_list("pk", "name"))
    find = prepared(units)
    for agency in (cast.department, cast.neighbour):
        for count in (0, 1, 3, 4, 9):
            names = [f"E{n}%s" for n in range(count)]
            assert find(agency.pk, names) == list(units(agency.pk, names))
    with django_assert_num_queries(1):
        assert find(cast.neighbour.pk, ["E1%s"])[0].department.name == "Birch Fire"


def test_an_id_too_large_for_any_column_matches_nothing(cast):
    one = prepared(lambda pk: User.objects.filter(pk=pk))
    several = prepared(lambda pks: User.objects.filter(pk__in=pks))
    assert one(2**63) == one(-(10**30)) == []
    assert several([2**63, cast.member.pk]) == [cast.member]


def test_dates_and_json_come_and_go_as_they_do_through_the_orm(cast):
    order, user = an_order(an_incident(cast.department)), cast.member
    (plan,) = prepared(lambda pk: Order.objects.filter(pk=pk).values_list("plan", "ordered_at"))(order.pk)
    assert plan == (order.plan, order.ordered_at)
    joined = prepared(lambda moment: User.objects.filter(date_joined__lte=moment))
    assert user in joined(timezone.now())
    assert joined(timezone.now() - timedelta(hours=1)) == []


@given(st.text(st.characters(codec="utf-8", min_codepoint=1)), st.floats(-1e9, 1e9), st.booleans())
def test_any_text_and_number_come_back_exactly(db, text, number, flag):
    Worker.objects.all().delete()
    Worker.objects.create(name=text[:100], stamp=[text], lag=number, retired=flag)
    rows = Worker.objects.values_list("name", "stamp", "lag", "retired")
    assert prepared(rows.all)() == [(text[:100], [text], number, flag)]


def test_rows_keep_their_order_and_come_as_whole_instances(cast, django_assert_num_queries):
    incident = an_incident(cast.department)
    order = an_order(incident)
    newest_first = Output.objects.select_related("crew", "order__incident").order_by("-pk")
    found = prepared(lambda pk: newest_first.filter(order=pk).annotate(twice=F("pk") * 2))(order.pk)
    expected = list(newest_first)
    assert len(expected) > 1
    with django_assert_num_queries(0):
        for ours, theirs in zip(found, expected, strict=True):
            assert model_to_dict(ours) == model_to_dict(theirs)
            assert (ours.crew, ours.order.incident, ours.twice) == (theirs.crew, incident, 2 * theirs.pk)
    found[0].name = "Renamed"
    found[0].save()
    assert newest_first.all().first().name == "Renamed"


def test_compiling_at_start_up_needs_no_transaction_of_its_callers(transactional_db):
    built = []

    @prepared
    def locked(pk):
        built.append(pk)
        return Worker.objects.select_for_update().filter(beats=pk)

    compile_all()
    assert len(built) == 1
    with transaction.atomic():
        assert (locked(1), len(built)) == ([], 1)


def test_inserted_rows_read_back_as_they_were(cast):
    incident = an_incident(cast.department)
    awkward = "“%s” \\ \" ' \n é"
    clips = [Clip(incident=incident, sha256=f"{n}{awkward}", wav=bytes(range(n, 256))) for n in range(2)]
    plans = [
        Rendering(incident=incident, fingerprint=str(one), plan=one) for one in ("7", [0.1], {"a": None})
    ]
    for rows in (clips, plans):
        insert_all(rows)
    assert [bytes(Clip.objects.get(pk=one.pk, sha256=one.sha256).wav) for one in clips] == [
        one.wav for one in clips
    ]
    assert [Rendering.objects.get(pk=one.pk).plan for one in plans] == ["7", [0.1], {"a": None}]
