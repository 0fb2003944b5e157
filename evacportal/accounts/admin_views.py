from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.response import TemplateResponse
from django.views.decorators.http import require_POST

from evacportal.accounts import invitations, people, tokens
from evacportal.accounts.models import Invitation, Token
from evacportal.agencies.access import actor_of, user_of
from evacportal.agencies.models import Membership, Role


def show_once(request: HttpRequest, title: str, secret: str, advice: str, back: str) -> HttpResponse:
    """Straight from the POST: a redirect would have to keep the secret in a session or a cookie."""
    context = {"title": title, "secret": secret, "advice": advice, "back": f"admin:{back}_changelist"}
    return TemplateResponse(
        request, "accounts/admin/shown_once.html", admin.site.each_context(request) | context
    )


def _administered(request: HttpRequest, model: Any, pk: int) -> Any:
    return get_object_or_404(model.objects.visible_to(user_of(request), Role.ADMINISTRATOR), pk=pk)


def restore(request: HttpRequest, pk: int) -> HttpResponse:
    person = _administered(request, Membership, pk).user
    actor = actor_of(request)
    if request.method == "POST":
        link = people.restore_access(person, actor=actor, remove_authenticator="lost_phone" in request.POST)
        advice = f"Give this link to {person} alone. It works once, within a day."
        return show_once(request, f"Reset link for {person}", link, advice, "agencies_membership")
    context = {
        "title": f"Restore access for {person}",
        "person": person,
        "may": people.may_restore(person, actor),
    }
    return render(request, "accounts/admin/restore.html", admin.site.each_context(request) | context)


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    token = _administered(request, Token, pk)
    tokens.revoke_token(token, actor=actor_of(request))
    messages.success(request, f"The token “{token.name}” no longer works.")
    return redirect("admin:accounts_token_changelist")


@require_POST
def revoke_invitation(request: HttpRequest, pk: int) -> HttpResponse:
    invitation = _administered(request, Invitation, pk)
    invitations.revoke_invitation(invitation, actor=actor_of(request))
    messages.success(request, f"The link for {invitation.name} no longer works.")
    return redirect("admin:accounts_invitation_changelist")
