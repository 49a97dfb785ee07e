"""What the shop sells, and what Polyra is told of a basket."""

from decimal import Decimal
from typing import Annotated, Any, NamedTuple

from pydantic import Field


class Product(NamedTuple):
    name: str
    price: Decimal
    kg: Decimal


PRODUCTS = [
    Product(name, Decimal(price), Decimal(kg))
    for name, price, kg in (
        ("Vegetable box", "18.00", "6"),
        ("Sourdough loaf", "3.80", "0.8"),
        ("Ground coffee", "6.40", "0.25"),
        ("Cheese board", "24.00", "1"),
        ("Water, 12 bottles", "5.00", "18"),
    )
]
USUAL_BASKET = [1, 1, 2, 0, 0]
MOST_OF_EACH = 20

# How many of each product. The browser sends only this, so it cannot name its own price.
Basket = Annotated[
    list[Annotated[int, Field(ge=0, le=MOST_OF_EACH)]],
    Field(min_length=len(PRODUCTS), max_length=len(PRODUCTS)),
]


def price_of(basket: Basket) -> Decimal:
    return sum((each.price * n for each, n in zip(PRODUCTS, basket, strict=True)), Decimal())


def weight_of(basket: Basket) -> Decimal:
    return sum((each.kg * n for each, n in zip(PRODUCTS, basket, strict=True)), Decimal())


def load_for(config: dict[str, Any], kg: Decimal) -> dict[str, Any]:
    """An order's `uses` and `zone`, if the pool has them: the console can add or remove both."""
    load: dict[str, Any] = {}
    if any(each.get("unit") == "kg" for each in config.get("quotas") or ()):
        load["uses"] = {"kg": float(kg)}
    if zones := config.get("zones"):
        load["zone"] = zones[0]
    return load
