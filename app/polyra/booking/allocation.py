"""Places given out and given back. It counts claims, and knows no booking by name."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from polyra.booking.step import Draft
from polyra.calendar.period import Period
from polyra.forecast import sample
from polyra.forecast.demand import Demand
from polyra.policies.interface import Move, Placement
from polyra.policies.quotas import PLAIN, Allowance, Order, claim_in, lacking_for_more
from polyra.policies.seating import Claim, Seating, plus
from polyra.schemas.bookings import Reason

COUNTS_DIFFER = "a pool's counts and bookings differ; run `polyra verify`"


def accept(
    draft: Draft, claim: Claim, order: Order, placement: Placement, lead: float | None = None
) -> Claim:
    """Seat an order where its policy chose. Returns the claim that its booking must keep."""
    touched = [draft.home(claim), placement.host]
    for move in placement.moves:
        draft.move(move)
        touched += move.source, move.target
    claim = _take(draft, claim, order, placement.host, lead)
    tell_policies(draft, touched)
    return claim


def impose(
    draft: Draft, claim: Claim, order: Order, placement: Placement, lead: float | None = None
) -> Claim:
    """Seat an order that its policy did not choose, or not at this price."""
    moved = (period for move in placement.moves for period in (move.source, move.target))
    with overruling(draft, [draft.home(claim), placement.host, *moved]):
        for move in placement.moves:
            draft.move(move)
        return _take(draft, claim, order, placement.host, lead)


def refuse(draft: Draft, period: Period, claim: Claim, order: Order, reason: Reason) -> None:
    """Count a rejection in the period that it asked for."""
    seating = draft.seating(period)
    demand = _asked(seating, claim, order, draft.lead(period), accepted=False)
    seating = seating._replace(rejected=plus(seating.rejected, claim.class_name), demand=demand)
    if reason != "closed":  # no policy could have taken it, even if the period reopens
        requested = plus(seating.requested, claim.reward, claim.size)
        seating = seating._replace(requested=requested).turning_away(claim.reward)
    draft.put(seating)


def take_back_refusal(
    draft: Draft, period: Period, claim: Claim, order: Order, lead: float
) -> None:
    """Undo `refuse`, for an order that is about to be accepted after all."""
    seating = draft.seating(period)
    demand = seating.demand.copy(claim.class_name)
    demand.take_back_refusal(claim.class_name, claim.size, lead, details=_details(order))
    rejected = plus(seating.rejected, claim.class_name, -1)
    requested = plus(seating.requested, claim.reward, -claim.size)
    draft.put(seating._replace(rejected=rejected, requested=requested, demand=demand))


def release(draft: Draft, claim: Claim, order: Order, seat: Period | None = None) -> None:
    """Give back one order's places."""
    home, host = draft.home(claim), unseat(draft, claim, order, seat)
    count_as_released(draft, host, claim)
    tell_policies(draft, [home, host])


def unseat(draft: Draft, claim: Claim, order: Order, seat: Period | None = None) -> Period:
    """Take an order out of `seat`, or of the earliest that its claim has. Returns that period."""
    host = _seat_to_free(draft, claim, seat)
    _leave(draft, claim, order, host)
    _ask_for_fewer(draft, claim, order, claim.size)
    return host


def alter(draft: Draft, old: Claim, was: Order, size: int, order: Order) -> Claim | None:
    """Give an order another zone, other amounts or fewer places, where it sits. None if a quota
    there has no room for what that adds."""
    host, new = _seat_to_free(draft, old, None), old._replace(size=size)
    if lacking_for_more(draft, host, (old, was), (new, order)):
        return None
    _leave(draft, old, was, host)
    new = _sit(draft, new, order, host)
    if freed := old.size - size:
        _ask_for_fewer(draft, old, PLAIN, freed)
        count_as_released(draft, host, old._replace(size=freed))
    tell_policies(draft, [draft.home(new), host])
    return new


def reseat(draft: Draft, claim: Claim, order: Order, source: Period, target: Period) -> Claim:
    """Move one order out of its group, to another period of its promise."""
    with overruling(draft, [source, target, draft.home(claim)], may_reseat=False):
        _leave(draft, claim, order, source)
        return _sit(draft, claim, order, target)


def is_overbooked(draft: Draft, claim: Claim, order: Order, host: Period) -> bool:
    """Whether the order, which is seated there, had no room."""
    shares = Allowance(draft, claim, order).shares(host)
    return draft.seating(host).free < 0 or any(limit.left < 0 for limit, _ in shares)


def count_as_released(draft: Draft, host: Period, claim: Claim) -> None:
    """Others may have been turned away for these places, so they count towards a floor."""
    for period in floors_leaning_on(draft, host, claim):
        seating = draft.seating(period)
        draft.put(seating._replace(released=plus(seating.released, claim.reward, claim.size)))
        draft.policy_of(period).touched(draft, period, released=True)


