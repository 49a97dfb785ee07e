"""The window that each row asks for, by its name or by its hours."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from polyra.calendar import instants
from polyra.logfiles.columns import Column
from polyra.logfiles.dates import is_date, lacks_year
from polyra.logfiles.findings import Findings
from polyra.logfiles.orders import Integers, Mask, Objects
from polyra.logfiles.stamps import DAY, SECOND
from polyra.logfiles.text import comparable, is_blank, listed
from polyra.logfiles.time_columns import hours_of
from polyra.schemas.schedule import WEEKDAYS, Schedule, Window

_PER_INSTANT = SECOND // instants.SECOND
_TESTED_CELLS = 200
_LONGEST = 200
_NAME_AND_HOURS = re.compile(r"(\D*[^\W\d])[\s:,(-]+(\d[^()]*)\)?")


class Slot(NamedTuple):
    """Several windows fit if they differ by weekday, and none if the hours are not the pool's."""

    start: int
    windows: tuple[Window, ...] = ()


class WindowNames:
    def __init__(self, schedule: Schedule | None) -> None:
        self.windows = (schedule.windows if schedule else None) or []
        self.closed_dates = schedule.closed_dates if schedule else []
        self._by_name: dict[str, list[Window]] = {}
        self._by_hours: dict[tuple[int, int | None], list[Window]] = {}
        for window in self.windows:
            starts, ends, _ = _times(window)
            self._by_name.setdefault(_spelling(window.name), []).append(window)
            self._by_hours.setdefault((starts, ends % DAY), []).append(window)

    def slot_of(self, cell: str) -> Slot | None:
        """Of `morning`, `08:00-12:00`, `Morning (8-12)`, or a time of day."""
        cell = cell.strip()[:_LONGEST]
        both = _NAME_AND_HOURS.fullmatch(cell)
        parts = (cell, *both.groups()) if both and hours_of(both[2]) else (cell,)
        hours = next(filter(None, map(hours_of, parts)), None)
        named = next(filter(None, (self._by_name.get(_spelling(part)) for part in parts)), None)
        if fitting := named or (hours and self._by_hours.get(hours)):
            exact = [window for window in fitting if window.name == cell]
            return Slot(_times(fitting[0])[0], tuple(exact or fitting))
        return Slot(hours[0]) if hours else None

    def is_window(self, cell: str) -> bool:
        return bool((slot := self.slot_of(cell)) and slot.windows)

    def split(self, parts: Sequence[Column]) -> tuple[Sequence[Column], Column | None]:
        """The columns of a wanted date, and apart from them any that names the pool's windows."""
        if not self.windows or len(parts) not in (1, 2, 4):
            return parts, None
        last = parts[-1]
        tested = last.values[:: len(last.values) // _TESTED_CELLS + 1]
        if len(parts) > 1:
            return (parts[:-1], last) if any(map(self.is_window, tested)) else (parts, None)
        if not any(self.date_and_window(cell)[1] for cell in tested):
            return parts, None
        dates, windows = zip(*map(self.date_and_window, last.values), strict=True)
        return [replace(last, values=list(dates))], replace(last, values=list(windows))

    def date_and_window(self, cell: str) -> tuple[str, str]:
        """Of `2026-03-10 morning`. Any other cell stays whole."""
        for space in re.finditer(r"\s+", cell[:_LONGEST]):
            day, rest = cell[: space.start()], cell[space.end() :]
            if (is_date(day) or lacks_year(day)) and self.is_window(rest):
                return day, rest
        return cell, ""


@dataclass(frozen=True, eq=False)
class Slots:
    """By row. Times count microseconds, on the periods' wall clock."""

    names: WindowNames
    distinct: list[Slot]
    codes: Integers  # each row's place in `distinct`, or -1

    @property
    def given(self) -> Mask:
        return self.codes >= 0

    def on_dates(self, walls: Integers) -> tuple[Integers, Objects]:
        """When each row's window starts on the date of `walls`, and its name."""
        starts, names, days = walls.copy(), np.full(len(walls), None), walls // DAY
        for code, slot in enumerate(self.distinct):
            rows = np.flatnonzero(self.codes == code)
            starts[rows] = days[rows] * DAY + slot.start
            names[rows] = slot.windows[0].name if slot.windows else None
            for window in reversed(slot.windows):
                own = rows[np.is_busday(days[rows].astype("M8[D]"), _weekmask(window))]
                starts[own], names[own] = days[own] * DAY + _times(window)[0], window.name
        return starts, names

    def next_dates(self, booked: Integers) -> Integers:
        """For a log with no wanted date: a time on the first one with that window still on sale."""
        walls = booked.copy()
        for code, slot in enumerate(self.distinct):
            rows = np.flatnonzero(self.codes == code)
            days = [self._first_on_sale(window, booked[rows]) for window in slot.windows]
            walls[rows] = np.min(days or [(booked[rows] - slot.start) // DAY + 1], axis=0) * DAY
        return walls

    def _first_on_sale(self, window: Window, booked: Integers) -> Integers:
        days = ((booked - _times(window)[2]) // DAY + 1).astype("M8[D]")
        closed = np.array(self.names.closed_dates, "M8[D]")
        return np.busday_offset(days, 0, "forward", _weekmask(window), closed).astype(np.int64)


def read_slots(column: Column, names: WindowNames, findings: Findings) -> Slots:
    by_cell = {cell: names.slot_of(cell) for cell in dict.fromkeys(column.values)}
    distinct: list[Slot] = []
    code_of = {}
    for cell, slot in by_cell.items():
        if slot is not None:
            if slot not in distinct:
                distinct.append(slot)
            code_of[cell] = distinct.index(slot)
    slots = Slots(names, distinct, column.numbers(lambda cell: code_of.get(cell, -1)))

    reason = "is not hours such as 08:00-12:00, and the pool has no windows to name"
    if names.windows:
        known = listed(dict.fromkeys(window.name for window in names.windows), 12)
        reason = f"is neither hours such as 08:00-12:00 nor a window of the pool, which has {known}"
        others = {cell for cell, slot in by_cell.items() if slot and not slot.windows}
        what = "Rows whose hours are those of no window"
        outcome = "Each asks for the window that its start falls in."
        findings.remark(column.where(others.__contains__), column, what, outcome)
    findings.refuse(~slots.given & ~column.where(is_blank), column, reason)
    return slots


def _spelling(name: str) -> str:
    return comparable(name) or name.strip()


def _times(window: Window) -> list[int]:
    return [each * _PER_INSTANT for each in window.times]


def _weekmask(window: Window) -> list[bool]:
    return [day in window.days for day in WEEKDAYS]
