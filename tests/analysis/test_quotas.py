"""Replay, hindsight and tuning for a pool with quotas, a class's rules and orders' own values."""

import json
import random
from fractions import Fraction

import pytest

from polyra.analysis import hindsight_program
from polyra.analysis.demands import demands_of
from polyra.analysis.driver import drive
from polyra.analysis.runner import Runner
from polyra.analysis.tune import tune
from polyra.analysis.uploaded_history import uploaded_history
from polyra.cli.log_input import read_history
from polyra.cli.log_options import LogFlags
from polyra.errors import Problem
from polyra.policies import make_terms
from polyra.runtime.progress import silent
from polyra.schemas.log_options import LogOptions
from tests.analysis.shop import FLAGS, SHOP, csv_of, history_from, orders_of

EXTRAS = {"value_column": "value", "zone_column": "zone", "uses_column": ["kg=kg"]}
SAVER, STANDARD, EXPRESS = SHOP["classes"]
GROCER = SHOP | {
    "policy": "forecast",
    "zones": ["centre", "hills"],
    "classes": [
        SAVER | {"notice": "12h"},
        STANDARD | {"windows": ["evening"], "book_ahead": "0d"},
        EXPRESS,
    ],
    "book_ahead": "2d",
    "quotas": [
        {"name": "picking", "per": "date", "unit": "orders", "capacity": 9},
        {"name": "weight", "unit": "kg", "capacity": 60.5, "default": 12},
        {"name": "hills", "zones": ["hills"], "windows": ["morning"], "capacity": 2},
    ],
}


def read(folder, log, pool=GROCER, dates=None, **flags):
    files = {"log.csv": log, "pool.json": json.dumps(pool), "dates.json": json.dumps(dates or {})}
    for name, text in files.items():
        (folder / name).write_text(text)
    given = LogFlags([folder / "log.csv"], folder / "pool.json", LogOptions(**FLAGS | flags))
    return read_history(given, folder / "dates.json", silent)[2]


def baskets(days):
    chance, (head, *rows) = random.Random(3), csv_of(orders_of(days)).splitlines()
    cells = (
        f"{row},{chance.randint(1, 9000) / 100},{chance.choice(GROCER['zones'])},{kg or ''}"
        for row in rows
        for kg in [chance.randint(0, 40) / 2]
    )
    return "\n".join([f"{head},value,zone,kg", *cells, ""])


def test_hindsight_small_enough_to_work_out_on_paper(tmp_path):
    """The morning takes two for the hills, and the date has 20 kg a window."""
    morning = "2026-03-03 07:00,2026-03-03 08:00,express,1,"
    rows = [f"{morning},{value},hills,1" for value in (30, 20, 10)]
    rows += [f"{morning},36,centre,36", f"{morning},,centre,0"]
    rows += ["2026-03-03 07:00,2026-03-03 08:00,saver,1,,999,centre,1"]  # with too little notice
    log = "\n".join(["booked,wanted,class,size,cancelled,value,zone,kg", *rows])
    history = read(tmp_path, log, dates={"2026-03-03": {"quotas": {"weight": 20}}}, **EXTRAS)
    assert history.hindsight == 30 + 20 + 36 / 2 + 9
    assert drive(history, make_terms(history.variant("first_come"))).reward == 30 + 20 + 9
    assert history.config.by_value


def test_the_counter_decides_as_the_first_come_policy_and_nothing_beats_hindsight(tmp_path):
    history = read(tmp_path, baskets(10), **EXTRAS)
    runner, terms = Runner(history, False), make_terms(history.variant("first_come"))
    policy, counter = runner.run(terms), runner.run_counter(terms, lets_wait=False)
    assert (counter.earned, counter.accepted_by_class) == (policy.earned, policy.accepted_by_class)
    assert history.too_far_ahead.any()
    assert not history.within_class_rules.all()
    others = runner.run_counter(terms, lets_wait=True), runner.run(make_terms(history.config))
    assert all(0 < each.reward < history.hindsight for each in (policy, *others))


def test_the_program_finds_what_the_exact_method_does_even_in_stretches(tmp_path, monkeypatch):
    orders, loose = orders_of(days=20), [{"name": "vans", "capacity": 99}]
    exact = history_from(orders, tmp_path).hindsight
    monkeypatch.setattr(hindsight_program, "STRETCH", 40)
    monkeypatch.setattr(hindsight_program, "IN_SIGHT", 40)
    assert history_from(orders, tmp_path, SHOP | {"quotas": loose}).hindsight == exact


@pytest.mark.parametrize(
    ("pool", "flags", "said"),
    [
        ({}, {"zone_column": None}, "--zone-column: the pool's quotas count by zone"),
        ({}, {"zone_column": "class"}, "--zone-column: the pool has no zone 'express'"),
        ({}, {"uses_column": ["lb=kg"]}, "--uses-column: no quota counts 'lb'"),
        ({"quotas": [{"name": "van", "unit": "kg", "capacity": 9}]}, {}, "for the quota 'van'"),
    ],
)
def test_a_log_that_the_service_would_refuse_names_its_flag(tmp_path, pool, flags, said):
    with pytest.raises(Problem, match=said):
        read(tmp_path, baskets(10), GROCER | pool, **EXTRAS | flags)


def test_an_upload_keeps_enough_of_its_values_to_be_tuned_by_them(tmp_path):
    history = read(tmp_path, baskets(10), GROCER | {"policy": "first_come"}, **EXTRAS)
    uploaded = uploaded_history(demands_of(history), history.config, history.calendar)
    values = (sum(each.orders.values[each.kept]) for each in (history, uploaded))
    assert float(next(values)) == pytest.approx(float(next(values)), rel=0.05)
    forecasts = [each for each in tune(uploaded)["options"] if each["policy"] == "forecast"]
    assert {each["pool"]["decide_by"] for each in forecasts} == {"value"}
    with pytest.raises(Problem, match="no proven floor"):
        tune(uploaded, Fraction(1, 10))
