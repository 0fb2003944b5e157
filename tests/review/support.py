"""Incidents for review, made through the real actions, and bundles to tamper with."""

import io
import json
import zipfile
from datetime import date, timedelta

from evacportal.agencies.access import SYSTEM, Actor
from incidents.access import changing
from incidents.actions.accountability import start_par
from incidents.models import Step
from incidents.orders import ending, steps
from incidents.review import actions, exports
from incidents.review.dossier import open_dossier
from tests.accountability.support import Scene

DUE = date(2199, 1, 1)


def evacuated(cast, sop="gloucester", **details):
    scene = Scene(cast, sop, **details)
    scene.officer = Actor.person(cast.safety_officer)
    scene.order()
    start_par(scene.incident, actor=scene.actor)
    scene.count_everyone()
    return scene


def with_finding(cast, sop=None):
    """With no SOP there is no order, and so no speech to wait for."""
    scene = evacuated(cast, sop) if sop else Scene(cast, None)
    scene.officer = Actor.person(cast.safety_officer)
    scene.close()
    scene.finding = actions.add_finding(scene.incident, "Alder's horn", actor=scene.officer, events=[1, 2])
    scene.action = actions.add_action(
        scene.finding, "Mend Alder's", actor=scene.officer, owner="Al", due_on=DUE
    )
    return scene


def exported(scene, name="evidence.zip"):
    with exports.export(scene.incident, name, actor=getattr(scene, "officer", SYSTEM))[1] as file:
        return file.read()


def members(bundle):
    with zipfile.ZipFile(io.BytesIO(bundle)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(files, path, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def events_in(files):
    return [json.loads(line) for line in files["events.jsonl"].splitlines()]


def rows(incident, rule):
    dossier = open_dossier(incident)
    assert dossier.broken is None
    assert all(row.events for row in dossier.rows)
    return [row for row in dossier.rows if row.rule == rule]


def verdicts(incident, rule):
    return [row.verdict for row in rows(incident, rule)]


def record_steps(order, output, *reports):
    """Record what an engine would. Each report is (index, status), and then any of a step's fields."""
    planned, found = {slot.index: slot for slot in ending.planned_for(order, output)}, []
    for index, status, *more in reports:
        slot, sounded = planned[index], status in {"sent", "confirmed"}
        fields = {"through": index, "offset": slot.start, "seconds": slot.seconds * sounded, **dict(*more)}
        at = order.ordered_at + timedelta(seconds=fields["offset"])
        found.append(Step(output=output, index=index, status=status, at=at, **fields))
    with changing(order.incident, closed_too=True) as events:
        events += steps.save(order, found)


def play(order, *outputs):
    """These outputs (by default, all that have a device) do just as planned."""
    for output in outputs or order.outputs.exclude(device=""):
        status = "confirmed" if output.kind == "horn" else "sent"
        record_steps(order, output, *((slot.index, status) for slot in ending.planned_for(order, output)))
