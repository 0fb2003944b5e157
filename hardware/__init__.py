"""Horns and channels: drivers, health and simulators. It knows nothing of SOPs."""

import evacportal  # noqa: F401 (it installs the hook for moved modules)
