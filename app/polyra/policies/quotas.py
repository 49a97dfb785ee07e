"""What an order takes of each quota, and how much of each is left."""

import sys
from collections.abc import Container, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import count
from typing import NamedTuple, Protocol

from polyra.calendar.period import Period
from polyra.policies.seating import Claim, Seating, Uses
from polyra.schemas.quotas import NOTHING, Quota

NO_LIMIT = sys.maxsize


class Order(NamedTuple):
    """What an order says of itself, beyond its class and size."""

    value: Decimal | None = None
    zone: str | None = None
    uses: Uses = {}  # noqa: RUF012 (it is never changed)

    def worth(self, claim: Claim) -> Decimal:
        return Decimal(claim.reward) * claim.size if self.value is None else self.value


PLAIN = Order()


class Limit(NamedTuple):
    """A quota as one period meets it."""

    quota: Quota
    capacity: Decimal
    taken: Decimal
    scope: date | str  # the date that shares it, or the period's key

    @property
    def left(self) -> Decimal:
        return self.capacity - self.taken

    @property
    def key(self) -> tuple[str, date | str]:
        return self.quota.name, self.scope


class HasQuotas(Protocol):
    def quotas(self, period: Period) -> Sequence[Limit]:
        """Those that cover it."""


class Allowance:
    """How many orders of one kind the quotas let in, as they are tried one after another."""

    def __init__(self, board: HasQuotas, claim: Claim, order: Order) -> None:
        self._board, self._claim, self._order = board, claim, order
        self._tried: dict[tuple[str, date | str], Decimal] = {}

    def room(self, host: Period) -> int:
        fitting = (self._left(limit) // amount for limit, amount in self.shares(host))
        return max(int(min(fitting, default=NO_LIMIT)), 0)

    def take(self, host: Period, orders: int) -> None:
        for limit, amount in self.shares(host):
            self._tried[limit.key] = self._tried.get(limit.key, NOTHING) + amount * orders

    def lacking(self, host: Period) -> str | None:
        """The first quota that has no room there for one more."""
        for limit, amount in self.shares(host):
            if amount > self._left(limit):
                return limit.quota.name
        return None

    def shares(self, host: Period) -> Iterator[tuple[Limit, Decimal]]:
        """Each limit that one order would take something of there, and how much."""
        claim, order = self._claim, self._order
        for limit in self._board.quotas(host):
            if limit.quota.counts(claim.class_name, order.zone) and (
                amount := limit.quota.amount(claim.size, order.uses)
            ):
                yield limit, amount

    def _left(self, limit: Limit) -> Decimal:
        return limit.left - self._tried.get(limit.key, NOTHING) if self._tried else limit.left


def lacking_for_more(
    board: HasQuotas, host: Period, was: tuple[Claim, Order], wanted: tuple[Claim, Order]
) -> str | None:
    """The first quota with no room for what a change adds to an order that is seated there."""
    had = {limit.key: amount for limit, amount in Allowance(board, *was).shares(host)}
    for limit, amount in Allowance(board, *wanted).shares(host):
        if amount - had.get(limit.key, 0) > max(limit.left, NOTHING):
            return limit.quota.name
    return None


def claim_in(seating: Seating, claim: Claim, order: Order, in_use: Container[Claim]) -> Claim:
    """The claim of an order that is to sit there: with its zone and, if it gives amounts, in the
    group of those like it. A new group is none of those `in_use` elsewhere."""
    if claim.zone != order.zone or claim.group:
        claim = claim._replace(zone=order.zone, group=None)
    if not order.uses:
        return claim
    for group, uses in seating.amounts.items():
        if group[:-1] == claim[:-1] and uses.keys() == order.uses.keys():
            return group
    groups = (claim._replace(group=number) for number in count(1))
    return next(each for each in groups if each not in in_use)


def taken_in(quota: Quota, seating: Seating) -> Decimal:
    """By those seated there, whether or not the quota covers that period."""
    shares = (share_of(quota, claim, n, seating.amounts) for claim, n in seating.seats.items())
    return sum(shares, NOTHING)


def share_of(quota: Quota, claim: Claim, orders: int, amounts: Mapping[Claim, Uses]) -> Decimal:
    """What seated orders take of a quota. Those of a group are counted only all together."""
    if not quota.counts(claim.class_name, claim.zone):
        return NOTHING
    if claim.group and quota.unit in (given := amounts[claim]):
        return given[quota.unit]
    return quota.amount(claim.size, {}) * orders
