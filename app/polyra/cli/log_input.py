"""Read the pool file and the log that `replay` and `tune` work on."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from polyra.analysis.extras import check_extras
from polyra.analysis.history import History
from polyra.analysis.layout import lay_out
from polyra.calendar.timetable import DateRule
from polyra.cli.log_advice import check_flags
from polyra.cli.log_options import LogFlags
from polyra.cli.pool_file import read_pool_file
from polyra.errors import invalid
from polyra.logfiles.orders import Log
from polyra.logfiles.reader import read_log
from polyra.runtime.progress import Progress
from polyra.schemas.config import PlanRequest
from polyra.schemas.dates import DateChange, LocalDate
from polyra.schemas.fields import explain
from polyra.schemas.log_options import LogOptions

HIDDEN_DEMAND = (
    "A log of accepted orders hides the demand that was turned away. Busy periods then look "
    "quieter than they were, and keeping room for dearer classes may look worse than it is."
)


def read_history(
    flags: LogFlags, dates_file: Path | None, progress: Progress
) -> tuple[PlanRequest, Log, History]:
    """The history's notes include the log's, and whatever of the pool file is not replayed."""
    pool, options = read_pool_file(flags.pool), flags.options
    check_flags(flags.logs, pool, options)
    if dates_file and options.period:
        raise invalid("--dates", "single dates belong to the pool's schedule; leave out --period")
    dates = _read_dates(dates_file) if dates_file else None
    log = read_log(flags.logs, pool.prices.classes, options, pool.schedule, progress)
    history = lay_out(pool, log, options.period_ms, dates)
    check_extras(history)
    history.notes[:0] = [*_not_replayed(pool, history, options), *log.notes]
    return pool, log, history


def _not_replayed(pool: PlanRequest, history: History, options: LogOptions) -> Iterator[str]:
    if pool.schedule and options.period:
        zone = options.timezone or pool.schedule.timezone
        yield (
            f"The pool's schedule is not replayed: every period is {options.period} long, in "
            f"{zone}, with a capacity of {pool.capacity:,} and no closed dates. To replay it, "
            "leave out --period."
        )
    if pool.days_ahead is not None and history.orders.wanted_for is None:
        yield "The pool books ahead, but without --for-column every order asks for the open period."
    if pool.units == "fluid":
        yield 'The pool file\'s "units" is not used: customers are whole, as in the service.'
    if urgent := history.variant("optimal").prices.served_as_urgent:
        yield (
            f"Fixed limits do not defer {', '.join(urgent)}: plans serve a flexible class that "
            "pays this much as urgent."
        )


def _read_dates(path: Path) -> dict[date, DateRule]:
    try:
        dates = TypeAdapter(dict[LocalDate, DateChange]).validate_json(path.read_bytes())
    except OSError as error:
        raise invalid("--dates", f"cannot read {path} ({error.strerror})") from None
    except ValidationError as error:
        fix = f'write it as {{"2026-12-24": {{"capacity": 60}}}}; {explain(error.errors()).detail}'
        raise invalid("--dates", fix) from None
    fields = set(DateRule._fields)
    return {d: DateRule(**own.model_dump(mode="json", include=fields)) for d, own in dates.items()}
