import threading
from datetime import date, timedelta

import pytest

from polyra.calendar.instants import DAY
from polyra.calendar.period import Period
from polyra.forecast.demand import Demand
from polyra.forecast.learner import Forecast, Learner
from polyra.storage import upkeep
from polyra.storage.demand_uploads import delete_upload, encode, replace_upload
from tests.support.tenant import Tenant, ok, problem

CLASSES = [{"name": "saver", "reward": 1}, {"name": "express", "reward": 4}]
BY_HAND = {"capacity": 10, "classes": CLASSES, "policy": "forecast", "min_guarantee": 0.3}
DAILY = BY_HAND | {"schedule": {"every": "1d", "timezone": "UTC"}}


def run_days(acme, clock, days=3):
    """Eight express orders come late each day."""
    for _ in range(days):
        clock.advance(10 * 3600)
        acme.book_many(*["express"] * 8)
        clock.advance(14 * 3600)
        if acme.pool()["config"].get("schedule") is None:
            acme.close(acme.pool()["period"])


def savers_taken(acme, name="saver"):
    offered = acme.remaining()[name]
    taken = sum(each["status"] == "booked" for each in acme.book_many(*[name] * 12))
    assert taken == offered
    return taken


def explained(acme, **query):
    forecast = ok(acme.get("/admin/pools/default/forecast", **query))
    return forecast | {each["name"]: each for each in forecast["classes"]}


def upload(database, acme, clock):
    lessons = []
    for days in range(5, 0, -1):
        end, demand = clock.now // DAY * DAY - (days - 1) * DAY, Demand()
        demand.request("express", 4, 8, 5 * 3600, accepted=True)
        day = date(2026, 3, 2) - timedelta(days)
        lessons.append((Period(f"p{days}", 10, day, None, end - DAY, end, end), demand))
    tenant_id = ok(acme.get("/admin/me"))["tenant"]["id"]
    replace_upload(database, tenant_id, "default", encode(lessons), {})
    return tenant_id


@pytest.mark.parametrize("config", [BY_HAND, DAILY], ids=["by hand", "daily"])
def test_it_learns_to_keep_places_and_says_why(acme, clock, config):
    acme.configure(config)
    assert (acme.remaining()["saver"], explained(acme)["saver"]["to_come"]) == (9, None)
    run_days(acme, clock)
    assert savers_taken(acme) == 3
    forecast = explained(acme)
    assert forecast["saver"]["why"] == "7 places kept for express; 8 usually still come"
    assert (forecast["saver"]["rejected"], forecast["learned_from"]) == (9, 3)
    assert forecast["express"]["available"]


def test_what_it_learned_outlasts_pruning_a_restart_and_new_classes_and_hours(
    acme, clock, database, start_replica
):
    acme.configure(DAILY)
    run_days(acme, clock)
    assert all(upkeep.prune(database, retention_days=0))
    renamed = [{"name": "basic", "reward": 1.2}, {"name": "rush", "reward": 5}]
    schedule = {"every": "1d", "timezone": "Europe/Paris"}
    acme.configure(DAILY | {"classes": renamed, "schedule": schedule}, effective="now")
    restarted = Tenant(start_replica(), acme.key)
    assert sum(each["status"] == "booked" for each in restarted.book_many(*["basic"] * 12)) <= 4
    assert explained(restarted) == explained(acme)


def test_an_upload_teaches_every_replica_and_one_pool_alone(acme, clock, database, start_replica):
    other, rival = Tenant(start_replica(), acme.key), Tenant.create(acme.http, "rival")
    for tenant in (acme, rival):
        tenant.configure(DAILY)
    assert other.remaining()["saver"] == 9
    tenant_id = upload(database, acme, clock)
    assert [each.remaining()["saver"] for each in (acme, other, rival)] == [3, 3, 9]
    assert delete_upload(database, tenant_id, "default")
    assert savers_taken(other) == 9


def test_a_rejected_customer_gains_nothing_by_asking_again(acme, clock):
    acme.configure(DAILY)
    run_days(acme, clock)
    savers_taken(acme)
    before = acme.remaining()
    assert {each["status"] for each in acme.book_many(*["saver"] * 500)} == {"rejected"}
    assert acme.remaining() == before


@pytest.mark.parametrize(
    "part", [(Learner, "forecast"), (Forecast, "class_prices")], ids=["preparing", "pricing"]
)
def test_the_guard_decides_alone_when_the_forecast_fails(acme, clock, monkeypatch, part):
    acme.configure(DAILY)
    run_days(acme, clock, days=1)
    monkeypatch.setattr(*part, lambda *_: 1 / 0)
    run_days(acme, clock, days=1)
    assert savers_taken(acme) == 9


def test_a_forecast_that_hangs_holds_no_lock_and_stops_no_booking(acme, clock, monkeypatch):
    acme.configure(DAILY)
    stuck, freed, prepare = threading.Event(), threading.Event(), Learner.forecast

    def hang(*arguments):
        stuck.set()
        assert freed.wait(60)
        return prepare(*arguments)

    monkeypatch.setattr(Learner, "forecast", hang)
    acme.close(1)  # so another is due
    try:
        assert [acme.book("saver")["status"] for _ in range(3)] == ["booked"] * 3
        assert stuck.wait(60)
    finally:
        freed.set()


def test_any_policy_is_explained_until_its_period_closes(acme, clock):
    acme.configure({"capacity": 10, "classes": CLASSES})
    run_days(acme, clock, days=1)
    savers_taken(acme)
    forecast = explained(acme)
    assert forecast["saver"]["why"] == "4 places kept for express by the pool's limits"
    assert forecast["express"]["to_come"] == {"low": 8, "usual": 8, "high": 8}
    acme.close(2)
    closed = acme.get("/admin/pools/default/forecast", period_id=forecast["period_id"])
    problem(closed, 409, "period_closed")


def test_a_preview_of_other_rules_moves_no_price(acme, clock):
    config = DAILY | {"min_guarantee": 0.25, "book_ahead": "4d"}
    acme.configure(config)
    friday = ok(acme.get("/periods"))["periods"][4]["id"]
    for _ in range(7):
        acme.book("saver", period_id=friday)
    run_days(acme, clock)
    stops_early = [CLASSES[0], CLASSES[1] | {"notice": "1h"}]
    change = config | {"classes": stops_early, "min_guarantee": 0.26, "effective": "now"}
    ok(acme.post("/admin/pools/default/preview", change))
    assert acme.remaining(period_id=friday)["saver"] == 1
