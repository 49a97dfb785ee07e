"""Fixed limits outside the paper's model: each period's seats obey that period's nested limits."""

from collections.abc import Hashable, Iterator
from fractions import Fraction
from itertools import accumulate

from polyra.calendar.period import Period
from polyra.policies.interface import Before, Board, Draft, Policy
from polyra.policies.plans import less_rounding, solve_limits
from polyra.policies.seating import Claim, Seating, exact
from polyra.policies.terms import Terms
from polyra.schemas.config import PoolConfig


class FixedLimits(Policy):
    @classmethod
    def solve(cls, config: PoolConfig) -> Terms:
        return solve_limits(config, lambda terms, capacity, _: _planned_floor(terms, capacity))

    def room(self, board: Board, period: Period, claim: Claim) -> int:
        slack = self._slack(board.seating(period))
        if self.terms.config.ruled_classes:
            dearest = self._dearest_to_come(board, period)
            slack[dearest:] = slack[-1:] * (len(slack) - dearest)
        return max(min(slack[self.terms.bucket_of(claim) :]), 0) // claim.size

    def spares(self, board: Board, period: Period, claim: Claim) -> int:
        """Those that it turned away stay covered by what it keeps."""
        seating = board.seating(period)
        owed = self.guarantee(board, period) * seating.benchmark(seating.turned_away)
        surplus = seating.reward + seating.released_reward - owed
        return max(surplus // (exact(claim.reward) * claim.size), 0)

    def guarantee(self, board: Board, period: Period) -> Fraction:
        if lowered := board.seating(period).memory.get("floor"):
            return Fraction(lowered)
        return _planned_floor(self.terms, period.capacity)

    def dearest_closed(self, board: Board, period: Period) -> str | None:
        size, slack = self.terms.config.largest_size, self._slack(board.seating(period))
        closed = [bucket for bucket, places in enumerate(slack) if places < size]
        return self.terms.reward_of(closed[-1]) if closed else None

    def adapt(self, draft: Draft, period: Period, before: Before | None) -> None:
        was = before and not before.seats_moved and before.policy
        if (
            before
            and isinstance(was, FixedLimits)
            and was._rules(before.period) == self._rules(period)
        ):
            return
        self._work_out_floor(draft, period, at_own_prices=False)

    def overruled(self, draft: Draft, period: Period, may_reseat: bool) -> None:
        self._work_out_floor(draft, period, at_own_prices=True)

    def _work_out_floor(self, draft: Draft, period: Period, at_own_prices: bool) -> None:
        seating, planned = draft.seating(period), _planned_floor(self.terms, period.capacity)
        floor = min([planned, *self._worst_ends(seating, False)]) if planned else planned
        if at_own_prices and floor < planned:  # both bounds are true
            floor = max(floor, min([planned, *self._worst_ends(seating, True)]))
        lowered = {} if floor == planned else {"floor": str(max(floor, 0))}
        draft.put(seating._replace(memory=lowered))

    def _rules(self, period: Period) -> Hashable:
        """Equal before and after any change that leaves the period's decisions alone."""
        config = self.terms.config
        buckets = tuple(sorted(config.prices.bucket_of.items()))
        limits = self._nests(period), config.prices.rewards, buckets, config.largest_size
        sold = [(name, str(own.rules)) for name, own in config.ruled_classes.items()]
        return type(self), limits, tuple(sold), (period.name, period.starts_at) if sold else None

    def _dearest_to_come(self, board: Board, period: Period) -> int:
        """The dearest bucket that can still book. No place is kept from it.

        What was kept for a cheaper class that has gone is kept for the dearer ones, because the
        floor does not allow for giving it to those below.
        """
        bucket_of = self.terms.config.prices.bucket_of
        to_come = (n for name, n in bucket_of.items() if not board.sells_no_more(name, period))
        return max(to_come, default=0)

    def _nests(self, period: Period) -> tuple[int, ...]:
        nests = self.terms.limits_for(period.capacity).nests
        assert nests is not None  # only a plan that counts on waiting is not nested
        return nests

    def _slack(self, seating: Seating) -> list[int]:
        """For each bucket, the places that it and all cheaper ones may still take."""
        taken = accumulate(self.terms.places_by_bucket(seating))
        return [
            limit - used for limit, used in zip(self._nests(seating.period), taken, strict=True)
        ]

    def _worst_ends(self, seating: Seating, at_own_prices: bool) -> Iterator[Fraction]:
        """The least share, if no dearer class is ever refused, and if each in turn is.

        Its seats may break the limits, and have older prices. Either a whole bucket counts at its
        lowest price, or at today's, with what each seat pays more or less than that.
        """
        if best := seating.benchmark(seating.turned_away):
            yield (seating.reward + seating.released_reward) / best
        terms, nests = self.terms, self._nests(seating.period)
        cheapest, own = list(terms.config.prices.rewards), [Fraction(0)] * len(nests)
        extra = [Fraction(0)] * len(nests)
        for claim, orders in seating.seats.items():
            bucket, reward = terms.bucket_of(claim), exact(claim.reward)
            stays = claim.first == seating.period.key  # the others may leave, to be served early
            if not at_own_prices:
                cheapest[bucket] = min(cheapest[bucket], reward)
            elif stays or reward < cheapest[bucket]:
                extra[bucket] += (reward - cheapest[bucket]) * claim.size * orders
            if stays:
                own[bucket] += reward * claim.size * orders
        reach = [max(n, n - slack) for n, slack in zip(nests, self._slack(seating), strict=True)]
        for bucket, reward in enumerate(terms.config.prices.rewards):
            if reward > exact(seating.turned_away or "0"):
                filled = max(nests[bucket] - terms.config.largest_size + 1, 0)
                earned, below = sum(own[bucket + 1 :] + extra[: bucket + 1], Fraction(0)), 0
                for cheaper in range(bucket + 1):
                    width = max(min(reach[cheaper], filled) - below, 0)
                    earned += width * min(cheapest[cheaper : bucket + 1])
                    below += width
                yield earned / seating.benchmark(terms.reward_of(bucket))


def _planned_floor(terms: Terms, capacity: int) -> Fraction:
    return less_rounding(terms.limits_for(capacity).guarantee, terms.config, capacity)
