import json
import random
from fractions import Fraction
from itertools import combinations_with_replacement

import pytest

from polyra.analysis import tune as tuning
from polyra.analysis.tuning import explore
from polyra.core import nested_polytope
from polyra.errors import Problem
from polyra.planning import make_plan, nested_guarantee
from tests.analysis.histories import (
    history_of,
    one_by_one,
    price_list,
    random_periods,
    random_prices,
)

PRICES = price_list([1, 2, 4], 1)
PERIODS = [each or [0] for each in random_periods(random.Random(5), 3, 10, 40)]
HALF = Fraction(1, 2)


def tune(prices, capacity, periods, floor, **options):
    return tuning.tune(history_of(prices, capacity, periods), floor, fixed_only=True, **options)


def brute_force(prices, capacity, periods, floor):
    cheaper = combinations_with_replacement(range(capacity + 1), len(prices.rewards) - 1)
    return max(
        one_by_one(prices, nested_polytope(limits, prices.flexible), periods)
        for limits in ((*each, capacity) for each in cheaper)
        if nested_guarantee(prices, limits) >= floor
    )


def random_case(seed, size, capacity):
    chance = random.Random(seed)
    prices = random_prices(chance, size)
    floor = make_plan(prices, capacity, "nested").guarantee * Fraction(chance.randint(7, 10), 10)
    periods = [each or [0] for each in random_periods(chance, size, capacity, 10)]
    return prices, capacity, periods, Fraction(int(floor * 1000), 1000)


def fitted_limits(result):
    return [(point["limits"], point["fitted"]) for point in result["trade_off"]]


@pytest.mark.parametrize("seed", range(6))
def test_a_small_pool_gets_the_richest_limits_that_keep_the_floor(seed):
    prices, capacity, periods, floor = random_case(seed, 2 + seed % 3, 7)
    result = tune(prices, capacity, periods, floor)
    kept = [point["fitted"] for point in result["trade_off"] if point["guarantee"] >= float(floor)]
    assert max(kept) == brute_force(prices, capacity, periods[:7], floor)
    assert nested_guarantee(prices, list(result["limits"].values())) >= floor


@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_what_trying_everything_finds(seed, monkeypatch):
    case = random_case(seed, 5, 20)
    everything = tune(*case)
    monkeypatch.setattr(explore, "MOST_TRIED_IN_FULL", 0)
    monkeypatch.setattr(explore, "MOST_ROUNDS", explore.LEAST_ROUNDS)
    searched = tune(*case)
    assert "All 10,626 possible" in everything["notes"][-1]
    assert "better may exist" in searched["notes"][-1]
    assert fitted_limits(searched) == fitted_limits(everything)


def test_a_large_pool_keeps_its_floor_and_gets_the_same_answer_twice(monkeypatch):
    monkeypatch.setattr(explore, "LEAST_ROUNDS", 3)
    monkeypatch.setattr(explore, "MOST_ROUNDS", 3)
    prices = price_list([10, 12, 15, 19, 24, 30, 38, 50], 3)
    periods = random_periods(random.Random(1), 8, 1000, 5)
    floor = make_plan(prices, 1000).guarantee * Fraction(9, 10)
    result = tune(prices, 1000, periods, floor)
    assert nested_guarantee(prices, list(result["limits"].values())) >= floor
    assert result["fitted"]["optimal"] < result["fitted"]["tuned"] <= result["fitted"]["hindsight"]
    assert result == tune(prices, 1000, periods, floor)


def test_a_search_that_is_short_of_time_says_so_and_still_keeps_the_floor():
    prices, capacity, periods, floor = random_case(1, 6, 40)
    result = tune(prices, capacity, periods, floor, seconds=0)
    assert nested_guarantee(prices, list(result["limits"].values())) >= floor
    assert any("ran out of time" in note for note in result["notes"])
    assert any("the latest 1 of the fitted periods" in note for note in result["notes"])


