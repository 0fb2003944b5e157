"""Comparing two versions of a procedure, and the signals of neighbouring departments."""

from sops.library.comparison.neighbours import Conflict, conflicts
from sops.library.comparison.versions import Change, changes
from sops.library.comparison.words import Span, redline

__all__ = ["Change", "Conflict", "Span", "changes", "conflicts", "redline"]
