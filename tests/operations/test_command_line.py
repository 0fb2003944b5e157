"""What the command says before it has a database."""

import socket

import pytest
from django.core.management import get_commands

from evacportal.common.release import release

INTERNAL = {"loadbackup", "simulate"}


def test_with_no_command_it_lists_its_own_and_leaves_no_folder(site):
    ours = {name for name, app in get_commands().items() if app.startswith(("evac", "sops", "hard", "inci"))}
    assert ours - set(site.succeed().replace(",", "").split()) == INTERNAL
    assert site.succeed("--version").strip() == release()
    assert not site.folder.exists()


@pytest.mark.parametrize("command", ["serve", "backup", "checktrail", "recover", "rotatekey"])
def test_a_folder_where_nothing_is_set_up_is_named_and_left_fit_for_a_restore(site, command):
    assert site.refusal(command) == f"Nothing is set up in {site.folder}; run `evacportal setup` first."
    assert not site.folder.exists()


def test_a_taken_port_gets_one_sentence(site):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        refusal = site.refusal("demo", "--port", port)
    assert refusal == f"Port {port} is already in use; choose another with --port."


def test_a_file_where_the_data_folder_should_be_gets_one_sentence(site):
    site.folder.touch()
    assert site.refusal("demo").endswith("(it is a file); name another with --data.")


def test_the_security_checks_are_clean_with_an_https_address(site):
    options = ["--deploy", "--tag", "security", "--fail-level", "WARNING"]
    assert "no issues" in site.succeed("check", *options, EVACPORTAL_URL="https://evac.example.org")
