"""Each replica's forecasts, prepared outside the pools' locks and kept in memory.

A forecast depends only on its pool's row, and on demand from before the open period opened,
whose every edit the row counts. So replicas agree without storing it, and a lost one is simply
prepared again.
"""

import logging
import time
from dataclasses import dataclass, field
from threading import Lock
from typing import NamedTuple

from sqlalchemy import Connection
from sqlalchemy.exc import SQLAlchemyError

from polyra.booking.pool import Pool
from polyra.calendar.period import NEVER
from polyra.forecast.learner import PERIODS_REMEMBERED, Forecast, Learner
from polyra.policies.pricing import learner_for
from polyra.runtime.giving_way import LongWork
from polyra.storage.demand_uploads import read_upload
from polyra.storage.repository import StoredRows
from polyra.storage.tables import periods

PATIENCE_SECONDS = 1.0  # the longest that a decision waits for a forecast
_FORGOTTEN_AT_ONCE = 1000  # periods; each time, the learner starts again
_RETRY_SECONDS = 30

log = logging.getLogger(__name__)


class _Basis(NamedTuple):
    """All that a forecast depends on."""

    terms: str
    upload: str | None
    first_period: int
    open_period: int
    past_edits: int
    calendar: str

    @classmethod
    def of(cls, pool: Pool) -> "_Basis":
        forgotten = max(pool.period - PERIODS_REMEMBERED, 0)
        first = forgotten - forgotten % _FORGOTTEN_AT_ONCE + 1
        terms, calendar = pool.upcoming.digest, pool.calendar.digest
        return cls(terms, pool.upload, first, pool.period, pool.past_edits, calendar)

    def learns_as(self, other: "_Basis") -> bool:
        return self[:3] == other[:3]

    def is_later_than(self, other: "_Basis") -> bool:
        return (self.open_period, self.past_edits) > (other.open_period, other.past_edits)


@dataclass
class KeptForecast:
    latest: Forecast | None = None  # it may be out of date
    lock: Lock = field(default_factory=Lock)
    basis: _Basis | None = None
    learner: Learner | None = None
    uploaded_through: int = 0  # the cut-off of the last uploaded period
    in_use: bool = False  # an order has come in one of the periods learned
    started_at: float = 0
    retry_at: float = 0  # after a failure

    @property
    def size(self) -> int:
        """In bytes."""
        latest = self.latest
        return latest.nbytes if latest else 0

    def is_current(self, pool: Pool) -> bool:
        return not _is_stale(self, _Basis.of(pool))

    def is_due(self, pool: Pool) -> bool:
        """Whether a decision should wait a moment for `current`. Nobody waits twice for one."""
        is_slow = self.lock.locked() and time.monotonic() - self.started_at >= PATIENCE_SECONDS
        return not is_slow and not self.is_current(pool)

    def current(self, connection: Connection, pool: Pool) -> Forecast | None:
        """`pool` is as this connection's snapshot has it. None if the forecast fails."""
        if not self.is_current(pool):
            with self.lock:
                if not self.is_current(pool):
                    _renew(self, connection, pool, _Basis.of(pool))
        return self.latest


def reads_a_forecast(pool: Pool) -> bool:
    return "forecast" in (pool.terms.config.policy, pool.upcoming.config.policy)


def _is_stale(entry: KeptForecast, basis: _Basis) -> bool:
    if (known := entry.basis) and known.learns_as(basis) and known.is_later_than(basis):
        return False  # the question comes from an older snapshot
    return known != basis or 0 < entry.retry_at <= time.monotonic()


def _renew(entry: KeptForecast, connection: Connection, pool: Pool, basis: _Basis) -> None:
    entry.started_at = time.monotonic()
    try:
        entry.latest, entry.retry_at = _prepared(entry, connection, pool, basis), 0
    except SQLAlchemyError:
        entry.learner = None
        raise
    except Exception:
        log.exception("a forecast could not be prepared; the guard decides alone")
        entry.latest = entry.learner = None
        entry.retry_at = time.monotonic() + _RETRY_SECONDS
    entry.basis = basis


def _prepared(entry: KeptForecast, connection: Connection, pool: Pool, basis: _Basis) -> Forecast:
    work = LongWork()
    if entry.learner is not None and entry.basis and basis.learns_as(entry.basis):
        learner, first = entry.learner, entry.basis.open_period
    else:
        learner, first = learner_for(pool.upcoming.config), basis.first_period
        entry.learner, entry.uploaded_through, entry.in_use = learner, 0, False
        for period, demand in read_upload(connection, pool.tenant_id, pool.name):
            work.give_way()
            learner.add(period, demand)
            entry.uploaded_through = period.closes_at or 0

    rows = StoredRows(connection, pool.tenant_id, pool.name)
    closed = rows.seatings_where(periods.c.number >= first)
    for seating in sorted(closed, key=lambda each: each.number or 0):
        # Periods before the first order say nothing of demand, nor those that the log covers.
        entry.in_use |= bool(seating.demand.classes)
        if entry.in_use and (seating.period.closes_at or NEVER) > entry.uploaded_through:
            work.give_way()
            learner.add(seating.period, seating.demand)

    stored = rows.seatings_where(periods.c.number.is_(None))
    selling = [(p, each.demand) for each in stored if (p := pool.unfinished(each.period.key))]
    return learner.forecast(pool.opened_at, selling)
