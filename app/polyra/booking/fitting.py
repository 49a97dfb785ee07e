"""After a change, move seats inside their promises until every period's fit, if they can."""

from collections.abc import Sequence
from math import ceil

from polyra.booking.promises import MAX_HOSTS, keeps
from polyra.booking.step import Draft
from polyra.calendar.period import Period
from polyra.policies.interface import Move
from polyra.policies.quotas import share_of
from polyra.policies.seating import exact


def fit(draft: Draft, periods: Sequence[Period]) -> set[str]:
    """Returns the keys of the periods whose seats changed."""
    fitter = _Fitter(draft)
    for period in periods:
        for claim, orders in draft.seating(period).seats.items():
            if period not in draft.span(claim) or not keeps(period, claim):
                inside = draft.hosts(claim) or draft.span(claim)[:1]
                fitter.move(Move(claim, period, inside[-1], orders))
    for period in draft.unfinished({*fitter.moved, *(each.key for each in periods)}):
        if draft.seating(period).free < 0:
            fitter.vacate(period, 0, {period.key})
        if any(limit.left < 0 for limit in draft.quotas(period)):
            fitter.relieve(period)
    return fitter.moved


class _Fitter:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.moved: set[str] = set()

    def move(self, move: Move) -> None:
        self.draft.move(move)
        self.moved |= {move.source.key, move.target.key}

    def vacate(self, period: Period, places: int, visited: set[str], depth: int = 0) -> None:
        """Free that many places: into empty ones first, then by moving others on in turn."""
        seating = self.draft.seating
        claims = sorted(seating(period).seats, key=lambda each: (exact(each.reward), -each.size))
        for chained in (False, True) if depth < MAX_HOSTS else (False,):
            for claim in claims:
                for other in self.draft.hosts(claim):
                    needed = -((seating(period).free - places) // claim.size)
                    seated = seating(period).seats.get(claim, 0)
                    orders = seated if claim.group and needed > 0 else min(needed, seated)
                    if orders <= 0 or other.key in visited:
                        continue
                    if chained:
                        visited.add(other.key)
                        self.vacate(other, orders * claim.size, visited, depth + 1)
                    self.move_what_fits(Move(claim, period, other, orders))

    def relieve(self, period: Period) -> None:
        """Bring its quotas within their capacities, by moving orders to where they have room."""
        draft = self.draft
        for claim in sorted(draft.seating(period).seats, key=lambda each: exact(each.reward)):
            for other in draft.hosts(claim):
                seating, shared = draft.seating(period), {each.key for each in draft.quotas(other)}
                if not (seated := seating.seats.get(claim)):
                    break
                needed = 0
                for limit in draft.quotas(period):
                    share = share_of(limit.quota, claim, seated, seating.amounts)
                    if share and limit.key not in shared:
                        needed = max(needed, ceil(-limit.left * seated / share))
                if needed:
                    orders = seated if claim.group else min(needed, seated)
                    self.move_what_fits(Move(claim, period, other, orders))

    def move_what_fits(self, move: Move) -> None:
        fitting = min(move.orders, self.draft.seating(move.target).free // move.claim.size)
        if fitting > 0 and (orders := self.draft.movable(move._replace(orders=fitting))):
            self.move(move._replace(orders=orders))
