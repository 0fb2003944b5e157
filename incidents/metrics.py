"""Prometheus metrics of the engine. They are read from the database, so any host gives the same answer."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import timedelta

from django.utils import timezone
from prometheus_client.core import GaugeMetricFamily, Metric

from hardware.models import HornHealth
from incidents import readiness
from incidents.models import Incident, Order, Step

WINDOW = timedelta(hours=24)
MOST_ORDERS = 200
QUANTILES = (0.5, 0.99, 1)


def collect() -> Iterator[Metric]:
    """Timings and counts cover the last 200 orders of the last 24 hours."""
    latest = Order.objects.order_by("-pk").values_list("pk", "state", "ordered_at", "started_at")[
        :MOST_ORDERS
    ]
    orders = [order for order in latest if order[2] > timezone.now() - WINDOW]
    steps = list(
        Step.objects.filter(output__order__in=[order[0] for order in orders]).values_list("status", "late")
    )
    waits = [(started - ordered).total_seconds() for _, _, ordered, started in orders if started]
    lateness = [late for status, late in steps if status in {Step.Status.CONFIRMED, Step.Status.SENT}]
    yield _quantiles(
        "order_latency_seconds", "From an order's being placed to a worker's starting it.", waits
    )
    yield _quantiles("step_lateness_seconds", "How late blasts and cues began.", lateness)
    yield _counts("recent_orders", "state", Order.State.values, Counter(order[1] for order in orders))
    yield _counts("recent_steps", "status", Step.Status.values, Counter(status for status, _ in steps))
    for name, meaning, value in (
        ("live_workers", "Signal workers that are alive.", readiness.live_workers()),
        ("system_faults", "Faults that affect every department.", len(readiness.system_faults())),
        ("open_incidents", "Incidents that are open.", Incident.objects.filter(closed_at=None).count()),
        (
            "device_faults",
            "Horns that failed their last check.",
            HornHealth.objects.filter(ok=False, horn__enabled=True).count(),
        ),
    ):
        yield GaugeMetricFamily(f"evacportal_{name}", meaning, value=value)


def _quantiles(name: str, meaning: str, values: Sequence[float]) -> Metric:
    family = GaugeMetricFamily(f"evacportal_{name}", meaning, labels=["quantile"])
    ranked = sorted(values)
    for quantile in QUANTILES if ranked else ():
        family.add_metric([str(quantile)], ranked[min(int(quantile * len(ranked)), len(ranked) - 1)])
    return family


def _counts(name: str, label: str, kinds: Sequence[str], counts: Counter[str]) -> Metric:
    family = GaugeMetricFamily(f"evacportal_{name}", f"Among the latest orders, by {label}.", labels=[label])
    for kind in kinds:
        family.add_metric([kind], counts[kind])
    return family
