"""An incident's trail in, its assessment out. Pure.

Events are read in the order in which they were recorded, so a step of the clock changes nothing. Bad news
counts whatever time it bears. Only a late count is judged by its time: it ends no doubt that arose after it.
"""

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime

from evacportal.audit.recorded import RecordedEvent
from incidents import kinds
from incidents.accountability import notices
from incidents.accountability.assessment import (
    Answered,
    Assessment,
    Call,
    Count,
    CrewStatus,
    Doubt,
    Quiet,
    Rescue,
    Roll,
)
from incidents.accountability.facts import CALLS, names_in, place_of, voided_by


def assess(events: Sequence[RecordedEvent], at: datetime | None = None) -> Assessment:
    """With `at`, from what had happened by then. A mistake is left out, whenever it was voided."""
    voided = voided_by(events)
    standing = [event for event in events if event.kind in _READS and event.seq not in voided]
    standing = standing if at is None else _happened_by(standing, at)
    reader = _Reader(_calls_with_a_crew(standing))
    for event in standing:
        _READS[event.kind](reader, event)
    for event in events:
        reader.note_voiding(event)
    told = [event for event in events if event.kind in notices.KINDS and event.seq not in voided]
    notices.read(reader.now, [event for event in told if at is None or event.at <= at])
    return reader.finish(events[-1].seq if events else 0)


def _happened_by(events: list[RecordedEvent], at: datetime) -> list[RecordedEvent]:
    """A crew that a late entry calls or counts was there by then, though it was typed in afterwards."""
    earlier = [event for event in events if event.at <= at]
    there = {event.data["crew"] for event in earlier if event.kind == kinds.PAR_COUNTED}
    there |= {
        one["crew"] for event in earlier if event.kind == kinds.PAR_OPENED for one in event.data["crews"]
    }
    return [
        one for one in events if one.at <= at or (one.kind == kinds.CREW_JOINED and one.data["crew"] in there)
    ]


def _calls_with_a_crew(events: list[RecordedEvent]) -> set[int]:
    """A call is declared first, and its crew is often named a little later."""
    told = [event for event in events if event.kind.partition(".")[0] in CALLS]
    return {
        key for key, crew in {event.data["emergency"]: event.data["crew"] for event in told}.items() if crew
    }


