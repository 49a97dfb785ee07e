"""Run one history under several settings, each by the quickest way that is exact."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

import numpy as np

from polyra.analysis.counter import Ask, Counter
from polyra.analysis.driver import drive
from polyra.analysis.emsr import EmsrB
from polyra.analysis.history import History, rows_of
from polyra.analysis.learning import Lessons
from polyra.analysis.options import extras_of
from polyra.analysis.outcome import Outcome
from polyra.analysis.quick.backtest import Backtest, is_exact_for
from polyra.policies import make_terms
from polyra.policies.interface import Policy
from polyra.policies.terms import Terms
from polyra.runtime.progress import Progress, silent


class Runner:
    def __init__(
        self, history: History, hide_rejected: bool, earlier: Lessons = (), waitlist: bool = False
    ) -> None:
        self.history, self._hide_rejected, self._earlier = history, hide_rejected, earlier
        self._waitlist, self.is_quick = waitlist, is_exact_for(history) and not waitlist
        self._outcomes: dict[object, Outcome] = {}

    @cached_property
    def backtest(self) -> Backtest:
        return Backtest.of(self.history)

    def run(self, terms: Terms, progress: Progress = silent) -> Outcome:
        """Settings that decide alike share one run."""
        config, outcomes = terms.config, self._outcomes
        if config.planner_policy is None:
            rules: object = config.by_value, self._floors(terms)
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
        orders, seats = history.orders, np.full(len(history.orders), -1)
        on_sale = history.within_class_rules & ~history.too_large & ~history.too_far_ahead
        columns = (
            orders.booked_at,
            history.homes,
            orders.classes,
            history.sizes,
            history.cancelled_at,
        )

        def asks() -> Iterator[Ask]:
            rows = zip(rows_of(*columns, on_sale), extras_of(orders), strict=True)
            for row, ((now, home, kind, size, cancels, is_sold), extras) in enumerate(rows):
                options = history.options(home, kind, size, extras) if is_sold else ()
                yield Ask(now, row, options if lets_wait else options[:1], cancels)

        for seat in Counter(lambda limit, _: history.capacity_of(limit)).seats(asks()):
            seats[seat.row] = seat.option.period
        seated = seats >= 0
        served = seated & (history.cancelled_at >= history.cutoffs[seats])
        return Outcome(
            history.money_unit,
            np.bincount(history.orders.classes[seated], minlength=len(history.names)).tolist(),
            earned=history.values_by_period(seats, seated & history.kept),
            used=history.places_by_period(seats, served),
            credited=history.rewards_by_period(seats, seated),
            benchmarks=plain.benchmarks,
            lowest_guarantee=Fraction(0),
        )

    def run_emsr_b(self, progress: Progress = silent) -> Outcome:
        return self._drive(EmsrB(make_terms(self.history.variant("first_come"))), progress)

    def _floors(self, forecast: Terms) -> object:
        """A plan gives only the lowest of its periods' floors, and a quota leaves none."""
        config = forecast.config
        if any(quota.windows is None for quota in config.quota_list):
            return None
        if self.history.has_one_capacity and not config.quotas:
            return forecast.plan_document["guarantee"]
        return config.floor, config.min_guarantee

    def _drive(self, policy: Terms | Policy, progress: Progress) -> Outcome:
        return drive(
            self.history,
            policy,
            hide_rejected=self._hide_rejected,
            waitlist=self._waitlist,
            earlier=self._earlier,
            progress=progress,
        )


def part_of(progress: Progress, stage: str, number: int, parts: int) -> Progress:
    """For one of several equal steps."""
    progress(stage, number / parts)
    return lambda _, done: progress(stage, (number + done) / parts)
