"""Keeping each closed incident's figures, and each month's tally of them, up to date."""

import logging
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
from datetime import date
from itertools import groupby

from django.db import transaction
from django.db.models import F, Q

from evacportal.audit import trail
from incidents import kinds
from incidents.models import Incident
from incidents.review.conformance import Verdict
from incidents.review.dossier import Dossier, open_dossier
from incidents.review.models import Figures, Tally
from incidents.review.replay import episodes

logger = logging.getLogger(__name__)

# The intervals that are tallied, and the upper edge in seconds of each band but the last.
BANDS = {
    "first_signal": (0.25, 0.5, 1, 2, 5, 15),
    "par": (60, 120, 180, 300, 600, 1200),
    "mayday_acknowledged": (5, 10, 20, 30, 60, 120),
}
SUMMED = ("evacuations", "maydays", "met", "deviated", "no_evidence")


def refresh(incident: Incident) -> None:
    """Only the difference is tallied, so the write lock is held no longer in a busy month."""
    figures = _figures_of(open_dossier(incident))
    with transaction.atomic():
        trail.lock(trail.agency_chain_id(incident.department_id))  # Two of a month must not tally at once.
        before = Figures.objects.filter(pk=incident.pk).first()
        if before and before.through_seq > figures.through_seq:
            return
        if before:
            _add_to_its_month(before, -1)
        _add_to_its_month(figures, +1)
        figures.save()


def refresh_stale(most: int = 100) -> None:
    """Catches a lost message, and whatever was added to a trail after its closing."""
    stale = Q(figures=None) | Q(figures__through_seq__lt=F("chain__head_seq"))
    closed = Incident.objects.filter(stale, closed_at__isnull=False).select_related("department")
    for incident in closed.order_by("-pk")[:most]:
        try:
            refresh(incident)
        except Exception:
            logger.exception("The figures of incident %s could not be drawn up.", incident.pk)


@transaction.atomic
def rebuild_tallies() -> None:
    """After figures have been written in bulk."""
    Tally.objects.all().delete()
    figures = Figures.objects.order_by("department_id", "month", "drill").iterator()
    Tally.objects.bulk_create(
        Tally(department_id=department, month=month, drill=drill, counts=tally(rows))
        for (department, month, drill), rows in groupby(
            figures, lambda row: (row.department_id, row.month, row.drill)
        )
    )


def tally(rows: Iterable[Figures]) -> dict[str, float]:
    """Flat, and all of it can be added up, so that any months and departments can be combined."""
    counts: Counter[str] = Counter()
    for row in rows:
        counts.update({"incidents": 1, **{name: getattr(row, name) for name in SUMMED}})
        counts.update(f"rule:{rule}" for rule in row.deviations)
        for key, edges in BANDS.items():
            for seconds in row.seconds.get(key, ()):
                counts.update(
                    {f"{key}:count": 1, f"{key}:sum": seconds, f"{key}:{bisect_left(edges, seconds)}": 1}
                )
    return {key: round(value, 3) for key, value in counts.items() if value}


def month_of(incident: Incident) -> date:
    return incident.opened_at.astimezone(incident.department.zone).date().replace(day=1)


def _add_to_its_month(figures: Figures, sign: int) -> None:
    key = {"department_id": figures.department_id, "month": figures.month, "drill": figures.drill}
    month = Tally.objects.filter(**key).first() or Tally(**key, counts={})
    counts = dict(month.counts)
    for name, value in tally([figures]).items():
        counts[name] = round(counts.get(name, 0) + sign * value, 3)
    month.counts = {name: value for name, value in counts.items() if value > 0}
    if "incidents" in month.counts:
        month.save()
    elif month.pk:
        month.delete()


def _figures_of(dossier: Dossier) -> Figures:
    incident = dossier.incident
    measured = [one for one in dossier.intervals if one.seconds is not None]
    return Figures(
        incident=incident,
        department_id=incident.department_id,
        month=month_of(incident),
        drill=incident.is_drill,
        through_seq=dossier.chain.head_seq,
        evacuations=len(episodes.evacuations(dossier.record)),
        maydays=len(dossier.record.of(kinds.MAYDAY.declared)),
        seconds={key: [round(one.seconds or 0, 3) for one in measured if one.key == key] for key in BANDS},
        deviations=sorted({row.rule for row in dossier.rows if row.verdict == Verdict.DEVIATED}),
        **dossier.counts,
    )
