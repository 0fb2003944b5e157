"""How much of what a procedure states is proposed rightly, and how much is wrong without being marked.

    python -m benchmarks.proposals [FOLDER...] [--verbose]

A folder holds each procedure as NAME.md, with the values that it states in NAME.yaml.
"""

import argparse
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from sops.signals import describe, on_and_off
from sops.signals.proposing import Proposal, propose
from sops.signals.spec import UNTIL_STOPPED, Authority, Signal

PROCEDURES = Path(__file__).parent.parent / "tests" / "sops" / "procedures"
# What goes without saying: proposing one of these where the text is silent is not an error.
DEFAULTS = {
    "horn": False,
    "tone_times": 1,
    "times": 1,
    "cycles": 1,
    "starts": "with_order",
    "sounded_by": "all",
    "silence_until": "command",
}
ON_OFF_KEYS = ("blast_count", "blast_seconds", "gap", "cycles", "rest")


@dataclass(frozen=True)
class Proposed:
    value: Any
    assumed: bool = False


def proposed(proposal: Proposal) -> dict[str, Proposed]:
    """The proposal under the labels' keys."""
    rules = proposal.rules
    plain: dict[str, Any] = {"evacuation": bool(proposal.signals), "horn": False}
    if rules.radio_silence:
        plain |= {"silence": True, "silence_until": rules.radio_silence.until}
    if rules.par:
        plain |= {"par": bool(rules.par.triggers), "par_minutes": rules.par.interval_minutes}
    if rules.reentry:
        plain["reentry"] = rules.reentry.authority
    plain["others"] = [signal.key.replace("-", "_") for signal in proposal.signals[1:]]
    found = {key: Proposed(value) for key, value in plain.items() if value or key in ("evacuation", "horn")}
    return found | (signal_values(proposal.signals[0]) if proposal.signals else {})


def signal_values(signal: Signal) -> dict[str, Proposed]:
    lines = describe.values(signal)
    found = {}

    def add(key: str, value: Any, *paths: str) -> None:
        if not paths or paths[0] in lines:
            found[key] = Proposed(value, any(lines[path].assumed for path in paths if path in lines))

    add("ordered_by", signal.ordered_by, "ordered_by")
    if signal.radio:
        add("pause", signal.radio.pause, "radio.pause")
        for index, step in enumerate(signal.radio.steps):
            path = f"radio.steps.{index}"
            if step.tone:
                add("tone", step.tone, f"{path}.tone")
                add("tone_seconds", step.seconds, f"{path}.seconds")
                add("tone_times", step.times, f"{path}.times")
            else:
                add("words", step.say, f"{path}.say")
                add("times", signal.radio.plays * step.times, "radio.plays", f"{path}.times")
    if signal.horn:
        horn = signal.horn
        add("horn", True)
        add("blast_count", len(horn.blasts), "horn.blasts")
        add("blast_seconds", horn.blasts, "horn.blasts")
        add("cycles", horn.cycles or UNTIL_STOPPED, "horn.cycles")
        add("on_off", (horn.blasts, horn.rest, horn.cycles), "horn.blasts", "horn.rest", "horn.cycles")
        for key in ("gap", "rest", "starts", "sounded_by"):
            add(key, getattr(horn, key), f"horn.{key}")
    return found


def is_right(key: str, stated: Any, found: Proposed | None) -> bool:
    if found is None:
        return not stated
    if key == "tone" and stated == "unspecified":
        return found.assumed
    if key == "words":
        return re.findall(r"[\w{}]+", stated.lower()) == re.findall(r"[\w{}]+", found.value.lower())
    if key == "blast_seconds":
        return list(found.value) == (stated if isinstance(stated, list) else [stated] * len(found.value))
    if key == "on_off":
        on, off, total = stated
        return found.value == ((on,), off, on_and_off.cycles_in(total, on, off))
    if key == "ordered_by":
        # "Any officer" admits the same people with or without "the commander" beside it.
        allowed = tuple(map(Authority, stated))
        return all(role.within(allowed) == role.within(found.value) for role in Authority)
    return set(stated) == set(found.value) if isinstance(stated, list) else stated == found.value


def score(path: Path, verbose: bool) -> Counter[str]:
    labels = yaml.safe_load(path.with_suffix(".yaml").read_text(encoding="utf-8"))
    found = proposed(propose(path.read_text(encoding="utf-8")))
    counts = Counter(documents=1, stated=len(labels))
    covered = ON_OFF_KEYS if "on_off" in labels else ("on_off",)
    for key in dict.fromkeys([*labels, *found]):
        value = found.get(key)
        if key in labels and is_right(key, labels[key], value):
            counts["right"] += 1
            continue
        if key not in labels and (
            key in covered or found[key].assumed or found[key].value == DEFAULTS.get(key)
        ):
            continue
        is_unmarked = value is not None and not value.assumed
        counts["unmarked"] += is_unmarked
        if verbose:
            verdict = "UNMARKED" if is_unmarked else "missed"
            print(f"  {verdict} {path.stem} {key}: {labels.get(key)!r}, got {value}")
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--verbose", action="store_true", help="list each value that is missed or wrong")
    options = parser.parse_args()
    for folder in options.folders or sorted(path for path in PROCEDURES.iterdir() if path.is_dir()):
        paths = [path for path in sorted(folder.glob("*.md")) if path.with_suffix(".yaml").exists()]
        counts = sum((score(path, options.verbose) for path in paths), Counter[str]())
        stated = counts["stated"] or 1
        print(
            f"{folder.name}: {counts['documents']} documents, {counts['stated']} stated values, "
            f"{counts['right'] / stated:.1%} right, "
            f"{counts['unmarked'] / stated:.1%} wrong and not marked assumed"
        )


if __name__ == "__main__":
    main()
