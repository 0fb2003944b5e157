"""Every change to an incident. Each checks permission, writes, and appends its events in one transaction."""

from incidents.actions.channels import add_channel, make_primary, remove_channel
from incidents.actions.crews import add_crew, release_crew, update_crew
from incidents.actions.divisions import add_division, remove_division, update_division
from incidents.actions.guests import admit_guest, remove_guest
from incidents.actions.incidents import close_incident, open_incident, transfer_command, update_incident
from incidents.actions.splitting import move_people, split_crew
from incidents.orders.by_hand import confirm_by_hand
from incidents.orders.placing import Placed, place_order, repeat_order
from incidents.orders.stopping import stop_everything, stop_order

__all__ = [
    "Placed",
    "add_channel",
    "add_crew",
    "add_division",
    "admit_guest",
    "close_incident",
    "confirm_by_hand",
    "make_primary",
    "move_people",
    "open_incident",
    "place_order",
    "release_crew",
    "remove_channel",
    "remove_division",
    "remove_guest",
    "repeat_order",
    "split_crew",
    "stop_everything",
    "stop_order",
    "transfer_command",
    "update_crew",
    "update_division",
    "update_incident",
]
