"""Apps, database, broker, API and the engine."""

from pathlib import Path
from typing import Any

import dj_database_url

from evacportal.settings import env

PACKAGE_DIR = Path(__file__).resolve().parent.parent
DATA_DIR = env.DATA_DIR
KEYS_DIR = env.KEYS_DIR
DEBUG = env.flag("EVACPORTAL_DEBUG")
BASE_URL = env.text("EVACPORTAL_URL", "http://127.0.0.1:8000").rstrip("/")
DEMO = env.flag("EVACPORTAL_DEMO")

INSTALLED_APPS = [
    "evacportal.agencies",
    "evacportal.audit",
    "evacportal.accounts",
    "evacportal.rosters",
    "evacportal.operations",
    "sops",
    "hardware",
    "incidents",
    "incidents.accountability",
    "incidents.console",
    "incidents.review",
    "incidents.cad",
    "evacportal.pages.admin_config.PortalAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "csp",
    "django_filters",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

ROOT_URLCONF = "evacportal.urls"
AUTH_USER_MODEL = "agencies.User"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = "UTC"
USE_I18N = False

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [PACKAGE_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "evacportal.pages.navigation.page_frame",
            ]
        },
    }
]

# Static files are served from the installed packages, so there is no collectstatic step.
STATIC_URL = "/static/"
STATICFILES_DIRS = [PACKAGE_DIR / "static"]
WHITENOISE_USE_FINDERS = True
WHITENOISE_AUTOREFRESH = DEBUG


def _database() -> dict[str, Any]:
    url = "" if env.STATELESS else env.text("DATABASE_URL")
    database: dict[str, Any] = (
        dict(dj_database_url.parse(url))
        if url
        else {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "evacportal.sqlite3"}
    )
    if "sqlite" in database["ENGINE"]:
        database["ENGINE"] = "evacportal.sqlite"
        options = {
            "transaction_mode": "IMMEDIATE",
            "timeout": 20,
            # Each thread has a cache, which any other's write empties. So a small one does as well.
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-400",
        }
    else:
        options = {"connect_timeout": 2, "tcp_user_timeout": 5000}
        # The server keeps the plan of a statement that it is sent twice, which spares an order 30 plannings.
        options |= {"server_side_binding": True, "prepare_threshold": 1}
    # Views and workers run in long-lived threads, and an order must not wait for a new connection.
    return database | {
        "CONN_MAX_AGE": None,
        "CONN_HEALTH_CHECKS": True,
        "OPTIONS": options | database.get("OPTIONS", {}),
    }


DATABASES = {"default": _database()}

# With no REDIS_URL, `serve` and `demo` start an embedded Valkey and hand its address to their children.
REDIS_URL = env.text("REDIS_URL")
CELERY_BROKER_URL = REDIS_URL or "memory://localhost"
CELERY_TASK_DEFAULT_QUEUE = "slow"
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_TIMEZONE = "UTC"
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 1, "socket_timeout": 2}
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False

# An order that nobody has conducted for this long is recorded as missed, and never sounded.
STALL_SECONDS = env.number("EVACPORTAL_STALL_SECONDS", 30)
VOICE = env.text("EVACPORTAL_VOICE", "auto")
DEVICE_KEY = env.secret("EVACPORTAL_DEVICE_KEY", "device-key")
DEVICE_NETWORKS = env.items(
    "EVACPORTAL_DEVICE_NETWORKS", "10.0.0.0/8 172.16.0.0/12 192.168.0.0/16 239.0.0.0/8"
)
WEBHOOK_NETWORKS = env.items("EVACPORTAL_WEBHOOK_NETWORKS", "10.0.0.0/8 172.16.0.0/12 192.168.0.0/16")
