"""The list of procedures, starting one, and each one's page of versions and settings."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import Prefetch, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.defaultfilters import date
from django.utils.html import format_html, format_html_join

from evacportal.agencies.access import actor_of, user_of
from evacportal.agencies.models import Role
from evacportal.common.errors import Forbidden, Refusal
from sops import actions
from sops.actions.procedures import SETTINGS
from sops.admin.base import LibraryAdmin, desk_path
from sops.admin.starting import StartForm
from sops.library import presenting, search
from sops.library.numbering import InNumberOrder
from sops.models import OPEN_STATES, Procedure, Version
from sops.signals import offers
from sops.templatetags.library import status_badge


class SettingsForm(forms.ModelForm):
    class Meta:
        model = Procedure
        fields = SETTINGS
        widgets = {"review_on": forms.DateInput({"type": "date"}, "%Y-%m-%d")}


def add_refusal(form: forms.BaseForm, refusal: Refusal) -> None:
    if isinstance(refusal, Forbidden):
        raise refusal
    fields = getattr(refusal, "fields", {})
    if fields and set(fields) <= set(form.fields):
        form.add_error(None, forms.ValidationError(fields))
    else:
        form.add_error(None, refusal.message)


class ProcedureAdmin(LibraryAdmin):
    about = "Write an SOP or bring one in, set up its signals, and have it approved and issued."
    list_display = ("numbered", "title", "agency", "standing", "category", "next_review")
    list_display_links = ("numbered", "title")
    list_filter = ("agency", "category")
    search_fields = ("number", "title")
    ordering = (InNumberOrder("number").asc(),)  # type: ignore[assignment]

    def get_queryset(self, request: HttpRequest) -> Any:
        live = Version.objects.live().defer("document", "words")
        procedures = super().get_queryset(request).select_related("agency")
        return procedures.prefetch_related(Prefetch("versions", live.order_by("serial"), "live"))

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        if not search.terms(search_term):
            return queryset, False
        current = Version.objects.live().filter(search.matching(search_term))
        # Read once: as a subquery it would be run for the count and again for the page.
        ids = list(current.filter(procedure__in=queryset.values("pk")).values_list("procedure", flat=True))
        named = Q(title__icontains=search_term.replace("\0", ""))
        return queryset.filter(named | Q(pk__in=ids)), False

    @admin.display(description="Number", ordering=InNumberOrder("number"))
    def numbered(self, procedure: Procedure) -> str:
        return procedure.number

    @admin.display(description="Versions")
    def standing(self, procedure: Any) -> str:
        links = [(desk_path(version), version.serial, status_badge(version)) for version in procedure.live]
        shown = format_html_join(" ", '<span class="nowrap"><a href="{}">Version {}</a> {}</span>', links)
        return format_html(
            "{} {}", shown or "None in force", "(local variant)" if procedure.parent_id else ""
        )

    @admin.display(description="Next review", ordering="review_on")
    def next_review(self, procedure: Procedure) -> str:
        return format_html('<span class="nowrap">{}</span>', date(procedure.review_on))

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied("Starting a procedure needs the role of administrator.")
        form = StartForm(
            request.POST or None, request.FILES or None, user=user_of(request), initial=request.GET.dict()
        )
        if form.is_valid():
            try:
                version, warnings = form.start(actor_of(request))
            except Refusal as refusal:
                add_refusal(form, refusal)
            else:
                messages.success(
                    request, "The draft is started. Check its number, title and text, then its signals."
                )
                for warning in warnings:
                    messages.warning(request, warning)
                proposed = form.cleaned_data["source"] == "file" and (
                    offers.offers_for(version.spec) or presenting.no_longer_in_text(version)
                )
                return redirect(f"admin:sops_version_{'proposal' if proposed else 'text'}", version.pk)
        context = {"title": "New procedure", "form": form}
        return self.page(request, "start", context, 400 if form.is_bound else 200)

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        procedure = self.found(request, object_id)
        user = user_of(request)
        form = SettingsForm(request.POST or None, instance=procedure, label_suffix="")
        if not procedure.agency.is_commission:
            del form.fields["allow_variants"]
        if "accept" in request.POST:
            actions.accept_parent_change(procedure, actor=actor_of(request))
            messages.success(request, "The check is recorded.")
            return redirect(request.path)
        if form.is_valid():
            try:
                actions.configure_procedure(procedure, actor=actor_of(request), **form.cleaned_data)
            except Refusal as refusal:
                add_refusal(form, refusal)
            else:
                messages.success(request, "The settings are saved.")
                return redirect(request.path)
        versions = Version.objects.filter(procedure=procedure).listed().order_by("-serial")
        current = versions.current().first()
        context = {
            "title": str(procedure),
            "procedure": procedure,
            "agency": procedure.agency,
            "form": form,
            "page": Paginator(versions, self.list_per_page).get_page(request.GET.get("page")),
            "draft": versions.filter(state__in=OPEN_STATES).first(),
            # A scheduled version comes first, or the next would silently undo what it changes.
            "starting_point": current or versions.first(),
            "behind": Procedure.objects.filter(pk=procedure.pk).behind_parent().first(),
            "parent_retired": procedure.parent_id
            and current
            and not Version.objects.filter(procedure=procedure.parent_id).in_force().exists(),
            "variants": procedure.variants.select_related("agency").order_by("agency__name"),
            "edits": user.holds(procedure.agency_id, Role.ADMINISTRATOR),
        }
        return self.page(request, "procedure", context, 400 if form.is_bound else 200)
