"""Which columns the user's options ask for, and whether they are enough."""

from collections.abc import Sequence

from polyra.core import CustomerClass
from polyra.errors import Problem, invalid
from polyra.logfiles.header import Wanted
from polyra.logfiles.selection import conditions
from polyra.schemas.log_options import LogOptions, flag_of
from polyra.schemas.schedule import Schedule

# An option, the one that it needs, and why.
_NEEDS = (
    ("band", "price_column", "bands divide prices"),
    ("map", "class_column", "it renames the values of a column"),
    ("date_column", "time_column", "it holds the dates of those times"),
    ("sum_lines", "id_column", "it adds up the rows that share an id"),
    ("cancelled_if", "cancel_column", "a cancellation needs its time"),
)


def what_is_missing(
    options: LogOptions,
    classes: Sequence[CustomerClass],
    schedule: Schedule | None,
    for_import: bool = False,
) -> Problem | None:
    if for_import and options.reference_column is None:
        return invalid(
            "--reference-column", "name the order numbers, so that nobody is booked twice"
        )
    if options.time_column is None and not (options.for_column and options.lead_column is not None):
        fix = (
            "name the column of when each booking was made, or give --for-column and --lead-column"
        )
        return invalid("--time-column", fix)
    if options.class_column is None and options.price_column is None and len(classes) > 1:
        return invalid("--class-column", "give either this or --price-column")
    if options.period is None and schedule is None and not for_import:
        return invalid("--period", "the pool has no schedule; give a period's length, such as 1d")
    return None


def wanted_columns(options: LogOptions) -> Wanted:
    if options.class_column is not None and options.price_column is not None:
        raise invalid("--class-column", "give either this or --price-column, not both")
    if options.for_column and None not in (options.time_column, options.lead_column):
        raise invalid("--lead-column", "it stands in for --time-column or --for-column; drop one")
    for option, needed, why in _NEEDS:
        if getattr(options, option) and getattr(options, needed) is None:
            raise invalid(flag_of(option), f"{why}; give {flag_of(needed)} too, or leave it out")
    named = [
        ("time_column", options.time_column),
        *(("for_column", name) for name in options.for_column),
        ("date_column", options.date_column),
        ("lead_column", options.lead_column),
        ("window_column", options.window_column),
        ("class_column", options.class_column),
        ("price_column", options.price_column),
        ("size_column", options.size_column),
        ("cancel_column", options.cancel_column),
        ("reference_column", options.reference_column),
        ("value_column", options.value_column),
        ("zone_column", options.zone_column),
        *(("uses_column", name) for name in options.units.values()),
        *(("where", name) for name in conditions(options.where)),
        *(("cancelled_if", name) for name in conditions(options.cancelled_if)),
        ("id_column", options.id_column),
    ]
    wanted: dict[str, str] = {}
    for option, name in named:
        if name is not None:
            wanted.setdefault(name, flag_of(option))
    return wanted
