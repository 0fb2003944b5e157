"""The orders worth showing, with what is known of each output."""

import time
from collections import defaultdict
from collections.abc import Collection
from typing import Any

from incidents.clock import Stamp
from incidents.models import Order, Output, Step
from incidents.orders import holding
from sops.signals.spec import Purpose

RECENT = 3
# An evacuation or a MAYDAY that has waited this long for a device is given to a person as well.
PROMPT_AFTER_SECONDS = 2
_ORDER = ("id", "incident", "signal", "name", "purpose", "ordered_by", "ordered_by_name", "placed_by")
_PROGRESS = (
    "ordered_at",
    "state",
    "plan",
    "origin",
    "stop_offset",
    "stopped_part",
    "repeats",
    "given",
    "voided_at",
    "horns_of",
)
_OUTPUT = ("id", "order", "kind", "name", "crew", "primary", "state", "why_manual", "shift", "joined_offset")
_QUEUE = ("awaits", "stop_reason", "off_owed", "order__incident", "order__signal")
_DELIVERED = (Step.Status.CONFIRMED, Step.Status.SENT, Step.Status.MANUAL)


def read(ids: Collection[int]) -> dict[int, dict[str, Any]]:
    """`latest` is each signal's newest order, from which a page derives its idempotency keys."""
    found: dict[int, dict[str, Any]] = {incident: {"shown": [], "latest": {}} for incident in ids}
    wanted = []
    recent = defaultdict[int, int](int)
    evacuated = set()
    for pk, incident, signal, purpose, state, level in _all_orders(list(ids)):
        found[incident]["latest"].setdefault(signal, pk)
        recent[incident] += 1
        last_evacuation = purpose == Purpose.EVACUATION and (incident, level) not in evacuated
        if last_evacuation:
            evacuated.add((incident, level))
        if (
            last_evacuation
            or recent[incident] <= RECENT
            or state in (Order.State.PENDING, Order.State.RUNNING)
        ):
            wanted.append(pk)
    outputs = _outputs(wanted)
    for order in _orders(wanted):
        # On this process's wall clock, which is also what the stream's beats carry.
        origin = round(time.time() - Stamp(*order["origin"]).age(), 2)
        urgent = order["purpose"] in (Purpose.EVACUATION, Purpose.MAYDAY)
        order["prompt_after"] = PROMPT_AFTER_SECONDS if urgent else None
        found[order["incident"]]["shown"].append({**order, "origin": origin, "outputs": outputs[order["id"]]})
    return found


def _outputs(orders: list[int]) -> dict[int, list[dict[str, Any]]]:
    steps = defaultdict(list)
    for output, *step in _steps(orders):
        steps[output].append(step)
    found = defaultdict(list)
    rows = _output_rows(orders)
    holders = {
        one.device: one.order for one in holding.holders_of([row["awaits"] for row in rows if row["awaits"]])
    }
    for row in rows:
        holder = holders.get(row.pop("awaits"))
        owed = row.pop("off_owed")
        row["held_by"] = holder and _what_holds(holder, row)
        # On the same clock as an order's origin.
        row["off_owed_until"] = (
            round(time.time() - Stamp(*owed).age(), 1) if owed and row["stop_reason"] else None
        )
        found[row["order"]].append({**row, **_results(steps[row["id"]])})
    return found


def _what_holds(holder: Order, waiting: dict[str, Any]) -> str:
    """Empty behind the same signal of the same incident, whose words are already on the air."""
    if holder.incident_id != waiting["order__incident"]:
        return f"{holder}, of another incident"
    return "" if holder.signal == waiting["order__signal"] else str(holder)


def _results(steps: list[list[Any]]) -> dict[str, Any]:
    """Each step's status by index. A failure stands until the step is delivered, by a device or a person."""
    results: dict[int, str] = {}
    details: dict[int, str] = {}
    for first, last, status, interrupted, detail in steps:
        for index in range(first, last + 1):
            doubtful = results.get(index) in Step.NEEDS_A_PERSON
            if results.get(index) == Step.Status.MANUAL or (doubtful and status not in _DELIVERED):
                continue
            results[index] = "interrupted" if interrupted else status
            details[index] = detail
    faults = [details[index] for index, status in results.items() if status in Step.NEEDS_A_PERSON]
    return {"steps": results, "failed": bool(faults), "fault": next(filter(None, faults), "")}


def _all_orders(incidents: list[int]) -> list[Any]:
    rows = Order.objects.filter(incident__in=incidents).order_by("-pk")
    return list(rows.values_list("pk", "incident", "signal", "purpose", "state", "level"))


def _orders(orders: list[int]) -> list[Any]:
    return list(Order.objects.filter(pk__in=orders).order_by("-pk").values(*_ORDER, *_PROGRESS))


def _output_rows(orders: list[int]) -> list[Any]:
    return list(Output.objects.filter(order__in=orders).values(*_OUTPUT, *_QUEUE))


def _steps(orders: list[int]) -> list[Any]:
    rows = Step.objects.filter(output__order__in=orders)
    return list(rows.values_list("output", "index", "through", "status", "interrupted", "detail"))
