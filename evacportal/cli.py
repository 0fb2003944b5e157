"""The `evacportal` command: Django's management commands, with `--data` read before the settings are."""

import argparse
import os
import sys

from evacportal.common.errors import Refusal

# These read a file and print. They must leave no data folder behind and need no database.
STATELESS = {"convert", "rehearse", "verify", "help", "version"}
# Loading the settings would put new keys into the folder that a restore needs empty.
STATELESS |= {"restore"}
SERVICES = {"web", "worker", "slowworker", "prepare"}
NEED_DATA = {"backup", "checktrail", "recover", "rotatekey"}
HELP = {"--help", "-h", "--version"}
# These only start other processes and watch them, which takes a sixth of the memory without Django.
SUPERVISORS = {"demo", "serve"}
# NumPy's BLAS would start a thread per core in every process, for arrays far too small to gain by it.
# glibc reads its limit at start-up, so it is for the children that never call `memory.give_back_promptly`.
THRIFT = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2"}
USAGE = """\
usage: evacportal COMMAND [--data DIR] ...

  demo        Run five example departments, with simulated horns and radios
  rehearse    Show or sound a procedure's signal
  convert     Print a document as a procedure file, with its signals
  verify      Check exported evidence

  setup       Set up a real installation
  serve       Run it on this machine
  backup      Write everything to one file
  restore     Restore a backup into an empty folder
  recover     Make a password reset link for someone who is locked out
  checktrail  Check every trail against its hashes and seals
  rotatekey   Replace the key that seals the trail

  prepare, web, worker, slowworker
              Run the parts of `serve` one by one, on several hosts

`evacportal COMMAND --help` explains one. `evacportal help` lists Django's commands too."""


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "evacportal.settings")
    for name, value in THRIFT.items():
        os.environ.setdefault(name, value)
    parser = argparse.ArgumentParser(prog="evacportal", add_help=False, allow_abbrev=False)
    parser.add_argument("--data")
    options, arguments = parser.parse_known_args()
    if options.data:
        os.environ["EVACPORTAL_DATA"] = os.path.abspath(os.path.expanduser(options.data))
    command = arguments[0] if arguments else "--help"
    if command in {*HELP, "version"}:
        print(_release() if "version" in command else USAGE)
        return
    if command in STATELESS or HELP.intersection(arguments):
        os.environ["EVACPORTAL_STATELESS"] = "1"
    if command in {*SERVICES, "setup", "restore", "migrate"}:
        os.umask(0o077)  # The database is private even in a data folder that is not.
    try:
        if command in SUPERVISORS:
            _supervise(command, arguments[1:])
        else:
            _manage(arguments, running="" if HELP.intersection(arguments) else command)
    except Refusal as refusal:
        sys.exit(refusal.message)


def _release() -> str:
    from evacportal.common.release import release  # Its imports would add to the supervisor's memory.

    return release()


def _supervise(command: str, arguments: list[str]) -> None:
    if os.name != "posix":
        sys.exit("evacportal runs on Linux and macOS. On Windows, run it inside WSL.")
    from evacportal.operations.launch import demo, serve

    launcher = {"demo": demo, "serve": serve}[command]
    parser = argparse.ArgumentParser(prog=f"evacportal {command}", description=launcher.__doc__)
    launcher.add_arguments(parser)
    launcher.run(vars(parser.parse_args(arguments)))


def _manage(arguments: list[str], *, running: str) -> None:
    import django
    from dj_database_url import ParseError, UnknownSchemeError
    from django.conf import settings
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    if running in NEED_DATA and os.environ["DJANGO_SETTINGS_MODULE"] == "evacportal.settings":
        from evacportal.operations.launch import serve

        serve.refuse_without_database()
    try:
        # Django would swallow a fault in the settings, and report only that the command is unknown.
        settings.INSTALLED_APPS  # noqa: B018
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    except (ParseError, UnknownSchemeError):
        sys.exit(
            "DATABASE_URL must be like postgres://USER:PASSWORD@HOST/NAME, with symbols percent-encoded."
        )
    except OSError as error:
        sys.exit(
            f"The data folder cannot be used ({error.strerror}: {error.filename}). Name another with --data."
        )
    if running in SERVICES | NEED_DATA:
        django.setup()
        from evacportal.operations import installation, safety

        if running in SERVICES:
            safety.refuse_to_start_unsafely(new_keys="--accept-keys" in arguments)
        elif not installation.tables():
            installation.required()
    execute_from_command_line(["evacportal", *arguments])
