"""Released names that the product no longer uses. `evacportal.moved` leads their old paths here."""

from sops.signals import spec
from sops.signals.keys import keys_of

AUTHORITIES = spec.AUTHORITY.choices
CHANNELS = spec.CHANNEL_ORDER.choices
INSTRUCTION = keys_of(spec.ParRule)["instruction"].label
PAR_ORDERS = spec.PAR_ORDER.choices
PURPOSES = spec.PURPOSE.choices
SHAPES = spec.TONE_SHAPE.choices
SILENCE_ENDS = spec.SILENCE_END.choices
SOUNDED_BY = spec.SOUNDED_BY.choices
STARTS = spec.HORN_START.choices
