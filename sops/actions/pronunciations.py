from django.db import transaction

from evacportal.agencies.access import Actor, require
from evacportal.agencies.models import Role
from evacportal.common.errors import Invalid
from sops import kinds
from sops.actions._shared import lock_agency
from sops.models import Pronunciation
from sops.signals import respelling
from sops.signals.speech.spoken import spoken


def check_pronunciation(entry: Pronunciation) -> None:
    for field in ("written", "spoken"):
        words = " ".join(getattr(entry, field).split())
        if not words.isprintable() or not any(letter.isalnum() for letter in words):
            raise Invalid("Write one or more words here.", field=field)
        word = respelling.order_word_in(words)
        if word:
            message = f"“{word}” is a word of an order, which only an approved version can change."
            raise Invalid(message, field=field)
        setattr(entry, field, words)
    if not spoken(entry.spoken).strip(" .,"):  # The voice would leave the name out, and say the rest.
        raise Invalid("The voice cannot say this. Spell the sound in English letters.", field="spoken")
    others = Pronunciation.objects.filter(agency=entry.agency_id).exclude(pk=entry.pk)
    if entry.written.casefold() in {
        written.casefold() for written in others.values_list("written", flat=True)
    }:
        raise Invalid("This agency already has an entry for those words.", field="written")


@transaction.atomic
def save_pronunciation(entry: Pronunciation, *, actor: Actor) -> Pronunciation:
    require(actor, entry.agency_id, Role.ADMINISTRATOR)
    lock_agency(entry.agency_id)
    stored = Pronunciation.objects.filter(pk=entry.pk).first()
    if stored and stored.agency_id != entry.agency_id:
        raise Invalid("An entry cannot move to another agency. Add one there.", field="agency")
    check_pronunciation(entry)
    entry.save()
    summary = f"Set “{entry.written}” to be said as “{entry.spoken}”."
    data: kinds.PronunciationData = {**_facts(entry), "before": _facts(stored) if stored else None}
    kinds.PRONUNCIATION_SAVED.record(entry.agency_id, actor, summary, data)
    return entry


@transaction.atomic
def remove_pronunciation(entry: Pronunciation, *, actor: Actor) -> None:
    require(actor, entry.agency_id, Role.ADMINISTRATOR)
    summary = f"Removed the pronunciation of “{entry.written}”."
    kinds.PRONUNCIATION_REMOVED.record(entry.agency_id, actor, summary, _facts(entry))
    entry.delete()


def _facts(entry: Pronunciation) -> kinds.PronunciationData:
    return {"pronunciation": entry.pk, "written": entry.written, "spoken": entry.spoken}
