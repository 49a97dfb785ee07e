import random
from decimal import Decimal
from fractions import Fraction

from polyra.analysis.driver import drive
from polyra.analysis.hindsight import hindsight
from polyra.analysis.quick import arrival_phase
from polyra.analysis.quick.backtest import Backtest, is_exact_for
from polyra.analysis.quick.emsr import emsr_b_polytopes
from polyra.analysis.runner import Runner
from polyra.analysis.tuning.scorer import Scorer
from polyra.core import CustomerClass, PriceList, nested_polytope
from polyra.planning import make_plan
from polyra.policies import make_terms
from tests.analysis.histories import (
    history_of,
    one_by_one,
    price_list,
    random_limits,
    random_periods,
    random_prices,
)


def backtest_of(prices, capacity, periods):
    return Backtest.of(history_of(prices, capacity, periods))


def test_the_quick_path_gives_what_the_services_allocation_gives():
    chance = random.Random(5)
    for _ in range(30):
        size, capacity = chance.randint(1, 4), chance.randint(1, 12)
        rewards = sorted(chance.choices(range(1, 6), k=size))  # some classes share a reward
        prices = price_list(rewards, chance.randint(0, size))
        periods = random_periods(chance, size, capacity, 8)
        history = history_of(prices, capacity, periods, policy="forecast")
        assert is_exact_for(history)
        for policy in ("optimal", "first_come"):
            terms = make_terms(history.variant(policy))
            quick = Backtest.of(history).run(terms.limits[capacity].polytope)
            driven = drive(history, terms)
            for field in ("accepted_by_class", "earned", "used", "benchmarks"):
                assert getattr(quick, field) == getattr(driven, field)


def test_emsr_b_on_a_long_log_decides_as_the_services_step_does_on_the_same_demand():
    """The two fit on different earlier periods, so here every period is alike."""
    history = history_of(price_list([1, 2, 4], 0), 8, [[0] * 8 + [1] * 3 + [2] * 2] * 12)
    runner = Runner(history, hide_rejected=False)
    quick = runner.backtest.run_changing(emsr_b_polytopes(runner.backtest))
    assert quick.earned == runner.run_emsr_b().earned
    assert quick.earned[-2] > quick.earned[0]


def test_admitting_in_stretches_earns_what_admitting_one_by_one_does(monkeypatch):
    monkeypatch.setattr(arrival_phase, "SHORT_PERIOD", 0)
    monkeypatch.setattr(arrival_phase, "FEW_STATES", 0)
    chance = random.Random(1)
    for _ in range(150):
        size, capacity = chance.randint(1, 6), chance.randint(1, 30)
        prices, periods = random_prices(chance, size), random_periods(chance, size, capacity, 8)
        polytope = nested_polytope(random_limits(chance, size, capacity), prices.flexible)
        outcome = backtest_of(prices, capacity, periods).run(polytope)
        assert outcome.reward == one_by_one(prices, polytope, periods)


def test_stretches_also_hold_for_the_polytope_that_is_not_nested():
    prices = price_list([7, 14, 34], 1)
    plan = make_plan(prices, 200)
    periods = random_periods(random.Random(2), 3, 200, 30)
    assert plan.limits is None
    outcome = backtest_of(prices, 200, periods).run(plan.polytope)
    assert outcome.reward == one_by_one(prices, plan.polytope, periods)


def test_the_search_scores_limits_as_the_core_does():
    chance = random.Random(3)
    for _ in range(80):
        size, capacity = chance.randint(1, 8), chance.randint(1, 25)
        prices, periods = random_prices(chance, size), random_periods(chance, size, capacity, 8)
        candidates = [random_limits(chance, size, capacity) for _ in range(6)]
        assert Scorer(backtest_of(prices, capacity, periods)).rewards(candidates) == [
            one_by_one(prices, nested_polytope(limits, prices.flexible), periods)
            for limits in candidates
        ]


def test_leaving_out_empty_periods_does_not_change_hindsight():
    prices = price_list([1, 3], 1)
    periods = [[0] * 9, [], [], [], [0, 0, 0, 1, 1], [1, 1], []]
    demand = [[period.count(0), period.count(1)] for period in periods]
    assert history_of(prices, 2, periods).hindsight == hindsight([1, 3], 1, 2, demand) == 16


def test_hindsight_defers_a_flexible_class_that_plans_serve_as_urgent():
    prices = PriceList.of([CustomerClass("a", Decimal(1)), CustomerClass("b", Decimal(5), True)])
    assert prices.served_as_urgent == ["b"]
    assert history_of(prices, 1, [[1, 1]]).hindsight == 10


def test_totals_in_cents_are_exact():
    prices = price_list(["0.1", "0.7"], 0)
    outcome = backtest_of(prices, 9, [[0, 0, 0, 1]]).run(nested_polytope((9, 9), 0))
    assert outcome.reward == Fraction(1)
