"""A pool's closed periods as *scenarios*: all that was asked of each, reported or not."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from polyra.forecast.comparable import Group
from polyra.forecast.hidden import fit_profile, unserved
from polyra.forecast.kept import Kept
from polyra.forecast.records import SLICES, Counts, Floats, Shape, reshaped

_PROFILE_PERIODS = 100
_CELL = np.dtype([("at", np.uint16), ("places", np.float32)])


class Closed(NamedTuple):
    """One closed period. Most of its table is zeros, so only the other cells are kept."""

    shape: Shape
    cells: bytes

    @classmethod
    def of(cls, shape: Shape, table: Floats) -> Self:
        accepted, refused, released, on_sale = table
        # Orders close a class, so the time up to them would make every burst look like the rule.
        flat = np.ravel([accepted, refused, released, (1 - on_sale) * (accepted == 0)])
        cells = np.empty(np.count_nonzero(flat), _CELL)
        cells["at"] = np.flatnonzero(flat)
        cells["places"] = flat[cells["at"]]
        return cls(shape, cells.tobytes())


class ClosedPeriods:
    """The first `count` of a list that only grows."""

    def __init__(self, periods: Sequence[Closed], classes: int, kept: Kept) -> None:
        self._periods, self._classes, self._kept = periods, classes, kept
        self.count = len(periods)

    def scenarios(self, group: Group, shape: Shape) -> Floats:
        """Places by [period, class, column], less those released, had every order been accepted
        in a period of this shape."""
        return self._kept.get(("scenarios", group, shape), lambda: self._scenarios(group, shape))

    def _scenarios(self, group: Group, shape: Shape) -> Floats:
        found = np.empty((len(group), self._classes, SLICES), np.float32)
        shapes = [self._periods[index].shape for index in group]
        for own in set(shapes):
            rows = [row for row, each in enumerate(shapes) if each == own]
            whole = self._whole_demand([group[row] for row in rows], own)
            found[rows] = whole if own.resembles(shape) else reshaped(whole, own, shape)
        return found

    def _whole_demand(self, indices: list[int], shape: Shape) -> Floats:
        counts = self._counts(indices)
        missed = counts.refused
        if counts.on_sale.min() < 1:
            missed = unserved(counts, self._profile(shape, indices))
        # Those who were turned away would have cancelled as often as the others.
        accepted = np.maximum(counts.accepted.sum(axis=(0, 2)), 1)
        cancel = np.minimum(counts.released.sum(axis=(0, 2)) / accepted, 1)[:, None]
        whole: Floats = counts.accepted - counts.released + missed * (1 - cancel)
        return whole

    def _profile(self, shape: Shape, failing_that: list[int]) -> Floats:
        def fit() -> Floats:
            latest = range(max(self.count - _PROFILE_PERIODS, 0), self.count)
            alike = [each for each in latest if self._periods[each].shape.resembles(shape)]
            return fit_profile(self._counts(alike), shape) if alike else np.zeros(0)

        profile = self._kept.get(("profile", shape), fit)
        return profile if profile.size else fit_profile(self._counts(failing_that), shape)

    def _counts(self, indices: list[int]) -> Counts:
        packed = [self._periods[index].cells for index in indices]
        cells = np.frombuffer(b"".join(packed), _CELL)
        rows = np.repeat(range(len(packed)), [len(each) // _CELL.itemsize for each in packed])
        tables = np.zeros((len(packed), 4 * self._classes * SLICES))
        tables[rows, cells["at"]] = cells["places"]
        accepted, refused, released, shut = tables.reshape(-1, 4, self._classes, SLICES).swapaxes(
            0, 1
        )
        return Counts(accepted, refused, released, 1 - shut)
