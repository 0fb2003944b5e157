from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from django.contrib.admin.utils import display_for_value
from django.template import Context, Template
from django.utils import timezone

from evacportal.common.badges import badge
from evacportal.common.text import local_day, local_time

ZONE = ZoneInfo("America/New_York")
AT = datetime(2026, 3, 4, 2, 5, 9, tzinfo=UTC)


def test_pages_admin_and_messages_spell_a_time_alike():
    page = Template(
        "{% load tz %}{{ at|timezone:zone }}|{{ at|timezone:zone|date }}|{{ at|timezone:zone|time }}"
    )
    whole, day, clock = page.render(Context({"at": AT, "zone": ZONE})).split("|")
    with timezone.override(ZONE):
        in_admin = display_for_value(AT, "")
    assert whole == in_admin == local_time(AT, ZONE) == "3 Mar 2026, 21:05 EST"
    assert day == local_day(AT, ZONE) == "3 Mar 2026"
    assert clock == "21:05:09"


def test_a_badge_keeps_its_words_as_text():
    assert badge("<b>", "good") == '<span class="badge good">&lt;b&gt;</span>'
