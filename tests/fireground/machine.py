"""What can happen on a fireground, each both in the world and through the API."""

import sys

from django.db import transaction
from hypothesis import strategies as st
from hypothesis.stateful import initialize, precondition, rule

from incidents import actions
from tests.fireground.desks import TALLY, Desks
from tests.fireground.screens import Screens
from tests.fireground.world import Call, Company, Rescue

ANY = st.integers(0, 11)
BY_COMMAND = {"ordered_by": "incident_commander"}
MISTAKE = {"reason": "Wrong button"}


def one_of(things, choice):
    return things[choice % len(things)]


def has(name):
    return precondition(lambda self: getattr(self.world, name))


class Fireground(Desks):
    @initialize(
        which=ANY,
        listed=st.sampled_from([2, 1, 3, 0]),
        stage=st.sampled_from(["all out", "at work", "evacuating"]),
    )
    def open(self, which, listed, stage):
        self.reports, self.mistakes, self.cleared = [], [], []
        self.home = one_of(self.county, which)
        units = self.home.units[:listed]
        incident = actions.open_incident(self.home.agency, "12 Alder St", actor=self.home.actor, units=units)
        for crew in incident.crews.all():
            self.world.arrive(crew.pk, crew.size, True, crew.unit_id)
        self.incident, self.here = incident, f"incidents/{incident.pk}/"
        self.screens = Screens(incident, self.home.desks[0] if self.over_http else None)
        if stage != "at work":
            self.evacuate()
        if stage == "all out":
            self.the_roll_is_called()

    def is_listed(self, company):
        return any(row["crew"] == company.id for row in self.screens.read_console()["assessment"]["crews"])

    # Who is on the incident.

    @rule(size=st.integers(1, 4), inside=st.booleans(), own=st.booleans())
    def a_unit_arrives_or_returns(self, size, inside, own):
        present = {company.unit for company in self.world.companies}
        present |= {left.unit for left in self.world.departed if self.is_listed(left)}
        unit = next((unit.pk for unit in self.home.units if own and unit.pk not in present), None)
        body = {
            "unit": unit,
            "name": f"Unit {next(self.keys)}",
            "size": size,
            "zone": "hot" if inside else "cold",
        }
        crew = self.post(f"{self.here}crews/", body)
        self.world.arrive(crew["id"], size, inside, unit)

    @has("companies")
    @rule(which=ANY)
    def a_unit_is_released(self, which):
        company = one_of(self.world.companies, which)
        if self.post(f"crews/{company.id}/release/", may_refuse=True):
            victims = [call.victim.name for call in self.world.calls if call.victim in company.people]
            self.deny([f"crew {company.id} was released"], self.world.doubts_of(company) + victims)
            self.world.companies.remove(company)
            self.world.departed[company] = self.world.now
            for member in company.people:
                member.inside = False

    @has("companies")
    @rule(which=ANY)
    def a_crew_goes_in(self, which):
        company = one_of(self.world.companies, which)
        self.post(f"crews/{company.id}/", {"zone": "hot"}, method="patch")
        for member in company.people:
            member.inside = True
        self.world.endanger(company.people if self.world.evacuated else ())

    @has("companies")
    @rule(which=ANY, to=ANY, split=st.booleans())
    def people_change_crews(self, which, to, split):
        source, target = one_of(self.world.companies, which), one_of(self.world.companies, to)
        if len(source.people) < 2:
            return
        mover = one_of(source.people, to)
        if split or target is source:
            target = Company(
                self.post(f"crews/{source.id}/split/", {"people": 1, "who": mover.name})["id"], []
            )
            self.world.companies.append(target)
        else:
            self.post(f"crews/{source.id}/move/", {"to": target.id, "who": mover.name})
        source.people.remove(mover)
        target.people.append(mover)
        self.world.endanger(source.people + target.people)

    # Orders.

    @rule()
    def evacuate(self):
        self.order = self.post(f"{self.here}orders/", {"signal": "evacuate", **BY_COMMAND})["id"]
        self.world.evacuate(self.world.now)

    @has("evacuated")
    @rule()
    def repeat_the_signal(self):
        self.post(f"orders/{self.order}/repeat/", BY_COMMAND)

    @rule(ago=st.integers(0, 60))
    def an_evacuation_by_voice_is_entered_late(self, ago):
        at = self.world.now - ago
        body = {"signal": "evacuate", "given": True, "at": self.time(at), **BY_COMMAND}
        self.order = self.post(f"{self.here}orders/", body)["id"]
        self.reports = []  # They were of crews who had not yet heard it.
        self.world.evacuate(at)

    @has("evacuated")
    @rule()
    def reentry_is_asked_for(self):
        if self.post(f"{self.here}reentry/", {"authorised_by": "incident_commander"}, may_refuse=True):
            self.deny(["re-entry needed no override"], self.world.doubts)
            self.world.evacuated = False

    @has("doubts")
    @rule()
    def closing_is_asked_for(self):
        if self.post(f"{self.here}close/", may_refuse=True):
            self.deny(["closing needed no override"], self.world.doubts)

    # Counts.

    @has("companies")
    @rule(which=ANY, everyone=st.booleans())
    def a_par_is_called(self, which, everyone):
        called = self.world.companies if everyone else [one_of(self.world.companies, which)]
        self.post(f"{self.here}pars/", {"again": True} if everyone else {"crews": [called[0].id]})
        self.world.endanger(member for company in called for member in company.people)

    def look(self, company, stragglers=0):
        self.wait(1)
        return self.world.look(company, stragglers)

    def enter(self, report, *, named=True, desk=0, wait=0, **more):
        """Bad news is never refused."""
        names = ", ".join(member.name for member in report.absent if named)
        body = {"counted": len(report.present), "missing": names, **more}
        bad_news = bool(names) or len(report.present) < len(report.company.people)
        if self.post(
            f"crews/{report.company.id}/count/", body, desk=desk, may_refuse=not bad_news, wait=wait
        ):
            self.world.enter(report)

    @has("companies")
    @rule(which=ANY, stragglers=st.sampled_from([0, 0, 1, 2]), named=st.booleans())
    def a_crew_is_counted(self, which, stragglers, named):
        self.enter(self.look(one_of(self.world.companies, which), stragglers), named=named)

    @has("companies")
    @rule()
    def the_roll_is_called(self):
        for company in [*self.world.companies, *filter(self.is_listed, self.world.departed)]:
            self.enter(self.look(company))

    @has("companies")
    @rule(which=ANY, stragglers=st.sampled_from([0, 0, 0, 1]), everyone=st.booleans())
    def counts_are_taken_and_not_yet_entered(self, which, stragglers, everyone):
        for company in self.world.companies if everyone else [one_of(self.world.companies, which)]:
            self.reports.append((self.look(company, stragglers), self.screens.console["assessment"]["seq"]))

    @precondition(lambda self: self.reports)
    @rule(from_paper=st.booleans())
    def old_counts_are_entered(self, from_paper):
        """From paper, with their times; or at a second desk, whose screen has not moved since."""
        for report, seen in self.reports:
            if report.company in self.world.companies:
                old = {"at": self.time(report.at)} if from_paper else {"seen": seen}
                self.enter(report, desk=1, wait=1, **old)
        self.reports = []

    @has("companies")
    @rule(which=ANY, from_paper=st.booleans())
    def a_crew_goes_in_while_its_count_is_on_the_way(self, which, from_paper):
        self.counts_are_taken_and_not_yet_entered(which, 0, everyone=False)
        self.a_crew_goes_in(which)
        self.old_counts_are_entered(from_paper)

    @has("companies")
    @rule(which=ANY)
    def two_desks_count_at_once(self, which):
        company = one_of(self.world.companies, which)
        whole = self.look(company)
        company.people[0].inside = True
        self.enter(self.look(company, 1))
        self.enter(whole, desk=1, wait=1)

    @has("companies")
    @rule(which=ANY)
    def a_head_count_is_lowered_to_fit_a_short_count(self, which):
        company = one_of(self.world.companies, which)
        company.people[0].inside = True
        self.enter(report := self.look(company, 1), named=False)
        self.post(
            f"crews/{company.id}/count/", {"counted": len(report.present), "expected": len(report.present)}
        )
        self.nothing_claims_more_than_the_entries_show()
        self.post(f"crews/{company.id}/", {"size": len(company.people)}, method="patch")

    # Calls and rescues.

    @has("companies")
    @rule(which=ANY, who=ANY, named=st.booleans(), kind=st.sampled_from(["mayday", "mayday", "pass_alarm"]))
    def someone_calls_for_help(self, which, who, named, kind):
        company = one_of(self.world.companies, which)
        victim = one_of(company.people, who)
        call = self.post(f"{self.here}emergencies/", {"kind": kind, "crew": company.id if named else None})
        self.world.call_for(Call(call["id"], victim, company if named else None))

    @has("calls")
    @rule(which=ANY, team=ANY)
    def a_team_goes_in(self, which, team):
        call, company = one_of(self.world.calls, which), one_of(self.world.companies, team)
        body = {"kind": "rescue_entry", "crew": company.id}
        if taken := self.post(f"emergencies/{call.id}/measures/", body, may_refuse=True):
            self.world.rescues.append(Rescue(taken["measures"][-1]["id"], list(company.people)))
            self.world.endanger(company.people)
            for member in company.people:
                member.inside = True

    @has("companies")
    @rule(which=ANY, team=ANY, named=st.booleans())
    def a_mayday_is_answered_by_a_team(self, which, team, named):
        self.someone_calls_for_help(which, which, named, "mayday")
        self.a_team_goes_in(len(self.world.calls) - 1, team)

    @has("rescues")
    @rule(which=ANY)
    def a_team_comes_out(self, which):
        rescue = one_of(self.world.rescues, which)
        self.post(f"measures/{rescue.id}/out/")
        self.world.rescues.remove(rescue)
        self.world.endanger(rescue.people)

    @has("calls")
    @rule(which=ANY)
    def a_call_is_cleared(self, which):
        call = one_of(self.world.calls, which)
        self.post(
            f"emergencies/{call.id}/clear/", {"found": call.victim.name, "confirmed_by": "Captain Sample"}
        )
        self.world.calls.remove(call)
        self.cleared.append(call)
        call.victim.trapped = call.victim.inside = any(
            other.victim is call.victim for other in self.world.calls
        )
        self.world.endanger([call.victim, *call.company.people] if call.company else ())

    @precondition(lambda self: self.cleared)
    @rule()
    def the_wrong_person_was_found(self):
        call = self.cleared.pop()
        if call.victim in self.world.people and (call.company is None or call.victim in call.company.people):
            self.post(f"emergencies/{call.id}/reopen/")
            self.world.call_for(call)

    # Mistakes.

    @rule(what=st.sampled_from(["order", "call", "unit"]), which=ANY)
    def something_is_entered_that_never_happened(self, what, which):
        crew = one_of([None, *(company.id for company in self.world.companies)], which)
        path, body, route = {
            "order": ("orders/", {"signal": "evacuate", **BY_COMMAND}, "orders"),
            "call": ("emergencies/", {"crew": crew}, "emergencies"),
            "unit": ("crews/", {"name": "Typo 99", "size": 2}, "crews"),
        }[what]
        self.mistakes.append(f"{route}/{self.post(self.here + path, body)['id']}/void/")

    @precondition(lambda self: self.mistakes)
    @rule(which=ANY)
    def a_mistake_is_voided(self, which):
        self.post(self.mistakes.pop(which % len(self.mistakes)), MISTAKE)

    @has("companies")
    @rule(which=ANY)
    def the_wrong_row_is_tapped_and_voided(self, which):
        company = one_of(self.world.companies, which)
        row = next(row for row in self.screens.console["assessment"]["crews"] if row["crew"] == company.id)
        if row["in_doubt"]:
            self.post(f"crews/{company.id}/count/", {"counted": len(company.people)})
            self.post(f"crews/{company.id}/count/void/", MISTAKE)

    @has("rescues")
    @rule(which=ANY)
    def a_team_is_tapped_out_too_soon(self, which):
        for undo in ("", "void/"):
            self.post(f"measures/{one_of(self.world.rescues, which).id}/out/{undo}")

    # The end.

    def teardown(self):
        with self.stack:
            try:
                if self.screens and not sys.exception():  # Neither failed, nor given up by Hypothesis.
                    self.stored_rows_equal_the_assessment()
                    self.everyone_is_counted_and_it_closes()
                    TALLY.update(firegrounds=1)
            finally:
                transaction.set_rollback(True)

    def everyone_is_counted_and_it_closes(self):
        for things, end in [
            (self.mistakes, self.a_mistake_is_voided),
            (self.world.calls, self.a_call_is_cleared),
            (self.world.rescues, self.a_team_comes_out),
        ]:
            while things:
                end(0)
        if not self.world.companies:
            self.a_unit_arrives_or_returns(1, False, False)
        self.wait(10)  # So that no count crosses another desk's.
        self.the_roll_is_called()
        self.nothing_claims_more_than_the_entries_show()
        self.post(f"{self.here}close/")
