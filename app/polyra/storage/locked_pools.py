"""A pool under its lock: the steps that it has taken, and the rows that they make."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from datetime import date
from typing import TypeVar

import orjson
from sqlalchemy import Connection

from polyra.booking.records import Actor, Booking, ClearedLine, Report, ReportPart, Version
from polyra.booking.state import Changes, State, with_changes
from polyra.booking.step import Command, step
from polyra.calendar.instants import Instant
from polyra.policies.seating import Seating
from polyra.schemas.reports import ReportSummary
from polyra.storage import bulk
from polyra.storage.kept import KeptPool
from polyra.storage.pool_state import PoolKey, dump_pool, dump_seating
from polyra.storage.repository import StoredRows
from polyra.storage.tables import (
    bookings,
    calendars,
    cleared_lines,
    events,
    periods,
    pool_versions,
    pools,
    report_parts,
    reports,
)

T = TypeVar("T")
Writes = dict[str, list[bulk.Row]]  # by kind

_POOL = ("state", "archived", "wake_at", "last_seq")
_COUNTS = ("state", "used", "changed_seq")
# Each kind of write, in the order in which they are made. SQLite rewrites the index of every
# column that is set, so the common kinds set few.
_WRITES = {
    "new pool": bulk.insert(pools, (), ("tenant_id", "pool", *_POOL)),
    "pool": bulk.update(pools, (), _POOL),
    "new calendar": bulk.insert(calendars, ()),
    "calendar": bulk.update(calendars, (), ("state",)),
    "counts": bulk.upsert(periods, (), _COUNTS),
    "period": bulk.upsert(periods, (), (*_COUNTS, "number", "date")),
    "status": bulk.update(bookings, (), ("status", "served_in_period")),
    "amended": bulk.update(bookings, (), Booking._fields[3:]),
    "booking": bulk.insert(bookings, (), Booking._fields),
    "event": bulk.insert(events, ()),
    "report": bulk.insert(reports, ()),
    "report part": bulk.insert(report_parts, ()),
    "cleared": bulk.upsert(cleared_lines, (), ("outcome", "shown")),
    "version": bulk.insert(pool_versions, ()),
}


def writes_of(locked: Iterable["LockedPool"]) -> list[bulk.Change]:
    rows: Writes = defaultdict(list)
    for each in locked:
        each.hand_over(rows)
    return [write._replace(rows=rows[kind]) for kind, write in _WRITES.items() if kind in rows]


class MustWriteFirst(Exception):
    """A step's search would miss what earlier steps did, and this transaction may not write."""


