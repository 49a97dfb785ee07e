"""What the demo has and a real shop would not: the rush, cancellations, a way to the console."""

import asyncio
import random
from datetime import datetime, timedelta
from typing import Any

from fastapi import APIRouter, Request, Response

from polyra.demo.crowd import windows_on
from polyra.demo.depot import ZONE
from polyra.demo.rush import NO_WINDOWS, simulate_rush
from polyra.demo.site import OpenShop, Shop, Site, is_loopback
from polyra.errors import Problem
from polyra.schemas.config import PoolConfig

_PROXY_HEADERS = frozenset(("forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip", "via"))

router = APIRouter()


@router.post("/rush")
async def rush(shop: OpenShop) -> dict[str, Any]:
    async with shop.rushing:
        config = PoolConfig.model_validate((await shop.admin.pool(shop.pool)).config)
        windows = [each async for each in shop.admin.periods(pool=shop.pool) if each.name]
        days = [each.date for each in windows if each.date and each.capacity]
        # An extra day, or one under a change still to come, is not in these settings.
        if not (days := [day for day in days if windows_on(config, day)]):
            raise Problem("nothing_to_rush", NO_WINDOWS)
        result = await asyncio.to_thread(simulate_rush, config, random.choice(days))
        return result | {"past": await _past_earnings(shop)}


async def _past_earnings(shop: Shop) -> dict[str, Any] | None:
    today = datetime.now(ZONE).date()
    span = today - timedelta(weeks=3), today - timedelta(days=1)
    past = await shop.admin.earnings(*span, pool=shop.pool)
    totals = past.model_dump(include={"reward", "first_come"})
    return totals | {"days": len(past.days)} if past.reward else None


@router.post("/orders/{order_id}/make-room")
async def make_room(shop: OpenShop, order_id: str) -> dict[str, bool]:
    """Generated shoppers never cancel by themselves, so a waiting list would never move."""
    waiting = await shop.checkout.booking(order_id)
    if waiting.status == "waitlisted":
        async for other in shop.admin.bookings(pool=shop.pool, seated_in=waiting.period_id):
            if other.status == "booked" and (other.reference or "").startswith("generated-"):
                await shop.checkout.cancel(other.id)
                return {"cancelled": True}
    return {"cancelled": False}


@router.get("/links")
async def links(shop: OpenShop, request: Request) -> dict[str, Any]:
    service = shop.site.public_url if shop.site.other_service else ""
    return {"service": service, "signs_in": is_own_machine(shop.site, request)}


@router.post("/console-key")
async def console_key(shop: OpenShop, request: Request, response: Response) -> dict[str, str]:
    if not is_own_machine(shop.site, request):
        fix = "Sign in to the console with the admin key that the demo printed when it started."
        raise Problem("forbidden", fix)
    response.headers["Cache-Control"] = "no-store"
    return {"key": shop.admin_key}


def is_own_machine(site: Site, request: Request) -> bool:
    """The Host header counts, because another site's name can be made to point at loopback."""
    return (
        site.other_service is None
        and is_loopback(site.host)
        and is_loopback(request.url.hostname or "")
        and _PROXY_HEADERS.isdisjoint(request.headers)
    )
