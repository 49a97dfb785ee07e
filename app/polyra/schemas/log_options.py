"""What the user says about a log: the flags of `polyra replay`, and the upload's parameters."""

import re
from typing import Annotated, Literal

from pydantic import Field, field_validator

from polyra.calendar.instants import DAY, length_of
from polyra.calendar.zones import zone_names
from polyra.schemas.fields import Strict

MAX_LOG_BYTES = 128_000_000  # of an upload, as sent and when unpacked

DateOrder = Literal["day-first", "month-first", "year-first"]
DecimalMark = Literal["point", "comma"]
_Text = Annotated[str, Field(max_length=500)]
_Pairs = Annotated[list[_Text], Field(max_length=200)]


class LogOptions(Strict):
    time_column: _Text | None = Field(None, description="When each booking was made.")
    date_column: _Text | None = Field(None, description="Its date, if that is apart from its time.")
    for_column: list[_Text] = Field(
        [],
        max_length=4,
        description="When each booking is for. Twice for a date and a time; "
        "three times for a year, a month and a day.",
    )
    lead_column: _Text | None = Field(
        None, description="Days between booking and service, in place of either of the two."
    )
    window_column: _Text | None = Field(
        None, description="The window wanted: its name, or hours such as 17:00-21:00."
    )
    class_column: _Text | None = Field(None, description="Class names.")
    price_column: _Text | None = Field(None, description="Prices, in place of class names.")
    size_column: _Text | None = Field(None, description="The places that each booking takes.")
    cancel_column: _Text | None = Field(None, description="When it was cancelled; blank if never.")
    id_column: _Text | None = Field(
        None, description="Rows that share it are one booking: the first."
    )
    reference_column: _Text | None = Field(
        None, description="Your order numbers, for an import. Rows that share one are one booking."
    )
    value_column: _Text | None = Field(None, description="What each whole order is worth.")
    zone_column: _Text | None = Field(None, description="Each order's zone.")
    uses_column: list[_Text] = Field(
        [], max_length=32, description="Each order's amount of a quota's unit, as UNIT=COLUMN."
    )
    sum_lines: bool = Field(
        False, description="Add up the prices and sizes of the rows that are one booking."
    )
    where: _Pairs = Field(
        [],
        description="Keep only the rows with COLUMN=VALUE. A column named twice keeps either "
        "value, and a blank matches blanks.",
    )
    cancelled_if: _Pairs = Field([], description="Only the rows with COLUMN=VALUE were cancelled.")
    map: _Pairs = Field(
        [], description="Count a value as a class, by VALUE=CLASS. * is every other value."
    )
    band: _Pairs = Field(
        [], description="A class's lowest price, as CLASS=PRICE. Default: its reward."
    )
    period: _Text | None = Field(
        None, description="From local midnight: 15m, 1h, 1d or 7d. Default: the pool's schedule."
    )
    timezone: _Text | None = Field(
        None, description="The zone of the periods, and by default of times with no offset."
    )
    log_timezone: _Text | None = Field(
        None, description="The zone of times with no offset, where it is not the periods'."
    )
    date_order: DateOrder | None = Field(None, description="For dates such as 01/02/2026.")
    year: int | None = Field(
        None, ge=1900, le=2198, description="For times that have none: that of the first booking."
    )
    decimal_mark: DecimalMark | None = Field(None, description="For numbers such as 1,250.")
    encoding: _Text | None = Field(None, description="A code page, such as cp1252.")
    sheet: _Text | None = Field(None, description="Which sheet of a workbook to read.")
    skip_bad_rows: bool = Field(False, description="Count unreadable rows and go on without them.")

    @property
    def columns(self) -> list[str]:
        """Those named by the fields that end in _column."""
        single = (value for name, value in self if name.endswith("_column"))
        several = (*self.for_column, *self.units.values())
        return [*(each for each in single if isinstance(each, str)), *several]

    @property
    def units(self) -> dict[str, str]:
        """The column of each unit."""
        pairs = (pair.partition("=") for pair in self.uses_column)
        return {unit.strip(): column for unit, _, column in pairs}

    @property
    def period_ms(self) -> int | None:
        return None if self.period is None else length_of(self.period)

    @field_validator("period")
    @classmethod
    def _usable_length(cls, period: str | None) -> str | None:
        if period is None:
            return None
        length = length_of(period := period.strip().lower())
        if not length or (length > DAY and length % DAY):
            raise ValueError("give up to a day, such as 15m, 1h or 1d, or whole days, as 7d")
        return period

    @field_validator("timezone", "log_timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name is None:
            return None
        for known in zone_names():
            if known.casefold() == name.strip().casefold():
                return known
        raise ValueError("give an IANA time zone, such as Europe/Berlin or UTC")

    @field_validator("where", "cancelled_if", "map")
    @classmethod
    def _two_sides(cls, pairs: list[str]) -> list[str]:
        if not all("=" in pair for pair in pairs):
            raise ValueError("put = between the two sides, as in status=paid")
        return pairs

    @field_validator("uses_column")
    @classmethod
    def _each_unit_once(cls, pairs: list[str]) -> list[str]:
        units = {pair.partition("=")[0].strip() for pair in pairs if "=" in pair} - {""}
        if len(units) < len(pairs):
            raise ValueError("give each unit once, with = and its column, as in kg=Weight")
        return pairs


def flag_of(field: str) -> str:
    return f"--{field.replace('_', '-')}"


def as_parameters(text: str) -> str:
    """A message that names flags, for someone who sent them as query parameters."""
    fields = {flag_of(field): f"`{field}`" for field in LogOptions.model_fields}
    return re.sub(r"--[a-z]+(?:-[a-z]+)*", lambda flag: fields.get(flag[0], flag[0]), text)


def as_flags(text: str) -> str:
    flags = {f"`{field}`": flag_of(field) for field in LogOptions.model_fields}
    return re.sub(r"`[a-z_]+`", lambda field: flags.get(field[0], field[0]), text)
