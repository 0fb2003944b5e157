"""A program written against the released functions, classes, flags and routes keeps working."""

import shutil

import pytest

from tests.operations.support import ROOT, Site
from tests.released.comparison import breaks, signature_changes
from tests.released.describe_surface import facts_of
from tests.released.support import run_script

pytestmark = [pytest.mark.needs("git"), pytest.mark.xdist_group("released-surface")]

# A file of the release, a piece of it, and what takes its place.
DAMAGE = [
    ("incidents/accountability/actions/pars.py", "heard: bool = True", "heard: bool"),
    ("incidents/review/demo/stage.py", "def confirm_by_hand(", "def confirm("),
    ("incidents/review/demo/stage.py", "LATENCY", "_LATENCY"),
    ("incidents/accountability/models.py", 'OVER = "over"', 'OVER = "more"'),
    ("sops/examples/__init__.py", "time_zone: str", "zone: str"),
    ("evacportal/audit/management/commands/verify.py", '"--key"', '"--signer"'),
    ("incidents/console/urls.py", 'path("console/presence/", views.presence, name="presence"),', ""),
    ("incidents/review/views/work.py", '"HEAD", "POST"', '"HEAD"'),
    ("incidents/accountability/api/serializers.py", '"cause", "until", ', '"cause", '),
    ("incidents/accountability/api/serializers.py", '(default=True, help_text="False', '(help_text="False'),
    ("incidents/accountability/api/serializers.py", "corrects = ", "amends = "),
]


def describe(tree, home, *paths):
    with Site(home, postgresql=False) as site:
        site.environment["PYTHONPATH"] = str(tree)
        return run_script(site, "describe_surface.py", *paths)


@pytest.fixture(scope="module")
def released(released_tree, tmp_path_factory):
    return describe(released_tree, tmp_path_factory.mktemp("surface"))


def test_nothing_that_was_released_is_broken(released, tmp_path):
    found = breaks(released["surface"], describe(ROOT, tmp_path, released["paths"])["surface"])
    assert not found, "\n".join(["Released programs would break (see docs/development.md):", *found])


def test_every_released_path_is_described(released):
    assert set(released["paths"]) <= set(released["surface"])
    assert {
        "incidents.holding",
        "incidents.actions:place_order",
        "incidents.models:Crew.size",
        "incidents.models.incidents:Incident.is_open",
        "sops.content:Content.hash",
    } <= set(released["paths"])


def test_damage_to_a_copy_of_the_release_is_caught(released, released_tree, tmp_path):
    tree = shutil.copytree(released_tree, tmp_path / "damaged")
    (tree / "incidents/demo.py").unlink()
    for name, piece, replacement in DAMAGE:
        source = (tree / name).read_text()
        assert piece in source
        (tree / name).write_text(source.replace(piece, replacement))

    found = breaks(released["surface"], describe(tree, tmp_path, released["paths"])["surface"])

    assert {
        "incidents.demo: is gone",
        "incidents.accountability.actions:record_heard: `heard` has lost its default",
        "incidents.review.demo.stage:Stage.confirm_by_hand: is gone",
        "incidents.review.demo.stage:LATENCY: is gone",
        "incidents.accountability.models:Answer.State.OVER: "
        "was the member 'over', and is now the member 'more'",
        "sops.examples:About.time_zone: is gone",
        "command verify --key: is gone",
        "route POST /console/presence/ (console:presence): is gone",
        "route POST /review/findings/<int:pk>/ (review:finding): is gone",
        "api GET /api/v1/incidents/{id}/accountability/ "
        "response 200 application/json body.silence.until: is gone",
        "api POST /api/v1/crews/{id}/heard/ request application/json body.heard: is newly required",
        "api POST /api/v1/incidents/{id}/notes/ request application/json body.corrects: is gone",
    } <= set(found)


@pytest.mark.parametrize(
    ("old", "new", "change"),
    [
        (lambda a, *, b: 0, lambda a, b=1, c=2, *more, d=3, **options: 0, None),
        (lambda a, /: 0, lambda b: 0, None),
        (lambda *, a, b: 0, lambda *, b, a: 0, None),
        (lambda a, b=1: 0, lambda a, c=1: 0, "no longer takes `b`"),
        (lambda a: 0, lambda b=1, a=1: 0, "no longer takes `a` in position 1"),
        (lambda a: 0, lambda *, a: 0, "no longer takes `a` in position 1"),
        (lambda a=1: 0, lambda a=1, /: 0, "no longer takes `a`"),
        (lambda a=1: 0, lambda a: 0, "`a` has lost its default"),
        (lambda a: 0, lambda a, *, b: 0, "the new parameter `b` has no default"),
        (lambda **options: 0, lambda a=1: 0, "no longer takes **options"),
        (lambda *more: 0, lambda a=1, *more: 0, "has a new parameter before *more"),
    ],
)
def test_a_signature_may_only_grow(old, new, change):
    found = signature_changes(facts_of(old)["parameters"], facts_of(new)["parameters"])
    assert list(found) == ([change] if change else [])
