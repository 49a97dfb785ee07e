"""EMSR-b for a log too long to forecast: each period's limits are fitted on all earlier ones."""

from collections.abc import Iterator
from functools import lru_cache

from polyra.analysis.emsr import emsr_b_limits
from polyra.analysis.quick.backtest import Backtest
from polyra.core import Polytope, nested_polytope


def emsr_b_polytopes(backtest: Backtest) -> Iterator[Polytope]:
    polytope_for = lru_cache(64)(nested_polytope)
    size = len(backtest.rewards)
    sums, squares = [0] * size, [0] * size
    for earlier, by_class in zip(backtest.history.numbers, backtest.history.demand, strict=True):
        limits = (backtest.capacity,) * size
        if earlier >= 2:  # a variance needs two periods
            means = [total / earlier for total in sums]
            variances = [
                (earlier * square - total * total) / (earlier * (earlier - 1))
                for total, square in zip(sums, squares, strict=True)
            ]
            limits = emsr_b_limits(backtest.rewards, backtest.capacity, means, variances)
        yield polytope_for(limits, 0)
        counts = [0] * size
        for bucket, count in zip(backtest.buckets, by_class, strict=True):
            counts[bucket] += count
        for bucket, count in enumerate(counts):
            sums[bucket] += count
            squares[bucket] += count * count
