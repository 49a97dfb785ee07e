"""Orders, holds, changes, dates, time and new schedules, mixed at random, against the models.

POLYRA_TEST_EXAMPLES sets how many walks each database gets.
"""

import os
from functools import partial

import pytest

from tests.contract.machine.changing_stories import CHANGING_STORIES
from tests.contract.machine.limited import HILLS, LimitedMachine, LimitedWalk
from tests.contract.machine.shop import Shop
from tests.contract.machine.stories import STORIES, USUAL
from tests.contract.machine.walk import Walk, shortest_story

WALKS = int(os.environ.get("POLYRA_TEST_EXAMPLES", 6))
FOUND_A_FAULT = 26, 75, 103, 142


@pytest.fixture
def shop(acme, clock, service):
    return partial(Shop, acme, clock, service.database)


@pytest.mark.parametrize("number", range(WALKS))
def test_every_promise_and_printed_guarantee_is_kept(shop, service, number):
    seed = 2 * number + service.database.is_postgres
    walk = Walk(shop, seed).run()
    assert not walk.faults, shortest_story(walk, lambda steps: Walk(shop, seed, steps).run())


@pytest.mark.parametrize("number", range(WALKS // 2))
def test_so_is_every_quota_rule_and_place_on_a_waiting_list(shop, service, number):
    seed = 2 * number + service.database.is_postgres
    walk = LimitedWalk(shop, seed).run()
    assert not walk.faults, shortest_story(walk, lambda steps: LimitedWalk(shop, seed, steps).run())


@pytest.mark.parametrize("service", ["sqlite"], indirect=True)
def test_the_machine_sees_a_quota_that_is_not_kept(shop):
    class CarelessShop(Shop):
        def book(self, lines):
            return super().book([line | {"decided": "accepted"} for line in lines])

    parts = USUAL | {"policy": "first_come", "quotas": [HILLS]}
    machine = LimitedMachine(CarelessShop(*shop.args, "default", "UTC"), parts)
    machine.book(machine.periods[0], "c", times=3, more={"zone": "hills"})
    machine.finish()
    assert "over quota, unforced" in machine.faults


@pytest.mark.parametrize("service", ["sqlite"], indirect=True)
@pytest.mark.parametrize("seed", FOUND_A_FAULT)
def test_a_walk_that_once_found_a_fault_finds_none(shop, seed):
    assert Walk(shop, seed).run().faults == {}


@pytest.mark.parametrize("service", ["sqlite"], indirect=True)
@pytest.mark.parametrize("story", STORIES + CHANGING_STORIES)
def test_the_machine_finds_nothing_where_an_earlier_release_went_wrong(shop, story):
    assert story(shop) == {}


def with_one_more_place(report, _):
    return report | {"served": [line | {"size": line["size"] + 1} for line in report["served"]]}


def with_those_booked_ahead(report, shop):
    ahead = shop.get("/arrivals", status="booked")["arrivals"]
    return report | {"served": report["served"] + ahead}


@pytest.mark.parametrize("service", ["sqlite"], indirect=True)
@pytest.mark.parametrize(
    ("lie", "fault"),
    [
        (with_one_more_place, "in parts"),
        (with_those_booked_ahead, "early"),
        (lambda report, _: report | {"served": []}, "late"),
        (lambda report, _: report | {"served": report["served"] * 2}, "doubled"),
        (lambda report, _: report | {"capacity": 0}, "over capacity, unforced"),
        (lambda report, _: report | {"guarantee": 1}, "guarantee untrue"),
    ],
)
def test_the_machine_sees_through_a_false_report(shop, lie, fault):
    class LyingShop(Shop):
        def report(self, number):
            return lie(super().report(number), self)

    lying = partial(LyingShop, *shop.args)
    assert any(fault in Walk(lying, seed).run().faults for seed in range(20))
