"""Which devices a fireground would hear, whether or not a signal holds them."""

from hardware.models import Channel, Horn
from incidents.models import Crew, IncidentChannel


def is_on_scene(device: Horn | Channel) -> bool:
    if isinstance(device, Horn):
        return Crew.objects.filter(unit=device.unit_id, released_at=None, incident__closed_at=None).exists()
    return IncidentChannel.objects.filter(channel=device, incident__closed_at=None).exists()
