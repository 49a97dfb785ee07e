"""A period's demand as arrays by class and slice, in the pool's classes of today."""

from collections.abc import Mapping
from math import log
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from polyra.calendar.instants import DAY, SECOND
from polyra.calendar.period import Period
from polyra.forecast.demand import Demand, lead_at, position

Floats = NDArray[np.floating[Any]]

SLICES = 76  # reach past the longest horizon
COLUMNS = np.arange(SLICES)


class Shape(NamedTuple):
    """How a period lies on the columns. In every shape, time runs towards column 0."""

    by_hand: bool
    length: float  # in seconds; 0 if it is closed by hand
    is_window: bool
    capacity: int

    @classmethod
    def of(cls, period: Period) -> Self:
        if period.closes_at is None:
            return cls(True, 0, False, period.capacity)
        if period.is_window:  # how long it lasts says nothing of how long it sells
            return cls(False, DAY / SECOND, True, period.capacity)
        length = (period.ends_at or period.closes_at) - (period.starts_at or period.closes_at)
        return cls(False, max(length / SECOND, 1), False, period.capacity)

    @property
    def offset(self) -> int:
        return SLICES if self.by_hand else 0

    @property
    def edges(self) -> Floats:
        """The leads between the columns."""
        return _EDGES[self.by_hand]

    def column(self, lead: float) -> float:
        return min(max(position(lead) + self.offset, 0.0), SLICES)

    def resembles(self, other: "Shape") -> bool:
        """A day on which the clocks change is still a day."""
        if self.by_hand or other.by_hand:
            return self.by_hand == other.by_hand
        return self.is_window == other.is_window and 0.8 < self.length / other.length < 1.25


_EDGES = [np.array([lead_at(at - offset) for at in range(SLICES + 1)]) for offset in (0, SLICES)]


class Classes:
    """The pool's classes by rising reward."""

    def __init__(self, rewards: Mapping[str, float]) -> None:
        self.names = sorted(rewards, key=rewards.__getitem__)
        self.rewards = np.array([rewards[name] for name in self.names], dtype=float)
        self._rows = {name: row for row, name in enumerate(self.names)}

    def row(self, name: str, reward: float) -> int:
        """A class that has gone counts as the one that is nearest in reward."""
        if (row := self._rows.get(name)) is None:
            row = int(np.abs(np.log(self.rewards) - log(reward)).argmin())
        return row


class Counts(NamedTuple):
    """Each is [class, column], or [period, class, column] for several periods."""

    accepted: Floats
    refused: Floats
    released: Floats
    on_sale: Floats  # the share of the slice in which the class was not shown as closed


def tabulate(demand: Demand, classes: Classes, shape: Shape) -> Floats:
    """The fields of `Counts`, as one array."""
    table = np.zeros((4, len(classes.names), SLICES))
    table[3] = 1
    for name, record in demand.classes.items():
        row = classes.row(name, record.reward)
        for field, counts in enumerate((record.accepted, record.refused, record.released)):
            for at, places in counts.items():
                table[field, row, min(max(at + shape.offset, 0), SLICES - 1)] += places
        if record.closed:
            table[3, row] *= time_on_sale(record.closed, shape)
    return table


def time_on_sale(closed: tuple[float, ...], shape: Shape) -> Floats:
    share = np.ones(SLICES)
    for change, at in enumerate(closed):
        share += still_to_come(at + shape.offset) * (1 if change % 2 else -1)
    return np.clip(share, 0, 1)


def still_to_come(column: float) -> Floats:
    """The share of each slice that lies after this moment."""
    shares: Floats = np.minimum(np.maximum(column - COLUMNS, 0.0), 1.0)
    return shares


def reshaped(places: Floats, source: Shape, target: Shape) -> Floats:
    """Demand [..., column] as it would come in a period of another length or kind.

    The period itself is stretched, and takes demand in proportion. Longer leads keep their
    distance from its start. Between windows and other periods, demand goes by capacity.
    """
    if source.by_hand:  # it is taken to have ended with its last order
        last = np.flatnonzero(places.reshape(-1, SLICES).any(axis=0))
        length = -source.edges[last[0]] if len(last) else target.length
        leads, scale = (source.edges + length) * target.length / length, 1.0
    elif target.by_hand:
        leads, scale = source.edges - source.length, 1.0
    elif source.is_window != target.is_window:
        leads, scale = source.edges, target.capacity / source.capacity
    else:
        scale = target.length / source.length
        inside = np.minimum(source.edges, source.length)
        leads = source.edges + inside * (scale - 1)
    # For each source column, how much of it has come by each of the target's edges.
    shares = np.clip((target.edges - leads[:-1, None]) / np.diff(leads)[:, None], 0, 1)
    shares[:, 0], shares[:, -1] = 0, 1
    return scale * places @ np.diff(shares)
