"""Moving or cancelling everyone who would be served on a date."""

from typing import Annotated

from pydantic import Field

from polyra.schemas.base import Result, one_of
from polyra.schemas.bookings import Booking, Reason
from polyra.schemas.dates import LocalDate
from polyra.schemas.fields import Flag, ShortText, Strict


class DateCancellation(Strict):
    period_id: ShortText | None = Field(None, description="Only this one of the date's periods.")


class DateMove(DateCancellation):
    to: LocalDate = Field(description="Each goes to the same window, or else the nearest in time.")
    override: Flag = Field(False, description="As on an arrival: no place is kept from them.")


class LeftBooking(Result):
    id: str
    reason: Annotated[str, one_of(Reason)]


class ClearedDate(Result):
    """Each list is dearest first."""

    done: list[Booking] = Field(description="Moved or cancelled, as they are now. Tell them.")
    reseated: list[Booking] = Field(description="Another period keeps their promise as it was.")
    left: list[LeftBooking] = Field(description="They could not be moved, and keep their place.")
