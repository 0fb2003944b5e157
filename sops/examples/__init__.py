"""Five procedures modelled on public documents. None is that agency's official procedure."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from evacportal.common.errors import Invalid
from sops.signals import format1
from sops.signals.spec import ProcedureSpec


@dataclass(frozen=True)
class About:
    name: str  # Of the department, in the demo.
    time_zone: str
    modelled_on: str


_EXAMPLES = {
    "baltimore-city": About("Baltimore City (example)", "America/New_York", "Baltimore City MOP 602-6"),
    "queen-annes": About(
        "Queen Anne's County (example)", "America/New_York", "Queen Anne's County SOG 04.03"
    ),
    "gloucester": About("Gloucester (example)", "America/New_York", "Gloucester SOP 2.12"),
    "mlfd": About("MLFD (example)", "America/Toronto", "MLFD OG 801"),
    "mabas-5": About(
        "MABAS Division 5 (example)", "America/Chicago", "MABAS Division 5 Immediate Evacuation"
    ),
}
SLUGS = tuple(_EXAMPLES)


def about(slug: str) -> About:
    if slug not in _EXAMPLES:
        raise Invalid(f"There is no such example. Choose from: {', '.join(SLUGS)}.")
    return _EXAMPLES[slug]


@cache
def load(slug: str) -> ProcedureSpec:
    about(slug)
    return format1.load(Path(__file__).with_name(f"{slug}.yaml").read_bytes())


def county() -> ProcedureSpec:
    """The demo commission's own procedure. It is modelled on no document."""
    return format1.load(Path(__file__).with_name("county.yaml").read_bytes())
