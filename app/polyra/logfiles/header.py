"""Find the header among a file's first rows."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from polyra.errors import Problem, invalid
from polyra.logfiles.text import listed, plain, shown

HEADER_WITHIN = 100  # rows from the top
MOST_COLUMNS = 16_384  # as in a spreadsheet
_NUMBER_OR_TIME = re.compile(r"[\W\d]*\d[\W\d]*$|.*\d[:/-]\d")

Row = Sequence[str]
# Each column to read, with the flag that names it. The one that tells the time comes first.
Wanted = Mapping[str, str]


@dataclass(frozen=True)
class Header:
    names: list[str]
    places: dict[str, int]  # of the wanted columns


@dataclass(frozen=True)
class Sheet:
    header: Header
    rows: Iterator[tuple[int, Row]]  # those below it, each with its line number
    title: str | None = None  # in a workbook
    titles: Sequence[str] = ()  # of all its sheets that are not empty


class NoHeader(Problem):
    """The file does not have the wanted columns."""


def header_in(row: Row, wanted: Wanted) -> Header | None:
    """The row as a header, if it names every column."""
    if len(row) > MOST_COLUMNS:
        return None
    names = [column_name(cell) for cell in row]
    if not all(column_name(name) and column_name(name) in names for name in wanted):
        return None
    places = {}
    for name, flag in wanted.items():
        sought = column_name(name)
        matching = [place for place, each in enumerate(names) if each == sought]
        if len(matching) > 1:
            matching = [place for place in matching if row[place] == name]
        if len(matching) != 1:
            raise invalid(flag, f"several columns are named {shown(name)}; rename one")
        places[name] = matching[0]
    return Header(list(row), places)


def column_name(text: str) -> str:
    """Booked At, booked_at and # booked_at name one column."""
    name = plain(text[:1000].replace("_", " "))
    return name.lstrip("# ") or name


def likeness_to_header(row: Row) -> tuple[bool, int]:
    """For when no column is named: a header is the fullest row that has no number or time."""
    filled = [cell[:200] for cell in row if cell.strip()] if len(row) <= MOST_COLUMNS else []
    return len(filled) > 1 and not any(map(_NUMBER_OR_TIME.match, filled)), len(filled)


def no_header(rows: Iterable[Row], wanted: Wanted, source: str) -> NoHeader:
    """The error for a file with no such header, listing the likeliest header it does have."""
    sought = set(map(column_name, wanted))

    def likeness(cells: Row) -> tuple[int, tuple[bool, int]]:
        return len(sought & set(map(column_name, cells))), likeness_to_header(cells)

    filled = ([cell.strip() for cell in row[:MOST_COLUMNS] if cell.strip()] for row in rows)
    likeliest = max(filled, key=likeness, default=[])
    names = set(map(column_name, likeliest))
    missing = next((name for name in wanted if column_name(name) not in names), None)
    if not likeliest:
        problem = invalid(source, "it is empty; give a log with a header row and bookings below it")
    elif missing is None:
        problem = invalid(source, f"it has over {MOST_COLUMNS:,} columns; keep those you need")
    else:
        fix = f"{source} has no column {shown(missing)}; its header seems to be {listed(likeliest)}"
        problem = invalid(wanted[missing], fix)
    return NoHeader(problem.code, problem.detail, **problem.extra)
