"""Which columns seem to say when a booking was made, when it is for, and when it was cancelled."""

from typing import Any

from polyra.logfiles.amounts import is_amount
from polyra.logfiles.roles import Samples, mostly, named
from polyra.logfiles.text import words_in
from polyra.logfiles.time_columns import hours_of, span_start
from polyra.logfiles.times import is_clock, is_date_alone, is_time, is_yearless
from polyra.logfiles.windows import WindowNames

# Starts of words, the likeliest first.
_BOOKED = (
    "creat|booked|placed|ordered|submit|opened|erstellt|angelegt|gebucht|cread|criad|creaz",
    "book|order|request|reserv|purchas|bestell|buchung|pedido|commande|ordine|prenota|po$",
)
_WANTED = (
    "deliver(?!ed)|wanted|for$|slot|window|appointment|schedul|liefer|entrega|livraison|consegna",
    "arriv|check ?in|start|from|pick ?up|service|due|visit|termin$|anreise|cita$",
)
_CANCELLED = "cancel|storn|annul|anula"
_AFTERWARDS = "updat|modif|clos|resol|complet|end|drop|paid|status|deliver|birth|check ?out"
_ANY_TIME = "date|time|stamp|epoch|at$|when|ts$|datum|zeit|fecha|data$"
_A_DATE = "date|day|datum|fecha|data$"
_PARTS = ("year|jahr|ano$|ann[eo]", "month$|monat|mes$|mese|mois", "day(?! of week)|tag$|dia$|jour")
_SOME = 0.1
_LEAD = "lead|days (?:ahead|before|in advance)|vorlauf"


def guess_times(free: Samples, windows: WindowNames) -> dict[str, Any]:
    """Fields of LogOptions, from the columns that have no use yet."""
    times = [name for name in free if _holds_times(name, free, windows)]
    rest = {name: cells for name, cells in free.items() if name not in times}
    clocks = [name for name, cells in rest.items() if mostly(_is_clock_or_span, cells)]
    slots = [name for name in rest if _holds_windows(name, rest, windows)]
    found: dict[str, Any] = {"cancel_column": named(times, _CANCELLED)}
    times = [name for name in times if not named([name], _CANCELLED)]

    made = named(times, _BOOKED[0])
    wanted = named([name for name in times if name != made], *_WANTED)
    others = [name for name in times if name != wanted and not named([name], _AFTERWARDS)]
    # Words in place of some times are bad rows, and no reason to take a date that means otherwise.
    patchy = [
        name
        for name in rest
        if not named([name], _AFTERWARDS, _CANCELLED, *_WANTED)
        and _holds_times(name, rest, windows, _SOME)
    ]
    made = made or named(others, _BOOKED[1]) or named(patchy, *_BOOKED)
    made = made or next(iter(others + patchy), None)
    parts = [wanted] if wanted else _date_parts(free)
    lead = named([name for name, cells in free.items() if mostly(is_amount, cells)], _LEAD)
    if made is None and not (parts and lead):
        made, wanted, parts = next(iter(times), None), None, []

    for_clock = named(clocks, *_WANTED) if parts else None
    if made and mostly(is_date_alone, free[made]):
        left = [name for name in clocks if name not in (for_clock, *slots)]
        left = [name for name in left if not named([name], _AFTERWARDS)]
        if clock := named(left, *_BOOKED) or next(iter(left), None):
            found["date_column"], made = made, clock
    if for_clock and (wanted is None or mostly(is_date_alone, free[wanted])):
        parts.append(for_clock)
    if not set(slots) & set(parts):
        found["window_column"] = named(slots, *_WANTED) or next(iter(slots), None)
    lead = None if made and parts else lead
    return found | {"time_column": made, "for_column": parts, "lead_column": lead}


def _holds_times(name: str, samples: Samples, windows: WindowNames, share: float = 0.7) -> bool:
    """A bare number may be an epoch time or a spreadsheet's day, but is more often an id."""
    cells = samples[name]
    if mostly(is_amount, cells, share) and not mostly(lambda c: c.count(".") > 1, cells, share):
        timely = named([name], _ANY_TIME, _BOOKED[0]) and "id" not in words_in(name)
        return bool(timely) and mostly(is_time, cells, share)
    of_dates = named([name], _A_DATE)

    def holds(cell: str) -> bool:
        cell = windows.date_and_window(cell)[0] if windows.windows else cell
        if is_time(cell) or is_time(cell.rpartition("-")[0]):
            return True
        return is_yearless(cell) and bool(of_dates or not hours_of(cell))  # as 8-12 may be

    return mostly(holds, cells, share)


def _holds_windows(name: str, samples: Samples, windows: WindowNames) -> bool:
    """Windows may be named 1, 2 and 3, and many columns hold those."""
    telling = named([name], *_WANTED) or not mostly(is_amount, samples[name])
    return bool(telling) and mostly(windows.is_window, samples[name], 0.5)


def _is_clock_or_span(cell: str) -> bool:
    return is_clock(span_start(cell))


def _date_parts(samples: Samples) -> list[str]:
    parts = [named(samples, each) for each in _PARTS]
    return [name for name in parts if name] if all(parts) and len(set(parts)) == 3 else []
