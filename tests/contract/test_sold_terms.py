"""A booking keeps the terms on which it was sold, until its customer asks for another class."""

import pytest

from tests.contract.grocer import EVENING, SIZED, THU, TUE, WED, accepted, fields, windows
from tests.support.tenant import ok, problem

SAVER, STANDARD, EXPRESS = SIZED


def pool(*classes, **more):
    return windows(EVENING, capacity=10) | {"classes": list(classes)} | more


@pytest.mark.parametrize("policy", ["first_come", "optimal", "forecast"])
def test_a_move_or_a_resize_keeps_the_price(acme, policy):
    acme.configure(pool(*SIZED, policy=policy))
    booking = acme.book_for(acme.id_of(TUE, "evening"))
    acme.configure(pool(SAVER, STANDARD | {"reward": 8}, EXPRESS, policy=policy), effective="now")
    moved = ok(acme.change(booking, period_id=acme.id_of(WED, "evening")))
    assert fields(moved, "class", "reward", "date") == ("standard", 4, WED)
    assert fields(ok(acme.change(booking, size=2)), "reward", "size") == (4, 2)
    assert ok(acme.change(booking, **{"class": "standard"}))["reward"] == 4
    assert ok(acme.change(booking, size=1, **{"class": "express"}))["reward"] == 9
    assert ok(acme.change(booking, **{"class": "standard"}))["reward"] == 8


@pytest.mark.parametrize("others", [[], [STANDARD | {"name": "usual"}]], ids=["gone", "renamed"])
def test_a_booking_outlives_its_class(acme, others):
    acme.configure(pool(SAVER, STANDARD | {"patience": 1}, EXPRESS))
    one, other = (acme.book_for(acme.id_of(TUE, "evening")) for _ in range(2))
    acme.configure(pool(SAVER | {"max_size": 1}, *others, EXPRESS), effective="now")
    moved = ok(acme.change(one, period_id=acme.id_of(WED, "evening"), size=3))
    assert fields(moved, "class", "reward", "size") == ("standard", 4, 3)
    assert moved["latest_period_id"] == acme.id_of(THU, "evening")
    problem(acme.change(other, size=4), 422, "size_too_large")


def test_growing_a_booking_releases_nothing_so_the_floor_holds_in_money(acme):
    classes = {"name": "saver", "reward": 1, "max_size": 10}, {"name": "express", "reward": 4}
    acme.configure({"capacity": 20, "classes": classes, "policy": "forecast"})
    booking = acme.book("saver", size=9)
    acme.change(booking, size=10)
    for name, orders in (("saver", 10), ("express", 20)):
        acme.fill(name, orders)
    report = acme.close(1)
    assert report["released_reward"] == 0
    assert report["reward"] >= report["guarantee"] * report["benchmark"] > 0


def test_only_the_places_given_up_count_as_released(acme):
    acme.configure(pool(*SIZED))
    today = acme.availability()["period_id"]
    shrinks, leaves, upgrades = accepted(acme.book_for(today, size=size) for size in (3, 2, 1))
    ok(acme.change(shrinks, size=2))
    ok(acme.change(leaves, period_id=acme.id_of(WED, "evening")))
    ok(acme.change(upgrades, **{"class": "express"}))
    assert fields(acme.close(1), "reward", "released_reward") == (2 * 4 + 9, 3 * 4)
