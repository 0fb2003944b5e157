"""django-allauth tells of its changes only by signals. These put each in the trail."""

from typing import Any

from allauth.account import signals as account
from allauth.mfa import signals as mfa
from allauth.mfa.models import Authenticator
from allauth.socialaccount import signals as social
from django.dispatch import receiver
from django.http import HttpRequest

from evacportal.accounts import people, second_factor
from evacportal.agencies.access import Actor
from evacportal.agencies.models import User
from evacportal.audit import kinds


def _record(user: User, kind: str, did: str) -> None:
    people.record(user, Actor.person(user), kind, f"{user} {did}.")


@receiver(account.user_logged_out)
def signed_out(user: User | None, **_: Any) -> None:
    if user:
        _record(user, kinds.PERSON_SIGNED_OUT, "signed out")


@receiver([account.password_changed, account.password_set])
def password_changed(user: User, **_: Any) -> None:
    _record(user, kinds.PASSWORD_CHANGED, "chose a new password")


@receiver(account.password_reset)
def password_reset(user: User, **_: Any) -> None:
    _record(user, kinds.PASSWORD_RESET, "chose a new password through a reset link")


@receiver(mfa.authenticator_added)
def authenticator_added(request: HttpRequest, user: User, authenticator: Authenticator, **_: Any) -> None:
    if authenticator.type == Authenticator.Type.TOTP:
        request.session.pop(second_factor.HELD, None)
        _record(user, kinds.AUTHENTICATOR_ADDED, "set up an authenticator app")


@receiver(mfa.authenticator_removed)
def authenticator_removed(user: User, authenticator: Authenticator, **_: Any) -> None:
    if authenticator.type == Authenticator.Type.TOTP:
        _record(user, kinds.AUTHENTICATOR_REMOVED, "removed their authenticator app")


@receiver(mfa.authenticator_reset)
def codes_replaced(user: User, **_: Any) -> None:
    _record(user, kinds.RECOVERY_CODES_REPLACED, "made new recovery codes")


@receiver(social.social_account_added)
def provider_connected(sociallogin: Any, **_: Any) -> None:
    _record(sociallogin.user, kinds.IDENTITY_CONNECTED, "connected single sign-on")


@receiver(social.social_account_removed)
def provider_disconnected(socialaccount: Any, **_: Any) -> None:
    _record(socialaccount.user, kinds.IDENTITY_DISCONNECTED, "disconnected single sign-on")
