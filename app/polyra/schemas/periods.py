"""What can be booked, and when."""

import datetime
from typing import Annotated, Literal

from pydantic import Field

from polyra.planning.plan import MAX_CAPACITY
from polyra.schemas.base import Amount, Result, Time, one_of
from polyra.schemas.bookings import Reason
from polyra.schemas.dates import DateRange
from polyra.schemas.fields import PoolName, ShortText, Strict
from polyra.schemas.paging import MAX_PAGE, AfterText, Limit
from polyra.schemas.quotas import Quantity, QueryUses, QuotaUse

MAX_DAYS_LISTED = 1200

PeriodStatus = Literal["open", "not_yet", "date_closed", "ended"]


class OrderQuery(Strict):
    """The order that a question is about."""

    pool: PoolName = "default"
    zone: ShortText | None = Field(None, description="With none, no quota for zones counts it.")
    value: Quantity | None = Field(None, description="Default: its class's reward for each place.")
    uses: QueryUses = Field(
        [], description="Such as `kg:32.5`; repeat it for each unit. Default: the quota's, or 0."
    )


class AvailabilityQuery(OrderQuery):
    period_id: ShortText | None = Field(None, description="Default: the open period.")


class Offer(Result):
    remaining: int = Field(description="How many of this class would be accepted in a row now.")
    serve_by_period: int = Field(description="The number of `latest_period_id`, as things stand.")
    serve_by: Time | None
    latest_period_id: str | None = None


class Availability(Result):
    pool: str
    period: int = Field(description="The open period's number.")
    period_id: str | None = Field(None, description="The period that this answer is about.")
    closes_at: Time | None
    classes: dict[str, Offer]


class PeriodQuery(DateRange, OrderQuery):
    size: int = Field(1, ge=1, le=MAX_CAPACITY, description="The places that the order needs.")
    after: AfterText = ""
    limit: Limit = MAX_PAGE


class PeriodOffer(Result):
    available: bool = Field(description="Whether an order of `size` would be accepted now.")
    reason: Annotated[str, one_of(Reason)] | None = Field(
        description="If not, why. A `size` over the class's `max_size` is `closed`."
    )
    latest_period_id: str | None = Field(description="The latest that it would be served.")
    taken: int = Field(0, description="The places that this class has in the period.")
    quota: str | None = Field(None, description="The quota behind `reason`, if one is.")
    min_value: Amount | None = Field(
        None,
        description="The least `value` at which such an order would be accepted now, rounded up: "
        "0 for any, null for none.",
    )


class Period(Result):
    id: str = Field(description="Opaque and URL-safe. It never changes.")
    date: datetime.date | None
    name: str | None = Field(description="The window's.")
    starts_at: Time | None
    ends_at: Time | None
    closes_at: Time | None
    status: Annotated[str, one_of(PeriodStatus)] = Field(
        "open", description="`open` can be booked; `not_yet` is too far ahead."
    )
    number: int | None = Field(None, description="Once it has closed, or is the next to.")
    capacity: int
    taken: int
    waiting: int = Field(0, description="The orders on its waiting list.")
    classes: dict[str, PeriodOffer]
    quotas: dict[str, QuotaUse] = Field({}, description="Those that cover it, by name.")


class PeriodPage(Result):
    periods: list[Period]
    next: str | None


class CalendarPeriod(Result):
    closes_at: Time
    capacity: int


class Calendar(Result):
    periods: list[CalendarPeriod]
