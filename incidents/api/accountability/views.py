"""Routes for roll calls, emergencies, radio silence and re-entry."""

from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from evacportal.api.scoping import ScopedViewSet
from evacportal.common.errors import Conflict
from incidents.access import OPERATORS, require_on
from incidents.accountability import summary
from incidents.accountability.models import Emergency, Measure, Par
from incidents.accountability.reading import assessment_of
from incidents.actions import accountability as actions
from incidents.api.accountability import serializers as shapes
from incidents.api.orders import IDEMPOTENCY_KEY, PLACED, placed_response, received
from incidents.models import Crew, Incident, Order

Body = type[serializers.Serializer]


def _accountability(incident: Incident) -> Response:
    return Response(
        shapes.AccountabilitySerializer(summary.accountability_of([incident.pk])[incident.pk]).data
    )


class _Correcting(ScopedViewSet):
    """For a change to one thing of an incident's, which is answered with the incident's accountability."""

    def _correct(self, act: Callable[..., object], body: Body) -> Response:
        thing = self.get_object()
        act(thing, actor=self.actor, **self.validated(body))
        return _accountability(thing.emergency.incident if isinstance(thing, Measure) else thing.incident)


def _corrects(body: Body) -> Callable[[Any], Any]:
    return extend_schema(request=body, responses=shapes.AccountabilitySerializer)


class IncidentAccountabilityViewSet(ScopedViewSet):
    queryset = Incident.objects.select_related("department")
    serializer_class = shapes.AccountabilitySerializer

    def _do(self, act: Callable[..., object], body: Body) -> Response:
        incident = self.get_object()
        act(incident, actor=self.actor, **self.validated(body))
        return self._standing(incident)

    def _standing(self, incident: Incident) -> Response:
        return _accountability(incident)

    @action(["get"], detail=True)
    def accountability(self, request: Request, pk: str) -> Response:
        """The assessment, the latest PAR and evacuation, every emergency, and radio silence."""
        return self._standing(self.get_object())

    @extend_schema(request=shapes.NewParSerializer, responses={201: shapes.ParSerializer})
    @action(["post"], detail=True)
    def pars(self, request: Request, pk: str) -> Response:
        """Start a PAR of everyone, a division or chosen crews. One that is open already is returned."""
        incident = self.get_object()
        par = actions.start_par(incident, actor=self.actor, **self.validated(shapes.NewParSerializer))
        par = summary.with_answers(incident.pars.all()).get(pk=par.pk)
        return Response(shapes.ParSerializer(summary.as_assessed(par, assessment_of(incident.pk))).data, 201)

    @extend_schema(responses=shapes.ParSerializer(many=True), filters=False)
    @pars.mapping.get
    def list_pars(self, request: Request, pk: str) -> Response:
        incident = self.get_object()
        pars = self.paginate_queryset(summary.with_answers(incident.pars.all()))
        now = assessment_of(incident.pk)
        page = [summary.as_assessed(par, now) for par in pars or ()]
        return self.get_paginated_response(shapes.ParSerializer(page, many=True).data)

    @extend_schema(
        request=shapes.NewEmergencySerializer,
        responses={201: shapes.EmergencySerializer},
        parameters=[IDEMPOTENCY_KEY],
    )
    @action(["post"], detail=True)
    def emergencies(self, request: Request, pk: str) -> Response:
        """Declare a MAYDAY or an URGENT call, or log a PASS alarm. An empty body declares a MAYDAY."""
        incident = self.get_object()
        key = request.headers.get("Idempotency-Key", "")
        body = self.validated(shapes.NewEmergencySerializer)
        emergency = actions.declare_emergency(
            incident, actor=self.actor, idempotency_key=key, received=received(request), **body
        )
        return Response(shapes.EmergencySerializer(emergency).data, 201)

    @extend_schema(request=shapes.CommandDecisionSerializer)
    @action(["post"], detail=True, url_path="evacuation/confirm")
    def confirm_evacuation(self, request: Request, pk: str) -> Response:
        """The commander confirms an evacuation that someone else began."""
        return self._do(actions.confirm_evacuation, shapes.CommandDecisionSerializer)

    @extend_schema(request=shapes.CommandDecisionSerializer)
    @action(["post"], detail=True, url_path="evacuation/countermand")
    def countermand_evacuation(self, request: Request, pk: str) -> Response:
        """The commander gives other orders, which `note` states. The signal stops; the PAR stays open."""
        return self._do(actions.countermand_evacuation, shapes.CommandDecisionSerializer)

    @extend_schema(request=shapes.VoidSerializer)
    @action(["post"], detail=True, url_path="reentry/void")
    def void_reentry(self, request: Request, pk: str) -> Response:
        """Re-entry was never authorised, and the evacuation stands."""
        return self._do(actions.void_reentry, shapes.VoidSerializer)

    @extend_schema(request=shapes.VoidEvacuationSerializer)
    @action(["post"], detail=True, url_path="evacuation/void")
    def void_evacuation(self, request: Request, pk: str) -> Response:
        """The evacuation that stands was a mistake: void each of its orders."""
        return self._do(actions.void_evacuation, shapes.VoidEvacuationSerializer)

    @extend_schema(request=shapes.TickSerializer)
    @action(["post"], detail=True, url_path="evacuation/checklist")
    def evacuation_checklist(self, request: Request, pk: str) -> Response:
        """Tick a duty of the latest evacuation."""
        incident = self.get_object()
        require_on(self.actor, incident, *OPERATORS)
        evacuation = incident.evacuations.filter(voided_at=None).last()
        if evacuation is None:
            raise Conflict("No evacuation has been ordered on this incident.", code="no_evacuation")
        actions.tick_checklist(evacuation, actor=self.actor, **self.validated(shapes.TickSerializer))
        return self._standing(incident)

    @extend_schema(request=shapes.ReentrySerializer)
    @action(["post"], detail=True)
    def reentry(self, request: Request, pk: str) -> Response:
        """End the evacuation. 409 while anyone is unaccounted for, unless there is an override_reason."""
        return self._do(actions.authorise_reentry, shapes.ReentrySerializer)

    @extend_schema(request=shapes.WhenSerializer)
    @action(["post"], detail=True, url_path="silence/start")
    def start_silence(self, request: Request, pk: str) -> Response:
        return self._do(actions.start_silence, shapes.WhenSerializer)

    @extend_schema(request=shapes.WhenSerializer)
    @action(["post"], detail=True, url_path="silence/end")
    def end_silence(self, request: Request, pk: str) -> Response:
        return self._do(actions.end_silence, shapes.WhenSerializer)

    @extend_schema(request=shapes.ResumeSerializer)
    @action(["post"], detail=True, url_path="work/resume")
    def resume_work(self, request: Request, pk: str) -> Response:
        """End an order to cease work, with no signal. 409 while an evacuation stands."""
        return self._do(actions.resume_work, shapes.ResumeSerializer)

    @extend_schema(request=shapes.IncidentNoteSerializer, responses={204: None})
    @action(["post"], detail=True)
    def notes(self, request: Request, pk: str) -> Response:
        """Add a note, a late entry or a correction to the trail."""
        actions.add_note(self.get_object(), actor=self.actor, **self.validated(shapes.IncidentNoteSerializer))
        return Response(status=204)


