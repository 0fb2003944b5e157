"""How django-allauth is fitted to the portal."""

import secrets
import time
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialApp
from django.conf import settings
from django.core.cache import cache
from django.db import transaction
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.text import slugify

from evacportal.accounts import demo, invitations, mail, people, second_factor
from evacportal.agencies.access import SYSTEM, Actor
from evacportal.agencies.models import User
from evacportal.audit import kinds
from evacportal.common import encryption
from evacportal.common.errors import Forbidden

SIGNED_IN_AT = "signed_in_at"
PENDING_INVITATION = "invitation"
BROWSER_COOKIE = "known_browser"
BROWSER_SECONDS = 365 * 86400
BROWSER_PEOPLE = 60  # Every shift of a dispatch centre shares one console.
FAILURES_RECORDED_EVERY = 15 * 60


class AccountAdapter(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | {
        "username_password_mismatch": "That username or password is wrong.",
        "email_password_mismatch": "That e-mail address or password is wrong.",
        "too_many_login_attempts": "Too many wrong tries. Wait five minutes, then try again.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def post_login(self, request: HttpRequest, user: User, **options: Any) -> HttpResponse:
        request.session[SIGNED_IN_AT] = time.time()
        if second_factor.must_enrol(user):
            request.session[second_factor.HELD] = True
        details = options.get("signal_kwargs") or {}
        data = {
            "method": "openid_connect" if "sociallogin" in details else details.get("method", "password"),
            "totp": second_factor.is_enrolled(user),
            "address": self.get_client_ip(request),
        }
        people.record(user, Actor.person(user), kinds.PERSON_SIGNED_IN, f"{user} signed in.", data)
        response = super().post_login(request, user, **options)
        browser, *known = _browser(request) or [secrets.token_hex(8)]
        known = list(dict.fromkeys([str(user.pk), *known]))[:BROWSER_PEOPLE]
        response.set_signed_cookie(
            BROWSER_COOKIE,
            ".".join([browser, *known]),
            max_age=BROWSER_SECONDS,
            path=reverse("accounts:account"),
            secure=settings.SESSION_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )
        return response

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        """A browser where this person has signed in before is counted apart from all the others.

        Otherwise anyone who knew a dispatcher's username could keep them from starting their shift.
        """
        login = _login_of(credentials)
        browser, *known = _browser(request) or [""]
        return f"{browser if _named(login).filter(pk__in=known).exists() else 'any'}:{login}"

    def authentication_failed(self, request: HttpRequest, **credentials: Any) -> None:
        """Recorded only now and then, so that a flood can neither fill the trail nor keep it locked."""
        for user in _named(_login_of(credentials))[:3]:
            if cache.add(f"sign-in-failed:{user.pk}", True, FAILURES_RECORDED_EVERY):
                summary = f"Someone gave a wrong password for {user}."
                people.record(
                    user, SYSTEM, kinds.SIGN_IN_FAILED, summary, {"address": self.get_client_ip(request)}
                )

    def is_reauthentication_required(self, **options: Any) -> bool:
        user = self.request.user
        signed_in_at = self.request.session.get(SIGNED_IN_AT, 0)
        if time.time() - signed_in_at < settings.ACCOUNT_REAUTHENTICATION_TIMEOUT or demo.includes(user):
            return False
        if not self.get_reauthentication_methods(user):
            raise Forbidden("To show that it is you, sign out and in again. Then come straight back here.")
        return True

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("accounts:account")

    def send_password_reset_mail(self, user: User, email: str, context: dict[str, Any]) -> None:
        context = {"person": user, "link": people.reset_link(user)}
        mail.send(email, "Choose a new evacportal password", "accounts/mail/reset.txt", context)


def _login_of(credentials: dict[str, Any]) -> str:
    return str(credentials.get("username") or credentials.get("email", "")).lower()


def _named(login: str) -> QuerySet[User]:
    return User.objects.filter(Q(username__iexact=login) | Q(email=login)) if login else User.objects.none()


def _browser(request: HttpRequest) -> list[str]:
    """This browser's random name, then the ids of those who have signed in on it."""
    cookie = request.get_signed_cookie(BROWSER_COOKIE, default="", max_age=BROWSER_SECONDS)
    return cookie.split(".") if cookie else []


class AuthenticatorAdapter(DefaultMFAAdapter):
    error_messages = DefaultMFAAdapter.error_messages | {
        "cannot_delete_authenticator": "Your agency requires an authenticator app. To move to a new phone, "
        "ask your administrator to restore your access.",
    }

    def encrypt(self, text: str) -> str:
        return encryption.encrypt(text)

    def decrypt(self, encrypted_text: str) -> str:
        return encryption.decrypt(encrypted_text)

    def can_delete_authenticator(self, authenticator: Any) -> bool:
        return not second_factor.required_in(authenticator.user.agency_ids())


class ProviderAdapter(DefaultSocialAccountAdapter):
    error_messages = DefaultSocialAccountAdapter.error_messages | {
        "no_password": "Set a password on your account page first, or you would have no way to sign in.",
    }

    def list_apps(self, request: HttpRequest, provider: Any = None, client_id: Any = None) -> list[SocialApp]:
        app = SocialApp(
            provider="openid_connect",
            provider_id="sso",
            name=settings.OIDC_NAME,
            client_id=settings.OIDC_CLIENT_ID,
            secret=settings.OIDC_CLIENT_SECRET,
            settings={"server_url": settings.OIDC_ISSUER, "oauth_pkce_enabled": True},
        )
        return [app] if settings.OIDC_ISSUER and provider in {None, app.provider, app.provider_id} else []

    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        """An identity joins an account by its owner's own act, and never by a matching e-mail address."""
        digest = request.session.pop(PENDING_INVITATION, "")
        if sociallogin.is_existing or sociallogin.state.get("process") == "connect":
            return
        invitation = invitations.open_invitation(digest)
        if invitation is None:
            raise ImmediateHttpResponse(render(request, "accounts/not_connected.html", status=403))
        first, _, last = invitation.name.partition(" ")
        username = _free_username(invitation.name)
        user = User(username=username, first_name=first, last_name=last, email=invitation.email)
        user.set_unusable_password()
        with transaction.atomic():
            invitations.accept_invitation(invitation, user)
            sociallogin.connect(request, user)
        sociallogin.state.pop("next", None)

    def get_connect_redirect_url(self, request: HttpRequest, socialaccount: Any) -> str:
        return reverse("accounts:account")


def _free_username(name: str) -> str:
    """Such as ivy.aspen, for someone who joins by single sign-on and so chooses none."""
    plain = slugify(name)[:50].strip("-").replace("-", ".") or "member"
    taken = User.objects.filter(username__iexact=plain).exists()
    return f"{plain}.{secrets.token_hex(3)}" if taken else plain
