from datetime import UTC, datetime

import pytest


@pytest.fixture
def wait(time_machine):
    """The clock stands still, and `wait(seconds)` moves it on."""
    time_machine.move_to(datetime(2026, 3, 2, 15, tzinfo=UTC), tick=False)
    return time_machine.shift


@pytest.fixture(autouse=True)
def _speech_is_waited_for(monkeypatch):
    """On a loaded machine an order would go without its message, and these tests are not about that."""
    monkeypatch.setattr("incidents.orders.audio.PATIENCE_SECONDS", 120)
