"""Faults to plant in the product, each of which the firegrounds must catch."""

from unittest import mock

from incidents.accountability import assessing
from incidents.accountability.reading import RecordedEvent
from incidents.actions.accountability import pars

READS = dict(assessing._READS)


def _reading(**changes):
    return mock.patch.dict(assessing._READS, {kind.replace("_", "."): read for kind, read in changes.items()})


def _without(fact, key):
    return RecordedEvent(fact.seq, fact.at, fact.kind, fact.actor, {**fact.data, key: None})


def _arrival_is_not_called(reader, fact):
    READS["crew.joined"](reader, fact)
    reader.now.crews[fact.data["crew"]].doubt = None


def _head_count_finds_the_missing(reader, fact):
    READS["crew.updated"](reader, fact)
    if "size" in fact.data["before"]:
        crew = reader.now.crews[fact.data["crew"]]
        crew.missing, crew.owed = [], 0


def _blind_to_the_screen(crew, now, meant, seen, check=pars._require_current):
    check(crew, now, meant, None)


FAULTS = {
    "a late arrival is not called": lambda: _reading(crew_joined=_arrival_is_not_called),
    "a MAYDAY leaves its crew counted": lambda: _reading(
        mayday_declared=lambda reader, fact: READS[fact.kind](reader, _without(fact, "crew"))
    ),
    "a rescue team keeps its count": lambda: _reading(rescue_entered=lambda reader, fact: None),
    "a lower head count finds the missing": lambda: _reading(crew_updated=_head_count_finds_the_missing),
    "a count from paper ends a later doubt": lambda: _reading(
        par_counted=lambda reader, fact: READS[fact.kind](reader, _without(fact, "late"))
    ),
    "a tap on a stale screen is taken": lambda: mock.patch.object(
        pars, "_require_current", _blind_to_the_screen
    ),
}
