import base64
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from evacportal.agencies.access import actor_of, user_of
from evacportal.agencies.models import Department, Role
from evacportal.common import spreadsheets
from evacportal.common.errors import Conflict, Invalid, TooLarge
from evacportal.rosters import actions
from evacportal.rosters.importing.columns import LAYOUTS
from evacportal.rosters.importing.plan import Plan
from evacportal.rosters.importing.tables import LARGEST_FILE, MOST_ROWS


class ImportForm(forms.Form):
    """The file comes as an upload, and comes back from the preview in `content`: nothing is kept between."""

    department = forms.ModelChoiceField(Department.objects.none(), empty_label=None)
    kind = forms.ChoiceField(label="The file lists", choices=[(kind, kind.title()) for kind in LAYOUTS])
    file = forms.FileField(
        required=False,
        help_text=f"CSV or XLSX, up to {MOST_ROWS:,} rows and 1 MB.",
        widget=forms.FileInput({"accept": ".csv,.tsv,.txt,.xlsx,.xlsm", "required": True}),
    )

    def content(self) -> bytes:
        upload = self.cleaned_data["file"]
        if upload:
            return upload.read(LARGEST_FILE + 1)
        try:
            return base64.b64decode(self.data["content"], validate=True)
        except (KeyError, ValueError):
            raise Invalid("Choose a file.") from None


def import_page(request: HttpRequest) -> HttpResponse:
    departments = Department.objects.visible_to(user_of(request), Role.ADMINISTRATOR)
    if not user_of(request).agency_ids(Role.ADMINISTRATOR):
        raise PermissionDenied("Rosters are for administrators.")
    form = ImportForm(
        request.POST or None, request.FILES or None, initial=request.GET.dict(), label_suffix=""
    )
    form.fields["department"].queryset = departments  # type: ignore[attr-defined]
    context = {
        "title": "Import or export a roster",
        "form": form,
        "departments": departments,
        "layouts": LAYOUTS,
    }
    if form.is_valid():
        department = form.cleaned_data["department"]
        kind = form.cleaned_data["kind"]
        actor = actor_of(request)
        try:
            content = form.content()
            previewed = request.POST.get("previewed")
            if previewed:
                plan = actions.import_roster(department, kind, content, actor=actor, previewed=previewed)
                messages.success(request, f"Imported {kind}: {plan.added} added, {plan.changed} changed.")
                return redirect(f"admin:agencies_{plan.layout.noun}_changelist")
            plan = actions.preview_import(department, kind, content, actor=actor)
            context |= {"plan": plan, "lines": _lines(plan), "content": base64.b64encode(content).decode()}
        except (Invalid, TooLarge, Conflict) as refusal:
            form.add_error("file", refusal.message)
    return render(request, "rosters/import.html", admin.site.each_context(request) | context)


def _lines(plan: Plan) -> list[tuple[int, bool, list[tuple[str, str | None]]]]:
    """For each row: its number, whether it is new, and each cell with what it replaces."""
    lines = []
    for change in [] if plan.faults else plan.changes:
        before = change.before or change.after
        cells = [
            (_shown(value), None if before[name] == value else _shown(before[name]) or "empty")
            for name, value in change.after.items()
        ]
        lines.append((change.row, change.before is None, cells))
    return lines


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value)


def export(request: HttpRequest, slug: str, kind: str, ending: str) -> HttpResponse:
    department = get_object_or_404(
        Department.objects.visible_to(user_of(request), Role.ADMINISTRATOR), slug=slug
    )
    layout = LAYOUTS[kind]
    entries = department.members.select_related("unit") if kind == "members" else department.units.all()
    rows = [list(layout.facts(entry).values()) for entry in entries]
    return spreadsheets.download(
        f"{slug}-{kind}.{ending}", [column.heading for column in layout.columns], rows
    )
