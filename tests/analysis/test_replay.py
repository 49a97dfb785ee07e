import random
import re
from decimal import Decimal
from statistics import NormalDist, mean, variance

import pytest

from polyra import samples
from polyra.analysis import replay
from polyra.analysis.emsr import emsr_b_limits
from polyra.analysis.quick.backtest import Backtest
from polyra.analysis.quick.emsr import emsr_b_polytopes
from polyra.analysis.replay import compare_policies, forecast_on_the_latest
from polyra.core import CustomerClass, PriceList, nested_polytope
from polyra.samples.generator import log_lines
from tests.analysis.histories import history_of, price_list, random_periods, random_prices
from tests.analysis.shop import history_from, orders_of


def summary_of(prices, capacity, periods, **fields):
    return compare_policies(history_of(prices, capacity, periods, **fields)).summary()


def test_a_replay_small_enough_to_work_out_on_paper():
    prices = price_list([1, 3], 1)
    periods = [[0, 0, 0, 1, 1], [], [0]]
    summary = summary_of(prices, 2, periods, policy="custom", limits={"c0": 1, "c1": 2})
    assert (summary["arrivals"], summary["periods"], summary["hindsight"]) == (6, 3, 9)
    # One cheap customer waits and one is due, which leaves one place for the two dear ones.
    assert summary["policies"]["configured"] == {
        "reward": 6,
        "share_of_hindsight": 0.666667,
        "worst_period_ratio": 0.666667,
        "guarantee": 0.666666666,
        "limits": {"c0": 1, "c1": 2},
        "accepted": {"c0": 3, "c1": 1},
        "acceptance": {"c0": 0.75, "c1": 0.5},
        "idle_capacity": 0.333333,
    }
    assert summary["policies"]["first_come"]["reward"] == 3


def test_a_counter_that_lets_customers_wait_is_replayed_too():
    rows = summary_of(price_list([1, 3], 1), 2, [[0, 0, 0, 0, 0], [1]])["policies"]
    assert (rows["first_come"]["reward"], rows["first_come_waiting"]["reward"]) == (5, 4)
    assert rows["first_come_waiting"]["accepted"] == {"c0": 4, "c1": 0}


def test_a_waiting_list_fills_places_that_were_kept_in_vain():
    """Dear customers come on six days, and not on the seventh or the eighth."""
    days = [[0] * 4 + [1] * 2] * 6 + [[0] * 4] * 2
    history = history_of(price_list([1, 9], 0), 4, days, policy="forecast", floor="low")
    plain, listed = (compare_policies(history, waitlist=on).summary() for on in (False, True))
    rewards = [each["finished"]["rewards"]["configured"] for each in (plain, listed)]
    assert listed["waitlist"]["adds"] == rewards[1] - rewards[0] > 0
    assert (
        listed["policies"]["configured"]["accepted"]["c0"]
        > plain["policies"]["configured"]["accepted"]["c0"]
    )
    assert plain["waitlist"] is None


def test_the_richest_setting_is_chosen_on_the_periods_that_had_closed():
    """The log ends before the last day's dear customers come."""
    day = [0, 0, 1]
    summary = summary_of(price_list([10, 11], 0), 2, [day, day, [], [], [], [0, 0]])
    assert (summary["finished"]["periods"], summary["finished"]["hindsight"]) == (5, 42)
    rewards = summary["finished"]["rewards"]
    assert (rewards["first_come"], summary["policies"]["first_come"]["reward"]) == (40, 60)
    richest = summary["choices"][0]
    assert rewards[richest["policy"]] == max(rewards.values())


def test_no_policy_beats_hindsight_or_falls_under_its_guarantee():
    chance = random.Random(4)
    for _ in range(8):
        size, capacity = chance.randint(1, 5), chance.randint(1, 30)
        prices = random_prices(chance, size)
        summary = summary_of(prices, capacity, random_periods(chance, size, capacity, 12))
        for row in summary["policies"].values():
            assert row["reward"] <= summary["hindsight"]
            assert row["worst_period_ratio"] >= (row["guarantee"] or 0) - 1e-6


