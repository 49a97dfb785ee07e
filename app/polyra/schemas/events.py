"""Every change to a pool, as /events and webhooks give it."""

from functools import cache
from typing import Annotated, Any, Literal, get_args

from pydantic import Field, GetJsonSchemaHandler, TypeAdapter
from pydantic_core import CoreSchema

from polyra.schemas.base import MAY_LACK_NEW_FIELDS, Result, Time
from polyra.schemas.bookings import Booking, BookingBrief
from polyra.schemas.dates import PoolDate
from polyra.schemas.fields import PoolName, ShortText, Strict
from polyra.schemas.paging import AfterNumber, Limit
from polyra.schemas.pools import Effective
from polyra.schemas.reports import ReportSummary
from polyra.schemas.tenants import Actor


class ClosedPeriod(ReportSummary):
    model_config = MAY_LACK_NEW_FIELDS

    served: list[BookingBrief] | None = Field(
        None,
        description="Who is served in this period. Absent only in a webhook whose receiver "
        "refused the list as too large.",
    )
    served_url: str | None = Field(
        None, description="In place of `served`: the path of the report that has the list."
    )


class IdlePeriods(Result):
    first_period: int
    last_period: int


class NewVersion(Result):
    version: int
    effective: Effective
    from_period: int


class AppliedVersion(Result):
    version: int
    period: int


class ArchivedPool(Result):
    period: int


class _Envelope(Result):
    seq: int = Field(description="Counts up within a pool, in the order of commits.")
    type: str
    at: Time
    pool: str
    actor: Actor | None = Field(
        None, description="Who did it. Null if time did, or it is from before release 0.3.0."
    )


class EventBooking(Booking):
    model_config = MAY_LACK_NEW_FIELDS

    previous: Booking | None = Field(
        None, description="As it was before a change, or a cancellation after dispatch."
    )


class BookingEvent(_Envelope):
    """`data` is the booking as it was then."""

    type: Literal[
        "booking.booked",
        "booking.held",
        "booking.rejected",
        "booking.waitlisted",
        "booking.offered",
        "booking.confirmed",
        "booking.changed",
        "booking.extended",
        "booking.cancelled",
        "booking.expired",
    ]
    data: EventBooking


class PeriodClosedEvent(_Envelope):
    type: Literal["period.closed"]
    data: ClosedPeriod


class PeriodIdleEvent(_Envelope):
    """A run of empty periods passed while the service was down."""

    type: Literal["period.idle"]
    data: IdlePeriods


class PoolChangedEvent(_Envelope):
    type: Literal["pool.created", "pool.changed"]
    data: NewVersion


class PoolAppliedEvent(_Envelope):
    """A pending change took effect."""

    type: Literal["pool.applied"]
    data: AppliedVersion


class DateChangedEvent(_Envelope):
    """A date that follows the schedule again has no capacities, and is not closed."""

    type: Literal["pool.date_changed"]
    data: PoolDate


class PoolArchivedEvent(_Envelope):
    type: Literal["pool.archived"]
    data: ArchivedPool


TypedEvent = (
    BookingEvent
    | PeriodClosedEvent
    | PeriodIdleEvent
    | PoolChangedEvent
    | PoolAppliedEvent
    | DateChangedEvent
    | PoolArchivedEvent
)
EVENT_TYPES: tuple[str, ...] = tuple(
    name for kind in get_args(TypedEvent) for name in get_args(kind.model_fields["type"].annotation)
)


@cache
def _by_type() -> TypeAdapter[TypedEvent]:
    return TypeAdapter(Annotated[TypedEvent, Field(discriminator="type")])


class Event(_Envelope):
    """`type` says what `data` holds. Ignore a type that you do not know."""

    data: dict[str, Any]

    def typed(self) -> TypedEvent | None:
        """The same event with a model for its data; None for a type newer than this code."""
        return _by_type().validate_python(dict(self)) if self.type in EVENT_TYPES else None

    @classmethod
    def __get_pydantic_json_schema__(
        cls, schema: CoreSchema, describe: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        described = describe(schema)
        envelope = describe.resolve_ref_schema(described)
        envelope["properties"]["data"] = {"type": "object"}
        envelope.update(describe(_by_type().core_schema))
        return described


class EventQuery(Strict):
    pool: PoolName = "default"
    booking_id: ShortText | None = Field(None, description="Only this booking's.")
    only: Literal["people", "settings"] | None = Field(
        None,
        description="Those whose `actor` is a person, or those of the types `pool.*`. A page can "
        "be empty before the end.",
    )
    newest_first: bool = Field(False, description="Then a `next` of 1 says that none is older.")
    after: AfterNumber = 0
    limit: Limit = 100


class EventPage(Result):
    events: list[Event]
    next: int = Field(description="Pass it as `after`, now or later, to get what follows.")
    pruned: int = Field(
        0, description="How many events up to `next` are missing: old rejections, since deleted."
    )
