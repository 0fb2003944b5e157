from evacportal.audit import patrol, seals
from evacportal.common.schedule import every


@every(60)
def seal_heads() -> None:
    seals.seal_what_has_moved()


@every(120)
def check_trails() -> None:
    patrol.run_round()
