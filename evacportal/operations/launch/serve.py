"""Run a real installation on this machine: web server, workers and (without REDIS_URL) a broker."""

import argparse
import logging
import os
from typing import Any

from evacportal.common.errors import Refusal
from evacportal.operations.launch import claims, portal

logger = logging.getLogger(__name__)

FOLDER = "evacportal-data"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    portal.add_arguments(parser, FOLDER)
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: 127.0.0.1)")


def refuse_without_database() -> None:
    """Loading the settings would put new keys into a mistyped folder, or one that a restore needs empty."""
    folder = portal.data_folder(FOLDER)
    if not os.environ.get("DATABASE_URL", "").strip() and not (folder / claims.SQLITE_FILE).exists():
        raise Refusal(f"Nothing is set up in {folder}; run `evacportal setup` first.")


def run(options: dict[str, Any]) -> None:
    refuse_without_database()
    with portal.opened(portal.data_folder(FOLDER), options["host"], options["port"]) as site:
        if "EVACPORTAL_URL" not in site.environment and not site.on_loopback:
            raise Refusal(
                f"To listen on {options['host']}, set EVACPORTAL_URL to the address that people open."
            )
        site.default_to({"EVACPORTAL_URL": site.url})
        site.start_broker()
        site.supervisor.run_once(site.child("set-up", "prepare"))
        site.start()
        logger.info("evacportal is ready at %s", site.environment["EVACPORTAL_URL"])
        site.supervisor.watch(lambda: None)
