"""Procedures, their versions and signals; timelines and audio."""

import evacportal  # noqa: F401 (it installs the hook for moved modules)
