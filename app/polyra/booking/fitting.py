"""After a change, move seats inside their promises until every period's fit, if they can."""

from collections.abc import Sequence

from polyra.booking.promises import MAX_HOSTS, keeps
from polyra.booking.step import Draft
from polyra.calendar.period import Period
from polyra.policies.interface import Move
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
                    orders = min(needed, seating(period).seats.get(claim, 0))
                    if orders <= 0 or other.key in visited:
                        continue
                    if chained:
                        visited.add(other.key)
                        self.vacate(other, orders * claim.size, visited, depth + 1)
                    if (orders := min(orders, seating(other).free // claim.size)) > 0:
                        self.move(Move(claim, period, other, orders))
