"""A tenant that asks for as much work as the limits allow.

Each deed gets ready, and returns the function that does the heavy part.
"""

import time
from datetime import timedelta
from itertools import count, cycle, islice
from random import Random

from tests.faults.background import PATIENCE, wait_until
from tests.support.history import copy_history, upload_history
from tests.support.tenant import Tenant, ok

_DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
_LINES_IN_A_BATCH = 1000


class Neighbour(Tenant):
    """`clock` is the service's MovableClock. Its own requests may be told to wait, and do."""

    def __init__(self, http, database_url, clock):
        super().__init__(http, Tenant.create(http, "neighbour").key)
        self.database_url, self.clock, self._numbers = database_url, clock, count()
        self.id = ok(self.get("/admin/me"))["tenant"]["id"]

    def request(self, *arguments, **options):
        deadline, options["timeout"] = time.monotonic() + PATIENCE, PATIENCE
        while (answer := super().request(*arguments, **options)).status_code in (429, 503):
            assert time.monotonic() < deadline, answer.text
            time.sleep(0.2)
        return answer

    def open_pool(self, config):
        self.configure(config, name := f"pool-{next(self._numbers)}")
        return name

    def periods(self, pool, **query):
        return ok(self.get("/periods", pool=pool, **query))["periods"]

    def day(self, days_ahead):
        return str(self.clock.now().date() + timedelta(days_ahead))

    def book_all(self, pool, lines):
        """Returns how many were accepted."""
        lines, accepted = iter(lines), 0
        while batch := list(islice(lines, _LINES_IN_A_BATCH)):
            body, key = {"pool": pool, "arrivals": batch}, f"batch-{next(self._numbers)}"
            decided = ok(self.post("/arrivals/batch", body, key))["arrivals"]
            accepted += sum(each["decision"] == "accepted" for each in decided)
        return accepted

    def pass_the_cut_off(self, period, *pools):
        def has_closed(pool):
            return self.pool(pool)["open_period"]["closes_at"] > period["closes_at"]

        self.clock.pass_time(period["closes_at"])
        wait_until(lambda: all(map(has_closed, pools)), "the periods to close")


def holds_lapse(neighbour):
    """32,000 holds in 26 classes meet their cut-off."""
    pool = neighbour.open_pool(_forecast(40_000, _classes(26), _every("10m")))
    period = neighbour.periods(pool, limit=3)[-1]
    hold = {"period_id": period["id"], "hold_seconds": 86_400}
    lines = (hold | {"class": name} for name in islice(cycle(_names(26)), 32_000))
    assert neighbour.book_all(pool, lines) > 30_000
    return lambda: neighbour.pass_the_cut_off(period, pool)


def unchanged_put(neighbour):
    """A forecast pool of 1,000 places, 26 classes and patience 14 is saved as it is."""
    config, pool = _patient_pool(neighbour, 1000, 26)
    return lambda: neighbour.configure(config, pool)


def availability(neighbour):
    """That pool's availability is asked nine times, and then that of 500 places in 3 classes."""
    pools = [_patient_pool(neighbour, 1000, 26)[1]] * 9 + [_patient_pool(neighbour, 500, 3)[1]]
    return lambda: [neighbour.remaining(pool=pool) for pool in pools]


def long_listing(neighbour):
    """100 windows a day are listed, for 26 classes that can wait all day."""
    windows = _windows(range(4 * 60, 4 * 60 + 1000, 10), minutes=10)
    pool = neighbour.open_pool(_forecast(50, _classes(26, patience="same_day"), windows))
    return lambda: neighbour.periods(pool, limit=1000)


def shared_cut_off(neighbour):
    """Ten pools of 12 windows, with 500 bookings in each, share one cut-off."""
    soon = neighbour.clock.now() + timedelta(minutes=15)
    cutoff = {"days_before": 1, "at": f"{soon:%H:%M}"}
    config = _first_come(500, _hourly(12, cutoff=cutoff))
    pools, day = [neighbour.open_pool(config) for _ in range(10)], str(soon.date() + timedelta(1))
    for pool in pools:
        periods = neighbour.periods(pool, **{"from": day, "to": day})
        assert neighbour.book_all(pool, _one_for_each(periods) * 500) == 6000
    return lambda: neighbour.pass_the_cut_off(periods[-1], *pools)


def outage(neighbour):
    """2,000 booked periods pass at once."""
    pool = neighbour.open_pool(_first_come(5, _every("2s")))
    periods, query = [], {}
    for limit in (100, 1000, 1000):
        page = ok(neighbour.get("/periods", pool=pool, limit=limit, **query))
        periods, query = periods + page["periods"], {"after": page["next"]}
    # The first may close while this gets ready.
    assert neighbour.book_all(pool, _one_for_each(periods[100:])) == 2000
    return lambda: neighbour.pass_the_cut_off(periods[-1], pool)


