"""The orders worth showing, with what is known of each output."""

import time
from collections import defaultdict
from collections.abc import Collection
from typing import Any

from django.db.models import QuerySet

from evacportal.prepared import prepared
from incidents.clock import Stamp
from incidents.models import Order, Output, Step
from sops.spec import Purpose

RECENT = 3
_ORDER = ("id", "incident", "signal", "name", "purpose", "ordered_by", "ordered_by_name", "placed_by")
_PROGRESS = ("ordered_at", "state", "plan", "origin", "stop_offset", "repeats")
_OUTPUT = ("id", "order", "kind", "name", "crew", "primary", "state", "why_manual", "shift", "joined_offset")
_DELIVERED = (Step.Status.CONFIRMED, Step.Status.SENT, Step.Status.MANUAL)


def read(ids: Collection[int]) -> dict[int, dict[str, Any]]:
    """`latest` is each signal's newest order, from which a page derives its idempotency keys."""
    found: dict[int, dict[str, Any]] = {incident: {"shown": [], "latest": {}} for incident in ids}
    wanted, recent, evacuated = [], defaultdict[int, int](int), set()
    for pk, incident, signal, purpose, state in _all_orders(list(ids)):
        found[incident]["latest"].setdefault(signal, pk)
        recent[incident] += 1
        last_evacuation = purpose == Purpose.EVACUATION and incident not in evacuated
        if last_evacuation:
            evacuated.add(incident)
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
        found[order["incident"]]["shown"].append({**order, "origin": origin, "outputs": outputs[order["id"]]})
    return found


def _outputs(orders: list[int]) -> dict[int, list[dict[str, Any]]]:
    steps = defaultdict(list)
    for output, *step in _steps(orders):
        steps[output].append(step)
    found = defaultdict(list)
    for output in _output_rows(orders):
        found[output["order"]].append({**output, **_results(steps[output["id"]])})
    return found


def _results(steps: list[list[Any]]) -> dict[str, Any]:
    """Each step's status by index. A failure stands until the step is delivered, by a device or a person."""
    results: dict[int, str] = {}
    details: dict[int, str] = {}
    for first, last, status, interrupted, detail in steps:
        for index in range(first, last + 1):
            doubtful = results.get(index) in Step.NEEDS_A_PERSON
            if results.get(index) == Step.Status.MANUAL or (doubtful and status not in _DELIVERED):
                continue
            results[index], details[index] = "interrupted" if interrupted else status, detail
    faults = [details[index] for index, status in results.items() if status in Step.NEEDS_A_PERSON]
    return {"steps": results, "failed": bool(faults), "fault": next(filter(None, faults), "")}


@prepared
def _all_orders(incidents: list[int]) -> QuerySet[Order, Any]:
    rows = Order.objects.filter(incident__in=incidents).order_by("-pk")
    return rows.values_list("pk", "incident", "signal", "purpose", "state")


@prepared
def _orders(orders: list[int]) -> QuerySet[Order, Any]:
    return Order.objects.filter(pk__in=orders).order_by("-pk").values(*_ORDER, *_PROGRESS)


@prepared
def _output_rows(orders: list[int]) -> QuerySet[Output, Any]:
    return Output.objects.filter(order__in=orders).values(*_OUTPUT)


@prepared
def _steps(orders: list[int]) -> QuerySet[Step, Any]:
    rows = Step.objects.filter(output__order__in=orders)
    return rows.values_list("output", "index", "through", "status", "interrupted", "detail")
