"""Where departments that work together could misunderstand each other's signals."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from sops.signals import describe
from sops.signals.spec import HornPattern, ProcedureSpec, Purpose, Signal, Tone, ToneShape
from sops.signals.tones import tones_of

_SHORT_BLAST = 1.5
_CONTINUOUS_BLAST = 10
_FAST_SEGMENT = 0.125

Offered = tuple[ProcedureSpec, Signal]
Groups = dict[str, list[str]]  # Departments, by what they have in common.


@dataclass(frozen=True)
class Conflict:
    kind: Literal["same_sound", "evacuation_differs"]
    departments: tuple[str, ...]
    message: str


def conflicts(signals: Mapping[str, Iterable[Offered]], main_unknown: Collection[str] = ()) -> list[Conflict]:
    """Takes each department's signals, by its name. Each finding is told once, however many share it."""
    offered = {department: list(entries) for department, entries in signals.items()}
    with_main = {department: offered[department] for department in offered if department not in main_unknown}
    return [*_same_sounds(offered), *_different_evacuations(with_main)]


def _same_sounds(offered: dict[str, list[Offered]]) -> Iterator[Conflict]:
    meanings: dict[str, Groups] = defaultdict(lambda: defaultdict(list))
    for department, entries in offered.items():
        heard = [(sound, _meaning(signal)) for spec, signal in entries for sound in _sounds(spec, signal)]
        for sound, meaning in dict.fromkeys(heard):
            meanings[sound][meaning].append(department)
    for sound, groups in meanings.items():
        # Where everyone gives one alert the same several uses, neighbours have nothing to mistake.
        if len({frozenset(names) for names in groups.values()}) > 1:
            told = _told(groups)
            yield Conflict("same_sound", _departments(groups), f"The same sound, {sound}, means {told}.")


def _different_evacuations(offered: dict[str, list[Offered]]) -> Iterator[Conflict]:
    horns: Groups = defaultdict(list)
    tones: Groups = defaultdict(list)
    for department, entries in offered.items():
        # A department's first evacuation signal is its main one.
        for spec, signal in [entry for entry in entries if entry[1].purpose is Purpose.EVACUATION][:1]:
            horn = signal.horn
            pattern = describe.pattern(horn) if horn else "no horn"
            horns[f"{pattern} on sirens" if horn and _is_siren(horn) else pattern].append(department)
            tones[describe.listed(_tone_sounds(spec, signal)) or "no tone"].append(department)
    for part, groups in (("horns", horns), ("tones", tones)):
        if len(groups) > 1:
            message = f"The evacuation {part} differ: {_told(groups)}."
            yield Conflict("evacuation_differs", _departments(groups), message)


def _told(groups: Groups) -> str:
    return "; ".join(f"{shared} in {describe.listed(names)}" for shared, names in groups.items())


def _departments(groups: Groups) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for names in groups.values() for name in names))


def _meaning(signal: Signal) -> str:
    return (
        f"“{signal.name.lower()}”" if signal.purpose is Purpose.ROUTINE else describe.PURPOSES[signal.purpose]
    )


def _sounds(spec: ProcedureSpec, signal: Signal) -> list[str]:
    """The signal's sounds, only as finely as someone inside a burning building could tell them apart."""
    return _tone_sounds(spec, signal) + ([_horn_sound(signal.horn)] if signal.horn else [])


def _tone_sounds(spec: ProcedureSpec, signal: Signal) -> list[str]:
    tones = tones_of(spec)
    steps = signal.radio.steps if signal.radio else ()
    return list(dict.fromkeys(_tone_sound(tones[step.tone]) for step in steps if step.tone))


def _tone_sound(tone: Tone) -> str:
    if tone.shape is ToneShape.RECORDING:
        return f"a recorded tone ({tone.recording[:8]})"
    if tone.shape is ToneShape.ALTERNATING:
        return "a warble tone" if tone.segment < _FAST_SEGMENT else "a hi-lo tone"
    return "a sweeping tone" if tone.shape is ToneShape.SWEEP else f"a {tone.shape} tone"


def _is_siren(horn: HornPattern) -> bool:
    return "siren" in horn.instrument.lower() and "horn" not in horn.instrument.lower()


def _horn_sound(horn: HornPattern) -> str:
    instrument = "siren" if _is_siren(horn) else "horn"
    lengths = ["short" if seconds < _SHORT_BLAST else "long" for seconds in horn.blasts]
    if len(horn.blasts) == 1:
        if horn.blasts[0] >= _CONTINUOUS_BLAST:
            return f"a continuous {instrument}"
        if horn.cycles == 1:
            return f"one {lengths[0]} {instrument} blast"
        # One blast sounded three times is, to the ear, three blasts.
        return f"{horn.cycles or 'repeated'} {instrument} blasts"
    if len(set(lengths)) == 1:
        return f"{len(lengths)} {instrument} blasts"
    return f"{instrument} blasts that go {'-'.join(lengths)}"
