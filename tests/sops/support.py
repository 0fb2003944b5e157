"""Short ways to a draft and to a version in force, through the real actions."""

import yaml

from evacportal.agencies.access import SYSTEM
from sops import actions, examples
from sops.documents import importing
from sops.signals import format1


def draft(agency, source, *, actor=SYSTEM):
    """`source` is a spec, an example's slug or format 1 text. A number in use gets its next version."""
    if isinstance(source, str) and source in examples.SLUGS:
        source = examples.load(source)
    found = (
        importing.read("a.yaml", source.encode()) if isinstance(source, str) else importing.Imported(source)
    )
    return actions.import_draft(agency, found, actor=actor, revise=True)


def approved(version):
    actions.submit_version(version, actor=SYSTEM)
    return actions.approve_version(version, actor=SYSTEM, seen=version.content_hash)


def put_in_force(agency, source):
    return actions.issue_version(approved(draft(agency, source)), actor=SYSTEM)


def announcing():
    """Gloucester's procedure for a department whose dispatch broadcasts each MAYDAY and urgent call."""
    words = {"mayday": "MAYDAY, MAYDAY, MAYDAY.", "urgent": "Urgent, Urgent. {hazard}."}
    document = yaml.safe_load(format1.dump(examples.load("gloucester")))
    for signal in document["signals"]:
        if signal["key"] in words:
            signal["radio"] = {"channels": "all", "steps": [{"say": words[signal["key"]]}]}
    return yaml.safe_dump(document)
