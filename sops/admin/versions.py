"""The list of versions, and the page on which one is reviewed, approved and issued."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils import timezone
from django.views.decorators.http import require_POST

from evacportal.agencies.access import actor_of, user_of
from evacportal.agencies.models import Role
from evacportal.common.errors import Forbidden, Invalid, Refusal
from sops import actions
from sops.actions.transitions import TRANSITIONS, effect_of_next
from sops.admin.base import LibraryAdmin, desk_path
from sops.admin.editing import Editor
from sops.library import presenting
from sops.library.effects import Effect
from sops.library.numbering import InNumberOrder
from sops.models import OPEN_STATES, Status, Version, having_status
from sops.signals import assumptions
from sops.templatetags.library import moment, status_badge
from sops.views.versions import before, content_context, family

STAGES = (Status.DRAFT, Status.IN_REVIEW, Status.APPROVED, Status.IN_FORCE)


class StatusFilter(admin.SimpleListFilter):
    title = parameter_name = "status"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return Status.choices

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        status = self.value()
        return queryset.filter(having_status(status, timezone.now())) if status in Status.values else queryset


class VersionAdmin(LibraryAdmin):
    about = "Every draft and issued version, by its status."
    list_display = ("name", "agency", "standing", "in_force_from", "in_force_until")
    list_filter = (StatusFilter, "procedure__agency")
    search_fields = ("number", "title")
    ordering = ("-pk",)
    actions = ("submit_selected",)

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).listed()  # type: ignore[attr-defined]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def get_urls(self) -> list[Any]:
        views: list[tuple[str, Callable[..., HttpResponse], str]] = [
            ("do/", require_POST(self.step_view), "step"),
            *Editor(self).views(),
        ]
        own = [
            path(f"<int:pk>/{route}", self.admin_site.admin_view(view), name=f"sops_version_{name}")
            for route, view, name in views
        ]
        return [*own, *super().get_urls()]

    @admin.display(description="Version", ordering=InNumberOrder("number"))
    def name(self, version: Version) -> str:
        return version.label

    @admin.display(description="Agency", ordering="procedure__agency__name")
    def agency(self, version: Version) -> str:
        return version.procedure.agency.name

    @admin.display(description="Status")
    def standing(self, version: Version) -> str:
        return status_badge(version)

    @admin.display(description="From", ordering="effective_from")
    def in_force_from(self, version: Version) -> str:
        return (
            "Never"
            if version.status == Status.WITHDRAWN
            else moment(version.effective_from, version.procedure.agency)
        )

    @admin.display(description="Until", ordering="effective_until")
    def in_force_until(self, version: Version) -> str:
        return (
            ""
            if version.status == Status.WITHDRAWN
            else moment(version.effective_until, version.procedure.agency)
        )

    @admin.action(description="Send the chosen drafts for review", permissions=["change"])
    def submit_selected(self, request: HttpRequest, queryset: Any) -> None:
        chosen = list(queryset[: self.list_per_page + 1])
        if len(chosen) > self.list_per_page:
            messages.error(request, f"Choose at most {self.list_per_page} at a time.")
            return
        for version in chosen:
            try:
                actions.submit_version(version, actor=actor_of(request))
                messages.success(request, f"{version.label} is with the approvers.")
            except Refusal as refusal:
                messages.error(request, refusal.message)

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        if request.method == "POST":
            raise Forbidden("A version changes only through its editor, and only until it is issued.")
        return self._desk(request, self.found(request, object_id))

    def step_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        version = self.found(request, str(pk))
        step = TRANSITIONS.get(request.POST.get("step", ""))
        if step is None:
            raise Http404
        was_open = version.procedure.versions.filter(state__in=OPEN_STATES).exists()
        try:
            result = step.take(version, actor_of(request), _given(request))
        except Forbidden:
            raise
        except Refusal as refusal:
            messages.error(request, refusal.message)
            return self._desk(request, self.found(request, str(pk)), refusal.status)
        if step is TRANSITIONS["revise"]:
            return _revised(request, version, result, was_open)
        messages.success(request, step.done)
        return redirect(desk_path(result))

    def _desk(self, request: HttpRequest, version: Version, status: int = 200) -> HttpResponse:
        user = user_of(request)
        agency = version.procedure.agency
        previous = before(version, family(version, user))
        reviews = list(version.reviews.all())
        standing = Status.APPROVED if version.status == Status.SCHEDULED else version.status
        effect = _effect(request, version)
        accepted = version.confirmed_codes
        context = content_context(version, user) | {
            "effect": effect,
            "unconfirmed": [one for one in effect.cautions if one.code not in accepted] if effect else [],
            "title": version.label,
            "tab": "overview",
            "stages": STAGES if standing in STAGES else (),
            "stage": standing,
            "advice": presenting.checks(version) if version.is_open else [],
            "assumed": list(assumptions.unconfirmed(version.spec).items()),
            "previous": previous,
            "changes": presenting.changes(previous, version) if previous and version.is_open else [],
            "reviews": reviews,
            "edits": user.holds(agency.pk, Role.ADMINISTRATOR),
            "approves": user.holds(agency.pk, Role.APPROVER),
            "wrote_it": version.authors.filter(pk=user.pk).exists(),
            "has_approved": version.status == Status.APPROVED
            and version.approvals.filter(user=user).exists(),
            "retiring": version.procedure.versions.in_force().filter(retired=True).listed().first(),
            "today": timezone.now().astimezone(agency.zone).date().isoformat(),
            "typed": request.POST,
        }
        return self.page(request, "desk", context, status)


def _revised(request: HttpRequest, source: Version, draft: Version, was_open: bool) -> HttpResponse:
    if was_open:
        messages.warning(
            request,
            f"No new version was started: version {draft.serial} is open. Finish or discard it first.",
        )
        return redirect(desk_path(draft))
    messages.success(request, f"Version {draft.serial} is a draft, copied from version {source.serial}.")
    edits = user_of(request).holds(draft.procedure.agency_id, Role.ADMINISTRATOR)
    return redirect("admin:sops_version_text", draft.pk) if edits else redirect(desk_path(draft))


def _effect(request: HttpRequest, version: Version) -> Effect | None:
    """On the date that was typed, so that a refusal shows what is to be confirmed for that date."""
    try:
        return effect_of_next(version, _given(request)["effective_on"])
    except Invalid:
        return effect_of_next(version)


def _given(request: HttpRequest) -> dict[str, Any]:
    try:
        day = forms.DateField(required=False, input_formats=["%Y-%m-%d"]).clean(
            request.POST.get("effective_on")
        )
    except forms.ValidationError:
        raise Invalid("Write the date as 2027-03-01.") from None
    texts = {name: request.POST.get(name, "") for name in ("text", "seen")}
    return texts | {
        "reason": texts["text"],
        "values": request.POST.getlist("values"),
        "effective_on": day,
        "confirmed": request.POST.getlist("confirmed"),
    }
