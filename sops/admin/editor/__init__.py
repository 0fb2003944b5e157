"""The forms that edit a draft, one part of its content each. `format1.from_data` judges what they make."""

from sops.admin.editor.part import Part
from sops.admin.editor.rules import RulesPart
from sops.admin.editor.signal import SignalPart
from sops.admin.editor.text import TextPart
from sops.admin.editor.tone import TonePart

__all__ = ["Part", "RulesPart", "SignalPart", "TextPart", "TonePart"]
