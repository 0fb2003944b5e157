from evacportal.agencies.models import Role
from incidents.actions import accountability as actions
from sops import examples
from tests.accountability.support import Scene
from tests.routes.table import ANY_ROLE, Route

OPERATORS = (Role.DISPATCHER, Role.COMMANDER)
AND_SAFETY = (*OPERATORS, Role.SAFETY_OFFICER)
MISTAKE = {"reason": "Wrong button"}


def evacuated(cast):
    scene = Scene(cast)
    cast.order = scene.order()
    return scene


def incident(cast):
    return [evacuated(cast).incident.pk]


def short(cast):
    scene = evacuated(cast)
    scene.count(scene.ladder, 2)
    return [scene.ladder.pk]


def par(cast):
    scene = Scene(cast)
    return [actions.start_par(scene.incident, actor=scene.actor).pk]


def mayday(cast):
    return [Scene(cast).declare(broadcast=False).pk]


def rescue(cast):
    scene = Scene(cast)
    return [
        actions.record_measure(
            scene.declare(broadcast=False), "rescue_entry", actor=scene.actor, note="RIC"
        ).pk
    ]


def post(name, make, allowed=OPERATORS, **body):
    return Route(f"api:{name}", allowed, make, "post", lambda cast: body)


def hazard_alert(cast):
    scene = Scene(cast, examples.county())
    cast.crew = scene.ladder
    return [scene.order("hazard-alert").pk]


ROUTES = [
    Route("console:board", ANY_ROLE, lambda cast: incident(cast) and []),
    Route("console:incident", ANY_ROLE, incident),
    Route("console:clip", ANY_ROLE, lambda cast: [*incident(cast), cast.order.timeline.radio[0].clip]),
    Route("console:tone", ANY_ROLE, lambda cast: [*incident(cast), "evacuate", 0]),
    Route("console:choices", OPERATORS, lambda cast: [cast.department.pk]),
    Route("console:presence", ANY_ROLE, method="post"),
    Route("console:stream", ANY_ROLE, data=lambda cast: {"incidents": incident(cast)[0]}, names_object=True),
    Route("api:incident-accountability", ANY_ROLE, incident),
    Route("api:incident-pars", ANY_ROLE, incident),
    post("incident-pars", incident, AND_SAFETY),
    post("incident-emergencies", incident, (*OPERATORS, Role.SAFETY_OFFICER, Role.MEMBER), broadcast=False),
    post("incident-confirm-evacuation", incident),
    post("incident-countermand-evacuation", incident, note="Hold"),
    post("incident-evacuation-checklist", incident, key="plan"),
    post("incident-reentry", incident, authorised_by="incident_commander"),
    post("incident-start-silence", incident),
    post("incident-end-silence", incident),
    post("incident-notes", incident, (*OPERATORS, Role.SAFETY_OFFICER), text="Noted"),
    # The cast's member rides the engine, so these ask for the ladder.
    post("crew-heard", lambda cast: [evacuated(cast).ladder.pk], AND_SAFETY),
    post("crew-count", lambda cast: [evacuated(cast).ladder.pk], AND_SAFETY, counted=3),
    post("crew-void-count", short, AND_SAFETY, **MISTAKE),
    post("crew-found", short, AND_SAFETY, by="Lee"),
    post("crew-never-there", short, AND_SAFETY, by="Lee"),
    post("crew-void", lambda cast: [evacuated(cast).ladder.pk], **MISTAKE),
    post("order-void", lambda cast: incident(cast) and [cast.order.pk], **MISTAKE),
    Route("api:order-receipts", AND_SAFETY, hazard_alert, "post", lambda cast: {"crew": cast.crew.pk}),
    post("order-end-alert", hazard_alert, AND_SAFETY, reason="The wire is dead."),
    post("incident-resume-work", incident),
    post("par-void", par, AND_SAFETY, **MISTAKE),
    post("incident-void-evacuation", incident, **MISTAKE),
    post("incident-void-reentry", incident, **MISTAKE),
    post("emergency-void", mayday, **MISTAKE),
    post("emergency-broadcast", mayday),
    post("measure-void", rescue, **MISTAKE),
    post("measure-void-out", rescue, AND_SAFETY),
    Route("api:emergency-detail", ANY_ROLE, mayday),
    Route("api:emergency-detail", OPERATORS, mayday, "patch", lambda cast: {"who": "Kim"}),
    post("emergency-acknowledge", mayday),
    post("emergency-clear", mayday, found="Kim", confirmed_by="Lee", broadcast=False),
    post("emergency-reopen", mayday),
    post("emergency-measures", mayday, kind="risk_assessment"),
    post("emergency-checklist", mayday, key="risk"),
    post("measure-out", rescue),
]
