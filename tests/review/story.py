"""An incident under an SOP that has every rule about people, and what the review says of it."""

import copy
from dataclasses import replace
from datetime import timedelta

from incidents.review import conformance
from incidents.review.dossier import open_dossier
from tests.accountability.support import Scene
from tests.review.support import rows, verdicts

SOP = """
format: 1
number: "1"
title: Alder evacuation
signals:
  - {key: evacuate, name: Evacuate, ordered_by: [any_member], command_confirms: true, horn: {blasts: [3]}}
  - {key: clear, name: Clear, purpose: mayday_cleared, ordered_by: [incident_commander], horn: {blasts: [1]}}
rules:
  radio_silence: {starts_on: [evacuation, mayday], until: par_complete}
  par: {triggers: [evacuation], order: hot_zone_first, interval_minutes: 20}
  mayday:
    when_missing: true
    risk_assessment: true
    backup_team: true
    clear_signal: clear
    pass_alarm_seconds: 15
    report_fields: [{key: name, label: Name}, {key: air, label: Air}]
    checklist: [{key: plan, label: Make a plan}]
  reentry: {authority: [incident_commander]}
  evacuation_checklist: [{key: one, label: One}, {key: two, label: Two}, {key: three, label: Three}]
"""
MET, DEVIATED, NONE = conformance.Verdict


class Story(Scene):
    def do(self, action, *args, **options):
        return action(*args or [self.incident], actor=self.actor, **options)

    def says(self, rule):
        (row,) = rows(self.incident, rule)
        return row.verdict, row.actual

    def verdicts(self, rule):
        return verdicts(self.incident, rule)

    def retold(self, rule, kind, change):
        """The verdicts had the events of this kind been otherwise, which the portal itself never allows."""
        record = open_dossier(self.incident).record
        events = [change(copy.deepcopy(event)) if event.kind == kind else event for event in record.events]
        retold = replace(record, events=[event for event in events if event])
        return [row.verdict for row in conformance.judge(retold) if row.rule == rule]


def later(seconds):
    return lambda event: replace(event, at=event.at + timedelta(seconds=seconds))
