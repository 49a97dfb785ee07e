"""One period's counts. A decision reads only these, so it costs the same whatever the history."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from polyra.calendar.instants import Instant
from polyra.calendar.period import Period
from polyra.core import benchmark
from polyra.forecast.demand import Demand

Counted = TypeVar("Counted")
Uses = Mapping[str, Decimal]  # amounts, by unit


class Fare(NamedTuple):
    """What a place was sold as."""

    class_name: str
    reward: str  # as an exact decimal
    decided_as: str | None = None  # a present class, if its own was gone or repriced when it moved


class Claim(NamedTuple):
    """What an accepted order is owed. Orders with equal claims can swap seats."""

    class_name: str
    reward: str  # for one place
    size: int
    first: str  # the key of the period asked for
    last: str  # the key of the latest period that may serve it
    starts_at: Instant | None = None
    ends_at: Instant | None = None
    serve_by: Instant | None = None
    serve_by_period: int | None = None  # only on a pool that does not book ahead
    decided_as: str | None = None
    zone: str | None = None
    # Orders that give amounts are known only by their sum, so they sit and move as one group.
    group: int | None = None

    @property
    def fare(self) -> Fare:
        return Fare(self.class_name, self.reward, self.decided_as)


class Want(NamedTuple):
    """A kind of order on a waiting list."""

    class_name: str
    reward: str  # when it joined
    size: int
    zone: str | None
    has_value: bool
    units: tuple[str, ...]  # of the amounts that it gave


class Hope(NamedTuple):
    """How many of one kind wait, with their highest value and their least amount of each unit."""

    orders: int
    value: Decimal | None
    amounts: tuple[Decimal, ...]


class Seating(NamedTuple):
    """A value: a change makes a new one, so readers and the writer can share it. Even `demand`
    is copied before it is changed."""

    period: Period
    seats: Mapping[Claim, int] = {}  # orders seated here
    places: Mapping[Fare, int] = {}  # their places
    used: int = 0  # the sum of those
    # Live orders, wherever seated, for which this is the earliest period left.
    wanted: Mapping[Claim, int] = {}
    accepted: Mapping[str, int] = {}  # orders that asked for it, by class
    rejected: Mapping[str, int] = {}
    requested: Mapping[str, int] = {}  # places by reward, less the released
    released: Mapping[str, int] = {}  # places by reward; they count as earned
    # The dearest reward that was refused, or shown as closed before a place came free.
    turned_away: str | None = None
    memory: Mapping[str, Any] = {}  # the policy's own, as JSON values
    demand: Demand = Demand()
    number: int | None = None  # given when it closes
    amounts: Mapping[Claim, Uses] = {}  # of each group that is seated here, in all
    waiting: Mapping[Want, Hope] = {}  # its list, whose orders also count as rejected

    @property
    def waiting_orders(self) -> int:
        return sum(each.orders for each in self.waiting.values())

    @property
    def free(self) -> int:
        return self.period.capacity - self.used

    @property
    def reward(self) -> Fraction:
        return sum((exact(fare.reward) * n for fare, n in self.places.items()), Fraction(0))

    @property
    def released_reward(self) -> Fraction:
        return sum((exact(reward) * n for reward, n in self.released.items()), Fraction(0))

    @property
    def is_empty(self) -> bool:
        """Nobody sits here, waits here or has asked for it."""
        return not (self.used or self.wanted or self.accepted or self.rejected)

    def benchmark(self, flood: str | None = None) -> Fraction:
        """The reward of its best requests; with `flood`, if that reward arrived without end."""
        capacity = self.period.capacity
        requests = [*self.requested.items(), *([(flood, capacity)] if flood else [])]
        return Fraction(benchmark(capacity, [(exact(reward), n) for reward, n in requests]))

    def seated(self, claim: Claim, orders: int = 1, uses: Uses | None = None) -> "Seating":
        """A negative number of orders leaves. For a group, `uses` is those orders' sum."""
        more = orders * claim.size
        seats, places = plus(self.seats, claim, orders), plus(self.places, claim.fare, more)
        amounts = self.amounts
        if claim.group:
            assert uses, "a group's orders each give amounts"
            had, sign = amounts.get(claim, {}), 1 if orders > 0 else -1
            amounts = {**amounts, claim: {u: had.get(u, 0) + sign * n for u, n in uses.items()}}
            if claim not in seats:
                del amounts[claim]
        return self._replace(seats=seats, places=places, used=self.used + more, amounts=amounts)

    def turning_away(self, reward: str | None) -> "Seating":
        if reward and (self.turned_away is None or exact(reward) > exact(self.turned_away)):
            return self._replace(turned_away=reward)
        return self


def plus(counts: Mapping[Counted, int], item: Counted, more: int = 1) -> dict[Counted, int]:
    """A copy with more of one item. A count of zero is left out."""
    copy = dict(counts)
    if total := copy.get(item, 0) + more:
        copy[item] = total
    else:
        copy.pop(item, None)
    return copy


def places_of(seats: Mapping[Claim, int]) -> dict[Fare, int]:
    places: dict[Fare, int] = {}
    for claim, orders in seats.items():
        places[claim.fare] = places.get(claim.fare, 0) + orders * claim.size
    return places


@lru_cache(maxsize=4096)
def exact(reward: str) -> Fraction:
    return Fraction(reward)
