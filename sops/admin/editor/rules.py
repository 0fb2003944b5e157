from collections.abc import Sequence
from typing import Any

from django.http import QueryDict

from sops.admin.editor.part import (
    AUTHORITIES,
    PURPOSES,
    Part,
    PlainForm,
    figure,
    fresh_key,
    in_saved_order,
    initial_of,
    one_of,
    some_of,
    tick,
    words,
)
from sops.signals.spec import Authority, Item, MaydayRule, ParRule, Purpose, ReentryRule, SilenceRule

SILENCE_ENDS = [
    ("command", "Command lifts it"),
    ("par_complete", "The PAR is complete"),
    ("resolved", "The emergency is resolved, or Command lifts it"),
]
PAR_ORDERS = [("by_unit", "Unit by unit"), ("hot_zone_first", "Hot zone first, then warm")]
USUAL: dict[str, Any] = {
    "radio_silence": SilenceRule((Purpose.EVACUATION, Purpose.MAYDAY)),
    "par": ParRule((Purpose.EVACUATION,)),
    "mayday": MaydayRule(),
    "reentry": ReentryRule((Authority.INCIDENT_COMMANDER,)),
}
ITEM_LISTS = ("mayday_report_fields", "mayday_checklist", "evacuation_checklist")
INSTRUCTION = "Instruction on the console"


class RulesForm(PlainForm):
    radio_silence = tick("Radio silence")
    radio_silence_starts_on = some_of("Starts on", PURPOSES)
    radio_silence_until = one_of("Lasts until", SILENCE_ENDS)

    par = tick("PAR (roll call)")
    par_triggers = some_of("Opens by itself on", PURPOSES)
    par_order = one_of("Units are called", PAR_ORDERS)
    par_interval_minutes = figure("Also every (minutes)")
    par_note_in_cad = tick("Note the time of completion in CAD")
    par_instruction = words(INSTRUCTION, rows=2)

    mayday = tick("MAYDAY")
    mayday_report_fields = words("The report asks for", "One on each line, such as Location.", rows=6)
    mayday_checklist = words("Command's checklist", "One step on each line.", rows=6)
    mayday_when_missing = tick("Anyone missing at a PAR calls for a MAYDAY")
    mayday_risk_assessment = tick("The risk is assessed before the rescue team goes in")
    mayday_backup_team = tick("A backup team is named once the first goes in")
    mayday_team_name = words("The rescue team is called", size=10)
    mayday_clear_signal = one_of("Clearing is broadcast with")
    mayday_pass_alarm_seconds = figure("Check a PASS alarm after (s)")
    mayday_instruction = words(INSTRUCTION, rows=2)

    reentry = tick("Re-entry")
    reentry_authority = some_of("Who may permit it", AUTHORITIES)
    reentry_instruction = words(INSTRUCTION, rows=2)

    evacuation_checklist = words("Duties after an evacuation order", "One on each line.", rows=3)


class RulesPart(Part):
    name = "rules"

    def build(self, data: QueryDict | None) -> None:
        rules = self.saved.rules
        self.shown: dict[str, Any] = {"evacuation_checklist": rules.evacuation_checklist}
        for name, usual in USUAL.items():
            self.shown |= initial_of(getattr(rules, name) or usual, f"{name}_") | {
                name: bool(getattr(rules, name))
            }
        lines = {name: "\n".join(item.label for item in self.shown[name]) for name in ITEM_LISTS}
        self.form = RulesForm(data, initial=self.shown | lines)
        signals = [("", "No signal"), *((signal.key, signal.name) for signal in self.saved.signals)]
        self.form.offer("mayday_clear_signal", signals)

    def write(self, content: dict[str, Any]) -> None:
        typed = {name: self._value(name, value) for name, value in self.form.cleaned_data.items()}
        content["rules"] = {"evacuation_checklist": typed["evacuation_checklist"]} | {
            name: {field: typed[f"{name}_{field}"] for field in vars(usual)}
            for name, usual in USUAL.items()
            if typed[name]
        }

    def _value(self, name: str, typed: Any) -> Any:
        if name in ITEM_LISTS:
            return _items(typed, self.shown[name])
        return in_saved_order(typed, self.shown[name]) if isinstance(typed, list) else typed

    def locate(self, path: list[str]) -> tuple[Any, str]:
        return self.form, "_".join(path[1:3] if path[1:2] != ["evacuation_checklist"] else path[1:2])


def _items(text: str, saved: Sequence[Item]) -> list[dict[str, str]]:
    """A line that is unchanged keeps its key, by which incidents and the API know it."""
    unused, taken, items = list(saved), {item.key for item in saved}, []
    for label in filter(None, (" ".join(line.split()) for line in text.splitlines()[:200])):
        if same := next((item for item in unused if item.label == label), None):
            unused.remove(same)
        key = same.key if same else fresh_key(label, taken, "item")
        taken.add(key)
        items.append({"key": key, "label": label})
    return items
