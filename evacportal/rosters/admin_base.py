from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse

from evacportal.agencies.scoped_admin import ScopedAdmin
from evacportal.common.errors import Conflict, Invalid, Refusal


def show_faults(form: forms.BaseForm, refusal: Refusal) -> None:
    for name, messages in (getattr(refusal, "fields", None) or {"": [refusal.message]}).items():
        form.add_error(name if name in form.fields else None, " ".join(messages))


class ActionAdmin(ScopedAdmin):
    """When the action behind a form refuses, the form comes back as it was typed, with the reason."""

    fixed_fields: tuple[str, ...] = ()  # Chosen when a row is added, and never changed.
    delete_confirmation_template = "rosters/delete.html"

    def changeform_view(self, request: Any, *args: Any, **options: Any) -> HttpResponse:
        try:
            return super().changeform_view(request, *args, **options)
        except (Invalid, Conflict) as refusal:
            request.refusal = refusal
            return super().changeform_view(request, *args, **options)

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **options: Any) -> Any:
        form: Any = super().get_form(request, obj, change, **options)
        refusal = getattr(request, "refusal", None)
        if refusal:
            return type(form)(form.__name__, (form,), {"clean": lambda bound: show_faults(bound, refusal)})
        return form

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return self.fixed_fields if obj else ()

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        field: Any = super().formfield_for_dbfield(db_field, request, **options)
        if field and db_field.many_to_one:
            field.widget = getattr(field.widget, "widget", field.widget)  # No pop-ups beside a picker.
            if field.required and len(only := field.queryset[:2]) == 1:
                field.initial = only[0].pk
        return field

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """The stock list of related rows could name another agency's. The action decides what may go."""
        return [str(obj) for obj in objs], {self.opts.verbose_name_plural: len(objs)}, set(), []
