"""Make orders' values, zones and amounts fit the pool that they are replayed in."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from polyra.analysis.history import History
from polyra.analysis.options import Extras
from polyra.errors import invalid
from polyra.logfiles.orders import Objects, Orders
from polyra.logfiles.text import listed, shown
from polyra.schemas.config import PoolConfig

_NO_ZONE = "(not known)"


def check_extras(history: History) -> None:
    """A log must give what the service would ask of each order, and nothing that it would not."""
    config, orders = history.config, history.orders
    zones = {None} if orders.zones is None else set(orders.zones)
    if unknown := sorted(map(str, zones - {None, *(config.zones or ())})):
        fix = f"its zones are {listed(config.zones)}" if config.zones else 'give it "zones"'
        raise invalid("--zone-column", f"the pool has no zone {shown(unknown[0])}; {fix}")
    if config.needs_a_zone and None in zones:
        fix = "name the column that has it" if orders.zones is None else "fill in its blank cells"
        raise invalid("--zone-column", f"the pool's quotas count by zone; {fix}")
    given = () if orders.uses is None else orders.uses.dtype.names or ()
    if unknown := [unit for unit in given if unit not in config.quota_units]:
        fix = f"use {listed(config.quota_units)}" if config.quota_units else "leave it out"
        raise invalid("--uses-column", f"no quota counts {shown(unknown[0])}; {fix}")
    for quota in config.quota_list:
        if quota.default is None and quota.unit in config.quota_units:
            rows = np.arange(len(orders))
            if orders.uses is not None and quota.unit in given:
                rows = rows[[amount is None for amount in orders.uses[quota.unit]]]
            if lacking := sum(
                quota.counts(history.names[orders.classes[row]], _zone(orders, row))
                for row in rows.tolist()
            ):
                fault = f"{lacking:,} orders have no amount for the quota {quota.name!r}"
                fix = f'give {quota.unit}=COLUMN with no blanks, or the quota a "default"'
                raise invalid("--uses-column", f"{fault}; {fix}")


def with_extras(
    orders: Orders, extras: Sequence[Extras], config: PoolConfig
) -> tuple[Orders, PoolConfig]:
    """For orders from before the pool was as it is: what they did not say counts in no quota."""
    if any(each.value is not None for each in extras):
        orders = replace(orders, values=_column([each.value for each in extras]))
    if config.needs_a_zone:
        known = set(config.zones or ())
        zones = [each.zone if each.zone in known else _NO_ZONE for each in extras]
        orders = replace(orders, zones=_column(zones))
        config = PoolConfig.model_validate(config.stored() | {"zones": [*{*known, *zones}]})
    if units := config.quota_units:
        required = {quota.unit for quota in config.quota_list if quota.default is None}
        uses = np.empty(len(orders), [(unit, object) for unit in units])
        for unit in units:
            otherwise = Decimal(0) if unit in required else None
            uses[unit] = [dict(each.uses).get(unit, otherwise) for each in extras]
        orders = replace(orders, uses=uses)
    return orders, config


def _column(cells: Sequence[object]) -> Objects:
    return np.array(cells, object)


def _zone(orders: Orders, row: int) -> str | None:
    return None if orders.zones is None else orders.zones[row]
