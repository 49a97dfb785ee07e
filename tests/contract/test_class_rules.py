"""A class's own windows, notice and horizon."""

import pytest

from tests.contract.grocer import HOUR, SIZED, THU, TUE, WED, fields, ids, unlimited, windows
from tests.support.tenant import DEPOT, ok, problem

KEEPS_TWO = {"policy": "custom", "limits": {"saver": 2, "standard": 2, "express": 4}}


def ruled(name, **rules):
    return windows(classes=[each | rules if each["name"] == name else each for each in SIZED])


def reason(acme, day, window, name):
    return acme.period(day, window)["classes"][name]["reason"]


@pytest.mark.parametrize("policy", ["first_come", "optimal", "forecast"])
def test_outside_its_rules_a_class_is_closed(acme, clock, policy):
    rules = {"windows": ["evening"], "notice": "12h", "book_ahead": "2d"}
    acme.configure(ruled("express", **rules) | {"policy": policy})
    clock.advance(14 * HOUR + 59 * 60)  # Monday, 23:59
    for day, window, expected in (
        (WED, "morning", "closed"),
        (WED, "evening", None),
        (THU, "evening", "closed"),
    ):
        period_id = acme.id_of(day, window)
        assert reason(acme, day, window, "express") == expected
        assert bool(acme.remaining(period_id=period_id)["express"]) == (not expected)
        assert acme.book_for(period_id, "express")["reason"] == expected
    clock.advance(60)
    assert reason(acme, THU, "evening", "express") is None
    clock.advance(5 * HOUR - 1)
    assert reason(acme, TUE, "evening", "express") is None
    clock.advance(1)
    assert [reason(acme, TUE, "evening", name) for name in ("express", "standard")] == [
        "closed",
        None,
    ]


def test_a_change_obeys_the_rules_and_an_override_does_not(acme):
    acme.configure(ruled("standard", windows=["evening"]))
    morning, evening = ids(acme.periods(WED))
    booking = acme.book_for(evening)
    assert problem(acme.change(booking, period_id=morning), 409, "no_room")["reason"] == "closed"
    assert ok(acme.change(booking, period_id=morning, override=True))["period_id"] == morning
    assert acme.book_for(morning, override=True)["status"] == "booked"


def test_nobody_waits_for_a_window_that_their_class_is_not_sold_in(acme):
    acme.configure(ruled("saver", windows=["morning"]) | unlimited(4))
    morning = acme.id_of(WED, "morning")
    assert [each["latest_period_id"] for each in acme.fill("saver", 9, morning)] == [morning] * 4


def test_nor_is_anyone_reseated_in_a_window_that_their_class_has_since_left(acme):
    acme.configure(windows())
    acme.fill("saver", 4, acme.id_of(WED, "morning"))
    smaller = ruled("saver", windows=["morning"]) | {"capacity": 3}
    problem(acme.put(smaller), 409, "capacity_below_promises")
    acme.configure(windows(capacity=3))


def test_places_are_kept_for_a_class_until_it_can_never_again_book(acme, clock):
    acme.configure(ruled("express", notice="12h", book_ahead="1d") | KEEPS_TWO)
    evening = acme.id_of(WED, "evening")
    assert len(acme.fill("standard", 9, evening)) == 2  # express cannot book it yet, but will
    clock.set("2026-03-04T04:59:59Z")
    assert reason(acme, WED, "evening", "standard") == "protected"
    clock.advance(1)
    assert reason(acme, WED, "evening", "standard") is None
    assert len(acme.fill("standard", 9, evening)) == 2
    for _ in range(4):  # the floor counted on no more of these
        assert acme.book_for(evening, "express", override=True)["reason"] == "full"
    report = acme.close_open()
    assert report["period_id"] == evening
    assert report["reward"] >= report["guarantee"] * report["benchmark"]


def test_a_rule_must_be_one_that_the_pool_can_follow(acme):
    plain = DEPOT | {"classes": [{"name": "a", "reward": 1, "notice": "1h"}]}
    for config, field, code in (
        (ruled("saver", windows=["noon"]), "windows", "unknown_window"),
        (ruled("saver", notice="soon"), "notice", "invalid"),
        (ruled("saver", book_ahead="15d"), "book_ahead", "too_large"),
        (plain, "notice", "needs_book_ahead"),
    ):
        [error] = problem(acme.put(config), 422, "invalid_request")["errors"]
        assert fields(error, "field", "code") == (f"classes[0].{field}", code)
