"""Form fields, made from the keys that `sops.signals.spec` declares."""

from collections.abc import Callable
from typing import Any, TypeVar

from django import forms

from sops.admin.editor.part import PlainForm, figure, one_of, some_of, tick, words
from sops.signals import keys

Form = TypeVar("Form", bound=PlainForm)


def declaring(group: type) -> Callable[[type[Form]], type[Form]]:
    """Gives a form a field for each labelled key of `group`, unless it declares one of that name itself."""

    def add_fields(form: type[Form]) -> type[Form]:
        form.base_fields = fields_of(group) | form.base_fields
        return form

    return add_fields


def fields_of(group: type, prefix: str = "") -> dict[str, forms.Field]:
    """A set of keys within it is a tick box, followed by fields named like "horn_gap"."""
    fields = {}
    for name, key in keys.keys_of(group).items():
        if key.label:
            fields[prefix + name] = _field(key)
            if isinstance(key.value, keys.Group):
                fields |= fields_of(key.value.of, f"{prefix}{name}_")
    return fields


def _field(key: keys.Key) -> forms.Field:
    size: dict[str, Any] = {"size": key.size} if key.size else {}
    match key.value:
        case keys.Flag() | keys.Group():
            return tick(key.label, key.help)
        case keys.Number():
            return figure(key.label, key.help)
        case keys.Choice() as choice:
            return one_of(key.label, choice.choices, key.help)
        case keys.Many(of=keys.Choice() as choice):
            return some_of(key.label, choice.choices, key.help)
        case keys.Many(of=keys.Number()):
            return words(key.label, key.help, autocomplete="off", **size)
        case keys.SignalKey() | keys.Digest():  # The part that shows the form offers the choices.
            return one_of(key.label, help_text=key.help)
    return words(key.label, key.help, rows=key.rows, **size)
