"""Authoring, in Django admin."""

from django.contrib import admin

from sops.admin.procedures import ProcedureAdmin
from sops.admin.pronunciations import PronunciationAdmin
from sops.admin.versions import VersionAdmin
from sops.models import Procedure, Pronunciation, Version

admin.site.register(Procedure, ProcedureAdmin)
admin.site.register(Version, VersionAdmin)
admin.site.register(Pronunciation, PronunciationAdmin)
