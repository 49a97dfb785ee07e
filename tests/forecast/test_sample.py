"""A period's values and amounts, in a bounded form."""

from random import Random

import orjson
import pytest

from polyra.forecast.demand import Demand
from polyra.forecast.sample import Details, orders_in


def rows_of(demand):
    return orders_in(demand.classes["any"].sample)


def many_baskets(count=3000):
    random, demand, asked = Random(1), Demand(), []
    for number in range(count):
        zone = random.choice(["hills", "centre", "centre"])
        asked.append(Details(random.uniform(10, 200), zone, (("kg", random.uniform(1, 40)),)))
        demand.request("any", 4, 1, count - number, accepted=number % 2, details=asked[-1])
    return demand, asked


def test_thousands_of_different_orders_take_sixty_rows_with_about_the_same_totals():
    demand, asked = many_baskets()
    rows = rows_of(demand)
    assert len(rows) == 60
    assert sum(orders for *_, orders in rows) == len(asked)
    for measure in (lambda d: d.value, lambda d: d.uses[0][1], lambda d: d.zone == "hills"):
        kept = sum(measure(details) * orders for details, *_, orders in rows)
        assert kept == pytest.approx(sum(map(measure, asked)), rel=0.15)


def test_a_sample_is_stored_and_read_back():
    demand, _ = many_baskets(100)
    assert Demand.from_json(orjson.loads(orjson.dumps(demand.to_json()))) == demand


def test_plain_orders_are_stored_as_the_last_release_stored_them():
    stored = {"any": [4, [14, 2], [], [], []]}
    demand = Demand()
    for _ in range(2):
        demand.request("any", 4, 1, 3600, accepted=True)
    assert demand.to_json() == stored
    assert Demand.from_json(stored) == demand


def test_an_order_that_is_released_leaves_the_sample():
    demand, dear = Demand(), Details(9000.0)
    demand.request("any", 4, 1, 3600, accepted=True, details=Details(20.0))
    for _ in range(200):
        demand.request("any", 4, 1, 3600, accepted=True, details=dear)
        demand.release("any", 4, 1, 3000, details=dear)
    assert rows_of(demand) == [(Details(20.0), 1, 14, 1)]
