"""The product's own settings, with a throw-away data folder."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="evacportal-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["EVACPORTAL_DATA"] = _folder
os.environ["EVACPORTAL_DEVICE_NETWORKS"] = os.environ["EVACPORTAL_WEBHOOK_NETWORKS"] = "127.0.0.0/8"
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"  # Playwright runs an event loop in the test's own thread.

from evacportal.settings import *  # noqa: E402, F403
from evacportal.settings import DATABASES  # noqa: E402

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, so that other threads and real worker processes can open it.
    DATABASES["default"]["TEST"] = {"NAME": f"{_folder}/test.sqlite3"}
else:
    DATABASES["default"]["TEST"] = {"NAME": f"test_evacportal_{os.getpid()}"}

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
CELERY_BROKER_URL = "memory://localhost"
LOGGING_CONFIG = None  # The product logs from a thread, which pytest cannot capture.
WHITENOISE_AUTOREFRESH = True  # Or every test client would begin by listing all the static files.
