"""A period's offer to any order of one size and zone, which each request finishes for itself.

Baskets differ with every request, and working out an offer costs far more than sending it. But a
value only has to reach each class's least, and amounts only have to fit, or to be priced
by a tariff.
"""

from bisect import bisect_left
from collections.abc import Hashable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import orjson

from polyra.booking.board import CLOSED, Board, Refusal
from polyra.booking.loads import shown_use
from polyra.policies.interface import Tariff
from polyra.policies.quotas import Order
from polyra.policies.seating import Seating, Uses
from polyra.schemas.periods import Period, PeriodStatus
from polyra.schemas.quotas import COUNTED, NOTHING


class _Bar(NamedTuple):
    """What a class must be worth, and its offer if it is not."""

    class_name: str
    least: float
    usual: float  # its worth with no value of its own
    refused: dict[str, Any]
    tariff: Tariff | None = None  # if `least` depends on the order's amounts


class Quote:
    def __init__(self, board: Board, seating: Seating, size: int, order: Order) -> None:
        """The order's value does not matter."""
        pool, period = board.pool, seating.period
        self._bars: list[_Bar] = []
        self._left: dict[str, list[Decimal]] = {}  # by unit, of each quota in reach; rising
        self._short: set[str] = set()  # the units whose default does not fit somewhere
        self._prices_amounts = False
        status = _status(board, seating)
        taken: dict[str, int] = {}
        for fare, places in seating.places.items():
            taken[fare.class_name] = taken.get(fare.class_name, 0) + places
        classes = {}
        for name, own in pool.terms_of(period).config.class_named.items():
            is_sold = status == "open" and size <= own.largest_size and board.sells(name, period)
            offer = self._offer(board, seating, name, size, order) if is_sold else _refused(CLOSED)
            classes[name] = offer | {"taken": taken.get(name, 0)}
        self._shown: dict[str, Any] = {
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
            "classes": classes,
            "quotas": shown_use(board.quotas(period)),
        }
        self._body = Period.model_validate(self._shown).to_json()  # with no bar
        self._bodies: dict[tuple[bool, ...], bytes] = {}
        self._has_tariffs = any(bar.tariff for bar in self._bars)
        self._shown = orjson.loads(self._body) if self._bars else {}

    def __len__(self) -> int:
        """The most bytes that it will keep."""
        return len(self._body) * (
            len(self._bars) + (20 if self._has_tariffs else 8) if self._bars else 1
        )

    def kind_of(self, uses: Uses) -> Hashable:
        """Equal for amounts that get the same offer. None for those that get the offer to an order
        that uses nothing."""
        if self._prices_amounts:
            return tuple(uses.items())
        for unit, left in self._left.items():
            if uses[unit] > left[0] if unit in uses else unit in self._short:
                break
        else:
            return None
        return tuple(bisect_left(v, uses[u]) if u in uses else -1 for u, v in self._left.items())

    def body(self, value: float | None, uses: Mapping[str, float]) -> bytes:
        """A `Period`, as JSON."""
        if not self._bars:
            return self._body
        if self._has_tariffs:
            return self._with({bar.class_name: _priced(bar, value, uses) for bar in self._bars})
        missed = tuple((bar.usual if value is None else value) < bar.least for bar in self._bars)
        if (body := self._bodies.get(missed)) is None:
            offers = {bar.class_name: _priced(bar, value, uses) for bar in self._bars}
            body = self._bodies[missed] = self._with(offers)
        return body

    def _with(self, offers: dict[str, dict[str, Any]]) -> bytes:
        usual = self._shown["classes"]
        classes = usual | {name: usual[name] | offer for name, offer in offers.items()}
        return orjson.dumps(self._shown | {"classes": classes})

    def _offer(
        self, board: Board, seating: Seating, name: str, size: int, order: Order
    ) -> dict[str, Any]:
        board.interrupt()
        claim, policy = board.claim(name, size, seating.period), board.policy_of(seating.period)
        options = board.options(claim)
        for limit in (limit for host in options for limit in board.quotas(host)):
            quota, left = limit.quota, max(limit.left, NOTHING)
            if quota.unit not in COUNTED and quota.counts(name, order.zone):
                self._left[quota.unit] = sorted({left, *self._left.get(quota.unit, ())})
                if (quota.default or 0) > left:
                    self._short.add(quota.unit)
        fitting, tariff = board.within_quotas(claim, options, order), None
        if self._left and policy.prices_amounts(board, fitting):
            tariff = policy.tariff(board, claim, fitting, order)
            self._prices_amounts |= tariff is None
        least = policy.least_value(board, claim, fitting, order) if fitting else None
        if least != 0 or tariff:
            refused = _refused(board.why_not(claim, options, order))
            if least is None and not tariff:
                return refused
            self._bars.append(_Bar(name, least or 0, float(Order().worth(claim)), refused, tariff))
        latest = board.pool.id_of(claim.last)
        return {"available": True, "reason": None, "latest_period_id": latest, "min_value": 0}


def _priced(bar: _Bar, value: float | None, uses: Mapping[str, float]) -> dict[str, Any]:
    """How the class's offer differs from one that is open to any order."""
    least: float | None = bar.least
    refused = bar.refused
    if bar.tariff:
        least, quota = bar.tariff(uses)
        refused = refused | {"quota": quota} if refused["reason"] == "protected" else refused
    if least is None:
        return refused | {"min_value": None}
    shown = {"min_value": rounded_up(least)}
    return shown if (bar.usual if value is None else value) >= least else refused | shown


def rounded_up(value: float) -> int | float:
    """To the least hundredth that is as much."""
    cents = round(value * 100)
    cents += cents / 100 < value
    return cents / 100 if cents % 100 else cents // 100


def _refused(refusal: Refusal) -> dict[str, Any]:
    return {"available": False, "latest_period_id": None, **refusal._asdict()}


def _status(board: Board, seating: Seating) -> PeriodStatus:
    period = seating.period
    if seating.number is not None:
        return "ended"
    if not period.selling:
        return "date_closed"
    return "open" if board.can_be_booked(period) else "not_yet"
