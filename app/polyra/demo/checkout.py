"""The shop's own server. The browser talks to this, and never sees the booking key."""

from datetime import UTC, datetime
from decimal import Decimal
from functools import partial
from itertools import groupby, islice
from math import ceil
from typing import Annotated, Any

from fastapi import APIRouter, Query
from fastapi.encoders import jsonable_encoder
from pydantic import BaseModel, Field

from polyra.client.results import Booking, Period
from polyra.demo.basket import (
    MOST_OF_EACH,
    PRODUCTS,
    USUAL_BASKET,
    Basket,
    load_for,
    price_of,
    weight_of,
)
from polyra.demo.site import OpenShop, Shop

HOLD_SECONDS = 300
_DAYS_SHOWN = 7

router = APIRouter()


class Choice(BaseModel):
    option: str | None = None  # left out, the order keeps its own, and its price
    window: str | None = None
    basket: Basket = USUAL_BASKET


class NewOrder(BaseModel):
    option: str
    window: str
    basket: Basket = USUAL_BASKET
    wait: bool = False
    # Made by the browser, so that asking again after a lost answer takes no second place.
    attempt: Annotated[str, Field(pattern=r"^[0-9a-f]{32}$")]


@router.get("/week")
async def week(shop: OpenShop, basket: Annotated[Basket, Query()] = USUAL_BASKET) -> dict[str, Any]:
    config = await _config(shop)
    load = load_for(config, weight_of(basket))
    windows = [each async for each in shop.checkout.periods(pool=shop.pool, **load) if each.name]
    days = islice(groupby(windows, lambda each: each.date), _DAYS_SHOWN)
    shown = partial(_window, _fees(config), price_of(basket))
    products = [{"name": name, "price": price, "kg": kg} for name, price, kg in PRODUCTS]
    return {
        "currency": config.get("currency"),
        "timezone": (config.get("schedule") or {}).get("timezone"),
        "by_value": config.get("decide_by") == "value",
        "shelf": {
            "products": jsonable_encoder(products),
            "usual": USUAL_BASKET,
            "most": MOST_OF_EACH,
        },
        "options": [_option(each) for each in config["classes"]],
        "days": [{"date": day, "windows": [*map(shown, group)]} for day, group in days],
    }


@router.post("/orders")
async def hold(shop: OpenShop, order: NewOrder) -> dict[str, Any]:
    """Also for a window that is shown as full: the rejection teaches the forecast."""
    config = await _config(shop)
    booking = await shop.checkout.book(
        order.option,
        pool=shop.pool,
        period_id=order.window,
        reference=f"order-{order.attempt[:6]}",
        hold_seconds=HOLD_SECONDS,
        wait=order.wait,
        idempotency_key=f"shop-{order.attempt}-{order.wait}",
        **_contents(config, order.basket, _fees(config).get(order.option, Decimal())),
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
    config, before = await _config(shop), await shop.checkout.booking(order_id)
    fee = _fees(config).get(choice.option or "", Decimal(str(before.reward)))
    changed = await shop.checkout.change(
        order_id,
        period_id=choice.window,
        class_name=choice.option,
        **_contents(config, choice.basket, fee),
    )
    return _order(changed)


@router.post("/orders/{order_id}/cancel")
async def cancel(shop: OpenShop, order_id: str) -> dict[str, Any]:
    return _order(await shop.checkout.cancel(order_id))


async def _config(shop: Shop) -> dict[str, Any]:
    """A real shop has its own price list. This one follows what the console is told."""
    return (await shop.admin.pool(shop.pool)).config


def _fees(config: dict[str, Any]) -> dict[str, Decimal]:
    return {each["name"]: Decimal(str(each["reward"])) for each in config["classes"]}


def _contents(config: dict[str, Any], basket: Basket, fee: Decimal) -> dict[str, Any]:
    return {"value": float(price_of(basket) + fee), **load_for(config, weight_of(basket))}


def _option(customers: dict[str, Any]) -> dict[str, Any]:
    patience = customers.get("patience") or int(customers.get("flexible", False))
    return {"name": customers["name"], "fee": float(customers["reward"]), "patience": patience}


def _window(fees: dict[str, Decimal], groceries: Decimal, period: Period) -> dict[str, Any]:
    """`needs` has the smallest basket that would get it, for each option that this one does not."""
    least = {
        name: Decimal(str(offer.min_value)) - fees[name]
        for name, offer in period.classes.items()
        if offer.min_value is not None and name in fees
    }
    return {
        **period.model_dump(include={"id", "starts_at", "ends_at"}),
        "open": [name for name, basket in least.items() if basket <= groceries],
        "needs": [[name, ceil(basket)] for name, basket in least.items() if basket > groceries],
    }


def _order(booking: Booking) -> dict[str, Any]:
    ends = booking.hold_expires_at
    return {
        **booking.model_dump(by_alias=True, mode="json"),
        "seconds_left": ends and (ends - datetime.now(UTC)).total_seconds(),
    }
