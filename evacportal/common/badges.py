"""A state in a word or two, for the columns of admin's lists."""

from django.utils.html import format_html
from django.utils.safestring import SafeString


def badge(text: str, tone: str = "") -> SafeString:
    """`tone` is one of base.css's: info, good, warning or life. With none it is grey."""
    return format_html('<span class="badge {}">{}</span>', tone, text)
