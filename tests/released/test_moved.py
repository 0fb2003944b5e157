"""The import hook for moved modules, tried on a package of the test's own."""

import pickle
import subprocess
import sys
from importlib import import_module

import pytest

from evacportal.moved import MovedFinder
from tests.operations.support import ROOT

FILES = {
    "__init__.py": "runs = []",
    "orders/__init__.py": "",
    "orders/queue.py": "import station\nstation.runs.append(__name__)\nLIMIT = 3\nclass Held: pass",
    "conducting/__init__.py": "",
    "conducting/track.py": "import station\nstation.runs.append(__name__)",
    "orders/score.py": "def write(): pass",
    "crews.py": "def __getattr__(name):\n if name == 'own': return 1\n raise AttributeError(name)",
    "rollcall.py": "def count(): pass",
    "circle.py": "import station.ring as myself",
}
MODULES = {
    "station.holding": "station.orders.queue",
    "station.waiting": "station.holding",
    "station.engine": "station.conducting",
    "station.engine.score": "station.orders.score",
    "station.ring": "station.circle",
}
NAMES = {
    "station:count": "station.rollcall:count",
    "station.crews:tally": "station.rollcall:count",
    "station.holding:write_score": "station.orders.score:write",
}


@pytest.fixture
def station(tmp_path, monkeypatch):
    for name, source in FILES.items():
        path = tmp_path / "station" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    package = import_module("station")  # As in the product, it is there before the hook is.
    MovedFinder(MODULES, NAMES).install()
    yield package
    for name in [name for name in sys.modules if name.partition(".")[0] == "station"]:
        del sys.modules[name]


@pytest.mark.parametrize("new_first", [False, True])
@pytest.mark.parametrize(
    ("statement", "new"),
    [
        ("import station.holding as found", "station.orders.queue"),
        ("import station.holding; found = station.holding", "station.orders.queue"),
        ("from station import holding as found", "station.orders.queue"),
        ("import station.waiting as found", "station.orders.queue"),
        ("import station.engine.track as found", "station.conducting.track"),
        ("from station.engine import track as found", "station.conducting.track"),
        ("import station.engine.score as found", "station.orders.score"),
        ("from station.engine import score as found", "station.orders.score"),
    ],
)
def test_an_old_path_gives_the_very_module_which_runs_once(station, statement, new, new_first):
    if new_first:
        import_module(new)
    names = {}
    exec(statement, names)
    found = names["found"]
    assert found is import_module(new)
    assert (found.__name__, found.__spec__.name, found.__package__) == (new, new, new.rpartition(".")[0])
    assert station.runs in ([], [new])


def test_names_and_pickles_come_from_an_old_path(station):
    from station.holding import Held
    from station.orders import queue

    assert Held is queue.Held is pickle.loads(b"cstation.holding\nHeld\n.")


def test_a_patch_by_the_old_path_reaches_the_new_module(station, monkeypatch):
    monkeypatch.setattr("station.holding.LIMIT", 9)
    assert import_module("station.orders.queue").LIMIT == 9


def test_a_circular_import_by_the_old_path_gets_the_real_module(station):
    assert import_module("station.ring").myself is import_module("station.circle")


def test_a_name_that_left_is_imported_only_when_asked_for(station):
    import_module("station.crews")
    assert "station.rollcall" not in sys.modules
    from station.crews import tally

    assert tally is station.count is sys.modules["station.rollcall"].count


def test_a_name_can_leave_a_module_that_moved(station):
    from station.holding import write_score

    assert write_score is import_module("station.orders.score").write


def test_a_module_keeps_its_own_getattr(station):
    assert import_module("station.crews").own == 1


def test_what_never_existed_is_still_missing(station):
    assert not hasattr(import_module("station.holding"), "nothing")
    with pytest.raises(ModuleNotFoundError):
        import_module("station.engine.nothing")


@pytest.mark.parametrize("package", ["evacportal", "sops", "hardware", "incidents"])
def test_each_package_installs_the_hook_once(package):
    program = f"import sys, {package}; print(*(type(finder).__name__ for finder in sys.meta_path))"
    finders = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).split()
    assert finders[0] == "MovedFinder"
    assert "MovedFinder" not in finders[1:]


def test_a_star_import_has_the_names_that_left_and_an_old_path_still_runs():
    assert subprocess.run([sys.executable, "-m", "sops.spec"], cwd=ROOT).returncode == 0
    found = {}
    exec("from incidents.engine.timing import *", found)
    assert found["AFTERLIFE"] == found["MAX_SEND_AFTER_HEARTBEAT"]
