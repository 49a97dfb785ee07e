"""What an order gives for its zone, amounts and value, checked against the pool's quotas."""

from collections.abc import Sequence

from polyra.booking.board import Board
from polyra.booking.loads import quotas_over
from polyra.booking.pool import Pool
from polyra.errors import Problem, invalid
from polyra.policies.quotas import PLAIN, Order
from polyra.policies.seating import Claim
from polyra.schemas.bookings import OrderDetails
from polyra.schemas.config import PoolConfig
from polyra.schemas.periods import OrderQuery
from polyra.schemas.quotas import COUNTED, Quota


def order_in(given: OrderDetails, was: Order = PLAIN) -> Order:
    """What is not given stays as it was."""
    if given.value is None and given.zone is None and not given.uses:
        return was
    value = was.value if given.value is None else given.value
    return Order(value, given.zone or was.zone, {**was.uses, **(given.uses or {})})


def order_asked(pool: Pool, query: OrderQuery) -> Order:
    check_names(pool, order := Order(query.value, query.zone, dict(query.uses)))
    return order


def check_names(pool: Pool, order: Order, field: str = "") -> None:
    """A checkout may already use those of a pending change."""
    if order is PLAIN:
        return
    configs = pool.terms.config, pool.upcoming.config
    if order.zone is not None and not any(order.zone in (each.zones or ()) for each in configs):
        raise _unknown_zone(configs, f"pool {pool.name!r} has no zone {order.zone!r}", field)
    for unit in order.uses:
        if not any(unit in each.quota_units for each in configs):
            units = [*{name: 0 for each in configs for name in each.quota_units}]
            fix = f"use one of {', '.join(units)}" if units else "leave it out"
            fix = f"no quota of pool {pool.name!r} takes an amount of {unit!r}; {fix}"
            raise invalid(f"{field}uses", fix, code="unknown_unit", units=units)


def require_zone(config: PoolConfig, order: Order, field: str = "") -> None:
    if order.zone is None and config.needs_a_zone:
        raise _unknown_zone([config], "this pool's quotas count by zone", field)


def amounts_missing(board: Board, claim: Claim, order: Order) -> list[Quota]:
    """The quotas with no default that could count the order, and have no amount from it."""
    return [
        quota
        for period in (board.hosts(claim) if board.has_quotas else ())
        for quota in quotas_over(board.pool, period)
        if quota.default is None
        and quota.unit not in (*COUNTED, *order.uses)
        and quota.counts(claim.class_name, order.zone)
    ]


def missing_amount(quota: Quota, field: str = "") -> Problem:
    fix = f"the quota {quota.name!r} has no default; give this order's amount of {quota.unit!r}"
    return invalid(f"{field}uses", fix, code="missing_amount", unit=quota.unit, quota=quota.name)


def _unknown_zone(configs: Sequence[PoolConfig], fault: str, field: str) -> Problem:
    zones = [*{name: 0 for each in configs for name in each.zones or ()}]
    fix = f"give one of {', '.join(zones)}" if zones else "leave it out"
    return invalid(f"{field}zone", f"{fault}; {fix}", code="unknown_zone", zones=zones)
