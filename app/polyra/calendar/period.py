"""A period: one run of the vans, with its own times and capacity."""

import datetime
from bisect import bisect_right
from collections.abc import Sequence
from functools import lru_cache
from hashlib import blake2s
from typing import Any, NamedTuple, Self

from polyra.calendar.instants import Instant

NEVER = 2**62
# Periods close in this order: by cut-off, then by `order`, then by key.
Rank = tuple[int, int, str]
START: Rank = 0, 0, ""


class Period(NamedTuple):
    """One that is closed by hand has no date and no times."""

    key: str  # unique in its pool, for ever; callers see it inside `period_id`
    capacity: int
    date: datetime.date | None = None
    name: str | None = None
    starts_at: Instant | None = None
    ends_at: Instant | None = None
    closes_at: Instant | None = None
    order: int = 0  # among windows that share a cut-off, or periods that have none
    is_window: bool = False
    selling: bool = True  # if not, it stays only for the bookings that it has
    window_id: str | None = None

    @property
    def rank(self) -> Rank:
        return NEVER if self.closes_at is None else self.closes_at, self.order, self.key

    def to_json(self) -> list[Any]:
        return [self.key, self.capacity, self.date and self.date.isoformat(), *self[3:]]

    @classmethod
    def from_json(cls, stored: list[Any]) -> Self:
        key, capacity, day, *rest = stored
        return cls(key, capacity, day and datetime.date.fromisoformat(day), *rest)


def rank_of(period: Period) -> Rank:
    return period.rank


def later_than(rank: Rank, periods: Sequence[Period]) -> Sequence[Period]:
    return periods[bisect_right(periods, rank, key=rank_of) :]


def closing_at(moment: Instant, periods: Sequence[Period]) -> Period | None:
    """`periods` are in closing order."""
    first = later_than(rank_at(moment - 1), periods)[:1]
    return next((period for period in first if period.closes_at == moment), None)


def rank_at(moment: Instant) -> Rank:
    """After every period that closes by `moment`, and before all others."""
    return moment, NEVER, ""


@lru_cache(maxsize=16_384)
def period_id(tenant_id: str, pool: str, key: str) -> str:
    """The key with a checksum, which tells a period that has gone from one that never was."""
    checksum = blake2s(f"{tenant_id}/{pool}/{key}".encode(), digest_size=4)
    return f"{key}-{checksum.hexdigest()}"


def key_in(tenant_id: str, pool: str, given_id: str) -> str | None:
    """None unless this pool gave the id out."""
    key = given_id.partition("-")[0]
    return key if period_id(tenant_id, pool, key) == given_id else None
