"""Where each person really is, and what the entries so far show of them. It imports nothing of the product's.

The product reasons about crews and numbers. This reasons about people: someone is shown to be safe only by a
report in which their whole crew was seen, made after whatever last put them at risk.
"""

import itertools
from dataclasses import dataclass, field


@dataclass(eq=False)
class Person:
    name: str
    inside: bool
    trapped: bool = False
    at_risk_since: float | None = None
    seen_at: float | None = None

    @property
    def in_doubt(self):
        return self.at_risk_since is not None and (self.seen_at is None or self.seen_at < self.at_risk_since)


@dataclass(eq=False)
class Company:
    id: int
    people: list
    unit: int | None = None


@dataclass(eq=False)
class Call:
    id: int
    victim: Person
    company: Company | None  # As the call names it.


@dataclass(eq=False)
class Rescue:
    id: int
    people: list


@dataclass(frozen=True)
class Report:
    """What an officer saw, which may reach the portal much later."""

    company: Company
    present: tuple
    absent: tuple
    at: float


@dataclass
class World:
    now: float
    companies: list = field(default_factory=list)
    departed: dict = field(default_factory=dict)  # When each released company left.
    calls: list = field(default_factory=list)
    rescues: list = field(default_factory=list)
    evacuated: bool = False
    nobody_listed: bool = False
    numbers: itertools.count = field(default_factory=lambda: itertools.count(1))

    @property
    def people(self):
        return [person for company in self.companies for person in company.people]

    def endanger(self, people, at=None):
        for person in people:
            person.at_risk_since = max(self.now if at is None else at, person.at_risk_since or 0)

    def arrive(self, crew, size, inside, unit=None):
        people = [Person(f"Firefighter {next(self.numbers)}", inside) for _ in range(size)]
        self.companies.append(Company(crew, people, unit))
        if self.evacuated or self.nobody_listed:
            self.endanger(people)
        self.nobody_listed = False

    def evacuate(self, at):
        self.evacuated, self.nobody_listed = True, not self.companies
        self.endanger(self.people, at)
        for company, left in self.departed.items():
            self.endanger(company.people if left > at else (), at)
            self.nobody_listed &= left <= at

    def call_for(self, call):
        """One that names no company casts doubt on every count that has been made."""
        call.victim.inside = call.victim.trapped = True
        self.calls.append(call)
        counted = [person for person in self.people if person.at_risk_since is not None]
        self.endanger(call.company.people if call.company else counted)

    def is_on_a_rescue(self, person):
        return any(person in rescue.people for rescue in self.rescues)

    def look(self, company, stragglers):
        """Under an evacuation an officer counts those who have come out; otherwise, those who answer."""
        late = [person for person in company.people if person.inside][:stragglers]
        present = [person for person in company.people if not (person.trapped or person in late)]
        for person in present:
            person.inside = self.is_on_a_rescue(person) or (person.inside and not self.evacuated)
        absent = [person for person in company.people if person not in present]
        return Report(company, tuple(present), tuple(absent), self.now)

    def enter(self, report):
        self.endanger(report.absent, report.at)
        for person in () if report.absent else report.present:
            person.seen_at = max(report.at, person.seen_at or 0)

    def doubts_of(self, company):
        named = [call for call in self.calls if call.company is company]
        return [f"a call for crew {company.id} is open" for _ in named] + [
            f"{person.name} of crew {company.id} is not shown to be safe"
            for person in company.people
            if person.in_doubt or self.is_on_a_rescue(person)
        ]

    @property
    def doubts(self):
        """Why nothing may read as safe. The last kind is the plain truth, which the others must imply."""
        return [
            *(doubt for company in (*self.companies, *self.departed) for doubt in self.doubts_of(company)),
            *(f"the call for {call.victim.name} is open" for call in self.calls),
            *(["an evacuation found no unit listed"] if self.nobody_listed else []),
            *(f"{person.name} is inside" for person in self.people if self.evacuated and person.inside),
        ]