def floors_leaning_on(draft: Draft, host: Period, claim: Claim) -> list[Period]:
    """The periods whose floors count a seat in `host`."""
    here = draft.open
    if host.key == here.key or here.key not in (claim.first, claim.last):
        return [host]
    if not draft.policy_of(here).fills_the_next_period:
        return [host]
    return [here] if draft.policy_of(host).fills_the_next_period else [here, host]


@contextmanager
def overruling(draft: Draft, periods: Sequence[Period], may_reseat: bool = True) -> Iterator[None]:
    """Change these periods' seats outside their policies' rules. Each then works out the floor
    that it can still keep."""
    also = [draft.open] if draft.policy_of(draft.open).fills_the_next_period else []
    distinct = [*{period.key: period for period in (*periods, *also)}.values()]
    for period in distinct:
        draft.note_closed(period)
    yield
    for period in distinct:
        draft.policy_of(period).overruled(draft, period, may_reseat)
    tell_policies(draft, distinct)


def tell_policies(draft: Draft, touched: Iterable[Period]) -> None:
    for period in {each.key: each for each in touched}.values():
        draft.policy_of(period).touched(draft, period)


def swap(draft: Draft, here: Period, leaving: Claim, coming: Claim, orders: int = 1) -> None:
    """Two peers change places."""
    for there in draft.span(coming):
        swapped = min(orders, draft.seating(there).seats.get(coming, 0))
        if swapped and there.key != here.key:
            draft.move(Move(coming, there, here, swapped))
            draft.move(Move(leaving, here, there, swapped))
            orders -= swapped


def _take(draft: Draft, claim: Claim, order: Order, host: Period, lead: float | None) -> Claim:
    claim = _sit(draft, claim, order, host)
    home = draft.seating(draft.home(claim))
    lead = draft.lead(home.period) if lead is None else lead
    counted = home._replace(
        accepted=plus(home.accepted, claim.class_name),
        requested=plus(home.requested, claim.reward, claim.size),
        demand=_asked(home, claim, order, lead, accepted=True),
    )
    draft.put(counted)
    return claim


def _asked(seating: Seating, claim: Claim, order: Order, lead: float, *, accepted: bool) -> Demand:
    """Its demand, with this order."""
    demand, name, reward = seating.demand.copy(claim.class_name), claim.class_name, claim.reward
    demand.request(
        name, float(reward), claim.size, lead, accepted=accepted, details=_details(order)
    )
    return demand


def _sit(draft: Draft, claim: Claim, order: Order, host: Period) -> Claim:
    home = draft.home(claim)
    claim = claim_in(draft.seating(host), claim, order, draft.seating(home).wanted)
    draft.seat(host, claim, 1, order.uses)
    draft.pool.live += 1
    seating = draft.seating(home)
    draft.put(seating._replace(wanted=plus(seating.wanted, claim)))
    return claim


def _leave(draft: Draft, claim: Claim, order: Order, host: Period) -> None:
    draft.note_closed(home := draft.home(claim))
    draft.seat(host, claim, -1, order.uses)
    draft.pool.live -= 1
    seating = draft.seating(home)
    draft.put(seating._replace(wanted=plus(seating.wanted, claim, -1)))


def _ask_for_fewer(draft: Draft, claim: Claim, order: Order, places: int) -> None:
    if (home := draft.home(claim)).key == claim.first:
        seating = draft.seating(home)
        demand = seating.demand.copy(claim.class_name)
        demand.release(
            claim.class_name, float(claim.reward), places, draft.lead(home), details=_details(order)
        )
        requested = plus(seating.requested, claim.reward, -places)
        draft.put(seating._replace(requested=requested, demand=demand))


def _details(order: Order) -> sample.Details:
    """As the forecast learns it."""
    if order is PLAIN:
        return sample.PLAIN
    uses = tuple((unit, float(order.uses[unit])) for unit in sorted(order.uses))
    return sample.Details(None if order.value is None else float(order.value), order.zone, uses)


def _seat_to_free(draft: Draft, claim: Claim, seat: Period | None) -> Period:
    """If only a peer sits there, the two change places first."""
    own = draft.peer(claim)
    for host in [seat, *draft.span(claim)] if seat else draft.span(claim):
        seats = draft.seating(host).seats
        peers = [] if claim in seats or own is claim else [c for c in seats if draft.peer(c) == own]
        if peers:
            swap(draft, host, peers[0], claim)
        if claim in draft.seating(host).seats:
            return host
    raise AssertionError(COUNTS_DIFFER)
