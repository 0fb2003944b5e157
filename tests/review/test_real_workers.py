"""The review of what real workers did on real sockets, and not of steps that a test wrote down."""

import os

from evacportal.audit.evidence import verify
from tests.hardware.support import Bench
from tests.rig.installation import Installation, until
from tests.rig.scene import Scene


def test_what_the_engine_records_is_judged_and_verifies(tmp_path):
    with Installation(os.environ.get("DATABASE_URL", ""), workers=1) as rig, Bench() as bench:
        scene = Scene(rig, bench, horns=1)
        rig.finished(scene.order("tone"))
        cut = scene.order("routine")
        until(lambda: len(scene.pulses()) == 2)
        rig.post(f"orders/{cut['id']}/stop/")
        rig.finished(cut)
        incident = f"incidents/{rig.events(scene.incident)[0]['data']['incident']}"
        rig.post(f"crews/{rig.get(f'{incident}/')['crews'][0]['id']}/count/", {"counted": 4})
        rig.post(f"{incident}/close/")
        rows = rig.get(f"{incident}/review/")["conformance"]
        (tmp_path / "evidence.zip").write_bytes(rig.http.get(f"{incident}/evidence.zip").content)
        events = scene.events()

    found = {(row["section"], row["rule"]): row for row in rows}
    whole = [found["Order 1: Tone", rule] for rule in ("tone", "plays", "channel")]
    assert [(row["verdict"], row["basis"]) for row in whole] == [("met", ["sent"])] * 3
    assert found["Order 1: Tone", "horn"]["basis"] == ["confirmed"]
    stopped = found["Order 2: Routine", "horn"]
    assert (stopped["verdict"], "pressed Stop" in stopped["actual"]) == ("deviated", True)
    assert verify(tmp_path / "evidence.zip").events == len(events)
