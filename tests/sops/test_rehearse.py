import io
import json
import os
import subprocess
import sys
import wave
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from sops import examples
from sops.signals import format1

MANAGE = Path(__file__).parents[2] / "manage.py"


def rehearse(*arguments):
    printed = io.StringIO()
    call_command("rehearse", "--voice=none", *arguments, stdout=printed, stderr=io.StringIO())
    return printed.getvalue()


def run(folder, *arguments, **variables):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("EVACPORTAL_", "DJANGO_"))}
    command = [sys.executable, MANAGE, "rehearse", *arguments]
    return subprocess.run(command, cwd=folder, env=inherited | variables, capture_output=True, text=True)


def test_it_prints_json_and_writes_a_wav_and_leaves_no_data_folder(tmp_path):
    result = run(tmp_path, "gloucester", "--json", "--wav", "out.wav")
    timeline = json.loads(result.stdout)
    tone, message = timeline["radio"]
    assert (tone["kind"], tone["start"], tone["seconds"]) == ("tone", 0, 5)
    assert (message["kind"], message["start"]) == ("speech", 5.2)
    assert "1400 N Cox St" in message["text"]
    assert timeline["horn"] == [{"start": pytest.approx(5.2 + message["seconds"]), "seconds": 30}]
    with wave.open(str(tmp_path / "out.wav")) as file:
        assert file.getnframes() / file.getframerate() == pytest.approx(timeline["horn"][0]["start"] + 30)
    assert os.listdir(tmp_path) == ["out.wav"]


def test_a_bad_file_gets_one_line_and_a_failing_status(tmp_path):
    (tmp_path / "bad.yaml").write_text("format: 1\nnumber: 1\ntitle: X\nsignal: []\n")
    result = run(tmp_path, "bad.yaml")
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert "bad.yaml: Line 4, signal: Unknown key" in result.stderr


def test_the_chart_prints_on_a_terminal_that_knows_only_ascii(tmp_path):
    result = run(tmp_path, "mlfd", "--voice=none", PYTHONIOENCODING="ascii")
    assert '"Emergency traffic' in result.stdout
    assert result.stdout.count("Horn blast") == 3
    assert "horn: 3 x 3 s" in result.stdout


def test_a_file_rehearses_like_its_example_and_any_signal_can_be_chosen(tmp_path):
    path = tmp_path / "my procedure.YAML"
    path.write_text(format1.dump(examples.load("mabas-5")), encoding="utf-16")
    options = ("--signal", "evacuate-by-dispatch", "--json", "--address", "9 Elm St")
    assert rehearse(str(path), *options) == rehearse("mabas-5", *options)
    assert "9 Elm St" in json.loads(rehearse(str(path), *options))["radio"][3]["text"]


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["nowhere"], "neither a file nor an example.*mlfd"),
        (["."], "cannot be read"),
        (["prose.yaml"], "no signals"),
        (["mlfd", "--signal", "retreat"], "no signal 'retreat'.*evacuate"),
        (["mlfd", "--wav", "missing/out.wav"], "cannot be written"),
        (["mlfd.yaml", "--wav", "mlfd.yaml"], "is the procedure file"),
    ],
)
def test_a_mistake_is_named(tmp_path, monkeypatch, arguments, says):
    monkeypatch.chdir(tmp_path)
    Path("prose.yaml").write_text("format: 1\nnumber: 1\ntitle: Uniforms\n")
    Path("mlfd.yaml").write_text(format1.dump(examples.load("mlfd")), encoding="utf-8")
    with pytest.raises(CommandError, match=says):
        rehearse(*arguments)
