"""What a decision asks of the database does not grow with open periods or bookings.

SQLite counts the steps of its own machine, so a scan shows even when it returns no rows.
"""

from collections import Counter
from functools import partial
from random import Random

import pytest
from sqlalchemy import Pool, event

from tests.contract.grocer import SIZED, Grocer, accepted, ids, windows
from tests.support.tenant import ok

MEASURES = ("statements", "steps", "characters read", "characters written")


@pytest.fixture
def database_url(tmp_path):
    return f"sqlite:///{tmp_path}/polyra.db"


@pytest.fixture
def work():
    """Gives a running total over every connection that is made from here on."""
    total, steps = Counter(), bytearray()

    def read(text):
        total["characters read"] += len(text)
        return text.decode()

    def ran(sql):
        total.update({"statements": 1, "characters written": len(sql)})

    def watch(connection, _):
        connection.text_factory = read
        connection.set_trace_callback(ran)
        # Called millions of times, so it must not be Python code.
        connection.set_progress_handler(partial(steps.append, 0), 1)

    event.listen(Pool, "connect", watch)
    yield lambda: total + Counter(steps=len(steps))
    event.remove(Pool, "connect", watch)


def costs(acme, work, periods):
    """The least of three tries, since upkeep and a cold cache can only add."""
    tries = []

    def measure(name, call):
        before, answer, after = work(), call(), work()
        tries.append({(name, each): after[each] - before[each] for each in MEASURES})
        return answer

    def decide():
        acme.availability(period_id=periods[1])  # or a busy machine would send it to a thread
        measure("offer", lambda: acme.availability(period_id=periods[1]))
        hold = measure("hold", lambda: acme.book_for(periods[1], "saver", size=2, hold_seconds=60))
        measure("extend", lambda: ok(acme.extend(hold, 90)))
        measure("confirm", lambda: ok(acme.amend(hold, "confirm")))
        measure("change", lambda: ok(acme.change(hold, period_id=periods[3])))
        measure("cancel", lambda: ok(acme.amend(hold, "cancel")))

    for _ in range(3):
        decide()
    return {key: min(each[key] for each in tries if key in each) for each in tries for key in each}


def book(acme, periods, **more):
    lines = [{"class": each["name"], "period_id": key, **more} for key in periods for each in SIZED]
    answers = ok(acme.post("/arrivals/batch", {"arrivals": lines}), 201)["arrivals"]
    assert {each["decision"] for each in answers} == {"accepted"}


@pytest.mark.parametrize("policy", ["optimal", "forecast"])
def test_a_decision_costs_the_same_with_a_hundred_times_the_bookings(work, start_replica, policy):
    acme = Grocer.create(start_replica())
    acme.configure(windows(capacity=2000, book_ahead="150d", policy=policy))
    periods = ids(acme.periods())
    book(acme, periods[:6])
    few = costs(acme, work, periods)

    book(acme, periods, hold_seconds=3600)
    book(acme, periods[:6] * 50)
    many = costs(acme, work, periods)

    assert all(few.values())
    # Larger counts take more digits to store.
    assert {key: (few[key], many[key]) for key in few if many[key] > 1.1 * few[key]} == {}


@pytest.mark.parametrize("policy", ["optimal", "forecast"])
def test_nor_does_it_grow_with_the_different_values_and_amounts(work, start_replica, policy):
    acme, random = Grocer.create(start_replica()), Random(0)
    quotas = [
        {"name": "picking", "per": "date", "unit": "orders", "capacity": 9000},
        {"name": "weight", "unit": "kg", "capacity": 10**6, "default": 12},
    ]
    acme.configure(windows(capacity=5000, policy=policy, quotas=quotas))
    periods = ids(acme.periods())

    def book_baskets(orders):
        lines = [
            {"class": SIZED[n % 3]["name"], "period_id": periods[1 + n % 2 * 2]}
            | {"value": random.randint(100, 9999) / 100, "uses": {"kg": random.randint(100, 999)}}
            for n in range(orders)
        ]
        assert (
            len(accepted(ok(acme.post("/arrivals/batch", {"arrivals": lines}))["arrivals"]))
            == orders
        )

    book_baskets(200)  # enough to fill the forecast's sample of them
    few = costs(acme, work, periods)
    book_baskets(1000)
    book_baskets(1000)
    many = costs(acme, work, periods)

    assert {key: (few[key], many[key]) for key in few if many[key] > 1.1 * few[key]} == {}
