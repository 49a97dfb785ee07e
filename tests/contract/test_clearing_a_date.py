"""Moving or cancelling everyone on a date."""

import pytest

from polyra.booking import clearing
from polyra.storage import transaction
from polyra.storage.verify import verify
from tests.contract.grocer import EVENING, FRI, MON, THU, TUE, WED, fields, ids, scheduled, windows
from tests.contract.machine.configs import cutoff
from tests.support.tenant import ok, problem

PATIENT = [
    {"name": "saver", "reward": 2, "patience": 1},
    {"name": "standard", "reward": 4},
    {"name": "express", "reward": 9},
]


@pytest.fixture(autouse=True, params=["at once", "in small steps"])
def steps(request, monkeypatch, database):
    if request.param == "in small steps":
        monkeypatch.setattr(clearing, "BOOKINGS_IN_A_STEP", 2)
        monkeypatch.setattr(clearing, "DECISIONS_IN_A_STEP", 1)
        monkeypatch.setattr(transaction, "SECONDS_ALONE", 0)
    yield
    assert not any(verify(database).values())


def clear(shop, day, action, once=None, **body):
    return shop.post(f"/admin/pools/default/dates/{day}/{action}", body, once)


def seated(shop, day):
    return ids(shop.every("/arrivals", "arrivals", seated_on=day))


def unlimited(capacity, *own, **more):
    limits = dict.fromkeys(("saver", "standard", "express"), capacity)
    rules = {"classes": PATIENT, "policy": "custom", "limits": limits, "book_ahead": "7d"}
    return windows(*own, capacity=capacity) | rules | more


def test_the_dearest_move_first_and_a_retry_gets_the_same_lists(acme):
    acme.configure(windows(EVENING, book_ahead="7d"))
    tuesday = acme.id_of(TUE, "evening")
    booked = [acme.book_for(tuesday, name) for name in ("saver", "express") * 2]
    acme.fill("standard", 2, acme.id_of(WED, "evening"))
    first = ok(clear(acme, TUE, "move", "once", to=WED))
    assert ids(first["done"]) == ids(booked[1::2])
    assert {fields(each, "date", "reward") for each in first["done"]} == {(WED, 9)}
    assert first["left"] == [{"id": each["id"], "reason": "full"} for each in booked[::2]]
    assert seated(acme, TUE) == ids(booked[::2])

    ok(acme.amend(booked[1], "cancel"))
    again = clear(acme, TUE, "move", "once", to=WED)
    assert (again.json(), again.headers["Idempotency-Replayed"]) == (first, "true")
    problem(clear(acme, TUE, "move", "once", to=THU), 422, "idempotency_key_reused")


def test_a_move_takes_the_same_window_and_then_the_nearest(acme):
    acme.configure(windows(capacity=2, book_ahead="7d"))
    acme.fill("express", 2, acme.id_of(WED, "evening"))
    acme.fill("express", 1, acme.id_of(THU, "evening"))
    done = ok(clear(acme, WED, "move", to=THU))["done"]
    assert [each["period_name"] for each in done] == ["evening", "morning"]
    [event, _] = acme.events("booking.changed")
    assert (event["data"]["previous"]["date"], event["actor"]["kind"]) == (WED, "key")


def test_an_override_takes_places_that_are_kept_for_dearer_classes(acme):
    acme.configure(unlimited(4, EVENING, limits={"saver": 1, "standard": 1, "express": 4}))
    booking = acme.book_for(acme.id_of(TUE, "evening"))
    acme.book_for(acme.id_of(WED, "evening"))
    assert ok(clear(acme, TUE, "move", to=WED))["left"][0]["reason"] == "protected"
    assert ids(ok(clear(acme, TUE, "move", to=WED, override=True))["done"]) == [booking["id"]]


