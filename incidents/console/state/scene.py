"""What is on an incident, and what its SOP offers."""

from collections.abc import Collection
from dataclasses import asdict
from functools import cache
from typing import Any

from django.db.models import Prefetch

from evacportal.agencies.models import Department
from incidents.actions.accountability.evacuations import reentry_authority
from incidents.cad.summary import cad_summary
from incidents.models import Crew, Incident
from incidents.orders.audio import facts_for
from sops.library import comparison
from sops.library.playbook import Offered, Playbook, playbook_for
from sops.signals import describe
from sops.signals.compiler import DRILL_CLOSING, DRILL_OPENING
from sops.signals.spec import PLACEHOLDERS, Authority, MaydayRule, ParRule, PriorityWords, Rules, TimeLimits
from sops.signals.timeline import Facts
from sops.signals.wording import asked_for, fill


def read(ids: Collection[int]) -> dict[int, dict[str, Any]]:
    on_scene = Prefetch("crews", Crew.objects.filter(released_at=None))
    incidents = Incident.objects.filter(pk__in=ids).select_related("department")
    playbook = cache(playbook_for)
    found = {}
    for incident in incidents.prefetch_related(on_scene, "channels", "divisions", "guests__department"):
        own = playbook(incident.department)
        guests = [guest.department for guest in incident.guests.all()]
        found[incident.pk] = {
            **{name: getattr(incident, name) for name in (*PLACEHOLDERS, "commander", "drill")},
            "opened_at": incident.opened_at,
            "closed_at": incident.closed_at,
            "department": department(incident.department),
            "guests": [department(guest) for guest in guests],
            "conflicts": _conflicts({one: playbook(one) for one in (incident.department, *guests)}),
            "crews": [{**crew.as_data(), "label": str(crew)} for crew in incident.crews.all()],
            "divisions": [division.as_data() for division in incident.divisions.all()],
            "channels": [
                {"id": used.pk, "channel": used.channel_id, "name": used.name, "primary": used.primary}
                for used in incident.channels.all()
            ],
            "signals": [
                {**_signal(offered, facts_for(incident, offered)), "button": own.button_of(offered)}
                for offered in own.signals
            ],
            "cad": (cad := cad_summary(incident)) and asdict(cad),
            "rules": _rules(own.rules),
        }
    return found


def department(agency: Department) -> dict[str, Any]:
    return {"id": agency.pk, "slug": agency.slug, "name": agency.name, "time_zone": agency.time_zone}


def _conflicts(playbooks: dict[Department, Playbook]) -> list[str]:
    if len(playbooks) < 2:
        return []
    signals = {
        agency.name: [(offered.spec, offered.signal) for offered in playbook.signals]
        for agency, playbook in playbooks.items()
    }
    return [conflict.message for conflict in comparison.conflicts(signals)]


def _signal(offered: Offered, facts: Facts) -> dict[str, Any]:
    """With its whole script, which the page keeps for when the server is out of reach."""
    signal = offered.signal
    radio = offered.signal.radio
    script: list[dict[str, Any]] = [
        {"say": fill(step.say, facts), "times": step.times}
        if step.say
        else {"tone": describe.capital(describe.step(offered.spec, step)), "step": index}
        for index, step in enumerate(radio.steps if radio else ())
    ]
    if facts.drill:
        script = [{"say": DRILL_OPENING}, *script, {"say": DRILL_CLOSING}]
    again = radio and radio.plays > 1 and f"Give it {describe.times(radio.plays)}, {radio.pause:g} s apart."
    accepted = [authority for authority in Authority if authority.within(signal.ordered_by)]
    return {
        "key": signal.key,
        "name": signal.name,
        "purpose": signal.purpose,
        "rank": signal.level.rank,
        "sounds": bool(signal.radio or signal.horn),
        "asks": asked_for(signal),
        "version": offered.label,
        "ordered_by": list(dict.fromkeys([*signal.ordered_by, *accepted])),
        "prompt": signal.prompt and fill(signal.prompt, facts),
        "script": script,
        "again": again or "",
        "horn": describe.horn(signal) if signal.horn else "",
        "pattern": describe.pattern(signal.horn) if signal.horn else "",
        "instrument": signal.horn.instrument if signal.horn else "",
        "assumed": bool(signal.assumed),
    }


def _rules(rules: Rules) -> dict[str, Any]:
    par = rules.par or ParRule(())
    mayday = rules.mayday or MaydayRule()
    allowed = reentry_authority(rules)
    return {
        "par": {"instruction": par.instruction, "minutes": par.interval_minutes, "in_cad": par.note_in_cad},
        "mayday": {
            "instruction": mayday.instruction,
            "team": mayday.team_name,
            "risk_assessment": mayday.risk_assessment,
            "backup_team": mayday.backup_team,
            "all_clear": mayday.clear_signal,
            "pass_alarm_seconds": mayday.pass_alarm_seconds,
        },
        "words": vars(rules.priority_words or PriorityWords()),
        "limits": vars(rules.time_limits or TimeLimits()),
        "reentry": {
            "instruction": rules.reentry.instruction if rules.reentry else "",
            "authority": [authority for authority in Authority if authority.within(allowed)],
        },
    }
