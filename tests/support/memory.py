"""A pool in memory that keeps all that it would have stored."""

from polyra.booking.commands import Arrive
from polyra.booking.memory import MemoryPool
from polyra.booking.pool import Pool
from polyra.booking.records import LIVE, Report, Version
from polyra.schemas.bookings import ArrivalLine


def book(pool, name, size=1, period=None, **fields):
    period_id = period and pool.pool.id_of(period.key)
    line = {"class": name, "size": size, "period_id": period_id, **fields}
    return pool.run(Arrive(ArrivalLine.model_validate(line)))


def live(pool):
    return sorted((b for b in pool.rows.by_id.values() if b.status in LIVE), key=lambda b: b.seq)


class RecordedPool(MemoryPool):
    def __init__(self, terms, now, tenant="tenant", name="pool"):
        super().__init__(Pool.new(tenant, name, terms, now), self._record)
        self.events, self.reports, self.versions = [], [], []

    @property
    def bookings(self):
        return sorted(self.rows.by_id.values(), key=lambda booking: booking.seq)

    @property
    def closed(self):
        return {each.number: each for each in self.rows.periods.values() if each.number}

    def _record(self, changes):
        self.events += changes.events
        self.reports += [each for each in changes.records if isinstance(each, Report)]
        self.versions += [each for each in changes.records if isinstance(each, Version)]
