"""Local dates: a range of them, and one date's own capacity or closure."""

import datetime
import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from polyra.schemas.base import MAY_LACK_NEW_FIELDS, Amount, Result, one_of
from polyra.schemas.fields import Capacity, Flag, Name, Strict
from polyra.schemas.problems import field_error
from polyra.schemas.quotas import Quantities

MAX_NAMED_CAPACITIES = 100
MAX_DATES = 1500

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


def _iso_date(value: Any) -> Any:
    if not (isinstance(value, str) and re.fullmatch(r"2[0-9]{3}-[0-9]{2}-[0-9]{2}", value)):
        raise ValueError('give a date from the years 2000 to 2999, such as "2026-12-25"')
    return value


LocalDate = Annotated[datetime.date, BeforeValidator(_iso_date)]


class DateRange(Strict):
    first: LocalDate | None = Field(None, alias="from", description="A local date, included.")
    last: LocalDate | None = Field(None, alias="to", description="A local date, included.")

    @field_validator("first", "last", mode="before")
    @classmethod
    def _may_be_blank(cls, day: object) -> object:
        """A form sends `from=` for a date that nobody picked."""
        return day or None

    @field_validator("last")
    @classmethod
    def _in_order(cls, last: datetime.date | None, info: ValidationInfo) -> datetime.date | None:
        if last and last < (info.data.get("first") or last):
            raise ValueError("it is before `from`; give that date or a later one")
        return last


class DateSettings(Strict):
    """A date's whole rule. All can stand together but the two kinds of capacity."""

    capacity: Capacity | None = Field(None, description="For each of the date's periods.")
    capacities: (
        Annotated[dict[Name, Capacity], Field(min_length=1, max_length=MAX_NAMED_CAPACITIES)] | None
    ) = Field(None, description="By window name. The others keep their own.")
    closed: Flag = Field(False, description="Sell nothing for this date.")
    like: Weekday | None = Field(None, description="Sell the periods of this day of the week.")
    quotas: Quantities | None = Field(None, description="Capacities, by quota. Others keep theirs.")
    force: Flag = Field(False, description="Apply it although promises no longer fit; they stand.")

    @model_validator(mode="after")
    def _one_kind_of_capacity(self) -> Self:
        if self.capacity is not None and self.capacities:
            raise field_error("needs_one_of", "give either capacity or capacities, not both")
        return self


class DateChange(DateSettings):
    """A date's whole rule, which says something."""

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.capacity is None and not (
            self.capacities or self.closed or self.like or self.quotas
        ):
            raise field_error(
                "needs_one_of",
                'give capacity, capacities, quotas, like or "closed": true; to undo them, DELETE '
                "the date",
            )
        return self


class PoolDate(Result):
    model_config = MAY_LACK_NEW_FIELDS  # in old events

    date: datetime.date
    capacity: int | None
    capacities: dict[str, int] | None
    closed: bool
    like: Annotated[str, one_of(Weekday)] | None = None
    quotas: dict[str, Amount] | None = None


class DatePeriod(Result):
    id: str
    name: str | None
    capacity: int
    taken: int
    guarantee: float | None
    guarantee_note: str | None


class GuaranteeChange(Result):
    """A period with bookings or arrivals, whose floor the change moved."""

    period_id: str
    date: datetime.date | None
    name: str | None
    was: float | None
    now: float | None
    note: str


class ChangedDate(PoolDate):
    model_config = Result.model_config

    periods: list[DatePeriod] = Field([], description="The first 100 that are still to close.")
    guarantee_changes: list[GuaranteeChange] = Field([])
    note: str | None = Field(
        None, description="Why an open date has no periods, or fewer places than asked."
    )


class DatePage(Result):
    dates: list[PoolDate]
    next: str | None
