"""The pages that edit a draft, and the previews that follow their forms."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, wraps
from typing import Any
from urllib.parse import unquote

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from evacportal.agencies.access import actor_of, require, user_of
from evacportal.agencies.models import Role
from evacportal.common.errors import Conflict, Forbidden, Invalid, Refusal, TooLarge
from sops import actions
from sops.admin.base import LibraryAdmin, desk_path
from sops.admin.editor import Part, RulesPart, SignalPart, TextPart, TonePart
from sops.documents import downloads, uploads
from sops.library import comparison, presenting, prose
from sops.models import Procedure, Version
from sops.signals import advice, describe, limits, offers
from sops.signals.proposing.layout import WHOLE_CHARACTERS
from sops.signals.spec import DETAILS, PLACEHOLDERS, ProcedureSpec, Radio, RadioStep, Signal
from sops.signals.tones import tones_of

View = Callable[..., HttpResponse]
SAMPLE_SECONDS = 3


def for_script(view: View) -> View:
    """Called by editor.js, which shows a refusal's own words."""

    @require_POST
    @wraps(view)
    def answer(request: HttpRequest, **arguments: Any) -> HttpResponse:
        try:
            return view(request, **arguments)
        except Refusal as refusal:
            return HttpResponse(refusal.message, "text/plain; charset=utf-8", refusal.status)

    return answer


