"""The state machine's rules for changes can fail: run against 0.2.0, they find its faults."""

from datetime import date
from functools import partial

import pytest

from tests.contract.machine.changing_stories import CHANGING_STORIES
from tests.contract.machine.configs import PARTS, WINDOWS
from tests.contract.machine.shop import Period, Shop, instant
from tests.contract.machine.walk import WEIGHTS_OF_0_2, Walk
from tests.support.tenant import Tenant


class ListedShop(Shop):
    """It knows periods only from GET /periods, so it needs a schedule and no database."""

    def periods(self):
        days = {"from": self.days()[0], "to": self.days()[-1]}
        return [
            Period(
                each["id"],
                each["capacity"],
                date.fromisoformat(each["date"]),
                instant(each["closes_at"]),
                None if each["ends_at"] == each["closes_at"] else each["name"],
                instant(each["starts_at"]),
                instant(each["ends_at"]),
                each["taken"],
                each["status"] != "date_closed",
            )
            for each in self.get("/periods", **days)["periods"]
            if each["status"] in ("open", "not_yet")
            or (each["status"] != "ended" and each["taken"])
        ]


class WindowsWalk(Walk):
    choices = PARTS | {"schedule": [{"windows": each} for each in WINDOWS]}
    weights = WEIGHTS_OF_0_2


@pytest.fixture
def old_shop(serve_release, clock):
    return partial(ListedShop, Tenant.create(serve_release("0.2.0")), clock, None)


@pytest.mark.parametrize("story", CHANGING_STORIES)
def test_the_machine_names_a_known_fault_of_the_old_logic(old_shop, story):
    assert story.fault in story(old_shop)


@pytest.mark.parametrize(
    ("fault", "seed"),
    [("rename refused", 1), ("hours sold twice", 2), ("bystander lost places", 2), ("repriced", 6)],
)
def test_a_random_walk_finds_a_fault_of_the_old_logic(old_shop, fault, seed):
    assert fault in WindowsWalk(old_shop, seed).run(until=lambda found: fault in found).faults
