"""The orders that a period expects: its scenarios' counts, shared among their samples' rows."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyra.forecast.demand import Demand
from polyra.forecast.outlook import Expected
from polyra.forecast.records import SLICES, Classes, Floats, Shape
from polyra.forecast.sample import PLAIN, Details, orders_in

# For an order's class, size and details: what it pays, then its amount of each of the quotas.
Measure = Callable[[str, int, Details], Sequence[float]]

BANDS = 8  # equally likely futures, from the poorest to the richest

# The columns of a closed period's rows. The amounts begin with the places.
_CLASS, _IS_PLAIN, _COLUMN, _ORDERS, _SHARE, _PAYS, _PLACES = range(7)
_PASSED = 1e-3  # the weight of a row whose time has gone, which counts if all have


class Orders(NamedTuple):
    """Rows that each stand for a number of orders in one band."""

    bands: NDArray[np.intp]
    counts: Floats
    pays: Floats
    amounts: Floats  # by [row, limit]: the places, then each quota


def measured(demand: Demand, classes: Classes, shape: Shape, measure: Measure) -> Floats:
    """A closed period's samples as rows, in today's classes and quotas.

    Each class has a row more, for the share of its places that gave no details.
    """
    asked, sampled = np.zeros((2, len(classes.names)))
    rows = []
    for name, record in demand.classes.items():
        row = classes.row(name, record.reward)
        asked[row] += record.places
        for details, size, at, orders in orders_in(record.sample):
            pays, *amounts = measure(classes.names[row], size, details)
            column = min(max(at + shape.offset, 0), SLICES - 1)
            rows.append((row, 0, column, orders, 0, pays, size, *amounts))
            sampled[row] += orders * size
    shares = sampled / np.maximum(np.maximum(asked, sampled), 1)
    for row, name in enumerate(classes.names):
        if shares[row] < 1:
            pays, *amounts = measure(name, 1, PLAIN)
            rows.append((row, 1, 0, 1, 0, pays, 1, *amounts))
    table = np.array(rows, np.float32)
    table[:, _SHARE] = np.abs(table[:, _IS_PLAIN] - shares[table[:, _CLASS].astype(int)])
    return table


def orders_to_come(samples: Sequence[Floats], expected: Expected, most: int) -> Orders:
    """`samples` has the rows of each scenario. About `most` rows are returned, or fewer."""
    table, sizes = np.concatenate(samples), np.array([len(each) for each in samples])
    scenario = np.repeat(np.arange(len(samples)), sizes)
    kind, is_plain, column = table[:, :_ORDERS].T.astype(np.intp)
    part = (scenario * expected.places.shape[1] + kind) * 2 + is_plain
    counts = table[:, _ORDERS] * (expected.ahead[kind, column] + _PASSED)
    places = np.bincount(part, counts * table[:, _PLACES])[part]
    counts *= expected.places[scenario, kind] * table[:, _SHARE] / places

    # Windows have different scenarios. Bands let them add up, as if their busy days coincided.
    order = np.argsort(np.bincount(scenario, counts * table[:, _PAYS]), kind="stable")
    edges = np.append(0, expected.weights[order].cumsum() * BANDS)
    overlaps = np.diff(np.clip(edges - np.arange(BANDS)[:, None], 0, 1))
    bands, ranks = np.nonzero(overlaps > 1e-6)
    lengths, starts = sizes[order[ranks]], (sizes.cumsum() - sizes)[order[ranks]]
    rows = np.arange(lengths.sum()) + np.repeat(starts + lengths - lengths.cumsum(), lengths)
    counts = counts[rows] * np.repeat(overlaps[bands, ranks], lengths)

    counts = _thinned(counts, most)
    kept = np.flatnonzero(counts)
    table = table[rows[kept]]
    return Orders(
        np.repeat(bands, lengths)[kept], counts[kept], table[:, _PAYS], table[:, _PLACES:]
    )


def _thinned(counts: Floats, most: int) -> Floats:
    """Rounded to whole shares of their total, with each remainder carried to the next row."""
    if not (share := counts.sum() / most):
        return counts
    rounded: Floats = np.diff(np.round(np.append(0, counts.cumsum()) / share)) * share
    return rounded
