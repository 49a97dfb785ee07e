"""Tuning a shop that sells windows ahead, with sizes, patience and cancellations."""

from datetime import timedelta
from fractions import Fraction

import pytest

from polyra.analysis import tune as tuning
from polyra.analysis.demands import demands_of
from polyra.analysis.driver import drive
from polyra.policies import make_terms
from polyra.schemas.config import PoolConfig
from tests.analysis.shop import SHOP, history_from, orders_of

ORDERS = orders_of(days=10)
LIMITED = SHOP | {"policy": "custom", "limits": {"saver": 1, "standard": 2, "express": 7}}


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    return history_from(ORDERS, tmp_path_factory.mktemp("shop"), LIMITED)


@pytest.fixture(scope="module")
def result(history):
    return tuning.tune(history)


def test_each_option_earns_what_its_pool_earns_in_a_replay(history, result):
    cut = result["periods"]["fitted"]
    lessons, held_out = demands_of(history.between(0, cut)), history.between(cut, history.count)
    for option in result["options"]:
        terms = make_terms(PoolConfig.model_validate(option["pool"]))
        assert option["reward"] == drive(held_out, terms, earlier=lessons).reward
        assert option["guarantee"] == terms.plan_document["guarantee"]


def test_the_present_limits_are_scored_beside_the_forecast_at_several_floors(history, result):
    [present] = (option for option in result["options"] if option["current"])
    assert present["limits"] == LIMITED["limits"]
    assert present["reward"] == result["held_out"]["current"] < result["held_out"]["tuned"]
    floors = [each["guarantee"] for each in result["options"] if each["policy"] == "forecast"]
    plan = make_terms(history.variant("forecast")).plan_document
    assert {plan[f"{each}guarantee"] for each in ("first_come_", "", "best_")} <= set(floors)


@pytest.mark.parametrize("floor", ["0", "0.1", "0.25"])
def test_no_row_of_the_table_beats_the_recommendation_on_both_counts(history, floor):
    result = tuning.tune(history, Fraction(floor))
    [best] = (option for option in result["options"] if option["recommended"])
    assert best["guarantee"] >= float(floor)
    assert (result["policy"], result["pool"]) == (best["policy"], best["pool"])
    assert {
        (each["reward"], each["guarantee"])
        for each in result["options"]
        if each["reward"] >= best["reward"] and each["guarantee"] >= best["guarantee"]
    } == {(best["reward"], best["guarantee"])}


def test_one_order_far_ahead_is_not_all_that_is_held_out(tmp_path):
    far = ORDERS[-1]._replace(wanted=ORDERS[-1].wanted + timedelta(60), cancelled=None)
    config = SHOP | {"book_ahead": "90d"}
    plain, stretched = (
        tuning.tune_log(history, None, history.config, fixed_only=True)
        for history in (history_from(log, tmp_path, config) for log in (ORDERS, [*ORDERS, far]))
    )
    assert stretched["held_out"] == plain["held_out"]
    assert stretched["notes"][-1].endswith("which were left out: 120.")


def test_the_service_keeps_enough_periods_however_busy_they_are(history, monkeypatch):
    monkeypatch.setattr(tuning, "LATEST_ORDERS", 3)
    result = tuning.tune_latest(history, None, fixed_only=True)
    assert result["periods"] == {"fitted": 2, "held_out": 2}
    assert "only the latest 4 periods" in result["notes"][-1]
