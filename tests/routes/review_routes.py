from incidents.access import changing
from incidents.models import Step
from incidents.orders import steps
from incidents.review import actions
from incidents.review.access import FOLLOWERS_UP, READERS, REVIEWERS
from incidents.review.exports import FORMATS
from tests.review.support import with_finding
from tests.routes.table import Route


def incident(cast):
    return [with_finding(cast).incident.pk]


def finding(cast):
    return [with_finding(cast).finding.pk]


def action(cast):
    return [with_finding(cast).action.pk]


def listed(cast):
    with_finding(cast)
    return []


def attachment(cast):
    scene = with_finding(cast)
    return [actions.attach_file(scene.incident, "Alder.txt", b"Alder", actor=scene.officer).pk]


def clip(cast):
    scene = with_finding(cast, "gloucester")
    return [scene.incident.pk, scene.incident.clips.first().sha256]


def sent(cast):
    incident = with_finding(cast, "gloucester").incident
    order = incident.orders.get()
    output = order.outputs.get(kind="channel")
    step = Step(output=output, index=0, through=0, status="sent", at=order.ordered_at, offset=0, seconds=5)
    with changing(incident, closed_too=True) as events:
        events += steps.save(order, [step])
    return [incident.pk, output.pk]


def posted(name, allowed, make, method="post", **body):
    return Route(name, allowed, make, method, lambda cast: body)


ROUTES = [
    *(Route(f"review:{name}", READERS, listed) for name in ("index", "actions", "statistics")),
    Route("review:statistics-file", READERS, lambda cast: [*listed(cast), "csv"], shared=True),
    *(Route(f"review:{name}", READERS, incident) for name in ("incident", "trail", "findings")),
    posted("review:findings", REVIEWERS, incident, **{"do": "add", "add-title": "Late"}),
    Route("review:finding", READERS, finding),
    posted("review:finding", REVIEWERS, finding, **{"do": "withdraw", "withdraw-reason": "Wrong"}),
    Route("review:clip", READERS, clip),
    Route("review:as-sent", READERS, sent),
    *(Route(f"api:incident-{name.replace('.', '-')}", REVIEWERS, incident) for name in FORMATS),
    Route("api:incident-review", READERS, incident),
    posted("api:incident-findings", REVIEWERS, incident, title="Late"),
    posted("api:incident-sign-off", REVIEWERS, incident),
    posted("api:incident-addenda", REVIEWERS, incident, text="More"),
    posted("api:incident-attachments", REVIEWERS, incident),
    Route("api:review-attachment", READERS, attachment),
    Route("api:finding-list", READERS, listed),
    Route("api:finding-detail", READERS, finding),
    posted("api:finding-detail", REVIEWERS, finding, "patch", title="Other"),
    posted("api:finding-withdraw", REVIEWERS, finding, reason="Wrong"),
    posted("api:finding-revision", REVIEWERS, finding, version=1),
    posted("api:finding-corrective-actions", REVIEWERS, finding, text="Do", owner="Al", due_on="2199-01-01"),
    Route("api:corrective-action-list", READERS, listed),
    Route("api:corrective-action-detail", READERS, action),
    posted("api:corrective-action-detail", REVIEWERS, action, "patch", owner="Bo"),
    posted("api:corrective-action-complete", FOLLOWERS_UP, action, outcome="Done"),
    Route("api:statistics", READERS, listed),
]