class Editor:
    def __init__(self, admin: LibraryAdmin) -> None:
        self.admin = admin

    def views(self) -> list[tuple[str, View, str]]:
        return [
            ("text/", partial(self.edit, kind=TextPart), "text"),
            ("text/preview/", for_script(self.prose_preview), "text_preview"),
            ("proposal/", self.proposal, "proposal"),
            ("signals/", self.signals, "signals"),
            ("signal/", partial(self.edit, kind=SignalPart), "signal"),
            ("signal/preview/", for_script(self.signal_preview), "signal_preview"),
            ("signal/preview.wav", for_script(self.signal_sound), "signal_sound"),
            ("tone/", partial(self.edit, kind=TonePart), "tone"),
            ("tone/preview.wav", for_script(self.tone_sound), "tone_sound"),
            ("recordings/", for_script(self.upload_recording), "recordings"),
            ("rules/", partial(self.edit, kind=RulesPart), "rules"),
            ("attachments/", self.attachments, "attachments"),
        ]

    def draft(self, request: HttpRequest, pk: int) -> Version:
        version = self.admin.found(request, str(pk))
        require(actor_of(request), version.procedure.agency_id, Role.ADMINISTRATOR)
        return version

    def show(
        self, request: HttpRequest, version: Version, name: str, status: int = 200, **more: Any
    ) -> HttpResponse:
        if request.method != "POST" and not version.is_open:
            messages.info(request, "This version cannot change. Start a new version from it instead.")
            return redirect(desk_path(version))
        context = {
            "title": version.label,
            "version": version,
            "agency": version.procedure.agency,
            "edits": True,
        }
        tab = "signals" if name in ("signal", "tone") else name
        return self.admin.page(request, name, context | {"tab": tab} | more, status)

    def edit(self, request: HttpRequest, pk: int, kind: type[Part]) -> HttpResponse:
        version = self.draft(request, pk)
        key = request.GET.get("key", "")
        part = kind(version, request.POST or None, key)
        context: dict[str, Any] = {"part": part, **_seen_by(request), **_suggestions(request, version)}
        if request.method != "POST":
            if key and not getattr(part, kind.name, None):
                raise Http404
            context |= _as_seen(version)
            return self.show(request, version, kind.name, **context)
        status = 400
        spec = part.spec()
        if spec:
            reason = part.form.cleaned_data.get("reason")
            seen = _seen_by(request)
            try:
                actions.save_draft(version, spec, actor=actor_of(request), reason=reason, **seen)
            except Invalid as refusal:
                part.refuse(refusal)
            except Conflict as refusal:
                status = refusal.status
                context |= _clash(version, kind(version, request.POST, key).spec() or spec, reason, refusal)
            else:
                messages.success(request, "The draft is saved.")
                return redirect(
                    f"admin:sops_version_{'signals' if kind in (SignalPart, TonePart) else kind.name}", pk
                )
        return self.show(request, version, kind.name, status, **context)

    def signals(self, request: HttpRequest, pk: int) -> HttpResponse:
        version = self.draft(request, pk)
        if request.method == "POST":
            return _report(request, lambda: _rearrange(request, version))
        tones = [(tone, describe.tone(tone)) for tone in version.spec.tones]
        return self.show(request, version, "signals", signals=presenting.signals_of(version), tones=tones)

    def proposal(self, request: HttpRequest, pk: int) -> HttpResponse:
        version = self.draft(request, pk)
        if request.method != "POST":
            return self.show(
                request,
                version,
                "proposal",
                offers=offers.offers_for(version.spec),
                read_any=bool(offers.proposal_for(version.spec.text).signals),
                in_part=len(version.spec.text) > WHOLE_CHARACTERS,
                dropped=presenting.no_longer_in_text(version),
            )
        try:
            spec = offers.accept(
                version.spec, request.POST.getlist("take"), presenting.signals_beside(version)
            )
            actions.save_draft(version, spec, actor=actor_of(request), seen=request.POST.get("seen", ""))
        except (Invalid, Conflict) as refusal:
            messages.error(request, refusal.message)
            return redirect(request.path)
        messages.success(
            request, "The draft is saved." if request.POST.get("take") else "Nothing was ticked."
        )
        return (
            redirect("admin:sops_version_signals", pk)
            if "then" in request.POST
            else redirect(desk_path(version))
        )

    def attachments(self, request: HttpRequest, pk: int) -> HttpResponse:
        version = self.draft(request, pk)
        if request.method == "POST":
            return _report(request, lambda: _attach(request, version))
        sizes = {"each": uploads.FILE_BYTES // uploads.MB, "all": uploads.ATTACHED_BYTES // uploads.MB}
        return self.show(request, version, "attachments", most=sizes | {"files": uploads.ATTACHMENTS})

    def prose_preview(self, request: HttpRequest, pk: int) -> HttpResponse:
        self.draft(request, pk)
        text = request.POST.get("text", "")
        if len(text) > limits.TEXT_CHARACTERS:
            raise TooLarge(f"The text is past the limit of {limits.TEXT_CHARACTERS:,} characters.")
        return HttpResponse(prose.page(text).html)

    def signal_preview(self, request: HttpRequest, pk: int) -> HttpResponse:
        part = SignalPart(self.draft(request, pk), request.POST, request.GET.get("key", ""))
        context: dict[str, Any] = {}
        spec = part.spec()
        if spec:
            signal = spec.signals[part.place]
            found = advice.check(replace(spec, text="", signals=(signal,)))
            context = {
                "shown": presenting.shown(None, spec, signal),
                "advice": [each for each in found if each.signal_key and each.code != "assumed"],
            }
        return render(request, "admin/sops/signal_preview.html", context | {"faults": part.faults()})

    def signal_sound(self, request: HttpRequest, pk: int) -> HttpResponse:
        version = self.draft(request, pk)
        part = SignalPart(version, request.POST, request.GET.get("key", ""))
        spec = _valid(part)
        return downloads.sound(
            version.procedure.agency, spec, spec.signals[part.place], as_chart="chart" in request.GET
        )

    def tone_sound(self, request: HttpRequest, pk: int) -> HttpResponse:
        """A tone that is chosen by name, or else the one on the tone form."""
        version = self.draft(request, pk)
        spec = version.spec
        key = request.GET.get("tone", "")
        if not key:
            part = TonePart(version, request.POST, request.GET.get("key", ""))
            spec = _valid(part)
            key = spec.tones[part.place].key
        if key not in tones_of(spec):
            raise Invalid("This draft has no such tone.")
        sample = Signal("sample", "Sample", (), radio=Radio((RadioStep(key, SAMPLE_SECONDS),)))
        return downloads.sound(version.procedure.agency, spec, sample)

    def upload_recording(self, request: HttpRequest, pk: int) -> HttpResponse:
        agency = self.draft(request, pk).procedure.agency
        upload = _upload(request)
        data = uploads.content_of(upload, limits.UPLOAD_BYTES)
        recording = actions.add_recording(agency, upload.name, data, actor=actor_of(request))
        return JsonResponse({"sha256": recording.sha256, "name": recording.name})


def _suggestions(request: HttpRequest, version: Version) -> dict[str, Any]:
    """Suggestions. The queries run only on the page that shows them."""
    agency = version.procedure.agency
    known = Procedure.objects.readable_by(user_of(request)).filter(
        agency__in=[agency.pk, agency.commission_id or 0]
    )
    return {
        "placeholders": [(f"{{{name}}}", name.replace("_", " ")) for name in (*PLACEHOLDERS, *DETAILS)],
        "categories": known.exclude(category="")
        .order_by("category")
        .values_list("category", flat=True)
        .distinct(),
        "library": known.exclude(pk=version.procedure_id).values_list("number", "title")[:500],
    }


def _as_seen(version: Version) -> dict[str, Any]:
    return {"seen": version.content_hash, "seen_reason": version.reason}


def _seen_by(request: HttpRequest) -> dict[str, Any]:
    """What the page began from. The reason travels quoted, since a browser respells line ends."""
    quoted = request.POST.get("seen_reason")
    return {"seen": request.POST.get("seen", ""), "seen_reason": quoted and unquote(quoted)}


def _clash(version: Version, typed: ProcedureSpec, reason: str | None, refusal: Conflict) -> dict[str, Any]:
    """What a second save would do to the newer content. Only that save carries the newer hash."""
    if not version.is_open:
        return {"closed": refusal.message}
    redline = prose.redline(version.spec.text, typed.text) if version.spec.text != typed.text else []
    changes = comparison.changes(version.spec, typed)
    if reason is not None and reason.splitlines() != version.reason.splitlines():
        changes.append(comparison.Change("What changed, and why", f"Replaces “{version.reason}”."))
    return {"clash": {"changes": changes, "redline": redline}, **_as_seen(version)}


def _valid(part: Part) -> ProcedureSpec:
    spec = part.spec()
    if spec:
        return spec
    raise Invalid(" ".join(part.faults()))


def _upload(request: HttpRequest) -> Any:
    if "file" not in request.FILES:
        raise Invalid("Choose a file first.")
    return request.FILES["file"]


def _report(request: HttpRequest, change: Callable[[], object]) -> HttpResponse:
    try:
        change()
        messages.success(request, "The draft is saved.")
    except Forbidden:
        raise
    except Refusal as refusal:
        messages.error(request, refusal.message)
    return redirect(request.path)


def _attach(request: HttpRequest, version: Version) -> None:
    if "remove" in request.POST:
        actions.detach_file(version, request.POST["remove"], actor=actor_of(request))
    else:
        upload = _upload(request)
        actions.attach_file(version, upload.name, uploads.content_of(upload), actor=actor_of(request))


def _rearrange(request: HttpRequest, version: Version) -> None:
    spec = version.spec
    asked = request.POST
    for signal in spec.signals:
        if signal.radio and any(step.tone == asked.get("remove_tone") for step in signal.radio.steps):
            raise Invalid(f"{signal.name} uses that tone. Give it another first.")
    if spec.rules.mayday and spec.rules.mayday.clear_signal == asked.get("remove_signal"):
        raise Invalid("The MAYDAY rule broadcasts that signal on clearing. Change the rule first.")
    signals = [signal for signal in spec.signals if signal.key != asked.get("remove_signal")]
    signals.sort(key=lambda signal: signal.key != asked.get("first"))
    tones = tuple(tone for tone in spec.tones if tone.key != asked.get("remove_tone"))
    changed = replace(spec, signals=tuple(signals), tones=tones)
    actions.save_draft(version, changed, actor=actor_of(request), seen=asked.get("seen", ""))
