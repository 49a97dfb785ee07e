"""What can happen to an accepted booking before it is served."""

from collections.abc import Container

from polyra.booking import allocation, class_rules, orders
from polyra.booking.arrivals import (
    check_size,
    class_in,
    date_of,
    held,
    is_within_reach,
    period_to_follow,
    with_places,
)
from polyra.booking.board import Refusal
from polyra.booking.pool import Pool
from polyra.booking.records import LIVE, Booking, Document
from polyra.booking.step import Draft
from polyra.calendar.instants import SECOND, Instant
from polyra.calendar.period import Period
from polyra.errors import Problem
from polyra.policies.interface import Placement
from polyra.policies.quotas import Order
from polyra.policies.seating import Claim, exact, plus
from polyra.schemas.bookings import ChangeRequest, Reason, Status

_NO_ROOM = {
    "full": "That period is full",
    "protected": "The places left in that period are kept for dearer classes",
    "closed": "That period cannot be booked",
}
_NO_QUOTA = {
    "full": "The quota {} has too little left there",
    "protected": "What is left of the quota {} there is kept for dearer orders",
}


def confirm(draft: Draft, booking: Booking) -> Booking:
    _require_a_place(booking)
    if booking.status != "held":
        return booking
    return _announce(draft, "confirmed", booking, booking._replace(status="booked"))


def cancel(draft: Draft, booking: Booking, seat: Period | None = None) -> Booking:
    _require_accepted(booking)
    _require_unserved(booking, "cancel")
    if booking.status == "booked":  # so that a late confirm is not told that a hold ran out
        booking = draft.replace(booking, booking._replace(hold_expires_at=None))
    return end(draft, booking, "cancelled", seat=seat) if booking.status in LIVE else booking


def end(
    draft: Draft,
    booking: Booking,
    status: Status,
    at: Instant | None = None,
    seat: Period | None = None,
) -> Booking:
    allocation.release(draft, booking.claim, booking.order, seat)
    return _announce(draft, status, booking, booking._replace(status=status), at)


def extend(draft: Draft, booking: Booking, seconds: int) -> Booking:
    _require_a_place(booking)
    _require_unserved(booking, "extend")
    if booking.status != "held":
        raise Problem("not_held", "This booking is confirmed, so has no hold to extend.")
    extended = held(draft.pool, booking, draft.now + seconds * SECOND)
    return _announce(draft, "extended", booking, extended)


def change(
    draft: Draft,
    booking: Booking,
    wanted: ChangeRequest,
    seat: Period | None = None,
    avoiding: Container[str] = (),
) -> Booking:
    """Its own places count as free. It leaves `seat`, and puts nobody where it is `avoiding`.

    Only a change of class takes today's price, patience and largest size.
    """
    _require_a_place(booking)
    _require_unserved(booking, "change")
    pool, old = draft.pool, booking.claim
    key = pool.key_of(wanted.period_id) if wanted.period_id else old.first
    size, stays = wanted.size or old.size, key == old.first and seat is None
    period = draft.home(old) if stays else pool.unfinished(key)  # it may have been deferred
    if wanted.decided == "accepted" and period is None:
        period = period_to_follow(draft, key)

    new = resold(pool, period, booking, wanted)
    stays = stays and new.class_name == old.class_name
    if wanted.decided == "rejected" or (stays and size == old.size and new == booking):
        return booking

    was, order = booking.order, new.order
    if stays and size == old.size and (was.zone, was.uses) == (order.zone, order.uses):
        pass  # no seat depends on a value
    elif stays and size <= old.size and (claim := _altered(draft, booking, size, order)):
        new = new.with_claim(claim)
    elif period is None:
        raise no_room("closed")
    else:
        promise = draft.promise(period, new.class_name, new.waits)
        claim = Claim(new.class_name, new.reward, size, *promise)
        if stays:
            claim = old._replace(size=size, first=period.key)
        claim = _with_stand_in(pool, period, claim)
        _require_amounts(draft, booking, claim, order)
        new = _rebook(draft, booking, new, claim, wanted, seat, avoiding)
    if new.status == "held":
        new = held(pool, new, new.hold_expires_at or draft.now)
    new = draft.replace(booking, new)
    data = Document(new.shown(), previous=booking.shown())
    draft.announce("booking.changed", data, booking_id=new.id)
    return new


