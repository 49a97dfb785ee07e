"""A period's offer to any order, which each request finishes for its own zone, amounts and value.

Baskets differ with every request, and asking a policy costs far more than sending its answer. So
it is asked once what each period would charge, and a request does only the sums.
"""

from collections.abc import Hashable, Sequence
from math import ceil
from typing import NamedTuple

import orjson

from polyra.booking.board import CLOSED, Board, Refusal
from polyra.booking.loads import shown_use
from polyra.calendar.period import Period
from polyra.planning import json_number
from polyra.policies.interface import Charge, Policy
from polyra.policies.quotas import PLAIN, Limit, Order
from polyra.policies.seating import Claim, Seating
from polyra.schemas import periods
from polyra.schemas.classes import ClassConfig
from polyra.schemas.periods import PeriodStatus

_MOST_KINDS = 64  # of basket that one quote remembers
_BYTES_A_CLASS, _BYTES_A_HOST, _BYTES_A_BAR = 400, 900, 500


class _Host(NamedTuple):
    """A period under a quota, in which an order could sit."""

    key: str
    limits: Sequence[Limit]
    places: int  # the most that it may take
    charge: Charge | None


class _Hosts:
    """A period's quotas and charges are the same for every class, so each is asked for once."""

    def __init__(self, board: Board) -> None:
        self._board = board
        self._limits: dict[str, Sequence[Limit]] = {}
        self._charges: dict[str, Charge] = {}

    def find(self, policy: Policy, claim: Claim, period: Period) -> _Host | None:
        board, key = self._board, period.key
        if (limits := self._limits.get(key)) is None:
            limits = self._limits[key] = board.quotas(period)
        if not limits:
            return None
        places, is_charged = policy.tariff(board, claim, period)
        if is_charged and key not in self._charges:
            self._charges[key] = policy.charge(board, period)
        return _Host(key, limits, places, self._charges[key] if is_charged else None)


class _Bar(NamedTuple):
    """What an order of one class must be worth, and its offer as JSON if it is and if it is not."""

    least: float
    usual: float  # its worth with no value of its own
    cleared: bytes
    missed: bytes


_Sums = tuple[str | None, float, str | None]  # the quota that lacks room; the cost; the dearest


class Basket:
    """One request's order, with the sums that it has done."""

    def __init__(self, size: int, order: Order) -> None:
        self.size, self.order = size, order
        self.value = None if order.value is None else float(order.value)
        self.kind = None if order.uses else (size, order.zone)  # amounts seldom come twice
        self.bytes_kept = 0
        self._sums: dict[Hashable, _Sums] = {}

    def at(self, host: _Host, class_name: str, by_class: bool) -> _Sums:
        key = host.key, by_class and class_name, host.charge is None
        if (sums := self._sums.get(key)) is None:
            sums = self._sums[key] = self._add_up(host.limits, host.charge, class_name)
        return sums

    def _add_up(self, limits: Sequence[Limit], charge: Charge | None, class_name: str) -> _Sums:
        (_, zone, uses), amounts = self.order, []
        for quota, capacity, taken, _ in limits:
            amount = quota.amount(self.size, uses) if quota.counts(class_name, zone) else 0
            if amount and amount > capacity - taken:
                return quota.name, 0, None
            amounts.append(float(amount))
        return (None, *charge(self.size, amounts)) if charge else (None, 0, None)


class Quote:
    def __init__(self, board: Board, seating: Seating, size: int | None) -> None:
        """With no size, it is for every size; each period in reach must then have a quota."""
        pool, period, status = board.pool, seating.period, _status(board, seating)
        classes = pool.terms_of(period).config.classes
        hosts = _Hosts(board) if status == "open" else None
        self._classes = [_Class(board, seating, own, size, hosts) for own in classes]
        shown = {
            "id": pool.id_of(period.key),
            "date": period.date,
            "name": period.name,
            "starts_at": period.starts_at,
            "ends_at": period.ends_at,
            "closes_at": period.closes_at,
            "status": status,
            "number": pool.period if period.key == pool.open.key else seating.number,
            "capacity": period.capacity,
            "taken": seating.used,
            "waiting": seating.waiting_orders if period.key in pool.waiting else 0,
            "classes": {},
            "quotas": shown_use(board.quotas(period)),
        }
        # In users' text a quote is escaped, so cannot match.
        head, _, tail = periods.Period.model_validate(shown).to_json().partition(b'"classes":{}')
        self._head, self._tail = head + b'"classes":{', b"}" + tail
        self._bars: dict[Hashable, list[_Bar]] = {}
        self._body = b""
        if all(each.is_the_same_for_all for each in self._classes):
            self._body = self.body(Basket(size or 1, PLAIN))
            self._classes, self._bars, self._head, self._tail = [], {}, b"", b""

    def __len__(self) -> int:
        """In bytes."""
        hosts = len({host.key for each in self._classes for host in each.hosts})
        each_class = _BYTES_A_CLASS + _BYTES_A_BAR * len(self._bars)
        texts = len(self._body) + len(self._head) + len(self._tail)
        return texts + _BYTES_A_HOST * hosts + each_class * len(self._classes)

    def body(self, basket: Basket) -> bytes:
        """A `Period`, as JSON."""
        if self._body:
            return self._body
        if (bars := self._bars.get(basket.kind)) is None:
            bars = [each.bar(basket) for each in self._classes]
            if basket.kind and len(self._bars) < _MOST_KINDS:
                self._bars[basket.kind] = bars
                basket.bytes_kept += _BYTES_A_BAR * len(bars)
        value = basket.value
        offers = [
            cleared if (usual if value is None else value) >= least else missed
            for least, usual, cleared, missed in bars
        ]
        return self._head + b",".join(offers) + self._tail


