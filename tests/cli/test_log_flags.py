import json
from pathlib import Path

import pytest

from tests.cli.commands import run_polyra

CLASSES = [{"name": "std", "reward": 1}, {"name": "exp", "reward": 4}]
FLAGS = "--pool pool.json --time-column at --class-column kind --period 1d"


@pytest.fixture
def polyra(tmp_path, monkeypatch, capsys):
    def run(line, log, status=0):
        Path("log.csv").write_text(log)
        return run_polyra(line, capsys, status)

    monkeypatch.chdir(tmp_path)
    Path("pool.json").write_text(json.dumps({"capacity": 2, "classes": CLASSES}))
    return run


def test_too_few_flags_give_the_columns_and_a_command_that_runs(polyra):
    log = (
        "Order ID,Placed at,kind,note\n7,2026-03-01 9:00,std,\x1b[2J\n7,,,\n8,2026-03-01 9:05,exp,"
    )
    printed = polyra("replay log.csv --pool pool.json --json", log, status=2).err
    assert "  kind       std | exp\n" in printed
    assert "\x1b" not in printed
    command = printed.splitlines()[-1].strip().removeprefix("polyra")
    assert json.loads(polyra(command, log).out)["arrivals"] == 2


def test_samples_come_from_all_of_a_sorted_log_and_unknown_values_need_a_class(polyra):
    log = "at,tier\n" + "2026-03-01,basic\n" * 9000 + "2026-03-01,fast\n" * 1000
    printed = polyra("replay log.csv --pool pool.json --json", log, status=2).err
    assert "  tier  basic | fast\n" in printed
    assert printed.endswith("--map basic=CLASS --map fast=CLASS\n")
    command = printed.splitlines()[-1].strip().removeprefix("polyra")
    command = command.replace("basic=CLASS", "basic=std").replace("CLASS", "exp")
    assert json.loads(polyra(command, log).out)["arrivals"] == 10_000


def test_the_columns_are_shown_even_with_no_pool(polyra):
    printed = polyra("replay log.csv", "at,tier\n2026-03-01,a\n2026-03-01,b", status=2).err
    assert printed.endswith("--pool POOL.json --time-column at --class-column tier --period 1d\n")


@pytest.mark.parametrize("flag", ["--timezone Europe", "--period 36h", "--where paid"])
def test_a_bad_value_names_its_flag(polyra, flag):
    printed = polyra(f"replay log.csv {FLAGS} {flag}", "", status=2).err
    assert printed.startswith(f"polyra: {flag.split()[0]}: ")
    assert printed.count("\n") == 1


@pytest.mark.parametrize(
    ("log", "words"),
    [
        (
            "at,kind\n2026-03-01 9:00,std\n2026-03-01 9:05,exp",
            "by class, as guessed: std 1, exp 1.",
        ),
        ("at,kind\n03-22 10:00,std", "--period 1d --year YEAR\n"),
        ("at,price\n2026-03-01 9:00,\n2026-03-01 9:05,\n2026-03-01 9:09,4", "still lacks --class"),
        ("PO Sent Date,kind\n2026-03-01,std\nunsent,exp", "1 row: 'unsent' on line 3"),
    ],
    ids=range(4),
)
def test_a_guess_says_what_it_comes_to_or_what_it_lacks(polyra, log, words):
    assert words in polyra("replay log.csv --pool pool.json", log, status=2).err
