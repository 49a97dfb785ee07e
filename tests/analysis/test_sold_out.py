"""A counter's log is made here from all of a shop's requests, so the truth is known."""

import random
from dataclasses import replace

import numpy as np
import pytest

from polyra.analysis.driver import drive
from polyra.analysis.history import orders_at
from polyra.analysis.sold_out import (
    MissingOrders,
    counters_log_warning,
    estimate_gain,
    estimate_in_words,
)
from polyra.policies import make_terms
from tests.analysis.histories import history_of, price_list
from tests.analysis.shop import history_from, orders_of


def first_come(history):
    return drive(history, make_terms(history.variant("first_come")))


def cut_down(history):
    rows = np.flatnonzero(first_come(history).accepted)
    return replace(history, orders=orders_at(history.orders, rows), homes=history.homes[rows])


def shop(capacity):
    """Dear customers come late in the day."""
    chance = random.Random(1)
    days = [chance.randint(14, 26) for _ in range(150)]
    periods = [[int(chance.random() < 0.7 * n / size) for n in range(size)] for size in days]
    limits = {"c0": capacity * 6 // 10, "c1": capacity}
    return history_of(price_list([1, 4], 0), capacity, periods, policy="custom", limits=limits)


def test_only_a_counters_log_is_taken_for_one():
    assert counters_log_warning(shop(18)) is None
    assert counters_log_warning(shop(40)) is None
    assert "cannot show a gain as it stands" in counters_log_warning(cut_down(shop(18)))


def test_the_estimate_finds_a_gain_that_the_log_hides():
    def gain(history):
        return float(drive(history, make_terms(history.config)).reward / first_come(history).reward)

    whole = shop(18)
    cut = cut_down(whole)
    estimate, _ = estimate_gain(MissingOrders(cut))
    assert gain(cut) < 1 < gain(whole)
    assert 1 + estimate["estimated_gain"] == pytest.approx(gain(whole), abs=0.03)
    assert estimate["lowest_gain"] < estimate["estimated_gain"] < estimate["highest_gain"]
    lacking = len(whole.orders) - len(cut.orders)
    assert estimate["estimated_orders"] == pytest.approx(lacking, rel=0.25)
    assert estimate["can_tell"]


def test_it_says_when_too_few_periods_stayed_on_sale():
    estimate, _ = estimate_gain(MissingOrders(cut_down(shop(10))))
    assert "Too few periods stayed on sale" in estimate_in_words(estimate)


def test_a_log_that_never_sold_out_lacks_nothing():
    estimate, _ = estimate_gain(MissingOrders(shop(40)))
    assert (estimate["periods"], estimate["estimated_orders"]) == (0, 0)


def test_orders_are_drawn_only_for_times_when_the_counter_was_full(tmp_path):
    cut = cut_down(history_from(orders_of(days=20), tmp_path))
    filled = MissingOrders(cut).filled_in()
    assert len(filled.orders) > len(cut.orders)
    assert (~filled.kept).sum() > (~cut.kept).sum()
    assert first_come(filled).earned == first_come(cut).earned
