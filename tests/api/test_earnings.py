import random

import pytest

from polyra.analysis import shadow_forecast
from polyra.api.evidence_jobs import compare_earnings
from polyra.storage import history
from polyra.storage.upkeep import prune
from tests.support.tenant import CLASSES, DELIVERIES, limited, ok, one_class, problem

DAILY = {"schedule": {"timezone": "UTC", "every": "1d"}}
DAY = 86_400


def earnings(tenant, **dates):
    return ok(tenant.get("/admin/pools/default/earnings", **dates))


def totals(document):
    return document["reward"], document["first_come"], document["hindsight"]


def busy_days(tenant, clock, days):
    """Two places, of which one is kept for express. First come fills both with standard."""
    tenant.configure(limited(0, 1, 2) | DAILY | {"currency": "GBP"})
    for _ in range(days):
        tenant.book_many("standard", "standard", "express", "express")
        clock.advance(DAY)


def test_earnings_stand_beside_first_come_and_hindsight_for_each_closed_day(acme, clock):
    busy_days(acme, clock, 3)
    acme.book("express")  # its period is still open
    whole = earnings(acme)
    assert (totals(whole), whole["currency"]) == ((18, 12, 24), "GBP")
    assert [(day["date"], *totals(day), day["gain"]) for day in whole["days"]] == [
        (f"2026-03-0{day}", 6, 4, 8, 2) for day in (2, 3, 4)
    ]
    assert "send the arrival anyway" in whole["notes"][-1]
    assert earnings(acme, **{"from": "2026-03-03"})["days"] == whole["days"][1:]
    assert earnings(acme, to="2026-03-03")["days"] == whole["days"][:2]
    assert earnings(acme, **{"from": "", "to": ""}) == whole
    nothing = earnings(acme, **{"from": "2027-01-01"})
    assert (totals(nothing), nothing["days"]) == ((0, 0, 0), [])
    assert nothing["notes"][0] == "No period closed on these dates."

    for path in ("/admin/pools/default/earnings", "/periods"):
        backwards = acme.get(path, **{"from": "2026-03-03", "to": "2026-03-02"})
        assert "before `from`" in problem(backwards, 422, "invalid_request")["detail"]
    problem(acme.get("/admin/pools/other/earnings"), 404, "pool_not_found")


def test_a_place_that_was_given_back_earns_nothing_and_is_free_for_first_come(acme, clock):
    acme.configure({"capacity": 1, "classes": CLASSES, "policy": "first_come"})
    ok(acme.amend(acme.book("express"), "cancel"))
    acme.book("express", hold_seconds=60)
    clock.advance(61)
    acme.book("standard")
    acme.close(1)
    closed_by_hand = earnings(acme)
    assert totals(closed_by_hand) == (2, 2, 2)
    assert [day["date"] for day in closed_by_hand["days"]] == ["2026-03-02"]
    assert "nobody was turned away" in closed_by_hand["notes"][-1]


def test_those_turned_away_cancel_as_often_as_their_class_does(acme):
    """Every saver cancels, so a counter would have had room for express too."""
    rigid = [each | {"flexible": False} for each in CLASSES]
    acme.configure(limited(8, 8, 10) | {"classes": rigid})
    for booking in acme.book_many(*["saver"] * 10)[:8]:
        ok(acme.amend(booking, "cancel"))
    acme.book_many(*["express"] * 10)
    acme.close(1)
    found = earnings(acme)
    assert (totals(found), found["gain"]) == ((40, 40, 40), 0)
    assert "as often as their class does" in found["notes"][0]
    assert "taken to leave" in found["notes"][1]


def test_the_gain_is_over_the_counter_that_lets_customers_wait_if_that_earns_more(acme, clock):
    patient = [{"name": "saver", "reward": 3, "patience": 3}]
    acme.configure({"capacity": 10, "classes": patient, "policy": "forecast"} | DAILY)
    acme.book_many(*["saver"] * 32)
    clock.advance(4 * DAY)
    found = earnings(acme)
    assert (totals(found), found["first_come_waiting"], found["gain"]) == ((96, 30, 96), 96, 0)
    later = earnings(acme, **{"from": "2026-03-03"})
    assert (later["reward"], later["gain"], later["forecast"]) == (66, 0, None)


def test_the_counter_has_the_capacity_that_there_was_at_the_time(acme, clock):
    acme.configure({"capacity": 3, "classes": CLASSES, "policy": "first_come"} | DAILY)
    acme.book_many(*["standard"] * 3, "express", "express")
    ok(acme.request("PUT", "/admin/pools/default/dates/2026-03-02", {"capacity": 5}))
    acme.book("standard")
    clock.advance(DAY)
    assert totals(earnings(acme)) == (8, 8, 14)


