"""Setting devices up: choose a driver, fill in its form, check in silence, then test aloud."""

from typing import Any

from django.conf import settings
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.decorators import method_decorator
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from evacportal.agencies.access import actor_of, user_of
from evacportal.agencies.models import Role
from evacportal.agencies.scoped_admin import ScopedAdmin
from evacportal.common.badges import badge
from evacportal.common.errors import Conflict
from evacportal.common.todos import Todo
from hardware import actions
from hardware.drivers import MANUAL
from hardware.forms import form_for
from hardware.health import health_from
from hardware.models import Channel, Horn

SIMULATED = "simulated"


class DeviceAdmin(ScopedAdmin):
    change_form_template = "admin/hardware/device_form.html"
    identity: tuple[str, ...]  # The fields that say which device it is.
    simulated_driver: str

    def get_urls(self) -> list[URLPattern]:
        def route(name: str, view: Any) -> URLPattern:
            full_name = f"hardware_{self.opts.model_name}_{name}"
            return path(f"<int:pk>/{name}/", self.admin_site.admin_view(view), name=full_name)

        return [route("check", self.check_view), route("test", self.test_view), *super().get_urls()]

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied
        choices = {key: (driver.label, driver.about) for key, driver in self.model.drivers.items()}
        if settings.DEMO:  # On a real fireground, a simulator would confirm a blast that nobody heard.
            choices[SIMULATED] = ("Simulated", "It sounds only on the Simulators page.")
        chosen = request.GET.get("driver")
        if chosen in choices:
            # The form's own address, or a filtered list's query would replace the chosen driver.
            return super().add_view(request, request.get_full_path(), {"subtitle": choices[chosen][0]})
        return self._page(request, "choose", f"Add {self.opts.verbose_name}", choices=choices)

    @method_decorator(sensitive_post_parameters())
    def changeform_view(
        self,
        request: HttpRequest,
        object_id: str | None = None,
        form_url: str = "",
        extra_context: Any = None,
    ) -> HttpResponse:
        """Not in one transaction, as the stock view is: it looks up names and talks to the device."""
        return self._changeform_view(request, object_id, form_url, extra_context)  # type: ignore[attr-defined]

    def _form(self, request: HttpRequest, device: Any) -> Any:
        key = device.driver if device else request.GET.get("driver", SIMULATED)
        if key == SIMULATED or (device and device.simulated):
            return form_for(self.simulated_driver, (), False, True)
        return form_for(key, self.model.drivers[key].options, bool(device and device.secrets), False)

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        return super().get_form(request, obj, change, **kwargs | {"form": self._form(request, obj)})

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        general = (None, {"fields": [*self.identity, *(["kind"] if obj else []), "enabled"]})
        connection = list(self._form(request, obj).declared_fields)
        return [general, ("Connection", {"fields": connection})] if connection else [general]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ["kind"] if obj else []

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field: Any = super().formfield_for_dbfield(db_field, request, **kwargs)
        if db_field.name == "unit":
            field.queryset = field.queryset.select_related("department").order_by("department", "name")
            field.label_from_instance = lambda unit: f"{unit}, {unit.department}"
        return field

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if form.simulated and not change:
            actions.add_simulated(obj, actor=actor_of(request))
            return
        actions.save_device(obj, form.setup, actor=actor_of(request))
        if obj.enabled and not obj.simulated and obj.driver != MANUAL:
            self._report_check(request, obj)

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        actions.delete_device(obj, actor=actor_of(request))

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        protected = super().get_deleted_objects(objs, request)[3]
        return [str(device) for device in objs], {self.opts.verbose_name_plural: len(objs)}, set(), protected

    def render_change_form(
        self, request: HttpRequest, context: Any, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        health = context["health"] = health_from(getattr(context["original"], "health", None))
        just_said = {str(message) for message in messages.get_messages(request)}
        context["warnings"] = [warning for warning in health.warnings if warning not in just_said]
        return super().render_change_form(request, context, *args, **kwargs)

    @method_decorator(require_POST)
    def check_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        self._report_check(request, get_object_or_404(self.get_queryset(request), pk=pk))
        return self._back(pk)

    def test_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        device = get_object_or_404(self.get_queryset(request), pk=pk)
        if request.method != "POST":
            return self._page(request, "test", f"Test {device}", device=device)
        try:
            result = actions.sound_test(device, actor=actor_of(request))
        except Conflict as refusal:
            messages.error(request, refusal.message)
        else:
            level = messages.SUCCESS if result.outcome in {"confirmed", "sent"} else messages.ERROR
            messages.add_message(request, level, f"{result.outcome.capitalize()}. {result.detail}")
        return self._back(pk)

    def _report_check(self, request: HttpRequest, device: Horn | Channel) -> None:
        check = actions.check_device(device, actor=actor_of(request))
        level = {True: messages.SUCCESS, False: messages.ERROR, None: messages.INFO}[check.ok]
        messages.add_message(request, level, f"Silent check: {check.detail}")
        for warning in check.warnings:
            messages.warning(request, warning)

    def _back(self, pk: int) -> HttpResponse:
        return redirect(f"admin:hardware_{self.opts.model_name}_change", pk)

    def _page(self, request: HttpRequest, name: str, title: str, **context: Any) -> HttpResponse:
        context |= self.admin_site.each_context(request) | {"opts": self.opts, "title": title}
        return TemplateResponse(request, f"admin/hardware/{name}.html", context)

    @admin.display(description="Kind", ordering="driver")
    def kind(self, device: Any) -> str:
        return "Simulated" if device.simulated else device.get_driver_display()

    @admin.display(description="Address")
    def where(self, device: Horn | Channel) -> str:
        config = device.config
        parts = [f"{config['host']} port {config['port']}"] if "host" in config else []
        return ", ".join(parts + [f"{name} {config[name]}" for name in ("topic", "relay") if name in config])


@admin.register(Horn)
class HornAdmin(DeviceAdmin):
    about = "The relays that sound each unit's air horn."
    identity = ("unit",)
    simulated_driver = "waveshare"
    list_display = ["horn", "department", "kind", "where", "state"]
    list_filter = ["unit__department", "enabled"]
    search_fields = ["unit__name"]
    ordering = ["unit__department__name", "unit__name"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).select_related("unit__department", "health")

    @admin.display(ordering="unit__name")
    def horn(self, horn: Horn) -> str:
        return str(horn)

    @admin.display(ordering="unit__department__name")
    def department(self, horn: Horn) -> str:
        return horn.unit.department.name

    def state(self, horn: Horn) -> str:
        health = health_from(getattr(horn, "health", None))
        if not horn.enabled:
            return badge("Not enabled")
        if health.ok is None:
            return badge("Not checked")
        if not health.ok:
            return badge("Not answering", "warning")
        return badge("Unsafe settings", "warning") if health.warnings else badge("Answering", "good")


@admin.register(Channel)
class ChannelAdmin(DeviceAdmin):
    about = "Radio channels and talkgroups, with a gateway or without."
    identity = ("department", "name")
    simulated_driver = "rtp"
    list_display = ["name", "department", "kind", "where", "enabled"]
    list_filter = ["department", "enabled"]
    search_fields = ["name"]
    ordering = ["department__name", "name"]


def unsafe_horns(request: HttpRequest) -> list[Todo]:
    horns = Horn.objects.visible_to(user_of(request), Role.ADMINISTRATOR).filter(enabled=True)
    unsafe = horns.filter(health__warnings__0__isnull=False).select_related("unit")
    return [
        Todo(f"{horn} has unsafe settings.", reverse("admin:hardware_horn_change", args=[horn.pk]), True)
        for horn in unsafe[:10]
    ]
