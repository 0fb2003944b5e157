"""How an order ends in the database. Callers hold the incident's lock."""

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from evacportal.agencies.access import ENGINE
from evacportal.audit import trail
from evacportal.audit.alarms import raise_alarm
from evacportal.audit.trail import NewEvent
from incidents import kinds
from incidents.models import Order, Output, Step
from incidents.orders import holding, scheduling, steps


def finish(order: Order, state: Order.State) -> list[NewEvent]:
    _close(order, state)
    summary = f"{order} was stopped." if state == Order.State.STOPPED else _outcome(order)
    return [kinds.ORDER_FINISHED.new(ENGINE, summary, {"order": order.pk, "state": state.value})]


def _outcome(order: Order) -> str:
    """ "Done" means only that the order's time is over. This says what became of its outputs."""
    latest = Step.objects.filter(output__order=order, interrupted=False).exclude(status=Step.Status.MANUAL)
    by_step = {
        (output, index): status for output, index, status in latest.values_list("output", "index", "status")
    }
    faulty = {output for (output, _), status in by_step.items() if status in Step.NEEDS_A_PERSON}
    cut = {output for (output, _), status in by_step.items() if status == Step.Status.STOPPED} - faulty
    counts = {
        "sent": len({output for output, _ in by_step} - faulty - cut),
        "failed or in doubt": len(faulty),
        "stopped or cut": len(cut),
        "left to a person": order.outputs.filter(state=Output.State.MANUAL).count(),
    }
    told = ", ".join(f"{count} {what}" for what, count in counts.items() if count)
    return f"{order} has ended. Outputs: {told or 'none'}."


def miss(order: Order, alive: float, why: str, *, whole: bool = False) -> list[NewEvent]:
    """Close an order that will never be finished, saying of each step only what is known.

    With `whole`, nobody was prompted in time either.
    """
    recorded = recorded_steps(order)
    now = timezone.now()
    found = []
    for output in order.outputs.exclude(state__in=[Output.State.MANUAL, Output.State.RELEASED]):
        left = [slot for slot in planned_for(order, output) if slot.index not in recorded.get(output.pk, ())]
        doubtful = [slot for slot in left if slot.start <= alive and output.shift is not None]
        for status, part, detail in (
            (Step.Status.UNKNOWN, doubtful, "Its worker stopped before recording it."),
            (Step.Status.MISSED, left[len(doubtful) :], why),
        ):
            if part:
                step = Step(output=output, index=part[0].index, through=part[-1].index, status=status)
                step.at = now
                step.offset = part[0].start
                step.detail = detail
                found.append(step)
    if not (found or whole):  # Every device had done its part, or there was none to drive.
        return finish(order, Order.State.DONE)
    events = steps.save(order, found)
    _close(order, Order.State.MISSED)
    message = f"{order} at {order.incident} was not completed. {why} If it still stands, give it by voice."
    raise_alarm(order.incident.department_id, f"order-missed:{order.pk}", message)
    return [*events, kinds.ORDER_MISSED.new(ENGINE, message, {"order": order.pk, "state": "missed"})]


def abandon_unfinished() -> int:
    """After a restore: whatever the backup caught in mid-performance must never sound."""
    orders = list(Order.objects.filter(finished_at=None).select_related("incident"))
    for order in orders:
        with transaction.atomic():
            chain = trail.lock(order.incident.chain_id)
            # The backup cannot say what happened after it was taken, so every open step is unknown.
            trail.append_all(chain, miss(order, float("inf"), "The database was restored from a backup."))
    return len(orders)


def planned_for(order: Order, output: Output) -> list[scheduling.Slot]:
    """The output's slots as they stand, with its late arrival and any delay so far."""
    planned = scheduling.slots(order.timeline, output.kind, output.primary)
    if output.joined_offset is not None:
        planned = scheduling.joined(planned, output.joined_offset)
    return scheduling.shifted(planned, output.shift or 0)


def recorded_steps(order: Order) -> dict[int, set[int]]:
    """What a conductor finished, by output."""
    return _covered(
        Step.objects.filter(output__order=order, interrupted=False).exclude(status=Step.Status.MANUAL)
    )


def done_by_hand(order: Order) -> dict[int, set[int]]:
    return _covered(Step.objects.filter(output__order=order, status=Step.Status.MANUAL))


def _covered(rows: QuerySet[Step]) -> dict[int, set[int]]:
    covered: dict[int, set[int]] = {}
    for output, index, through in rows.values_list("output", "index", "through"):
        covered.setdefault(output, set()).update(range(index, through + 1))
    return covered


def _close(order: Order, state: Order.State) -> None:
    holding.release(list(order.outputs.exclude(state__in=[Output.State.MANUAL, Output.State.RELEASED])))
    Order.objects.filter(pk=order.pk).update(state=state, finished_at=timezone.now())