class CrewAnswerViewSet(_Correcting):
    queryset = Crew.objects.select_related("incident")
    serializer_class = shapes.AnswerSerializer

    @extend_schema(request=shapes.HeardSerializer)
    @action(["post"], detail=True)
    def heard(self, request: Request, pk: str) -> Response:
        """The unit heard the order. It is still outstanding."""
        answer = actions.record_heard(
            self.get_object(), actor=self.actor, **self.validated(shapes.HeardSerializer)
        )
        return Response(self.get_serializer(answer).data)

    @extend_schema(request=shapes.CountSerializer)
    @action(["post"], detail=True)
    def count(self, request: Request, pk: str) -> Response:
        """Answer the latest PAR for this unit. It is accounted for only if the count is its head count."""
        answer = actions.record_count(
            self.get_object(), actor=self.actor, **self.validated(shapes.CountSerializer)
        )
        return Response(self.get_serializer(answer).data)

    @_corrects(shapes.VoidCountSerializer)
    @action(["post"], detail=True, url_path="count/void")
    def void_count(self, request: Request, pk: str) -> Response:
        """Its latest count, or its latest word of someone missing, was a mistake."""
        return self._correct(actions.void_count, shapes.VoidCountSerializer)

    @_corrects(shapes.FoundSerializer)
    @action(["post"], detail=True)
    def found(self, request: Request, pk: str) -> Response:
        """One of its missing has been found. The crew must then be counted."""
        return self._correct(actions.record_found, shapes.FoundSerializer)

    @_corrects(shapes.NeverThereSerializer)
    @action(["post"], detail=True, url_path="never-there")
    def never_there(self, request: Request, pk: str) -> Response:
        """One of its missing was never on the incident. It lowers the head count."""
        return self._correct(actions.record_never_there, shapes.NeverThereSerializer)

    @_corrects(shapes.VoidSerializer)
    @action(["post"], detail=True)
    def void(self, request: Request, pk: str) -> Response:
        """The unit was listed by mistake."""
        return self._correct(actions.void_crew, shapes.VoidSerializer)


