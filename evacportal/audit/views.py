from django import forms
from django.contrib.auth.decorators import login_required
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST, require_safe

from evacportal.agencies.access import actor_of, user_of
from evacportal.audit import agency_trail, alarms, keys
from evacportal.audit.models import Alarm, Event
from evacportal.audit.signing import fingerprint

PER_PAGE = 100


@login_required
@require_POST
def clear_alarm(request: HttpRequest, pk: int) -> HttpResponse:
    alarm = get_object_or_404(Alarm.objects.visible_to(user_of(request)), pk=pk)
    alarms.clear_alarm(alarm.agency_id, alarm.key, actor=actor_of(request))
    back = request.POST.get("next", "")
    return redirect(back if back.startswith("/") and url_has_allowed_host_and_scheme(back, None) else "/")


class SearchForm(forms.Form):
    agency = forms.CharField(required=False)
    q = forms.CharField(max_length=200, required=False)
    before = forms.IntegerField(min_value=1, max_value=2**31 - 1, required=False)


@login_required
@require_safe
def agency_trail_page(request: HttpRequest) -> HttpResponse:
    chains = agency_trail.chains_for(user_of(request))
    form = SearchForm(request.GET)
    form.is_valid()
    wanted = form.cleaned_data
    chain = next((one for one in chains if wanted.get("agency") in (one.agency.slug, "")), None)
    if chain is None and wanted.get("agency"):
        raise Http404
    found = Event.objects.filter(chain=chain).order_by("-seq")
    words = wanted.get("q")
    if words:
        found = found.filter(
            Q(summary__icontains=words) | Q(actor__icontains=words) | Q(kind__startswith=words)
        )
    if wanted.get("before"):
        found = found.filter(seq__lt=wanted["before"])
    events = list(found[: PER_PAGE + 1])
    context = {
        "chains": chains,
        "chain": chain,
        "words": words,
        "events": events[:PER_PAGE],
        "older": events[PER_PAGE - 1].seq if len(events) > PER_PAGE else None,
        "fingerprint": fingerprint(keys.current().public),
    }
    return render(request, "audit/trail.html", context)
