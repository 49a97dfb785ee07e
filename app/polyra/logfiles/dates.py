"""Read dates, and settle the order of day and month from the whole column."""

import re
from collections.abc import Callable, Collection, Mapping
from datetime import date
from functools import cache

from polyra.errors import invalid
from polyra.logfiles.date_words import croatian_months, fillers, folded, month_numbers
from polyra.schemas.log_options import DateOrder

_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)")
_PART = re.compile(r"\d+|[^\W\d_]+")
_STRAY_SIGN = re.compile(r"[^\w\s,./'’()-]|_|^[./-]")
_YEARS = range(1900, 2200)
_A_LEAP_YEAR = 2000
# Only Croatian puts a point after the year, and Polish puts none after the day.
_CROATIAN_POINTS = re.compile(r"\d{4}\.|\d\. ?lip\b")

Readings = dict[DateOrder, date]


class Dates:
    """A column's dates. Those such as 01/02/2026 wait for the order to be settled."""

    def __init__(self, texts: Collection[str], order: DateOrder | None, year: int | None) -> None:
        self._order = order
        self._certain: dict[str, date] = {}
        self._open: dict[str, Readings] = {}
        self.yearless: set[str] = set()
        months, self._polish_or_czech = _months_of(texts)
        for text in texts:
            found = _read(text, order, months)
            if not found and lacks_year(text):
                self.yearless.add(text)
                found = _read(text, order, months, year)
            if isinstance(found, date):
                self._certain[text] = found
            elif found:
                self._open[text] = found

    @property
    def proven_order(self) -> DateOrder | None:
        day_first, month_first = self._proofs()
        if bool(day_first) == bool(month_first):
            return None
        return "day-first" if day_first else "month-first"

    def settled(
        self, elsewhere: DateOrder | None, cite: Callable[[str], str], notes: list[str]
    ) -> dict[str, date]:
        """The date of each text that is one. `elsewhere` is the order that other columns prove."""
        if self._polish_or_czech:
            notes.append(
                f"The month of {cite(self._polish_or_czech)} was read as in Polish or Czech. "
                "If the log is Croatian, it is the month before: write the months as numbers."
            )
        if not self._open:
            return self._certain
        order = self._order or self._settle(elsewhere, cite, notes)
        return self._certain | {text: by[order] for text, by in self._open.items() if order in by}

    def _proofs(self) -> tuple[str | None, str | None]:
        def only(order: DateOrder, other: DateOrder) -> str | None:
            return next(
                (t for t, by in self._open.items() if order in by and other not in by), None
            )

        return only("day-first", "month-first"), only("month-first", "day-first")

    def _settle(
        self, elsewhere: DateOrder | None, cite: Callable[[str], str], notes: list[str]
    ) -> DateOrder:
        day_first, month_first = self._proofs()
        order: DateOrder = self.proven_order or elsewhere or "day-first"
        fix = "give --date-order day-first or --date-order month-first"
        if _might_lead_with_year(list(self._open.values()), order):
            doubt = f"{cite(next(iter(self._open)))} may start with its day, its month or its year"
            raise invalid("--date-order", f"{doubt}; give day-first, month-first or year-first")
        if day_first and month_first:
            doubt = f"{cite(day_first)} is day first, but {cite(month_first)} is month first"
            raise invalid("--date-order", f"{doubt}; correct the log, or {fix}")
        if proof := day_first or month_first:
            said = f"Dates were read {order.replace('-', ' ')}, as"
            if not any(note.startswith(said) for note in notes):
                notes.append(f"{said} {cite(proof)} shows.")
        elif elsewhere is None:
            for text, by in self._open.items():
                if by.get("day-first") != by.get("month-first"):
                    doubt = (
                        f"no date in the column settles whether {cite(text)} is day or month first"
                    )
                    raise invalid("--date-order", f"{doubt}; {fix}")
        return order


def is_date(text: str) -> bool:
    return bool(_read(text, None, _any_month()))


def lacks_year(text: str) -> bool:
    """Whether it is a day and a month alone."""
    return not is_date(text) and bool(_read(text, None, _any_month(), _A_LEAP_YEAR))


@cache
def _any_month() -> dict[str, int]:
    return croatian_months() | month_numbers()


def _months_of(texts: Collection[str]) -> tuple[Mapping[str, int], str | None]:
    """The names that a column uses, and a date that is in doubt even so.

    Croatian shares a few with Polish and Czech, each for the month before.
    """
    croatian, others = croatian_months(), month_numbers()
    found = {
        word: text
        for text in texts
        for word in _PART.findall(folded(text))
        if word in _any_month() and (word in croatian or word not in fillers())
    }
    if not found or not found.keys() <= croatian.keys():
        return others, None
    if found.keys() - others.keys() or any(_CROATIAN_POINTS.search(folded(t)) for t in texts):
        return croatian, None
    return others, next((text for w, text in found.items() if croatian[w] != others[w]), None)


def _read(
    text: str, order: DateOrder | None, names: Mapping[str, int], given_year: int | None = None
) -> date | Readings | None:
    """A date that names its month or leads with a four-digit year needs no order."""
    text = folded(text.strip())
    if compact := _COMPACT.fullmatch(text):
        return _date(*compact.groups())
    parts = [] if _STRAY_SIGN.search(text) else _PART.findall(text)
    numbers = [part for part in parts if part.isdecimal()]
    words = [part for part in parts if not part.isdecimal()]
    if given_year is not None:
        numbers.append(str(given_year))
    if len(numbers) not in (2, 3) or max(map(len, numbers)) > 4:
        return None
    # The last, since Tuesday is "mar" in three languages.
    months = [word for word in words if word in names][-1:] if len(numbers) == 2 else []
    if any(word not in fillers() for word in words if word not in months):
        return None
    if len(numbers) == 3 and given_year is not None and order == "year-first":
        return _date(numbers[2], *numbers[:2])
    if len(numbers) == 3:
        return _date(*numbers) if len(numbers[0]) == 4 else _readings(*numbers)
    if not months:
        return None
    day, year = numbers
    leads = order == "year-first" and day in parts[: parts.index(months[0])]
    if given_year is None and (len(day) == 4 or leads):
        year, day = numbers
    return _date(year, str(names[months[0]]), day)


def _readings(first: str, second: str, third: str) -> Readings:
    readings: dict[DateOrder, date | None] = {
        "day-first": _date(third, second, first),
        "month-first": _date(third, first, second),
        "year-first": _date(first, second, third),
    }
    return {order: day for order, day in readings.items() if day}


def _date(year: str, month: str, day: str) -> date | None:
    try:
        number = int(year)
        if len(year) == 2:
            number += 2000 if number < 69 else 1900
        found = date(number, int(month), int(day))
    except ValueError:
        return None
    return found if found.year in _YEARS and max(len(month), len(day)) <= 2 else None


def _might_lead_with_year(dates: list[Readings], order: DateOrder) -> bool:
    """Two-digit years often fit in either place, but rarely first unless that packs the dates."""
    if not all("year-first" in each for each in dates):
        return False
    usual = [each[order] for each in dates if order in each]
    leading = [each["year-first"] for each in dates]
    return not usual or max(leading) - min(leading) < max(usual) - min(usual)
