from typing import Any

from django.http import QueryDict

from sops.admin.editor.fields import declaring
from sops.admin.editor.part import Part, PlainForm, figures, fresh_key, initial_of
from sops.signals.spec import Tone, ToneShape
from sops.signals.tones import tones_of

NEW = Tone("", ToneShape.ALTERNATING, (1200, 900))


@declaring(Tone)
class ToneForm(PlainForm):
    pass


class TonePart(Part):
    name = "tone"

    def build(self, data: QueryDict | None) -> None:
        keys = [tone.key for tone in self.saved.tones]
        self.place = keys.index(self.key) if self.key in keys else len(keys)
        self.tone = self.saved.tones[self.place] if self.key in keys else None
        shown = self.tone or NEW
        self.form = ToneForm(
            data, initial=initial_of(shown) | {"frequencies": ", ".join(map(str, shown.frequencies))}
        )
        self.form.offer("recording", [("", "Choose or upload one"), *self.recordings()])

    def write(self, content: dict[str, Any]) -> None:
        typed = self.form.cleaned_data
        tone = {"key": self.key or fresh_key(typed["name"], tones_of(self.saved), "tone")}
        tone |= {"name": typed["name"], "shape": typed["shape"], "segment": typed["segment"]}
        recorded = typed["shape"] == ToneShape.RECORDING
        sound = (
            {"recording": typed["recording"]} if recorded else {"frequencies": figures(typed["frequencies"])}
        )
        content.setdefault("tones", [])[self.place : self.place + 1] = [tone | sound]

    def locate(self, path: list[str]) -> tuple[Any, str]:
        return self.form, "".join(path[2:3])
