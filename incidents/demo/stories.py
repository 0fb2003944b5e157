"""What happens in each of the demo's past incidents."""

from datetime import timedelta

from evacportal.audit.models import Event
from incidents import actions, kinds
from incidents.actions import accountability
from incidents.demo.stage import Reenactment
from incidents.models import Crew
from incidents.review import actions as review

DAY = 24 * 3600
CHIEF = "Chief Makebelieve"


def silence_lifted_early(stage: Reenactment) -> None:
    crews = stage.open("3 Pretend Wharf", "hot hot warm cold", commander=CHIEF)
    stage.evacuate(410, by="safety_officer")
    stage.count(crews[:3], pace=22)
    stage.after(8, accountability.end_silence, stage.incident)
    stage.count(crews[3:], pace=70)
    stage.tick(stage.incident.evacuations.get(), "resources")
    stage.after(540, accountability.authorise_reentry, stage.incident, authorised_by="incident_commander")
    stage.after(2400, actions.close_incident, stage.incident)


def drill(stage: Reenactment) -> None:
    crews = stage.open("the Imaginary Training Tower", "hot hot warm warm", commander=CHIEF, drill="silent")
    stage.evacuate(300)
    stage.count(crews, pace=11)
    stage.tick(stage.incident.evacuations.get())
    stage.after(600, actions.close_incident, stage.incident)
    stage.after(3600)
    review.sign_off(stage.incident, "A fictional drill, with nothing to change.", actor=stage.officer)


def raised_by_a_member(stage: Reenactment) -> None:
    crews = stage.open("9 Nowhere Road", "warm hot hot cold", commander=CHIEF, hazard="Chimney leaning")
    order = stage.evacuate(655, by="any_member", dead=crews[3:])
    stage.confirm_by_hand(3, order, crews[3])
    stage.after(6, accountability.confirm_evacuation, stage.incident)
    stage.count([*crews[1:3], crews[0], crews[3]], pace=26)
    stage.tick(stage.incident.evacuations.get())
    stage.after(20, accountability.end_silence, stage.incident)
    stage.after(3100, actions.close_incident, stage.incident)


def dead_horn_and_mayday(stage: Reenactment) -> None:
    crews = stage.open("14 Makebelieve Lane", "hot hot warm cold", commander=CHIEF, box="7-2")
    first, second, ladder, rescue = crews
    stage.after(60, actions.update_crew, second, assignment="Attack", last_location="Second floor, rear")
    stage.evacuate(730, dead=[second])
    stage.count([first, ladder, rescue], pace=13)
    stage.after(48, accountability.record_count, second, 2, missing="Firefighter Fictional")
    _rescue(stage, second, rescue)
    stage.after(15, accountability.end_silence, stage.incident)
    stage.after(900, accountability.authorise_reentry, stage.incident, authorised_by="incident_commander")
    stage.after(4200, actions.close_incident, stage.incident)
    _review(stage)


def _rescue(stage: Reenactment, crew: Crew, team: Crew) -> None:
    call = stage.after(
        9, accountability.declare_emergency, stage.incident, crew=crew, who="Firefighter Fictional"
    )
    stage.after(2, accountability.acknowledge_emergency, call)
    details = {"who": call.who, "unit": str(crew), "last_location": "second floor, rear"}
    stage.after(
        5,
        actions.place_order,
        stage.incident,
        "missing-member",
        ordered_by="incident_commander",
        details=details,
    )
    stage.perform()
    stage.after(14, accountability.update_emergency, call, report={"air": "Half", "resources": "A ladder"})
    stage.after(11, accountability.record_measure, call, "risk_assessment", note="The rear stairs are sound.")
    entry = stage.after(16, accountability.record_measure, call, "rescue_entry", crew=team)
    stage.tick(call, "backup", "technical-rescue", "clear")
    stage.after(265, accountability.record_team_out, entry)
    stage.after(7, accountability.clear_emergency, call, found="Firefighter Fictional", confirmed_by=CHIEF)
    for counted in (crew, team):
        stage.after(9, accountability.record_count, counted, counted.size)
    stage.after(4, actions.place_order, stage.incident, "mayday-cleared", ordered_by="incident_commander")
    stage.perform()
    stage.after(3, accountability.tick_checklist, call, "clear")


def _review(stage: Reenactment) -> None:
    events = Event.objects.filter(chain=stage.incident.chain_id)
    actor = stage.officer
    stage.after(2 * DAY)
    horn = review.add_finding(
        stage.incident,
        "Demo Engine 2's horn did not sound",
        actor=actor,
        text="Its controller was dead, and nobody sounded the horn by hand. Its crew was the last out.",
        events=events.filter(kind=kinds.STEP_FAILED).values_list("seq", flat=True),
    )
    backup = review.add_finding(
        stage.incident,
        "No backup team was named",
        actor=actor,
        text="The rescue team was inside for nearly five minutes with nobody standing by for it.",
        events=events.filter(kind__startswith="rescue.").values_list("seq", flat=True),
    )
    today = stage.now.date()
    work = "Repair the horn controller, and test it at each shift change."
    repair = review.add_action(horn, work, actor=actor, owner="Ada Placeholder", due_on=today + timedelta(2))
    work = "Drill the naming of a backup team with every shift."
    review.add_action(backup, work, actor=actor, owner="Cal Makebelieve", due_on=today + timedelta(7))
    stage.after(DAY)
    review.complete_action(repair, "A loose power lead was replaced.", actor=actor)


# The department, how many days ago, the hour, and the story.
STORIES = (
    ("queen-annes", 83, 14, silence_lifted_early),
    ("mabas-5", 55, 10, drill),
    ("mlfd", 34, 17, raised_by_a_member),
    ("gloucester", 12, 2, dead_horn_and_mayday),
)
