from incidents.models.incidents import Crew, Division, Drill, Guest, Incident, IncidentChannel, Zone
from incidents.models.orders import Clip, Order, Output, Rendering, Step, Worker

__all__ = [
    "Clip",
    "Crew",
    "Division",
    "Drill",
    "Guest",
    "Incident",
    "IncidentChannel",
    "Order",
    "Output",
    "Rendering",
    "Step",
    "Worker",
    "Zone",
]
