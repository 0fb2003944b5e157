"""Settings, routes, the command line, and what every app shares."""

from evacportal import moved

moved.MovedFinder(moved.MODULES, moved.NAMES).install()