def many_forecasts(neighbour):
    """95 forecast pools, of 12 windows a day and 12 weeks of history, are booked in turn."""
    config = _forecast(30, _classes(3), _hourly(12))
    pools = [neighbour.open_pool(config) for _ in range(95)]
    upload_history(neighbour, pools[0], range(8, 20), _names(3), weeks=12, orders=30)
    source, *others = ((neighbour.id, pool) for pool in pools)
    copy_history(neighbour.database_url, source, others)
    return lambda: [neighbour.book("c02", pool=pool) for pool in pools * 2]


def far_dates(neighbour):
    """Periods of 7 seconds are listed 1,190 days at a time, and 1,500 of their dates are set."""
    pool = neighbour.open_pool(_first_come(5, _every("7s")))

    def list_and_set():
        far = ok(neighbour.get("/periods", pool=pool, **{"from": neighbour.day(1100)}))["next"]
        neighbour.periods(pool, after=far, **{"from": neighbour.day(1), "to": neighbour.day(1190)})
        for day in map(neighbour.day, range(1, 1501)):
            ok(neighbour.request("PUT", f"/admin/pools/{pool}/dates/{day}", {"capacity": 6}))

    return list_and_set


def mixed_sizes(neighbour):
    """Four batches of 250 orders, of mixed sizes in 10 classes with patience 14."""
    pool = neighbour.open_pool(_forecast(300, _classes(10, patience=14, max_size=8), _hourly(3)))
    random, periods = Random(0), neighbour.periods(pool, **{"from": neighbour.day(2)})

    def order():
        wish = {"class": random.choice(_names(10)), "size": random.randint(1, 8)}
        return wish | {"period_id": random.choice(periods)["id"]}

    return lambda: [neighbour.book_all(pool, [order() for _ in range(250)]) for _ in range(4)]


def churn(neighbour):
    """One place is booked and cancelled 200 times."""
    _, pool = _patient_pool(neighbour, 20, 3)
    order = {"pool": pool, "period_id": neighbour.periods(pool)[-1]["id"]}
    return lambda: [
        ok(neighbour.amend(neighbour.book("c02", **order), "cancel")) for _ in range(200)
    ]


def large_close(neighbour):
    """A period of 100,000 bookings is closed."""
    pool = neighbour.open_pool({"capacity": 100_000, "classes": _classes(1)})
    assert neighbour.book_all(pool, [{"class": "c00"}] * 100_000) == 100_000
    return lambda: neighbour.post("/service-phase", {"period": 1, "pool": pool}).raise_for_status()


DEEDS = {
    deed.__name__: deed
    for deed in (
        *(holds_lapse, unchanged_put, availability, long_listing, shared_cut_off, outage),
        *(many_forecasts, far_dates, mixed_sizes, churn, large_close),
    )
}


def _patient_pool(neighbour, capacity, classes):
    config = _forecast(capacity, _classes(classes, patience=14), _hourly(3))
    pool = neighbour.open_pool(config)
    upload_history(neighbour, pool, range(8, 11), _names(classes), weeks=2, orders=capacity)
    neighbour.book(_names(classes)[-1], pool=pool)
    return config, pool


def _one_for_each(periods):
    return [{"class": "c00", "period_id": each["id"]} for each in periods]


def _names(classes):
    return [f"c{rank:02}" for rank in range(classes)]


def _classes(number, **terms):
    return [{"name": name, "reward": rank, **terms} for rank, name in enumerate(_names(number), 1)]


def _forecast(capacity, classes, schedule):
    pool = {"capacity": capacity, "classes": classes, "schedule": schedule}
    return pool | {"policy": "forecast", "book_ahead": "14d"}


def _first_come(capacity, schedule):
    return _forecast(capacity, _classes(1), schedule) | {"policy": "first_come", "book_ahead": "2d"}


def _every(length):
    return {"timezone": "UTC", "every": length}


def _hourly(windows, **more):
    return _windows(range(8 * 60, (8 + windows) * 60, 60), minutes=60, **more)


def _windows(starts, minutes, **more):
    def clock(minute):
        return f"{minute // 60:02}:{minute % 60:02}"

    hours = ({"from": clock(start), "to": clock(start + minutes)} for start in starts)
    windows = [{"name": each["from"], "days": _DAYS, **each, **more} for each in hours]
    return {"timezone": "UTC", "windows": windows}
