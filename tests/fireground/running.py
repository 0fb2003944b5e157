from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from tests.fireground.machine import Fireground

STEPS = 16


def play(county, firegrounds, *, from_seed=1, over_http=False, shrink=False):
    phases = [Phase.generate, Phase.shrink] if shrink else [Phase.generate]
    options = settings(
        max_examples=firegrounds,
        stateful_step_count=STEPS,
        phases=phases,
        report_multiple_bugs=False,
        deadline=None,
        database=None,
        derandomize=False,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(
        seed(from_seed)(lambda: Fireground(county, over_http=over_http)), settings=options
    )
