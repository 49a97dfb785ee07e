"""Read columns of times as they are written, before any zone is applied."""

from array import array
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from polyra.logfiles.columns import Column
from polyra.logfiles.dates import Dates, is_date, lacks_year
from polyra.logfiles.findings import Findings
from polyra.logfiles.orders import NEVER, Integers, Mask
from polyra.logfiles.stamps import DAY, EPOCH, split_stamp
from polyra.runtime.progress import Progress
from polyra.schemas.log_options import DateOrder, LogOptions

_ABSENT = NEVER
_MONTH, _HALF_A_YEAR = 31 * DAY, 183 * DAY


@dataclass(frozen=True, eq=False)
class Times:
    """By row. Times count microseconds, and mean nothing where the cell is not `known`."""

    column: Column
    known: Mask
    walls: Integers  # the date and the time of day, as if in UTC
    offsets: Integers
    has_offset: Mask
    date_alone: Mask
    clock_alone: Mask
    yearless: Mask  # as written

    @property
    def all_midnight(self) -> bool:
        """Whether these are dates, to which a program has added a time."""
        timed = self.known & ~self.date_alone
        return bool(timed.any() and not (self.walls[timed] % DAY).any())

    def as_dates(self) -> Self:
        none = np.zeros_like(self.known)
        return replace(self, offsets=self.offsets * 0, has_offset=none, date_alone=self.known)


def is_time(cell: str) -> bool:
    return (stamp := split_stamp(cell)) is not None and is_date(stamp[0])


def is_yearless(cell: str) -> bool:
    return (stamp := split_stamp(cell)) is not None and lacks_year(stamp[0])


def is_date_alone(cell: str) -> bool:
    stamp = split_stamp(cell)
    return stamp is not None and not stamp[1] and (is_date(stamp[0]) or lacks_year(stamp[0]))


def is_clock(cell: str) -> bool:
    return (stamp := split_stamp(cell)) is not None and not stamp[0] and stamp[1] is not None


def read_times(
    columns: Mapping[str, Column], options: LogOptions, findings: Findings, progress: Progress
) -> dict[str, Times]:
    """Together, since one column may settle the order of day and month for another."""
    split = {role: _Stamps(column, options, progress) for role, column in columns.items()}
    proven = {each.dates.proven_order for each in split.values()} - {None}
    elsewhere = proven.pop() if len(proven) == 1 else None
    times = {role: split.pop(role).times(elsewhere, findings) for role in columns}
    if options.year is not None:
        _pass_new_year(times, options.year, findings)
    return times


def _pass_new_year(times: Mapping[str, Times], year: int, findings: Findings) -> None:
    """Dates with no year all got the first booking's, though January may follow December."""
    first, *others = times.values()
    walls = np.unique(first.walls[first.known & first.yearless])
    gaps = np.diff(walls)
    if len(gaps) and walls[-1] - walls[0] > 365 * DAY - _MONTH and gaps.max() > 3 * _MONTH:
        _move_on_a_year(first, first.walls <= walls[gaps.argmax()], year, findings)
    for each in others:
        _move_on_a_year(
            each, first.known & (each.walls < first.walls - _HALF_A_YEAR), year, findings
        )


def _move_on_a_year(times: Times, rows: Mask, year: int, findings: Findings) -> None:
    rows = rows & times.known & times.yearless
    months = times.walls[rows].astype("M8[us]").astype("M8[M]")
    times.walls[rows] += ((months + 12).astype("M8[us]") - months).astype(np.int64)
    what = "Dates with no year that seem to follow New Year"
    findings.remark(rows, times.column, what, f"They were read as {year + 1}.")


class _Stamps:
    """Each value taken apart. Its date is known only once the whole column is."""

    def __init__(self, column: Column, options: LogOptions, progress: Progress) -> None:
        self._column = column
        self._day_codes: dict[str, int] = {}
        days, clocks, offsets = array("q"), array("q"), array("q")
        for done, cell in enumerate(column.values):
            if not done % 100_000:
                progress("Reading times", done / len(column.values))
            day, clock, offset = split_stamp(cell) or ("?", 0, None)
            days.append(self._day_codes.setdefault(day, len(self._day_codes)))
            clocks.append(_ABSENT if clock is None else clock)
            offsets.append(_ABSENT if offset is None else offset)
        self._days, self._clocks, self._offsets = (
            np.frombuffer(each, np.int64)[column.codes] for each in (days, clocks, offsets)
        )
        self.dates = Dates(self._day_codes, options.date_order, options.year)

    def times(self, elsewhere: DateOrder | None, findings: Findings) -> Times:
        def cite(day: str) -> str:
            return findings.cite(self._column, int(np.argmax(self._days == self._day_codes[day])))

        dates = self.dates.settled(elsewhere, cite, findings.notes)
        midnights = [(dates.get(text, EPOCH) - EPOCH).days * DAY for text in self._day_codes]
        known = np.array([text in dates for text in self._day_codes])[self._days]
        timed, has_offset = self._clocks != _ABSENT, known & (self._offsets != _ABSENT)
        self._clocks[~timed] = 0
        self._offsets[~has_offset] = 0
        self._clocks += np.array(midnights, np.int64)[self._days]
        clock_alone = timed & (self._days == self._day_codes.get("", -1))
        return Times(
            self._column,
            known,
            self._clocks,
            self._offsets,
            has_offset,
            known & ~timed,
            clock_alone,
            np.array([text in self.dates.yearless for text in self._day_codes])[self._days],
        )