def resold(pool: Pool, period: Period | None, booking: Booking, wanted: ChangeRequest) -> Booking:
    """The booking in the class that is wanted, which must allow the size that is wanted, and with
    the zone, amounts and value."""
    orders.check_names(pool, orders.order_in(wanted))
    new = booking.with_order(orders.order_in(wanted, booking.order))
    if wanted.class_name and wanted.class_name.strip() != booking.class_name.strip():
        own = class_in(pool, period, wanted.class_name)
        sold = {"patience": str(own.waits), "max_size": own.largest_size}
        new = new._replace(class_name=own.name, reward=str(own.reward), **sold)  # type: ignore[arg-type]
    check_size(wanted.size or booking.size, new.class_name, new.max_size or booking.size)
    return new


def book_again(
    draft: Draft, booking: Booking, claim: Claim, period: Period, wanted: ChangeRequest
) -> Booking:
    """Seat one that has no seat to give up, because its period has closed."""
    if not (wanted.decided or is_within_reach(draft, period, wanted.override)):
        raise no_room("closed")
    claim = _with_stand_in(draft.pool, period, claim)
    placement, is_chosen = _placement(draft, claim, booking.order, wanted, ())
    return _seat(draft, booking, claim, placement, is_chosen, wanted)


def no_room(reason: Reason, quota: str | None = None) -> Problem:
    why = _NO_QUOTA[reason].format(repr(quota)) if quota else _NO_ROOM[reason]
    fix = f"{why}, so the booking is as it was. Choose another from GET /periods."
    return Problem("no_room", fix, reason=reason, quota=quota)


def _altered(draft: Draft, booking: Booking, size: int, order: Order) -> Claim | None:
    _require_amounts(draft, booking, booking.claim, order)
    return allocation.alter(draft, booking.claim, booking.order, size, order)


def _require_amounts(draft: Draft, booking: Booking, claim: Claim, order: Order) -> None:
    """One that was made before a quota asked for its amount may go on without it."""
    if missing := orders.amounts_missing(draft, claim, order):
        excused = {q.unit for q in orders.amounts_missing(draft, booking.claim, booking.order)}
        for quota in (each for each in missing if each.unit not in excused):
            raise orders.missing_amount(quota)


def _rebook(
    draft: Draft,
    booking: Booking,
    changed: Booking,
    new: Claim,
    wanted: ChangeRequest,
    seat: Period | None,
    avoiding: Container[str],
) -> Booking:
    """Swap one claim for another. Only the places that it really gives up count as released."""
    old = booking.claim
    was_home, home = draft.home(old), draft.home(new)
    # A date's bookings can be moved on even where customers cannot book ahead.
    any_day = wanted.override or (seat is not None and draft.pool.terms.config.days_ahead is None)
    if not (wanted.decided or is_within_reach(draft, home, any_day)):
        raise no_room("closed")
    left = allocation.unseat(draft, old, booking.order, seat)
    if was_home.key == old.first:
        seating = draft.seating(was_home)
        draft.put(seating._replace(accepted=plus(seating.accepted, old.class_name, -1)))
    same_place = [left, *allocation.floors_leaning_on(draft, left, old)]
    may_keep = min(old.size, new.size) if set(same_place) & set(draft.hosts(new)) else 0
    if old.size > may_keep:
        allocation.count_as_released(draft, left, old._replace(size=old.size - may_keep))

    placement, is_chosen = _placement(draft, new, changed.order, wanted, avoiding)
    if may_keep and placement.host not in same_place:
        allocation.count_as_released(draft, left, old._replace(size=may_keep))
    changed = _seat(draft, changed, new, placement, is_chosen, wanted)
    allocation.tell_policies(draft, [was_home, left])
    return changed


def _with_stand_in(pool: Pool, period: Period, claim: Claim) -> Claim:
    stand_in = pool.terms_of(period).stand_in(claim.class_name, claim.reward)
    return claim._replace(decided_as=None if stand_in == claim.class_name else stand_in)


