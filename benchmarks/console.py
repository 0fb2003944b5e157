"""How soon a change, and each kind of fault, shows on a console in Chromium.

python -m benchmarks.console [--postgres URL] [--changes N] [--rounds N]
"""

import os
import random
import shutil
import signal
import time
from functools import partial

import django
from playwright.sync_api import sync_playwright

from benchmarks.parts import figures

# Resolves with the time of the first frame that has, or has not, the words.
SHOWS = """([words, wanted]) => { window.shown = new Promise(resolve => {
  const look = () => document.body.innerText.includes(words) === wanted
    ? resolve(Date.now() / 1000) : requestAnimationFrame(look);
  look();
}); }"""


def time_until(page, words, act, *, wanted=True):
    page.evaluate(SHOWS, [words, wanted])
    began = time.time()
    act()
    return page.evaluate("window.shown") - began


def time_changes(page, rig, incident, count, moments):
    times, stolen = [], figures.Stolen()
    for number in range(count):
        time.sleep(moments.uniform(0.1, 0.3))
        words = f"Note number {number}."
        times.append(
            time_until(page, words, partial(rig.http.post, f"{incident}notes/", json={"text": words}))
        )
    print(f"a change, from its request: {figures.spread(times)}; {stolen}", flush=True)


def faults_of(rig, bench, board):
    """By name: the words that show, how to cause it, and how to mend it."""

    def horn(fault):
        return lambda: bench.fault(board, fault)

    def web(number):
        return lambda: os.kill(rig.web.pid, number)

    return {
        "a horn refuses": ("Horn not answering", horn("refuse"), horn("none")),
        "a horn hangs": ("Horn not answering", horn("hang"), horn("none")),
        "the broker is killed": ("broker is down", rig.broker.kill, rig.mend),
        "the last worker is killed": ("No signal worker is alive", rig.workers[0].kill, rig.mend),
        "the web server freezes": ("No connection to the server", web(signal.SIGSTOP), web(signal.SIGCONT)),
    }


def time_faults(page, faults, rounds, moments):
    for name, (words, cause, mend) in faults.items():
        times = []
        for _ in range(rounds):
            time.sleep(moments.uniform(0, 2))
            times.append(time_until(page, words, cause))
            time_until(page, words, mend, wanted=False)
        print(f"{name}: {figures.spread(times)}", flush=True)


def main():
    os.environ.update(DJANGO_SETTINGS_MODULE="evacportal.settings", EVACPORTAL_STATELESS="1")
    django.setup()
    from tests.browser import DESK, QUIET
    from tests.console.support import live
    from tests.factories import PASSWORD
    from tests.hardware.support import Bench
    from tests.rig.installation import Installation
    from tests.rig.scene import Scene

    parser = figures.options(__doc__)
    parser.add_argument("--changes", type=int, default=100)
    parser.add_argument("--rounds", type=int, default=6)
    chosen, moments = parser.parse_args(), random.Random(1)
    figures.heading(figures.stack_name(chosen.postgres))
    with Bench() as bench, Installation(chosen.postgres, workers=1) as rig, sync_playwright() as playwright:
        rig.others.append(rig.child("slowworker"))
        rig.mend()
        scene = Scene(rig, bench)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport=DESK)
        page.goto(f"{rig.url}/incidents/{scene.incident}/")
        page.locator("[name=login]").fill("dee-dispatcher")
        page.locator("[name=password]").fill(PASSWORD)
        page.keyboard.press("Enter")
        time_changes(live(page), rig, f"incidents/{scene.incident}/", chosen.changes, moments)
        time_faults(page, faults_of(rig, bench, scene.boards[0]), chosen.rounds, moments)


if __name__ == "__main__":
    main()
