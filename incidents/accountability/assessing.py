"""An incident's trail in, its assessment out. Pure.

Events are read in the order in which they were recorded, so a step of the clock changes nothing. Bad news
counts whatever time it bears. Only a late count is judged by its time: it ends no doubt that arose after it.
"""

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime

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
from incidents.accountability.facts import CALLS, Fact, names_in, place_of, voided_by


def assess(facts: Sequence[Fact], at: datetime | None = None) -> Assessment:
    """With `at`, from what had happened by then. A mistake is left out, whenever it was voided."""
    voided = voided_by(facts)
    standing = [fact for fact in facts if fact.kind in _READS and fact.seq not in voided]
    standing = standing if at is None else _happened_by(standing, at)
    reader = _Reader(_calls_with_a_crew(standing))
    for fact in standing:
        _READS[fact.kind](reader, fact)
    for fact in facts:
        reader.note_voiding(fact)
    return reader.finish(facts[-1].seq if facts else 0)


def _happened_by(facts: list[Fact], at: datetime) -> list[Fact]:
    """A crew that a late entry calls or counts was there by then, though it was typed in afterwards."""
    earlier = [fact for fact in facts if fact.at <= at]
    there = {fact.data["crew"] for fact in earlier if fact.kind == "par.counted"}
    there |= {one["crew"] for fact in earlier if fact.kind == "par.opened" for one in fact.data["crews"]}
    return [one for one in facts if one.at <= at or (one.kind == "crew.joined" and one.data["crew"] in there)]


