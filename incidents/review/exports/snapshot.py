from dataclasses import dataclass
from datetime import datetime

from evacportal.audit.models import Chain
from evacportal.audit.signing import Statement
from incidents.models import Incident
from sops.models import Version


@dataclass(frozen=True)
class ExportSnapshot:
    """An incident up to its export's own event. Whatever is appended meanwhile is left out."""

    incident: Incident
    chain: Chain
    seal: Statement
    at: datetime
    by: str
    versions: list[Version]

    @property
    def title(self) -> str:
        incident = self.incident
        day = incident.opened_at.astimezone(incident.department.zone).date()
        return f"{incident.department}, incident {incident.pk}: {incident}, {day}"
