"""The released `evacportal.prepared`, which now runs on the ORM."""

from evacportal.agencies.models import Unit, User
from evacportal.prepared import attach, compile_all, insert_all, prepared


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
    compile_all()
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


def test_attached_rows_are_given_in_their_order_and_as_they_are_in_memory(cast, django_assert_num_queries):
    made = [Unit.objects.create(department=cast.department, name=name) for name in "ABC"]
    made[2].name = "Changed"
    attach(cast.department, "units", [made[2], made[0]])
    with django_assert_num_queries(0):
        assert [unit.name for unit in cast.department.units.all()] == ["Changed", "A"]
