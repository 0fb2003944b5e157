"""One incident's conformance, trail and audio."""

from collections.abc import Iterator
from datetime import datetime
from functools import reduce
from itertools import groupby
from operator import or_
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from evacportal.agencies.access import user_of
from evacportal.audit import keys, patrol
from evacportal.audit.models import Chain, Event
from evacportal.audit.reading import politely
from evacportal.audit.signing import fingerprint
from incidents import kinds
from incidents.accountability.facts import voided_by
from incidents.models import Incident
from incidents.orders.audio import clips_of
from incidents.review import access
from incidents.review.conformance import Row, Verdict
from incidents.review.dossier import Dossier, happening, open_dossier, pinned_versions
from incidents.review.forms import TOPICS, MomentForm, TrailForm
from incidents.review.media import chart, playback
from incidents.review.replay import board, seqs
from incidents.review.replay.performances import OrderRecord

SECTIONS_PER_PAGE = 12
EVENTS_PER_PAGE = 100


def show(
    request: HttpRequest, incident: Incident, tab: str, context: dict[str, Any], status: int = 200
) -> HttpResponse:
    frame = {
        "incident": incident,
        "tab": tab,
        "reviewer": user_of(request).holds(incident.department_id, *access.REVIEWERS),
        "signed": incident.conclusions.first(),
    }
    with timezone.override(incident.department.zone):
        return render(request, f"review/{tab}.html", frame | context, status=status)


@login_required
@require_safe
def conformance_page(request: HttpRequest, pk: int) -> HttpResponse:
    incident = access.incident_for(user_of(request), pk)
    dossier = open_dossier(incident)
    verdict = request.GET.get("verdict", "")
    if dossier.broken:
        patrol.alarm(dossier.broken)
    verdict = verdict if verdict in list(Verdict) else ""
    rows = [row for row in dossier.rows if row.verdict == verdict or not verdict]
    sections = [(title, list(group)) for title, group in groupby(rows, lambda row: row.section)]
    page = Paginator(sections, SECTIONS_PER_PAGE, orphans=4).get_page(request.GET.get("page"))
    context = {
        "dossier": dossier,
        "versions": pinned_versions(incident),
        "verdict": verdict,
        "verdicts": [(one, dossier.counts[one]) for one in Verdict],
        "page": page,
        "sections": list(politely(_sections(dossier, list(page)))),
        "fingerprint": fingerprint(keys.current().public),
    }
    return show(request, incident, "conformance", context)


def _sections(dossier: Dossier, sections: list[tuple[str, list[Row]]]) -> Iterator[dict[str, Any]]:
    orders = {order.title: order for order in dossier.orders}
    for title, rows in sections:
        section = {"title": title, "rows": [(row, seqs.spell(row.events)) for row in rows]}
        yield section | (_order(orders[title]) if title in orders else {})


def _order(order: OrderRecord) -> dict[str, Any]:
    return {
        "placed": order.placed,
        "chart": chart.svg(order),
        "heard_on": [lane for lane in order.radios if playback.has_sound(lane)],
        "clips": list({cue.clip: cue for cue in order.timeline.radio if cue.clip}.values()),
    }


@login_required
@require_safe
def trail_page(request: HttpRequest, pk: int) -> HttpResponse:
    incident = access.incident_for(user_of(request), pk)
    events = Event.objects.filter(chain=incident.chain_id)
    filters = TrailForm(request.GET)
    moment = MomentForm(request.GET)
    with timezone.override(incident.department.zone):
        moment.is_valid()
    filters.is_valid()
    wanted = filters.cleaned_data
    shown = events
    if wanted.get("topic"):
        shown = shown.filter(reduce(or_, (Q(kind__startswith=start) for start in TOPICS[wanted["topic"]])))
    words = wanted.get("q")
    if words:
        shown = shown.filter(Q(summary__icontains=words) | Q(actor__icontains=words) | Q(kind=words))
    if wanted.get("events"):
        shown = shown.filter(seq__in=wanted["events"])
    page = Paginator(shown, EVENTS_PER_PAGE).get_page(request.GET.get("page"))
    corrections = [
        event.readable_data | {"seq": event.seq} for event in events.filter(kind=kinds.ENTRY_CORRECTED)
    ]
    corrected = {correction.get("corrects"): correction["seq"] for correction in corrections}
    voided = voided_by(map(happening, events.filter(Q(kind__endswith=".voided") | Q(kind=kinds.PAR_REVISED))))
    context = {
        "filters": filters,
        "moment": moment,
        "page": page,
        "events": [(happening(event), corrected.get(event.seq), voided.get(event.seq)) for event in page],
        **_board(incident, moment.cleaned_data.get("at"), moment.cleaned_data.get("after")),
    }
    return show(request, incident, "trail", context)


def _board(incident: Incident, at: datetime | None, after: int | None) -> dict[str, Any]:
    """At a time, from all that is now known of it; or after an event, as the console then showed it."""
    head = Chain.objects.values_list("head_seq", flat=True).get(pk=incident.chain_id)
    after = head if at or not after else min(after, head)
    events = Event.objects.filter(chain=incident.chain_id, seq__lte=after)
    last = events.last()
    telling = events.exclude(kind__startswith="step.").iterator(chunk_size=100)
    # People give a moment to the second, and mean the whole of it.
    through = at.replace(microsecond=999_999) if at else None
    try:
        stood = board.replay(map(happening, politely(telling)), through)
    except (KeyError, TypeError):  # Only a trail that was tampered with, as its check will say.
        stood = None
    return {"board": stood, "at": at or (last and last.at), "after": None if at else after, "head": head}


@login_required
@require_safe
def clip(request: HttpRequest, pk: int, sha256: str) -> HttpResponse:
    incident = access.incident_for(user_of(request), pk)
    return _wav(clips_of(incident.pk, [sha256]).get(sha256))


@login_required
@require_safe
def as_sent(request: HttpRequest, pk: int, output: int) -> HttpResponse:
    return _wav(playback.as_sent(access.incident_for(user_of(request), pk), output))


def _wav(content: bytes | None) -> HttpResponse:
    if content is None:
        raise Http404
    return HttpResponse(content, "audio/wav")
