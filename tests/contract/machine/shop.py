"""One pool over HTTP, as the machine sees it."""

from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import takewhile
from zoneinfo import ZoneInfo

from polyra.storage.reader import Reader
from tests.support.tenant import at, ok

DAYS_IN_VIEW = 9
BY_HAND_IN_VIEW = 8


@dataclass(frozen=True)
class Period:
    id: object
    capacity: int
    date: date | None
    closes_at: int | None
    name: str | None = None
    starts_at: int | None = None
    ends_at: int | None = None
    taken: int | None = None
    selling: bool = True

    @property
    def has_places(self):
        return self.selling and self.capacity > 0

    @property
    def hours(self):
        return (self.starts_at, self.ends_at) if self.name else None

    @property
    def run(self):
        """How two schedules know that they have the same period."""
        return self.name or self.closes_at


def instant(text):
    return text and at(text)


def _asking(order):
    """The query that asks about an order with these details."""
    query = {name: order[name] for name in ("zone", "value") if order and order.get(name)}
    uses = (order or {}).get("uses") or {}
    return query | ({"uses": [f"{unit}:{amount}" for unit, amount in uses.items()]} if uses else {})


class Shop:
    def __init__(self, tenant, clock, database, pool, zone):
        self.tenant, self.clock, self.pool, self.zone = tenant, clock, pool, ZoneInfo(zone)
        self.database, self.closed = database, set()

    def date_of(self, moment):
        return datetime.fromtimestamp(moment / 1000, self.zone).date()

    def days(self):
        return [self.date_of(self.clock()) + timedelta(ahead) for ahead in range(DAYS_IN_VIEW)]

    def get(self, path, **query):
        return ok(self.tenant.get(path, pool=self.pool, **query))

    def periods(self):
        """Those still to close, in order. No route lists all: some have no date, or do not sell."""
        with self.board() as board:
            pool, last = board.pool, self.days()[-1]
            later = pool.calendar.following(pool.open.rank)
            dated = takewhile(lambda each: (each.date or last) <= last, later)
            periods, by_hand = [pool.open], 0
            for each in dated:
                periods.append(each)
                if (by_hand := by_hand + (each.date is None)) == BY_HAND_IN_VIEW:
                    break
            board.load(each.key for each in periods)
            return [
                Period(
                    pool.id_of(each.key),
                    each.capacity,
                    each.date,
                    each.closes_at,
                    each.name if each.is_window else None,
                    each.starts_at,
                    each.ends_at,
                    board.seating(each).used,
                    each.selling,
                )
                for each in periods
            ]

    @contextmanager
    def board(self):
        self.tenant.get("/events", pool=self.pool, limit=1)  # lets time pass
        with self.database.read() as connection:
            yield Reader(connection, self._tenant_id, self.clock()).board(self.pool)

    def offer(self, period, name, size, order=None):
        days = {"from": period.date, "to": period.date} if period.date else {}
        for each in self.get("/periods", size=size, **days, **_asking(order))["periods"]:
            if each["id"] == period.id:
                listed = each["capacity"], instant(each["closes_at"])
                assert listed == (period.capacity, period.closes_at), (each, period)
                return each["classes"][name]
        return {"available": False, "reason": "closed"}

    def everything(self):
        """All that a refused command must leave as it was."""
        events = self.tenant.every("/events", "events", pool=self.pool, limit=1000)
        return self.periods(), self.tenant.pool(self.pool), len(events)

    def remaining(self, period, name, order=None):
        offers = self.get("/availability", period_id=period.id, **_asking(order))
        return offers["classes"][name]["remaining"]

    def book(self, lines):
        body = {"pool": self.pool, "arrivals": lines}
        return ok(self.tenant.post("/arrivals/batch", body), 201)["arrivals"]

    def report(self, number):
        report = self.get(f"/service-phase/{number}")
        self.closed.add(report["period_id"])
        return report

    @cached_property
    def _tenant_id(self):
        return ok(self.tenant.get("/admin/me"))["tenant"]["id"]
