"""One style for admin and pages: the month in letters, the 24-hour clock, and the zone with a full time."""

DATE_FORMAT = SHORT_DATE_FORMAT = "j M Y"
DATETIME_FORMAT = SHORT_DATETIME_FORMAT = "j M Y, H:i T"
TIME_FORMAT = "H:i:s"
MONTH_DAY_FORMAT = "j M"
