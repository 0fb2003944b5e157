"""Lists of event numbers as people read and type them: "4, 7-12"."""

import re
from collections.abc import Iterable
from itertools import groupby

from evacportal.common.errors import Invalid

MOST = 5000


def spell(seqs: Iterable[int], separator: str = ", ") -> str:
    runs = [
        [seq for _, seq in run] for _, run in groupby(enumerate(sorted(set(seqs))), lambda at: at[1] - at[0])
    ]
    return separator.join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def parse(text: str) -> list[int]:
    found: list[int] = []
    for part in re.sub(r"\s*[-–—]\s*", "-", re.sub(r"[,;#]", " ", text)).split():
        match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part)
        if not match or (last := int(match[2] or match[1])) < int(match[1]):
            raise Invalid(f"“{part[:20]}” is not an event's number. Write them like 4, 7-12.", field="events")
        if len(found) + last - int(match[1]) >= MOST:
            raise Invalid(f"Name at most {MOST:,} events.", field="events")
        found += range(int(match[1]), last + 1)
    return found
