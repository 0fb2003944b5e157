from copy import copy
from typing import Any

from django import forms
from django.contrib import admin
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import path, reverse
from django.utils.html import format_html

from evacportal.agencies.access import actor_of
from evacportal.agencies.scoped_admin import ScopedAdmin
from evacportal.common.errors import Invalid
from sops import actions
from sops.actions.pronunciations import check_pronunciation
from sops.documents import downloads
from sops.models import Pronunciation
from sops.signals.spec import ProcedureSpec, Radio, RadioStep, Signal


class PronunciationForm(forms.ModelForm):
    def clean(self) -> None:
        super().clean()
        if not self.errors:
            entry = copy(self.instance)
            for name, value in self.cleaned_data.items():
                setattr(entry, name, value)
            try:
                check_pronunciation(entry)
            except Invalid as refusal:
                raise forms.ValidationError(dict(refusal.fields)) from None


class PronunciationAdmin(ScopedAdmin):
    about = "How the voice says your streets and local names."
    form = PronunciationForm
    fields = ("agency", "written", "spoken")
    list_display = ("written", "spoken", "agency", "listen")
    list_filter = ("agency",)
    list_select_related = ("agency",)
    search_fields = ("written", "spoken")
    change_list_template = "admin/sops/pronunciations.html"

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("agency",) if obj else ()

    def get_urls(self) -> list[Any]:
        sound = self.admin_site.admin_view(self.sound)
        return [path("<int:pk>/sound.wav", sound, name="sops_pronunciation_sound"), *super().get_urls()]

    @admin.display(description="Hear it")
    def listen(self, entry: Pronunciation) -> str:
        return format_html(
            '<div data-player><button type="button" class="small" data-listen="{}" aria-pressed="false">'
            'Listen</button> <span role="status" data-listen-status></span></div>',
            reverse("admin:sops_pronunciation_sound", args=[entry.pk]),
        )

    def sound(self, request: HttpRequest, pk: int) -> HttpResponse:
        entry = self.get_object(request, str(pk))
        if entry is None:
            raise Http404
        signal = Signal("sample", "Sample", (), radio=Radio((RadioStep(say=entry.written),)))
        return downloads.sound(entry.agency, ProcedureSpec("", ""), signal)

    def save_model(self, request: HttpRequest, obj: Pronunciation, form: Any, change: bool) -> None:
        actions.save_pronunciation(obj, actor=actor_of(request))

    def delete_model(self, request: HttpRequest, obj: Pronunciation) -> None:
        actions.remove_pronunciation(obj, actor=actor_of(request))
