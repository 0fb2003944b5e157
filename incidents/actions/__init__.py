"""Every change to an incident. Each checks permission, writes, and appends its events in one transaction."""

from incidents.actions.channels import add_channel, make_primary, remove_channel
from incidents.actions.crews import add_crew, release_crew, update_crew
from incidents.actions.guests import admit_guest, remove_guest
from incidents.actions.incidents import close_incident, open_incident, transfer_command, update_incident
from incidents.orders.placing import Placed, confirm_by_hand, place_order, repeat_order
from incidents.orders.stopping import stop_everything, stop_order

__all__ = [
    "Placed",
    "add_channel",
    "add_crew",
    "admit_guest",
    "close_incident",
    "confirm_by_hand",
    "make_primary",
    "open_incident",
    "place_order",
    "release_crew",
    "remove_channel",
    "remove_guest",
    "repeat_order",
    "stop_everything",
    "stop_order",
    "transfer_command",
    "update_crew",
    "update_incident",
]
