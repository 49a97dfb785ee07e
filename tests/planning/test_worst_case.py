"""Exhaustive search shows each printed guarantee to be the true worst case: met, and no higher."""

from itertools import product

import pytest

from polyra.core import nested_polytope
from polyra.planning import make_plan, nested_guarantee
from polyra.planning.three_class import ThreeClassLimits
from polyra.policies.polytope import PaperPolytope
from tests.planning.pools import POLICIES, price_list
from tests.planning.search import all_limits, all_openings, search_period, worst_ratio
from tests.planning.search_in_service import terms_of, worst_and_printed

TWO = [((1, 2), 1), ((1, 1000), 1), ((3, 3), 1), ((1, 3), 0)]
THREE = [((1, 2, 4), 1), ((7, 14, 34), 1), ((5, 8, 15), 2), ((2, 2, 5), 1), ((2, 3, 9), 0)]
FOUR = [((1, 3, 4, 12), 2), ((4, 6, 9, 15), 1)]
each_price_list = pytest.mark.parametrize(("rewards", "flexible"), TWO + THREE + FOUR, ids=str)
with_flexible = pytest.mark.parametrize(
    ("rewards", "flexible"), [each for each in TWO + THREE if each[1]], ids=str
)


def all_three_class_limits(rewards, capacity):
    """Budgets matter only where one more customer starts to fit."""
    r1, r2, r3 = rewards
    counts = list(product(range(capacity + 1), repeat=2))
    budgets = {(r3 - r1) * b1 + (r3 - r2) * b2 for b1, b2 in counts if b1 + b2 <= capacity}
    for (now, later), budget in product(counts, budgets):
        if later <= now and budget >= (r3 - r1) * now:
            yield ThreeClassLimits(rewards, capacity, now, later, budget)


@each_price_list
def test_the_guarantee_of_every_policy_is_its_worst_period(rewards, flexible):
    prices = price_list(rewards, flexible)
    for capacity, policy in product(range(1, 10 - len(rewards)), POLICIES):
        plan = make_plan(prices, capacity, policy)
        assert worst_ratio(prices, plan.polytope) == plan.guarantee, (capacity, policy)


@each_price_list
def test_the_guarantee_of_any_custom_limits_is_their_worst_period(rewards, flexible):
    prices, capacity = price_list(rewards, flexible), 7 - len(rewards)
    for limits in all_limits(len(rewards), capacity):
        plan = make_plan(prices, capacity, "custom", limits=limits)
        assert worst_ratio(prices, plan.polytope) == plan.guarantee, limits


@pytest.mark.parametrize("rewards", [(1, 2, 4), (7, 14, 34), (9, 10, 11)], ids=str)
def test_the_guarantee_of_any_three_class_limits_is_their_worst_period(rewards):
    for limits in all_three_class_limits(rewards, 4):
        assert worst_ratio(price_list(rewards, 1), limits.polytope) == limits.guarantee, limits


@pytest.mark.parametrize("rewards", [(1, 2, 4), (7, 14, 34), (9, 10, 11), (1, 9, 10)], ids=str)
def test_no_three_class_limits_beat_the_optimal_plan(rewards):
    prices = price_list(rewards, 1)
    for capacity in range(1, 11):
        rivals = [each.guarantee for each in all_three_class_limits(rewards, capacity)]
        best = max(*rivals, make_plan(prices, capacity, "nested").guarantee)
        assert make_plan(prices, capacity).guarantee == best


@each_price_list
def test_nested_gives_the_most_generous_of_the_limits_with_the_best_guarantee(rewards, flexible):
    prices = price_list(rewards, flexible)
    for capacity in range(1, 11):
        rivals = all_limits(len(rewards), capacity)
        best = max((nested_guarantee(prices, limits), limits) for limits in rivals)
        plan = make_plan(prices, capacity, "nested")
        assert (plan.guarantee, plan.limits) == best


@each_price_list
def test_the_service_earns_exactly_its_printed_guarantee_at_worst(rewards, flexible):
    for policy in POLICIES:
        worst, printed = worst_and_printed(terms_of(rewards, flexible, 6 - len(rewards), policy))
        assert printed == {worst}, policy


@with_flexible
def test_in_the_service_reward_plus_released_reward_meets_the_guarantee(rewards, flexible):
    for policy in ("optimal", "first_come"):
        terms = terms_of(rewards, flexible, 6 - len(rewards) - (flexible > 1), policy)
        worst, printed = worst_and_printed(terms, releases=True)
        assert printed == {worst}, policy


def test_the_search_sees_a_service_that_serves_nobody_early(monkeypatch):
    monkeypatch.setattr(PaperPolytope, "spares", lambda *_: 0)
    worst, printed = worst_and_printed(terms_of((1, 2, 4), 1, 3))
    assert worst < min(printed)


@pytest.mark.parametrize("rewards", [(1, 2, 4), (7, 14, 34)], ids=str)
def test_releases_keep_the_guarantee_of_any_three_class_limits(rewards):
    for limits in all_three_class_limits(rewards, 3):
        worst = worst_ratio(price_list(rewards, 1), limits.polytope, releases=True)
        assert worst == limits.guarantee, limits


@with_flexible
@pytest.mark.parametrize(("capacity", "releases"), [(3, False), (2, True)])
def test_the_guarantee_holds_whatever_the_next_period_is(rewards, flexible, capacity, releases):
    prices, size = price_list(rewards, flexible), len(rewards)
    later = [each for other in (0, 1, capacity + 1) for each in all_limits(size, other)]
    for limits, next_limits in product(all_limits(size, capacity), later):
        polytope = nested_polytope(limits, flexible, next_limits)
        searched = [
            search_period(prices, polytope, opening, releases=releases)
            for opening in all_openings(limits, flexible)
        ]
        worst = min(ratio for ratio, _ in searched)
        assert worst == nested_guarantee(prices, limits, next_limits), (limits, next_limits)
        handed_on = set().union(*(openings for _, openings in searched))
        assert handed_on <= set(all_openings(next_limits, flexible))