def test_those_who_asked_for_an_earlier_date_are_reseated_or_listed(acme):
    acme.configure(unlimited(3, EVENING))
    tuesday = acme.id_of(TUE, "evening")
    urgent, waiting = acme.fill("express", 3, tuesday), acme.fill("saver", 3, tuesday)
    assert seated(acme, WED) == ids(waiting)
    ok(acme.put_date(WED, closed=True, force=True))
    ok(acme.amend(urgent[0], "cancel"))
    cleared = ok(clear(acme, WED, "cancel"))
    assert (ids(cleared["reseated"]), ids(cleared["done"])) == (ids(waiting[:1]), ids(waiting[1:]))
    assert (seated(acme, TUE), seated(acme, WED)) == (ids([*urgent[1:], waiting[0]]), [])
    acme.close_open()
    assert ids(acme.close_open()["served"]) == ids([*urgent[1:], waiting[0]])


def test_of_equal_bookings_the_list_names_the_one_that_really_waits(acme):
    acme.configure(unlimited(3, EVENING))
    savers = acme.fill("saver", 3, acme.id_of(TUE, "evening"))
    acme.fill("express", 2, acme.id_of(WED, "evening"))
    cleared = ok(clear(acme, TUE, "move", to="2026-03-01"))
    assert ids(cleared["reseated"]) == ids(savers[2:])
    assert cleared["left"] == [{"id": each["id"], "reason": "closed"} for each in savers[:2]]
    assert seated(acme, TUE) == ids(savers[:2])


def test_a_customer_who_has_left_the_date_is_not_cancelled(acme):
    acme.configure(windows(book_ahead="7d"))
    stays, leaves = acme.fill("express", 2, acme.id_of(WED, "evening"))
    ok(acme.change(leaves, period_id=acme.id_of(THU, "evening")))
    assert ids(ok(clear(acme, WED, "cancel"))["done"]) == [stays["id"]]
    assert acme.reread(leaves)["status"] == "booked"


def test_one_window_is_cleared_into_the_rest_of_its_date(acme):
    acme.configure(windows(book_ahead="7d"))
    morning, evening = (acme.id_of(WED, name) for name in ("morning", "evening"))
    moves, stays = acme.book_for(morning), acme.book_for(evening)
    assert ids(ok(clear(acme, WED, "move", to=WED, period_id=morning))["done"]) == [moves["id"]]
    assert ids(acme.every("/arrivals", "arrivals", seated_in=evening)) == ids([moves, stays])
    problem(clear(acme, WED, "move", to=WED), 422, "invalid_request")
    problem(clear(acme, THU, "cancel", period_id=morning), 422, "invalid_request")


@pytest.mark.parametrize("policy", ["optimal", "forecast", "first_come"])
def test_a_closed_friday_sends_orders_and_bookings_to_monday(acme, clock, policy):
    weekdays = {
        "timezone": "UTC",
        "cutoffs": [cutoff("14:00", ["mon", "tue", "wed", "thu", "fri"])],
    }
    clock.set(f"{FRI}T09:00:00Z")
    acme.configure(scheduled(10, policy=policy) | {"schedule": weekdays})
    booked = acme.book("express")
    ok(acme.put_date(FRI, closed=True, force=True))
    later = acme.book("express")
    assert fields(later, "decision", "date") == ("accepted", "2026-03-09")
    [moved] = ok(clear(acme, FRI, "move", to="2026-03-09"))["done"]
    assert fields(moved, "id", "date") == (booked["id"], "2026-03-09")
    clock.set("2026-03-09T15:00:00Z")
    assert [ids(each["served"]) for each in acme.reports()][-1] == ids([booked, later])


def test_the_papers_policy_leaves_the_reseated_where_they_went(acme):
    acme.configure(scheduled(10, "14:00"))
    saver, express = acme.book("saver"), acme.book("express")
    cleared = ok(clear(acme, MON, "cancel"))
    assert ids(cleared["done"]) == [express["id"]]
    assert seated(acme, TUE) == [saver["id"]]


def test_nobody_is_pushed_onto_the_date_to_make_room_for_someone_leaving_it(acme):
    acme.configure(windows(EVENING, capacity=2, classes=PATIENT, policy="forecast", floor="low"))
    waiting = [acme.book_for(acme.id_of(TUE, "evening"), "saver") for _ in range(2)]
    leaving = acme.book_for(acme.id_of(WED, "evening"), "express")
    assert seated(acme, TUE) == ids(waiting)

    cleared = ok(clear(acme, WED, "move", to=TUE))
    assert seated(acme, WED) == ids(cleared["left"]) == [leaving["id"]]
