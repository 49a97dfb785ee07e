"""What an order would pay in periods under a quota: the sum of its costs to each limit."""

from collections.abc import Hashable, Sequence
from decimal import Decimal
from math import inf
from operator import itemgetter
from typing import NamedTuple

from polyra.calendar.period import Period
from polyra.forecast.limits import Priced
from polyra.planning.exact import last_that
from polyra.policies.interface import Board
from polyra.policies.pricing import limit_prices
from polyra.policies.quotas import Allowance, Order
from polyra.policies.seating import Claim
from polyra.schemas.quotas import Quota

# Such a period has no guard. This keeps a wrong forecast from leaving it empty.
SOLD_UNPRICED = Decimal("0.25")
_DECIMALS = 9  # so that the rounding of floats breaks no ties


class Line(NamedTuple):
    """One limit that the order draws on."""

    key: Hashable
    quota: Quota | None  # None for the period's places
    capacity: Decimal
    taken: Decimal
    amount: Decimal


class _Cost(NamedTuple):
    net: float
    alone: float
    counts_all: bool


class Charges:
    """For one kind of order, of which several can be tried one after another."""

    def __init__(self, board: Board, claim: Claim, order: Order) -> None:
        self._board, self._size = board, Decimal(claim.size)
        self._allowance = Allowance(board, claim, order)
        self._lines: dict[str, list[Line]] = {}
        self._prices: dict[Hashable, Priced] = {}
        self._tried: dict[Hashable, Decimal] = {}

    def cost(self, host: Period, after: int = 0) -> float:
        """Of one order there, `after` that many more."""
        costs = [each for n in self._lines_of(host) if (each := self._cost(host, n, after))]
        total = sum(each.net for each in costs)
        if len(costs) > 1:
            # Limits that count the same orders are all relieved when one of those is displaced.
            apart = sum(each.net for each in costs if not each.counts_all)
            total = min(total, max(apart, *(each.alone for each in costs)))
        return round(total, _DECIMALS)

    def dearest(self, host: Period) -> Line | None:
        """The limit that asks most of the order, if any asks anything."""
        costs = [(cost.net, n) for n in self._lines_of(host) if (cost := self._cost(host, n, 0))]
        most, line = max(costs, key=itemgetter(0), default=(0, None))
        return line if most else None

    def room(self, host: Period) -> int:
        lines = self._lines_of(host)
        return max(int(min((n.capacity - self._taken(n)) // n.amount for n in lines)), 0)

    def take(self, host: Period, orders: int) -> None:
        for line in self._lines_of(host):
            self._tried[line.key] = self._tried.get(line.key, 0) + line.amount * orders

    def take_all(self, hosts: Sequence[Period], pays: float) -> int:
        """As many orders as they would take in a row, each going where it is cheapest."""
        by_date: dict[Hashable, list[Period]] = {}
        for host in hosts:
            is_shared = any(n.quota and n.quota.per == "date" for n in self._lines_of(host))
            by_date.setdefault((is_shared and host.date) or host.key, []).append(host)
        orders = 0
        for rivals in by_date.values():
            while run := self._next_run(rivals, pays):
                self.take(*run)
                orders += run[1]
        return orders

    def _next_run(self, rivals: Sequence[Period], pays: float) -> tuple[Period, int] | None:
        """The cheapest, until it is no cheaper than the next. A curve has few steps, so there
        are few runs."""
        open_ones = [(self.cost(host), at) for at, host in enumerate(rivals) if self.room(host)]
        (_, at), *others = sorted([*open_ones, (pays, inf)])
        if at == inf:
            return None
        host = rivals[int(at)]
        orders = last_that(lambda n: (self.cost(host, n - 1), at) < others[0], 2, self.room(host))
        return host, orders

    def _lines_of(self, host: Period) -> list[Line]:
        if (lines := self._lines.get(host.key)) is None:
            used = Decimal(self._board.seating(host).used)
            lines = self._lines[host.key] = [
                Line(host.key, None, Decimal(host.capacity), used, self._size),
                *(
                    Line(limit.key, limit.quota, limit.capacity, limit.taken, amount)
                    for limit, amount in self._allowance.shares(host)
                ),
            ]
        return lines

    def _taken(self, line: Line) -> Decimal:
        return line.taken + self._tried.get(line.key, 0)

    def _cost(self, host: Period, line: Line, after: int) -> _Cost | None:
        taken = self._taken(line) + line.amount * after
        if taken < line.capacity * SOLD_UNPRICED:
            return None
        if (priced := self._prices.get(line.key)) is None:
            priced = self._prices[line.key] = limit_prices(self._board, host, line.quota)
        left, amount = float(line.capacity - taken), float(line.amount)
        costs = priced.net.cost(left, amount), priced.alone.cost(left, amount)
        return _Cost(*costs, priced.counts_all)
