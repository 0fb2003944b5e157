"""A stage on which an incident can be acted out in the past, with no worker and no device."""

from collections.abc import Collection, Iterator
from datetime import UTC, datetime, timedelta
from typing import Any, Self
from unittest import mock

from django.utils import timezone

from evacportal.agencies.access import Actor
from evacportal.agencies.models import Department, Role, User
from incidents import actions, kinds
from incidents.access import changing
from incidents.actions import accountability
from incidents.clock import Stamp
from incidents.models import Crew, Incident, Order, Output, Step
from incidents.orders import ending, steps

SCRIPT = Actor("system", "Demo script")
FICTION = "Fiction: scripted for the demo. No device was driven."
LATENCY = 0.04


class Reenactment:
    """While it is entered, this process's clock stands where the story is."""

    incident: Incident

    def __init__(self, department: Department, start: datetime) -> None:
        self.department = department
        self.now = start.astimezone(UTC)
        self.dispatcher, self.officer = self._person(Role.DISPATCHER), self._person(Role.SAFETY_OFFICER)
        self._clock = mock.patch.object(timezone, "now", side_effect=lambda: self.now)

    def __enter__(self) -> Self:
        self._clock.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._clock.stop()

    def after(self, seconds: float, action: Any = None, *args: Any, **options: Any) -> Any:
        """Let time pass, and then have the dispatcher do something."""
        self.now += timedelta(seconds=seconds)
        return action and action(*args, actor=self.dispatcher, **options)

    def open(self, address: str, zones: str, **details: str) -> list[Crew]:
        units = list(self.department.units.filter(horns__simulated=True).distinct())
        channels = list(self.department.channels.filter(simulated=True).order_by("pk"))
        self.incident = self.after(
            0, actions.open_incident, self.department, address, units=units, channels=channels, **details
        )
        note = "This incident is fiction, scripted for the demo. Nothing in it happened, and nothing sounded."
        accountability.add_note(self.incident, note, actor=SCRIPT)
        crews = list(self.incident.crews.all())
        for crew, zone in zip(crews, zones.split(), strict=False):
            self.after(35, actions.update_crew, crew, zone=zone)
        return crews

    def evacuate(self, after: float, by: str = "incident_commander", dead: Collection[Crew] = ()) -> Order:
        order = self.after(after, actions.place_order, self.incident, "evacuate", ordered_by=by).order
        self.perform(order, dead)
        return order

    def perform(self, order: Order | None = None, dead: Collection[Crew] = ()) -> None:
        """Record the order (by default, the latest) as a worker would have, with these crews' horns dead."""
        order = order or self.incident.orders.latest("pk")
        began = order.ordered_at + timedelta(seconds=LATENCY)
        dead_crews = {crew.pk for crew in dead}
        played = [
            step
            for output in order.outputs.exclude(device="")
            for step in _steps(order, output, began, output.crew_id in dead_crews)
        ]
        self.now = began + timedelta(seconds=order.timeline.seconds)
        with changing(self.incident) as events:
            data: kinds.Started = {"order": order.pk, "latency": LATENCY}
            events.append(kinds.ORDER_STARTED.new(SCRIPT, f"{order} began. {FICTION}", data, began))
            events += steps.save(order, sorted(played, key=lambda step: step.offset), SCRIPT)
            Order.objects.filter(pk=order.pk).update(started_at=began)
            events += ending.finish(order, Order.State.DONE)

    def confirm_by_hand(self, after: float, order: Order, crew: Crew) -> None:
        output = order.outputs.get(crew=crew)
        self.after(after)
        output.order.origin = Stamp.now(ago=(self.now - order.ordered_at).total_seconds()).as_json()
        self.after(0, actions.confirm_by_hand, output)

    def count(self, crews: Collection[Crew], pace: float) -> None:
        for crew in crews:
            self.after(pace / 4, accountability.record_heard, crew)
        for crew in crews:
            self.after(pace, accountability.record_count, crew, crew.size)

    def tick(self, owner: Any, *leaving: str) -> None:
        for item in owner.checklist:
            if item["key"] not in leaving:
                self.after(2, accountability.tick_checklist, owner, item["key"])

    def _person(self, role: Role) -> Actor:
        holders = User.objects.filter(memberships__agency=self.department, memberships__role=role)
        user = holders.filter(is_active=True).first()
        return Actor.person(user) if user else SCRIPT


def _steps(order: Order, output: Output, began: datetime, dead: bool) -> Iterator[Step]:
    for slot in ending.planned_for(order, output):
        step = Step(output=output, index=slot.index, through=slot.index, offset=slot.start, detail=FICTION)
        step.at = began + timedelta(seconds=slot.start)
        if dead:
            step.status = Step.Status.FAILED
            step.detail = f"The simulated horn refused the connection. {FICTION}"
        elif output.kind == Output.Kind.HORN:
            step.status = Step.Status.CONFIRMED
            step.seconds = slot.seconds
        elif order.timeline.radio[slot.index].clip:
            step.status = Step.Status.SENT
            step.seconds = slot.seconds
        else:
            step.status = Step.Status.FAILED
            step.detail = f"It could not be spoken. {FICTION}"
        yield step