class OrderVoidingViewSet(_Correcting):
    queryset = Order.objects.select_related("incident__department")

    @_corrects(shapes.VoidSerializer)
    @action(["post"], detail=True)
    def void(self, request: Request, pk: str) -> Response:
        """The order was a mistake. It is stopped, and whatever rested on it alone is voided too."""
        return self._correct(actions.void_order, shapes.VoidSerializer)

    @_corrects(shapes.ReceiptSerializer)
    @action(["post"], detail=True)
    def receipts(self, request: Request, pk: str) -> Response:
        """A unit acknowledged this hazard alert."""
        return self._correct(actions.record_receipt, shapes.ReceiptSerializer)

    @_corrects(shapes.AlertEndSerializer)
    @action(["post"], detail=True, url_path="end-alert")
    def end_alert(self, request: Request, pk: str) -> Response:
        """The hazard is over."""
        return self._correct(actions.end_alert, shapes.AlertEndSerializer)


class ParViewSet(_Correcting):
    queryset = Par.objects.select_related("incident__department")

    @_corrects(shapes.VoidSerializer)
    @action(["post"], detail=True)
    def void(self, request: Request, pk: str) -> Response:
        """The PAR was started by mistake."""
        return self._correct(actions.void_par, shapes.VoidSerializer)


class EmergencyViewSet(mixins.RetrieveModelMixin, _Correcting):
    queryset = Emergency.objects.select_related("incident__department")
    serializer_class = shapes.EmergencySerializer

    def _do(self, act: Callable[..., object], body: Body) -> Response:
        act(self.get_object(), actor=self.actor, **self.validated(body))
        return self.retrieve(self.request)

    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        emergency = self.get_object()
        calls = summary.accountability_of([emergency.incident_id])[emergency.incident_id].emergencies
        return Response(self.get_serializer(calls[calls.index(emergency)]).data)

    @extend_schema(request=None, responses=PLACED, parameters=[IDEMPOTENCY_KEY])
    @action(["post"], detail=True)
    def broadcast(self, request: Request, pk: str) -> Response:
        """Put a call that stands on the air again."""
        options: Any = {"idempotency_key": request.headers.get("Idempotency-Key", ""), "actor": self.actor}
        return placed_response(
            actions.broadcast_emergency(self.get_object(), received=received(request), **options)
        )

    @_corrects(shapes.VoidSerializer)
    @action(["post"], detail=True)
    def void(self, request: Request, pk: str) -> Response:
        """The call was never made, or was logged twice."""
        return self._correct(actions.void_emergency, shapes.VoidSerializer)

    @extend_schema(request=shapes.EmergencyChangeSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        return self._do(actions.update_emergency, shapes.EmergencyChangeSerializer)

    @extend_schema(request=shapes.EmergencyAcknowledgementSerializer)
    @action(["post"], detail=True)
    def acknowledge(self, request: Request, pk: str) -> Response:
        return self._do(actions.acknowledge_emergency, shapes.EmergencyAcknowledgementSerializer)

    @extend_schema(request=shapes.ClearingSerializer)
    @action(["post"], detail=True)
    def clear(self, request: Request, pk: str) -> Response:
        return self._do(actions.clear_emergency, shapes.ClearingSerializer)

    @extend_schema(request=shapes.ReopeningSerializer)
    @action(["post"], detail=True)
    def reopen(self, request: Request, pk: str) -> Response:
        return self._do(actions.reopen_emergency, shapes.ReopeningSerializer)

    @extend_schema(request=shapes.NewMeasureSerializer)
    @action(["post"], detail=True)
    def measures(self, request: Request, pk: str) -> Response:
        """Record a risk assessment, a rescue entry, a backup team, a channel change or a call for help."""
        return self._do(actions.record_measure, shapes.NewMeasureSerializer)

    @extend_schema(request=shapes.TickSerializer)
    @action(["post"], detail=True)
    def checklist(self, request: Request, pk: str) -> Response:
        return self._do(actions.tick_checklist, shapes.TickSerializer)


class MeasureViewSet(_Correcting):
    queryset = Measure.objects.select_related("emergency__incident")
    serializer_class = shapes.MeasureSerializer

    @extend_schema(request=shapes.WhenSerializer)
    @action(["post"], detail=True)
    def out(self, request: Request, pk: str) -> Response:
        """A rescue team is out. One that is a listed unit must then be counted."""
        measure = self.get_object()
        actions.record_team_out(measure, actor=self.actor, **self.validated(shapes.WhenSerializer))
        return Response(self.get_serializer(measure).data)

    @_corrects(shapes.StillInsideSerializer)
    @action(["post"], detail=True, url_path="out/void")
    def void_out(self, request: Request, pk: str) -> Response:
        """The team is still inside."""
        return self._correct(actions.void_team_out, shapes.StillInsideSerializer)

    @_corrects(shapes.VoidSerializer)
    @action(["post"], detail=True)
    def void(self, request: Request, pk: str) -> Response:
        """The measure was never taken."""
        return self._correct(actions.void_measure, shapes.VoidSerializer)