def test_a_history_too_long_for_the_time_is_compared_on_its_latest_periods():
    result = tune(PRICES, 10, PERIODS, HALF, seconds=0.002)
    limits, reward = fitted_limits(result)[0]
    polytope = nested_polytope(list(limits.values()), 1)
    assert "compared on the latest" in result["notes"][-1]
    assert reward == one_by_one(PRICES, polytope, PERIODS[:28])


def test_held_out_periods_do_not_influence_the_search():
    first = tune(PRICES, 10, PERIODS, HALF)
    second = tune(PRICES, 10, [*PERIODS[:28], *[[0] * 30] * 12], HALF)
    assert first["periods"] == {"fitted": 28, "held_out": 12}
    assert first["held_out"] != second["held_out"]
    assert fitted_limits(first) == fitted_limits(second)


def test_the_held_out_totals_are_those_of_the_core():
    result = tune(PRICES, 10, [bytes(period) for period in PERIODS], HALF)
    polytopes = {
        "tuned": nested_polytope(list(result["limits"].values()), 1),
        "optimal": make_plan(PRICES, 10).polytope,
        "first_come": nested_polytope((10, 10, 10), 0),
    }
    for name, polytope in polytopes.items():
        assert result["held_out"][name] == one_by_one(PRICES, polytope, PERIODS[28:])


def test_the_trade_off_gives_up_reward_for_guarantee_and_holds_the_chosen_point():
    rare_dear = [[0] * 14 + [1, 1, 2]] * 10
    result = json.loads(json.dumps(tune(PRICES, 10, rare_dear, HALF)))
    guarantees = [point["guarantee"] for point in result["trade_off"]]
    rewards = [point["fitted"] for point in result["trade_off"]]
    assert len(guarantees) > 1
    assert guarantees == sorted(set(guarantees))
    assert rewards == sorted(set(rewards), reverse=True)
    assert result["limits"] in [point["limits"] for point in result["trade_off"]]
    assert result["helped"]


def test_it_says_when_tuning_did_not_help():
    demand_shifts = [[0] * 20] * 7 + [[0] * 20 + [2] * 10] * 3
    result = tune(PRICES, 10, demand_shifts, Fraction(0))
    assert not result["helped"]
    assert any(note.startswith("Tuning did not help") for note in result["notes"])


def test_a_floor_that_cannot_be_met_is_refused_with_one_that_can():
    prices = price_list([7, 14, 34], 1)
    with pytest.raises(Problem, match=r'"optimal" guarantees 0\.5 ') as refusal:
        tune(prices, 5, PERIODS, HALF)
    assert refusal.value.code == "guarantee_unreachable"
    best = refusal.value.extra["best_guarantee"]
    assert best == pytest.approx(0.447, abs=0.001)
    assert tune(prices, 5, PERIODS, Fraction(str(best)))["guarantee"] >= best


@pytest.mark.parametrize("periods", [[[0]], [[0], [1]], [[0], *[[]] * 20, [0]]])
def test_too_little_history_is_refused(periods):
    with pytest.raises(Problem) as refusal:
        tune(PRICES, 10, periods, HALF)
    assert refusal.value.code == "not_enough_history"


def test_a_pool_with_one_class_has_only_its_capacity_as_a_limit():
    assert tune(price_list([3], 0), 2, [[0, 0, 0]] * 4, Fraction(1))["limits"] == {"c0": 2}


def test_the_richest_comes_first_and_is_recommended_whatever_floor_the_pool_has():
    """The places that a high floor keeps wait for a class that does not come."""
    pool = {"policy": "forecast", "min_guarantee": "0.55"}
    history = history_of(price_list([1, 4], 0), 10, [[0] * 12] * 10, **pool)
    richest, *others = tuning.tune(history)["options"]
    assert (richest["recommended"], richest["richest"], richest["price"]) == (True, True, 0)
    [present] = (each for each in others if each["current"])
    assert present["price"] == richest["reward"] - present["reward"] > 0
