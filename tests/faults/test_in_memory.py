"""The checker's rules, on orderings that a race meets too seldom and can never run again."""

import pytest

from polyra.booking.commands import Arrive, Change, Close
from polyra.schemas.bookings import ArrivalLine, ChangeRequest
from tests.faults.checker import RULES
from tests.faults.in_memory import Walk
from tests.faults.pools import CONFIGS


def differences(pool, seed, steps):
    stored = (walk := Walk(pool, seed)).run(steps)
    return [line for check in RULES for line in check(walk.record, stored)]


@pytest.mark.parametrize("pool", CONFIGS)
def test_every_promise_and_guarantee_is_kept_while_dates_and_terms_keep_changing(pool):
    found = {seed: lines for seed in range(20) if (lines := differences(pool, seed, steps=60))}
    assert found == {}


def test_a_deferred_booking_that_changes_its_value_is_no_new_demand():
    walk = Walk("quotas", 0)
    order = {"class": "saver", "zone": "hills"}
    lines = [ArrivalLine.model_validate(order | {"size": size}) for size in (3, 3, 1)]
    *_, deferred = [walk.shop.run(Arrive(line)) for line in lines]
    walk.shop.run(Close(1))
    walk.shop.run(Change(deferred.id, ChangeRequest(value=9)))

    stored = walk.run(steps=0)
    assert (stored.reports[1]["reward"], stored.reports[1]["benchmark"]) == (6, 7)
    assert [line for check in RULES for line in check(walk.record, stored)] == []
