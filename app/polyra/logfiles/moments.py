"""When each row was booked, when it is for, and when it was cancelled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from polyra.errors import invalid
from polyra.logfiles.columns import Column
from polyra.logfiles.counts import read_leads
from polyra.logfiles.orders import NEVER, Integers, Mask, Objects
from polyra.logfiles.selection import matching
from polyra.logfiles.stamps import DAY
from polyra.logfiles.table import Table
from polyra.logfiles.text import comparable, is_blank, shown
from polyra.logfiles.time_columns import date_with_time, wanted_column
from polyra.logfiles.times import Times, read_times
from polyra.logfiles.windows import Slots, WindowNames, read_slots
from polyra.logfiles.zones import Clock, clock_of_log, note_zone_in_name, place
from polyra.runtime.progress import Progress
from polyra.schemas.log_options import LogOptions
from polyra.schemas.schedule import Schedule

_NOT_CANCELLED = {"", "0", "false", "no"}
_NO_DATE = {
    "booked": "if dates have a column of their own, name it with --date-column",
    "wanted": "name the date and then the time with --for-column",
    "cancelled": "put the date in the same column",
}


@dataclass(frozen=True, eq=False)
class Moments:
    """By row, in microseconds."""

    timezone: str
    timed: Mask  # the rows whose booking time could be read
    booked: Integers
    wanted: Integers | None
    by_date: Mask | None
    windows: Objects | None
    cancelled: Integers | None
    booked_cells: Column  # the text behind `booked` and `wanted`, for notes
    wanted_cells: Column


def read_moments(
    table: Table,
    options: LogOptions,
    schedule: Schedule | None,
    several_a_day: bool,
    progress: Progress,
) -> Moments:
    findings = table.findings
    zone = options.timezone or (schedule.timezone if schedule else None)
    wanted_parts, slots = _wanted_parts(table, options, WindowNames(schedule))
    times = read_times(_time_columns(table, options, wanted_parts), options, findings, progress)
    _refuse_unreadable(times, table, options)
    _check_dates_alone(times, table, several_a_day, slots)
    as_written = {role: times[role] for role in times if times[role].all_midnight}
    times |= {role: each.as_dates() for role, each in as_written.items() if role != "booked"}

    if name := zone or options.log_timezone:
        clock = Clock(name)
    else:
        roles = [role for role in ("wanted", "booked", "cancelled") if role in times]
        clock = clock_of_log([times[role] for role in roles], findings)
    log_clock = Clock(options.log_timezone) if options.log_timezone else clock
    if options.log_timezone is None:
        for each in times.values():
            note_zone_in_name(each, zone, findings.notes)
    for role, each in as_written.items():
        _note_midnights(role, each, clock, log_clock, table, several_a_day and not slots)
    at = {role: place(each, clock, log_clock, findings) for role, each in times.items()}

    by_date = times["wanted"].date_alone if "wanted" in times else None
    if options.lead_column is not None:
        leads = read_leads(table.columns[options.lead_column], options.decimal_mark, findings)
        if "wanted" in at:
            at["booked"] = clock.instants(clock.walls(at["wanted"]) - leads)
        else:
            walls, by_date = (
                clock.walls(at["booked"]) + leads,
                (leads % DAY == 0) & (not several_a_day),
            )
            at["wanted"] = clock.instants(np.where(by_date, walls - walls % DAY, walls))
    elif "wanted" in at:
        at["wanted"] = _wanted_or_at_once(times["wanted"], at["wanted"], at["booked"], table)
    booked, source = at["booked"], times.get("booked") or times["wanted"]
    windows = None
    if slots:
        walls = clock.walls(at.get("wanted", booked))
        undated = ~times["wanted"].known if "wanted" in times else "wanted" not in at
        starts, windows = slots.on_dates(np.where(undated, slots.next_dates(walls), walls))
        at["wanted"] = np.where(slots.given, clock.instants(starts), at.get("wanted", booked))
        by_date = None if by_date is None else by_date & ~slots.given
    return Moments(
        clock.name,
        source.known,
        booked,
        np.maximum(at["wanted"], booked) if "wanted" in at else None,
        by_date,
        windows,
        _cancelled(times["cancelled"], at["cancelled"], booked, table)
        if "cancelled" in at
        else None,
        source.column,
        times.get("wanted", source).column,
    )


def _wanted_parts(
    table: Table, options: LogOptions, names: WindowNames
) -> tuple[Sequence[Column], Slots | None]:
    """The columns of the wanted time, and the windows, which may have been given among them."""
    parts, windows = names.split([table.columns[name] for name in options.for_column])
    if options.window_column is not None:
        windows = table.columns[options.window_column]
    return parts, read_slots(windows, names, table.findings) if windows else None


def _time_columns(table: Table, options: LogOptions, wanted: Sequence[Column]) -> dict[str, Column]:
    cells, columns = table.columns, {}
    if options.time_column is not None:
        columns["booked"] = cells[options.time_column]
        if options.date_column is not None:
            columns["booked"] = date_with_time(cells[options.date_column], columns["booked"])
    if wanted:
        columns["wanted"] = wanted_column(wanted, table.findings)
    if options.cancel_column is not None:
        column = cells[options.cancel_column]
        if options.cancelled_if:
            cancelled = matching(table, options, options.cancelled_if, "--cancelled-if")
            reason = "leaves a cancelled booking without its time"
            table.findings.refuse(cancelled & column.where(is_blank), column, reason)
        else:
            cancelled = column.where(lambda cell: comparable(cell) not in _NOT_CANCELLED)
            if len(cancelled) > 1 and cancelled.all():
                table.findings.doubt(
                    f"Every row has a {shown(column.name)}, so all count as cancelled. If another "
                    "column says which were, give --cancelled-if COLUMN=VALUE."
                )
        columns["cancelled"] = column.blank_unless(cancelled)
    return columns


def _refuse_unreadable(times: dict[str, Times], table: Table, options: LogOptions) -> None:
    order = f", or a {options.date_order} date" if options.date_order else ""
    for role, each in times.items():
        unreadable = ~each.known
        if not unreadable.any():
            continue
        if role == "cancelled" or (role == "wanted" and "booked" in times):
            unreadable &= ~each.column.where(is_blank)
        reason = f"is not a date and time, such as 2026-03-14 09:30{order}"
        if role == "cancelled":
            reason += " (if the column only says whether, leave those rows out with --where)"
        if options.year is None and each.yearless.any():
            fix = "has no year; give it with --year"
            if not each.known.any():
                cell = table.findings.cite(each.column, int(np.argmax(each.yearless)))
                raise invalid("--year", f"{cell} {fix}")
            table.findings.refuse(each.yearless, each.column, fix)
        table.findings.refuse(each.clock_alone, each.column, f"has no date; {_NO_DATE[role]}")
        table.findings.refuse(unreadable, each.column, reason)


def _check_dates_alone(
    times: dict[str, Times], table: Table, several_a_day: bool, slots: Slots | None
) -> None:
    role = "wanted" if "wanted" in times else "booked"
    if several_a_day:
        reason = "has no time of day, which is needed where a day has several periods"
        fix = f" (if the time has a column of its own, {_NO_DATE[role]})" * (role == "wanted")
        untimed = times[role].date_alone & ~slots.given if slots else times[role].date_alone
        table.findings.refuse(untimed, times[role].column, reason + fix)
    if booked := times.get("booked"):
        what, outcome = "Rows with no time of day", "They come first in their day."
        table.findings.remark(booked.date_alone, booked.column, what, outcome)


def _note_midnights(
    role: str, times: Times, clock: Clock, log_clock: Clock, table: Table, several_a_day: bool
) -> None:
    """A date written as midnight in one zone is the day before in a zone to its west."""
    as_moments = np.where(
        times.has_offset, times.walls - times.offsets + clock.shift, log_clock.instants(times.walls)
    )
    moved = times.known & ~times.date_alone & (clock.walls(as_moments) != times.walls)
    what = f"Times in {shown(times.column.name)} that are midnight in another zone"
    if role == "booked":
        outcome = (
            f"They were moved to {clock.name}, where the date may differ. If they are dates, "
            "give their own zone as --timezone, or name them with --for-column."
        )
    else:
        outcome = "They were taken as dates, and stay as written."
    table.findings.remark(moved, times.column, what, outcome)
    if role == "wanted" and several_a_day:
        outcome = f"They count in their day's first period; for their times, {_NO_DATE[role]}."
        table.findings.remark(times.known, times.column, "Rows wanted for midnight", outcome)


def _wanted_or_at_once(times: Times, wanted: Integers, booked: Integers, table: Table) -> Integers:
    at_once, remark = "They count as wanted at once.", table.findings.remark
    remark(~times.known, times.column, "Rows with no wanted time", at_once)
    past = times.known & (wanted + DAY <= booked)
    remark(past, times.column, "Rows wanted for a day before they were booked", at_once)
    return np.where(times.known, wanted, booked)


def _cancelled(times: Times, cancelled: Integers, booked: Integers, table: Table) -> Integers:
    findings = table.findings
    findings.refuse(
        times.known & (cancelled + DAY <= booked), times.column, "is before its booking"
    )
    early = times.known & ~times.date_alone & (cancelled < booked)
    outcome = "They count as cancelled at once. Are both times in one zone?"
    findings.remark(early, times.column, "Rows cancelled before they were booked", outcome)
    outcome = "They count from the start of that day, or from the booking if that is later."
    findings.remark(times.date_alone, times.column, "Cancellations with no time of day", outcome)
    return np.where(times.known, np.maximum(cancelled, booked), NEVER)
