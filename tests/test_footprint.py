"""What each kind of process loads. All of them together must fit a small host."""

import os
import subprocess
import sys
from pathlib import Path

from django.urls import reverse

from sops.library import notices

START = "import sys, django; django.setup()"


def loaded_by(program):
    done = subprocess.run(
        [sys.executable, "-c", f"{START}\n{program}\nprint(*sys.modules)"],
        env=os.environ | {"DJANGO_SETTINGS_MODULE": "tests.settings"},
        cwd=Path(__file__).parent.parent,
        capture_output=True,
        text=True,
        check=True,
    )
    return set(done.stdout.split())


def test_a_worker_starts_with_no_view_and_no_heavy_library():
    loaded = loaded_by(
        "import incidents.management.commands.worker\n"
        "from django.utils.module_loading import autodiscover_modules\n"
        "autodiscover_modules('tasks')"
    )
    assert {"incidents.engine.radio_track", "sops.tasks"} <= loaded
    assert not loaded & {"numpy", "evacportal.urls", "openpyxl", "typst", "httpx", "docx"}


def test_the_web_process_has_its_synthesiser_before_the_first_order():
    assert "sops.signals.waveforms" in loaded_by("import evacportal.urls")


def test_the_paths_in_notices_are_those_of_the_routes():
    assert notices.READING_PATH.format(7) == reverse("sops:version", args=[7])
    assert notices.DESK_PATH.format(7) == reverse("admin:sops_version_change", args=[7])
    assert notices.PROCEDURE_PATH.format(7) == reverse("admin:sops_procedure_change", args=[7])
