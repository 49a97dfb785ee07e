"""Everything that can be asked of a pool, as values that wait their turn for its lock."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

from polyra.booking import amending, correcting, waiting
from polyra.booking.arrivals import arrive
from polyra.booking.changes import Boundary, archive, is_repeat, reconfigure, withdraw
from polyra.booking.dates import set_date
from polyra.booking.passing import carry_on
from polyra.booking.pool import Pool
from polyra.booking.rearranging import Rearranged
from polyra.booking.records import Booking, Document
from polyra.booking.step import Command, Draft
from polyra.booking.tasks import Closing
from polyra.calendar.timetable import DateRule
from polyra.errors import Problem, invalid
from polyra.policies.terms import Terms
from polyra.schemas.bookings import ArrivalLine, ChangeRequest

Outcome = TypeVar("Outcome", covariant=True)

_TRIES_IN_A_BATCH = 25_000  # of waiting orders


class CatchUp(Command[None]):
    """Only lets time pass, as it must before any command."""

    reads_forecast = False

    def apply(self, draft: Draft) -> None:
        pass


@dataclass(slots=True)
class Arrive(Command[Booking]):
    line: ArrivalLine

    def period_ids(self) -> Iterable[str | None]:
        return (self.line.period_id,)

    def apply(self, draft: Draft) -> Booking:
        booking = _arrive_or_wait(draft, self.line)
        waiting.serve_lists(draft)
        return booking


@dataclass(slots=True)
class ArriveMany(Command[Document]):
    lines: Sequence[ArrivalLine]

    @property
    def decisions(self) -> int:
        return len(self.lines)

    def period_ids(self) -> Iterable[str | None]:
        return (line.period_id for line in self.lines)

    def apply(self, draft: Draft) -> Document:
        """One line can make room for someone who waits, who then comes before the next line."""
        decided, tries = [], _TRIES_IN_A_BATCH
        for number, line in enumerate(self.lines):
            if number and (tries := waiting.serve_lists(draft, tries)) <= 0:
                fix = "this pool's waiting lists make so many too much work; send fewer at a time"
                raise invalid("arrivals", fix)
            decided.append(_arrive_or_wait(draft, line, f"arrivals[{number}].").shown())
        waiting.serve_lists(draft)
        return Document(arrivals=decided)


def _arrive_or_wait(draft: Draft, line: ArrivalLine, field: str = "") -> Booking:
    booking = arrive(draft, line, field)
    return waiting.join(draft, booking, line.hold_seconds) if line.wait else booking


@dataclass(slots=True)
class Amend(Command[Booking]):
    booking_id: str

    def booking_ids(self) -> Iterable[str]:
        return (self.booking_id,)


class Confirm(Amend):
    def apply(self, draft: Draft) -> Booking:
        return amending.confirm(draft, draft.booking(self.booking_id))


@dataclass(slots=True)
class Cancel(Amend):
    override: bool = False

    def apply(self, draft: Draft) -> Booking:
        booking = draft.booking(self.booking_id)
        if self.override and booking.status == "served":
            return correcting.cancel(draft, booking)
        if booking.status == "waitlisted":
            return waiting.leave(draft, booking, "cancelled")
        booking = amending.cancel(draft, booking)
        waiting.serve_lists(draft)
        return booking


@dataclass(slots=True)
class Extend(Amend):
    seconds: int

    def apply(self, draft: Draft) -> Booking:
        return amending.extend(draft, draft.booking(self.booking_id), self.seconds)


@dataclass(slots=True)
class Change(Amend):
    wanted: ChangeRequest

    def apply(self, draft: Draft) -> Booking:
        booking = draft.booking(self.booking_id)
        if self.wanted.override and booking.status == "served":
            return correcting.change(draft, booking, self.wanted)
        booking = amending.change(draft, booking, self.wanted)
        waiting.serve_lists(draft)
        return booking


@dataclass(slots=True)
class Correct(Command[Booking | None]):
    """Take a booking off a closed period's list: move it, or else cancel it. None if it is not on
    that list, so that whoever works from an old copy touches nobody who has left."""

    booking_id: str
    period: int
    move: ChangeRequest | None

    def booking_ids(self) -> Iterable[str]:
        return (self.booking_id,)

    def apply(self, draft: Draft) -> Booking | None:
        booking = draft.booking(self.booking_id)
        if booking.served_in_period != self.period:
            return None
        if self.move is None:
            return correcting.cancel(draft, booking)
        if (moved := correcting.change(draft, booking, self.move)).status == "served":
            raise amending.no_room("closed")
        return moved


@dataclass(slots=True)
class Close(Command[None]):
    """Make sure that a period, named by its number or its key, is closed."""

    is_slow = True
    period: int | str

    def apply(self, draft: Draft) -> None:
        pool, named = draft.pool, self.period
        if named in (pool.period, pool.open.key):
            pool.require_open()
            pool.task = Closing(actor=draft.actor)
            carry_on(draft)
        elif named > pool.period if isinstance(named, int) else pool.unfinished(named):
            raise Problem(
                "period_not_open",
                f"Period {named if isinstance(named, int) else pool.id_of(named)} has not begun. "
                f"The open period is {pool.period}; close that one first.",
                open_period=pool.period,
                open_period_id=pool.id_of(pool.open.key),
            )


@dataclass(slots=True, kw_only=True)
class Conditional(Command[Outcome]):
    """Each condition has version numbers, or "*" for any."""

    if_match: frozenset[str] | None = None
    if_none_match: frozenset[str] | None = None

    def made_the_last_version(self, pool: Pool) -> bool:
        """Whether it may have, and is being sent again because its answer was lost."""
        follows = pool.version > 1 and str(pool.version - 1) in (self.if_match or ())
        return follows and not self.if_none_match

    def check(self, pool: Pool) -> None:
        version = pool.version
        current = {"*", str(version)} if version else set()
        if version and "*" in (self.if_none_match or ()):
            fix = f"Pool {pool.name!r} exists already. Choose another name, or change it."
            raise Problem("pool_exists", fix, version=version)
        if current & (self.if_none_match or set()):
            fix = f"If-None-Match names the pool's version, which is {version}."
            raise Problem("version_conflict", fix, version=version)
        if self.if_match is not None and not current & self.if_match:
            raise Problem(
                "version_conflict",
                f"If-Match does not name the pool's version, which is {version or 'none yet'}. "
                "Read the pool again, and make your change to what you find.",
                version=version,
            )


@dataclass(slots=True)
class Configure(Conditional[tuple[Rearranged, bool]]):
    """Gives what it did, and whether the pool is new."""

    is_slow = True
    terms: Terms
    key_id: str
    now: bool = False
    force: bool = False
    from_date: date | None = None

    def apply(self, draft: Draft) -> tuple[Rearranged, bool]:
        pool = draft.pool
        boundary: Boundary = "now" if self.now else self.from_date or "next_period"
        if not (self.made_the_last_version(pool) and is_repeat(pool, self.terms, boundary)):
            self.check(pool)
        is_new = not pool.version
        done = reconfigure(draft, self.terms, self.key_id, boundary, self.force)
        return done._replace(pool=draft.pool), is_new


@dataclass(slots=True)
class Withdraw(Conditional[Rearranged]):
    is_slow = True
    key_id: str
    force: bool = False

    def apply(self, draft: Draft) -> Rearranged:
        self.check(draft.pool)
        return withdraw(draft, self.key_id, self.force)._replace(pool=draft.pool)


@dataclass(slots=True)
class Archive(Conditional[None]):
    key_id: str

    def apply(self, draft: Draft) -> None:
        if not (self.made_the_last_version(draft.pool) and draft.pool.archived):
            self.check(draft.pool)
        archive(draft, self.key_id)


@dataclass(slots=True)
class SetDate(Command[Rearranged]):
    is_slow = True
    day: date
    rule: DateRule | None
    force: bool = False

    def apply(self, draft: Draft) -> Rearranged:
        return set_date(draft, self.day, self.rule, self.force)._replace(pool=draft.pool)