def test_a_change_from_today_is_the_one_in_force_when_another_is_scheduled(acme, clock):
    config = one_class(9) | DAILY | {"policy": "first_come"}
    acme.configure(config)
    quotas = [{"name": "picking", "capacity": 2}]
    acme.configure(config, quotas=quotas, effective="2026-03-02")
    acme.configure(config, effective="2026-03-04")
    acme.book_many(*["standard"] * 4)
    clock.advance(DAY)
    assert totals(earnings(acme)) == (4, 4, 4)
    applied = [e for e in acme.every("/events", "events") if e["type"] == "pool.applied"]
    assert [each["data"] for each in applied] == [{"version": 2, "period": 1}]


@pytest.mark.parametrize("seed", range(3))
def test_a_first_come_pool_equals_the_plain_counter_through_any_change(acme, clock, seed):
    chance, bookings = random.Random(seed), []
    config = DELIVERIES | {"policy": "first_come", "capacity": 4}
    config["classes"] = [each | {"patience": 0} for each in config["classes"]]
    config["schedule"] = config["schedule"] | {
        "windows": [window | {"capacity": None} for window in config["schedule"]["windows"]]
    }
    acme.configure(config)
    for _ in range(8):
        periods = [each for each in ok(acme.get("/periods"))["periods"] if each["closes_at"]][:3]
        for _ in range(16):
            period, size, roll = chance.choice(periods), chance.randint(1, 2), chance.random()
            order = {"class": chance.choice(["saver", "standard"]), "period_id": period["id"]}
            if roll < 0.55 or not bookings:
                extra = {"hold_seconds": 60} if roll < 0.05 else {"reference": str(size)}
                bookings.append(ok(acme.post("/arrivals", order | extra | {"size": size})))
            elif roll < 0.75:
                change = chance.choice([order, {"size": size}])
                acme.post(f"/arrivals/{chance.choice(bookings[-9:])['id']}/change", change)
            elif roll < 0.85:
                acme.amend(chance.choice(bookings[-9:]), "cancel")
            elif roll < 0.93:
                rule = {"capacities": {period["name"]: chance.randint(1, 7)}, "force": True}
                ok(acme.request("PUT", f"/admin/pools/default/dates/{period['date']}", rule))
            else:
                effective = chance.choice(["now", "next_period", periods[-1]["date"]])
                acme.put(config, capacity=size * 3, effective=effective, force=True)
                if roll > 0.99:
                    acme.request("DELETE", "/admin/pools/default/pending?force=true")
        clock.advance(DAY / 2)
    clock.advance(7 * DAY)
    days = earnings(acme)["days"]
    assert [day["first_come"] for day in days] == [day["reward"] for day in days]
    assert {each["reason"] for each in bookings} >= {None, "full"}


def test_an_order_number_that_tries_again_counts_once(acme):
    acme.configure(limited(0, 2, 3))
    assert acme.book("saver", reference="1001")["decision"] == "rejected"
    acme.book("standard", reference="1001")
    acme.close(1)
    assert totals(earnings(acme)) == (2, 1, 2)


def test_days_keep_the_currency_that_they_were_sold_in(acme, clock):
    for currency in ("EUR", "JPY"):
        acme.configure(one_class(5) | DAILY, currency=currency, effective="now")
        assert earnings(acme)["currency"] == "EUR"
        acme.book()
        clock.advance(DAY)
    both = earnings(acme)
    assert (both["currency"], both["reward"]) == ("JPY", 2)
    assert "begins on 2026-03-03: earlier days were sold in another" in " ".join(both["notes"])
    assert earnings(acme, to="2026-03-02")["currency"] == "EUR"


def test_another_policy_is_told_what_the_forecast_would_have_earned(
    acme, clock, database, monkeypatch
):
    acme.configure({"capacity": 4, "classes": CLASSES[1:], "policy": "first_come"} | DAILY)
    for _ in range(6):
        acme.book_many(*["standard"] * 4)
        clock.advance(DAY / 2)
        acme.book_many("express", "express")
        clock.advance(DAY / 2)
    last = earnings(acme, **{"from": "2026-03-06"})
    assert (totals(last), last["forecast"]) == ((16, 16, 24), 24)
    monkeypatch.setattr(shadow_forecast, "MOST_SECONDS", -1)
    tenant_id = ok(acme.get("/admin/me"))["tenant"]["id"]
    late = compare_earnings((database.url, tenant_id, "default"), None, None)
    assert (late.forecast, "fewer dates" in late.notes[0]) == (None, True)


