import ast
from pathlib import Path

import pytest
from django.db import transaction

from evacportal.agencies.access import SYSTEM
from incidents import kinds
from tests.audit.declared import declared_kinds

ROOT = Path(__file__).parents[2]
# The first makes events. The second verifies evidence with no Django, and so with no declarations.
EXEMPT = {"evacportal/audit/trail.py", "evacportal/audit/evidence/layout.py"}


def source_nodes():
    for package in ("evacportal", "sops", "hardware", "incidents"):
        for file in (ROOT / package).rglob("*.py"):
            name = file.relative_to(ROOT).as_posix()
            if name not in EXEMPT and file.name != "kinds.py" and "migrations" not in file.parts:
                yield from ((name, node) for node in ast.walk(ast.parse(file.read_text())))


def test_the_source_names_a_kind_only_through_its_declaration():
    declared = declared_kinds()
    assert {"mayday.cleared", "horn.tested", "step.sent", "version.issued"} <= declared.keys()
    spelled = [
        (name, node.lineno)
        for name, node in source_nodes()
        if (isinstance(node, ast.Constant) and node.value in declared)
        or (isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] == "NewEvent")
    ]
    assert spelled == []


def test_no_name_has_two_shapes_but_in_two_kinds_of_trail():
    assert [name for name, shapes in declared_kinds().items() if len(shapes) > 1] == ["channel.added"]


@pytest.mark.parametrize(
    ("data", "fault"),
    [({}, "text is missing"), ({"text": 1}, "text is 1"), ({"text": "", "more": 1}, "more is not declared")],
)
def test_a_test_fails_on_an_event_that_is_not_as_declared(cast, data, fault):
    with pytest.raises(AssertionError, match=fault), transaction.atomic():
        kinds.NOTE_ADDED.record(cast.department.pk, SYSTEM, "A note.", data)
