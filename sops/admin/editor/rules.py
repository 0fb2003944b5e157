from collections.abc import Sequence
from dataclasses import MISSING, fields
from types import SimpleNamespace
from typing import Any

from django import forms
from django.http import QueryDict

from sops.admin.editor.fields import declaring
from sops.admin.editor.part import (
    Part,
    PlainForm,
    fresh_key,
    in_saved_order,
    initial_of,
)
from sops.signals import keys
from sops.signals.spec import (
    ITEMS,
    Authority,
    Item,
    MaydayRule,
    ParRule,
    Purpose,
    ReentryRule,
    Rules,
    SilenceRule,
)

# What a rule holds when it is first ticked. One that is not here holds its defaults.
USUAL: dict[str, Any] = {
    "radio_silence": SilenceRule((Purpose.EVACUATION, Purpose.MAYDAY)),
    "par": ParRule((Purpose.EVACUATION,)),
    "mayday": MaydayRule(),
    "reentry": ReentryRule((Authority.INCIDENT_COMMANDER,)),
}
RULES = {name: key.value.of for name, key in keys.keys_of(Rules).items() if isinstance(key.value, keys.Group)}
# Each key of each rule, by the name of its field.
_KEYS = keys.keys_of(Rules) | {
    f"{rule}_{name}": key for rule, group in RULES.items() for name, key in keys.keys_of(group).items()
}
ITEM_LISTS = tuple(name for name, key in _KEYS.items() if key.value == ITEMS)


@declaring(Rules)
class RulesForm(PlainForm):
    def sections(self) -> list[tuple[forms.BoundField, list[forms.BoundField]]]:
        """Each rule's tick box, with the fields that it opens."""
        return [
            (
                self[rule],
                [self[f"{rule}_{name}"] for name in keys.keys_of(RULES[rule])] if rule in RULES else [],
            )
            for rule in keys.keys_of(Rules)
        ]


class RulesPart(Part):
    name = "rules"

    def build(self, data: QueryDict | None) -> None:
        rules = self.saved.rules
        self.shown: dict[str, Any] = initial_of(rules)
        for name, group in RULES.items():
            saved = getattr(rules, name)
            defaults = {
                field.name: "" if field.default is MISSING else field.default for field in fields(group)
            }
            shown = saved or USUAL.get(name) or SimpleNamespace(**defaults)
            self.shown |= initial_of(shown, f"{name}_")
            self.shown[name] = bool(saved)
        lines = {name: "\n".join(item.label for item in self.shown[name]) for name in ITEM_LISTS}
        self.form = RulesForm(data, initial=self.shown | lines)
        signals = [("", "No signal"), *((signal.key, signal.name) for signal in self.saved.signals)]
        for name, key in _KEYS.items():
            if isinstance(key.value, keys.SignalKey):
                self.form.offer(name, signals)

    def write(self, content: dict[str, Any]) -> None:
        typed = {name: self._value(name, value) for name, value in self.form.cleaned_data.items()}
        content["rules"] = {name: typed[name] for name in keys.keys_of(Rules) if name not in RULES}
        for rule, group in RULES.items():
            if typed[rule]:
                content["rules"][rule] = {name: typed[f"{rule}_{name}"] for name in keys.keys_of(group)}

    def _value(self, name: str, typed: Any) -> Any:
        if name in ITEM_LISTS:
            return _items(typed, self.shown[name])
        return in_saved_order(typed, self.shown[name]) if isinstance(typed, list) else typed

    def locate(self, path: list[str]) -> tuple[Any, str]:
        return self.form, "_".join(path[1:3] if RULES.keys() & path[1:2] else path[1:2])


def _items(text: str, saved: Sequence[Item]) -> list[dict[str, str]]:
    """A line that is unchanged keeps its key, by which incidents and the API know it."""
    unused = list(saved)
    taken = {item.key for item in saved}
    items = []
    for label in filter(None, (" ".join(line.split()) for line in text.splitlines()[:200])):
        same = next((item for item in unused if item.label == label), None)
        if same:
            unused.remove(same)
        key = same.key if same else fresh_key(label, taken, "item")
        taken.add(key)
        items.append({"key": key, "label": label})
    return items