class _Reader:
    def __init__(self, calls_with_a_crew: set[int]) -> None:
        self.now = Assessment()
        self._calls_with_a_crew = calls_with_a_crew
        self._cleared: dict[int, Call] = {}
        self._found_by_clearing: dict[int, tuple[CrewStatus, str]] = {}

    def finish(self, seq: int) -> Assessment:
        now = self.now
        now.seq = seq
        for call in now.calls.values():
            for crew in self._named(call):
                crew.holds.append(f"{call.title} is not cleared")
        for rescue in now.rescues.values():
            for crew in self._crews(rescue.crews):
                crew.holds.append("it is inside on a rescue")
        return now

    def note_voiding(self, event: RecordedEvent) -> None:
        """Taking good news back is bad news, which a screen from before it has not seen."""
        if event.kind in _VOIDINGS:
            self.now.worsened_seq = max(self.now.worsened_seq, event.seq)
            for crew in self._crews([event.data.get("crew")]):
                crew.worsened_seq = max(crew.worsened_seq, event.seq)

    # Crews.

    def joined(self, event: RecordedEvent[kinds.CrewData]) -> None:
        now = self.now
        data = event.data
        calling = now.evacuated_at or (now.par and not now.par.scope and now.in_doubt)
        crew = CrewStatus(data["crew"], data["unit"], _label(event), data["size"], data["zone"])
        if calling or now.no_unit_listed:
            self._doubt(crew, event, "since it arrived")
        now.crews[crew.id] = crew
        now.no_unit_listed = False

    def returned(self, event: RecordedEvent[kinds.CrewData]) -> None:
        for crew in self._crew_of(event):
            crew.released = False
            crew.left_at = None
            self.now.no_unit_listed = False
            crew.name = _label(event)
            crew.size = event.data["size"]
            crew.zone = event.data["zone"]
            self._doubt(crew, event, "since it returned")

    def updated(self, event: RecordedEvent[kinds.CrewUpdated]) -> None:
        for crew in self._crew_of(event):
            resized = crew.size != event.data["size"]
            moved = "zone" in event.data["before"]
            crew.name = _label(event)
            crew.size = event.data["size"]
            crew.zone = event.data["zone"]
            # Before its first roll call there is no count for a new head count to contradict.
            if resized and crew.ever_called:
                self._doubt(crew, event, "since its head count changed")
            # A crew whose zone nobody knows may be inside.
            if moved and self.now.evacuated_at and crew.zone in ("hot", "unknown"):
                self._doubt(
                    crew, event, "since it went back in" if crew.zone == "hot" else "since its zone changed"
                )

    def moved(self, event: RecordedEvent[kinds.CrewMoved]) -> None:
        """Whoever went over may be the one whom a call is for, or may be inside with a rescue team."""
        to = event.data["to"]
        for source in self._crew_of(event):
            going = self._give_up(source, event)
            self._doubt(source, event, "since people left it")
            for target in self._crews([to["crew"]]):
                target.size = to["size"]
                target.unit = target.unit or (to["split_from"] and source.unit)
                target.owed = target.owed + event.data["people"] if target.owed else 0
                if going:
                    target.missing += going
                    target.owed = target.expected or 0
                    target.missing_since = target.missing_since or event.at
                target.count = None
                self._doubt(target, event, "since people joined it")
                holds: list[Call | Rescue] = [*self.now.calls.values(), *self.now.rescues.values()]
                for hold in holds:
                    if source.id in hold.crews:
                        hold.crews.add(target.id)

    def _give_up(self, source: CrewStatus, event: RecordedEvent[kinds.CrewMoved]) -> list[str]:
        """Those who go are present, unless named as missing or too many. Returns the missing who go."""
        people = event.data["people"]
        going = []
        for name in names_in(event.data["who"], people):
            place = place_of(name, source.missing)
            if place is not None:
                going.append(source.missing.pop(place))
        source.size = event.data["size"]
        source.owed = max(source.owed - people, 0)
        source.count = None
        while len(source.missing) > source.owed and len(going) < people:
            going.append(source.missing.pop())
        if not source.missing:
            source.owed = 0
            source.missing_since = None
        return going

    def released(self, event: RecordedEvent[kinds.CrewReleased]) -> None:
        for crew in self._crew_of(event):
            crew.released = True
            crew.left_at = event.at
            if event.data.get("merged"):  # Nobody is left in it. The crew that took its people is in doubt.
                crew.doubt = None
                crew.called = False
                crew.left_at = None

    # Evacuations and roll calls.

    def evacuated(self, event: RecordedEvent) -> None:
        self.now.evacuated_at = event.at
        self._call_everyone(event)

    def evacuation_ended(self, event: RecordedEvent) -> None:
        self.now.evacuated_at = None

    def par_opened(self, event: RecordedEvent[kinds.ParOpened]) -> None:
        now = self.now
        now.par = Roll(event.data["par"], event.data.get("scope", ""), event.at)
        held = {crew.id for call in now.calls.values() for crew in self._named(call)}
        held.update(*(rescue.crews for rescue in now.rescues.values()))
        for crew in now.crews.values():
            crew.called = crew.in_doubt or crew.id in held
        if now.par.scope:
            self.par_called(event)
        else:
            self._call_everyone(event)

    def par_called(self, event: RecordedEvent[kinds.ParCalled] | RecordedEvent[kinds.ParOpened]) -> None:
        self._call(self._crews(listed["crew"] for listed in event.data["crews"]), event)

    def _call_everyone(self, event: RecordedEvent) -> None:
        """An order that is entered late also calls whoever has been released since it was given."""
        crews = self.now.crews.values()
        present = [crew for crew in crews if not crew.released or (crew.left_at and crew.left_at > event.at)]
        self.now.no_unit_listed = not present
        self._call(present, event)

    def _call(self, crews: Iterable[CrewStatus], event: RecordedEvent) -> None:
        for crew in crews:
            self._doubt(crew, event, "")
            crew.heard_at = None

    def par_turned(self, event: RecordedEvent[kinds.ParData]) -> None:
        par = self.now.par
        if par and par.id == event.data["par"]:
            par.recorded_complete = event.kind == kinds.PAR_COMPLETED
            # A PAR that is completed anew for one unit is no fresh count of the others.
            if par.recorded_complete and not par.scope and not par.completed_at:
                self.now.all_counted_at = event.at
            par.completed_at = event.at if par.recorded_complete else par.completed_at

    def heard(self, event: RecordedEvent) -> None:
        for crew in self._crew_of(event):
            crew.heard_at = event.at

    def revised(self, event: RecordedEvent[kinds.Answered]) -> None:
        for crew in self._crew_of(event):
            if "heard" in event.data or event.data["state"] == "waiting":
                crew.heard_at = None
            if "heard" not in event.data and event.data["counted"] is None:
                self._doubt(crew, event, crew.doubt.since if crew.doubt else "")
                crew.count = None

    def counted(self, event: RecordedEvent[kinds.Answered]) -> None:
        for crew in self._crew_of(event):
            people = event.data["counted"] or 0
            named = event.data.get("named", event.data["missing"])
            lacking = (crew.expected or 0) - people
            count = crew.last_count = Count(
                event.seq, event.at, event.actor, people, lacking > 0 or bool(named)
            )
            crew.last_entry = Answered(event.seq, f"{crew.name} counted {people}", event.at)
            known_at = crew.doubt.at if crew.doubt else crew.count and crew.count.at
            outdated = event.data.get("crossed") or (
                event.data.get("late") and known_at and event.at < known_at
            )
            if count.short:
                self._go_missing(crew, event, max(lacking, len(crew.missing) if outdated else 1), named)
            elif people != crew.size:  # A stranger in the count may hide someone who is missing.
                self._doubt(crew, event, "")
            elif outdated:
                continue
            else:
                crew.doubt = None
                crew.missing = []
                crew.missing_since = None
                crew.owed = 0
                self._settle(event)
            crew.count = count
            crew.called = True
            crew.ever_called = True

    def _go_missing(self, crew: CrewStatus, event: RecordedEvent, number: int, named: str) -> None:
        """Whoever was named before stays missing, whatever the new number."""
        names = list(filter(None, crew.missing))
        if place_of(named, names) is None:
            names += [name for name in names_in(named, max(number, 1)) if place_of(name, names) is None]
        crew.missing = names + [""] * (number - len(names))
        crew.missing_since = crew.missing_since or event.at
        crew.owed = crew.expected or 0
        self._doubt(crew, event, "")

    def found(self, event: RecordedEvent[kinds.Found]) -> None:
        """Or was never there, which lowers the head count."""
        for crew in self._crew_of(event):
            crew.size = event.data["size"]
            self._strike_off(crew, event.data["who"], event)
            what = "was found" if event.kind == kinds.MEMBER_FOUND else "was never there"
            crew.last_entry = Answered(
                event.seq, f"{event.data['who'] or 'a missing member'} {what}", event.at
            )

    def _strike_off(self, crew: CrewStatus, who: str, event: RecordedEvent) -> None:
        place = place_of(who, crew.missing)
        if place is None:
            place = place_of("", crew.missing)
        if place is not None:
            del crew.missing[place]
        crew.owed = max(crew.owed - 1, crew.size or 0) if crew.missing else 0
        crew.missing_since = crew.missing_since if crew.missing else None
        self._doubt(crew, event, "since the search for its missing ended")

    # Calls and rescues.

    def declared(self, event: RecordedEvent[kinds.CallData]) -> None:
        kind = event.data["kind"]
        self.now.calls[event.data["emergency"]] = call = Call(
            kind, f"{event.data.get('word') or CALLS[kind]} {event.data['number']}", event.at, set()
        )
        self._name(call, event)
        self._raise(call, event)

    def _raise(self, call: Call, event: RecordedEvent[kinds.CallData]) -> None:
        """A call that never names a crew may be for any, so no count from before it stands."""
        if call.is_for_a_life:
            self.now.worsened_seq = event.seq
            anyone = event.data["emergency"] not in self._calls_with_a_crew
            for crew in self.now.crews.values() if anyone else ():
                if crew.ever_called and not crew.released:
                    self._doubt(crew, event, f"since {call.title}")

    def call_updated(self, event: RecordedEvent[kinds.CallData]) -> None:
        key = event.data["emergency"]
        call = self.now.calls.get(key) or self._cleared.get(key)
        if call and event.data["crew"] not in call.crews:
            self._name(call, event)

    def _name(self, call: Call, event: RecordedEvent) -> None:
        call.crews = {crew.id for crew in self._crew_of(event)}
        for crew in self._named(call):
            self._doubt(crew, event, f"since {call.title}")

    def acknowledged(self, event: RecordedEvent[kinds.CallData]) -> None:
        call = self.now.calls.get(event.data["emergency"])
        if call:
            call.acknowledged = True

    def cleared(self, event: RecordedEvent[kinds.Cleared]) -> None:
        key = event.data["emergency"]
        who = event.data.get("found")
        call = self.now.calls.pop(key, None)
        if call:
            self._cleared[key] = call
            for crew in self._named(call):
                self._doubt(crew, event, f"since {call.title} was cleared")
                if who and place_of(who, crew.missing) is not None:
                    self._strike_off(crew, who, event)
                    self._found_by_clearing[key] = crew, who
            if call.is_for_a_life:
                self._settle(event)

    def reopened(self, event: RecordedEvent[kinds.Reopened]) -> None:
        key = event.data["emergency"]
        call = self._cleared.pop(key, None)
        if call:
            self.now.calls[key] = Call(call.kind, call.title, event.at, call.crews)
            for crew in self._named(call):
                self._doubt(crew, event, f"since {call.title}")
            self._raise(call, event)
            if key in self._found_by_clearing:  # It was the wrong person.
                crew, who = self._found_by_clearing.pop(key)
                self._go_missing(crew, event, len(crew.missing) + 1, who)

    def entered(self, event: RecordedEvent[kinds.MeasureData]) -> None:
        data = event.data
        crews = self._crew_of(event)
        name = data["name"] or data["note"] or "The rescue team"
        self.now.rescues[data["measure"]] = Rescue(name, event.at, {crew.id for crew in crews})
        self.now.worsened_seq = event.seq
        for crew in crews:
            self._doubt(crew, event, "since it went in on a rescue")

    def exited(self, event: RecordedEvent[kinds.MeasureData]) -> None:
        rescue = self.now.rescues.pop(event.data["measure"], None)
        if rescue:
            self._settle(event)
            for crew in self._crews(rescue.crews):
                if event.data.get("count_owed"):
                    self._doubt(crew, event, "since it came out from the rescue")
                elif not crew.missing:  # An event without that key says "out, and counted".
                    crew.doubt, crew.count = (
                        None,
                        Count(event.seq, event.at, event.actor, crew.size or 0, False),
                    )

    # The rest.

    def silenced(self, event: RecordedEvent) -> None:
        self.now.silence = (
            Quiet(event.data["until"], event.at) if event.kind == kinds.SILENCE_STARTED else None
        )

    def closed(self, event: RecordedEvent) -> None:
        self.now.closed = True

    def _doubt(self, crew: CrewStatus, event: RecordedEvent, since: str) -> None:
        crew.doubt = Doubt(since, max(event.at, crew.doubt.at) if crew.doubt else event.at)
        crew.called = crew.ever_called = True
        crew.worsened_seq = self.now.worsened_seq = event.seq
        if not (crew.missing and crew.count and crew.count.short):
            crew.count = None

    def _settle(self, event: RecordedEvent) -> None:
        self.now.settled_at = max(event.at, self.now.settled_at or event.at)

    def _named(self, call: Call) -> list[CrewStatus]:
        return self._crews(call.crews) if call.is_for_a_life else []

    def _crew_of(self, event: RecordedEvent) -> list[CrewStatus]:
        """Empty if the event names no crew, or one that was voided."""
        return self._crews([event.data["crew"]])

    def _crews(self, ids: Iterable[int | None]) -> list[CrewStatus]:
        return [self.now.crews[crew] for crew in ids if crew in self.now.crews]