def test_classes_that_share_a_bucket_are_accepted_in_order_of_arrival():
    prices = PriceList.of(CustomerClass(name, Decimal(1 + (name == "c"))) for name in "abc")
    periods = [[1] * 290 + [0, 1] * 90]
    accepted = summary_of(prices, 301, periods)["policies"]["first_come"]["accepted"]
    assert accepted == {"a": 6, "b": 295, "c": 0}


def test_a_pool_with_no_capacity_earns_nothing():
    summary = summary_of(price_list([1, 3], 1), 0, [[0, 1]])
    assert summary["hindsight"] == 0
    assert {row["share_of_hindsight"] for row in summary["policies"].values()} == {None}


def test_emsr_b_protects_dearer_classes_by_littlewoods_rule():
    top = NormalDist(20, 3).inv_cdf(1 - 2 / 8)
    average_reward = (30 * 2 + 20 * 8) / 50
    both = NormalDist(50, 5).inv_cdf(1 - 1 / average_reward)
    limits = emsr_b_limits([1, 2, 8], 100, [70, 30, 20], [25, 16, 9])
    assert limits == (100 - round(both), 100 - round(top), 100) == (46, 78, 100)


@pytest.mark.parametrize("period", [2, 5, 11])
def test_on_a_long_log_emsr_b_is_fitted_on_all_earlier_periods(period):
    prices, chance = price_list([1, 2, 4], 1), random.Random(period)
    periods = [[0] * 9 + chance.choices([1, 2], k=chance.randint(1, 30)) for _ in range(12)]
    used = list(emsr_b_polytopes(Backtest.of(history_of(prices, 30, periods))))
    counts = [[each.count(bucket) for each in periods[:period]] for bucket in range(3)]
    limits = emsr_b_limits([1, 2, 4], 30, list(map(mean, counts)), list(map(variance, counts)))
    assert used[period] == nested_polytope(limits, 0)


def test_emsr_b_learns_which_days_are_comparable():
    weekday, saturday = [0] * 10, [0] * 10 + [1] * 8
    history = history_of(price_list([1, 9], 0), 10, ([weekday] * 5 + [saturday, weekday]) * 12)
    earned = compare_policies(history).outcomes["emsr_b"].earned
    assert earned[77:84] == [10] * 5 + [2 + 8 * 9, 10]


def test_a_long_log_gets_the_forecast_on_its_latest_periods_and_says_so(monkeypatch):
    monkeypatch.setattr(replay, "LONG_LOG", 100)
    monkeypatch.setattr(replay, "LATEST_ORDERS", 50)
    history = history_of(price_list([1, 3], 1), 4, [[0, 0, 0, 1, 1]] * 30)
    shortened = compare_policies(history)
    assert "forecast" not in shortened.outcomes
    assert "the latest 10 periods alone" in shortened.notes[0]
    assert "forecast" in compare_policies(history, full=True).outcomes


def test_on_a_long_log_the_forecast_has_learned_before_its_first_period(monkeypatch):
    monkeypatch.setattr(replay, "LATEST_ORDERS", 8)
    day = [0] * 10 + [1] * 10

    def share(days):
        history = history_of(price_list([1, 9], 0), 10, [day] * days)
        return float(re.search(r"earned ([\d.]+)%", forecast_on_the_latest(history, False))[1])

    assert share(days=1) < share(days=10)


def test_a_long_log_says_when_emsr_b_is_left_out(monkeypatch, tmp_path):
    monkeypatch.setattr(replay, "LONG_LOG", 10)
    shortened = compare_policies(history_from(orders_of(days=1), tmp_path))
    assert "emsr_b" not in shortened.outcomes
    assert "emsr_b is left out" in shortened.notes[-1]


def test_the_shipped_sample_is_what_its_generator_writes():
    assert samples.LOG.read_text() == "".join(log_lines())
    assert samples.LOG.read_text().startswith("Generated sample data")
