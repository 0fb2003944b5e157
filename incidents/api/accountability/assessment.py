"""The assessment, as the API and the console are given it."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from incidents.accountability.assessment import Alert, Assessment, CrewStatus
from incidents.accountability.summary import Accountability
from sops.signals.spec import Purpose


def _sentences(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), help_text=help_text)


class CrewStatusSerializer(serializers.Serializer):
    crew = serializers.IntegerField()
    unit = serializers.IntegerField(allow_null=True, help_text="For a split crew, the unit that it came on.")
    name = serializers.CharField()
    state = serializers.CharField(help_text="As in an answer, or `not_called`.")
    safe = serializers.BooleanField(help_text="Counted whole in this PAR, and no open call may be for it.")
    in_doubt = serializers.BooleanField()
    reason = serializers.CharField(allow_blank=True)
    called = serializers.BooleanField(help_text="It is in the present PAR.")
    released = serializers.BooleanField()
    expected = serializers.IntegerField(allow_null=True)
    counted = serializers.IntegerField(allow_null=True)
    missing = _sentences("One for each person. An unknown name is empty.")
    heard_at = serializers.DateTimeField(allow_null=True)
    counted_at = serializers.DateTimeField(allow_null=True)
    last_entry = serializers.DictField(allow_null=True, help_text="What count/void/ would void: seq, words.")
    against_release = _sentences("Why releasing it needs an override.")


class AssessmentSerializer(serializers.Serializer):
    seq = serializers.IntegerField(help_text="Send it as `seen` with a count.")
    in_doubt = serializers.BooleanField()
    unaccounted = _sentences("Why re-entry, an all-clear, a resume signal or closing needs an override.")
    against_lifting_silence = _sentences("What the SOP still waits for.")
    crews = CrewStatusSerializer(
        many=True, help_text="Those on scene, and any released one that is in doubt."
    )
    people_counted = serializers.IntegerField()
    people_expected = serializers.IntegerField(help_text="Of the called crews whose head count is known.")
    all_counted_at = serializers.DateTimeField(allow_null=True, help_text="The last whole PAR's completion.")
    true_signals = _sentences("The purposes of the signals that would be true now.")
    standing_orders = serializers.ListField(child=serializers.IntegerField(), help_text="Still true.")
    all_clear = serializers.CharField(allow_null=True, help_text="After a MAYDAY: `held` or `due`.")
    held_signals = serializers.DictField(help_text="By a signal's key, why it is held back now.")
    gravest = serializers.DictField(
        allow_null=True, help_text="Of the standing evacuation: order, name, rank."
    )
    ceased = serializers.DictField(allow_null=True, help_text="The order to cease work: name, at.")
    alerts = serializers.ListField(
        child=serializers.DictField(),
        help_text="Hazard alerts: order, name, hazard, at, its `units`, and those `awaited`.",
    )


@extend_schema_field(AssessmentSerializer)
class AssessmentField(serializers.Field):
    """Made by hand, since every console is sent it after every change."""

    def to_representation(self, found: Accountability) -> dict[str, Any]:
        now = found.assessment
        gravest = found.gravest
        return {
            "seq": now.seq,
            "in_doubt": now.in_doubt,
            "unaccounted": now.unaccounted,
            "against_lifting_silence": now.against_lifting_silence,
            "crews": [_crew(crew, now) for crew in now.crews.values() if crew.in_doubt or not crew.released],
            "people_counted": now.people_counted,
            "people_expected": sum(crew.expected or 0 for crew in now.called),
            "all_counted_at": _time(now.all_counted_at),
            "true_signals": [purpose.value for purpose in Purpose if now.bears_out(purpose)],
            "standing_orders": found.standing_orders,
            "all_clear": ("held" if now.in_doubt else "due") if found.all_clear_owed else None,
            "held_signals": found.held,
            "gravest": gravest and {"order": gravest.pk, "name": gravest.name, "rank": gravest.rank},
            "ceased": now.ceased and {"name": now.ceased.name, "at": _time(now.ceased.at)},
            "alerts": [_alert(alert, now) for alert in now.alerts.values()],
        }


_time: Any = serializers.DateTimeField().to_representation


def _alert(alert: Alert, now: Assessment) -> dict[str, Any]:
    awaited = [crew.id for crew in now.yet_to_acknowledge(alert)]
    return {
        "order": alert.order,
        "name": alert.name,
        "hazard": alert.hazard,
        "at": _time(alert.at),
        "units": [crew.id for crew in now.crews.values() if not crew.released],
        "awaited": awaited,
    }


def _crew(crew: CrewStatus, now: Assessment) -> dict[str, Any]:
    return {
        "crew": crew.id,
        "unit": crew.unit,
        "name": crew.name,
        "state": crew.state,
        "safe": now.is_safe(crew),
        "in_doubt": crew.in_doubt,
        "reason": crew.reason,
        "called": crew.called,
        "released": crew.released,
        "expected": crew.expected,
        "counted": crew.count.people if crew.count else None,
        "missing": crew.missing,
        "heard_at": _time(crew.heard_at),
        "counted_at": _time(crew.count and crew.count.at),
        "last_entry": crew.last_entry and vars(crew.last_entry),
        "against_release": now.against_release(crew.id),
    }
