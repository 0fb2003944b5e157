"""Every change to who is accounted for. Most take `at`, for an entry that is made after the fact."""

from incidents.actions.accountability.alerts import end_alert, record_receipt, resume_work
from incidents.actions.accountability.emergencies import (
    acknowledge_emergency,
    broadcast_emergency,
    clear_emergency,
    declare_emergency,
    reopen_emergency,
    update_emergency,
)
from incidents.actions.accountability.evacuations import (
    authorise_reentry,
    confirm_evacuation,
    countermand_evacuation,
    end_silence,
    start_silence,
)
from incidents.actions.accountability.missing import record_found, record_never_there
from incidents.actions.accountability.pars import record_count, record_heard, start_due_pars, start_par
from incidents.actions.accountability.records import add_note, tick_checklist
from incidents.actions.accountability.rescues import record_measure, record_team_out
from incidents.actions.accountability.voiding import (
    void_count,
    void_crew,
    void_emergency,
    void_evacuation,
    void_measure,
    void_order,
    void_par,
    void_reentry,
    void_team_out,
)

__all__ = [
    "acknowledge_emergency",
    "add_note",
    "authorise_reentry",
    "broadcast_emergency",
    "clear_emergency",
    "confirm_evacuation",
    "countermand_evacuation",
    "declare_emergency",
    "end_alert",
    "end_silence",
    "record_count",
    "record_found",
    "record_heard",
    "record_measure",
    "record_never_there",
    "record_receipt",
    "record_team_out",
    "reopen_emergency",
    "resume_work",
    "start_due_pars",
    "start_par",
    "start_silence",
    "tick_checklist",
    "update_emergency",
    "void_count",
    "void_crew",
    "void_emergency",
    "void_evacuation",
    "void_measure",
    "void_order",
    "void_par",
    "void_reentry",
    "void_team_out",
]
