"""When a pool's periods are, in its own time zone. `calendar` turns this into periods."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Self, get_args

from pydantic import AfterValidator, Field, field_validator, model_validator

from polyra.calendar.instants import DAY, HOUR, MINUTE, SECOND, length_of
from polyra.calendar.zones import zone_names
from polyra.schemas.dates import LocalDate, Weekday
from polyra.schemas.fields import Capacity, Name, Strict, whole_number
from polyra.schemas.problems import field_error

WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
MAX_CUTOFFS = 100
MAX_WINDOWS = 100
MAX_CAPACITIES = 12
MAX_CLOSED_DATES = 1000
MAX_DAYS_BEFORE = 365


def _clock_time(at: str) -> str:
    if not re.fullmatch(r"([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?", at):
        raise ValueError('give a 24-hour time from "00:00" to "23:59", such as "14:00"')
    return at


def _end_time(at: str) -> str:
    return at if at == "24:00" else _clock_time(at)


ClockTime = Annotated[str, AfterValidator(_clock_time)]
Days = Annotated[list[Weekday], Field(min_length=1, max_length=7)]


def since_midnight(at: str) -> int:
    parts = zip(at.split(":"), (HOUR, MINUTE, SECOND), strict=False)
    return sum(int(part) * unit for part, unit in parts)


def _repeated(pairs: Iterable[tuple[str, str]]) -> tuple[str, str] | None:
    return next((pair for pair, times in Counter(pairs).items() if times > 1), None)


class Cutoff(Strict):
    days: Days
    at: ClockTime = Field(description="Local time, as HH:MM or HH:MM:SS.")
    capacity: Capacity | None = Field(None, description="Default: the pool's capacity.")


class WindowCutoff(Strict):
    days_before: Annotated[int, *whole_number(0, MAX_DAYS_BEFORE)] = 0
    at: ClockTime = Field(description="Local time, as HH:MM or HH:MM:SS.")


class Window(Strict):
    id: Name | None = Field(
        None,
        description="The same id is the same window, whatever else changes. Without one, a date's "
        "windows are matched by name, then by unchanged hours.",
    )
    name: Name
    days: Days
    start: ClockTime = Field(alias="from", description="Local time, as HH:MM.")
    end: Annotated[str, AfterValidator(_end_time)] = Field(
        alias="to", description="If not after `from`, it is on the next day."
    )
    cutoff: WindowCutoff | None = Field(None, description="Default: when the window starts.")
    capacity: Capacity | None = Field(None, description="Default: the pool's capacity.")

    @cached_property
    def times(self) -> tuple[int, int, int]:
        """When it starts, ends and closes, by the wall clock from its date's midnight."""
        starts, ends = since_midnight(self.start), since_midnight(self.end)
        closes = starts
        if self.cutoff:
            closes = since_midnight(self.cutoff.at) - self.cutoff.days_before * DAY
        return starts, ends if ends > starts else ends + DAY, closes

    @model_validator(mode="after")
    def _closes_in_time(self) -> Self:
        _, ends, closes = self.times
        if closes > ends:
            fix = "the cutoff is after the window ends; make it earlier, or raise days_before"
            raise field_error("cutoff_after_window", fix)
        return self


class Schedule(Strict):
    timezone: str = Field(description="An IANA name, such as Europe/Berlin.")
    every: str | None = Field(None, description="An interval from local midnight: 15m, 1h, 1d.")
    cutoffs: Annotated[list[Cutoff], Field(min_length=1, max_length=MAX_CUTOFFS)] | None = None
    windows: Annotated[list[Window], Field(min_length=1, max_length=MAX_WINDOWS)] | None = Field(
        None, description="Delivery windows. They must close in the order in which they start."
    )
    closed_dates: list[LocalDate] = Field(
        [], max_length=MAX_CLOSED_DATES, description="Local dates that have no periods."
    )

    @property
    def step(self) -> int | None:
        """`every`, in milliseconds."""
        return None if self.every is None else length_of(self.every)

    @property
    def periods_a_day(self) -> int:
        """On the busiest day of a week with no clock change."""
        if self.step:
            return -(-DAY // self.step)
        days = [day for each in self.cutoffs or self.windows or () for day in each.days]
        return max(map(days.count, WEEKDAYS))

    def capacities(self, capacity: int) -> set[int]:
        own = [each.capacity for each in self.cutoffs or self.windows or ()] or [None]
        return {capacity if each is None else each for each in own}

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        if name not in zone_names():
            raise ValueError('give an IANA time zone, such as "Europe/Berlin" or "UTC"')
        return name

    @field_validator("every")
    @classmethod
    def _interval(cls, every: str | None) -> str | None:
        if every is not None and not 0 < length_of(every) <= DAY:
            raise ValueError('give an interval from "1s" to "1d", such as "15m" or "1h"')
        return every

    @field_validator("windows")
    @classmethod
    def _in_order(cls, windows: list[Window] | None) -> list[Window] | None:
        weekly = [(day, each) for each in windows or () for day in each.days]
        if twice := _repeated((day, each.name) for day, each in weekly):
            fix = f"{twice[0]} has two windows named {twice[1]!r}; rename or remove one"
            raise field_error("duplicate_name", fix)
        if twice := _repeated((day, each.id) for day, each in weekly if each.id):
            fix = f"{twice[0]} has two windows with the id {twice[1]!r}; give one another id"
            raise field_error("duplicate_id", fix)
        fortnight = sorted(
            (number * DAY + each.times[0], number * DAY + each.times[2], f"{each.name!r} on {day}")
            for number, day in enumerate(WEEKDAYS * 2)
            for each in windows or ()
            if day in each.days
        )
        for (_, closes, name), (_, later_closes, later) in pairwise(fortnight):
            if later_closes < closes:
                fix = f"{later} starts after {name} but closes before it; move one of the cutoffs"
                raise field_error("windows_out_of_order", fix)
        return windows

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if [self.every, self.cutoffs, self.windows].count(None) != 2:
            raise field_error("needs_one_of", 'give either "every", "cutoffs" or "windows"')
        cutoffs = self.cutoffs or []
        seen = set()
        for day, at in ((day, each.at) for each in cutoffs for day in each.days):
            if (day, since_midnight(at)) in seen:
                raise field_error(
                    "duplicate_cutoff", f"cutoffs name {day} at {at[:5]} twice; keep one"
                )
            seen.add((day, since_midnight(at)))
        if len({each.capacity for each in cutoffs}) > MAX_CAPACITIES:
            fix = f"the limit is {MAX_CAPACITIES} different capacities; use fewer"
            raise field_error("too_many_capacities", fix)
        return self
