"""The shop's own server. The browser talks to this, and never sees the booking key."""

from datetime import UTC, datetime
from itertools import groupby, islice
from typing import Annotated, Any

from fastapi import APIRouter
from pydantic import BaseModel, Field

from polyra.client.results import Booking, Period
from polyra.demo.site import OpenShop

HOLD_SECONDS = 300
_DAYS_SHOWN = 7

router = APIRouter()


class Choice(BaseModel):
    option: str | None = None  # left out, the order keeps its own, and its price
    window: str


class NewOrder(BaseModel):
    option: str
    window: str
    # Made by the browser, so that asking again after a lost answer takes no second place.
    attempt: Annotated[str, Field(pattern=r"^[0-9a-f]{32}$")]


@router.get("/week")
async def week(shop: OpenShop) -> dict[str, Any]:
    # A real shop has its own price list. This one follows what the console is told.
    config = (await shop.admin.pool(shop.pool)).config
    windows = [each async for each in shop.checkout.periods(pool=shop.pool) if each.name]
    days = islice(groupby(windows, lambda each: each.date), _DAYS_SHOWN)
    return {
        "currency": config.get("currency"),
        "timezone": (config.get("schedule") or {}).get("timezone"),
        "options": [_option(each) for each in config["classes"]],
        "days": [{"date": day, "windows": [*map(_window, group)]} for day, group in days],
    }


@router.post("/orders")
async def hold(shop: OpenShop, order: NewOrder) -> dict[str, Any]:
    """Also for a window that is shown as full: the rejection teaches the forecast."""
    booking = await shop.checkout.book(
        order.option,
        pool=shop.pool,
        period_id=order.window,
        reference=f"order-{order.attempt[:6]}",
        hold_seconds=HOLD_SECONDS,
        idempotency_key=f"shop-{order.attempt}",
    )
    return _order(booking)


@router.get("/orders/{order_id}")
async def read(shop: OpenShop, order_id: str) -> dict[str, Any]:
    return _order(await shop.checkout.booking(order_id))


@router.post("/orders/{order_id}/extend")
async def extend(shop: OpenShop, order_id: str) -> dict[str, Any]:
    return _order(await shop.checkout.extend(order_id, HOLD_SECONDS))


@router.post("/orders/{order_id}/pay")
async def pay(shop: OpenShop, order_id: str) -> dict[str, Any]:
    """A real shop would authorise the card first, and take the money once this has worked."""
    return _order(await shop.checkout.confirm(order_id))


@router.post("/orders/{order_id}/change")
async def change(shop: OpenShop, order_id: str, choice: Choice) -> dict[str, Any]:
    changed = shop.checkout.change(order_id, period_id=choice.window, class_name=choice.option)
    return _order(await changed)


@router.post("/orders/{order_id}/cancel")
async def cancel(shop: OpenShop, order_id: str) -> dict[str, Any]:
    return _order(await shop.checkout.cancel(order_id))


def _option(customers: dict[str, Any]) -> dict[str, Any]:
    patience = customers.get("patience") or int(customers.get("flexible", False))
    return {"name": customers["name"], "fee": float(customers["reward"]), "patience": patience}


def _window(period: Period) -> dict[str, Any]:
    return {
        **period.model_dump(include={"id", "starts_at", "ends_at"}),
        "open": [name for name, offer in period.classes.items() if offer.available],
    }


def _order(booking: Booking) -> dict[str, Any]:
    ends = booking.hold_expires_at
    return {
        **booking.model_dump(by_alias=True, mode="json"),
        "seconds_left": ends and (ends - datetime.now(UTC)).total_seconds(),
    }
