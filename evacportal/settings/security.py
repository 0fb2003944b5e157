"""Who may come in: middleware, sign-in and the API's defaults."""

from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from evacportal.settings import core, env

_url = urlsplit(core.BASE_URL)
if _url.scheme not in {"http", "https"} or not _url.hostname:
    raise ImproperlyConfigured(
        f"EVACPORTAL_URL must be like https://portal.example.org, not {core.BASE_URL!r}."
    )
_host = f"[{_url.hostname}]" if ":" in _url.hostname else _url.hostname

SECRET_KEY = env.secret("EVACPORTAL_SECRET_KEY", "secret-key")
ALLOWED_HOSTS = [_host, *env.items("EVACPORTAL_HOSTS", "127.0.0.1 localhost")]
CSRF_TRUSTED_ORIGINS = [f"{_url.scheme}://{_url.netloc}"]
CSRF_FAILURE_VIEW = "evacportal.accounts.views.stale_form"
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _url.scheme == "https"
SECURE_HSTS_SECONDS = 365 * 86400 if SECURE_SSL_REDIRECT else 0
# HSTS for subdomains, and its preload list, would bind hosts of the county's that are not ours to bind.
SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]

MIDDLEWARE = [
    "evacportal.operations.middleware.OperationsMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "evacportal.api.errors.ErrorShapeMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "evacportal.accounts.middleware.EnrolmentMiddleware",
    "evacportal.pages.refusals.RefusalMiddleware",
]

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "media-src": ["'self'", "blob:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

CACHES = {"default": {"BACKEND": "evacportal.accounts.cache.SharedCache"}}
# Three days outlasts a 48-hour shift.
SESSION_COOKIE_AGE = int(max(env.number("EVACPORTAL_SESSION_HOURS", 72), 1) * 3600)

AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
_checks = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_checks}.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": f"{_checks}.CommonPasswordValidator"},
    {"NAME": f"{_checks}.NumericPasswordValidator"},
    {"NAME": f"{_checks}.UserAttributeSimilarityValidator"},
]
LOGIN_URL = ACCOUNT_LOGOUT_REDIRECT_URL = "account_login"
LOGIN_REDIRECT_URL = "/"
PASSWORD_RESET_TIMEOUT = 86400

ACCOUNT_ADAPTER = "evacportal.accounts.adapters.AccountAdapter"
ACCOUNT_FORMS = {
    "change_password": "evacportal.accounts.forms.ChangePasswordForm",
    "set_password": "evacportal.accounts.forms.SetPasswordForm",
    "reset_password_from_key": "evacportal.accounts.forms.ResetPasswordForm",
}
ACCOUNT_LOGIN_METHODS = {"username", "email"}
ACCOUNT_SESSION_REMEMBER = True
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_PASSWORD_RESET_TOKEN_GENERATOR = "evacportal.accounts.people.ResetKeys"
ACCOUNT_REAUTHENTICATION_REQUIRED = True
ACCOUNT_REAUTHENTICATION_METHODS = ["password", "mfa"]
ACCOUNT_REAUTHENTICATION_TIMEOUT = 600
# A whole dispatch centre or station may change shift behind one address.
ACCOUNT_RATE_LIMITS = {
    "login": "60/m/ip",
    "login_failed": "20/m/ip,5/5m/key",
    "reset_password": "10/m/ip,3/15m/key",
}

MFA_ADAPTER = "evacportal.accounts.adapters.AuthenticatorAdapter"
MFA_TOTP_ISSUER = "evacportal"
MFA_TOTP_TOLERANCE = 1
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_RECOVERY_CODES_SHOW_ONCE = True

OIDC_ISSUER = env.text("EVACPORTAL_OIDC_ISSUER").rstrip("/")
OIDC_NAME = env.text("EVACPORTAL_OIDC_NAME", "single sign-on")
SOCIALACCOUNT_ADAPTER = "evacportal.accounts.adapters.ProviderAdapter"
OIDC_CLIENT_ID = env.text("EVACPORTAL_OIDC_CLIENT_ID")
OIDC_CLIENT_SECRET = env.text("EVACPORTAL_OIDC_CLIENT_SECRET")
if OIDC_ISSUER and not OIDC_CLIENT_ID:
    raise ImproperlyConfigured("EVACPORTAL_OIDC_ISSUER is set, so EVACPORTAL_OIDC_CLIENT_ID is needed too.")
# The provider's answer is trusted because of the TLS connection that it comes over.
_issuer = urlsplit(OIDC_ISSUER)
if OIDC_ISSUER and _issuer.scheme != "https" and _issuer.hostname not in {"127.0.0.1", "localhost"}:
    raise ImproperlyConfigured("EVACPORTAL_OIDC_ISSUER must start with https://.")

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "evacportal.accounts.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["evacportal.api.parsing.CarefulJSONParser"],
    "DEFAULT_FILTER_BACKENDS": ["evacportal.api.filters.Filters"],
    "DEFAULT_PAGINATION_CLASS": "evacportal.api.paging.Paging",
    "DEFAULT_SCHEMA_CLASS": "evacportal.api.schema.Schema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "evacportal.api.errors.handle",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
    "URL_FORMAT_OVERRIDE": None,
}

SPECTACULAR_SETTINGS: dict[str, Any] = {
    "TITLE": "evacportal API",
    "DESCRIPTION": (
        "Send `Authorization: Bearer TOKEN`; make a token on your account page. "
        "Another agency's object is a 404. Every error is `{code, detail, fields}`."
    ),
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    # Choices stay inline. The stock hook names them after their fields, and many share a name.
    "POSTPROCESSING_HOOKS": [],
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
}