def _label(event: RecordedEvent[kinds.CrewData]) -> str:
    name = event.data["name"]
    home = event.data["home"]
    return f"{name} ({home})" if home else name


_READS: dict[str, Callable[[_Reader, RecordedEvent], None]] = {
    kinds.CREW_JOINED: _Reader.joined,
    kinds.CREW_RETURNED: _Reader.returned,
    kinds.CREW_UPDATED: _Reader.updated,
    kinds.CREW_MOVED: _Reader.moved,
    kinds.CREW_RELEASED: _Reader.released,
    kinds.EVACUATION_STARTED: _Reader.evacuated,
    kinds.EVACUATION_COUNTERMANDED: _Reader.evacuation_ended,
    kinds.REENTRY_AUTHORISED: _Reader.evacuation_ended,
    kinds.PAR_OPENED: _Reader.par_opened,
    kinds.PAR_CALLED: _Reader.par_called,
    kinds.PAR_COMPLETED: _Reader.par_turned,
    kinds.PAR_REOPENED: _Reader.par_turned,
    kinds.PAR_HEARD: _Reader.heard,
    kinds.PAR_REVISED: _Reader.revised,
    kinds.PAR_COUNTED: _Reader.counted,
    kinds.MEMBER_FOUND: _Reader.found,
    kinds.MEMBER_NEVER_THERE: _Reader.found,
    **{call.declared: _Reader.declared for call in kinds.CALLS.values()},
    **{call.updated: _Reader.call_updated for call in kinds.CALLS.values()},
    **{call.acknowledged: _Reader.acknowledged for call in kinds.CALLS.values()},
    **{call.cleared: _Reader.cleared for call in kinds.CALLS.values()},
    **{call.reopened: _Reader.reopened for call in kinds.CALLS.values()},
    kinds.RESCUE_ENTERED: _Reader.entered,
    kinds.RESCUE_EXITED: _Reader.exited,
    kinds.SILENCE_STARTED: _Reader.silenced,
    kinds.SILENCE_ENDED: _Reader.silenced,
    kinds.INCIDENT_CLOSED: _Reader.closed,
}
_VOIDINGS: tuple[str, ...] = (
    kinds.CREW_VOIDED,
    kinds.COUNT_VOIDED,
    kinds.PAR_VOIDED,
    kinds.EVACUATION_VOIDED,
    kinds.ORDER_VOIDED,
    kinds.REENTRY_VOIDED,
    kinds.SILENCE_VOIDED,
    kinds.MEASURE_VOIDED,
    kinds.RESCUE_EXIT_VOIDED,
    *(call.voided for call in kinds.CALLS.values()),
)
# Every kind of event that bears on an assessment.
KINDS: tuple[str, ...] = tuple(dict.fromkeys([*_READS, *_VOIDINGS, *notices.KINDS]))
