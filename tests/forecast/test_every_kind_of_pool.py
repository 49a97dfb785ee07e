"""The forecast through the service, as a pool's calendar, classes and policy change under it."""

from itertools import permutations

import pytest

from polyra.forecast.learner import Forecast
from tests.contract.grocer import DAY, HOUR, SIZED, Grocer, accepted, ids, windows
from tests.contract.machine.configs import WEEK, cutoff, window
from tests.forecast.test_learning_in_the_service import (
    BY_HAND,
    CLASSES,
    DAILY,
    explained,
    run_days,
    savers_taken,
)
from tests.support.tenant import ok

NIGHT = window("night", "23:00", "23:30")
KINDS = {
    "by hand": BY_HAND,
    "daily": DAILY,
    "cutoffs": BY_HAND | {"schedule": {"timezone": "UTC", "cutoffs": [cutoff("23:00", WEEK)]}},
    "windows": BY_HAND | {"schedule": {"timezone": "UTC", "windows": [NIGHT]}},
}
GROCER = windows(capacity=12, policy="forecast", book_ahead="2d")


@pytest.fixture
def shop(acme):
    return Grocer(acme.http, acme.key)


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
@pytest.mark.parametrize(("before", "after"), list(permutations(KINDS, 2)))
def test_what_one_kind_of_schedule_taught_serves_another(acme, clock, before, after):
    acme.configure(KINDS[before])
    run_days(acme, clock)
    acme.configure(KINDS[after], effective="now")
    assert savers_taken(acme) == 3
    assert len(accepted(acme.book_many(*["express"] * 8))) == 7


def test_a_new_class_is_on_sale_at_once_and_is_then_learned(acme, clock):
    acme.configure(DAILY)
    run_days(acme, clock, days=1)
    acme.configure(DAILY | {"classes": [*CLASSES, {"name": "rush", "reward": 6}]}, effective="now")
    assert (acme.remaining()["rush"], explained(acme)["rush"]["to_come"]["high"]) == (10, 0)
    for _ in range(4):
        clock.advance(10 * HOUR)
        acme.book_many(*["rush"] * 9)
        clock.advance(14 * HOUR)
    assert explained(acme)["rush"]["to_come"]["usual"] == 9
    assert acme.remaining()["express"] < 5


def test_each_window_learns_its_own_demand(shop, clock):
    early, late = window("early", "20:00", "21:00"), window("late", "22:00", "23:00")
    shop.configure(BY_HAND | {"schedule": {"timezone": "UTC", "windows": [early, late]}})
    for _ in range(6):
        quiet, busy = ids(shop.periods()[:2])
        clock.advance(9 * HOUR)
        shop.book_for(quiet, "saver")
        shop.fill("express", 8, busy)
        clock.advance(15 * HOUR)
    quiet, busy = ids(shop.periods()[2:4])
    assert [shop.remaining(period_id=each)["saver"] for each in (quiet, busy)] == [9, 3]


def test_places_kept_for_a_rush_that_does_not_come_go_back_on_sale(acme, clock):
    acme.configure(DAILY)
    run_days(acme, clock)
    assert savers_taken(acme) == 3
    clock.advance(14 * HOUR)
    assert savers_taken(acme) == 6


def test_it_learns_from_before_the_switch_and_keeps_it_through_a_switch_back(acme, clock):
    limits = {"capacity": 10, "classes": CLASSES, "schedule": DAILY["schedule"]}
    acme.configure(limits)
    run_days(acme, clock)
    for config, savers in [(DAILY, 3), (limits, 6), (DAILY, 3)]:
        acme.configure(config, effective="now")
        assert acme.remaining()["saver"] == savers


@pytest.mark.parametrize("effective", ["now", "next_period"])
@pytest.mark.parametrize("other", ["optimal", "first_come"])
def test_switching_with_bookings_ahead_keeps_every_promise_and_floor(shop, clock, other, effective):
    booked = []
    for policy in (other, "forecast", other, "forecast"):
        shop.configure(GROCER | {"policy": policy}, effective=effective)
        for period in ids(shop.periods()):
            lines = [
                {"class": each["name"], "size": each.get("max_size", 1), "period_id": period}
                for each in SIZED
            ]
            booked += accepted(ok(shop.post("/arrivals/batch", {"arrivals": lines}))["arrivals"])
        ok(shop.amend(booked.pop(), "cancel"))
        clock.advance(DAY)
    clock.advance(3 * DAY)
    reports = shop.reports()
    assert sorted(each["id"] for r in reports for each in r["served"]) == sorted(ids(booked))
    for report in reports:
        earned = report["reward"] + report["released_reward"]
        assert earned >= (report["guarantee"] or 0) * report["benchmark"]
        assert "bug" not in (report["guarantee_note"] or "")


def test_a_pool_that_is_asked_again_offers_what_its_twin_does(acme, clock):
    twin = Grocer.create(acme.http, "twin")
    for tenant in (acme, twin):
        tenant.configure(DAILY)
    for _ in range(4):
        for hours, name in ((5, "saver"), (5, "express"), (14, "saver")):
            for tenant in (acme, twin):
                tenant.book_many(*[name] * 10)
            if not twin.remaining()[name]:
                assert not accepted(twin.book_many(*[name] * 100))
            assert twin.remaining() == acme.remaining()
            clock.advance(hours * HOUR)


def test_abandoned_holds_count_towards_the_floor_that_a_report_prints(acme, clock):
    acme.configure(DAILY)
    run_days(acme, clock)
    assert [acme.book("saver", hold_seconds=60)["decision"] for _ in range(4)][-1] == "rejected"
    clock.advance(DAY)
    report = ok(acme.get("/service-phase/4"))
    assert (report["reward"], report["released_reward"], report["guarantee"]) == (0, 3, 0.3)


def test_a_failing_forecast_is_still_explained(acme, clock, monkeypatch):
    acme.configure(DAILY)
    run_days(acme, clock, days=1)
    for part in ("expected", "class_prices"):
        monkeypatch.setattr(Forecast, part, lambda *_: 1 / 0)
    savers_taken(acme)
    assert explained(acme)["saver"]["why"] == (
        "1 place kept for express, to keep the floor of 30.0%, which counts cancelled and lapsed "
        "bookings as earned"
    )


def test_dates_sold_far_ahead_are_forecast_while_their_neighbours_sell_out(shop, clock):
    shop.configure(DAILY | {"book_ahead": "4d"})
    for _ in range(7):
        _, tomorrow, _, _, furthest = ids(shop.periods())
        savers = shop.fill("saver", 12, furthest)
        shop.fill("express", 8, tomorrow)
        clock.advance(DAY)
    assert len(savers) == 3
