"""Prometheus metrics. They are read from the database, so any host gives the same answer: scrape only one."""

from collections.abc import Iterator

from django.conf import settings
from django.db import Error
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from evacportal.audit.models import Alarm
from evacportal.operations import scheduler
from evacportal.operations.models import Installation, JobRun
from incidents import metrics as engine_metrics


class FromDatabase(Collector):
    def collect(self) -> Iterator[Metric]:
        yield from engine_metrics.collect()
        standing = Alarm.objects.filter(cleared_at=None).count()
        yield GaugeMetricFamily("evacportal_standing_alarms", "Alarms that nobody has cleared.", standing)
        yield GaugeMetricFamily(
            "evacportal_slow_worker_up", "1 while a slow worker runs.", scheduler.is_running()
        )
        backed_up = Installation.objects.values_list("backed_up_at", flat=True).first()
        yield GaugeMetricFamily(
            "evacportal_last_backup_timestamp_seconds",
            "When `evacportal backup` last succeeded, or 0.",
            backed_up.timestamp() if backed_up else 0,
        )
        jobs = GaugeMetricFamily(
            "evacportal_job_last_success_timestamp_seconds",
            "When each job that recurs once a minute or less often last succeeded.",
            labels=["name"],
        )
        for run in JobRun.objects.all():
            jobs.add_metric([run.name], run.finished_at.timestamp())
        yield jobs


@never_cache
@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        return _plain("Set EVACPORTAL_METRICS_TOKEN to turn metrics on.", 404)
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not constant_time_compare(token.strip(), settings.METRICS_TOKEN):
        response = _plain("Send the metrics token as `Authorization: Bearer TOKEN`.", 401)
        response["WWW-Authenticate"] = "Bearer"
        return response
    try:
        return HttpResponse(generate_latest(FromDatabase()), content_type=CONTENT_TYPE_PLAIN_0_0_4)
    except Error:
        return _plain("The database does not answer.", 503)


def _plain(text: str, status: int) -> HttpResponse:
    return HttpResponse(f"{text}\n", content_type="text/plain; charset=utf-8", status=status)
