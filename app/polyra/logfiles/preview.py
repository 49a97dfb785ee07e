"""How a log would be read, for someone who is still choosing its columns."""

import zlib
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any

import numpy as np

from polyra.calendar.instants import SECOND
from polyra.calendar.zones import zone
from polyra.core import CustomerClass
from polyra.errors import Problem, invalid
from polyra.logfiles.files import GZIP, LogFile
from polyra.logfiles.guess import cells_of, guess_options
from polyra.logfiles.orders import NEVER, Integers, Log, Orders
from polyra.logfiles.reader import read_log
from polyra.logfiles.sample import sample_log
from polyra.schemas.log_options import LogOptions
from polyra.schemas.schedule import Schedule

_SHOWN_ORDERS = 5
_SHOWN_SAMPLES = 5
_MOST_VALUES = 50
_LONGEST_START = 16_000_000


def preview_log(
    file: LogFile,
    classes: Sequence[CustomerClass],
    options: LogOptions,
    schedule: Schedule | None,
    unpacked_limit: int,
    fit: Callable[[Log, LogOptions], list[str]],
    for_import: bool = False,
) -> dict[str, Any]:
    """Columns are guessed only if none is named, so that a user can also take one away.

    `fit` gives notes on how the log fits its pool, or raises a Problem.
    """
    samples, sheet, sheets = sample_log(file, classes, options, unpacked_limit)
    if not options.columns:
        options = guess_options(samples, classes, options, schedule, for_import)
        options = options.model_copy(update={"sheet": sheet or options.sheet})
    preview = {
        "columns": [
            {"name": name, "samples": _distinct(cells)[:_SHOWN_SAMPLES]}
            for name, cells in samples.items()
        ],
        "sheets": sheets,
        "options": options.model_dump(exclude_defaults=True),
        "values": _distinct(cells_of(options.class_column, samples))[:_MOST_VALUES],
        "unclassed": any(not cell.strip() for cell in cells_of(options.class_column, samples)),
    }
    try:
        log = read_log(
            [file], classes, options, schedule, unpacked_limit=unpacked_limit, for_import=for_import
        )
        notes = [*log.notes, *fit(log, options)]
    except Problem as problem:
        if "errors" not in problem.extra:
            raise
        refusal = problem.extra["errors"][0] | {"code": problem.code}
        return preview | {"rows": [], "totals": [], "problem": refusal, "notes": []}
    rows = [_order(log, row, classes) for row in range(min(len(log.orders), _SHOWN_ORDERS))]
    totals = totals_by_class(log.orders, classes)
    return preview | {"rows": rows, "totals": totals, "problem": None, "notes": notes}


def totals_by_class(orders: Orders, classes: Sequence[CustomerClass]) -> list[dict[str, Any]]:
    """A wrong column shows here at once, as nearly every order in one class."""
    counts = np.bincount(orders.classes, minlength=len(classes))
    places = np.bincount(orders.classes, orders.sizes, len(classes))
    return [
        {"class": each.name, "orders": int(count), "places": int(taken)}
        for each, count, taken in zip(classes, counts, places, strict=True)
    ]


def whole_rows(start: LogFile) -> LogFile:
    """The start of a file, without the row that was cut."""
    content = start.content
    if content.startswith(GZIP):
        try:
            content = zlib.decompressobj(zlib.MAX_WBITS | 16).decompress(content, _LONGEST_START)
        except zlib.error:
            raise invalid(start.name, "this file is damaged; save or copy it again") from None
    end = (content.rfind(b"\n") + 1) or (content.rfind(b"\r") + 1) or len(content)
    while end % 4 and content[end : end + 1] == b"\0":  # the rest of a line end in UTF-16 or 32
        end += 1
    return LogFile(start.name, content[:end])


def _distinct(cells: Sequence[str]) -> list[str]:
    return [*dict.fromkeys(cell.strip() for cell in cells if cell.strip())]


def _order(log: Log, row: int, classes: Sequence[CustomerClass]) -> dict[str, Any]:
    def local(times: Integers | None, form: str = "%Y-%m-%d %H:%M") -> str | None:
        if times is None or times[row] == NEVER:
            return None
        return datetime.fromtimestamp(int(times[row]) // SECOND, zone(log.timezone)).strftime(form)

    orders = log.orders
    by_date = orders.by_date is not None and orders.by_date[row]
    return {
        "reference": None if orders.references is None else orders.references[row],
        "booked_at": local(orders.booked_at),
        "wanted": local(orders.wanted_for, "%Y-%m-%d") if by_date else local(orders.wanted_for),
        "window": None if orders.windows is None else orders.windows[row],
        "class": classes[int(orders.classes[row])].name,
        "size": None if orders.sizes is None else int(orders.sizes[row]),
        "cancelled": local(orders.cancelled_at),
    }
