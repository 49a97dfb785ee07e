"""Empty a date: reseat those whose promise allows it, and move or cancel the rest."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime
from heapq import nsmallest

from polyra.booking import allocation, amending, waiting
from polyra.booking.board import Board
from polyra.booking.closing import BOOKINGS_IN_A_STEP
from polyra.booking.records import Answer, Booking, Cleared, ClearedLine, Document
from polyra.booking.roster import Seats, seats_around, seats_of
from polyra.booking.step import Command, Draft
from polyra.booking.tasks import Clearing
from polyra.calendar.instants import SECOND
from polyra.calendar.period import NEVER, Period
from polyra.calendar.zones import zone
from polyra.errors import Problem, invalid
from polyra.policies.interface import Move
from polyra.policies.quotas import Allowance
from polyra.policies.seating import exact
from polyra.schemas.bookings import ChangeRequest

DECISIONS_IN_A_STEP = 25
_PERIODS_TRIED = 24  # for each booking, of a date that has more


@dataclass(slots=True)
class ClearDate(Command[Document]):
    """Gives the clearing's number, under which its lines are stored as its task goes on."""

    is_slow = True
    day: date
    to: date | None = None  # None cancels
    override: bool = False
    period_id: str | None = None  # one of the date's periods, in place of all

    def apply(self, draft: Draft) -> Document:
        pool = draft.pool
        pool.require_open()
        if pool.calendar.schedule is None and pool.open.date is None:
            raise invalid("date", f"pool {pool.name!r} has no dates; give it a schedule first")
        periods = periods_on(draft, self.day)
        if self.period_id:
            key = pool.key_of(self.period_id)
            if (period := pool.unfinished(key)) and period.date != self.day:
                raise invalid(
                    "period_id", f"that period is on {period.date}; give one of {self.day}"
                )
            periods = [each for each in periods if each.key == key]
        elif self.to == self.day:
            raise invalid("to", "that is the date being cleared; give another")
        pool.clearings += 1
        waiting.clear(draft, periods)
        if seats := seats_around(draft, periods):
            keys, to = tuple(each.key for each in periods), self.to.isoformat() if self.to else None
            pool.task = Clearing("clearing", draft.actor, keys, to, self.override, seats)
            _reseat(draft, periods)
        return Document(clearing=pool.clearings)


def periods_on(board: Board, day: date) -> list[Period]:
    """Those that are still to close."""
    first = [board.open] if board.open.date == day else []
    periods = [*first, *board.pool.calendar.on(day, board.open.rank)]
    board.load(each.key for each in periods)
    return periods


