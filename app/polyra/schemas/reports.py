"""Closing a period, and its report."""

import datetime
from typing import Annotated, Literal

from pydantic import Field, ValidationInfo, field_validator

from polyra.schemas.base import Amount, Result, Time, one_of
from polyra.schemas.bookings import Booking, BookingBrief
from polyra.schemas.fields import PoolName, ShortText, Strict, whole_number
from polyra.schemas.paging import MAX_NUMBER
from polyra.schemas.problems import field_error
from polyra.schemas.quotas import QuotaUse
from polyra.schemas.tenants import Actor


class ServicePhaseRequest(Strict):
    """Name the period by its number or its id, so that a retry cannot close two."""

    period_id: ShortText | None = None
    period: Annotated[int, *whole_number(1, MAX_NUMBER)] | None = Field(None, validate_default=True)
    pool: PoolName = "default"

    @field_validator("period")
    @classmethod
    def _named_once(cls, period: int | None, info: ValidationInfo) -> int | None:
        if "period_id" in info.data and (period is None) == (info.data["period_id"] is None):
            fix = "one of period and period_id is required; give one, and not both"
            raise field_error("needs_one_of", fix)
        return period


class ClassTotals(Result):
    accepted: int
    rejected: int
    served: int


class ReportSummary(Result):
    pool: str
    period: int
    period_id: str | None = None
    date: datetime.date | None = None
    name: str | None = None
    starts_at: Time | None = None
    ends_at: Time | None = None
    reward: Amount
    value: Amount | None = Field(None, description="Of the orders served, by their own values.")
    released_reward: Amount = Field(description="Of bookings cancelled, changed or lapsed.")
    benchmark: Amount = Field(
        description="The reward of the period's best `capacity` places asked for."
    )
    ratio: float | None = Field(description="reward / benchmark; null when nobody arrived.")
    guarantee: float | None = Field(
        description="When a number, reward + released_reward ≥ guarantee × benchmark."
    )
    guarantee_note: str | None
    overcommitted: int = Field(description="Places served over capacity, after `force`.")
    quotas: dict[str, QuotaUse] = Field({}, description="Those that covered it, as it closed.")
    quotas_exceeded: dict[str, Amount] = Field(
        {}, description="By how much, after `force` or `decided`."
    )
    capacity: int | None
    taken: int | None = Field(None, description="The places served.")
    closes_at: Time | None
    closed_at: Time | None = Field(description="When it really closed.")
    late: bool = Field(False, description="It closed well after its cut-off: the service was down.")
    version: int | None
    served_count: int
    deferred_count: int
    classes: dict[str, ClassTotals]


class Amendment(BookingBrief):
    """A line of `served` as it was, and what became of it."""

    action: Annotated[str, one_of(Literal["cancelled", "moved", "changed"])]
    at: Time
    actor: Actor | None
    booking: Booking = Field(description="As that left it.")


class Report(ReportSummary):
    served: list[BookingBrief]
    deferred: list[BookingBrief]
    amended: list[Amendment] = Field([], description="Corrections since it closed, in order.")


class ReportPage(Result):
    reports: list[ReportSummary]
    next: int | None
