"""Run whole periods through the core's admit and serve."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from itertools import pairwise, repeat
from operator import mul
from typing import Self

import numpy as np

from polyra.analysis.history import History
from polyra.analysis.outcome import Outcome
from polyra.analysis.quick.arrival_phase import ArrivalPhase
from polyra.core import Polytope, State, benchmark, serve

_REMEMBERED_POLYTOPES = 8


def is_exact_for(history: History) -> bool:
    config, orders = history.config, history.orders
    simple = config.in_paper_model and not (config.quotas or config.ruled_classes)
    simple = simple and orders.cancelled_at is None and orders.values is None
    return simple and history.sizes.max() == 1 and history.has_one_capacity


class Backtest:
    """`periods` has a byte for each arrival: the number of its class."""

    def __init__(self, history: History, periods: Sequence[bytes]) -> None:
        self.history, self.periods = history, periods
        self.prices, self.capacity = history.variant("optimal").prices, history.config.capacity
        self.buckets = [self.prices.bucket_of[name] for name in history.names]
        self.rewards = [int(reward / history.money_unit) for reward in self.prices.rewards]

    @classmethod
    def of(cls, history: History) -> Self:
        """Where it is not exact, it is an estimate: each place that was kept arrives alone."""
        rows = np.argsort(history.homes, kind="stable")
        places = np.minimum(history.sizes * history.kept, history.config.capacity or 1)[rows]
        arrivals = np.repeat(history.orders.classes[rows], places).tobytes()
        ends = np.bincount(history.homes[rows], places, len(history.periods)).cumsum().astype(int)
        return cls(history, [arrivals[start:end] for start, end in pairwise([0, *ends])])

    @cached_property
    def benchmarks(self) -> list[int]:
        rewards, demand = self.history.rewards, self.history.demand
        return [benchmark(self.capacity, zip(rewards, each, strict=True)) for each in demand]

    def run(self, polytope: Polytope) -> Outcome:
        return self.run_changing(repeat(polytope))

    def run_changing(self, polytopes: Iterable[Polytope]) -> Outcome:
        """Run each period under a polytope of its own."""
        phase_for = lru_cache(_REMEMBERED_POLYTOPES)(partial(ArrivalPhase, buckets=self.buckets))
        state = State.empty(len(self.rewards))
        accepted, earned, used = [0] * len(self.buckets), [], []
        for arrivals, polytope in zip(self.periods, polytopes, strict=False):
            state = phase_for(polytope).run(state, arrivals, accepted)
            served, state = serve(self.capacity, state)
            earned.append(sum(map(mul, self.rewards, served)))
            used.append(sum(served))
        unit, as_planned = self.history.money_unit, Fraction(1)
        return Outcome(unit, accepted, earned, used, earned, self.benchmarks, as_planned)
