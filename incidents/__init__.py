"""Incidents, orders and the engine that performs them."""

import evacportal  # noqa: F401 (it installs the hook for moved modules)
