"""A price curve for each of several limits that the same orders draw on."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from polyra.forecast.orders import BANDS, Orders
from polyra.forecast.prices import FREE, Curve, curve, dearer, present_prices
from polyra.forecast.records import Floats

_ROUNDS = 5
# Values a unit are told apart to a sixth of a doubling, from 1/16 of the usual one to 32 times
# it. Any dearer counts as that, so one freak order cannot shut a pool.
_LEVELS_PER_DOUBLING, _BELOW, _ABOVE = 6, 4, 5
_LEVELS = (_BELOW + _ABOVE) * _LEVELS_PER_DOUBLING + 1


class Limit(NamedTuple):
    key: Hashable
    column: int  # of the orders' amounts; 0 is the places
    periods: Sequence[int]  # whose orders draw on it
    capacity: float
    left: float


class Curves:
    """`orders` has those of each period. A curve is drawn when it is first asked for."""

    def __init__(self, orders: Sequence[Orders], limits: Sequence[Limit]) -> None:
        self._limits = {limit.key: (index, limit) for index, limit in enumerate(limits)}
        self._drawn: dict[Hashable, Curve] = {}
        draws = _Draws(orders, limits)
        left = np.array([limit.left for limit in limits])
        prices = np.zeros(len(limits))
        for _ in range(_ROUNDS if len(limits) > 1 else 0):
            found = present_prices(*draws.rivals(prices), draws.grains, left)
            # Half way, or two limits that hold back the same orders would take turns at it.
            prices = (prices + found) / 2
        rivals, self._levels = draws.rivals(prices)
        self._rivals, self._grains = rivals.astype(np.float32), draws.grains

    @property
    def nbytes(self) -> int:
        return self._rivals.nbytes + self._levels.nbytes + 1700 * len(self._limits)

    def __getitem__(self, key: Hashable) -> Curve:
        if (found := self._drawn.get(key)) is None:
            found = self._drawn[key] = self._draw(*self._limits[key])
        return found

    def _draw(self, index: int, limit: Limit) -> Curve:
        met = np.diff(self._levels[index], prepend=0) > 0
        if not met.any():
            return FREE
        rivals, levels = self._rivals[index][:, met], self._levels[index, met]
        weights, grain = np.full(BANDS, 1 / BANDS, np.float32), float(self._grains[index])
        return curve(rivals, levels, weights, grain, limit.capacity, whole=not limit.column)


class _Draws:
    """One entry for each row of orders and each limit that it draws on."""

    def __init__(self, orders: Sequence[Orders], limits: Sequence[Limit]) -> None:
        self._size = len(limits)
        drawn_on = np.full((len(orders), orders[0].amounts.shape[1]), -1)
        for index, limit in enumerate(limits):
            drawn_on[limit.periods, limit.column] = index
        drawn_on = np.repeat(drawn_on, [len(each.pays) for each in orders], axis=0)
        bands, counts, pays, amounts = map(np.concatenate, zip(*orders, strict=True))
        drawn = (amounts > 0) & (drawn_on >= 0) & (pays > 0)[:, None]
        self._row, self._limit = np.nonzero(drawn)[0], drawn_on[drawn]
        self._band, self._pays = bands[self._row], pays[self._row].astype(float)
        self._amount = amounts[drawn].astype(float)
        self._volume = counts[self._row] * self._amount
        self.grains = self._mean(self._amount)
        self.grains[self.grains == 0] = 1
        self._usual = np.exp2(self._mean(np.log2(self._pays / self._amount)))[self._limit]

    def rivals(self, prices: Floats) -> tuple[Floats, Floats]:
        """The amounts by [limit, band, level] that pay at least each level, and the levels."""
        owed = prices[self._limit] * self._amount
        # An order is worth to one limit what is left after it has paid the others.
        pays = self._pays - np.bincount(self._row, owed)[self._row] + owed
        relative = np.clip(pays / self._amount / self._usual, 0, 2.0**_ABOVE)
        doublings = np.log2(np.maximum(relative, 2.0**-_BELOW)) + _BELOW
        level = (doublings * _LEVELS_PER_DOUBLING).astype(np.intp)
        volume, size = self._volume * (relative > 0), self._size * _LEVELS

        cells = (self._limit * BANDS + self._band) * _LEVELS + level
        amounts = np.asarray(np.bincount(cells, volume, size * BANDS), float)
        amounts = amounts.reshape(-1, BANDS, _LEVELS)
        # A level is the mean of what falls in it, so a few fixed prices come out exactly.
        paid = np.bincount(self._limit * _LEVELS + level, volume * relative * self._usual, size)
        levels = paid.reshape(-1, _LEVELS) / np.maximum(amounts.sum(axis=1), 1e-30)
        return dearer(amounts), np.maximum.accumulate(levels, axis=1)

    def _mean(self, values: Floats) -> Floats:
        """For each limit, by the amount drawn."""
        totals = np.bincount(self._limit, self._volume * values, self._size)
        means: Floats = totals / np.maximum(
            np.bincount(self._limit, self._volume, self._size), 1e-30
        )
        return means
