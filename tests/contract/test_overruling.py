"""`override` and `decided`: decisions that are not the policy's."""

import pytest

from tests.contract.grocer import EVENING, MON, TUE, WED, Grocer, fields, ids, scheduled, windows
from tests.support.tenant import DEPOT, ok, problem

POLICIES = ["optimal", "nested", "forecast"]
BY_HAND = DEPOT | {"capacity": 10}


def assert_its_floor_is_true(report):
    earned = report["reward"] + report["released_reward"]
    assert "bug" not in (report["guarantee_note"] or "")
    assert earned >= (report["guarantee"] or 0) * report["benchmark"]


@pytest.mark.parametrize("field", [{"override": True}, {"decided": "accepted"}])
def test_both_need_the_dispatch_role_on_every_route(acme, field):
    acme.configure(BY_HAND)
    booking = acme.book()
    checkout = Grocer(acme.http, ok(acme.post("/admin/keys", {"role": "booking"}), 201)["key"])
    line = {"class": "saver", **field}
    problem(checkout.post("/arrivals", line), 403, "forbidden")
    problem(checkout.post("/arrivals/batch", {"arrivals": [line]}), 403, "forbidden")
    problem(checkout.change(booking, **line), 403, "forbidden")


def test_a_key_is_not_reused_by_adding_either(acme):
    acme.configure(BY_HAND)
    assert acme.book(once="k") == acme.book(once="k", override=False)
    again = acme.post("/arrivals", {"class": "standard", "override": True}, "k")
    problem(again, 422, "idempotency_key_reused")


@pytest.mark.parametrize("policy", POLICIES)
def test_an_override_takes_kept_places_and_never_exceeds_the_capacity(acme, policy):
    classes = [{"name": "standard", "reward": 1}, {"name": "express", "reward": 4}]
    acme.configure(BY_HAND | {"policy": policy, "classes": classes})
    planned = acme.pool()["open_period"]["guarantee"]
    acme.fill("standard")
    assert acme.book()["reason"] == "protected"
    while (last := acme.book(override=True))["decision"] == "accepted":
        pass
    assert (last["reason"], acme.fill("express")) == ("full", [])
    report = acme.close(1)
    assert fields(report, "taken", "overcommitted") == (10, 0)
    assert (report["guarantee"] or 0) <= planned
    assert_its_floor_is_true(report)


def test_an_override_books_past_the_horizon_but_not_a_closed_date(acme):
    acme.configure(windows(EVENING, book_ahead="1d"))
    far, shut = acme.id_of("2026-04-01", "evening"), acme.id_of(TUE, "evening")
    ok(acme.put_date(TUE, closed=True))
    assert acme.book_for(far)["reason"] == "closed"
    assert acme.book_for(far, override=True)["status"] == "booked"
    assert acme.book_for(shut, override=True)["reason"] == "closed"


@pytest.mark.parametrize("policy", [*POLICIES, "first_come"])
def test_what_was_decided_elsewhere_is_followed_and_served(acme, policy):
    acme.configure(BY_HAND | {"policy": policy})
    refused = acme.book("express", decided="rejected")
    taken = [acme.book("standard", decided="accepted") for _ in range(12)]
    assert fields(refused, "decision", "overbooked") == ("rejected", False)
    assert [each["overbooked"] for each in taken] == [False] * 10 + [True] * 2
    report = acme.close(1)
    assert (ids(report["served"]), report["overcommitted"]) == (ids(taken), 2)
    assert report["classes"]["express"]["rejected"] == 1
    assert_its_floor_is_true(report)


@pytest.mark.parametrize("day", [MON, WED], ids=["before the open period", "after it"])
def test_a_decided_order_is_served_on_a_closed_date(acme, clock, day):
    acme.configure(windows(EVENING))
    period = acme.id_of(day, "evening")
    ok(acme.put_date(day, closed=True))
    other = acme.book_for(acme.id_of(TUE, "evening"))
    booking = acme.book_for(period, decided="accepted")
    assert fields(booking, "status", "date", "overbooked") == ("booked", day, True)
    assert acme.book_for(period)["reason"] == "closed"
    clock.advance(4 * 86_400)
    served = {each["date"]: ids(each["served"]) for each in acme.reports() if each["served"]}
    assert served == {day: [booking["id"]], TUE: [other["id"]]}


def test_a_decided_order_for_a_period_that_has_closed_is_not_recorded(acme):
    acme.configure(scheduled(10, "14:00"))
    period = acme.availability()["period_id"]
    acme.close(1)
    late = {"class": "saver", "period_id": period, "decided": "accepted"}
    problem(acme.post("/arrivals", late), 409, "period_closed")
    assert acme.every("/arrivals", "arrivals") == []


def test_a_decided_change_is_followed_into_a_full_period(acme):
    acme.configure(windows(EVENING))
    booking, full = acme.book_for(acme.id_of(TUE, "evening")), acme.id_of(WED, "evening")
    acme.fill("express", period_id=full)
    problem(acme.change(booking, period_id=full, override=True), 409, "no_room")
    assert ok(acme.change(booking, period_id=full, decided="rejected")) == booking
    moved = ok(acme.change(booking, period_id=full, decided="accepted"))
    assert fields(moved, "date", "overbooked") == (WED, True)
