"""A price curve for each of several limits that the same orders draw on."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from polyra.forecast.orders import BANDS, Orders
from polyra.forecast.prices import FREE, Curve, curve, dearer, present_prices
from polyra.forecast.records import Floats

_ROUNDS = 4
_NEARLY_ALL = 0.9
# Values a unit are told apart to a sixth of a doubling, from 1/16 of the usual one to 32 times
# it. Any dearer counts as that, so one freak order cannot shut a pool.
_LEVELS_PER_DOUBLING, _BELOW, _ABOVE = 6, 4, 5
_LEVELS = (_BELOW + _ABOVE) * _LEVELS_PER_DOUBLING + 1


class Limit(NamedTuple):
    key: Hashable
    quota: str | None  # None for a period's places
    periods: Sequence[int]  # whose orders draw on it
    capacity: float
    left: float


class Priced(NamedTuple):
    net: Curve  # with its orders worth what is left after they have paid the other limits
    alone: Curve  # as if there were no others
    counts_all: bool = True  # or nearly all, of its periods' orders


UNPRICED = Priced(FREE, FREE)


class Curves:
    """`orders` has those of each period, and `columns` says which of their amounts each limit
    counts. A limit's curves are drawn when they are first asked for."""

    def __init__(
        self,
        orders: Sequence[Orders],
        limits: Sequence[Limit],
        columns: Sequence[int],
        fixed: Mapping[Hashable, float],
    ) -> None:
        self._limits = {limit.key: (index, limit) for index, limit in enumerate(limits)}
        self._drawn: dict[Hashable, Priced] = {}
        draws = _Draws(orders, limits, columns)
        left = np.array([limit.left for limit in limits])
        prices = np.array([fixed.get(limit.key, 0) for limit in limits], float)
        is_open = np.array([limit.key not in fixed for limit in limits])
        self._alone = self._net = draws.rivals(np.zeros(len(limits)))
        if is_open.sum() > 1:
            # Where many orders pay the same, any split of that among limits would stay as it is.
            first = present_prices(*self._alone, draws.grains, left) * draws.tightest(left)
            prices += first * is_open
        if prices.any():
            self._net = draws.rivals(prices)
        for _ in range(_ROUNDS if is_open.sum() > 1 else 0):
            # Half way, or two limits that hold back the same orders would take turns at it.
            prices += (present_prices(*self._net, draws.grains, left) - prices) / 2 * is_open
            self._net = draws.rivals(prices)
        self.prices = dict(zip(self._limits, prices.tolist(), strict=True))
        self._grains, self._shares = draws.grains, draws.shares

    @property
    def nbytes(self) -> int:
        return 2 * sum(each.nbytes for each in self._net) + 3000 * len(self._limits)

    def of(self, key: Hashable) -> Priced:
        if key not in self._limits:
            return UNPRICED
        if (found := self._drawn.get(key)) is None:
            index, limit = self._limits[key]
            alone = self._draw(index, limit, *self._alone)
            net = alone if self._net is self._alone else self._draw(index, limit, *self._net)
            found = self._drawn[key] = Priced(net, alone, self._shares[index] > _NEARLY_ALL)
        return found

    def _draw(self, index: int, limit: Limit, rivals: Floats, levels: Floats) -> Curve:
        met = np.diff(levels[index], prepend=0) > 0
        if not met.any():
            return FREE
        weights, grain = np.full(BANDS, 1 / BANDS, np.float32), float(self._grains[index])
        own = rivals[index][:, met], levels[index, met]
        return curve(*own, weights, grain, limit.capacity, whole=not limit.quota)


class _Draws:
    """One entry for each row of orders and each limit that it draws on."""

    def __init__(
        self, orders: Sequence[Orders], limits: Sequence[Limit], columns: Sequence[int]
    ) -> None:
        self._size = len(limits)
        drawn_on = np.full((len(orders), orders[0].amounts.shape[1]), -1)
        for index, limit in enumerate(limits):
            drawn_on[limit.periods, columns[index]] = index
        drawn_on = np.repeat(drawn_on, [len(each.pays) for each in orders], axis=0)
        bands, counts, pays, amounts = map(np.concatenate, zip(*orders, strict=True))
        drawn = (amounts > 0) & (drawn_on >= 0) & (pays > 0)[:, None]
        self._row, self._limit = np.nonzero(drawn)[0], drawn_on[drawn]
        self._band, self._pays = bands[self._row], pays[self._row].astype(float)
        self._amount = amounts[drawn].astype(float)
        self._volume = counts[self._row] * self._amount
        offered = [sum(orders[at].counts.sum() for at in limit.periods) for limit in limits]
        drawing = np.bincount(self._limit, counts[self._row], self._size)
        self.shares: list[float] = (drawing / np.maximum(offered, 1e-30)).tolist()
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
        return dearer(amounts).astype(np.float32), np.maximum.accumulate(levels, axis=1)

    def tightest(self, left: Floats) -> Floats:
        """For each limit, the share of its orders that have no scarcer one."""
        asked = np.bincount(self._limit, self._volume, self._size)
        plenty = (left / np.maximum(asked, 1e-30))[self._limit]
        least = np.full(self._row.max(initial=0) + 1, np.inf)
        np.minimum.at(least, self._row, plenty)
        is_least = plenty == least[self._row]
        return self._mean(is_least / np.bincount(self._row, is_least)[self._row])

    def _mean(self, values: Floats) -> Floats:
        """For each limit, by the amount drawn."""
        totals = np.bincount(self._limit, self._volume * values, self._size)
        means: Floats = totals / np.maximum(
            np.bincount(self._limit, self._volume, self._size), 1e-30
        )
        return means
