"""Give the shop a past: generated orders, sent through the API like any others."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import groupby
from typing import Any

from polyra.calendar.instants import Instant, instant_of
from polyra.client import AsyncClient
from polyra.client.results import Period
from polyra.demo.basket import load_for
from polyra.demo.depot import CONFIG
from polyra.demo.shoppers import BASKET_COLUMNS, LOG_COLUMNS, Order, log_of, orders_between

WEEKS = 5
_HOURS_IN_A_BATCH = 4


@dataclass
class Clock:
    """For a service that is being taken through the past."""

    now: datetime

    def __call__(self) -> Instant:
        return instant_of(self.now)


async def live_until(end: datetime, clock: Clock, admin: AsyncClient, pool: str) -> None:
    """From the clock's time on, each order is sent and each window closed at its own time."""
    on_sale = [each async for each in admin.periods(pool=pool)]
    config = (await admin.pool(pool)).config

    async def go_to(moment: datetime) -> None:
        while on_sale and (closes_at := on_sale[0].closes_at) and closes_at <= moment:
            clock.now = closes_at
            await admin.close_period(pool=pool, period_id=on_sale[0].id)
            on_sale[:] = [each async for each in admin.periods(pool=pool)]
        clock.now = moment

    for _, group in groupby(orders_between(clock.now, end), _batch_of):
        batch = list(group)
        await go_to(batch[-1].at)
        await _send(admin, pool, batch, on_sale, config)
    await go_to(end)


async def upload_and_book(admin: AsyncClient, pool: str) -> None:
    """On a service whose clock is not ours to set, the past can only teach the forecast."""
    now = datetime.now(UTC)
    orders = orders_between(now - timedelta(weeks=WEEKS), now)
    await admin.upload_history(log_of(orders), LOG_COLUMNS | BASKET_COLUMNS, pool=pool)
    await _send(admin, pool, orders, [each async for each in admin.periods(pool=pool)], CONFIG)


def _batch_of(order: Order) -> tuple[int, int]:
    return order.at.toordinal(), order.at.hour // _HOURS_IN_A_BATCH


async def _send(
    admin: AsyncClient,
    pool: str,
    orders: list[Order],
    on_sale: list[Period],
    config: dict[str, Any],
) -> None:
    """Leaves out the orders for a window or a class that the pool does not offer."""
    offered = {(each.date, each.name, name): each.id for each in on_sale for name in each.classes}
    lines = [
        {"class": order.class_name, "period_id": period_id, "reference": order.reference}
        | {"value": float(order.total), **load_for(config, order.kg)}
        for order in orders
        if (period_id := offered.get((order.day, order.window, order.class_name)))
    ]
    if lines:
        await admin.book_many(lines, pool=pool)
