"""From log files to orders."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from polyra.calendar import instants
from polyra.calendar.zones import zone
from polyra.core import CustomerClass
from polyra.logfiles.amounts import CURRENCY_WORDS
from polyra.logfiles.classes import ClassNames, classes_by_name
from polyra.logfiles.columns import Column
from polyra.logfiles.counts import read_sizes
from polyra.logfiles.files import LogFile, Unpacker
from polyra.logfiles.findings import Findings
from polyra.logfiles.moments import Moments, read_moments
from polyra.logfiles.orders import NEVER, Integers, Log, Orders
from polyra.logfiles.particulars import read_references, read_uses, read_values, read_zones
from polyra.logfiles.prices import classes_by_price
from polyra.logfiles.selection import first_of_each_id, keep_where
from polyra.logfiles.stamps import DAY, SECOND
from polyra.logfiles.table import Table, read_table
from polyra.logfiles.wanted import wanted_columns, what_is_missing
from polyra.logfiles.windows import WindowNames
from polyra.runtime.progress import Progress, silent
from polyra.schemas.log_options import LogOptions
from polyra.schemas.schedule import Schedule

_SUSPECT_GAP = 30 * DAY
_PER_INSTANT = SECOND // instants.SECOND


def read_log(
    files: Iterable[Path | LogFile],
    classes: Sequence[CustomerClass],
    options: LogOptions,
    schedule: Schedule | None = None,
    progress: Progress = silent,
    unpacked_limit: int | None = None,
    for_import: bool = False,
) -> Log:
    """The files are one log. Of the schedule, its zone, its windows and how fine it is matter."""
    if missing := what_is_missing(options, classes, schedule, for_import):
        raise missing
    if options.id_column is None:
        options = options.model_copy(update={"id_column": options.reference_column})
    wanted = wanted_columns(options)
    names = ClassNames([each.name for each in classes], options.map)
    unpacker = Unpacker(unpacked_limit)
    unpacked = (inner for file in files for inner in unpacker.files_in(file))
    expected = [*expected_words(classes, options), *(w.name for w in WindowNames(schedule).windows)]
    table = read_table(unpacked, wanted, options, expected, progress)
    table = keep_where(table, options)
    findings = table.findings

    _check_overlong(table, options)
    if options.price_column is not None:
        places = classes_by_price(table.columns[options.price_column], classes, options, table)
    elif options.class_column is not None:
        places = classes_by_name(table.columns[options.class_column], names, findings)
    else:
        places = np.zeros(len(findings), np.int64)
    sizes = None
    if options.size_column is not None:
        sizes = read_sizes(table.columns[options.size_column], table, options)
    particulars = {
        "references": read_references(table, options),
        "values": read_values(table, options),
        "zones": read_zones(table, options),
        "uses": read_uses(table, options),
    }
    moments = read_moments(table, options, schedule, _several_a_day(options, schedule), progress)

    bookings = first_of_each_id(table, options, moments.booked, moments.timed)
    rows = np.flatnonzero(findings.settle(bookings, skip=options.skip_bad_rows))
    rows = rows[np.argsort(moments.booked[rows], kind="stable")]
    if moments.wanted is None:
        _note_gap(moments.booked, rows, moments.booked_cells, findings)
    else:
        _note_gap(moments.wanted, rows, moments.wanted_cells, findings)
    orders = _orders(rows, places, sizes, moments, particulars)
    first, last = (_local(int(orders.booked_at[end]), moments.timezone) for end in (0, -1))
    skipped = int(bookings.sum()) - len(rows)
    return Log(orders, moments.timezone, first, last, skipped, list(dict.fromkeys(findings.notes)))


def expected_words(classes: Sequence[CustomerClass], options: LogOptions) -> list[str]:
    """What the file should spell, in the right encoding."""
    if options.price_column is not None:
        words = [word for word in CURRENCY_WORDS if len(word) > 1]
    else:
        words = [each.name for each in classes]
    pairs = (*options.where, *options.cancelled_if, *options.map)
    return [*words, *(side for pair in pairs for side in pair.split("="))]


def _several_a_day(options: LogOptions, schedule: Schedule | None) -> bool:
    if options.period_ms is not None:
        return options.period_ms < instants.DAY
    if schedule is None:
        return False
    if schedule.every:
        return _several_a_day(LogOptions(period=schedule.every), None)
    days = [day for each in schedule.cutoffs or () for day in set(each.days)]
    return len(days) > len(set(days))


def _check_overlong(table: Table, options: LogOptions) -> None:
    """A shifted cell is seldom a class's name or a time, but half of 12,50 is still a number."""
    rows, findings = table.overlong, table.findings
    numbers = {
        "price": options.price_column,
        "size": options.size_column,
        "lead": options.lead_column,
        "value": options.value_column,
        "number": next(iter(options.units.values()), None),
    }
    for what, name in numbers.items():
        if name is not None:
            reason = f"may be half a {what}, as its row has more cells than the header"
            return findings.refuse(rows, table.columns[name], reason)
    if rows.any():
        findings.notes.append(
            f"Rows with more cells than the header: {rows.sum():,}, first on "
            f"{findings.line(int(np.argmax(rows)))}. The extra cells were not read."
        )
    return None


def _note_gap(times: Integers, rows: Integers, cells: Column, findings: Findings) -> None:
    """A silence longer than the rest of the log, as a mistyped year makes."""
    rows = rows[np.argsort(times[rows], kind="stable")]
    gaps = np.diff(times[rows])
    if len(gaps) and gaps.max() > max(_SUSPECT_GAP, gaps.sum() / 2):
        before, after = (findings.cite(cells, row) for row in rows[gaps.argmax() :][:2])
        findings.notes.append(
            f"Most of the log's time lies between {before} and {after}, with no booking. "
            "Those periods count as empty; if one of the two dates is wrong, correct it."
        )


def _orders(
    rows: Integers,
    places: Integers,
    sizes: Integers | None,
    moments: Moments,
    particulars: Mapping[str, Any],
) -> Orders:
    def in_order(times: Integers) -> Integers:
        return np.where(times[rows] == NEVER, NEVER, times[rows] // _PER_INSTANT)

    return Orders(
        in_order(moments.booked),
        places[rows].astype(np.uint8),
        None if moments.wanted is None else in_order(moments.wanted),
        None if moments.by_date is None else moments.by_date[rows],
        None if sizes is None else sizes[rows].astype(np.int32),
        None if moments.cancelled is None else in_order(moments.cancelled),
        None if moments.windows is None else moments.windows[rows],
        **{name: column[rows] for name, column in particulars.items() if column is not None},
    )


def _local(instant: instants.Instant, zone_name: str) -> str:
    return f"{datetime.fromtimestamp(instant // instants.SECOND, zone(zone_name)):%Y-%m-%d %H:%M}"