def _calls_with_a_crew(facts: list[Fact]) -> set[int]:
    """A call is declared first, and its crew is often named a little later."""
    told = [fact for fact in facts if fact.kind.partition(".")[0] in CALLS]
    return {key for key, crew in {fact.data["emergency"]: fact.data["crew"] for fact in told}.items() if crew}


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

    def note_voiding(self, fact: Fact) -> None:
        """Taking good news back is bad news, which a screen from before it has not seen."""
        if fact.kind.endswith(".voided"):
            self.now.worsened_seq = max(self.now.worsened_seq, fact.seq)
            for crew in self._crews([fact.data.get("crew")]):
                crew.worsened_seq = max(crew.worsened_seq, fact.seq)

    # Crews.

    def joined(self, fact: Fact) -> None:
        now, data = self.now, fact.data
        calling = now.evacuated_at or (now.par and not now.par.scope and now.in_doubt)
        crew = CrewStatus(data["crew"], data["unit"], _label(fact), data["size"], data["zone"])
        if calling or now.no_unit_listed:
            self._doubt(crew, fact, "since it arrived")
        now.crews[crew.id], now.no_unit_listed = crew, False

    def returned(self, fact: Fact) -> None:
        for crew in self._crew_of(fact):
            crew.released, crew.left_at, self.now.no_unit_listed = False, None, False
            crew.name, crew.size, crew.zone = _label(fact), fact.data["size"], fact.data["zone"]
            self._doubt(crew, fact, "since it returned")

    def updated(self, fact: Fact) -> None:
        for crew in self._crew_of(fact):
            resized, moved = crew.size != fact.data["size"], "zone" in fact.data["before"]
            crew.name, crew.size, crew.zone = _label(fact), fact.data["size"], fact.data["zone"]
            # Before its first roll call there is no count for a new head count to contradict.
            if resized and crew.ever_called:
                self._doubt(crew, fact, "since its head count changed")
            # A crew whose zone nobody knows may be inside.
            if moved and self.now.evacuated_at and crew.zone in ("hot", "unknown"):
                self._doubt(
                    crew, fact, "since it went back in" if crew.zone == "hot" else "since its zone changed"
                )

    def moved(self, fact: Fact) -> None:
        """Whoever went over may be the one whom a call is for, or may be inside with a rescue team."""
        to = fact.data["to"]
        for source in self._crew_of(fact):
            going = self._give_up(source, fact)
            self._doubt(source, fact, "since people left it")
            for target in self._crews([to["crew"]]):
                target.size, target.unit = to["size"], target.unit or (to["split_from"] and source.unit)
                target.owed = target.owed + fact.data["people"] if target.owed else 0
                if going:
                    target.missing, target.owed = target.missing + going, target.expected or 0
                    target.missing_since = target.missing_since or fact.at
                target.count = None
                self._doubt(target, fact, "since people joined it")
                holds: list[Call | Rescue] = [*self.now.calls.values(), *self.now.rescues.values()]
                for hold in holds:
                    if source.id in hold.crews:
                        hold.crews.add(target.id)

    def _give_up(self, source: CrewStatus, fact: Fact) -> list[str]:
        """Those who go are present, unless named as missing or too many. Returns the missing who go."""
        people, going = fact.data["people"], []
        for name in names_in(fact.data["who"], people):
            if (place := place_of(name, source.missing)) is not None:
                going.append(source.missing.pop(place))
        source.size, source.owed, source.count = fact.data["size"], max(source.owed - people, 0), None
        while len(source.missing) > source.owed and len(going) < people:
            going.append(source.missing.pop())
        if not source.missing:
            source.owed, source.missing_since = 0, None
        return going

    def released(self, fact: Fact) -> None:
        for crew in self._crew_of(fact):
            crew.released, crew.left_at = True, fact.at
            if fact.data.get("merged"):  # Nobody is left in it. The crew that took its people is in doubt.
                crew.doubt, crew.called, crew.left_at = None, False, None

    # Evacuations and roll calls.

    def evacuated(self, fact: Fact) -> None:
        self.now.evacuated_at = fact.at
        self._call_everyone(fact)

    def evacuation_ended(self, fact: Fact) -> None:
        self.now.evacuated_at = None

    def par_opened(self, fact: Fact) -> None:
        now = self.now
        now.par = Roll(fact.data["par"], fact.data.get("scope", ""), fact.at)
        held = {crew.id for call in now.calls.values() for crew in self._named(call)}
        held.update(*(rescue.crews for rescue in now.rescues.values()))
        for crew in now.crews.values():
            crew.called = crew.in_doubt or crew.id in held
        if now.par.scope:
            self.par_called(fact)
        else:
            self._call_everyone(fact)

    def par_called(self, fact: Fact) -> None:
        self._call(self._crews(listed["crew"] for listed in fact.data["crews"]), fact)

    def _call_everyone(self, fact: Fact) -> None:
        """An order that is entered late also calls whoever has been released since it was given."""
        crews = self.now.crews.values()
        present = [crew for crew in crews if not crew.released or (crew.left_at and crew.left_at > fact.at)]
        self.now.no_unit_listed = not present
        self._call(present, fact)

    def _call(self, crews: Iterable[CrewStatus], fact: Fact) -> None:
        for crew in crews:
            self._doubt(crew, fact, "")
            crew.heard_at = None

    def par_turned(self, fact: Fact) -> None:
        par = self.now.par
        if par and par.id == fact.data["par"]:
            par.recorded_complete = fact.kind == "par.completed"
            # A PAR that is completed anew for one unit is no fresh count of the others.
            if par.recorded_complete and not par.scope and not par.completed_at:
                self.now.all_counted_at = fact.at
            par.completed_at = fact.at if par.recorded_complete else par.completed_at

    def heard(self, fact: Fact) -> None:
        for crew in self._crew_of(fact):
            crew.heard_at = fact.at

    def revised(self, fact: Fact) -> None:
        for crew in self._crew_of(fact):
            if "heard" in fact.data or fact.data["state"] == "waiting":
                crew.heard_at = None
            if "heard" not in fact.data and fact.data["counted"] is None:
                self._doubt(crew, fact, crew.doubt.since if crew.doubt else "")
                crew.count = None

    def counted(self, fact: Fact) -> None:
        for crew in self._crew_of(fact):
            people, named = fact.data["counted"], fact.data.get("named", fact.data["missing"])
            lacking = (crew.expected or 0) - people
            count = crew.last_count = Count(fact.seq, fact.at, fact.actor, people, lacking > 0 or bool(named))
            crew.last_entry = Answered(fact.seq, f"{crew.name} counted {people}")
            known_at = crew.doubt.at if crew.doubt else crew.count and crew.count.at
            outdated = fact.data.get("crossed") or (fact.data.get("late") and known_at and fact.at < known_at)
            if count.short:
                self._go_missing(crew, fact, max(lacking, len(crew.missing) if outdated else 1), named)
            elif people != crew.size:  # A stranger in the count may hide someone who is missing.
                self._doubt(crew, fact, "")
            elif outdated:
                continue
            else:
                crew.doubt, crew.missing, crew.missing_since, crew.owed = None, [], None, 0
                self._settle(fact)
            crew.count, crew.called, crew.ever_called = count, True, True

    def _go_missing(self, crew: CrewStatus, fact: Fact, number: int, named: str) -> None:
        """Whoever was named before stays missing, whatever the new number."""
        names = list(filter(None, crew.missing))
        if place_of(named, names) is None:
            names += [name for name in names_in(named, max(number, 1)) if place_of(name, names) is None]
        crew.missing = names + [""] * (number - len(names))
        crew.missing_since, crew.owed = crew.missing_since or fact.at, crew.expected or 0
        self._doubt(crew, fact, "")

    def found(self, fact: Fact) -> None:
        """Or was never there, which lowers the head count."""
        for crew in self._crew_of(fact):
            crew.size = fact.data["size"]
            self._strike_off(crew, fact.data["who"], fact)
            what = "was found" if fact.kind == "member.found" else "was never there"
            crew.last_entry = Answered(fact.seq, f"{fact.data['who'] or 'a missing member'} {what}")

    def _strike_off(self, crew: CrewStatus, who: str, fact: Fact) -> None:
        place = place_of(who, crew.missing)
        if place is None:
            place = place_of("", crew.missing)
        if place is not None:
            del crew.missing[place]
        crew.owed = max(crew.owed - 1, crew.size or 0) if crew.missing else 0
        crew.missing_since = crew.missing_since if crew.missing else None
        self._doubt(crew, fact, "since the search for its missing ended")

    # Calls and rescues.

    def declared(self, fact: Fact) -> None:
        kind = fact.data["kind"]
        self.now.calls[fact.data["emergency"]] = call = Call(
            kind, f"{CALLS[kind]} {fact.data['number']}", fact.at, set()
        )
        self._name(call, fact)
        self._raise(call, fact)

    def _raise(self, call: Call, fact: Fact) -> None:
        """A call that never names a crew may be for any, so no count from before it stands."""
        if call.is_for_a_life:
            self.now.worsened_seq = fact.seq
            anyone = fact.data["emergency"] not in self._calls_with_a_crew
            for crew in self.now.crews.values() if anyone else ():
                if crew.ever_called and not crew.released:
                    self._doubt(crew, fact, f"since {call.title}")

    def call_updated(self, fact: Fact) -> None:
        key = fact.data["emergency"]
        call = self.now.calls.get(key) or self._cleared.get(key)
        if call and fact.data["crew"] not in call.crews:
            self._name(call, fact)

    def _name(self, call: Call, fact: Fact) -> None:
        call.crews = {crew.id for crew in self._crew_of(fact)}
        for crew in self._named(call):
            self._doubt(crew, fact, f"since {call.title}")

    def acknowledged(self, fact: Fact) -> None:
        if call := self.now.calls.get(fact.data["emergency"]):
            call.acknowledged = True

    def cleared(self, fact: Fact) -> None:
        key, who = fact.data["emergency"], fact.data.get("found")
        if call := self.now.calls.pop(key, None):
            self._cleared[key] = call
            for crew in self._named(call):
                self._doubt(crew, fact, f"since {call.title} was cleared")
                if who and place_of(who, crew.missing) is not None:
                    self._strike_off(crew, who, fact)
                    self._found_by_clearing[key] = crew, who
            if call.is_for_a_life:
                self._settle(fact)

    def reopened(self, fact: Fact) -> None:
        key = fact.data["emergency"]
        if call := self._cleared.pop(key, None):
            self.now.calls[key] = Call(call.kind, call.title, fact.at, call.crews)
            for crew in self._named(call):
                self._doubt(crew, fact, f"since {call.title}")
            self._raise(call, fact)
            if key in self._found_by_clearing:  # It was the wrong person.
                crew, who = self._found_by_clearing.pop(key)
                self._go_missing(crew, fact, len(crew.missing) + 1, who)

    def entered(self, fact: Fact) -> None:
        data, crews = fact.data, self._crew_of(fact)
        name = data["name"] or data["note"] or "The rescue team"
        self.now.rescues[data["measure"]] = Rescue(name, fact.at, {crew.id for crew in crews})
        self.now.worsened_seq = fact.seq
        for crew in crews:
            self._doubt(crew, fact, "since it went in on a rescue")

    def exited(self, fact: Fact) -> None:
        if rescue := self.now.rescues.pop(fact.data["measure"], None):
            self._settle(fact)
            for crew in self._crews(rescue.crews):
                if fact.data.get("count_owed"):
                    self._doubt(crew, fact, "since it came out from the rescue")
                elif not crew.missing:  # An event without that key says "out, and counted".
                    crew.doubt, crew.count = None, Count(fact.seq, fact.at, fact.actor, crew.size or 0, False)

    # The rest.

    def silenced(self, fact: Fact) -> None:
        self.now.silence = Quiet(fact.data["until"], fact.at) if fact.kind == "silence.started" else None

    def closed(self, fact: Fact) -> None:
        self.now.closed = True

    def _doubt(self, crew: CrewStatus, fact: Fact, since: str) -> None:
        crew.doubt = Doubt(since, max(fact.at, crew.doubt.at) if crew.doubt else fact.at)
        crew.called = crew.ever_called = True
        crew.worsened_seq = self.now.worsened_seq = fact.seq
        if not (crew.missing and crew.count and crew.count.short):
            crew.count = None

    def _settle(self, fact: Fact) -> None:
        self.now.settled_at = max(fact.at, self.now.settled_at or fact.at)

    def _named(self, call: Call) -> list[CrewStatus]:
        return self._crews(call.crews) if call.is_for_a_life else []

    def _crew_of(self, fact: Fact) -> list[CrewStatus]:
        """Empty if the event names no crew, or one that was voided."""
        return self._crews([fact.data["crew"]])

    def _crews(self, ids: Iterable[int | None]) -> list[CrewStatus]:
        return [self.now.crews[crew] for crew in ids if crew in self.now.crews]


