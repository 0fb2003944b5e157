"""Every event that any test appends is held to the declaration of its kind."""

import types
import typing
from importlib import import_module

import pytest

from evacportal.audit import trail
from evacportal.audit.trail import Kind

MODULES = ("evacportal.audit.kinds", "sops.kinds", "hardware.kinds", "incidents.kinds")


def declared_kinds():
    """A name can be declared twice, as "channel.added" is for an agency's trail and for an incident's."""
    found, waiting = {}, [value for name in MODULES for value in vars(import_module(name)).values()]
    for value in waiting:
        if isinstance(value, Kind):
            found.setdefault(str(value), set()).add(value.data)
        elif type(value).__name__ == "CallKinds":
            waiting += vars(value).values()
        elif isinstance(value, dict) and "__name__" not in value:
            waiting += value.values()
    return found


def faults(value, hint, path="data"):
    """Where a JSON value is not of this type."""
    origin, arguments = typing.get_origin(hint) or hint, typing.get_args(hint)
    if typing.is_typeddict(hint) and isinstance(value, dict):
        hints = typing.get_type_hints(hint)
        found = [f"{path}.{key} is missing" for key in hint.__required_keys__ - value.keys()]
        found += [f"{path}.{key} is not declared" for key in value.keys() - hints.keys()]
        return found + [
            fault
            for key in value.keys() & hints.keys()
            for fault in faults(value[key], hints[key], f"{path}.{key}")
        ]
    if origin in (types.UnionType, typing.Union):
        return min((faults(value, one, path) for one in arguments), key=len)
    if origin in (list, dict) and isinstance(value, origin):
        items = value.values() if origin is dict else value
        return [fault for item in items for fault in faults(item, arguments[-1], f"{path}[]")]
    if hint is typing.Any or type(value) is hint or (hint is float and type(value) is int):
        return []
    return [f"{path} is {value!r}, not {hint}"]


@pytest.fixture(autouse=True, scope="session")
def events_are_as_declared():
    append_all = trail.append_all

    def checked(chain, entries):
        events = append_all(chain, entries)
        for event in events:
            if isinstance(event.kind, Kind):
                assert faults(event.data, event.kind.data) == [], event.kind
        return events

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(trail, "append_all", checked)
        yield
