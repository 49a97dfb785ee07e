"""The likeliest options for a log. They are offered to the user, and never applied unasked."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from polyra.core import CustomerClass
from polyra.logfiles.classes import ClassNames
from polyra.logfiles.guess_classes import guess_classes
from polyra.logfiles.guess_times import guess_times
from polyra.logfiles.header import column_name
from polyra.logfiles.roles import Samples, id_column, is_rounded_id, mostly, named
from polyra.logfiles.text import comparable, is_blank, words_in
from polyra.logfiles.windows import WindowNames
from polyra.schemas.log_options import LogOptions
from polyra.schemas.schedule import Schedule

# Starts of words.
_SIZE = "size|places|seats|party|covers|crates|totes|platze"
_NO = ("0", "false", "no", "n")
_REFUNDS = {
    "refund",
    "chargeback",
    "reversal",
    "payout",
    "erstattung",
    "reembolso",
    "remboursement",
}
_MOST_KINDS = 8
_MOST_COLUMNS = 300


def guess_options(
    samples: Samples,
    classes: Sequence[CustomerClass],
    given: LogOptions,
    schedule: Schedule | None,
    for_import: bool = False,
) -> LogOptions:
    """What is given stays."""
    samples = dict(list(samples.items())[:_MOST_COLUMNS])
    found = _unless_given(guess_times(_unused(samples, given), WindowNames(schedule)), given)
    free = _unused(samples, given.model_copy(update=found))

    if for_import:
        found["reference_column"] = given.id_column or id_column(free)
    elif given.reference_column is None:
        found["id_column"] = _repeating_id(free)
    found["where"] = _without_refunds(free)
    if given.class_column is None and given.price_column is None and len(classes) != 1:
        guessed_id = found.get("id_column") or found.get("reference_column")
        ids = cells_of(given.id_column or given.reference_column or guessed_id, samples)
        others = {
            name: cells for name, cells in free.items() if not _without_refunds({name: cells})
        }
        found |= guess_classes(_first_lines(others, ids), classes, given)
    found["size_column"] = named([n for n in free if mostly(str.isdecimal, free[n])], _SIZE)
    if not (given.cancel_column or found.get("cancel_column")):
        found["where"] += _never_cancelled(free)
    if schedule is None and for_import:  # every order goes to the open period
        found |= {"for_column": [], "lead_column": None}
    elif schedule is None:
        found["period"] = "1d"
    zone = given.timezone or (schedule and schedule.timezone)
    time = given.time_column or found.get("time_column") or ""
    if zone and zone != "UTC" and "utc" in words_in(time):
        found["log_timezone"] = "UTC"
    return given.model_copy(update={k: v for k, v in found.items() if v and not getattr(given, k)})


def unplaced_values(
    samples: Samples, classes: Sequence[CustomerClass], options: LogOptions
) -> list[str]:
    """Those of the class column that only the user can give a class, the commonest first."""
    names = ClassNames([each.name for each in classes], options.map)
    orders = _first_lines(samples, cells_of(options.id_column or options.reference_column, samples))
    cells = Counter(
        "" if is_blank(c) else c.strip() for c in cells_of(options.class_column, orders)
    )
    return [cell for cell, _ in cells.most_common() if names.place_of(cell) is None]


def cells_of(name: str | None, samples: Samples) -> Sequence[str]:
    own = (cells for each, cells in samples.items() if column_name(each) == column_name(name or ""))
    return next(own, ())


def _unused(samples: Samples, options: LogOptions) -> Samples:
    used = set(map(column_name, options.columns))
    return {name: cells for name, cells in samples.items() if column_name(name) not in used}


def _unless_given(times: dict[str, Any], given: LogOptions) -> dict[str, Any]:
    """Any two of when it was booked, when it is for and the lead give the third."""
    three = ("time_column", "for_column", "lead_column")
    kept = [name for name in three if getattr(given, name)]
    kept = [*kept, *(name for name in three if name not in kept and times[name])][:2]
    dropped = {name for name in three if name not in kept or getattr(given, name)}
    if "time_column" in dropped:
        dropped.add("date_column")
    return {name: value for name, value in times.items() if name not in dropped}


def _repeating_id(samples: Samples) -> str | None:
    name = id_column(samples)
    ids = [cell for cell in samples.get(name or "", ()) if not is_blank(cell)]
    return name if len(set(ids)) < len(ids) and not any(map(is_rounded_id, ids)) else None


def _first_lines(samples: Samples, ids: Sequence[str]) -> Samples:
    """An order's later lines may leave most cells blank."""
    if not ids:
        return samples
    rows = sorted({cell: row for row, cell in reversed(list(enumerate(ids)))}.values())
    return {name: [cells[row] for row in rows] for name, cells in samples.items()}


def _without_refunds(samples: Samples) -> list[str]:
    """A list of payments has a row for each refund too, which is no booking."""
    for name, cells in samples.items():
        values = {comparable(cell): cell.strip() for cell in set(cells)}
        if _REFUNDS & values.keys() and len(values) <= _MOST_KINDS and "=" not in name:
            return [f"{name}={values[each]}" for each in sorted(values.keys() - _REFUNDS)]
    return []


def _never_cancelled(samples: Samples) -> list[str]:
    """For a column that says whether a booking was cancelled, but not when."""
    for name, cells in samples.items():
        values = set(map(comparable, cells)) if named([name], "cancel") else set()
        if len(values) == 2 and "=" not in name:
            return [f"{name}={value}" for value in values if value in _NO]
    return []