def test_a_booking_that_was_made_elsewhere_over_capacity_is_no_gain(acme):
    acme.configure(one_class(1) | {"policy": "forecast"})
    for decided in ("accepted", "accepted", "rejected"):
        acme.book(decided=decided)
    acme.close(1)
    found = earnings(acme)
    assert (totals(found), found["forecast"], found["followed"]) == ((4, 4, 4), 2, True)


def test_earnings_follow_what_is_corrected_after_the_close(acme, clock):
    acme.configure(one_class(3) | DAILY | {"book_ahead": "3d", "policy": "first_come"})
    cancelled, moved, _ = acme.book_many(*["standard"] * 3)
    clock.advance(DAY)
    today = ok(acme.get("/periods"))["periods"][0]["id"]
    ok(acme.post(f"/arrivals/{cancelled['id']}/cancel", {"override": True}))
    ok(acme.post(f"/arrivals/{moved['id']}/change", {"override": True, "period_id": today}))
    assert [totals(day) for day in earnings(acme)["days"]] == [(2, 2, 2)]
    clock.advance(DAY)
    assert [totals(day) for day in earnings(acme)["days"]] == [(2, 2, 2)] * 2


def test_the_counters_obey_the_quotas_of_the_time_and_count_each_orders_value(acme, clock):
    config = one_class(9) | DAILY | {"policy": "first_come"}
    acme.configure(config)
    acme.book(value=5)
    quotas = [{"name": "weight", "unit": "kg", "capacity": 30, "default": 10}]
    acme.configure(config, quotas=quotas, effective="now")
    heavy = acme.book(uses={"kg": 20}, value=8.5)
    assert acme.book(value=40)["quota"] == "weight"
    ok(acme.post(f"/arrivals/{heavy['id']}/change", {"uses": {"kg": 15}, "value": 6}))
    ok(acme.request("PUT", "/admin/pools/default/dates/2026-03-02", {"quotas": {"weight": 35}}))
    acme.book()
    clock.advance(DAY)
    assert totals(earnings(acme)) == (5 + 6 + 2, 5 + 6 + 2, 40 + 5 + 6)


def test_a_place_that_the_waiting_list_fills_counts_once_and_at_the_counter_too(acme):
    acme.configure(one_class(1) | {"policy": "first_come"})
    first = acme.book()
    entry, _ = (acme.book(wait=True) for _ in range(2))
    ok(acme.amend(first, "cancel"))
    ok(acme.amend(entry, "confirm"))
    acme.close(1)
    assert totals(earnings(acme)) == (2, 2, 2)


def test_each_request_counts_at_the_price_and_patience_of_its_day(acme, clock):
    acme.configure(limited(1, 1, 1) | DAILY)
    acme.book_many("saver", "saver")  # one waits for tomorrow
    dearer = [each | {"reward": each["reward"] * 10} for each in CLASSES]
    acme.configure(limited(2, 2, 2) | DAILY | {"classes": dearer})
    clock.advance(DAY)
    acme.book("express")
    clock.advance(DAY)
    assert [totals(day) for day in earnings(acme)["days"]] == [(1, 1, 1), (41, 40, 41)]
    assert totals(earnings(acme, **{"from": "2026-03-03"})) == (41, 40, 41)


def test_days_whose_rejections_were_pruned_are_left_out_with_a_note(acme, clock, database):
    busy_days(acme, clock, 5)
    earnings(acme)
    list(prune(database, retention_days=1))
    kept = earnings(acme)
    assert totals(kept) == (12, 8, 16)
    assert kept["notes"][0].startswith("The comparison begins on 2026-03-05")


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_HEAVY_ROWS"])
def test_too_many_requests_leave_out_the_earliest_periods_whole(
    acme, clock, database, monkeypatch, limit
):
    busy_days(acme, clock, 5)
    acme.book(value=3)
    earnings(acme)
    monkeypatch.setattr(history, limit, 12)
    tenant_id = ok(acme.get("/admin/me"))["tenant"]["id"]
    kept = compare_earnings((database.url, tenant_id, "default"), None, None)
    assert (kept.reward, kept.first_come, kept.hindsight) == (12, 8, 16)
    assert kept.notes[0].startswith("The comparison begins on 2026-03-05")
