"""What the apps have waiting, for admin's first page."""

from collections.abc import Callable, Iterable, Iterator

from django.http import HttpRequest
from django.urls import reverse

from evacportal.agencies.access import user_of
from evacportal.common.todos import Todo
from evacportal.operations import checklist
from hardware.admin import unsafe_horns
from sops.admin.todos import todos as library_todos


def getting_started(request: HttpRequest) -> Iterator[Todo]:
    """Until every department has run a drill."""
    if checklist.is_unfinished(user_of(request)):
        text = "Getting started: the steps to each department's first drill"
        yield Todo(text, reverse("operations:checklist"))


TODO_SOURCES: list[Callable[[HttpRequest], Iterable[Todo]]] = [getting_started, library_todos, unsafe_horns]


def waiting_for(request: HttpRequest) -> list[Todo]:
    return [todo for source in TODO_SOURCES for todo in source(request)]
