from evacportal.agencies.access import SYSTEM
from evacportal.agencies.models import Role
from sops import actions
from sops.models import DRAFT_READERS, Procedure, Pronunciation, Recording, Version
from tests.routes.table import ANY_ROLE, Route, admin_routes
from tests.sops import support

ADMIN = (Role.ADMINISTRATOR,)
APPROVER = (Role.APPROVER,)
STAFF = ADMIN + APPROVER
SOP = """
format: 1
number: Alder-1
title: Alder evacuation
category: Alder operations
signals: [{key: evacuate, name: Alder out, ordered_by: [officer], horn: {blasts: [1]}}]
"""


def drafted(cast):
    version = support.draft(cast.department, SOP)
    return actions.attach_file(version, "Alder map.txt", b"Alder Street", actor=SYSTEM)


def issued(cast):
    return actions.issue_version(support.approved(drafted(cast)), actor=SYSTEM)


def listed(cast):
    issued(cast)
    actions.submit_version(drafted(cast), actor=SYSTEM)
    said(cast)
    Recording.objects.create(agency=cast.department, sha256="0" * 64, name="Alder tone")
    return []


def said(cast):
    return actions.save_pronunciation(
        Pronunciation(agency=cast.department, written="Alder", spoken="all dur"), actor=SYSTEM
    )


def of(make, *more):
    return lambda cast: [make(cast).pk, *more]


def procedure(cast):
    return issued(cast).procedure


def attachment(cast):
    version = issued(cast)
    return [version.pk, version.content.attachments[0].sha256]


def body(**values):
    return lambda cast: values


STEPS = {
    "submit": ADMIN,
    "comment": DRAFT_READERS,
    "confirm": APPROVER,
    "approve": APPROVER,
    "send-back": APPROVER,
    "issue": STAFF,
    "withdraw": STAFF,
    "retire": STAFF,
    "mark-reviewed": STAFF,
    "discard": ADMIN,
    "revise": (Role.ADMINISTRATOR, Role.SAFETY_OFFICER),
}
STEP = body(text="Why.", seen="0" * 64, values=["evacuate:horn"])
EDIT = body(seen="0" * 64, content={"number": "1", "title": "T"})

ROUTES = [
    Route("sops:library", ANY_ROLE, listed, data=body(q="evacuation")),
    Route("sops:mutual-aid", ANY_ROLE, listed),
    Route("sops:reading", ADMIN, listed),
    Route("sops:reading", ADMIN, listed, data=body(agency="alder"), names_object=True),
    Route("sops:reading-export", ADMIN, lambda cast: [*listed(cast), "csv"], shared=True),
    Route("sops:version", ANY_ROLE, of(issued)),
    Route("sops:version", DRAFT_READERS, of(drafted)),
    Route("sops:compare", ANY_ROLE, of(issued)),
    Route("sops:acknowledge", ANY_ROLE, of(issued), "post"),
    Route("sops:readers", ADMIN, of(issued)),
    Route("sops:readers-export", ADMIN, of(issued, "csv")),
    Route("sops:remind", ADMIN, of(issued), "post"),
    Route("sops:sound", ANY_ROLE, of(issued, "evacuate")),
    Route("sops:attachment", ANY_ROLE, attachment),
    Route("sops:file", ANY_ROLE, of(issued, "procedure.zip")),
    Route("sops:file", DRAFT_READERS, of(drafted, "procedure.yaml")),
    *admin_routes(Procedure, procedure, view=STAFF, add=ADMIN, delete=()),
    *admin_routes(Version, issued, view=STAFF, add=(), delete=()),
    *admin_routes(Pronunciation, said),
    Route("admin:sops_procedure_change", ADMIN, of(procedure), "post", body(review_months=6)),
    Route("admin:sops_pronunciation_sound", ADMIN, of(said)),
    Route("admin:sops_version_step", ADMIN, of(drafted), "post", body(step="submit")),
    Route("admin:sops_version_step", APPROVER, of(drafted), "post", body(step="approve")),
    *(
        Route(f"admin:sops_version_{page}", ADMIN, of(drafted))
        for page in ("text", "signals", "signal", "tone", "rules", "attachments")
    ),
    *(
        Route(f"admin:sops_version_{call}", ADMIN, of(drafted), "post")
        for call in ("text_preview", "signal_preview", "signal_sound", "tone_sound", "recordings")
    ),
    Route("admin:sops_version_proposal", ADMIN, of(drafted)),
    Route("admin:sops_version_proposal", ADMIN, of(drafted), "post"),
    Route("api:version-effect", DRAFT_READERS, of(issued)),
    Route("api:procedure-list", ANY_ROLE, listed),
    Route("api:procedure-detail", ANY_ROLE, of(procedure)),
    Route("api:procedure-detail", ADMIN, of(procedure), "patch", body(review_months=6)),
    Route("api:procedure-variants", ADMIN, of(procedure), "post", body(department="alder")),
    Route("api:procedure-accept-parent", ADMIN, of(procedure), "post"),
    Route("api:version-list", ANY_ROLE, listed),
    Route(
        "api:version-list", ADMIN, method="post", data=body(agency="alder", example="mlfd"), names_object=True
    ),
    Route("api:version-import", ADMIN, method="post", data=body(agency="alder"), names_object=True),
    Route("api:version-detail", ANY_ROLE, of(issued)),
    Route("api:version-detail", DRAFT_READERS, of(drafted)),
    Route("api:version-detail", ADMIN, of(issued), "put", EDIT),
    *(Route(f"api:version-{name}", roles, of(issued), "post", STEP) for name, roles in STEPS.items()),
    Route("api:version-advice", ANY_ROLE, of(issued)),
    Route("api:version-reviews", DRAFT_READERS, of(issued)),
    Route("api:version-compare", ANY_ROLE, lambda cast: [issued(cast).pk] * 2),
    Route("api:version-acknowledge", ANY_ROLE, of(issued), "post"),
    Route("api:version-readers", ADMIN, of(issued)),
    Route("api:version-remind", ADMIN, of(issued), "post"),
    Route("api:version-attachments", ADMIN, of(issued), "post"),
    Route("api:version-attachment", ANY_ROLE, attachment),
    Route("api:version-attachment", ADMIN, attachment, "delete"),
    Route("api:version-file", ANY_ROLE, of(issued, "procedure.yaml")),
    Route("api:version-sound", ANY_ROLE, of(issued, "evacuate")),
    Route("api:pronunciation-list", ANY_ROLE, listed),
    Route(
        "api:pronunciation-list",
        ADMIN,
        method="post",
        data=body(agency="alder", written="a", spoken="b"),
        names_object=True,
    ),
    Route("api:pronunciation-detail", ADMIN, of(said), "patch", body(spoken="all der")),
    Route("api:pronunciation-detail", ADMIN, of(said), "delete"),
    Route("api:recording-list", ANY_ROLE, listed),
    Route("api:recording-list", ADMIN, method="post", data=body(agency="alder"), names_object=True),
    Route("api:playbook-detail", ANY_ROLE, lambda cast: [*listed(cast), "alder"]),
    Route("api:playbook-mutual-aid", ANY_ROLE, lambda cast: [*listed(cast), "alder"]),
]
