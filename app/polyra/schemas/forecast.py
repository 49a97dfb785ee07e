"""What a period can expect, and why each of its classes is open or closed."""

from pydantic import Field

from polyra.schemas.base import Result
from polyra.schemas.fields import ShortText, Strict
from polyra.schemas.quotas import Quantity, QueryUses


class ForecastQuery(Strict):
    period_id: ShortText | None = Field(None, description="Default: the open period.")
    zone: ShortText | None = Field(None, description="Of the order that is explained.")
    value: Quantity | None = Field(None, description="Default: its class's reward.")
    uses: QueryUses = Field([], description="Such as `kg:32.5`; repeat it for each unit.")


class ToCome(Result):
    """Places still to be asked for, less cancellations. In 8 comparable periods of 10, from `low`
    to `high` were."""

    low: int
    usual: int
    high: int


class ClassForecast(Result):
    name: str
    available: bool = Field(description="Whether an order of one place would be accepted now.")
    rejected: int = Field(description="Orders turned away so far.")
    to_come: ToCome | None = Field(description="Null until the pool has something to learn from.")
    kept: int = Field(description="If it is closed, the free places that are kept from it.")
    why: str | None = Field(description="In words. Null for an open class with nothing to say.")


class PeriodForecast(Result):
    pool: str
    period_id: str
    floor: float | None = Field(
        description="The share of its benchmark that the period will earn at least, counting "
        "cancelled and lapsed bookings as earned. Null if none is proven."
    )
    learned_from: int = Field(description="Closed periods, the pool's own and uploaded ones.")
    classes: list[ClassForecast]
