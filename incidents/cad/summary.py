"""What CAD knows of an incident that its crews do not show."""

from dataclasses import dataclass

from incidents.cad.intake.memory import Memory
from incidents.cad.intake.messages import UnitStatus
from incidents.cad.models import CadIncident
from incidents.models import Incident


@dataclass(frozen=True)
class CadSummary:
    """`expected` names units on their way. `held` says what CAD asked for that is left to a dispatcher."""

    number: str
    expected: tuple[str, ...]
    held: tuple[str, ...]


def cad_summary(incident: Incident) -> CadSummary | None:
    link = CadIncident.objects.filter(incident=incident).first()
    if link is None:
        return None
    expected = []
    held = [Memory(link.said).held(name) for name in ("status", "drill")]
    for row in link.units.select_related("crew"):
        memory = Memory(row.said)
        crew = row.crew
        if crew and not crew.released_at:
            held += [memory.held("status"), memory.held("size") if crew.size != memory.value("size") else ""]
        elif memory.value("status") in {UnitStatus.DISPATCHED, UnitStatus.EN_ROUTE}:
            expected.append(memory.value("name") or row.number)
        elif memory.value("status") == UnitStatus.ON_SCENE:
            held.append(memory.held("status"))
    return CadSummary(link.number, tuple(expected), tuple(filter(None, held)) if incident.is_open else ())