def _seat(
    draft: Draft,
    booking: Booking,
    claim: Claim,
    placement: Placement,
    is_chosen: bool,
    wanted: ChangeRequest,
) -> Booking:
    home, order = draft.home(claim), booking.order
    if is_chosen and draft.can_be_booked(home) and _is_as_sold_today(draft, claim):
        claim = allocation.accept(draft, claim, order, placement)
    else:
        must_keep_floors = not (wanted.override or wanted.decided)
        claim = _impose(draft, claim, order, placement, must_keep_floors)
    return booking.with_claim(claim)._replace(
        period_date=date_of(home),
        period_name=home.name,
        overbooked=allocation.is_overbooked(draft, claim, order, placement.host),
    )


def _placement(
    draft: Draft, claim: Claim, order: Order, wanted: ChangeRequest, avoiding: Container[str]
) -> tuple[Placement, bool]:
    """Where the claim goes, and whether its policy chose that."""
    home = draft.home(claim)
    if wanted.decided:
        return with_places(draft, claim, order, draft.hosts(claim)) or Placement(home), False
    name, rewards = claim.decided_as or claim.class_name, draft.pool.terms_of(home).rewards
    # The rules are its own class's, for as long as there is one.
    ruled = claim._replace(class_name=claim.class_name if claim.class_name in rewards else name)
    is_sold = class_rules.is_sold_now(draft, ruled.class_name, home)
    if not (is_sold or wanted.override):
        raise no_room("closed")
    today, allowed = claim._replace(class_name=name, reward=rewards[name]), draft.hosts(ruled)
    options = [p for p in draft.options(today) if p in allowed and p.key not in avoiding]
    choice = draft.choose(claim, options, order, priced_as=today)
    if isinstance(choice, Placement) and any(m.target.key in avoiding for m in choice.moves):
        choice = draft.why_not(claim, options, order, priced_as=today)
    if not isinstance(choice, Refusal):
        return choice, is_sold and not draft.sells_no_more(name, home)
    if wanted.override and (placement := with_places(draft, claim, order, options)):
        return placement, False
    raise no_room(*choice)


def _is_as_sold_today(draft: Draft, claim: Claim) -> bool:
    """If so, its policy's choice keeps every floor."""
    home = draft.home(claim)
    own = draft.pool.terms_of(home).config.class_named[claim.decided_as or claim.class_name]
    today = draft.claim(own.name, claim.size, home)
    same_promise = today.last == claim.last or not draft.policy_of(home).fills_the_next_period
    return (
        exact(today.reward) == exact(claim.reward)
        and claim.size <= own.largest_size
        and same_promise
    )


def _impose(
    draft: Draft, claim: Claim, order: Order, placement: Placement, must_keep_floors: bool
) -> Claim:
    """A pool that keeps no place from anyone has no floor to refuse for: it reports a lower one."""
    periods, before = [draft.home(claim), placement.host], draft.before()
    claim = allocation.impose(draft, claim, order, placement)
    for period in periods if must_keep_floors else ():
        config, was = draft.pool.terms_of(period).config, before.guarantee(period)
        keeps_places = config.policy != "first_come" and len(config.prices.rewards) > 1
        if keeps_places and was and (draft.guarantee(period) or 0) < was:
            raise no_room("protected")
    return claim


def _announce(
    draft: Draft, what: str, old: Booking, new: Booking, at: Instant | None = None
) -> Booking:
    new = draft.replace(old, new)
    draft.announce(f"booking.{what}", new, at=at, booking_id=new.id)
    return new


def _require_accepted(booking: Booking) -> None:
    if booking.status == "rejected":
        fix = "This customer was rejected and never had a place. Send a new arrival."
        raise Problem("not_accepted", fix)
    if booking.status == "waitlisted":
        fix = "This customer is on the waiting list, and has no place until `booking.offered`."
        raise Problem("not_accepted", fix)


def _require_a_place(booking: Booking) -> None:
    _require_accepted(booking)
    if booking.status in ("expired", "cancelled"):
        code = "hold_expired" if booking.hold_expires_at else "booking_cancelled"
        fix = f"This booking is {booking.status} and has no place. Send a new arrival."
        raise Problem(code, fix, booking_status=booking.status)


def _require_unserved(booking: Booking, action: str) -> None:
    if booking.status == "served":
        raise Problem(
            "already_served",
            f"This booking was served in period {booking.served_in_period}, so it is too late to "
            f"{action} it. A dispatcher can still cancel or change it, with `override`.",
        )
