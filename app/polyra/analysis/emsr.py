"""EMSR-b, the airlines' standard way to set nested limits from a forecast of demand."""

from collections.abc import Sequence
from fractions import Fraction
from math import sqrt
from statistics import NormalDist

import numpy as np

from polyra.calendar.period import Period
from polyra.policies.first_come import FirstCome
from polyra.policies.interface import Board
from polyra.policies.seating import Claim
from polyra.policies.terms import Terms

_STANDARD_NORMAL = NormalDist()


def emsr_b_limits(
    rewards: Sequence[float], capacity: int, means: Sequence[float], variances: Sequence[float]
) -> tuple[int, ...]:
    """Against each bucket, protect what Littlewood's rule gives all dearer ones taken as one."""
    limits = [capacity]
    mean = variance = revenue = 0.0
    for dearer in range(len(rewards) - 1, 0, -1):
        mean += means[dearer]
        variance += variances[dearer]
        revenue += means[dearer] * rewards[dearer]
        protected = 0
        if mean and (price_ratio := rewards[dearer - 1] * mean / revenue) < 1:
            protected = round(mean - sqrt(variance) * _STANDARD_NORMAL.inv_cdf(price_ratio))
        limits.append(max(0, min(capacity - protected, limits[-1])))
    return tuple(reversed(limits))


class EmsrB(FirstCome):
    """First come's terms, with limits fitted on the forecast's comparable periods.

    As at an airline, nobody is deferred. No pool can have it: it has no guarantee.
    """

    def __init__(self, terms: Terms) -> None:
        super().__init__(terms)
        self._fitted_to: object = None
        self._limits: dict[str, tuple[int, ...] | None] = {}

    def room(self, board: Board, period: Period, claim: Claim) -> int:
        if self._fitted_to is not board.outlook:
            self._fitted_to, self._limits = board.outlook, {}
        if board.outlook and period.key not in self._limits:
            self._limits[period.key] = self._fit(board, period)
        return super().room(board, period, claim)

    def guarantee(self, board: Board, period: Period) -> Fraction:
        return Fraction(0)

    def _nests(self, period: Period) -> tuple[int, ...]:
        no_limits = (period.capacity,) * len(self.terms.config.prices.rewards)
        return self._limits.get(period.key) or no_limits

    def _fit(self, board: Board, period: Period) -> tuple[int, ...] | None:
        prices, comparable = self.terms.config.prices, board.outlook.comparable(period)
        if len(comparable) < 2:  # a variance needs two periods
            return None
        places = np.zeros((len(prices.rewards), len(comparable)))
        for name, bucket in prices.bucket_of.items():
            places[bucket] += [each.get(name, 0) for each in comparable]
        means, variances = places.mean(axis=1).tolist(), places.var(axis=1, ddof=1).tolist()
        return emsr_b_limits([*map(float, prices.rewards)], period.capacity, means, variances)
