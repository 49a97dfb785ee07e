"""The service phase: serve the open period, report on it, and open the next."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from polyra.booking.allocation import COUNTS_DIFFER, swap, tell_policies
from polyra.booking.amending import end
from polyra.booking.changes import start_pending
from polyra.booking.rearranging import open_at
from polyra.booking.records import Lists, Report, ReportPart
from polyra.booking.reports import summary_of
from polyra.booking.roster import Seats, seats_of
from polyra.booking.step import Draft
from polyra.booking.tasks import Closing
from polyra.policies.interface import Move
from polyra.policies.seating import Claim, exact

BOOKINGS_IN_A_STEP = 1000
HOLDS_IN_A_STEP = 25  # each is put to its period's policy


def close_some(draft: Draft, task: Closing) -> None:
    """Take one step, which is enough for a small period with no holds."""
    if not task.holds_ended:
        if _end_holds(draft, task):
            return
        _serve_early(draft)
        task = task._replace(holds_ended=True, through_seq=0)

    pool, here = draft.pool, draft.open
    wanted = draft.seating(here).wanted
    asked_for = {claim.first for claim in wanted}
    waiting = draft.rows.live_bookings(asked_for, task.through_seq, BOOKINGS_IN_A_STEP)
    served, lists = Counter(dict(task.served)), Lists(served=[], deferred=[])
    seats = Seats(draft, seats_of(draft, [here]), task.served)
    extra_value = Fraction(task.extra_value)
    for booking in waiting:
        if (claim := booking.claim) not in wanted:
            raise AssertionError(COUNTS_DIFFER)
        has_seat = seats.take(claim)
        lists["served" if has_seat else "deferred"].append(booking.line())
        if has_seat:
            served[claim] += 1
            if booking.value is not None:
                extra_value += Fraction(booking.value) - exact(claim.reward) * claim.size
            draft.changes.save(booking._replace(status="served", served_in_period=pool.period))
    if len(waiting) == BOOKINGS_IN_A_STEP:
        pool.task = task._replace(
            through_seq=waiting[-1].seq, served=(*served.items(),), extra_value=str(extra_value)
        )
        draft.store(ReportPart(pool.period, waiting[-1].seq, lists))
    else:
        pool.task = None
        _finish(draft, served, lists, extra_value)


def _end_holds(draft: Draft, task: Closing) -> bool:
    """Those for this period lapse, even if it closes early. Returns whether there were any."""
    asked_for = {claim.first for claim in draft.seating(draft.open).wanted}
    if draft.pool.next_expiry is None:
        return False
    holds = draft.rows.live_bookings(asked_for, task.through_seq, HOLDS_IN_A_STEP, held=True)
    for booking in holds:
        end(draft, booking, "expired", min(draft.open.closes_at or draft.now, draft.now))
        draft.pool.task = task._replace(through_seq=booking.seq)
    return bool(holds)


def _serve_early(draft: Draft) -> None:
    """Fill the open period's empty places with those who could have waited, dearest first."""
    here, policy = draft.open, draft.policy_of(draft.open)

    def dearest_first(claim: Claim) -> Any:
        price = -exact(policy.peer(claim).reward), -exact(claim.reward)
        return price, -claim.size, claim.serve_by or 0, claim.first, claim.last

    for claim in sorted(draft.seating(here).wanted, key=dearest_first):
        for host in draft.span(claim)[1:] if here in draft.hosts(claim)[:1] else ():
            seated = draft.seating(host).seats.get(claim, 0)
            if (fit := min(seated, draft.seating(here).free // claim.size)) > 0:
                draft.note_closed(host)
                spared = min(fit, draft.policy_of(host).spares(draft, host, claim))
                if orders := draft.movable(Move(claim, host, here, spared)):
                    draft.move(Move(claim, host, here, orders))
                    tell_policies(draft, [host])


def _finish(draft: Draft, served: Counter[Claim], lists: Lists, extra_value: Fraction) -> None:
    pool, here = draft.pool, draft.open
    policy = draft.policy_of(here)
    guarantee = draft.guarantee(here)
    _give_seats_to(draft, served)
    deferred = Counter(draft.seating(here).wanted) - served
    closed = draft.seating(here)._replace(wanted={}, number=pool.period)
    draft.put(closed)
    pool.live -= served.total()
    summary = summary_of(draft, closed, guarantee, deferred.total(), extra_value)
    draft.announce("period.closed", summary)
    draft.store(
        Report(pool.period, pool.first_seq, pool.last_seq, draft.now, summary, lists, guarantee)
    )

    if here.closes_at is not None:
        pool.last_closed = here.rank
    open_at(draft, pool.calendar.after(here), pool.period + 1)
    opened = draft.seating(draft.open)
    draft.put(opened._replace(wanted=dict(Counter(opened.wanted) + deferred)))
    start_pending(draft)
    own, period = draft.policy_of(draft.open), draft.open
    if own.fills_the_next_period or (type(own) is not type(policy) and opened.used):
        if type(own) is not type(policy):  # it seated people by other rules
            draft.note_closed(period)
        own.adapt(draft, period, None)
    if opened.used:
        own.touched(draft, period)
    pool.first_seq = pool.last_seq + 1


def _give_seats_to(draft: Draft, served: Mapping[Claim, int]) -> None:
    """Among peers the earliest were served, whichever of them had been seated here."""
    here, peer = draft.open, draft.peer
    for coming, orders in served.items():
        for leaving in [*draft.seating(here).seats]:
            seats = draft.seating(here).seats
            if (lacking := orders - seats.get(coming, 0)) <= 0:
                break
            spare = seats.get(leaving, 0) - served.get(leaving, 0)
            if spare > 0 and peer(leaving) == peer(coming):
                swap(draft, here, leaving, coming, min(spare, lacking))
    if draft.seating(here).seats != dict(served):
        raise AssertionError(COUNTS_DIFFER)
