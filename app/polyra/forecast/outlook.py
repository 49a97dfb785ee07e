"""What one period can expect, from its scenarios and from what it has sold so far."""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

import numpy as np

from polyra.forecast.comparable import Group
from polyra.forecast.demand import Demand, lead_at, position
from polyra.forecast.pace import Sold
from polyra.forecast.records import Classes, Counts, Floats, Shape, still_to_come, tabulate
from polyra.forecast.scenarios import ClosedPeriods

_TICKS_IN_A_SLICE = 4
_CARRIES_OVER = 0.5  # four times the usual orders so far promise twice the usual to come
_RESEMBLANCE = 0.2  # how much a scenario gains by having begun as this period has
_OFTEN_FULL = 1 / 3  # of the scenarios; with fewer, a fast start is believed in proportion


def tick_at(lead: float) -> int:
    """Prices move with time alone, and only when this does. It falls as time passes."""
    return ceil(position(lead) * _TICKS_IN_A_SLICE)


def start_of(tick: int) -> float:
    """The lead at which a tick begins."""
    return lead_at(tick / _TICKS_IN_A_SLICE)


def steady_for(lead: float) -> float:
    """The seconds until the next tick."""
    return max(lead - start_of(tick_at(lead) - 1), 0.0)


class Expected(NamedTuple):
    """The demand still to come, less its cancellations."""

    places: Floats  # by [scenario, class]
    weights: Floats  # by scenario; they add up to 1
    ahead: Floats  # by [class, column], the share that is still to come

    def likely(self, rows: list[int]) -> tuple[int, int, int]:
        """The places that these classes will still ask for: the 10th, 50th and 90th percentile."""
        places = self.places[:, rows].sum(axis=1)
        found = np.quantile(places, (0.1, 0.5, 0.9), weights=self.weights, method="inverted_cdf")
        low, usual, high = map(round, found.tolist())
        return low, usual, high


class Outlook:
    """`groups` are the closed periods that resemble it, each group with its trust."""

    def __init__(
        self,
        history: ClosedPeriods,
        groups: Sequence[tuple[Group, float]],
        nearby: Sold,
        classes: Classes,
        shape: Shape,
    ) -> None:
        self._history, self._classes, self._shape = history, classes, shape
        self.groups = [group for group, _ in groups]
        # Places that count as little evidence.
        self._prior = max(shape.capacity, 1) / len(classes.names)
        sizes, trusts = np.array([(len(group), trust) for group, trust in groups]).T
        self._sizes = sizes.astype(int)
        self._weights = np.repeat(trusts / sizes / trusts.sum(), self._sizes)
        scenarios = self._scenarios()
        usual = np.array([(each.mean(axis=0) * nearby.on_sale).sum(axis=1) for each in scenarios])
        pace = (nearby.places + self._prior) / (np.maximum(usual, 0) + self._prior)
        self._scales = pace**_CARRIES_OVER  # by [group, class]
        wholes = np.concatenate([each.sum(axis=(1, 2)) for each in scenarios])
        self._full = float(self._weights @ (wholes >= shape.capacity))

    @property
    def nbytes(self) -> int:
        return 1500 + int(self._scales.nbytes) + 48 * len(self._weights)

    def whole_demand(self) -> list[dict[str, float]]:
        """The places by class in each scenario of the first group."""
        places = self._history.scenarios(self.groups[0], self._shape).sum(axis=-1).tolist()
        return [dict(zip(self._classes.names, each, strict=True)) for each in places]

    def expected(
        self, demand: Demand, tick: int, last_leads: Sequence[float] = (), shared: bool = False
    ) -> Expected:
        """An order counts as evidence once its slice has passed.

        By class, `last_leads` say when it stops booking. A period that is `shared` has other
        limits than its places, so may fill with fewer.
        """
        shape = self._shape
        column = tick / _TICKS_IN_A_SLICE + shape.offset
        own = Counts(*tabulate(demand, self._classes, shape))
        passed = 1 - still_to_come(ceil(column))
        sold = np.maximum((own.accepted - own.released) @ passed, 0)
        ahead = np.tile(still_to_come(column - 0.5 / _TICKS_IN_A_SLICE), (len(sold), 1))
        for row, last in enumerate(last_leads):
            if last:
                ahead[row] = np.maximum(ahead[row] - still_to_come(shape.column(last)), 0)

        times = np.array([own.on_sale * passed, ahead], np.float32).transpose(1, 2, 0)
        totals = np.concatenate(self._scenarios()).swapaxes(0, 1) @ times
        by_now, as_before = np.maximum(totals.T, 0)
        scales = np.repeat(self._scales, self._sizes, axis=0)
        by_now = by_now * scales

        distance = ((np.sqrt(by_now + 1) - np.sqrt(sold + 1)) ** 2).sum(axis=1)
        weights = self._weights * np.exp(-_RESEMBLANCE * (distance - distance.min()))
        weights /= weights.sum()
        level = ((sold + self._prior / 2) / (weights @ by_now + self._prior / 2)) ** _CARRIES_OVER
        places = as_before * scales * level

        # A fast start may be the usual customers, booking early. It always says which classes
        # will come, but that more will come only as far as such periods have really filled.
        doubt = 0 if shared else max(1 - self._full / _OFTEN_FULL, 0)
        rise = np.maximum(places.sum(axis=1) / (as_before.sum(axis=1) + 1e-9), 1)
        return Expected(places / rise[:, None] ** doubt, weights, ahead)

    def _scenarios(self) -> list[Floats]:
        return [self._history.scenarios(group, self._shape) for group in self.groups]
