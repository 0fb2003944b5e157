import re
from dataclasses import replace
from typing import Any

from django import forms
from django.http import QueryDict

from sops.admin.editor.fields import declaring
from sops.admin.editor.part import (
    Part,
    PlainForm,
    figures,
    fresh_key,
    in_saved_order,
    initial_of,
    one_of,
    ordered,
    rows_of,
    some_of,
    tick,
)
from sops.signals import assumptions, describe, limits, on_and_off
from sops.signals.keys import keys_of
from sops.signals.spec import (
    PURPOSE,
    UNTIL_STOPPED,
    Authority,
    HornPattern,
    ProcedureSpec,
    Purpose,
    Radio,
    RadioStep,
    Signal,
)
from sops.signals.tones import tones_of

NEW = Signal(
    "",
    "",
    (Authority.INCIDENT_COMMANDER,),
    Purpose.EVACUATION,
    Radio((RadioStep("hi-lo", 3), RadioStep(say="All units at {address}, evacuate now."))),
    HornPattern((3, 3, 3)),
)


_ONLY_FOR = {
    "level": (Purpose.EVACUATION,),
    "main": (Purpose.EVACUATION,),
    "follows": (Purpose.ROUTINE, Purpose.RESUME),
    "every_minutes": (Purpose.ELAPSED_TIME,),
}
_BLANK_RADIO = Radio((RadioStep("steady", 1), RadioStep()))


@declaring(Signal)
class SignalForm(PlainForm):
    assumed = some_of(keys_of(Signal)["assumed"].label)
    horn_endless = tick(
        f"Repeat the pattern until stopped, for {limits.SIGNAL_SECONDS // 60} minutes at most"
    )

    def clean_purpose(self) -> str:
        """A file's is inferred when it is left out. A form's never is."""
        if not self.cleaned_data["purpose"]:
            raise forms.ValidationError("Choose what this signal means. It decides what follows it.")
        return self.cleaned_data["purpose"]

    def clean(self) -> dict[str, Any]:
        """The page hides the fields that this meaning has no use for, and they may still hold values."""
        typed = self.cleaned_data
        for name, purposes in _ONLY_FOR.items():
            if typed.get("purpose") not in purposes:
                typed[name] = ""
        return typed


@declaring(RadioStep)
class StepForm(PlainForm):
    kind = forms.ChoiceField(choices=[("tone", "Tone"), ("say", "Message")], widget=forms.HiddenInput)
    origin = forms.IntegerField(required=False, widget=forms.HiddenInput)  # Its place when the page opened.
    tone = one_of(keys_of(RadioStep)["tone"].label)

    def __init__(self, *args: Any, choices: dict[str, Any], **options: Any) -> None:
        super().__init__(*args, **options)
        for name, offered in choices.items():
            self.offer(name, offered)
        self.fields["seconds"].initial = 3
        self.fields["times"].initial = 1
        self.fields["name"].widget.attrs["placeholder"] = "Optional"

    def as_data(self) -> dict[str, Any]:
        typed = self.cleaned_data
        names = ("tone", "seconds") if typed["kind"] == "tone" else ("say", "recording")
        return {name: typed[name] for name in (*names, "name", "times")}


