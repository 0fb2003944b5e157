"""Shared by the library's tests."""

import io
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pypdfium2
from django.urls import reverse

from evacportal.agencies.access import Actor
from evacportal.audit.models import Event
from sops.signals import waveforms
from sops.signals.spec import ProcedureSpec

HOSTILE = '<script>alert(1)</script> #eval("1") $x$ =1+1 {{7*7}} "\'&'


def by(user):
    return Actor.person(user)


def plain(number="1.1", title="Hose testing", text="Test every length each spring.", **more):
    return ProcedureSpec(number, title, text, **more)


def with_horn(spec, **changes):
    first, *others = spec.signals
    return replace(spec, signals=(replace(first, horn=replace(first.horn, **changes)), *others))


def admin_url(page, version, key=""):
    return reverse(f"admin:sops_version_{page}", args=[version.pk]) + (f"?key={key}" if key else "")


def kinds(agency):
    return list(Event.objects.filter(chain__agency=agency).values_list("kind", flat=True))


def wav(hertz=700, seconds=0.5):
    return waveforms.wav_of(0.4 * np.sin(2 * np.pi * hertz * np.arange(int(8000 * seconds)) / 8000))


def named(name, content):
    file = io.BytesIO(content)
    file.name = name
    return file


def pdf_pages(content):
    return [" ".join(page.get_textpage().get_text_range().split()) for page in pypdfium2.PdfDocument(content)]


class _Editor(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.inside, self.select, self.area = {}, False, "", ""

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name = attrs.get("name", "")
        if tag == "form":
            self.inside = "data-guard" in attrs
        elif not self.inside or "__prefix__" in name:
            self.select = ""
        elif tag == "input" and name and attrs["type"] == "checkbox":
            if "checked" in attrs:
                self.values.setdefault(name, []).append(attrs.get("value", "on"))
        elif tag == "input" and name:
            self.values[name] = attrs.get("value", "")
        elif tag == "select":
            self.select = name
        elif tag == "option" and self.select and ("selected" in attrs or self.select not in self.values):
            self.values[self.select] = attrs["value"]
        elif tag == "textarea":
            self.area, self.values[name] = name, ""

    def handle_data(self, data):
        if self.area:
            self.values[self.area] += data.removeprefix("\n").replace("\n", "\r\n")

    def handle_endtag(self, tag):
        self.area = ""
        self.select = "" if tag == "select" else self.select


def as_sent(response):
    """What a browser would post from this editor page if nothing were touched."""
    parser = _Editor()
    parser.feed(response.content.decode())
    return parser.values
