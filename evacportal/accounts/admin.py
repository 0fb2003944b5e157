from importlib import import_module
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from evacportal.accounts import invitations, tokens
from evacportal.accounts.admin_views import show_once
from evacportal.accounts.forms import expiry_after, life_field, roles_field
from evacportal.accounts.models import Credential, Invitation, Token
from evacportal.agencies.access import actor_of
from evacportal.common.text import local_day
from evacportal.rosters.admin_base import ActionAdmin

# These pages would show every agency's rows. Their modules are loaded now so that they can be undone.
for _app in ("django.contrib.auth", "allauth.account", "allauth.mfa", "allauth.socialaccount"):
    import_module(f"{_app}.admin")
for _model in list(admin.site._registry):
    if _model._meta.app_label in {"auth", "account", "mfa", "socialaccount"}:
        admin.site.unregister(_model)


class CredentialAdmin(ActionAdmin):
    """It is made, shown once and revoked: never edited or deleted."""

    asked_fields: tuple[str, ...]
    list_display: Any
    list_filter = ("agency",)
    search_fields = ("name",)
    change_form_template = "accounts/admin/credential_form.html"

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return self.list_display if obj else self.asked_fields

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], **options: Any) -> Any:  # type: ignore[override]
        obj = options.get("obj")
        if obj and obj.state in {"active", "lapsed"}:
            context["revoke_url"] = reverse(f"accounts-admin:revoke-{self.opts.model_name}", args=[obj.pk])
        context |= {"show_save_and_continue": False, "show_save_and_add_another": False}
        return super().render_change_form(request, context, **options)

    @admin.display(description="roles")
    def role_list(self, credential: Credential) -> str:
        return credential.role_names

    @admin.display(ordering="expires_at")
    def expires(self, credential: Credential) -> str:
        return local_day(credential.expires_at, credential.agency.zone)


class InvitationForm(forms.ModelForm):
    roles = roles_field()


@admin.register(Invitation)
class InvitationAdmin(CredentialAdmin):
    about = "The way in for someone new: a link that works once."
    form = InvitationForm
    asked_fields = ("name", "email", "agency", "roles")
    list_display = ("name", "email", "agency", "role_list", "state", "expires")
    list_select_related = ("agency", "invited_by")

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        made, obj.link = invitations.invite(actor=actor_of(request), **form.cleaned_data)
        obj.pk = made.pk

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: Any = None) -> HttpResponse:
        advice = f"Give this link to {obj.name} alone. It works once, within {invitations.LIFE.days} days."
        if obj.email and settings.MAIL_CONFIGURED:
            advice += f" It is also being mailed to {obj.email}."
        return show_once(request, str(obj), obj.link, advice, "accounts_invitation")


class SystemTokenForm(forms.ModelForm):
    roles = roles_field(tokens.SYSTEM_ROLES)
    days = life_field()

    class Meta:
        help_texts = {
            "name": "The system that will use it, such as “County CAD”. The record shows this name."
        }


@admin.register(Token)
class TokenAdmin(CredentialAdmin):
    about = "Add one for a system such as CAD. People make their own on their account page."
    form = SystemTokenForm
    asked_fields = ("name", "agency", "roles", "scope", "days")
    list_display = ("name", "hint", "user", "agency", "role_list", "scope", "state", "expires")

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        chosen = dict(form.cleaned_data)
        expires_at = expiry_after(chosen.pop("days"))
        made, obj.secret = tokens.issue_system_token(actor=actor_of(request), expires_at=expires_at, **chosen)
        obj.pk = made.pk

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: Any = None) -> HttpResponse:
        advice = "The system sends this in each request, as “Authorization: Bearer” and then the token."
        return show_once(request, f"Token for {obj.name}", obj.secret, advice, "accounts_token")
