"""What is done with an uploaded log. Each job runs in a process of its own: see `uploads`."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from polyra.analysis.demands import demands_of
from polyra.analysis.finished import finished_part
from polyra.analysis.history import History
from polyra.analysis.layout import lay_out
from polyra.analysis.sold_out import counters_log_warning, mark_sold_out, sold_out_of_upload
from polyra.calendar.instants import Instant
from polyra.calendar.period import NEVER
from polyra.calendar.timetable import DateRule
from polyra.errors import Problem, invalid
from polyra.forecast.learner import PERIODS_REMEMBERED
from polyra.logfiles.files import LogFile
from polyra.logfiles.orders import Log
from polyra.logfiles.preview import preview_log, whole_rows
from polyra.logfiles.reader import read_log
from polyra.schemas.config import PoolConfig
from polyra.schemas.history import HistoryPreview, PreviewOptions, UploadOptions
from polyra.schemas.log_options import LogOptions, as_parameters
from polyra.storage.demand_uploads import encode

_ONE_LINE = re.compile(rb"[\t -\xff]++")


class Target(NamedTuple):
    """The pool that a log is for."""

    config: PoolConfig
    dates: Mapping[date, DateRule]
    now: Instant


class Learned(NamedTuple):
    demand: str  # encoded for the store
    summary: dict[str, Any]
    notes: list[str]  # they quote the file, so they must not be stored


def learn(path: Path, target: Target, options: UploadOptions, limit: int) -> Learned:
    config = target.config
    with naming_parameters():
        classes, schedule = config.prices.classes, config.schedule
        log = read_log([body_of(path)], classes, options, schedule, unpacked_limit=limit)
        history = lay_out(config, log, options.period_ms, target.dates)
        finished = _teaching_part(history, target.now)
    notes = [*log.notes, *history.notes]
    if config.days_ahead is None and _often_books_ahead(history):
        notes.append(
            "Many orders were booked before their period opened. The pool does not book ahead, "
            "so its forecast may expect too few. Let it book ahead, or count each order as "
            "wanted at once, with no --for-column or --lead-column."
        )
    if left_out := len(history.orders) - len(finished.orders):
        notes.append(
            f"Orders for periods that were still on sale, which teach nothing: {left_out:,}."
        )
    if finished.count > PERIODS_REMEMBERED:
        finished = finished.between(finished.count - PERIODS_REMEMBERED, finished.count)
        notes.append(f"Only the latest {PERIODS_REMEMBERED:,} periods teach the forecast.")
    summary = {
        "arrivals": len(history.orders),
        "learned_orders": len(finished.orders),
        "periods": history.count,
        "from": str(history.periods[0].date),
        "to": str(history.periods[history.homes.max()].date),
        "skipped_rows": log.skipped_rows,
    }
    lessons = demands_of(finished, PERIODS_REMEMBERED)
    summary["sold_out"], said = sold_out_of_upload(history, options.is_counters)
    notes += said
    if options.is_counters:
        full = mark_sold_out(lessons, config)
        notes.append(f"Periods that ended full, whose further demand is estimated: {full:,}.")
    return Learned(encode(lessons), summary, list(map(as_parameters, notes)))


def preview(path: Path, target: Target, given: PreviewOptions, limit: int) -> HistoryPreview:
    def fit(log: Log, used: LogOptions) -> list[str]:
        if given.for_import:
            return []
        history = lay_out(config, log, used.period_ms, target.dates)
        if not given.partial:
            _teaching_part(history, target.now)
        doubt = None if given.is_counters else counters_log_warning(history, "Give `accepted_only`")
        return [*history.notes, doubt] if doubt else history.notes

    config = target.config
    options = LogOptions(**given.model_dump(include=set(LogOptions.model_fields)))
    with naming_parameters():
        file = whole_rows(body_of(path)) if given.partial else body_of(path)
        classes, schedule = config.prices.classes, config.schedule
        found = preview_log(file, classes, options, schedule, limit, fit, given.for_import)
    found["problem"] = found["problem"] and _reworded(found["problem"])
    return HistoryPreview(**found | {"notes": list(map(as_parameters, found["notes"]))})


def _teaching_part(history: History, now: Instant) -> History:
    """An upload replaces the last one, so one that teaches nothing would only do harm."""
    if (finished := finished_part(history, now)) is None:
        raise invalid(
            "body",
            f"none of its orders ({len(history.orders):,}) is for a period that has closed, so it "
            "teaches nothing, and any earlier upload was kept. Upload past orders",
        )
    return finished


def _often_books_ahead(history: History) -> bool:
    opens_at = np.array([-NEVER, *(period.closes_at for period in history.periods)])
    return bool((history.orders.booked_at < opens_at[history.homes]).mean() > 0.1)


def body_of(path: Path) -> LogFile:
    content = path.read_bytes()
    if _ONE_LINE.fullmatch(content):
        fix = "it is one line; send a header and rows (with curl, --data-binary @FILE and not -d)"
        raise invalid("body", fix)
    return LogFile("body", content)


@contextmanager
def naming_parameters() -> Iterator[None]:
    """The reader names flags, which are query parameters here."""
    try:
        yield
    except Problem as problem:
        lists = {name: problem.extra.get(name) for name in ("errors", "causes")}
        extra = {name: list(map(_reworded, each)) for name, each in lists.items() if each}
        detail = as_parameters(problem.detail).removeprefix("--")
        raise Problem(problem.code, detail, **problem.extra | extra) from None


def _reworded(error: dict[str, str]) -> dict[str, str]:
    error = error | {"detail": as_parameters(error["detail"])}
    if field := error.get("field"):
        error["field"] = field[2:].replace("-", "_") if field.startswith("--") else "body"
    return error
