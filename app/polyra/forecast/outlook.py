"""What one period can expect, from its scenarios and from what it has sold so far."""

from collections.abc import Iterable
from math import ceil

import numpy as np

from polyra.calendar.period import Period
from polyra.forecast.demand import Demand, lead_at
from polyra.forecast.pace import Sold
from polyra.forecast.prices import Prices
from polyra.forecast.records import Classes, Counts, Shape, still_to_come, tabulate
from polyra.forecast.scenarios import Scenarios

_TICKS_IN_A_SLICE = 4
_CARRIES_OVER = 0.5  # four times the usual orders so far promise twice the usual to come
_RESEMBLANCE = 0.2  # how much a scenario gains by having begun as this period has


def steady_for(period: Period, lead: float) -> float:
    """The seconds for which time alone cannot move the period's prices."""
    shape = Shape.of(period)
    tick = ceil(shape.column(lead) * _TICKS_IN_A_SLICE)
    return lead - lead_at((tick - 1) / _TICKS_IN_A_SLICE - shape.offset)


class Outlook:
    def __init__(
        self,
        groups: Iterable[tuple[Scenarios, float]],
        nearby: Sold,
        classes: Classes,
        shape: Shape,
        capacity: int,
    ) -> None:
        self._classes, self._shape = classes, shape
        self._prior = max(capacity, 1) / len(classes.names)  # places that count as little evidence
        self._groups, weights, scales = [], [], []
        for scenarios, trust in groups:
            size = len(scenarios.asked)
            usual = np.einsum("pks,ks->k", scenarios.asked, nearby.on_sale) / size
            pace = (nearby.places + self._prior) / (usual + self._prior)
            self._groups.append(scenarios)
            weights += [trust / size] * size
            scales += [pace**_CARRIES_OVER] * size
        self._weights, self._scales = np.array(weights) / sum(weights), np.array(scales)
        self._latest: tuple[int, Prices] | None = None

    def whole_demand(self) -> list[dict[str, float]]:
        """The places by class in each scenario of the likeness that is trusted most."""
        places = self._groups[0].asked.sum(axis=-1).tolist()
        return [dict(zip(self._classes.names, each, strict=True)) for each in places]

    def prices(self, demand: Demand, lead: float) -> Prices:
        """They move with time alone: an order counts as evidence once its slice has passed."""
        tick = ceil(self._shape.column(lead) * _TICKS_IN_A_SLICE)
        if (latest := self._latest) is None or latest[0] != tick:
            latest = self._latest = tick, self._prices(demand, tick)
        return latest[1]

    def _prices(self, demand: Demand, tick: int) -> Prices:
        own = Counts(*tabulate(demand, self._classes, self._shape))
        passed = 1 - still_to_come(ceil(tick / _TICKS_IN_A_SLICE))
        sold, on_sale = own.accepted @ passed, own.on_sale * passed
        ahead = still_to_come((tick - 0.5) / _TICKS_IN_A_SLICE)
        parts = [
            (np.einsum("pks,ks->pk", asked, on_sale), asked @ ahead, released @ ahead)
            for asked, released in self._groups
        ]
        by_now, to_come, freed = np.concatenate(parts, axis=1) * self._scales

        distance = ((np.sqrt(by_now + 1) - np.sqrt(sold + 1)) ** 2).sum(axis=1)
        weights = self._weights * np.exp(-_RESEMBLANCE * (distance - distance.min()))
        weights /= weights.sum()
        level = ((sold + self._prior / 2) / (weights @ by_now + self._prior / 2)) ** _CARRIES_OVER
        rewards, capacity = self._classes.rewards, self._shape.capacity
        return Prices(to_come * level, freed * level, weights, rewards, capacity)
