"""Decide customers as they arrive."""

from collections.abc import Sequence

from polyra.booking import allocation, class_rules, orders
from polyra.booking.board import CLOSED, Refusal
from polyra.booking.closed_dates import bring_back
from polyra.booking.folding import folded_reference
from polyra.booking.pool import Pool
from polyra.booking.records import Booking, new_booking_id
from polyra.booking.step import Draft
from polyra.calendar.instants import SECOND, Instant
from polyra.calendar.period import Period
from polyra.errors import Problem, invalid
from polyra.policies.interface import Placement
from polyra.policies.quotas import PLAIN, Order
from polyra.policies.seating import Claim
from polyra.schemas.bookings import ArrivalLine
from polyra.schemas.classes import ClassConfig
from polyra.schemas.config import MAX_DAYS_AHEAD


def arrive(draft: Draft, line: ArrivalLine, field: str = "", lead: float | None = None) -> Booking:
    """`field` leads the name of one that is wrong. `lead` is for an order made at another time."""
    pool = draft.pool
    pool.require_open()
    key = pool.key_of(line.period_id, f"{field}period_id")
    period = (
        period_to_follow(draft, key, field) if line.decided == "accepted" else pool.unfinished(key)
    )
    own = class_in(pool, period, line.class_name, field)
    check_size(line.size, own.name, own.largest_size, field)
    order = orders.order_in(line)
    orders.check_names(pool, order, field)
    orders.require_zone(pool.terms_of(period or pool.open).config, order, field)
    booking = Booking(
        pool.tenant_id, pool.name, pool.last_seq + 1, new_booking_id(draft.now),
        own.name, str(own.reward), line.reference, pool.period, draft.now, "booked",
        size=line.size, period_key=key, period_date=date_of(period),
        period_name=period and period.name, patience=str(own.waits), max_size=own.largest_size,
        decided=line.decided is not None, actor=draft.actor,
        folded=folded_reference(line.reference),
    )  # fmt: skip
    if order is not PLAIN:
        booking = booking.with_order(order)
    outcome: Claim | Refusal = CLOSED
    if period:
        claim = draft.claim(own.name, line.size, period)
        if missing := orders.amounts_missing(draft, claim, order):
            raise orders.missing_amount(missing[0], field)
        has_no_room = line.decided and not with_places(draft, claim, order, draft.hosts(claim))
        outcome = _decide(draft, line, claim, order, lead)
    if isinstance(outcome, Refusal):
        booking = booking._replace(status="rejected", reason=outcome.reason, quota=outcome.quota)
    else:
        booking = booking.with_claim(outcome)
        if has_no_room:
            booking = booking._replace(overbooked=True)
        if line.hold_seconds:
            booking = held(pool, booking, draft.now + line.hold_seconds * SECOND)
    draft.add(booking)
    return booking


def class_in(pool: Pool, period: Period | None, name: str, field: str = "") -> ClassConfig:
    config = pool.terms_of(period or pool.open).config
    if (own := config.class_called(name)) is None:
        names = list(config.class_named)
        fix = f"pool {pool.name!r} has no class {name!r}; use one of {', '.join(names)}"
        raise invalid(f"{field}class", fix, code="unknown_class", classes=names)
    return own


def check_size(size: int, class_name: str, most: int, field: str = "") -> None:
    if size > most:
        fix = f"the `max_size` of {class_name!r} is {most}; ask for that many places or fewer"
        raise invalid(f"{field}size", fix, code="size_too_large", max_size=most)


def date_of(period: Period | None) -> str | None:
    return period.date.isoformat() if period and period.date else None


def held(pool: Pool, booking: Booking, until: Instant) -> Booking:
    """A hold ends at the cut-off of the period asked for, at the latest."""
    until = min(until, (pool.unfinished(booking.period_key) or pool.open).closes_at or until)
    pool.next_expiry = min(until, pool.next_expiry or until)
    return booking._replace(status="held", hold_expires_at=until)


def period_to_follow(draft: Draft, key: str, field: str = "") -> Period:
    """The period of a booking that was accepted elsewhere, whether or not it is on sale."""
    if period := draft.pool.unfinished(key) or bring_back(draft, key):
        return period
    raise Problem(
        "period_closed",
        f"{field}period_id: that period has closed or left the calendar, so nobody can be served "
        "in it. Nothing was recorded. Give a later one from GET /periods.",
    )


def is_within_reach(draft: Draft, period: Period, override: bool) -> bool:
    """An override ignores how far ahead the pool sells."""
    if not override:
        return draft.takes_orders(period)
    today = draft.pool.calendar.date_at(draft.now)
    too_far = today and period.date and (period.date - today).days > MAX_DAYS_AHEAD
    return draft.takes_orders(period) or (period.selling and period.capacity > 0 and not too_far)


def with_places(
    draft: Draft, claim: Claim, order: Order, options: Sequence[Period]
) -> Placement | None:
    """The first option that has room, whoever it is kept for."""
    fitting = draft.within_quotas(claim, options, order)
    free = (host for host in fitting if draft.seating(host).free >= claim.size)
    return next(map(Placement, free), None)


def _decide(
    draft: Draft, line: ArrivalLine, claim: Claim, order: Order, lead: float | None
) -> Claim | Refusal:
    """Seat the order, or count it as refused and say why."""
    period = draft.home(claim)
    if line.decided == "accepted":
        return _follow(draft, claim, order, lead)
    is_sold = class_rules.is_sold_now(draft, claim.class_name, period)
    if not (is_within_reach(draft, period, line.override) and (is_sold or line.override)):
        if period.key == draft.open.key:
            allocation.refuse(draft, period, claim, order, "closed")
        return CLOSED

    options = draft.options(claim)
    choice = draft.choose(claim, options, order)
    if isinstance(choice, Placement) and not line.decided:
        # Its period's floor may be counting on this class to come no more.
        return (allocation.accept if is_sold else allocation.impose)(draft, claim, order, choice)
    is_overridden = isinstance(choice, Refusal) and line.override
    if is_overridden and (placement := with_places(draft, claim, order, options)):
        return allocation.impose(draft, claim, order, placement)
    if isinstance(choice, Refusal) and is_sold:
        allocation.refuse(draft, period, claim, order, choice.reason)
        return choice
    with allocation.overruling(draft, [period]):  # the policy would have taken it, or never met it
        refusal = choice if isinstance(choice, Refusal) else draft.why_not(claim, options, order)
        allocation.refuse(draft, period, claim, order, refusal.reason)
    return refusal


def _follow(draft: Draft, claim: Claim, order: Order, lead: float | None) -> Claim:
    """It sits where it asked to if there is room, else where it can wait, else over capacity."""
    period = draft.home(claim)
    placement = with_places(draft, claim, order, draft.hosts(claim)) or Placement(period)
    is_sold = draft.sells(claim.class_name, period)
    if is_sold and draft.choose(claim, draft.options(claim), order) == placement:
        return allocation.accept(draft, claim, order, placement, lead)
    return allocation.impose(draft, claim, order, placement, lead)
