"""The roll call of a hazard alert, and the end of an order to cease work."""

from datetime import datetime

from evacportal.agencies.access import Actor
from evacportal.common.errors import Conflict
from incidents import inputs, kinds
from incidents.access import OPERATORS, OPERATORS_AND_SAFETY, changing, require_on
from incidents.accountability import rollcall, standing
from incidents.accountability.assessment import Alert, Assessment
from incidents.accountability.reading import assessment_of
from incidents.actions.accountability.pars import require_for_unit, status_of
from incidents.models import Crew, Incident, Order
from incidents.orders.settling import accounting
from sops.signals.spec import Purpose


def record_receipt(
    order: Order, crew: Crew, *, actor: Actor, received: bool = True, at: datetime | None = None
) -> None:
    """The unit acknowledged this hazard alert. That accounts for nobody. False takes it back."""
    inputs.check_crew(order.incident, crew)
    require_for_unit(actor, crew)
    with changing(order.incident) as events:
        now = assessment_of(order.incident_id)
        alert = _standing_alert(order, now)
        status_of(crew, now)
        if received != (crew.pk in alert.received):
            when = inputs.moment(order.incident, at, not_before=alert.at)
            summary = (
                f"{crew} acknowledged {order}."
                if received
                else f"Correction: {crew} has not acknowledged {order}."
            )
            data: kinds.Receipt = {
                "order": order.pk,
                "crew": crew.pk,
                "name": str(crew),
                "received": received,
            }
            events.append(kinds.ALERT_RECEIVED.new(actor, summary, data, when))


def end_alert(order: Order, *, actor: Actor, reason: str) -> None:
    """The hazard is over, so units that arrive need no longer be told of it."""
    require_on(actor, order.incident, *OPERATORS_AND_SAFETY)
    reason = inputs.reason(reason, needed="Say why the hazard is over.")
    with accounting(order.incident) as events:
        now = assessment_of(order.incident_id)
        awaited = [crew.name for crew in now.yet_to_acknowledge(_standing_alert(order, now))]
        summary = f"{order} was ended: {reason}"
        if awaited:
            summary += f" Never acknowledged by: {rollcall.in_brief(awaited)}."
        events.append(
            kinds.ALERT_ENDED.new(actor, summary, {"order": order.pk, "reason": reason, "awaited": awaited})
        )


def _standing_alert(order: Order, now: Assessment) -> Alert:
    if order.pk not in now.alerts:
        raise Conflict(f"{order} is no hazard alert that stands.", code="no_alert")
    return now.alerts[order.pk]


def resume_work(
    incident: Incident, *, actor: Actor, override_reason: str = "", seen: int | None = None
) -> None:
    """Ends an order to cease work with no signal, for an SOP that has none to resume by."""
    require_on(actor, incident, *OPERATORS)
    reason = inputs.reason(override_reason, "override_reason")
    with accounting(incident) as events:
        now = assessment_of(incident.pk)
        if now.ceased is None:
            raise Conflict("No order to cease work stands.", code="not_ceased")
        standing.require_true(Purpose.RESUME, "", reason, now)
        standing.require_seen(incident.pk, seen)
        events.append(standing.work_resumed(now, actor, None, reason, None))
