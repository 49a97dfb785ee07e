"""The one way in which a pool changes: a state and a command give an outcome, and changes."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from datetime import date
from typing import Generic, TypeVar

from polyra.booking.board import Board
from polyra.booking.records import Actor, Answer, Booking, Event, Record
from polyra.booking.state import Changes, Rows, State, with_changes
from polyra.booking.watches import looking_again
from polyra.calendar.instants import Instant
from polyra.calendar.period import Period
from polyra.errors import Problem
from polyra.policies.interface import Move
from polyra.policies.seating import Claim, Seating, Uses

Outcome = TypeVar("Outcome", covariant=True)


class Command(Generic[Outcome]):
    __slots__ = ()
    is_slow = False  # if so, it gets a transaction of its own
    reads_forecast = True  # if so, it waits a moment for a fresh one

    @property
    def decisions(self) -> int:
        """Its share of a queue or a transaction."""
        return 1

    def period_ids(self) -> Iterable[str | None]:
        """What it will look at, so that a group of commands fetches it in one trip."""
        return ()

    def booking_ids(self) -> Iterable[str]:
        return ()

    def apply(self, draft: "Draft") -> Outcome:
        """It may raise a Problem at any point: the draft is then thrown away."""
        raise NotImplementedError


def step(
    state: State,
    rows: Rows,
    command: Command[Outcome],
    now: Instant,
    actor: Actor | None = None,
    interrupt: Callable[[], None] = lambda: None,
) -> tuple[Outcome, Changes]:
    """`state` is left as it was. Nothing has happened until someone applies the changes."""
    draft = Draft(state, rows, now, actor, interrupt)
    outcome = command.apply(draft)
    if draft.pool.waiting:
        draft.wake_lists()
    return outcome, draft.changes


class Draft(Board):
    """A board that shows one step's changes on top of the state."""

    def __init__(
        self,
        state: State,
        rows: Rows,
        now: Instant,
        actor: Actor | None = None,
        interrupt: Callable[[], None] = lambda: None,
    ) -> None:
        super().__init__(state, rows, now, interrupt)
        self.pool = copy(state.pool)
        self.pool.clock = max(self.pool.clock, self.now)
        self.actor, self.changes = actor, Changes(self.pool)
        self._seen_by_lists: dict[str, Seating] = {}

    def before(self) -> Board:
        """The pool as it was when the step began."""
        return Board(self.state, self.rows, self.now)

    def snapshot(self) -> Board:
        """The pool as it is now, whatever the step goes on to do."""
        state = self.state.copy()
        state.apply(self.changes)
        state.pool, state.derived = copy(self.pool), (None, {})
        return Board(state, self.rows, self.now)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """A Problem undoes the block alone, and leaves `pool` another object."""
        saved = self.changes.copy()
        try:
            yield
        except Problem:
            self.changes, self.pool = saved, saved.pool
            raise

    def seating(self, period: Period) -> Seating:
        if (seating := self.changes.seatings.get(period.key)) is None:
            return super().seating(period)
        return seating if seating.period == period else seating._replace(period=period)

    def on_date(self, day: date) -> Mapping[str, Seating]:
        return with_changes(day, super().on_date(day), self.changes.seatings.values())

    def recent_seatings(self, since: date | None) -> list[Seating]:
        """All that have not closed, and those dated `since` or later that have."""
        stored = {each.period.key: each for each in self.rows.recent_seatings(since)}
        for key, seating in stored.items():
            if seating.number is None:
                self.state.seatings.setdefault(key, seating)
        return [*(stored | self.changes.seatings).values()]

    def put(self, seating: Seating) -> None:
        self.changes.seatings[seating.period.key] = seating

    def seat(self, period: Period, claim: Claim, orders: int = 1, uses: Uses | None = None) -> None:
        """A negative number of orders leaves."""
        if orders < 0:
            self.note_closed(period)
        self.put(self.seating(period).seated(claim, orders, uses))

    def move(self, move: Move) -> None:
        claim, source, target, orders = move
        seating = self.seating(source)
        assert not claim.group or orders == seating.seats[claim], "a group moves whole"
        self.seat(source, claim, -orders, uses := seating.amounts.get(claim))
        self.seat(target, claim, orders, uses)

    def note_closed(self, period: Period) -> None:
        """Customers may have seen a class closed and gone away, so the floor must cover them."""
        if period.capacity and self.can_be_booked(period):
            dearest = self.policy_of(period).dearest_closed(self, period)
            if (noted := self.seating(period).turning_away(dearest)).turned_away:
                self.put(noted)

    def wake_lists(self) -> None:
        """Any waiting list that this step may have helped, since the last call, needs a look."""
        pool, was, seatings = self.pool, self.state.pool, self.changes.seatings
        seen, self._seen_by_lists = self._seen_by_lists, dict(seatings)
        if pool.layout != was.layout or pool.archived != was.archived or pool.clock < was.clock:
            pool.waiting = looking_again(pool.waiting)
        elif changed := [new.period for key, new in seatings.items() if seen.get(key) is not new]:
            pool.waiting = looking_again(pool.waiting, changed)

    def booking(self, booking_id: str) -> Booking:
        if booking := self.changes.booking(booking_id):
            return booking
        for booking in self.rows.bookings([booking_id]):
            return booking
        raise booking_not_found()

    def add(self, booking: Booking) -> None:
        """Its `seq` is the pool's next."""
        self.pool.last_seq = booking.seq
        self.changes.created[booking.id] = booking

    def replace(self, old: Booking, new: Booking) -> Booking:
        """If the row would no longer show how the booking arrived, that is kept as an event."""
        if not old.amended and new.as_it_arrived() != old.as_it_arrived():
            self.changes.events.append(old.arrival_event())
            new = new._replace(amended=True)
        self.changes.save(new)
        return new

    def announce(
        self,
        kind: str,
        data: Answer,
        *,
        at: Instant | None = None,
        booking_id: str | None = None,
        amends: int | None = None,
    ) -> None:
        self.interrupt()
        self.pool.last_seq += 1
        event = Event(
            self.pool.last_seq, kind, at or self.now, data, self.actor, booking_id, amends
        )
        self.changes.events.append(event)

    def store(self, record: Record) -> None:
        self.changes.records.append(record)


def booking_not_found() -> Problem:
    fix = "There is no such booking. Use the id that POST /arrivals gave, with this tenant's key."
    return Problem("booking_not_found", fix)
