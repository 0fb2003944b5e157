from evacportal.agencies.access import SYSTEM
from incidents import actions, readiness
from incidents.access import OPERATORS, OPERATORS_AND_SAFETY
from tests.incidents.support import an_incident, an_order
from tests.routes.table import ANY_ROLE, Route


def incident(cast):
    return [an_incident(cast.department).pk]


def listed(cast):
    incident(cast)
    return []


def order(cast):
    return [an_order(an_incident(cast.department)).pk]


def output(cast):
    return [an_order(an_incident(cast.department)).outputs.first().pk]


def crew(cast):
    return [actions.add_crew(an_incident(cast.department), actor=SYSTEM, name="Alder 1", size=4).pk]


def two_crews(cast):
    incident = an_incident(cast.department)
    first, cast.other_crew = (actions.add_crew(incident, actor=SYSTEM, name=name, size=4).pk for name in "AB")
    return [first]


def division(cast):
    return [actions.add_division(an_incident(cast.department), "Alder Division", actor=SYSTEM).pk]


def channel(cast):
    return [actions.add_channel(an_incident(cast.department), actor=SYSTEM, name="Alder Tac").pk]


def change(name, make, body=None, method="post"):
    return Route(f"api:{name}", OPERATORS, make, method, lambda cast: body)


def about_the_neighbour(name):
    return Route(f"api:{name}", OPERATORS, incident, "post", lambda cast: {"department": cast.neighbour.slug})


BY_COMMAND = {"signal": "evacuate", "ordered_by": "incident_commander"}

ROUTES = [
    Route("incidents:readiness", readiness.ROLES, listed),
    Route("api:readiness-list", ANY_ROLE, listed),
    Route("api:incident-list", ANY_ROLE, listed),
    Route(
        "api:incident-list",
        OPERATORS,
        listed,
        "post",
        lambda cast: {"department": "alder", "address": "1 Elm St"},
        names_object=True,
    ),
    Route("api:incident-detail", ANY_ROLE, incident),
    Route("api:incident-events", ANY_ROLE, incident),
    Route("api:incident-orders", ANY_ROLE, incident),
    Route("api:order-detail", ANY_ROLE, order),
    Route("api:crew-detail", ANY_ROLE, crew),
    change("incident-detail", incident, {"box": "12-4"}, "patch"),
    change("incident-orders", incident, BY_COMMAND),
    Route("api:incident-stop", OPERATORS_AND_SAFETY, incident, "post"),
    change("incident-close", incident),
    change("incident-command", incident, {"commander": "Chief 1"}),
    change("incident-crews", incident, {"name": "Tanker 7"}),
    change("incident-channels", incident, {"name": "Tac 9"}),
    about_the_neighbour("incident-guests"),
    about_the_neighbour("incident-remove-guest"),
    Route("api:order-stop", OPERATORS_AND_SAFETY, order, "post"),
    change("order-repeat", order, BY_COMMAND),
    change("output-confirm", output),
    change("crew-detail", crew, {"zone": "hot"}, "patch"),
    change("crew-release", crew),
    change("crew-split", crew, {"people": 1}),
    Route("api:crew-move", OPERATORS, two_crews, "post", lambda cast: {"to": cast.other_crew}),
    change("incident-divisions", incident, {"name": "Division A"}),
    change("division-detail", division, {"supervisor": "Lee"}, "patch"),
    change("division-detail", division, method="delete"),
    change("incident-channel-detail", channel, method="delete"),
    change("incident-channel-primary", channel),
]
