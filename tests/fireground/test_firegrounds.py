"""benchmarks/firegrounds.py plays many more, and plants every fault."""

import pytest

from tests.fireground import desks, planted
from tests.fireground.running import play


@pytest.fixture
def county(db, settings):
    settings.VOICE = "none"
    return desks.departments()


def test_nothing_claims_safety_that_the_entries_do_not_support(county):
    desks.TALLY.clear()
    play(county, 40, over_http=True)
    assert desks.TALLY["firegrounds"] >= 40
    assert min(desks.TALLY["safe"], desks.TALLY["doubt"]) > 40, "Both kinds of moment were seen."


@pytest.mark.parametrize("fault", ["a late arrival is not called", "a lower head count finds the missing"])
def test_a_planted_fault_is_caught(county, fault):
    with planted.FAULTS[fault](), pytest.raises(desks.FalseSafe):
        play(county, 200)
