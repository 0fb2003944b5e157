"""An incident's timelines and clips: made ahead where possible, and on the spot where not."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace

from django.conf import settings
from django.db import transaction

from evacportal.celery import wake
from evacportal.common import sql
from incidents.models import Clip, Incident, Order, Rendering
from sops.library.playbook import Offered, playbook_for, pronunciations_for, recordings_for
from sops.signals.rendering import Rendered, render
from sops.signals.spec import Purpose
from sops.signals.timeline import Facts, Timeline

# How long an order waits for speech that was not made ahead. After that the tones and horns go without it.
PATIENCE_SECONDS = 1.5


def rendered_for(incident: Incident, offered: Offered, facts: Facts) -> Rendered:
    """Its `clips` are those that are not stored yet: pass them to `keep`."""
    made = sql.select(
        Rendering, "incident_id = %s AND fingerprint = %s", incident.pk, _fingerprint(offered, facts)
    )
    if made:
        return Rendered(Timeline.from_json(made[0].plan), {})
    return _render(incident, offered, facts, PATIENCE_SECONDS)


def facts_for(incident: Incident, offered: Offered, hazard: str = "") -> Facts:
    """A call has a reason of its own or none: the incident's hazard is not why someone called."""
    is_call = offered.signal.purpose in (Purpose.MAYDAY, Purpose.URGENT)
    return replace(incident.facts, hazard=hazard if hazard or is_call else incident.hazard)


def keep(incident: Incident, clips: dict[str, bytes]) -> None:
    rows = [Clip(incident=incident, sha256=digest, wav=wav) for digest, wav in clips.items()]
    Clip.objects.bulk_create(rows, ignore_conflicts=True)


def clips_of(incident_id: int, digests: Iterable[str]) -> dict[str, bytes]:
    clips = sql.select(Clip, "incident_id = %s AND sha256 IN (%s)", incident_id, list(set(digests)))
    return {clip.sha256: bytes(clip.wav) for clip in clips}


def render_soon(incident: Incident) -> None:
    """After this transaction: the first signal at once, since it may be ordered next, and the rest slowly."""
    transaction.on_commit(lambda: render_ahead(incident, first_only=True), robust=True)
    wake("incidents.tasks.render_ahead", incident.pk)


def render_ahead(incident: Incident, *, first_only: bool = False) -> None:
    made = set(Rendering.objects.filter(incident=incident).values_list("fingerprint", flat=True))
    for offered in playbook_for(incident.department).signals[: 1 if first_only else None]:
        facts = facts_for(incident, offered)
        fingerprint = _fingerprint(offered, facts)
        if fingerprint in made:
            continue
        rendered = _render(incident, offered, facts, PATIENCE_SECONDS if first_only else None)
        if all(cue.clip for cue in rendered.timeline.radio):
            with transaction.atomic():
                keep(incident, rendered.clips)
                row = Rendering(incident=incident, fingerprint=fingerprint, plan=rendered.timeline.as_json())
                Rendering.objects.bulk_create([row], ignore_conflicts=True)


def discard_unused(incident: Incident) -> None:
    used = {cue.clip for order in Order.objects.filter(incident=incident) for cue in order.timeline.radio}
    Rendering.objects.filter(incident=incident).delete()
    Clip.objects.filter(incident=incident).exclude(sha256__in=used).delete()


def _render(incident: Incident, offered: Offered, facts: Facts, patience: float | None) -> Rendered:
    return render(
        offered.spec,
        offered.signal,
        facts,
        pronunciations=pronunciations_for(incident.department),
        recordings=recordings_for(offered.spec),
        voice=settings.VOICE,
        patience=patience,
    )


def _fingerprint(offered: Offered, facts: Facts) -> str:
    return hashlib.sha256(repr((offered.content_hash, offered.signal.key, facts)).encode()).hexdigest()
