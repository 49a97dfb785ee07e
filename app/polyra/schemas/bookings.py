"""Asking for places, and the booking that answers."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from polyra.schemas.base import MAY_LACK_NEW_FIELDS, Amount, Result, Time, always_with, one_of
from polyra.schemas.dates import LocalDate
from polyra.schemas.fields import PoolName, Reference, ShortText, Strict, whole_number
from polyra.schemas.paging import MAX_NUMBER, AfterNumber, Limit
from polyra.schemas.problems import field_error
from polyra.schemas.quotas import Quantities, Quantity

MAX_BATCH = 1000
MAX_HOLD_SECONDS = 86_400
MAX_WAITING = 1000  # for one period
OFFER_SECONDS = 900

Status = Literal["held", "booked", "served", "cancelled", "expired", "rejected", "waitlisted"]
Reason = Literal["full", "protected", "closed"]
Size = Annotated[int, *whole_number(1, MAX_NUMBER)]  # the limit to tell of is the class's own
HoldSeconds = Annotated[int, *whole_number(1, MAX_HOLD_SECONDS)]


class Overrulable(Strict):
    """Both fields need the dispatch role."""

    override: bool = Field(
        False,
        description="Ignore places kept for dearer classes, `book_ahead` and a class's rules, but "
        "no capacity or quota. It can lower the period's floor. Needs the dispatch role.",
    )
    decided: Literal["accepted", "rejected"] | None = Field(
        None,
        description="Record a decision that was made elsewhere, and follow it even if there is no "
        "room. Needs the dispatch role.",
    )


class OrderDetails(Strict):
    value: Quantity | None = Field(
        None, description="What the whole order is worth. Default: its reward for each place."
    )
    zone: ShortText | None = Field(None, description="One of the pool's zones.")
    uses: Quantities | None = Field(None, description="Its amount of each quota's unit.")


class ArrivalLine(OrderDetails, Overrulable):
    class_name: ShortText = Field(alias="class", description="One of the pool's classes.")
    reference: Reference | None = Field(None, description="Your own id, such as an order number.")
    hold_seconds: HoldSeconds | None = Field(
        None, description="Hold the places this long, until they are confirmed or the period ends."
    )
    period_id: ShortText | None = Field(
        None, description="The period wanted, from GET /periods. Default: the open one."
    )
    size: Size = Field(1, description="Places, all in one period; up to the class's `max_size`.")
    wait: bool = Field(
        False,
        description="If it is refused as `full` or `protected`, make it `waitlisted`. Once it "
        "would be accepted it is held, for `hold_seconds` or 15 minutes, with `booking.offered`.",
    )

    @field_validator("wait")
    @classmethod
    def _decided_here(cls, wait: bool, given: ValidationInfo) -> bool:
        if wait and given.data.get("decided"):
            raise ValueError("an order that was decided elsewhere cannot wait here; leave one out")
        return wait


class ArrivalRequest(ArrivalLine):
    pool: PoolName = "default"


class BatchRequest(Strict):
    pool: PoolName = "default"
    arrivals: Annotated[list[ArrivalLine], Field(min_length=1, max_length=MAX_BATCH)]


class ChangeRequest(OrderDetails, Overrulable):
    """What is left out stays as it is, and so does a unit that `uses` leaves out."""

    period_id: ShortText | None = None
    class_name: ShortText | None = Field(None, alias="class")
    size: Size | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        fields = self.period_id, self.class_name, self.size, self.zone, self.uses, self.value
        if all(each is None for each in fields):
            fix = "give at least one of period_id, class, size, zone, uses and value"
            raise field_error("needs_one_of", fix)
        return self


class CancelRequest(Strict):
    override: bool = Field(
        False,
        description="Cancel it although it is `served`, until seven days after its period ends. "
        "Needs the dispatch role.",
    )


class ExtendRequest(Strict):
    hold_seconds: HoldSeconds = Field(description="From now, and at most until the cut-off.")


class BookingQuery(Strict):
    pool: PoolName = "default"
    period: int | None = Field(None, ge=1, le=MAX_NUMBER, description="Of arrival.")
    period_id: ShortText | None = Field(None, description="The period that was asked for.")
    promised_in: ShortText | None = Field(
        None, description="A period's id: the live bookings that it may serve, or those it served."
    )
    seated_in: ShortText | None = Field(
        None, description="A period's id: the live bookings that have a place in it now."
    )
    seated_on: LocalDate | None = Field(None, description="The same, for all of a date's periods.")
    status: Status | None = None
    reference: Reference | None = Field(None, description="The whole reference, exactly.")
    q: Reference | None = Field(
        None, description="Part of a reference, whatever its case and accents."
    )
    live: bool | None = Field(None, description="Only those still to be served, or only the rest.")
    newest_first: bool = False
    after: AfterNumber = 0
    limit: Limit = 100


class PeriodLeft(Result):
    period: int
    period_id: str | None
    date: datetime.date | None
    name: str | None


class BookingBrief(Result):
    model_config = always_with("size")

    id: str
    class_name: str = Field(alias="class")
    reference: str | None
    size: int = Field(1, description="How many places it takes.")
    value: Amount | None = Field(
        None, description="Its own, or else reward × size, which a report's line leaves out."
    )
    zone: str | None = None
    moved_from: PeriodLeft | None = Field(
        None, description="If it was moved after dispatch, the period whose list it left."
    )


class Booking(BookingBrief):
    model_config = MAY_LACK_NEW_FIELDS  # in old events, and in the answer to an old retry

    pool: str
    reward: Amount | None = Field(None, description="For one place.")
    period: int = Field(description="The period that was open when the customer arrived.")
    period_id: str | None = Field(None, description="The period asked for; never served before it.")
    date: datetime.date | None = Field(None, description="That period's local date.")
    period_name: str | None = None
    latest_period_id: str | None = Field(
        None, description="The promise: served in this period or before. Null if rejected."
    )
    starts_at: Time | None = Field(None, description="The earliest that it may be served.")
    ends_at: Time | None = Field(None, description="The latest that it may be served.")
    decision: Annotated[str, one_of(Literal["accepted", "rejected"])]
    status: Annotated[str, one_of(Status)]
    serve_by_period: int | None = Field(
        description="The number of `latest_period_id`. Null on a pool that books ahead."
    )
    serve_by: Time | None = Field(description="That period's cut-off, with a schedule.")
    served_in_period: int | None
    reason: Annotated[str, one_of(Reason)] | None = Field(
        description="Why rejected: `full`, `protected` (room is kept for dearer classes) or "
        "`closed` (the period has no capacity, or cannot be booked)."
    )
    quota: str | None = Field(None, description="The quota behind `reason`, if one is.")
    uses: dict[str, Amount] = Field({}, description="The amounts that it gave, by unit.")
    hold_expires_at: Time | None
    created_at: Time
    overbooked: bool = Field(
        False, description="It was `decided` elsewhere and had no room. It is served all the same."
    )

    @property
    def accepted(self) -> bool:
        return self.decision == "accepted"


class Batch(Result):
    arrivals: list[Booking]


class BookingPage(Batch):
    next: int | None
