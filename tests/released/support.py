"""Running a script of this folder against one tree's code, released or present."""

import json
import subprocess
import sys
from pathlib import Path

RUNNER = """
import json, pathlib, runpy, sys
import django, evacportal, hardware, incidents, sops

script, tree, answer = sys.argv[1:]
for package in (evacportal, hardware, incidents, sops):
    assert pathlib.Path(package.__file__).parents[1].samefile(tree), f"{package} is not from {tree}"
django.setup()
found = runpy.run_path(script)["main"](*json.load(sys.stdin))
pathlib.Path(answer).write_text(json.dumps(found))
"""


def run_script(site, name, *arguments):
    """What the script's `main` returns, in a new process with the code on the site's PYTHONPATH."""
    script, answer = Path(__file__).with_name(name), site.home / "answer.json"
    settings = {"DJANGO_SETTINGS_MODULE": "evacportal.settings", "EVACPORTAL_DATA": str(site.folder)}
    done = subprocess.run(
        [sys.executable, "-P", "-c", RUNNER, script, site.environment["PYTHONPATH"], answer],
        input=json.dumps(arguments),
        cwd=site.home,
        env=site.environment | settings,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(answer.read_text())
