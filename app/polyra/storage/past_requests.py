"""The requests behind some closed periods, from the bookings' rows and their events."""

from bisect import bisect_left
from collections.abc import Iterator
from decimal import Decimal
from heapq import merge
from typing import Any, NamedTuple

import numpy as np
import orjson
from sqlalchemy import Connection, Select, select

from polyra.analysis.options import NO_EXTRAS, Extras
from polyra.analysis.past import REQUEST, Kind, Past
from polyra.analysis.past_settings import PastPeriod, Settings
from polyra.booking.pool import Pool
from polyra.calendar.instants import DAY, Instant
from polyra.policies.seating import exact
from polyra.storage.tables import bookings, events, of_pool

# A booking's arrival is stored as an event only once its row no longer shows it.
_ARRIVED = ("booking.booked", "booking.held", "booking.rejected", "booking.waitlisted")
_ENDED = ("booking.cancelled", "booking.expired")
_IDS_AT_ONCE = 500


class _Asked(NamedTuple):
    seq: int
    created_at: Instant
    id: str
    class_name: str
    reward: str
    size: int
    period_key: str
    reference: str | None
    reason: str | None
    overbooked: bool
    value: str | None
    zone: str | None
    uses: str | None
    served_in_period: int | None = None
    decided: bool = False
    is_change: bool = False


class _Refused(NamedTuple):
    customer: int
    at: Instant
    period_key: str


class RequestReader:
    """Of bookings made from `first` to `last`, with what became of them up to `until`."""

    def __init__(
        self,
        connection: Connection,
        pool: Pool,
        settings: Settings,
        first: int,
        last: int,
        until: int,
    ) -> None:
        self._connection, self._pool, self._settings = connection, pool, settings
        self._first, self._last = first, last
        self._ended: dict[str, tuple[int, Instant]] = {}
        self._amended: list[_Asked] = []
        self._latest: dict[str, int] = {}  # of each amended booking, its last request's `seq`
        self._read_events(until)

    def past_of(self, periods: list[PastPeriod]) -> Past:
        kinds: dict[Kind, int] = {}
        requests = np.fromiter(self._requests(periods, kinds) if periods else (), REQUEST)
        return Past(periods, list(kinds), requests, self._settings)

    def _requests(
        self, periods: list[PastPeriod], kinds: dict[Kind, int]
    ) -> Iterator[tuple[int, ...]]:
        by_number = {each.number: place for place, each in enumerate(periods)}
        by_key = {each.period.key: place for place, each in enumerate(periods)}
        last_seqs = [each.last_seq for each in periods]
        refused: dict[str, _Refused] = {}  # by reference
        amended: dict[str, tuple[int, Kind]] = {}  # by id: the customer, and what they hold
        for asked in merge(self._unamended(), self._with_outcomes()):
            opened = bisect_left(last_seqs, asked.seq)
            opened = opened if opened < len(periods) and asked.seq >= periods[0].first_seq else -1
            home = by_key.get(asked.period_key, -1)
            if opened >= 0 and not periods[opened].period.key:
                home = opened  # as for every order of release 0.1.0
            served_in = by_number.get(asked.served_in_period or 0, -1)
            customer, held = amended.get(asked.id) or (_customer(asked, refused), None)
            if home < 0 and served_in < 0 and not held:
                continue
            config = self._settings.config_at(periods[max(home, 0)], asked.seq)
            own = config.class_named.get(asked.class_name)
            kind = Kind(
                asked.class_name,
                exact(asked.reward),
                own.waits if own else 0,
                config.currency,
                _extras(asked),
            )
            if held and held.name == kind.name:
                kind = kind._replace(waits=held.waits, currency=held.currency)
            if asked.id in self._latest:
                amended[asked.id] = customer, kind
            is_latest = self._latest.get(asked.id, asked.seq) == asked.seq
            ended = self._ended.get(asked.id) if is_latest and not asked.reason else None
            yield (
                *(asked.seq, asked.created_at, customer, kinds.setdefault(kind, len(kinds))),
                *(asked.size, opened, home, served_in, asked.is_change, bool(asked.reason)),
                *(asked.reason != "closed", asked.overbooked, asked.decided, *(ended or (0, 0))),
            )

    def _read_events(self, until: int) -> None:
        query = select(events.c.seq, events.c.at, events.c.type, events.c.data).where(
            of_pool(events, self._pool.tenant_id, self._pool.name),
            events.c.seq.between(self._first, until),
            events.c.type.in_((*_ARRIVED, "booking.changed", "booking.offered", *_ENDED)),
        )
        for seq, at, kind, text in self._stream(query.order_by(events.c.seq)):
            data = orjson.loads(text)
            if kind in _ENDED:
                self._ended[data["id"]] = seq, at
            elif seq <= self._last or kind not in _ARRIVED:
                self._latest[data["id"]] = seq
                self._amended.append(_from_event(seq, at, data, kind == "booking.changed"))

    def _unamended(self) -> Iterator[_Asked]:
        query = select(*(bookings.c[name] for name in _Asked._fields[:-1])).where(
            of_pool(bookings, self._pool.tenant_id, self._pool.name),
            bookings.c.seq.between(self._first, self._last),
        )
        rows = self._stream(query.order_by(bookings.c.seq))
        return (_Asked(*row) for row in rows if row[2] not in self._latest)

    def _with_outcomes(self) -> list[_Asked]:
        """Only a booking's row says where it was served, and has its amounts to the last digit."""
        ids, rows = list(self._latest), dict[str, Any]()
        names = "reward", "value", "uses", "served_in_period", "decided"
        query = select(bookings.c.id, *(bookings.c[name] for name in names))
        query = query.where(bookings.c.tenant_id == self._pool.tenant_id)
        for start in range(0, len(ids), _IDS_AT_ONCE):
            these = bookings.c.id.in_(ids[start : start + _IDS_AT_ONCE])
            rows |= {row.id: row for row in self._connection.execute(query.where(these))}
        return [
            each._replace(**dict(zip(names, row[1:], strict=True)))
            if self._latest[each.id] == each.seq and (row := rows.get(each.id))
            else each
            for each in self._amended
        ]

    def _stream(self, query: Select[Any]) -> Iterator[Any]:
        return iter(self._connection.execute(query.execution_options(yield_per=4096)))


