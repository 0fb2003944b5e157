"""Every setting comes from the environment; docs/settings.md lists them."""

from evacportal.settings.core import *  # noqa: F403
from evacportal.settings.operations import *  # noqa: F403
from evacportal.settings.pages import *  # noqa: F403
from evacportal.settings.security import *  # noqa: F403