def clear_some(draft: Draft, task: Clearing) -> None:
    if task.seats:
        _list_some(draft, task)
        return
    lines = draft.rows.still_to_clear(draft.pool.clearings, DECISIONS_IN_A_STEP)
    draft.rows.bookings([line.booking_id for line in lines])  # in one trip
    targets = periods_on(draft, date.fromisoformat(task.to)) if task.to else []
    targets = [each for each in targets if each.selling and each.key not in task.periods]
    for line in lines[: max(DECISIONS_IN_A_STEP // (len(targets) or 1), 1)]:
        booking, [seat] = draft.booking(line.booking_id), draft.unfinished([line.seat])
        if booking.seat_group and (kept := _reseat_alone(draft, task, booking, seat)):
            draft.store(_settled(line, "reseated", kept))
            continue
        if task.to is None:
            after: Booking | str = amending.cancel(draft, booking, seat)
        else:
            after = _move(draft, task, booking, seat, targets)
        if isinstance(after, str):
            draft.store(_settled(line, "left", Document(id=booking.id, reason=after)))
        else:
            draft.store(_settled(line, "done", after))
    if not lines:
        draft.pool.task = None


def _reseat(draft: Draft, periods: list[Period]) -> None:
    """A promise that another period can keep takes any free place there, dearest first."""
    leaving = {period.key: period for period in periods}
    by_price = sorted(seats_of(draft, periods), key=lambda seats: -exact(seats[0].reward))
    for claim, orders, key in by_price:
        for host in (each for each in draft.hosts(claim) if each.key not in leaving):
            fit = min(orders, draft.seating(host).free // claim.size)
            if fit > 0 and (fit := draft.movable(Move(claim, leaving[key], host, fit))):
                touched = [leaving[key], host, draft.home(claim)]
                with allocation.overruling(draft, touched, may_reseat=False):
                    draft.move(Move(claim, leaving[key], host, fit))
                orders -= fit


def _reseat_alone(draft: Draft, task: Clearing, booking: Booking, seat: Period) -> Booking | None:
    """Its group had no room all together. Its own amounts are known only now."""
    claim, order = booking.claim, booking.order
    shared = {limit.key for limit in draft.quotas(seat)}
    for host in (each for each in draft.hosts(claim) if each.key not in task.periods):
        shares = Allowance(draft, claim, order).shares(host)
        fits = all(amount <= limit.left for limit, amount in shares if limit.key not in shared)
        if fits and draft.seating(host).free >= claim.size:
            claim = allocation.reseat(draft, claim, order, seat, host)
            return draft.replace(booking, booking.with_claim(claim))
    return None


def _list_some(draft: Draft, task: Clearing) -> None:
    """Seats are counted by claim, so the roster before and after says who was reseated."""
    claims = {claim for claim, _, _ in task.seats}
    around = draft.unfinished({period.key for claim in claims for period in draft.span(claim)})
    before, now = (
        Seats(draft, seats, task.listed) for seats in (task.seats, seats_of(draft, around))
    )
    asked_for, listed = {claim.first for claim in claims}, Counter(dict(task.listed))
    bookings = draft.rows.live_bookings(asked_for, task.through_seq, BOOKINGS_IN_A_STEP)
    for booking in (each for each in bookings if each.claim in claims):
        listed[claim := booking.claim] += 1
        was, seat = before.take(claim), now.take(claim) or ""
        turn = -min(int(booking.order.worth(claim) * 1_000_000 / claim.size), NEVER)
        line = ClearedLine(draft.pool.clearings, turn, booking.seq, booking.id, seat, draft.now)
        if seat in task.periods:
            draft.store(line)
        elif was in task.periods:
            draft.store(_settled(line, "reseated", booking))
    if len(bookings) == BOOKINGS_IN_A_STEP:
        draft.pool.task = task._replace(listed=(*listed.items(),), through_seq=bookings[-1].seq)
    else:
        draft.pool.task = task._replace(seats=(), listed=())


def _move(
    draft: Draft, task: Clearing, booking: Booking, seat: Period, targets: list[Period]
) -> Booking | str:
    """To the same window, or else the nearest that has room. If none has, why not."""

    def distance(period: Period) -> tuple[bool, int]:
        is_same = seat.name is not None and period.name == seat.name
        return not is_same, abs(_time_of_day(draft, period) - _time_of_day(draft, seat))

    reasons = []
    for period in nsmallest(_PERIODS_TRIED, targets, key=distance):
        wanted = ChangeRequest(period_id=draft.pool.id_of(period.key), override=task.override)
        try:
            with draft.attempt():
                return amending.change(draft, booking, wanted, seat, task.periods)
        except Problem as refusal:
            reasons.append(str(refusal.extra.get("reason", refusal.code)))
    return next((each for each in ("protected", "full") if each in reasons), "closed")


def _time_of_day(board: Board, period: Period) -> int:
    """In local minutes from the start of its date."""
    schedule, moment = board.pool.calendar.schedule, period.starts_at or period.closes_at
    if not (schedule and moment and period.date):
        return 0
    local = datetime.fromtimestamp(moment / SECOND, zone(schedule.timezone))
    return ((local.date() - period.date).days * 24 + local.hour) * 60 + local.minute


def _settled(line: ClearedLine, outcome: Cleared, shown: Answer) -> ClearedLine:
    return line._replace(outcome=outcome, shown=shown.to_json().decode())
