from collections.abc import Callable
from functools import wraps
from typing import Any

from allauth.account import views as allauth_views
from allauth.account.decorators import reauthentication_required
from allauth.account.utils import get_next_redirect_url, perform_login
from allauth.core import ratelimit
from allauth.socialaccount.models import SocialAccount
from allauth.socialaccount.providers.openid_connect import views as provider_views
from csp.decorators import csp_update
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from evacportal.accounts import demo, forms, invitations, people, second_factor, tokens
from evacportal.accounts.adapters import PENDING_INVITATION
from evacportal.accounts.credentials import digest_of
from evacportal.agencies.access import actor_of, user_of
from evacportal.agencies.models import User
from evacportal.common.errors import Invalid
from evacportal.rosters.admin_base import show_faults

View = Callable[..., Any]


def leads_to_provider(view: View) -> View:
    """Browsers hold a form's redirects to `form-action`, and a provider may pass a person on to any host."""

    @wraps(view)
    def allowing(request: HttpRequest, **arguments: Any) -> Any:
        if not settings.OIDC_ISSUER:
            return view(request, **arguments)
        schemes = ["https:"] if settings.OIDC_ISSUER.startswith("https:") else ["https:", "http:"]
        return csp_update({"form-action": schemes})(view)(request, **arguments)

    return allowing


def _provider() -> str:
    return settings.OIDC_NAME if settings.OIDC_ISSUER else ""


class SignIn(allauth_views.LoginView):
    form_class = forms.SignInForm

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(**context) | {"provider": _provider(), "demo": demo.by_agency()}


class ForgottenPassword(allauth_views.PasswordResetView):
    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(**context) | {"can_mail": settings.MAIL_CONFIGURED}


@require_POST
def demo_sign_in(request: HttpRequest) -> HttpResponse:
    if not settings.DEMO:
        raise Http404
    user = get_object_or_404(demo.people(), username=request.POST.get("username", "").replace("\0", ""))
    return perform_login(
        request, user, redirect_url=get_next_redirect_url(request), signal_kwargs={"method": "demo"}
    )


@require_POST
def provider_sign_in(request: HttpRequest, provider_id: str) -> HttpResponse:
    from requests import RequestException

    refused = ratelimit.consume_or_429(request, action="login")
    if refused:
        return refused
    secret = request.POST.get("invitation")
    if secret:
        request.session[PENDING_INVITATION] = digest_of(secret)
    else:
        request.session.pop(PENDING_INVITATION, None)
    try:
        return provider_views.login(request, provider_id)
    except RequestException:
        return render(request, "socialaccount/authentication_error.html", status=502)


@never_cache
@sensitive_post_parameters()
def invitation(request: HttpRequest, secret: str) -> HttpResponse:
    refused = ratelimit.consume_or_429(request, action="signup")
    if refused:
        return refused
    found = invitations.open_invitation(digest_of(secret))
    if found is None:
        return render(request, "accounts/invitation_closed.html", status=404)
    if request.method == "POST" and isinstance(request.user, User):
        invitations.accept_invitation(found, request.user)
        messages.success(request, f"You have joined {found.agency}.")
        return redirect(settings.LOGIN_REDIRECT_URL)
    form = forms.NewAccountForm(request.POST or None, initial={"name": found.name}, label_suffix="")
    if form.is_valid():
        user = form.unsaved_user(found.email)
        try:
            invitations.accept_invitation(found, user)
        except Invalid as refusal:
            show_faults(form, refusal)
        else:
            return perform_login(request, user, signal_kwargs={"method": "invitation"})
    context = {"invitation": found, "form": form, "secret": secret, "provider": _provider()}
    return render(request, "accounts/invitation.html", context)


@never_cache
@login_required
def account(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    context = {
        "memberships": user.memberships.select_related("agency").order_by("agency__name", "agency", "role"),
        "enrolled": second_factor.is_enrolled(user),
        "required": second_factor.required_in(user.agency_ids()),
        "provider": _provider(),
        "connected": SocialAccount.objects.filter(user=user).exists(),
        "tokens": user.tokens.filter(revoked_at=None).select_related("agency"),
    }
    return render(request, "accounts/account.html", context)


@login_required
@reauthentication_required
def details(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    form = forms.DetailsForm(request.POST or None, instance=User.objects.get(pk=user.pk), label_suffix="")
    if form.is_valid():
        try:
            people.change_details(user, actor=actor_of(request), **form.cleaned_data)
        except Invalid as refusal:
            show_faults(form, refusal)
        else:
            return redirect("accounts:account")
    return render(request, "accounts/form.html", {"form": form, "title": "Your details", "verb": "Save"})


@never_cache
@login_required
@reauthentication_required
def new_token(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    form = forms.TokenForm(user, request.POST or None)
    if form.is_valid():
        chosen = dict(form.cleaned_data)
        expires_at = forms.expiry_after(chosen.pop("days"))
        try:
            secret = tokens.issue_token(user, actor=actor_of(request), expires_at=expires_at, **chosen)
        except Invalid as refusal:
            show_faults(form, refusal)
        else:
            return render(request, "accounts/token_made.html", {"secret": secret, "name": chosen["name"]})
    context = {"form": form, "title": "New API token", "verb": "Make the token"}
    return render(request, "accounts/form.html", context)


@require_POST
@login_required
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(user_of(request).tokens, pk=pk)
    tokens.revoke_token(token, actor=actor_of(request))
    messages.success(request, f"The token “{token.name}” no longer works.")
    return redirect("accounts:account")


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    return render(request, "accounts/stale_form.html", status=403)
