import json

import pytest
from pydantic import ValidationError
from typer.testing import CliRunner

from polyra.cli import app
from tests.forecast.pools import CLASSES, config, terms_of


def test_a_printed_plan_gives_the_three_floors(tmp_path):
    (pool := tmp_path / "pool.json").write_text(json.dumps(config()))
    printed = " ".join(CliRunner().invoke(app, ["plan", str(pool)]).output.split())
    assert "earns at least 39.2% of" in printed
    assert "cancelled and lapsed bookings as earned. The highest min_guarantee is 49" in printed
    assert "first served guarantees 25" in printed


def notes_of(**changes):
    return " ".join(terms_of(**changes).plan_document["notes"])


@pytest.mark.parametrize(("dearest", "size", "floor"), [(4, 1, 0.25), (8, 1, 0.125), (4, 3, 0.17)])
def test_the_low_floor_is_first_comes_and_follows_the_prices(dearest, size, floor):
    classes = [*CLASSES[:2], {"name": "express", "reward": dearest, "max_size": size}]
    plan = terms_of(classes=classes, floor="low").plan_document
    assert plan["guarantee"] == plan["first_come_guarantee"] == floor


@pytest.mark.parametrize("clash", [{"policy": "optimal"}, {"min_guarantee": 0.3}])
def test_the_low_floor_needs_the_forecast_and_no_other_floor(clash):
    with pytest.raises(ValidationError, match="floor"):
        terms_of(floor="low", **clash)


def test_a_plan_says_when_it_is_likely_to_cost_money():
    assert "likely to cost money" in notes_of()
    assert "likely to cost money" not in notes_of(floor="low") + notes_of(min_guarantee=0.2)
    assert "likely to earn less" in notes_of(policy="optimal")
    assert notes_of(policy="first_come") == ""


def test_a_plan_says_which_rules_run_and_why():
    assert "The paper's rules run" in notes_of(policy="optimal")
    daily = {"timezone": "UTC", "every": "1d"}
    ahead = notes_of(policy="optimal", schedule=daily, book_ahead="3d")
    assert "because this pool books ahead. " in ahead
    patient = [{"name": "saver", "reward": 1, "patience": 2}, *CLASSES[1:]]
    assert "pool lets orders wait longer than" in notes_of(policy="nested", classes=patient)


def test_a_plan_warns_when_it_refuses_orders_and_guarantees_nothing():
    classes = [{"name": f"c{pays}", "reward": pays, "max_size": 8} for pays in (20, 30, 90)]
    notes = notes_of(capacity=8, classes=classes, policy="optimal")
    assert notes.startswith("Warning: these limits refuse orders")
    assert "because this pool takes orders of several places" in notes
    assert "Warning" not in notes_of(capacity=8, classes=classes, policy="first_come")
    assert "Warning" not in notes_of(capacity=80, classes=classes, policy="optimal")
