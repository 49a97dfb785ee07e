"""What a change to a pool or to one date would do, before it is saved."""

import datetime
from typing import Annotated, Literal

from pydantic import Field

from polyra.schemas.base import Amount, Result, Time, one_of
from polyra.schemas.bookings import BookingBrief
from polyra.schemas.dates import GuaranteeChange
from polyra.schemas.pools import Effective, FirstPeriod
from polyra.schemas.quotas import QuotaUse

MAX_PERIODS_SHOWN = 100
MAX_BOOKINGS_SHOWN = 20

Effect = Literal[
    "added",
    "removed",
    "closed",
    "renamed",
    "moved",
    "places",
    "price",
    "quota",
    "cutoff",
    "cutoff_kept",
]
PendingFate = Literal["kept", "replaced", "started", "withdrawn"]


class PeriodOutline(Result):
    name: str | None
    starts_at: Time | None
    ends_at: Time | None
    closes_at: Time | None
    capacity: int


class TouchedPeriod(Result):
    id: str
    date: datetime.date | None
    name: str | None = Field(description="Before the change, unless the period is new.")
    effects: list[Annotated[str, one_of(Effect)]] = Field(
        description="`price` is for new orders only. `cutoff_kept`: it does not take its new "
        "cut-off, which has passed or would break a promise."
    )
    before: PeriodOutline | None
    after: PeriodOutline | None = Field(description="Null if it sells no more.")
    orders: int = Field(description="The live bookings that are seated in it now.")
    taken: int = Field(description="Their places.")
    shortfall: int = Field(description="The promised places that it would lack.")
    needs_force: bool
    bookings: list[BookingBrief] = Field(description=f"The first {MAX_BOOKINGS_SHOWN}.")


class PriceChange(Result):
    class_name: str = Field(alias="class")
    was: Amount | None = Field(description="Null for a new class.")
    now: Amount | None = Field(description="Null for one that is removed.")


class EarlierChange(Result):
    """The change that is pending now, and what would become of it."""

    version: int
    from_date: datetime.date | None
    fate: Annotated[str, one_of(PendingFate)] = Field(
        description="`started`: some of it is in this change, and so applies sooner than planned."
    )
    carried: list[str] = Field(description="The fields that it changes, and this one changes too.")
    dropped: list[str] = Field(description="The fields that it changes, and this one puts back.")


class ExceededQuota(QuotaUse):
    name: str
    unit: str
    date: datetime.date | None
    period_id: str | None = Field(description="Null for a quota of the whole date.")


class Refusal(Result):
    code: str = Field(description="The 409 that saving would get without `force`.")
    detail: str
    shortfall: int
    quotas: list[ExceededQuota] = Field([], description="If it is quotas that fall short.")


class ChangePreview(Result):
    version: int = Field(description="The pool's now, for If-Match.")
    unchanged: bool = Field(description="Whether saving would do nothing.")
    effective: Effective = Field(description="When it would really apply.")
    from_period: int
    first_period: FirstPeriod
    pending: EarlierChange | None
    prices: list[PriceChange]
    periods: list[TouchedPeriod] = Field(
        description=f"The first {MAX_PERIODS_SHOWN} on sale that it touches, booked or not."
    )
    more_periods: bool = Field(description="Whether it may touch others after these.")
    booked: list[TouchedPeriod] = Field(
        description=f"Up to {MAX_PERIODS_SHOWN} that it touches and that have bookings, however "
        "far ahead. Those that need force are the last to be left out."
    )
    booked_periods: int = Field(description="How many such periods there are.")
    booked_orders: int = Field(description="How many bookings they have.")
    needs_force: bool
    refusals: list[Refusal]
    guarantee_changes: list[GuaranteeChange]
