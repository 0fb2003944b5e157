"""Accountability as others read it."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Max, Prefetch, QuerySet

from evacportal.prepared import attach, prepared
from incidents.accountability import standing
from incidents.accountability.models import Answer, Emergency, Evacuation, Measure, Par, Silence
from incidents.models import Incident


@dataclass
class Accountability:
    """One incident's latest PAR and evacuation, all its emergencies, and any radio silence that stands."""

    par: Par | None = None
    evacuation: Evacuation | None = None
    silence: Silence | None = None
    emergencies: list[Emergency] = field(default_factory=list)

    def calls(self, *kinds: str) -> list[Emergency]:
        """Those of these kinds that are not cleared."""
        return [one for one in self.emergencies if one.kind in kinds and not one.cleared_at]

    @property
    def silence_may_end(self) -> bool:
        calls = bool(self.calls(Emergency.Kind.MAYDAY, Emergency.Kind.URGENT))
        return self.silence is not None and standing.silence_may_end(self.silence, self.par, calls)


def with_answers(pars: QuerySet[Par]) -> QuerySet[Par]:
    return pars.prefetch_related(Prefetch("answers", Answer.objects.select_related("crew")))


def with_measures(emergencies: QuerySet[Emergency]) -> QuerySet[Emergency]:
    measures = Prefetch("measures", Measure.objects.select_related("crew"))
    return emergencies.select_related("crew").prefetch_related(measures)


def accountability_of(incident_ids: Collection[int]) -> dict[int, Accountability]:
    """The same few queries however many incidents are asked for."""
    found, ids = {incident: Accountability() for incident in incident_ids}, list(incident_ids)
    pars, emergencies = _pars(ids), _emergencies(ids)
    _attach(pars, "answers", "par", _answers([par.pk for par in pars]))
    _attach(emergencies, "measures", "emergency", _measures([call.pk for call in emergencies]))
    for par in pars:
        found[par.incident_id].par = par
    for evacuation in _evacuations(ids):
        found[evacuation.incident_id].evacuation = evacuation
    for silence in _silences(ids):
        found[silence.incident_id].silence = silence
    for emergency in emergencies:
        found[emergency.incident_id].emergencies.append(emergency)
    return found


def _attach(owners: list[Any], name: str, link: str, rows: list[Any]) -> None:
    owned = defaultdict(list)
    for row in rows:
        owned[getattr(row, f"{link}_id")].append(row)
    for owner in owners:
        attach(owner, name, owned[owner.pk])
        for row in owned[owner.pk]:
            setattr(row, link, owner)


@prepared
def _pars(incidents: list[int]) -> QuerySet[Par]:
    return _latest_pars(incidents)


@prepared
def _answers(pars: list[int]) -> QuerySet[Answer]:
    return Answer.objects.filter(par__in=pars).select_related("crew")


@prepared
def _evacuations(incidents: list[int]) -> QuerySet[Evacuation]:
    return Evacuation.objects.filter(incident__in=incidents)


@prepared
def _silences(incidents: list[int]) -> QuerySet[Silence]:
    return Silence.objects.filter(incident__in=incidents, ended_at=None)


@prepared
def _emergencies(incidents: list[int]) -> QuerySet[Emergency]:
    return Emergency.objects.filter(incident__in=incidents).select_related("crew")


@prepared
def _measures(emergencies: list[int]) -> QuerySet[Measure]:
    return Measure.objects.filter(emergency__in=emergencies).select_related("crew")


def _latest_pars(incidents: Collection[Any]) -> QuerySet[Par]:
    latest = Par.objects.filter(incident__in=incidents).order_by().values("incident").annotate(last=Max("pk"))
    return Par.objects.filter(pk__in=latest.values("last"))


def par_summaries(incidents: list[Incident]) -> dict[int, dict[str, Any]]:
    """By incident id, for those that have had a PAR."""
    pars = list(_latest_pars(incidents))
    found: dict[int, dict[str, Any]] = {
        par.pk: {"id": par.pk, "state": par.state, "outstanding": [], "outstanding_crews": []} for par in pars
    }
    answers = Answer.objects.filter(par__in=pars).exclude(state=Answer.State.ACCOUNTED)
    for par_id, crew, unit in answers.values_list("par", "crew", "crew__unit"):
        found[par_id]["outstanding_crews"].append(crew)
        if unit:
            found[par_id]["outstanding"].append(unit)
    return {par.incident_id: found[par.pk] for par in pars}
