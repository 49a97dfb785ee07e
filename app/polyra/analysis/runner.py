"""Run one history under several settings, each by the quickest way that is exact."""

from fractions import Fraction
from functools import cached_property
from itertools import starmap

import numpy as np

from polyra.analysis.counter import NOWHERE, Ask, Counter
from polyra.analysis.driver import drive
from polyra.analysis.emsr import EmsrB
from polyra.analysis.history import History, rows_of
from polyra.analysis.learning import Lessons
from polyra.analysis.outcome import Outcome
from polyra.analysis.quick.backtest import Backtest, is_exact_for
from polyra.policies import make_terms
from polyra.policies.interface import Policy
from polyra.policies.terms import Terms
from polyra.runtime.progress import Progress, silent


class Runner:
    def __init__(self, history: History, hide_rejected: bool, earlier: Lessons = ()) -> None:
        self.history, self._hide_rejected, self._earlier = history, hide_rejected, earlier
        self.is_quick = is_exact_for(history)
        self._outcomes: dict[object, Outcome] = {}

    @cached_property
    def backtest(self) -> Backtest:
        return Backtest.of(self.history)

    def run(self, terms: Terms, progress: Progress = silent) -> Outcome:
        """Settings that decide alike share one run."""
        config, outcomes = terms.config, self._outcomes
        if config.planner_policy is None:
            rules: object = config.policy, terms.plan_document["guarantee"]
            if not self.history.has_one_capacity:  # the plan gives only the lowest of the floors
                rules = config.policy, config.floor, config.min_guarantee
        else:
            own_dates = config.policy if self.history.calendar.dates else None
            rules = config.policy == "first_come", own_dates, *terms.limits.items()
        if rules not in outcomes:
            if self.is_quick and config.planner_policy:
                outcomes[rules] = self.backtest.run(terms.limits[config.capacity].polytope)
            else:
                outcomes[rules] = self._drive(terms, progress)
        return outcomes[rules]

    def run_counter(self, first_come: Terms, lets_wait: bool) -> Outcome:
        """No pool can have the one that lets customers wait. Earnings uses both."""
        history, plain = self.history, self.run(first_come)
        largest = np.array([history.config.class_named[n].largest_size for n in history.names])
        firsts = np.where(history.sizes <= largest[history.orders.classes], history.homes, NOWHERE)
        customers, capacities = np.arange(len(firsts)), history.capacities.tolist()
        lasts = history.lasts if lets_wait else firsts
        columns = customers, firsts, lasts, history.sizes, history.cancelled_at
        asks = starmap(Ask, rows_of(history.orders.booked_at, *columns))
        seats = np.full(len(firsts), NOWHERE)
        for seat in Counter(len(capacities), lambda period, _: capacities[period]).seats(asks):
            seats[seat.row] = seat.period
        seated = seats != NOWHERE
        served = seated & (history.cancelled_at >= history.cutoffs[seats])
        return Outcome(
            history.money_unit,
            np.bincount(history.orders.classes[seated], minlength=len(history.names)).tolist(),
            earned=history.rewards_by_period(seats, seated & history.kept),
            used=history.places_by_period(seats, served),
            credited=history.rewards_by_period(seats, seated),
            benchmarks=plain.benchmarks,
            lowest_guarantee=Fraction(0),
        )

    def run_emsr_b(self, progress: Progress = silent) -> Outcome:
        return self._drive(EmsrB(make_terms(self.history.variant("first_come"))), progress)

    def _drive(self, policy: Terms | Policy, progress: Progress) -> Outcome:
        return drive(
            self.history,
            policy,
            hide_rejected=self._hide_rejected,
            earlier=self._earlier,
            progress=progress,
        )


def part_of(progress: Progress, stage: str, number: int, parts: int) -> Progress:
    """For one of several equal steps."""
    progress(stage, number / parts)
    return lambda _, done: progress(stage, (number + done) / parts)