class SignalPart(Part):
    name = "signal"

    def build(self, data: QueryDict | None) -> None:
        keys = [signal.key for signal in self.saved.signals]
        self.place = keys.index(self.key) if self.key in keys else len(keys)
        self.signal = self.saved.signals[self.place] if self.key in keys else None
        self.other_keys = set(keys) - {self.key}
        shown = self.signal or (
            replace(NEW, radio=_BLANK_RADIO, horn=None) if keys else replace(NEW, name="Evacuate")
        )
        initial = _initial(shown) | ({} if self.signal else {"purpose": ""})
        self.form = SignalForm(data, initial=initial)
        self.form.offer("purpose", [("", "Choose what it means"), *PURPOSE.choices])
        values = describe.values(self.signal) if self.signal else {}
        offered = {path: f"{line.label}: {line.text}" for path, line in values.items()} | assumptions.marks(
            shown
        )
        # A stale page may name a value that has gone since; `spec` drops it.
        offered = {path: path for path in (data.getlist("assumed") if data else ())} | offered
        self.form.offer("assumed", [(path, describe.capital(text)) for path, text in offered.items()])
        steps = [
            initial_of(step) | {"kind": "tone" if step.tone else "say", "origin": place}
            for place, step in enumerate(shown.radio.steps if shown.radio else ())
        ]
        choices = {
            "tone": [(key, tone.name or key) for key, tone in tones_of(self.saved).items()],
            "recording": [("", "The system's voice"), *self.recordings()],
        }
        self.rows = rows_of(StepForm, limits.STEPS)(
            data, initial=None if data else steps, prefix="steps", form_kwargs={"choices": choices}
        )

    def write(self, content: dict[str, Any]) -> None:
        typed = self.form.cleaned_data
        self.steps = ordered(self.rows)
        signal = {name: typed[name] for name in keys_of(Signal) if name not in ("radio", "horn", "assumed")}
        signal["key"] = typed["key"] or fresh_key(typed["name"], self.other_keys, "signal")
        signal["ordered_by"] = in_saved_order(
            typed["ordered_by"], self.signal.ordered_by if self.signal else ()
        )
        if typed["radio"]:
            signal["radio"] = _under("radio_", typed) | {"steps": [step.as_data() for step in self.steps]}
        if typed["horn"]:
            signal["horn"] = horn = _under("horn_", typed) | {"blasts": figures(typed["horn_blasts"])}
            if on_and_off.is_meant(typed["horn_blasts"]):
                horn["blasts"] = typed["horn_blasts"]
            horn["cycles"] = UNTIL_STOPPED if horn.pop("endless") else horn["cycles"]
        for other in content.get("signals", []) if typed["main"] else ():
            other.pop("main", None)
        content.setdefault("signals", [])[self.place : self.place + 1] = [signal]

    def spec(self) -> ProcedureSpec | None:
        """The marks of assumed values follow their steps, and go when their values do."""
        spec = super().spec()
        if not spec:
            return None
        signal = spec.signals[self.place]
        places = {str(step.cleaned_data["origin"]): str(place) for place, step in enumerate(self.steps)}
        chosen = in_saved_order(self.form.cleaned_data["assumed"], self.signal.assumed if self.signal else ())
        moved = [
            re.sub(r"(?<=^radio\.steps\.)\d+", lambda n: places.get(n[0], "gone"), path) for path in chosen
        ]
        marks = tuple(
            path for path in moved if assumptions.value_at(signal, path) not in (None, assumptions.MISSING)
        )
        signals = [replace(signal, assumed=marks) if each is signal else each for each in spec.signals]
        return replace(spec, signals=tuple(signals))

    def locate(self, path: list[str]) -> tuple[Any, str]:
        if path[:1] == ["rules"]:
            return self.form, "key"  # The MAYDAY rule names this signal by its key.
        inner = path[2:]
        if inner[:2] == ["radio", "steps"] and len(inner) > 3:
            return self.steps[int(inner[2])], inner[3]
        if inner[:2] == ["radio", "steps"]:
            return self.form, "radio"
        return self.form, "_".join(inner[:2] if inner[:1] in (["radio"], ["horn"]) else inner[:1])


def _initial(signal: Signal) -> dict[str, Any]:
    horn = signal.horn or HornPattern((3, 3, 3))
    return {
        **initial_of(signal),
        **initial_of(signal.radio or Radio(()), "radio_"),
        **initial_of(horn, "horn_"),
        "radio": bool(signal.radio),
        "horn": bool(signal.horn),
        "horn_blasts": ", ".join(map(str, horn.blasts)),
        "horn_cycles": horn.cycles or 1,
        "horn_endless": horn.cycles is None,
    }


def _under(prefix: str, typed: dict[str, Any]) -> dict[str, Any]:
    return {name.removeprefix(prefix): value for name, value in typed.items() if name.startswith(prefix)}
