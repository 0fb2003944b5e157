"""Django admin, opened by a role in an agency and not by the staff flag."""

from typing import Any

from django.contrib import admin
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse

# Passwords belong to the sign-in pages; the shortcut would look up any agency's object.
UNWANTED_ROUTES = {"password_change", "password_change_done", "view_on_site"}
FIRST_APPS = ("sops", "agencies", "hardware")
EVENTS_PER_PAGE = 100


class PortalAdminSite(admin.AdminSite):
    site_header = "evacportal"
    site_title = "evacportal"
    index_title = "Administration"

    def has_permission(self, request: HttpRequest) -> bool:
        return bool(getattr(request.user, "uses_admin", False))

    def login(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        """Admin has no login page of its own, so rate limits and second factors apply to it too."""
        if self.has_permission(request):
            return redirect("admin:index")
        if request.user.is_authenticated:
            raise PermissionDenied("Administration is for administrators and approvers.")
        return redirect_to_login(request.GET.get("next", "/admin/"))

    def logout(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        return redirect("account_logout")

    def get_urls(self) -> list[Any]:
        return [url for url in super().get_urls() if getattr(url, "name", "") not in UNWANTED_ROUTES]

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        apps = super().get_app_list(request, app_label)
        for app in apps:
            for entry in app["models"]:
                entry["about"] = getattr(self.get_model_admin(entry["model"]), "about", "")
        rank = {label: place for place, label in enumerate(FIRST_APPS)}
        return sorted(apps, key=lambda app: rank.get(app["app_label"], len(rank)))

    def index(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> TemplateResponse:
        from evacportal.pages import todos  # This module is loaded before the models are.

        return super().index(request, {"todos": todos.waiting_for(request), **(extra_context or {})})

    def history(self, request: HttpRequest, obj: Any, cited_as: str) -> HttpResponse:
        """The events of the owning agency's chain that cite the object. An agency's page shows them all."""
        from evacportal.agencies.models import Agency  # This module is loaded before the models are.
        from evacportal.audit.models import Event

        owner = type(obj)._default_manager.filter(pk=obj.pk).values(obj.agency_path)
        agency = Agency.objects.get(pk__in=owner)
        events = Event.objects.filter(chain__agency=agency, chain__kind="agency").order_by("-seq")
        if not isinstance(obj, Agency):
            events = events.filter(
                _citing(cited_as, obj.pk) | (Q(kind__startswith=f"{cited_as}.") & _citing("id", obj.pk))
            )
        context = {
            "title": f"History of {obj}",
            "object": obj,
            "opts": obj._meta,
            "zone": agency.zone,
            "events": Paginator(events, EVENTS_PER_PAGE).get_page(request.GET.get("p")),
        }
        return TemplateResponse(request, "admin/object_history.html", self.each_context(request) | context)


def _citing(key: str, pk: int) -> Q:
    """A payload is canonical JSON, so a key and its number are always spelled in one of two ways."""
    return Q(payload__contains=f'"{key}":{pk},') | Q(payload__contains=f'"{key}":{pk}}}')