def _label(fact: Fact) -> str:
    name, home = fact.data["name"], fact.data["home"]
    return f"{name} ({home})" if home else name


_READS: dict[str, Callable[[_Reader, Fact], None]] = {
    "crew.joined": _Reader.joined,
    "crew.returned": _Reader.returned,
    "crew.updated": _Reader.updated,
    "crew.moved": _Reader.moved,
    "crew.released": _Reader.released,
    "evacuation.started": _Reader.evacuated,
    "evacuation.countermanded": _Reader.evacuation_ended,
    "reentry.authorised": _Reader.evacuation_ended,
    "par.opened": _Reader.par_opened,
    "par.called": _Reader.par_called,
    "par.completed": _Reader.par_turned,
    "par.reopened": _Reader.par_turned,
    "par.heard": _Reader.heard,
    "par.revised": _Reader.revised,
    "par.counted": _Reader.counted,
    "member.found": _Reader.found,
    "member.never_there": _Reader.found,
    **{f"{kind}.declared": _Reader.declared for kind in CALLS},
    **{f"{kind}.updated": _Reader.call_updated for kind in CALLS},
    **{f"{kind}.acknowledged": _Reader.acknowledged for kind in CALLS},
    **{f"{kind}.cleared": _Reader.cleared for kind in CALLS},
    **{f"{kind}.reopened": _Reader.reopened for kind in CALLS},
    "rescue.entered": _Reader.entered,
    "rescue.exited": _Reader.exited,
    "silence.started": _Reader.silenced,
    "silence.ended": _Reader.silenced,
    "incident.closed": _Reader.closed,
}
_VOIDABLE = (
    "crew",
    "count",
    "par",
    "evacuation",
    "order",
    "reentry",
    "silence",
    "measure",
    "rescue_exit",
    *CALLS,
)
# Every kind of event that bears on an assessment.
KINDS = (*_READS, *(f"{noun}.voided" for noun in _VOIDABLE))