class LockedPool:
    """It works on a copy of the kept state, and is also the `Rows` of its own steps."""

    def __init__(
        self, connection: Connection, kept: KeptPool, state: State, may_write: bool
    ) -> None:
        self._may_write = may_write
        self.kept, self.state = kept, state.copy()
        self.steps: list[Changes] = []
        self._stored = StoredRows(connection, *kept.key, kept.parsed)
        self._written, self._row = state.pool, ""
        self._unwritten = Changes(state.pool)
        self._bookings: dict[str, Booking] = {}

    def run(
        self, command: Command[T], now: Instant, actor: Actor | None, interrupt: Callable[[], None]
    ) -> T:
        outcome, changes = step(self.state, self, command, now, actor, interrupt)
        if not changes.leave_alone(self.state.pool):
            self.state.apply(changes)
            self._unwritten.extend(changes)
            self.steps.append(changes)
            self._bookings.update(changes.created, **changes.changed)
        return outcome

    def committed(self) -> None:
        if self._row:
            self.kept.keep(self._row, self.state)

    def hand_over(self, rows: Writes) -> None:
        """Add the rows of all that is not yet written. The caller writes them."""
        changes, key, pool = self._unwritten, self.kept.key, self.state.pool
        if pool is self._written:
            return
        new = "" if self._written.last_seq else "new "
        is_revised = pool.calendar is not self._written.calendar
        self._written, self._row, self._unwritten = pool, dump_pool(pool), Changes(pool)
        rows[f"{new}pool"].append((*key, self._row, pool.archived, pool.wake_at, pool.last_seq))
        if new or is_revised:
            rows[f"{new}calendar"].append((*key, pool.calendar.dumps()))
        for seating in changes.seatings.values():
            period, stored = seating.period, dump_seating(seating)
            self.kept.parsed.note(stored, seating)
            day = period.date and period.date.isoformat()
            row = (*key, period.key, stored, seating.used, pool.last_seq, seating.number, day)
            rows["period" if seating.number or is_revised else "counts"].append(row)
        _add_records(rows, key, changes)

    def seatings(self, keys: Collection[str]) -> list[Seating]:
        unwritten = self._unwritten.seatings
        stored = self._stored.seatings([key for key in keys if key not in unwritten])
        return stored + [unwritten[key] for key in keys if key in unwritten]

    def bookings(self, ids: Collection[str]) -> list[Booking]:
        known = self._bookings
        missing = [each for each in ids if each not in known]
        known.update((booking.id, booking) for booking in self._stored.bookings(missing))
        return [known[each] for each in ids if each in known]

    def recent_seatings(self, since: date | None) -> list[Seating]:
        return self._up_to_date().recent_seatings(since)

    def seated_on(self, day: date) -> list[Seating]:
        stored = {each.period.key: each for each in self._stored.seated_on(day)}
        return [*with_changes(day, stored, self._unwritten.seatings.values()).values()]

    def ended(self, first: date, last: date, after: int, limit: int) -> list[Seating]:
        return self._up_to_date().ended(first, last, after, limit)

    def report(self, number: int) -> ReportSummary:
        return self._up_to_date().report(number)

    def unclosed_keys(self) -> list[str]:
        return self._up_to_date().unclosed_keys()

    def live_bookings(
        self, period_keys: Collection[str], after: int, limit: int, *, held: bool = False
    ) -> list[Booking]:
        if not period_keys:
            return []
        return self._up_to_date().live_bookings(period_keys, after, limit, held=held)

    def holds(self, limit: int) -> list[Booking]:
        return self._up_to_date().holds(limit)

    def holds_after(self, seq: int, limit: int) -> list[Booking]:
        return self._up_to_date().holds_after(seq, limit)

    def still_to_clear(self, clearing: int, limit: int) -> list[ClearedLine]:
        return self._up_to_date().still_to_clear(clearing, limit)

    def waiting(self, period_key: str, after: int, limit: int) -> list[Booking]:
        return self._up_to_date().waiting(period_key, after, limit)

    def accepted_references(self, references: Collection[str]) -> set[str]:
        return self._up_to_date().accepted_references(references)

    def _up_to_date(self) -> StoredRows:
        """A search must find what earlier steps of this transaction did."""
        if self.state.pool is not self._written:
            if not self._may_write:
                raise MustWriteFirst
            bulk.write(self._stored.connection, writes_of([self]))
        return self._stored


def _add_records(rows: Writes, key: PoolKey, changes: Changes) -> None:
    rows["booking"] += map(tuple, changes.created.values())
    for booking in changes.changed.values():
        if booking.amended:
            rows["amended"].append(tuple(booking))
        else:
            rows["status"].append((*key, booking.seq, booking.status, booking.served_in_period))
    for seq, kind, at, data, *whose in changes.events:
        rows["event"].append((*key, seq, kind, at, data.to_json().decode(), *whose))
    for record in changes.records:
        match record:
            case Report():
                summary = record.summary.to_json().decode()
                rows["report"].append((*key, *record[:4], summary, _json(record.lists)))
            case ReportPart():
                rows["report part"].append((*key, *record[:-1], _json(record.lists)))
            case ClearedLine():
                rows["cleared"].append((*key, *record))
            case Version():
                rows["version"].append((*key, *record[:-1], record.terms.dumps()))


def _json(document: object) -> str:
    return orjson.dumps(document).decode()
