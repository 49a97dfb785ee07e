"""A period's offer to any order of one size and zone, which each request finishes for itself.

Baskets differ with every request, and working out an offer costs far more than sending it. But a
value only has to reach each class's least, and amounts usually only have to fit.
"""

from bisect import bisect_left
from collections.abc import Hashable
from decimal import ROUND_CEILING, Decimal
from typing import Any, NamedTuple

from polyra.booking.board import CLOSED, Board, Refusal
from polyra.booking.loads import shown_use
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
        self._body = Period.model_validate(self._shown).to_json()  # if every bar is cleared
        self._bodies: dict[tuple[bool, ...], bytes] = {}
        if not self._bars:
            self._shown = {}

    def __len__(self) -> int:
        """The most bytes that it will keep."""
        return len(self._body) * (len(self._bars) + 8 if self._bars else 1)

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

    def body(self, value: float | None) -> bytes:
        """A `Period`, as JSON."""
        if not self._bars:
            return self._body
        missed = tuple((bar.usual if value is None else value) < bar.least for bar in self._bars)
        if (body := self._bodies.get(missed)) is None:
            classes = dict(self._shown["classes"])
            for bar in (bar for bar, misses in zip(self._bars, missed, strict=True) if misses):
                classes[bar.class_name] = classes[bar.class_name] | bar.refused
            shown = Period.model_validate(self._shown | {"classes": classes})
            body = self._bodies[missed] = shown.to_json()
        return body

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
        if self._left and not self._prices_amounts:
            self._prices_amounts = policy.prices_amounts(board, options)
        fitting = board.within_quotas(claim, options, order)
        if not fitting or (least := policy.least_value(board, claim, fitting, order)) is None:
            return _refused(board.why_not(claim, options, order))
        min_value = float(Decimal(least).scaleb(2).to_integral(ROUND_CEILING) / 100)
        if least > 0:
            refused = _refused(board.why_not(claim, options, order)) | {"min_value": min_value}
            usual = float(Order().worth(claim))
            self._bars.append(_Bar(name, least, usual, refused))
        latest = board.pool.id_of(claim.last)
        return {
            "available": True,
            "reason": None,
            "latest_period_id": latest,
            "min_value": min_value,
        }


def _refused(refusal: Refusal) -> dict[str, Any]:
    return {"available": False, "latest_period_id": None, **refusal._asdict()}


def _status(board: Board, seating: Seating) -> PeriodStatus:
    period = seating.period
    if seating.number is not None:
        return "ended"
    if not period.selling:
        return "date_closed"
    return "open" if board.can_be_booked(period) else "not_yet"
