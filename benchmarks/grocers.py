"""Many shops on one server, and what their customers ask."""

import time
from datetime import UTC, datetime, timedelta
from functools import cached_property
from itertools import product
from random import Random
from urllib.parse import urlencode

from benchmarks.load import CONNECTIONS, drive, get, post
from benchmarks.shop import Shop
from tests.support.history import copy_history, upload_history
from tests.support.tenant import ok

POOL, DAYS_AHEAD, WEEK = "default", 14, 7
NAMES, SIZES = ["saver", "standard", "express"], (1, 2, 3)
HOURS = {"morning": 8, "afternoon": 12, "evening": 17}
DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
ZONES = ["centre", "hills"]
_REQUESTS_DRAWN = 55_000


class Grocers:
    """No two have the same prices or schedule, so that none is served from another's work."""

    def __init__(self, server, http, database_url, number, capacity=60):
        self.server, self.http, self._random = server, http, Random(0)
        self.shops = [Shop(server, http) for _ in range(number)]
        for serial, shop in enumerate(self.shops):
            shop.configure(self._config(serial) | {"capacity": capacity})
        upload_history(self.shops[0], POOL, HOURS.values(), NAMES, weeks=6, orders=75)
        source, *others = ((shop.id, POOL) for shop in self.shops)
        copy_history(database_url, source, others)
        self._period_ids = {shop: self._open(shop) for shop in self.shops}

    def warm(self, http=None):
        """So that this server has met every shop's questions. Returns the seconds a shop took."""
        http, started = http or self.http, time.perf_counter()
        days = {"from": _day(1), "to": _day(DAYS_AHEAD)}
        for shop, question in product(self.shops, self._kinds_of_question()):
            headers = {"Authorization": f"Bearer {shop.key}"}
            ok(http.get("/periods", params=days | question, headers=headers))
        return (time.perf_counter() - started) / len(self.shops)

    def _kinds_of_question(self):
        return [{"size": size} for size in SIZES]

    def drive(self, during, also=(), connections=CONNECTIONS):
        """`also` are other replicas, which share the connections."""
        return drive([self.server, *also], self._mix, during, connections)

    def every_order(self):
        """For the first shop: one place of each class in each period."""
        shop = self.shops[0]
        wishes = product(NAMES, self._period_ids[shop])
        return [
            post(shop.key, "/arrivals", {"class": name, "period_id": at}) for name, at in wishes
        ]

    @cached_property
    def _mix(self):
        """Of eleven requests, each to any shop, ten list a week and one books."""
        shops = self._random.choices(self.shops, k=_REQUESTS_DRAWN)
        return [
            get(shop.key, self._listing())
            if number % 11
            else post(shop.key, "/arrivals", self._order(self._period_ids[shop]))
            for number, shop in enumerate(shops)
        ]

    def _config(self, serial):
        classes = [
            {"name": name, "reward": f"{reward + serial / 100:.2f}", "max_size": max(SIZES)}
            for name, reward in zip(NAMES, (2, 4, 9), strict=True)
        ]
        classes[0]["patience"] = "same_day"
        windows = [
            {"name": name, "days": DAYS, "from": f"{hour:02}:00", "to": f"{hour + 4}:00"}
            for name, hour in HOURS.items()
        ]
        schedule = {"timezone": "UTC", "windows": windows, "closed_dates": [_day(100 + serial)]}
        config = {"classes": classes, "schedule": schedule, "book_ahead": f"{DAYS_AHEAD}d"}
        return config | {"policy": "forecast"}

    def _open(self, shop):
        """Books two orders a window, on average. Returns the windows' ids."""
        ids = [each["id"] for each in shop.every("/periods", "periods", **{"from": _day(1)})]
        assert len(ids) == DAYS_AHEAD * len(HOURS)
        ok(shop.post("/arrivals/batch", {"arrivals": [self._order(ids) for _ in ids * 2]}))
        return ids

    def _listing(self):
        first = self._random.randint(1, DAYS_AHEAD - WEEK + 1)
        days = {"from": _day(first), "to": _day(first + WEEK - 1)}
        return f"/periods?{urlencode(days | self._question(), doseq=True)}"

    def _question(self):
        return {"size": self._random.choice(SIZES)}

    def _order(self, period_ids):
        choice = self._random.choice
        return {"class": choice(NAMES), "period_id": choice(period_ids), "size": choice(SIZES)}


class GrocersWithQuotas(Grocers):
    """They decide by value under three quotas. Every request has a zone and its own value and,
    if it is `weighed`, its own weight."""

    def __init__(self, *shared, weighed):
        self._weighed = weighed
        super().__init__(*shared)

    def _config(self, serial):
        quotas = [
            {"name": "picking", "per": "date", "unit": "orders", "capacity": 80},
            {"name": "weight", "unit": "kg", "capacity": 400, "default": 12},
            {"name": "hills", "zones": ["hills"], "capacity": 25},
        ]
        return super()._config(serial) | {"zones": ZONES, "quotas": quotas, "decide_by": "value"}

    def _question(self):
        basket = self._basket()
        uses = [f"{unit}:{amount}" for unit, amount in basket.get("uses", {}).items()]
        return super()._question() | basket | {"uses": uses}

    def _order(self, period_ids):
        return super()._order(period_ids) | self._basket()

    def _kinds_of_question(self):
        return [{"size": size, "zone": zone} for size, zone in product(SIZES, ZONES)]

    def _basket(self):
        random = self._random
        basket = {"zone": random.choice(ZONES), "value": round(random.lognormvariate(2, 0.8), 2)}
        return basket | ({"uses": {"kg": random.randint(10, 250) / 10}} if self._weighed else {})


def _day(days_ahead):
    return str(datetime.now(UTC).date() + timedelta(days_ahead))
