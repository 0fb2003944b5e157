"""The safety officer's pages. Each has several forms, and the pressed button's value names one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods

from evacportal.agencies.access import Actor, actor_of, user_of
from evacportal.agencies.models import Member, User
from evacportal.audit.models import Event
from evacportal.common.errors import Forbidden, Invalid, Refusal
from incidents.models import Incident
from incidents.review import access, actions, forms
from incidents.review.actions.concluding import MAX_FILE_BYTES
from incidents.review.dossier import pinned_versions
from incidents.review.models import Finding
from incidents.review.replay import seqs
from incidents.review.views.incident import show
from sops.models import Version

CITED_SHOWN = 50


@dataclass(frozen=True)
class Task:
    form: Callable[..., forms.Form]
    act: Callable[..., Any]
    done: str


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def findings_page(request: HttpRequest, pk: int) -> HttpResponse:
    incident = access.incident_for(user_of(request), pk)
    begun = {name: request.GET.get(name, "") for name in ("title", "text", "events")}
    tasks = {
        "add": Task(
            partial(forms.FindingForm, initial=begun),
            partial(actions.add_finding, incident),
            "The finding is recorded.",
        ),
        "attach": Task(forms.AttachmentForm, partial(_attach, incident, None), "The file is attached."),
        "sign": Task(forms.SignOffForm, partial(_sign_off, incident), "The review is signed off and sealed."),
        "addendum": Task(
            forms.AddendumForm, partial(actions.add_addendum, incident), "The addendum is recorded."
        ),
    }
    bound, result = _perform(request, tasks)
    if result:
        return (
            redirect("review:finding", result.pk) if isinstance(result, Finding) else redirect(request.path)
        )
    context = {
        "forms": bound,
        "findings": incident.findings.select_related("revision").prefetch_related("corrective_actions"),
        "attachments": incident.attachments.select_related("finding"),
        "conclusions": incident.conclusions.all(),
    }
    return show(request, incident, "findings", context, 400 if request.method == "POST" else 200)


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def finding_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    finding = access.row_for(user, Finding.objects.select_related("incident__department"), pk)
    incident = finding.incident
    steps = list(finding.corrective_actions.all())
    bound, result = _perform(request, _finding_tasks(finding, steps))
    if result:
        return redirect(request.path)
    context = {
        "finding": finding,
        "forms": bound,
        "steps": [(step, bound[f"complete-{step.pk}"], bound[f"reassign-{step.pk}"]) for step in steps],
        "follows_up": user.holds(incident.department_id, *access.FOLLOWERS_UP),
        "cited": Event.objects.filter(chain=incident.chain_id, seq__in=finding.events[:CITED_SHOWN]),
        "spelled": seqs.spell(finding.events),
        "revision_readable": Version.objects.readable_by(user).filter(pk=finding.revision_id).exists(),
        "attachments": finding.attachments.all(),
        "people": _people(incident),
    }
    return show(request, incident, "finding", context, 400 if request.method == "POST" else 200)


def _finding_tasks(finding: Finding, steps: list[Any]) -> dict[str, Task]:
    now = {"title": finding.title, "text": finding.text, "events": seqs.spell(finding.events)}
    revise = partial(forms.RevisionForm, versions=pinned_versions(finding.incident))
    tasks = {
        "change": Task(
            partial(forms.FindingForm, initial=now),
            partial(actions.change_finding, finding),
            "The finding is saved.",
        ),
        "withdraw": Task(
            forms.WithdrawalForm, partial(actions.withdraw_finding, finding), "The finding is withdrawn."
        ),
        "action": Task(
            forms.ActionForm, partial(actions.add_action, finding), "The corrective action is set."
        ),
        "revise": Task(revise, partial(actions.open_revision, finding), "A draft revision is open."),
        "attach": Task(
            forms.AttachmentForm, partial(_attach, finding.incident, finding), "The file is attached."
        ),
    }
    for step in steps:
        form = partial(forms.ReassignmentForm, initial={"owner": step.owner, "due_on": step.due_on})
        tasks[f"reassign-{step.pk}"] = Task(
            form, partial(actions.change_action, step), "The action is saved."
        )
        tasks[f"complete-{step.pk}"] = Task(
            forms.OutcomeForm, partial(actions.complete_action, step), "The action is completed."
        )
    return tasks


def _perform(request: HttpRequest, tasks: dict[str, Task]) -> tuple[dict[str, forms.Form], Any]:
    """Returns every form, and something true if one was carried out. A refused form keeps what was typed."""
    found = {name: task.form(prefix=name) for name, task in tasks.items()}
    if request.method != "POST":
        return found, None
    name = request.POST.get("do", "")
    if name not in tasks:
        raise Invalid("That form is not on this page. Reload it and try again.")
    form = found[name] = tasks[name].form(request.POST, request.FILES, prefix=name)
    if not form.is_valid():
        return found, None
    try:
        result = tasks[name].act(actor=actor_of(request), **form.cleaned_data)
    except Forbidden:
        raise
    except Refusal as refusal:
        field = next((field for field in getattr(refusal, "fields", ()) if field in form.fields), None)
        form.add_error(field, refusal.message)
        return found, None
    messages.success(request, tasks[name].done)
    return found, result or True


def _attach(incident: Incident, finding: Finding | None, *, actor: Actor, file: UploadedFile) -> Any:
    return actions.attach_file(
        incident, file.name or "", file.read(MAX_FILE_BYTES + 1), actor=actor, finding=finding
    )


def _sign_off(incident: Incident, *, actor: Actor, text: str, sure: bool) -> Any:
    return actions.sign_off(incident, text, actor=actor)


def _people(incident: Incident) -> list[str]:
    roster = Member.objects.filter(department=incident.department_id, active=True).values_list(
        "name", flat=True
    )
    users = User.objects.filter(memberships__agency=incident.department_id, is_active=True).distinct()
    return sorted({*roster[:500], *map(str, users[:500])})
