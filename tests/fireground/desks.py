"""Two desks on one incident, and the check of every screen that follows each step."""

import itertools
from collections import Counter
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import time_machine
from django.db import transaction
from django.utils import timezone
from hypothesis.stateful import RuleBasedStateMachine, invariant
from rest_framework.test import APIClient

from evacportal.agencies.access import SYSTEM, Actor
from evacportal.agencies.models import Role
from incidents.accountability import rollcall
from incidents.accountability.reading import assessment_of
from incidents.cad.webhooks.actions import create_webhook
from incidents.cad.webhooks.content import EVENTS
from sops import examples
from tests.factories import DepartmentFactory, UnitFactory, person
from tests.fireground.world import World
from tests.sops.support import announcing, put_in_force

STEP_SECONDS = 8
TALLY = Counter()


class FalseSafe(AssertionError):
    pass


def departments():
    """One for each example SOP, with two desks and a CAD that is sent every event. Nothing is delivered."""
    made = []
    for slug in examples.SLUGS:
        department = DepartmentFactory()
        put_in_force(department, announcing() if slug == "gloucester" else slug)
        create_webhook(department, name="CAD", url="http://127.0.0.1:9/", events=list(EVENTS), actor=SYSTEM)
        users = [person(f"Desk{desk} {slug}", department, Role.DISPATCHER) for desk in (1, 2)]
        desks = [APIClient() for _ in users]
        for desk, user in zip(desks, users, strict=True):
            desk.force_authenticate(user)
        units = [UnitFactory(department=department, crew_size=size) for size in (4, 3, 2)]
        made.append(
            SimpleNamespace(agency=department, desks=desks, units=units, actor=Actor.person(users[0]))
        )
    return made


class Desks(RuleBasedStateMachine):
    """Each fireground runs in a transaction that is rolled back."""

    def __init__(self, county, *, over_http):
        super().__init__()
        self.county, self.over_http, self.keys = county, over_http, itertools.count()
        self.stack, self.screens = ExitStack(), None
        self.stack.enter_context(transaction.atomic())
        self.clock = self.stack.enter_context(
            time_machine.travel(timezone.now() + timedelta(hours=1), tick=False)
        )
        self.world = World(timezone.now().timestamp())

    def post(self, path, body=None, *, desk=0, method="post", may_refuse=False, wait=STEP_SECONDS):
        """The answer, or None for a 409 that `may_refuse` allows."""
        self.wait(wait)
        headers = {"Idempotency-Key": str(next(self.keys))}
        response = getattr(self.home.desks[desk], method)(f"/api/v1/{path}", body or {}, headers=headers)
        if may_refuse and response.status_code == 409:
            return None
        if response.status_code >= 300:
            raise AssertionError(f"{path} {body}: {response.status_code} {response.data}")
        return response.data

    def wait(self, seconds):
        self.clock.shift(seconds)
        self.world.now += seconds

    def time(self, at):
        return datetime.fromtimestamp(at, UTC).isoformat()

    def deny(self, claims, doubts):
        if claims and doubts:
            raise FalseSafe(f"{claims}, though {doubts}")

    @invariant()
    def nothing_claims_more_than_the_entries_show(self):
        whole, crews = self.screens.claims()
        self.deny(whole, self.world.doubts)
        for company in self.world.companies:
            self.deny(
                [f"crew {company.id} reads safe"] * (company.id in crews), self.world.doubts_of(company)
            )
        TALLY.update(steps=1, safe=bool(whole), doubt=bool(self.world.doubts))

    def stored_rows_equal_the_assessment(self):
        now = assessment_of(self.incident.pk)
        par = self.incident.pars.exclude(state="voided").last()
        assert (par and (par.pk, par.state)) == (now.par and (now.par.id, now.par_state))
        if par:
            stored = list(par.answers.all())
            answers, changed = rollcall.rows_for(par, stored, now)
            assert (changed, len(answers)) == ([], len(stored))
