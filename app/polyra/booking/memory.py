"""A pool with no database, for replay and searches. It takes the steps that the service does."""

from collections.abc import Callable, Collection, Iterable
from copy import copy
from datetime import date
from heapq import nsmallest
from typing import Self, TypeVar

from polyra.booking.board import Board
from polyra.booking.passing import PassTime
from polyra.booking.pool import Pool
from polyra.booking.records import LIVE, Booking, ClearedLine, Report
from polyra.booking.state import Changes, State
from polyra.booking.step import Command, step
from polyra.calendar.instants import Instant
from polyra.policies.seating import Seating
from polyra.schemas.reports import ReportSummary

T = TypeVar("T")


class MemoryPool:
    """`watch` is shown every step's changes. A `forgetful` one keeps nothing that has ended."""

    def __init__(
        self,
        pool: Pool,
        watch: Callable[[Changes], None] = lambda _: None,
        *,
        forgetful: bool = False,
    ) -> None:
        self.state, self.rows, self.watch = State(pool), MemoryRows(forgetful), watch
        self.now = max(pool.clock, pool.opened_at)

    @property
    def pool(self) -> Pool:
        return self.state.pool

    @property
    def board(self) -> Board:
        return Board(self.state, self.rows, self.now)

    def run(self, command: Command[T]) -> T:
        """A Problem leaves the pool as it was."""
        outcome = self.step(command)
        while self.pool.is_behind(self.now):
            self.step(PassTime())
        return outcome

    def advance(self, now: Instant, *, awake: bool = True) -> None:
        """Holds and cut-offs are met on time, or all at the end if it was not `awake`."""
        while awake and (wake_at := self.pool.wake_at) is not None and wake_at <= now:
            self.now = max(self.now, wake_at)
            self.step(PassTime())
        self.now = now
        while self.pool.is_behind(now):
            self.step(PassTime())

    def copy(self) -> Self:
        twin = copy(self)
        twin.state, twin.rows = self.state.copy(), self.rows.copy()
        return twin

    def step(self, command: Command[T]) -> T:
        """Just that, whatever time has left to do."""
        outcome, changes = step(self.state, self.rows, command, self.now)
        self.state.apply(changes)
        self.rows.apply(changes)
        self.watch(changes)
        return outcome


class MemoryRows:
    def __init__(self, forgetful: bool = False) -> None:
        self._forgetful = forgetful
        self.periods: dict[str, Seating] = {}
        self.by_id: dict[str, Booking] = {}
        self._reports: dict[int, ReportSummary] = {}
        self._live: dict[str, dict[str, Booking]] = {}  # by the period asked for, then by id
        self._held: dict[str, Booking] = {}
        self._waiting: dict[str, dict[str, Booking]] = {}  # as `_live`
        self.cleared: dict[tuple[int, ...], ClearedLine] = {}

    def apply(self, changes: Changes) -> None:
        for key, seating in changes.seatings.items():
            self.periods[key] = seating
            if seating.number and self._forgetful:
                del self.periods[key]
        self.cleared |= {
            each[:3]: each for each in changes.records if isinstance(each, ClearedLine)
        }
        for record in changes.records:
            if isinstance(record, Report) and not self._forgetful:
                self._reports[record.period] = record.summary
        for booking in (*changes.created.values(), *changes.changed.values()):
            if old := self.by_id.pop(booking.id, None):
                self._held.pop(old.id, None)
                self._waiting.get(old.period_key, {}).pop(old.id, None)
                if (
                    self._live.get(old.period_key, {}).pop(old.id, None)
                    and not self._live[old.period_key]
                ):
                    del self._live[old.period_key]
            if booking.status in LIVE:
                self._live.setdefault(booking.period_key, {})[booking.id] = booking
            if booking.status == "held":
                self._held[booking.id] = booking
            if booking.status == "waitlisted":
                self._waiting.setdefault(booking.period_key, {})[booking.id] = booking
            if booking.status in (*LIVE, "waitlisted") or not self._forgetful:
                self.by_id[booking.id] = booking

    def copy(self) -> "MemoryRows":
        twin = MemoryRows(self._forgetful)
        twin.periods, twin.by_id, twin._held = {**self.periods}, {**self.by_id}, {**self._held}
        twin._live = {key: dict(bookings) for key, bookings in self._live.items()}
        twin.cleared = dict(self.cleared)
        twin._reports = {**self._reports}
        twin._waiting = {key: dict(entries) for key, entries in self._waiting.items() if entries}
        return twin

    def seatings(self, keys: Collection[str]) -> list[Seating]:
        return [self.periods[key] for key in keys if key in self.periods]

    def recent_seatings(self, since: date | None) -> list[Seating]:
        return [
            each
            for each in self.periods.values()
            if each.number is None or (since and (each.period.date or date.min) >= since)
        ]

    def seated_on(self, day: date) -> list[Seating]:
        return [each for each in self.periods.values() if each.used and each.period.date == day]

    def ended(self, first: date, last: date, after: int, limit: int) -> list[Seating]:
        dated = (s for s in self.recent_seatings(first) if (s.period.date or last) <= last)
        later = (each for each in dated if (each.number or 0) > after)
        return nsmallest(limit, later, key=lambda each: (each.period.date, each.number))

    def report(self, number: int) -> ReportSummary:
        return self._reports[number]

    def unclosed_keys(self) -> list[str]:
        return [key for key, seating in self.periods.items() if seating.number is None]

    def bookings(self, ids: Collection[str]) -> list[Booking]:
        return [self.by_id[each] for each in ids if each in self.by_id]

    def live_bookings(
        self, period_keys: Collection[str], after: int, limit: int, *, held: bool = False
    ) -> list[Booking]:
        live = (each for key in period_keys for each in self._live.get(key, {}).values())
        return _first((each for each in live if not held or each.status == "held"), after, limit)

    def holds(self, limit: int) -> list[Booking]:
        return nsmallest(limit, self._held.values(), key=lambda b: (b.hold_expires_at, b.seq))

    def holds_after(self, seq: int, limit: int) -> list[Booking]:
        return _first(self._held.values(), seq, limit)

    def still_to_clear(self, clearing: int, limit: int) -> list[ClearedLine]:
        own = (each for each in self.cleared.values() if each.clearing == clearing)
        return nsmallest(limit, (each for each in own if each.outcome is None))

    def waiting(self, period_key: str, after: int, limit: int) -> list[Booking]:
        return _first(self._waiting.get(period_key, {}).values(), after, limit)

    def accepted_references(self, references: Collection[str]) -> set[str]:
        return {b.reference for b in self.by_id.values() if b.reference and not b.reason} & {
            *references
        }


def _first(bookings: Iterable[Booking], after: int, limit: int) -> list[Booking]:
    return nsmallest(limit, (each for each in bookings if each.seq > after), key=lambda b: b.seq)
