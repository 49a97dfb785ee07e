"""A pool's state, the rest of its stored rows, and the changes that one step makes to them."""

from collections.abc import Callable, Collection, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any, Protocol, Self

from polyra.booking.pool import Pool
from polyra.booking.records import Booking, ClearedLine, Event, Record
from polyra.calendar.timetable import ONE_DAY
from polyra.policies import policy_for
from polyra.policies.interface import Policy
from polyra.policies.seating import Seating
from polyra.policies.terms import Terms
from polyra.schemas.reports import ReportSummary

_MOST_ENDED_KEPT = 200


class Rows(Protocol):
    """What is stored of one pool, with the changes of every earlier step."""

    def seatings(self, keys: Collection[str]) -> Iterable[Seating]: ...

    def recent_seatings(self, since: date | None) -> Iterable[Seating]:
        """All that have not closed, and those dated `since` or later that have."""

    def seated_on(self, day: date) -> Iterable[Seating]:
        """The date's periods that seat anyone, closed or not."""

    def ended(self, first: date, last: date, after: int, limit: int) -> list[Seating]:
        """The first closed periods with these dates, and with numbers after `after`."""

    def report(self, number: int) -> ReportSummary:
        """Of a closed period that served someone."""

    def unclosed_keys(self) -> Iterable[str]: ...

    def bookings(self, ids: Collection[str]) -> Iterable[Booking]: ...

    def live_bookings(
        self, period_keys: Collection[str], after: int, limit: int, *, held: bool = False
    ) -> list[Booking]:
        """The first, by sequence number, that asked for one of these periods."""

    def holds(self, limit: int) -> list[Booking]:
        """Those that run out first."""

    def holds_after(self, seq: int, limit: int) -> list[Booking]:
        """The first, by sequence number."""

    def still_to_clear(self, clearing: int, limit: int) -> list[ClearedLine]:
        """The first of its lines that have no outcome."""

    def waiting(self, period_key: str, after: int, limit: int) -> list[Booking]:
        """The first on this period's waiting list, by sequence number."""

    def accepted_references(self, references: Collection[str]) -> set[str]: ...


@dataclass(slots=True)
class Changes:
    """All that a step did. Whoever stores it applies all of it, or none."""

    pool: Pool
    seatings: dict[str, Seating] = field(default_factory=dict)  # by key
    created: dict[str, Booking] = field(default_factory=dict)  # by id
    changed: dict[str, Booking] = field(default_factory=dict)
    events: list[Event] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)

    def booking(self, booking_id: str) -> Booking | None:
        return self.changed.get(booking_id) or self.created.get(booking_id)

    def save(self, booking: Booking) -> None:
        (self.created if booking.id in self.created else self.changed)[booking.id] = booking

    def leave_alone(self, pool: Pool) -> bool:
        """Whether storing them would only move the pool's clock on."""
        if self.seatings or self.created or self.changed or self.events or self.records:
            return False
        return self.pool.clock >= pool.clock and replace(self.pool, clock=pool.clock) == pool

    def copy(self) -> "Changes":
        (twin := Changes(self.pool)).extend(self)
        twin.pool = copy(self.pool)
        return twin

    def extend(self, later: "Changes") -> None:
        self.pool = later.pool
        self.seatings |= later.seatings
        self.created |= later.created
        for booking in later.changed.values():
            self.save(booking)
        self.events += later.events
        self.records += later.records


@dataclass(slots=True, eq=False)
class State:
    """One version of a pool's row, with those of its periods that have been read."""

    pool: Pool
    seatings: dict[str, Seating | None] = field(default_factory=dict)  # None: it has no row
    ended_lately: list[Seating] | None = None  # since yesterday, once they have been read
    dates: dict[date, Mapping[str, Seating]] = field(default_factory=dict)  # see Board.on_date
    # By date or period, each quota's use, after the seats and configuration that it is of.
    totals: dict[date | str, tuple[object, object, tuple[Decimal, ...]]] = field(
        default_factory=dict
    )
    outlook: Any = None  # the forecast, if there is one
    policy_for: Callable[[Terms], Policy] = policy_for
    # What follows from the calendar alone, such as promises, and the `Pool.layout` that it is for.
    derived: tuple[object, dict[object, Any]] = (None, {})

    def copy(self) -> Self:
        return replace(self, seatings=dict(self.seatings), dates=dict(self.dates))

    def ended_since(self, day: date, rows: Rows) -> list[Seating] | None:
        """Most checkouts start at today, so the last few that closed are kept. None if those
        might not be all from that date on."""
        if self.pool.open.date is None or day < (yesterday := self.pool.open.date - ONE_DAY):
            return None
        if (ended := self.ended_lately) is None:
            ended = self.ended_lately = rows.ended(yesterday, date.max, 0, _MOST_ENDED_KEPT)
        return ended if len(ended) < _MOST_ENDED_KEPT else None

    def apply(self, changes: Changes) -> None:
        if changes.pool.open is not self.pool.open:
            self.ended_lately, self.totals = None, {}
            first = changes.pool.open.date or date.min
            self.dates = {day: each for day, each in self.dates.items() if day >= first}
        for day, known in self.dates.items() if changes.seatings else ():
            self.dates[day] = with_changes(day, known, changes.seatings.values())
        self.pool = changes.pool
        for key, seating in changes.seatings.items():
            if seating.number is None:
                self.seatings[key] = seating
            else:
                self.seatings.pop(key, None)
                self.ended_lately = None


def with_changes(
    day: date, known: Mapping[str, Seating], changed: Iterable[Seating]
) -> Mapping[str, Seating]:
    """A date's seatings. It is the same object unless its seats differ."""
    for new in changed:
        old = known.get(key := new.period.key)
        if new.period.date != day or not new.used:
            known = {k: each for k, each in known.items() if k != key} if old else known
        elif old is None or old.seats is not new.seats or old.period != new.period:
            known = {**known, key: new}
    return known
