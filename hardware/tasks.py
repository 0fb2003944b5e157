"""Plain functions, so that horns are still watched while the broker is down."""

from evacportal.common.schedule import every
from hardware import actions, health


@every(health.ROUND_SECONDS)
def poll_horns() -> None:
    health.poll_the_rest()


@every(3600)
def inspect_horns() -> None:
    health.poll_the_rest(inspect=True)


@every(60)
def follow_names() -> None:
    actions.follow_names()
