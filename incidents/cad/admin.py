"""Webhooks and their delivery log."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.response import TemplateResponse
from django.urls import path
from django.utils.dateparse import parse_datetime
from django.utils.decorators import method_decorator
from django.utils.html import format_html, format_html_join
from django.views.decorators.csrf import csrf_protect
from django.views.decorators.http import require_POST

from evacportal.agencies.access import actor_of
from evacportal.agencies.scoped_admin import ScopedAdmin
from evacportal.common.badges import badge
from evacportal.common.errors import Invalid
from evacportal.common.text import local_time, stamp
from incidents.cad.models import Delivery, Webhook
from incidents.cad.webhooks import actions, wire
from incidents.cad.webhooks.content import EVENTS, USUAL_EVENTS

_TONES = {Delivery.State.DELIVERED: "good", Delivery.State.FAILED: "warning", Delivery.State.PENDING: "info"}


class WebhookForm(forms.ModelForm):
    events = forms.MultipleChoiceField(
        label="Send when",
        choices=list(EVENTS.items()),
        initial=list(USUAL_EVENTS),
        widget=forms.CheckboxSelectMultiple,
    )

    def clean(self) -> None:
        """Asks what the action will ask, so that a refusal keeps what was typed."""
        given = self.cleaned_data
        webhook = self.instance
        agency_id = given["agency"].pk if "agency" in given else webhook.agency_id
        try:
            if "url" in given and "url" in self.changed_data:
                wire.checked_address(given["url"])
            if "name" in given and agency_id:
                actions.check_room(Webhook(pk=webhook.pk, agency_id=agency_id, name=given["name"]))
        except Invalid as refusal:
            field = next(iter(refusal.fields))
            self.add_error(field if field in self.fields else None, refusal.message)


@admin.register(Webhook)
class WebhookAdmin(ScopedAdmin):
    about = "Signed messages that tell CAD of orders and completed PARs."
    form = WebhookForm
    fields = ("agency", *actions.SETTINGS)
    list_display = ("name", "agency", "condition")
    list_select_related = ("agency",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        theirs = Delivery.objects.filter(webhook=OuterRef("pk"))
        waiting = theirs.filter(due_at__isnull=False, failures__gt=0).order_by().values("webhook")
        return (
            super()
            .get_queryset(request)
            .annotate(
                failing=Subquery(waiting.annotate(count=Count("pk")).values("count")),
                latest=Subquery(theirs.values("state")[:1]),
            )
        )

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("agency",) if obj else ()

    @admin.display(description="State")
    def condition(self, webhook: Any) -> str:
        if not webhook.enabled:
            return badge("Switched off")
        if webhook.failing:
            return badge(f"Failing: {webhook.failing} waiting", "warning")
        if webhook.latest:
            state = Delivery.State(webhook.latest)
            return badge(f"Last message: {state.label.lower()}", _TONES[state])
        return badge("Nothing sent yet")

    @method_decorator(csrf_protect)
    def changeform_view(
        self, request: HttpRequest, object_id: Any = None, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        """Without the stock transaction, which would hold SQLite's write lock while a name is looked up."""
        return self._changeform_view(request, object_id, form_url, extra_context)  # type: ignore[attr-defined]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        settings = {name: form.cleaned_data[name] for name in actions.SETTINGS}
        if change:
            changed = {name: settings[name] for name in form.changed_data}
            actions.update_webhook(Webhook.objects.get(pk=obj.pk), actor=actor_of(request), **changed)
        else:
            webhook, obj.new_secret = actions.create_webhook(obj.agency, actor=actor_of(request), **settings)
            obj.pk = webhook.pk

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: Any = None) -> HttpResponse:
        return self._secret_page(request, obj, obj.new_secret)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> tuple[list, dict, set, list]:
        return [f"{webhook}, with its delivery log" for webhook in objs], {"webhooks": len(objs)}, set(), []

    def delete_model(self, request: HttpRequest, obj: Webhook) -> None:
        actions.delete_webhook(obj, actor=actor_of(request))

    def get_urls(self) -> list[Any]:
        view = self.admin_site.admin_view
        return [
            path("<int:pk>/rotate/", view(self.rotate), name="cad_webhook_rotate"),
            path("<int:pk>/test/", view(require_POST(self.test)), name="cad_webhook_test"),
            *super().get_urls(),
        ]

    def rotate(self, request: HttpRequest, pk: int) -> HttpResponse:
        webhook = get_object_or_404(self.get_queryset(request), pk=pk)
        if request.method != "POST":
            return self._secret_page(request, webhook, "")
        secret = actions.rotate_secret(webhook, actor=actor_of(request), keep_old="keep_old" in request.POST)
        return self._secret_page(request, webhook, secret)

    def test(self, request: HttpRequest, pk: int) -> HttpResponse:
        webhook = get_object_or_404(self.get_queryset(request), pk=pk)
        delivery = actions.send_test(webhook, actor=actor_of(request))
        messages.success(request, "The test is queued. Reload this page in a moment to see the answer.")
        return redirect("admin:cad_delivery_change", delivery.pk)

    def _secret_page(self, request: HttpRequest, webhook: Webhook, secret: str) -> HttpResponse:
        context = {"title": f"Signing secret of {webhook}", "webhook": webhook, "secret": secret}
        return TemplateResponse(
            request, "admin/cad/webhook/secret.html", self.admin_site.each_context(request) | context
        )


@admin.register(Delivery)
class DeliveryAdmin(ScopedAdmin):
    about = "What was sent to each webhook in the last 90 days, and how it was answered."
    list_display = ("queued", "outcome", "webhook", "comment")
    list_filter = ("state", "webhook")
    list_select_related = ("webhook__agency",)
    search_fields = ("comment", "=message_id")
    fields = readonly_fields = ("webhook", "event", "outcome", "tries", "comment", "message_id", "body")

    def _never(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_add_permission = has_change_permission = has_delete_permission = _never

    @admin.display(ordering="queued_at")
    def queued(self, delivery: Delivery) -> str:
        return local_time(delivery.queued_at, delivery.webhook.agency.zone)

    @admin.display(description="State")
    def outcome(self, delivery: Delivery) -> str:
        state = badge(delivery.get_state_display(), _TONES[Delivery.State(delivery.state)])
        if not delivery.failures or delivery.state == Delivery.State.DELIVERED:
            return state
        again = f" Next try: {_to_the_second(delivery.due_at, delivery)}." if delivery.due_at else ""
        return format_html("{} {}{}", state, delivery.attempts[-1]["detail"], again)

    @admin.display(description="Latest tries")
    def tries(self, delivery: Delivery) -> str:
        rows = [
            (_to_the_second(parse_datetime(tried["at"]), delivery), tried["detail"])
            for tried in delivery.attempts
        ]
        return format_html_join("", "<div>{}: {}</div>", reversed(rows)) or "None yet."

    def get_urls(self) -> list[Any]:
        view = self.admin_site.admin_view(require_POST(self.resend))
        return [path("<int:pk>/resend/", view, name="cad_delivery_resend"), *super().get_urls()]

    def resend(self, request: HttpRequest, pk: int) -> HttpResponse:
        actions.resend(get_object_or_404(self.get_queryset(request), pk=pk), actor=actor_of(request))
        messages.success(request, "It is queued again.")
        return redirect("admin:cad_delivery_change", pk)


def _to_the_second(moment: Any, delivery: Delivery) -> str:
    return stamp(moment, delivery.webhook.agency.zone)
