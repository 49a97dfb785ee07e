"""Pools and seatings as the JSON in their rows. Add fields with defaults, and never rename one."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import orjson
from sqlalchemy import Connection

from polyra.booking.pool import Pool
from polyra.booking.tasks import TASKS, Closing, Task
from polyra.booking.watches import Watch
from polyra.calendar.calendar import Calendar
from polyra.calendar.period import Period
from polyra.forecast.demand import Demand
from polyra.policies.seating import Claim, Hope, Seating, Want, places_of
from polyra.policies.terms import Terms
from polyra.storage import bulk
from polyra.storage.tables import calendars, pool_versions

PoolKey = tuple[str, str]  # tenant and name

_PLAIN_IN_POOL = (
    *("opened_at", "version", "active_version", "period", "last_closed", "live"),
    *("first_seq", "last_seq", "next_expiry", "clock", "archived", "missed", "clearings"),
    *("upload", "past_edits"),
)
_PLAIN_IN_SEATING = (
    *("used", "accepted", "rejected", "requested", "released", "turned_away", "memory"),
)
_BYTES_A_CHARACTER = 10  # of a seating's JSON, once it is parsed


def dump_pool(pool: Pool) -> str:
    state = {name: getattr(pool, name) for name in _PLAIN_IN_POOL} | {
        "terms": pool.terms.digest,
        "pending": pool.pending and pool.pending.digest,
        "calendar": pool.calendar.digest,
        "open": pool.open.to_json(),
        "task": pool.task and pool.task._asdict(),
    }
    if pool.waiting:
        state["waiting"] = pool.waiting
    return orjson.dumps(state, default=tuple).decode()


def load_pool(connection: Connection, key: PoolKey, row: str, earlier: Pool | None = None) -> Pool:
    """The row names its terms and calendar by digest. Those that `earlier` has are not read."""
    state = orjson.loads(row)
    parts = (earlier.terms, earlier.pending, earlier.calendar) if earlier else ()
    known = {each.digest: each for each in parts if each}

    def terms(version: int) -> Terms:
        [[text]] = bulk.fetch(connection, pool_versions, [(*key, version)], ("terms",))
        return Terms.loads(text)

    def calendar() -> Calendar:
        [[text]] = bulk.fetch(connection, calendars, [key], ("state",))
        return Calendar.loads(text)

    for field, version in (("terms", "active_version"), ("pending", "version")):
        if digest := state[field]:
            state[field] = known.get(digest) or _named(terms(state[version]), digest)
    state["calendar"] = known.get(state["calendar"]) or _named(calendar(), state["calendar"])
    state["open"], state["last_closed"] = Period.from_json(state["open"]), (*state["last_closed"],)
    state["task"] = _task(state.get("task"), state.pop("closing", None))
    state["waiting"] = {each: Watch(*own) for each, own in state.get("waiting", {}).items()}
    return Pool(*key, **state)


def dump_seating(seating: Seating) -> str:
    state = {name: value for name in _PLAIN_IN_SEATING if (value := getattr(seating, name))}
    state["period"], state["demand"] = seating.period.to_json(), seating.demand.to_json()
    for name in ("seats", "wanted"):
        state[name] = [(orders, *claim) for claim, orders in getattr(seating, name).items()]
    if seating.waiting:
        state["waiting"] = [(*want, *hope) for want, hope in seating.waiting.items()]
    if seating.amounts:
        state["amounts"] = [(uses, *claim) for claim, uses in seating.amounts.items()]
    return orjson.dumps(state, default=str).decode()


def load_seating(key: str, stored: str, number: int | None) -> Seating:
    """Of most periods that release 0.1.0 closed, only the key and the number are known."""
    state = orjson.loads(stored)
    state["period"] = Period.from_json(state.get("period") or [key, 0, None])
    state["demand"] = Demand.from_json(state.get("demand", {}))
    state["seats"], state["wanted"] = (_claims(state.get(n, ())) for n in ("seats", "wanted"))
    if "amounts" in state:
        state["amounts"] = {
            Claim(*claim): {unit: Decimal(amount) for unit, amount in uses.items()}
            for uses, *claim in state["amounts"]
        }
    state["waiting"] = dict(map(_waiting, state.get("waiting", ())))
    return Seating(**state, places=places_of(state["seats"]), number=number)


class ParsedSeatings:
    """A row that reads as it did gives the same object, so what was worked out from it stands."""

    def __init__(self) -> None:
        self._known: dict[str, tuple[str, Seating]] = {}
        self.size = 0  # in bytes

    def load(self, key: str, stored: str, number: int | None) -> Seating:
        if number is None and (known := self._known.get(key)) and known[0] == stored:
            return known[1]
        self.note(stored, seating := load_seating(key, stored, number))
        return seating

    def note(self, stored: str, seating: Seating) -> None:
        if known := self._known.pop(seating.period.key, None):
            self.size -= _BYTES_A_CHARACTER * len(known[0])
        if seating.number is None:
            self._known[seating.period.key] = stored, seating
            self.size += _BYTES_A_CHARACTER * len(stored)


def _named(part: Any, digest: str) -> Any:
    """An earlier release spelled it otherwise, and its row goes on using that digest."""
    vars(part)["digest"] = digest
    return part


def _task(stored: dict[str, Any] | None, closing_of_0_2_0: list[Any] | None) -> Task | None:
    if closing_of_0_2_0:
        served, through = closing_of_0_2_0
        return Closing(holds_ended=True, through_seq=through, served=(*_claims(served).items(),))
    if stored is None:
        return None
    for name in stored.keys() & {"served", "listed", "seats"}:
        stored[name] = tuple((Claim(*claim), *rest) for claim, *rest in stored[name])
    return TASKS[stored["kind"]](**stored)


def _waiting(stored: list[Any]) -> tuple[Want, Hope]:
    *kind, units, orders, value, amounts = stored
    hope = Hope(orders, None if value is None else Decimal(value), tuple(map(Decimal, amounts)))
    return Want._make((*kind, tuple(units))), hope


def _claims(listed: Iterable[list[Any]]) -> dict[Claim, int]:
    return {Claim(*claim): orders for orders, *claim in listed}
