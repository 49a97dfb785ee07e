import json
import subprocess
import sys

import pytest
import typer
from typer.testing import CliRunner

from polyra.cli.plan import plan
from polyra.errors import Problem
from tests.support.tenant import DEPOT

app = typer.Typer()
app.command()(plan)


@pytest.fixture
def pool_file(tmp_path):
    def write(**changes):
        path = tmp_path / "pool.json"
        path.write_text(json.dumps(DEPOT | changes))
        return path

    return write


def printed(path, *flags):
    """The output on one line, wherever the terminal wraps it."""
    result = CliRunner().invoke(app, [str(path), *flags], catch_exceptions=False)
    return " ".join(result.stdout.split())


def test_a_plan_shows_its_guarantee_beside_first_come_and_the_bound(pool_file):
    text = printed(pool_file())
    assert "at least 58.0%" in text
    assert "counting cancelled and lapsed bookings" in text
    assert "guarantees 25.0%" in text
    assert "more than 58.9%" in text
    assert "3 × saver due + 2 × standard due ≤ 42" in text


def test_a_pool_with_quotas_is_given_no_percentages(pool_file):
    text = printed(pool_file(policy="first_come", quotas=[{"name": "vans", "capacity": 9}]))
    assert "no proven floor" in text
    assert "%" not in text


def test_nested_limits_are_listed_by_class(pool_file):
    text = printed(pool_file(policy="nested"))
    assert "saver 1 yes 8 standard 2 no 18 express 4 no 25" in text


def test_patience_and_sizes_are_listed_and_large_orders_lower_the_floor(pool_file):
    classes = [
        {"name": "saver", "reward": 1, "patience": "same_day", "max_size": 3},
        {"name": "express", "reward": 1, "patience": 2},
    ]
    text = printed(pool_file(classes=classes, schedule={"timezone": "UTC", "every": "8h"}))
    assert "saver 1 same day 3 25" in text
    assert "express 1 2 periods 1 25" in text
    assert "at least 92.0%" in text


def test_a_class_name_that_looks_like_markup_is_shown_as_text(pool_file):
    classes = [{"name": name, "reward": 1} for name in ("[/bold]", ":smile:")]
    assert "[/bold] 1 no 25 :smile: 1 no 25" in printed(pool_file(classes=classes))


def test_a_pool_file_can_ask_for_fluid_units(pool_file):
    document = json.loads(printed(pool_file(units="fluid"), "--json"))
    assert (document["units"], document["guarantee"]) == ("fluid", 0.588235294)


def test_a_bad_pool_file_is_refused_with_the_field_named(pool_file):
    with pytest.raises(Problem, match="capacity: the limit is 100,000"):
        printed(pool_file(capacity=100_001))


def test_json_is_all_that_is_printed_when_the_solver_runs(pool_file):
    classes = [{"name": f"c{n}", "reward": n * n, "flexible": n < 4} for n in range(1, 9)]
    command = "import typer, polyra.cli.plan as module; typer.run(module.plan)"
    output = subprocess.check_output(
        [sys.executable, "-c", command, pool_file(classes=classes), "--json"]
    )
    assert json.loads(output)["limits"]["c8"] == 25
