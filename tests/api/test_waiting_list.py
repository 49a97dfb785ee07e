"""The waiting list, over HTTP. `tests/booking/test_waiting_walk.py` tries it in every order."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.tenant import CLASSES, DELIVERIES, Tenant, limited, ok, one_class, problem

on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
ONE_A_WINDOW = DELIVERIES | {"capacity": 1, "policy": "first_come"}
ONE_A_WINDOW["classes"] = [{"name": "standard", "reward": 4}]


def statuses(shop, *bookings):
    return [shop.reread(each)["status"] for each in bookings]


def events(shop, kind):
    return [each for each in shop.every("/events", "events") if each["type"] == f"booking.{kind}"]


def batch(shop, orders, **line):
    body = {"arrivals": [{"class": "standard", **line}] * orders}
    return ok(shop.post("/arrivals/batch", body))["arrivals"]


def morning(shop, day="2026-03-04"):
    return ok(shop.get("/periods", **{"from": day, "to": day}))["periods"][0]


def test_a_freed_place_is_offered_to_the_earliest_and_then_passed_on(acme, clock):
    acme.configure(one_class(1))
    taken = acme.book(wait=True)
    first, second = acme.book(wait=True, hold_seconds=60), acme.book(wait=True)
    assert taken["status"] == "booked"
    assert [first[n] for n in ("status", "decision", "reason")] == [
        "waitlisted",
        "rejected",
        "full",
    ]
    problem(acme.amend(first, "confirm"), 409, "not_accepted")

    ok(acme.amend(taken, "cancel"))
    offer = acme.reread(first)
    assert [offer[n] for n in ("status", "decision", "reason")] == ["held", "accepted", None]
    assert offer["hold_expires_at"].startswith("2026-03-02T09:01:00")
    clock.advance(60)
    assert acme.remaining() == {"standard": 0}
    assert acme.reread(second)["hold_expires_at"].startswith("2026-03-02T09:16:00")
    ok(acme.amend(second, "confirm"))

    offers = [(each["data"]["id"], each["actor"]) for each in events(acme, "offered")]
    assert offers == [(first["id"], None), (second["id"], None)]
    assert [each["data"] for each in events(acme, "waitlisted")] == [first, second]
    report = acme.close(1)
    assert (report["reward"], report["benchmark"]) == (2, 2)
    earned = ok(acme.get("/admin/pools/default/earnings"))
    assert (earned["reward"], earned["hindsight"]) == (2, 2)


@on_sqlite
def test_an_entry_can_be_cancelled_and_expires_at_the_cut_off(acme, clock):
    acme.configure(ONE_A_WINDOW)
    wanted = {"period_id": morning(acme)["id"], "wait": True}
    _, leaving, staying = (acme.book(**wanted) for _ in range(3))
    assert morning(acme)["waiting"] == 2
    for _ in range(2):
        assert ok(acme.amend(leaving, "cancel"))["status"] == "cancelled"
    assert acme.every("/arrivals", "arrivals", status="waitlisted") == [staying]
    clock.set("2026-03-03T22:00:00Z")
    assert (statuses(acme, staying), morning(acme)["waiting"]) == (["expired"], 0)
    assert acme.book(**wanted)["status"] == "rejected"  # as `closed`, which nobody waits for


@on_sqlite
@pytest.mark.parametrize(
    ("request_", "status"),
    [
        (("PUT", "", {"capacity": 2}), "held"),
        (("PUT", "", {"closed": True, "force": True}), "expired"),
        (("POST", "/cancel", {}), "expired"),
        (("POST", "/move", {"to": "2026-03-05"}), "expired"),
    ],
)
def test_a_date_that_grows_makes_offers_and_one_that_ends_makes_none(acme, request_, status):
    acme.configure(ONE_A_WINDOW)
    _, entry = batch(acme, 2, period_id=morning(acme)["id"], wait=True)
    method, action, body = request_
    ok(acme.request(method, f"/admin/pools/default/dates/2026-03-04{action}", body))
    assert statuses(acme, entry) == [status]


@on_sqlite
def test_a_place_kept_for_a_dearer_class_is_not_offered(acme):
    acme.configure(limited(0, 1, 2))
    acme.book()
    entry, express = acme.book(wait=True), acme.book("express")
    ok(acme.amend(express, "cancel"))
    assert (entry["reason"], statuses(acme, entry)) == ("protected", ["waitlisted"])


def test_a_place_that_time_makes_cheap_is_offered_before_it_is_shown(acme, clock, start_replica):
    config = {"capacity": 4, "classes": CLASSES[1:], "policy": "forecast", "floor": "low"}
    acme.configure(config, schedule={"every": "1d", "timezone": "UTC"})
    log = "at,tier\n" + "".join(f"2026-02-{day} 15:00,express\n" * 6 for day in range(10, 28))
    ok(acme.post("/admin/pools/default/history?time_column=at&class_column=tier", log))
    entries = [each for each in batch(acme, 6, wait=True) if each["status"] == "waitlisted"]
    assert {each["reason"] for each in entries} == {"protected"}

    clock.set("2026-03-02T12:00:00Z")
    cold = Tenant(start_replica(), acme.key)  # it has no forecast yet
    assert set(statuses(cold, *entries)) == {"waitlisted"}
    clock.set("2026-03-02T23:30:00Z")  # express never came
    assert acme.remaining()["standard"] == 0
    assert statuses(acme, *entries) == ["held"] * (len(entries) - 2) + ["waitlisted"] * 2


@on_sqlite
def test_an_entry_that_fits_a_quota_goes_before_an_earlier_one_that_does_not(acme):
    acme.configure(one_class(9), quotas=[{"name": "weight", "unit": "kg", "capacity": 30}])
    small, _ = acme.book(uses={"kg": 10}), acme.book(uses={"kg": 20})
    entries = [acme.book(uses={"kg": kg}, wait=True) for kg in (11, 8, 1, 2)]
    assert entries[0]["quota"] == "weight"
    ok(acme.amend(small, "cancel"))
    assert statuses(acme, *entries) == ["waitlisted", "held", "held", "waitlisted"]


def test_a_list_has_a_thousand_entries_and_all_are_served_in_order(acme):
    acme.configure(one_class(1))
    entries = batch(acme, 1000, wait=True)[1:] + batch(acme, 2, wait=True)
    assert [each["status"] for each in entries[-2:]] == ["waitlisted", "rejected"]
    acme.configure(one_class(121), effective="now")
    assert acme.book()["status"] == "rejected"
    offered = [each["data"]["id"] for each in events(acme, "offered")]
    assert offered == [each["id"] for each in entries[:120]]
    acme.close(1)
    assert acme.every("/arrivals", "arrivals", status="waitlisted") == []


@on_sqlite
def test_an_order_that_was_decided_elsewhere_cannot_wait(acme):
    acme.configure(one_class(1))
    refused = acme.post("/arrivals", {"class": "standard", "wait": True, "decided": "rejected"})
    assert problem(refused, 422, "invalid_request")["errors"][0]["field"] == "wait"


def test_in_a_race_no_place_is_offered_twice_and_no_newcomer_gets_one(acme, start_replica):
    acme.configure(one_class(20))
    booked, entries = batch(acme, 20), batch(acme, 30, wait=True)
    replicas = [acme, Tenant(start_replica(), acme.key)]

    def act(number):
        shop, turn = replicas[number % 2], number // 5
        if number % 5 == 0:  # and the next to be offered may be leaving at that moment
            return ok(shop.amend(booked[turn], "cancel"))["status"]
        if number % 5 == 1 and turn % 4 == 0:
            return ok(shop.amend(entries[turn], "cancel"))["status"]
        return shop.book()["status"] if number % 5 < 4 else shop.remaining()["standard"]

    with ThreadPoolExecutor(8) as threads:
        assert set(threads.map(act, range(100))) == {"cancelled", "rejected", 0}
    staying = [each["id"] for n, each in enumerate(entries) if n % 4 or n >= 20]
    assert [each["id"] for each in acme.every("/arrivals", "arrivals", status="held")] == staying[
        :20
    ]
    offered = [each["data"]["id"] for each in events(acme, "offered")]
    assert offered == [each["id"] for each in entries if each["id"] in offered]
