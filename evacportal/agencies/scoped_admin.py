"""The base of every admin page: rows, pickers and filters stop at the user's own agencies."""

from typing import Any

from django.contrib import admin, messages
from django.contrib.admin.utils import get_fields_from_path, unquote
from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect

from evacportal.agencies.access import user_of
from evacportal.agencies.models import Role, User
from evacportal.common.errors import Refusal


class ScopedAdmin(admin.ModelAdmin):
    """Subclasses pass every write to an action, in `save_model` and `delete_model`."""

    about = ""  # One line under its name on the first page.
    cited_as = ""  # The key that holds its id in an event's data, if that is not the model's name.
    view_roles: tuple[Role, ...] = (Role.ADMINISTRATOR,)
    change_roles: tuple[Role, ...] = (Role.ADMINISTRATOR,)
    show_facets = admin.ShowFacets.NEVER
    actions: Any = None

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        """The stock bulk delete would write around the actions and the audit chain."""
        return {
            name: action for name, action in super().get_actions(request).items() if name != "delete_selected"
        }

    def get_queryset(self, request: HttpRequest) -> models.QuerySet[Any]:
        queryset: Any = super().get_queryset(request)
        return queryset.visible_to(user_of(request), *self.view_roles)

    def _holds(self, request: HttpRequest, roles: tuple[Role, ...], obj: models.Model | None) -> bool:
        if not isinstance(request.user, User):
            return False
        if obj is None:
            return bool(request.user.agency_ids(*roles))
        return self.model._default_manager.visible_to(request.user, *roles).filter(pk=obj.pk).exists()

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: models.Model | None = None) -> bool:
        return self._holds(request, self.view_roles, obj)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self._holds(request, self.change_roles, None)

    def has_change_permission(self, request: HttpRequest, obj: models.Model | None = None) -> bool:
        return self._holds(request, self.change_roles, obj)

    def has_delete_permission(self, request: HttpRequest, obj: models.Model | None = None) -> bool:
        return self._holds(request, self.change_roles, obj)

    def get_field_queryset(self, db: str | None, db_field: Any, request: HttpRequest) -> models.QuerySet[Any]:
        user = user_of(request)
        if db_field.related_model is User:
            return User.objects.filter(memberships__agency__in=user.agency_ids(*self.change_roles)).distinct()
        return db_field.related_model._default_manager.visible_to(user, *self.change_roles)

    def get_list_filter(self, request: HttpRequest) -> list[Any]:
        """A stock filter on a relation lists every related row, whoever owns it."""
        return [
            (name, admin.RelatedOnlyFieldListFilter) if self._is_relation(name) else name
            for name in super().get_list_filter(request)
        ]

    def _is_relation(self, name: Any) -> bool:
        return isinstance(name, str) and get_fields_from_path(self.model, name)[-1].is_relation

    def _get_obj_does_not_exist_redirect(
        self, request: HttpRequest, opts: Any, object_id: str
    ) -> HttpResponse:
        raise Http404

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        try:
            return super().delete_view(request, object_id, extra_context)
        except Refusal as refusal:
            if refusal.status == 403:
                raise
            messages.error(request, refusal.message)
            return HttpResponseRedirect(request.path)

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        obj = self.get_object(request, unquote(object_id))
        if obj is None:
            raise Http404
        if not self.has_view_or_change_permission(request, obj):
            raise PermissionDenied
        site: Any = self.admin_site
        return site.history(request, obj, self.cited_as or self.opts.model_name)

    def _keep_no_log(self, *args: Any, **kwargs: Any) -> Any:
        """The audit chain is the one history; admin's own log could be edited."""

    log_addition = log_change = log_deletions = _keep_no_log