class _Class:
    """What `Board.choose` and `Board.why_not` would say to one class's orders."""

    def __init__(
        self,
        board: Board,
        seating: Seating,
        own: ClassConfig,
        size: int | None,
        hosts: _Hosts | None,
    ) -> None:
        """There are no `hosts` if the period is not on sale."""
        period, name, self._own = seating.period, own.name, own
        self._taken = sum(n for fare, n in seating.places.items() if fare.class_name == name)
        self.hosts: list[_Host] = []
        self._elsewhere: float | None = None  # the least value, in periods with no quota
        self._free: int | None = None  # in the first option with any capacity; None if closed
        self._first: _Host | None = None  # that option, if it is under a quota
        if not (hosts and (size or 1) <= own.largest_size and board.sells(name, period)):
            return
        board.interrupt()
        claim, policy = board.claim(name, size or 1, period), board.policy_of(period)
        self._latest, self._by_value = board.pool.id_of(claim.last), policy.terms.config.by_value
        options = plain = [each for each in board.options(claim) if each.capacity]
        if board.has_quotas:
            found = [hosts.find(policy, claim, each) for each in options]
            self.hosts = [*filter(None, found)]
            plain = [each for each, covered in zip(options, found, strict=True) if not covered]
        self._by_class = any(n.quota.classes for host in self.hosts for n in host.limits)
        if plain:
            self._elsewhere = policy.least_value(board, claim, plain, PLAIN)
        if options:
            # An order that has a place elsewhere is never told why not.
            self._free = 0 if self.is_always_taken else board.seating(options[0]).free
            self._first = None if plain[:1] == options[:1] else self.hosts[0]

    @property
    def is_always_taken(self) -> bool:
        return self._elsewhere == 0

    @property
    def is_the_same_for_all(self) -> bool:
        return self.is_always_taken or not (self.hosts or self._elsewhere)

    def bar(self, basket: Basket) -> _Bar:
        size, name = basket.size, self._own.name
        if self._free is None or size > self._own.largest_size:
            return _Bar(0, 0, self._json(CLOSED, None), b"")
        usual, cheapest, dearest = float(self._own.reward) * size, None, None
        for host in self.hosts:
            if host.places >= size:
                lacking, cost, quota = basket.at(host, name, self._by_class)
                if not lacking and (cheapest is None or cost < cheapest):
                    cheapest, dearest = cost, quota
        least = self._elsewhere
        if cheapest is not None and not self._by_value:
            cheapest = 0 if cheapest <= usual else None
        if cheapest is not None and (least is None or cheapest < least):
            least = cheapest
        if least is not None and least <= 0:
            return _Bar(0, 0, self._json(None, 0), b"")

        lacking = self._first and basket.at(self._first, name, self._by_class)[0]
        if lacking or self._free < size:
            refusal = Refusal("full", lacking)
        else:
            refusal = Refusal("protected", dearest if self._first else None)
        if least is None:
            return _Bar(0, 0, self._json(refusal, None), b"")
        shown = rounded_up(least)
        return _Bar(least, usual, self._json(None, shown), self._json(refusal, shown))

    def _json(self, refusal: Refusal | None, min_value: float | None) -> bytes:
        """Its name and its `PeriodOffer`."""
        offer = {
            "available": refusal is None,
            "reason": refusal and refusal.reason,
            "latest_period_id": None if refusal else self._latest,
            "taken": self._taken,
            "quota": refusal and refusal.quota,
            "min_value": min_value,
        }
        return orjson.dumps({self._own.name: offer})[1:-1]


def rounded_up(least: float) -> float:
    """To a hundredth. The product can be a hair out, either way."""
    cents = ceil(least * 100) - 1
    while cents / 100 < least:
        cents += max(cents >> 50, 1)
    return json_number(cents / 100)


def _status(board: Board, seating: Seating) -> PeriodStatus:
    period = seating.period
    if seating.number is not None:
        return "ended"
    if not period.selling:
        return "date_closed"
    return "open" if board.can_be_booked(period) else "not_yet"
