"""The real policy, with a forecast that lies and customers who come in floods."""

from collections import Counter, defaultdict
from fractions import Fraction
from random import Random

import numpy as np
import pytest

from polyra.booking.commands import Cancel, Close
from polyra.calendar.instants import MINUTE
from polyra.core import benchmark
from polyra.core.guard import Guard, Standing
from polyra.forecast.prices import Curve
from tests.forecast.pools import pool_of, terms_of
from tests.support.memory import book, live

EVERY_DAY = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


class Liar:
    """Prices each period's places at anything, and changes its mind whenever it is told to."""

    learned_from = 1

    def __init__(self, seed):
        self.seed = seed

    def class_prices(self, sale):
        random = Random(f"{self.seed}{sale.period.key}")
        prices = random.choices([0, 0, 0.5, 1.5, 3, 6, 1000], k=random.choice([1, 2, 6]))
        return Curve(random.choice([1, 3, 100]), np.array(sorted(prices, reverse=True), float))


def random_pool(random):
    classes = [
        {
            "name": f"c{number}",
            "reward": random.choice([1, 1.5, 2, 4, 9]),
            "patience": random.choice([0, 0, 1, 3, "same_day"]),
            "max_size": random.choice([1, 1, 2, 3]),
        }
        for number in range(random.randint(2, 4))
    ]
    windows = [
        {"name": f"w{hour}", "days": EVERY_DAY, "from": f"{hour}:00", "to": f"{hour}:30"}
        | {"capacity": random.choice([4, 5, 8, 13])}
        for hour in (10, 13, 16)
    ]
    pool = {"classes": classes, "schedule": {"timezone": "UTC", "windows": windows}}
    pool["book_ahead"] = random.choice(["0d", "1d"])
    if random.random() < 0.5:
        pool["min_guarantee"] = terms_of(**pool).plan_document["best_guarantee"]
    return pool


class Shop:
    """It keeps its own account of each period's demand, with those who saw "full" and left."""

    def __init__(self, seed):
        self.random = Random(seed)
        self.pool = pool_of(**random_pool(self.random))
        self.classes = self.board.pool.terms.config.classes
        self.demand, self.missed = defaultdict(Counter), []

    @property
    def board(self):
        return self.pool.board

    def run(self, steps=50):
        for _ in range(steps):
            self.pool.state.outlook = self.random.choice([None, *[Liar(self.random.random())] * 4])
            self.pool.advance(self.pool.now + MINUTE)
            self.random.choice([self.flood, self.flood, self.flood, self.release, self.close])()
        for _ in range(10):
            self.close()
        assert not live(self.pool)
        return self.missed

    def on_sale(self):
        periods = [self.board.open]
        while self.board.can_be_booked(later := self.board.after(periods[-1])):
            periods.append(later)
        return periods

    def flood(self):
        random, period = self.random, self.random.choice(self.on_sale()[:3])
        kind = random.choice(self.classes)
        for _ in range(random.choice([1, 2, 5, 14])):
            size = random.randint(1, kind.largest_size)
            self.demand[period.key][Fraction(kind.reward)] += size
            if self.board.refusal(kind.name, size, period):
                self.demand[period.key][Fraction(kind.reward)] += period.capacity
            else:
                assert not book(self.pool, kind.name, size, period).reason

    def release(self):
        for _ in range(min(self.random.randint(1, 4), len(live(self.pool)))):
            claim = self.pool.run(Cancel(self.random.choice(live(self.pool)).id)).claim
            self.demand[claim.first][Fraction(claim.reward)] -= claim.size

    def close(self):
        board, period = self.board, self.board.pool.open
        self.pool.run(Close(period.key))
        self.pool.advance(max(self.pool.now, period.closes_at))
        assert all(each.latest_key != period.key for each in live(self.pool))
        seating, floor = self.pool.rows.periods[period.key], self.pool.reports[-1].floor
        assert seating.free >= 0
        assert floor >= board.pool.terms.plan_document["guarantee"] - 1e-9
        best = benchmark(period.capacity, list(self.demand[period.key].items()))
        if seating.reward + seating.released_reward < floor * best:
            self.missed.append(period.key)


@pytest.mark.parametrize("seed", range(40))
def test_every_period_keeps_its_floor(seed):
    assert Shop(seed).run() == []


@pytest.mark.parametrize(
    "removed",
    [
        (Standing, "may_refuse", lambda standing, rank: True),
        (Guard, "safe", lambda guard, standing: standing.used <= guard.capacity),
    ],
    ids=["rule 1", "rule 2"],
)
def test_a_floor_is_missed_when_a_rule_is_removed(monkeypatch, removed):
    shops = [Shop(seed) for seed in range(10)]
    monkeypatch.setattr(*removed)
    assert any(shop.run() for shop in shops)


def accepted_in_a_row(pool, name, period):
    trial, accepted = pool.copy(), 0
    while not book(trial, name, 1, period).reason:
        accepted += 1
    return accepted


@pytest.mark.parametrize("seed", range(15))
def test_remaining_is_what_would_be_accepted_in_a_row(seed):
    shop = Shop(seed)
    for step in range(10):
        shop.pool.state.outlook = Liar(step)
        shop.random.choice([shop.flood, shop.flood, shop.release, shop.close])()
        name, period = shop.random.choice(shop.classes).name, shop.random.choice(shop.on_sale())
        assert shop.board.remaining(name, period) == accepted_in_a_row(shop.pool, name, period)
