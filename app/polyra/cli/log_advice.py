"""What to show someone who gave too few flags: the log's columns, and a command to try."""

import shlex
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from polyra.errors import Problem
from polyra.logfiles.guess import cells_of, guess_options, unplaced_values
from polyra.logfiles.preview import totals_by_class
from polyra.logfiles.reader import read_log
from polyra.logfiles.roles import Samples, mostly
from polyra.logfiles.sample import sample_log
from polyra.logfiles.text import listed, shown
from polyra.logfiles.times import is_yearless
from polyra.logfiles.wanted import what_is_missing
from polyra.schemas.config import PoolConfig
from polyra.schemas.log_options import LogOptions, flag_of

_SHOWN_VALUES = 3
_SHOWN_COLUMNS = 100
_MOST_MAPPED = 6
_WIDEST = 28
_QUICK_BYTES = 10_000_000


def check_flags(
    logs: Sequence[Path], pool: PoolConfig, options: LogOptions, for_import: bool = False
) -> None:
    if missing := what_is_missing(options, pool.prices.classes, pool.schedule, for_import):
        raise too_few_flags(missing, logs, pool, options, for_import)


def too_few_flags(
    missing: Problem,
    logs: Sequence[Path],
    pool: PoolConfig | None,
    given: LogOptions,
    for_import: bool = False,
) -> Problem:
    """The same refusal, followed by the log's columns and the likeliest command."""
    classes, schedule = (pool.prices.classes, pool.schedule) if pool else ((), None)
    samples, sheet, sheets = sample_log(logs[0], classes, given)
    guessed = guess_options(samples, classes, given, schedule, for_import)
    guessed = guessed.model_copy(update={"sheet": given.sheet or sheet})
    added = [*([] if pool else ["--pool", "POOL.json"]), *_added_flags(given, guessed)]
    lines = [str(missing), "", "The log's columns:", *_columns(samples)]
    if sheet:
        lines += ["", f"Those are of the sheet {shown(sheet)}. The workbook has {listed(sheets)}."]
    if guessed.period != given.period:
        lines += ["", "Is a period one day? If not, change --period, as to 4h or 7d."]

    blanks, times = [], cells_of(guessed.date_column or guessed.time_column, samples)
    if classes and (values := unplaced_values(samples, classes, guessed)):
        values = values if len(values) <= _MOST_MAPPED else [*values[:_MOST_MAPPED], "*"]
        added += [word for value in values for word in ("--map", f"{value}=CLASS")]
        blanks.append(f"make each CLASS one of {listed([each.name for each in classes])},")
    if given.year is None and mostly(is_yearless, times):
        added += ["--year", "YEAR"]
        blanks.append("give the first booking's YEAR, since its times have no year,")
    if pool and not blanks:
        lines += _tried(logs, pool, guessed, for_import)
    if added:
        lead = " ".join(["Check the columns in this guess,", *blanks, "and run it:"])
        lines += ["", lead, f"  {shlex.join(['polyra', *sys.argv[1:], *map(_printable, added)])}"]
    return Problem(missing.code, "\n".join(lines))


def _tried(
    logs: Sequence[Path], pool: PoolConfig, guessed: LogOptions, for_import: bool
) -> list[str]:
    """What the guess comes to, if that is quick to find."""
    classes = pool.prices.classes
    if lacking := what_is_missing(guessed, classes, pool.schedule, for_import):
        return ["", f"No column seems to fit, so the guess still lacks {lacking}."]
    try:
        if sum(log.stat().st_size for log in logs if log.is_file()) > _QUICK_BYTES:
            return []
        log = read_log(
            logs,
            classes,
            guessed,
            pool.schedule,
            unpacked_limit=_QUICK_BYTES,
            for_import=for_import,
        )
    except Problem as problem:
        return [] if problem.code == "log_too_large" else ["", f"The guess stops at {problem}."]
    totals = (
        f"{each['class']} {each['orders']:,}" for each in totals_by_class(log.orders, classes)
    )
    return ["", f"Orders by class, as guessed: {', '.join(totals)}."]


def _columns(samples: Samples) -> Iterator[str]:
    rows = [(_short(name), _examples(cells)) for name, cells in samples.items()][:_SHOWN_COLUMNS]
    width = max((len(name) for name, _ in rows), default=0)
    yield from (f"  {name:{width}}  {values}" for name, values in rows)
    if len(samples) > len(rows):
        yield f"  and {len(samples) - len(rows):,} more"


def _added_flags(given: LogOptions, guessed: LogOptions) -> Iterator[str]:
    for name, value in guessed:
        if value != getattr(given, name):
            for each in value if isinstance(value, list) else [value]:
                yield from (flag_of(name), each)


def _examples(cells: Sequence[str]) -> str:
    distinct = [*dict.fromkeys(cell.strip() for cell in cells if cell.strip())]
    return " | ".join(map(_short, distinct[:_SHOWN_VALUES])) or "(empty)"


def _short(text: str) -> str:
    return _printable(text if len(text) <= _WIDEST else f"{text[: _WIDEST - 3]}...")


def _printable(text: str) -> str:
    """A file's control characters must not reach the terminal."""
    return "".join(each if each.isprintable() else " " for each in text)
