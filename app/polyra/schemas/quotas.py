"""Limits beside a period's places, and what an order says of itself for them."""

from collections.abc import Mapping, Sequence
from decimal import Decimal, InvalidOperation
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
)

from polyra.schemas.base import Amount, Result
from polyra.schemas.fields import Name, Strict
from polyra.schemas.problems import field_error

MAX_QUOTAS = 32
MAX_ZONES = 200
MAX_QUANTITY = 10**12
COUNTED = ("places", "orders")  # the units whose amount no order gives
NOTHING = Decimal(0)
_STEP = Decimal("1e-9")  # so that sums stay exact in the 28 digits of a Decimal


def _quantity(given: Any) -> Decimal:
    fix = f'give a number from 0 to {MAX_QUANTITY:,}, such as 32.5 or "32.50"'
    if isinstance(given, bool) or not isinstance(given, int | float | str | Decimal):
        raise ValueError(fix)
    try:
        amount = Decimal(repr(given) if isinstance(given, float) else given)
    except InvalidOperation:
        raise ValueError(fix) from None
    if not amount.is_finite() or not 0 <= amount <= MAX_QUANTITY:
        raise ValueError(fix)
    if 0 < amount < _STEP:
        raise ValueError(f"give 0, or at least {_STEP:f}")
    return abs(amount).quantize(_STEP).normalize()


def spelled(amount: Decimal) -> str:
    """One spelling for each amount, with no exponent."""
    return format(amount.normalize(), "f")


def number_if_exact(amount: str) -> int | float | str:
    """As the API gives a decimal: a number, unless a float would round it."""
    exact = Decimal(amount)
    if exact == int(exact):
        return int(exact)
    return float(exact) if Decimal(repr(float(exact))) == exact else amount


def _pairs(given: Any) -> Any:
    """A query's `uses=kg:32.5`, repeated."""
    pairs = [each.rpartition(":") for each in ([given] if isinstance(given, str) else given)]
    if not all(unit for unit, _, _ in pairs):
        raise ValueError("give a unit and an amount, such as uses=kg:32.5")
    if len({unit for unit, _, _ in pairs}) < len(pairs):
        raise ValueError("give each unit once")
    return [(unit, amount) for unit, _, amount in pairs]


Quantity = Annotated[
    Decimal,
    PlainValidator(_quantity),
    PlainSerializer(spelled, when_used="json"),
    WithJsonSchema(
        {
            "anyOf": [
                {"type": "number", "minimum": 0, "maximum": MAX_QUANTITY},
                {"type": "string", "pattern": r"^[0-9]+(\.[0-9]+)?$"},
            ]
        }
    ),
]
Quantities = Annotated[dict[Name, Quantity], Field(max_length=MAX_QUOTAS)]
QueryUses = Annotated[
    list[tuple[Name, Quantity]],
    Field(max_length=MAX_QUOTAS),
    BeforeValidator(_pairs),
    WithJsonSchema({"type": "array", "items": {"type": "string"}, "maxItems": MAX_QUOTAS}),
]
# As pools' own names are, when they are sent.
Trimmed = Annotated[Name, AfterValidator(lambda name: name.strip(" \N{NO-BREAK SPACE}"))]
Names = Annotated[list[Trimmed], Field(min_length=1, max_length=MAX_ZONES)]


class Quota(Strict):
    name: Trimmed
    capacity: Quantity
    per: Literal["period", "date"] = "period"
    unit: Trimmed = Field(
        "places", description="`places`, `orders`, or a name whose amount orders give in `uses`."
    )
    default: Quantity | None = Field(None, description="The amount of an order that gives none.")
    windows: Names | None = Field(None, description="Count only these. Default: all.")
    zones: Names | None = Field(None, description="Count only these. Default: all.")
    classes: Names | None = Field(None, description="Count only these. Default: all.")

    def covers(self, window: str | None) -> bool:
        return self.windows is None or window in self.windows

    def counts(self, class_name: str, zone: str | None) -> bool:
        return (self.classes is None or class_name in self.classes) and (
            self.zones is None or zone in self.zones
        )

    def amount(self, size: int, uses: Mapping[str, Decimal]) -> Decimal:
        """Of one order that it counts."""
        if self.unit in COUNTED:
            return Decimal(size if self.unit == "places" else 1)
        return uses.get(self.unit, self.default or NOTHING)

    @field_validator("default")
    @classmethod
    def _is_of_a_named_unit(cls, default: Decimal | None, info: ValidationInfo) -> Decimal | None:
        if default is not None and (unit := info.data.get("unit")) in COUNTED:
            fix = f'Polyra counts {unit} itself; remove it, or give a "unit" such as "kg"'
            raise field_error("needs_unit", fix)
        return default


class QuotaUse(Result):
    capacity: Amount
    taken: Amount = Field(description="In the period, or on its whole date if `per` is `date`.")


def first_repeated(names: Sequence[str]) -> str | None:
    return next((name for name in names if names.count(name) > 1), None)
