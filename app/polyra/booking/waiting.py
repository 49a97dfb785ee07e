"""The waiting list: refused orders that are offered a hold once they would be accepted.

An entry is put to the policy exactly as a newcomer would be. A pool is behind while any of its
lists needs a look, so no newcomer is decided, or told what is available, before the offers.
"""

from collections.abc import Iterable, Mapping
from datetime import date

from polyra.booking import allocation, orders
from polyra.booking.arrivals import date_of, held
from polyra.booking.board import CLOSED, Board, Refusal
from polyra.booking.offers import Watched
from polyra.booking.records import Booking
from polyra.booking.step import Draft
from polyra.booking.wants import best_order, joined, summary_of, want_of
from polyra.booking.watches import Watch
from polyra.calendar.instants import MINUTE, SECOND
from polyra.calendar.period import Period
from polyra.policies.quotas import Order
from polyra.policies.seating import Seating, Want, exact
from polyra.schemas.bookings import MAX_WAITING, OFFER_SECONDS, Status
from polyra.schemas.classes import ClassConfig

TRIES_IN_A_STEP = 50
MAX_LISTS = 2000  # in a pool, whose row has a watch for each
_ROWS_AT_ONCE = 40
_TRIES_FOR_A_READ = 5  # about what it costs
_ZONES_DIFFER_BY = 15 * MINUTE


def join(draft: Draft, refused: Booking, hold_seconds: int | None) -> Booking:
    """An order that has just been refused goes on its period's list, if that has room."""
    pool, period = draft.pool, draft.pool.unfinished(refused.period_key)
    if period is None or refused.reason not in ("full", "protected"):
        return refused
    is_new, seating = period.key not in pool.waiting, draft.seating(period)
    waiting = {} if is_new else seating.waiting
    if len(pool.waiting) >= MAX_LISTS if is_new else seating.waiting_orders >= MAX_WAITING:
        return refused
    entry = refused._replace(status="waitlisted", offer_seconds=hold_seconds or OFFER_SECONDS)
    draft.put(seating._replace(waiting=joined(waiting, entry)))
    pool.waiting = {**pool.waiting, period.key: Watch()}
    draft.changes.save(entry)
    return entry


def leave(draft: Draft, entry: Booking, status: Status) -> Booking:
    """It stays counted as one refusal."""
    _strike_off(draft, entry)
    return _end(draft, entry, status)


def clear(draft: Draft, periods: Iterable[Period]) -> None:
    """Their lists expire, and are not offered the places that come free."""
    own = {each.key: Watch(is_over=True) for each in periods if each.key in draft.pool.waiting}
    draft.pool.waiting = {**draft.pool.waiting, **own}


def serve_lists(draft: Draft, tries: int = TRIES_IN_A_STEP) -> int:
    """Make the offers that are due, as far as that many decisions go. Returns those left over."""
    if not draft.pool.waiting:
        return tries
    actor, draft.actor = draft.actor, None
    draft.wake_lists()
    while tries > 0 and (key := _next_list(draft)):
        watch, period = draft.pool.waiting[key], draft.pool.unfinished(key)
        if period is None or not period.selling or watch.is_over or draft.pool.archived:
            tries -= _expire(draft, key)
        elif watch.found:
            tries -= _offer(draft, period, watch)
        else:
            tries -= _look(draft, period, watch)
        draft.wake_lists()
    draft.actor = actor
    return tries


def _next_list(draft: Draft) -> str | None:
    """Lists can compete for a place, so all are looked at before the earliest entry has it."""
    watches = draft.pool.waiting.items()
    due = [(own.found, own.after or 0, key) for key, own in watches if own.wake_at <= draft.now]
    return min(due)[-1] if due else None


