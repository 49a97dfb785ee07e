"""What an order would pay in periods under a quota: the sum of its costs to each limit."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from decimal import Decimal
from math import inf
from typing import NamedTuple

from polyra.calendar.period import Period
from polyra.forecast.limits import Priced
from polyra.planning.exact import last_that
from polyra.policies.interface import Board, Charge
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


# A limit that has a price: its curves, what is left of it, and the order's amount.
_Draw = tuple[Priced, float, float]


def _total(draws: Iterable[_Draw]) -> tuple[float, int | None]:
    """What they cost together, and which of them asks most."""
    total = apart = alone = most = 0.0
    dearest, charging = None, 0
    for index, (priced, left, amount) in enumerate(draws):
        net, own = priced.net.cost(left, amount), priced.alone.cost(left, amount)
        total, alone, charging = total + net, max(alone, own), charging + bool(net or own)
        if not priced.counts_all:
            apart += net
        if net > most:
            most, dearest = net, index
    if charging > 1:
        # Limits that count the same orders are all relieved when one of those is displaced.
        total = min(total, max(apart, alone))
    return round(total, _DECIMALS), dearest


def charge_of(board: Board, host: Period) -> Charge:
    """As `Charges` would answer, for any order. It holds until a seat or a price changes."""
    seating, limits = board.seating(host), board.quotas(host)
    # The period's places come after its quotas.
    names = [*(limit.quota.name for limit in limits), None]
    lines = [
        (at, limit_prices(board, host, limit.quota), float(limit.left))
        for at, limit in enumerate(limits)
        if limit.taken >= limit.capacity * SOLD_UNPRICED
    ]
    if seating.used >= host.capacity * SOLD_UNPRICED:
        lines.insert(0, (len(limits), limit_prices(board, host), seating.free))

    def charge(size: int, of_quotas: Sequence[float]) -> tuple[float, str | None]:
        amounts = *of_quotas, size
        cost, dearest = _total([(priced, left, amounts[at]) for at, priced, left in lines])
        return cost, None if dearest is None else names[lines[dearest][0]]

    return charge


class Charges:
    """For one kind of order, of which several can be tried one after another."""

    def __init__(self, board: Board, claim: Claim, order: Order) -> None:
        self._board, self._size = board, Decimal(claim.size)
        self._allowance = Allowance(board, claim, order)
        self._lines: dict[str, list[Line]] = {}
        self._tried: dict[Hashable, Decimal] = {}

    def cost(self, host: Period, after: int = 0) -> float:
        """Of one order there, `after` that many more."""
        return _total(draw for _, draw in self._draws(host, after))[0]

    def dearest(self, host: Period) -> Line | None:
        """The limit that asks most of the order, if any asks anything."""
        draws = list(self._draws(host, 0))
        _, index = _total(draw for _, draw in draws)
        return None if index is None else draws[index][0]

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

    def _draws(self, host: Period, after: int) -> Iterator[tuple[Line, _Draw]]:
        for line in self._lines_of(host):
            taken = self._taken(line) + line.amount * after
            if taken >= line.capacity * SOLD_UNPRICED:
                priced = limit_prices(self._board, host, line.quota)
                yield line, (priced, float(line.capacity - taken), float(line.amount))