def _from_event(seq: int, at: Instant, data: dict[str, Any], is_change: bool) -> _Asked:
    key, size = data.get("period_id", "").partition("-")[0], data.get("size", 1)
    return _Asked(
        *(seq, at, data["id"], data["class"], str(data["reward"]), size, key),
        *(data["reference"], data["reason"], data.get("overbooked", False)),
        *(_own_value(data), data.get("zone"), orjson.dumps(data.get("uses", {})).decode()),
        is_change=is_change,
    )


def _own_value(data: dict[str, Any]) -> str | None:
    """An event shows a value whether or not the order gave one."""
    usual = Decimal(str(data["reward"])) * data.get("size", 1)
    return str(value) if (value := Decimal(str(data.get("value", usual)))) != usual else None


def _extras(asked: _Asked) -> Extras:
    if not (asked.value or asked.zone or asked.uses):
        return NO_EXTRAS
    uses = sorted(orjson.loads(asked.uses or "{}").items())
    value = None if asked.value is None else Decimal(asked.value)
    return Extras(value, asked.zone, tuple((unit, Decimal(str(n))) for unit, n in uses))


def _customer(asked: _Asked, refused: dict[str, _Refused]) -> int:
    """After a refusal, the same reference within a day, or for the same period, is a new try."""
    if asked.reference is None:
        return asked.seq
    customer, earlier = asked.seq, refused.pop(asked.reference, None)
    if earlier and (asked.created_at - earlier.at < DAY or asked.period_key == earlier.period_key):
        customer = earlier.customer
    if asked.reason:
        refused[asked.reference] = _Refused(customer, asked.created_at, asked.period_key)
    return customer