class _Probe(Watched):
    """It sees the draft's changes."""

    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.pool, self._draft, self.tries = draft.pool, draft, 1
        self.periods: set[Period] = set()  # whose counts its answers turn on

    def seating(self, period: Period) -> Seating:
        self.periods.add(period)
        return self._draft.seating(period)

    def on_date(self, day: date) -> Mapping[str, Seating]:
        seatings = self._draft.on_date(day)
        self.periods.update(self.pool.calendar.on(day), (s.period for s in seatings.values()))
        return seatings

    def can_be_booked(self, period: Period) -> bool:
        if not (is_on_sale := super().can_be_booked(period)):
            self._may_change_at_midnight()
        return is_on_sale

    def sells(self, class_name: str, period: Period) -> bool:
        if not (is_sold := super().sells(class_name, period)):
            self._may_change_at_midnight()
        return is_sold

    def has_an_answer(self, want: Want, order: Order, period: Period) -> bool:
        """It would be accepted, or never can be."""
        self.tries += 1
        own = _class_for(self, want, order, period)
        return own is None or self.refusal(own.name, want.size, period, order) is None

    def _may_change_at_midnight(self) -> None:
        self.changes_at((self.now // _ZONES_DIFFER_BY + 1) * _ZONES_DIFFER_BY)


def _look(draft: Draft, period: Period, watch: Watch) -> int:
    """The period's summary is tried first, so rows are read only if someone may have a place."""
    watch, probe = Watch() if watch.after is None else watch, _Probe(draft)
    hopeful = {
        want: best
        for want, hope in probe.seating(period).waiting.items()
        if probe.has_an_answer(want, best := best_order(want, hope), period)
    }
    entries, after = _entries(draft, period.key, watch.after or 0) if hopeful else ([], None)
    watch = watch._replace(after=after)
    for entry in entries:
        want, order = want_of(entry), entry.order
        if want in hopeful and (order == hopeful[want] or probe.has_an_answer(want, order, period)):
            watch = watch._replace(after=entry.seq - 1, found=True)
            break
    _watch(draft, period.key, watch.having_read(probe.periods, probe.until))
    return probe.tries + (_TRIES_FOR_A_READ if hopeful else 0)


def _offer(draft: Draft, period: Period, watch: Watch) -> int:
    """The entry is decided again, since time may have passed since the look."""
    _watch(draft, period.key, Watch())
    [entry], _ = _entries(draft, period.key, watch.after or 0, 1)
    if (own := _class_for(draft, want_of(entry), order := entry.order, period)) is None:
        leave(draft, entry, "expired")
        return _TRIES_FOR_A_READ
    claim, is_sold = draft.claim(own.name, entry.size, period), draft.sells(own.name, period)
    choice = draft.choose(claim, draft.options(claim), order) if is_sold else CLOSED
    if isinstance(choice, Refusal):
        return _TRIES_FOR_A_READ

    # It counts as demand once, and as of now: prices have been drawn from the sales of the past.
    lead_then = draft.lead(period) + draft.now // SECOND - entry.created_at // SECOND
    _strike_off(draft, entry)
    allocation.take_back_refusal(draft, period, entry.claim, order, lead_then)
    sold = entry.with_claim(allocation.accept(draft, claim, order, choice))._replace(
        reason=None, quota=None, patience=str(own.waits), max_size=own.largest_size,
        period_date=date_of(period), period_name=period.name,
    )  # fmt: skip
    until = draft.now + (entry.offer_seconds or OFFER_SECONDS) * SECOND
    offer = draft.replace(entry, held(draft.pool, sold, until))
    draft.announce("booking.offered", offer, booking_id=offer.id)
    return _TRIES_FOR_A_READ


def _expire(draft: Draft, key: str) -> int:
    """The summary goes with the last entry, and nothing reads it meanwhile."""
    entries, after = _entries(draft, key, 0)
    for entry in entries:
        _end(draft, entry, "expired")
    _watch(draft, key, None if after is None else Watch(is_over=True))
    if after is None and (period := draft.pool.unfinished(key)):
        draft.put(draft.seating(period)._replace(waiting={}))
    return _TRIES_FOR_A_READ + len(entries)


def _end(draft: Draft, entry: Booking, status: Status) -> Booking:
    ended = draft.replace(entry, entry._replace(status=status))
    draft.announce(f"booking.{status}", ended, booking_id=ended.id)
    return ended


def _class_for(board: Board, want: Want, order: Order, period: Period) -> ClassConfig | None:
    """Its own, at today's price; one that was renamed is known by its reward. None if the pool
    has changed so that it takes no such order."""
    config = board.pool.terms_of(period).config
    own = config.class_called(want.class_name) or next(
        (each for each in config.classes if each.reward == exact(want.reward)), None
    )
    has_zone = (
        order.zone in (config.zones or [order.zone]) if order.zone else not config.needs_a_zone
    )
    if own is None or want.size > own.largest_size or not has_zone:
        return None
    claim = board.claim(own.name, want.size, period)
    return None if orders.amounts_missing(board, claim, order) else own


def _entries(
    draft: Draft, key: str, after: int, limit: int = _ROWS_AT_ONCE
) -> tuple[list[Booking], int | None]:
    """The next of a list as this step has left it, and the last number read if there are more."""
    changes = draft.changes
    gone = sum(b.period_key == key and b.seq > after for b in changes.changed.values())
    stored = draft.rows.waiting(key, after, limit + gone)
    added = (b for b in changes.created.values() if b.period_key == key and b.seq > after)
    now = (changes.booking(each.id) or each for each in (*stored, *added))
    entries = [each for each in now if each.status == "waitlisted"][:limit]
    return entries, entries[-1].seq if len(entries) == limit else None


def _strike_off(draft: Draft, entry: Booking) -> None:
    [period], want, order = draft.unfinished([entry.period_key]), want_of(entry), entry.order
    waiting = dict(draft.seating(period).waiting)
    hope = waiting.pop(want)
    best = best_order(want, hope)
    was_best = (
        want.has_value and order.value == best.value
    ) or order.uses.items() & best.uses.items()
    if hope.orders > 1 and was_best:
        entries, _ = _entries(draft, period.key, 0, MAX_WAITING)
        waiting = summary_of(each for each in entries if each.id != entry.id)
    elif hope.orders > 1:
        waiting[want] = hope._replace(orders=hope.orders - 1)
    draft.put(draft.seating(period)._replace(waiting=waiting))
    if not waiting:
        _watch(draft, period.key, None)


def _watch(draft: Draft, key: str, watch: Watch | None) -> None:
    others = {each: own for each, own in draft.pool.waiting.items() if each != key}
    draft.pool.waiting = others if watch is None else {**others, key: watch}
