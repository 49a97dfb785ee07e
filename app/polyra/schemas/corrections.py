"""Correcting a dispatch list, and seeing first what an override would do."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from polyra.schemas.base import Result, one_of
from polyra.schemas.bookings import MAX_BATCH, ArrivalLine, Booking, ChangeRequest, Reason
from polyra.schemas.dates import GuaranteeChange
from polyra.schemas.fields import PoolName, ShortText, Strict
from polyra.schemas.problems import field_error

BookingIds = Annotated[list[ShortText], Field(min_length=1, max_length=MAX_BATCH)]


class CancelServedRequest(Strict):
    pool: PoolName = "default"
    ids: BookingIds = Field(description="Only those still on this period's list are touched.")


class MoveServedRequest(CancelServedRequest):
    period_id: ShortText = Field(description="Where they go: a period that has not closed.")


class Uncorrected(Result):
    id: str
    reason: Annotated[str, one_of(Literal[Reason, "not_on_list"])]


class Corrected(Result):
    done: list[Booking] = Field(description="As they are now, dearest first.")
    left: list[Uncorrected]


class PreviewRequest(Strict):
    pool: PoolName = "default"
    arrival: ArrivalLine | None = None
    change: ChangeRequest | None = Field(None, description="Made to each of `ids`, dearest first.")
    ids: BookingIds | None = None

    @model_validator(mode="after")
    def _asks_one_thing(self) -> Self:
        if bool(self.arrival) == bool(self.change) or bool(self.change) != bool(self.ids):
            raise field_error("needs_one_of", "give either arrival, or both change and ids")
        return self


class Preview(Result):
    fit: int = Field(description="How many would be accepted or changed.")
    left: int = Field(description="How many would find no room.")
    guarantee_changes: list[GuaranteeChange]
