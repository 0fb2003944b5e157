"""The standing cast, and what the tests need of the machine."""

import os
import shutil
from functools import cached_property

import pytest
from django.db import connection
from hypothesis import HealthCheck, settings
from rest_framework.test import APIClient

from evacportal.agencies.models import Role
from tests.factories import CommissionFactory, DepartmentFactory, person

pytest.register_assert_rewrite("tests.faults.scenarios", "tests.rig")
pytest_plugins = ["tests.browser", "tests.audit.guards_off", "tests.audit.declared"]

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def _in_department(name, role):
    return cached_property(lambda cast: person(name, cast.department, role))


class Cast:
    """Each is made when first named. Whatever belongs to the department has "Alder" in its name."""

    commission = cached_property(lambda cast: CommissionFactory(name="Tinder County Fire Commission"))
    department = cached_property(
        lambda cast: DepartmentFactory(name="Alder Fire", slug="alder", commission=cast.commission)
    )
    neighbour = cached_property(
        lambda cast: DepartmentFactory(name="Birch Fire", slug="birch", commission=cast.commission)
    )
    elsewhere = cached_property(lambda cast: DepartmentFactory(name="Zephyr Fire", slug="zephyr"))

    author = _in_department("Ada Alder-Author", Role.ADMINISTRATOR)
    approver = _in_department("Abe Alder-Approver", Role.APPROVER)
    dispatcher = _in_department("Dee Alder-Dispatcher", Role.DISPATCHER)
    commander = _in_department("Cal Alder-Commander", Role.COMMANDER)
    safety_officer = _in_department("Sam Alder-Safety", Role.SAFETY_OFFICER)
    member = _in_department("Mo Alder-Member", Role.MEMBER)
    commission_author = cached_property(
        lambda cast: person("Cora County", cast.commission, Role.ADMINISTRATOR)
    )
    outsider = cached_property(lambda cast: person("Otto Outsider", cast.elsewhere.commission, *Role))


@pytest.fixture
def cast(db):
    return Cast()


@pytest.fixture
def client_of():
    """`client_of(cast.dispatcher)` is signed in, for pages and for the API."""

    def sign_in(user):
        client = APIClient()
        client.force_login(user)
        return client

    return sign_in


def pytest_addoption(parser):
    parser.addoption(
        "--database-only", action="store_true", help="only the tests that use a database, and no browser"
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    others = {item for item in items if _is_for_another_database(item)}
    if config.getoption("--database-only"):
        others |= {item for item in items if not _uses_a_database(item) or "chromium" in item.fixturenames}
    config.hook.pytest_deselected(items=list(others))
    items[:] = [item for item in items if item not in others]
    # These mostly wait. As groups they start first, and each group sets up its installation once.
    faults = [item for item in items if "rig" in item.fixturenames and item.path.parent.name == "faults"]
    for number, item in enumerate(faults):
        group = "outage" if "two_minutes" in item.name or "sharing" in item.path.name else number % 3
        item.add_marker(pytest.mark.xdist_group(f"faults-{group}"))


def _is_for_another_database(item):
    return any(connection.vendor not in mark.args for mark in item.iter_markers("only_on"))


def _uses_a_database(item):
    asked = {"db", "transactional_db", "rig", "new_site", "installed", "stored"}.intersection(
        item.fixturenames
    )
    return bool(asked or item.get_closest_marker("django_db") or "DATABASE_URL" in item.path.read_text())


def pytest_runtest_setup(item):
    needed = [program for mark in item.iter_markers("needs") for program in mark.args]
    if "chromium" in item.fixturenames:
        needed.append("chromium")
    for program in needed:
        if not shutil.which(program):
            if os.environ.get("EVACPORTAL_TEST_EVERYTHING"):
                pytest.fail(f"{program} is not installed, and this run may leave nothing out.")
            pytest.skip(f"needs {program}")


def pytest_terminal_summary(terminalreporter):
    reasons = [
        report.longrepr[2].removeprefix("Skipped: ") for report in terminalreporter.stats.get("skipped", [])
    ]
    for reason in sorted(set(reasons)):
        terminalreporter.write_line(f"Left out on this machine: {reasons.count(reason)} tests ({reason}).")
