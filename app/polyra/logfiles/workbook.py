"""Excel workbooks."""

import io
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from itertools import islice
from typing import Any

from openpyxl import load_workbook

from polyra.errors import invalid
from polyra.logfiles.files import LogFile
from polyra.logfiles.header import (
    HEADER_WITHIN,
    Header,
    Row,
    Sheet,
    Wanted,
    header_in,
    likeness_to_header,
    no_header,
)
from polyra.logfiles.text import UNWORKED, listed, plain, shown
from polyra.logfiles.times import is_time
from polyra.logfiles.workbook_faults import formulas_without_values, in_usual_form
from polyra.runtime.progress import Progress

_MOST_ROWS = 1 << 20  # Excel's own limit


def open_workbook(file: LogFile, name: str | None, wanted: Wanted, progress: Progress) -> Sheet:
    with _reading(file):
        book = load_workbook(
            io.BytesIO(in_usual_form(file.content)), read_only=True, data_only=True
        )
        sheets = {str(each.title): each for each in book.worksheets}
    tops = {
        title: list(islice(_rows(file, sheet, progress), HEADER_WITHIN))
        for title, sheet in sheets.items()
    }
    titles = [title for title, rows in tops.items() if any(any(row) for _, row in rows)]
    if not titles:
        raise invalid(file.name, "this workbook has no sheet with anything in it")
    chosen = [title for title in sheets if name is None or plain(title) == plain(name)]
    if not chosen:
        raise invalid("--sheet", f"choose one of {listed(titles)}")
    seen = [(title, line, row) for title in chosen for line, row in tops[title]]
    title, start, header = _find_header(seen, wanted, file.name)
    rows = islice(_rows(file, sheets[title], progress), start, None)
    with _reading(file), sheets[title]._get_source() as source:  # type: ignore[attr-defined]
        unworked = formulas_without_values(source.read())
    return Sheet(header, _below(header, rows, unworked, file.name), title, titles)


def _below(
    header: Header, rows: Iterator[tuple[int, Row]], unworked: Mapping[int, list[int]], source: str
) -> Iterator[tuple[int, Row]]:
    """A sheet's cells cannot shift, so those to the right of the header are harmless."""
    width = len(header.names)
    for line, row in rows:
        if places := unworked.get(line):
            if name := next((n for n, place in header.places.items() if place in places), None):
                cell = f"{shown(name)} on line {line} is a formula with no stored value"
                raise invalid(source, f"{cell}; open the workbook in a spreadsheet, and save it")
            row = [UNWORKED if place in places else cell for place, cell in enumerate(row)]
        yield line, row[:width]


def _find_header(
    seen: list[tuple[str, int, Row]], wanted: Wanted, source: str
) -> tuple[str, int, Header]:
    if not wanted and any(likeness_to_header(row)[1] for _, _, row in seen):
        # The sheet with most rows that have a date, or the first of several with as many.
        dated = Counter(title for title, _, row in seen if any(map(_is_dated, row[:100])))
        best = max(dated, key=dated.__getitem__, default=None)
        likeliest = [each for each in seen if best in (None, each[0])]
        title, line, row = max(likeliest, key=lambda each: likeness_to_header(each[2]))
        return title, line, Header(list(row), {})
    found: dict[str, tuple[str, int, Header]] = {}
    for title, line, row in seen:
        if wanted and title not in found and (header := header_in(row, wanted)):
            found[title] = title, line, header
    if not found:
        raise no_header((row for _, _, row in seen), wanted, source)
    if len(found) > 1:
        fix = f"several sheets have these columns; choose one of {listed(found)}"
        raise invalid("--sheet", fix)
    return found.popitem()[1]


def _is_dated(cell: str) -> bool:
    return not cell.isdecimal() and is_time(cell)


@contextmanager
def _reading(file: LogFile) -> Iterator[None]:
    """openpyxl meets a damaged file with whichever error its parsing happens to raise."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            yield
    except MemoryError:
        raise
    except Exception:
        fix = "this is not a readable xlsx workbook; save it again as xlsx or CSV"
        raise invalid(file.name, fix) from None


def _rows(file: LogFile, sheet: Any, progress: Progress) -> Iterator[tuple[int, Row]]:
    sheet.reset_dimensions()  # some programs declare too few rows, which would cut the log short
    rows = enumerate(islice(sheet.iter_rows(values_only=True), _MOST_ROWS), start=1)
    while True:
        with _reading(file):
            some = [(line, list(map(_text, cells))) for line, cells in islice(rows, HEADER_WITHIN)]
        if not some:
            return
        if not (line := some[-1][0]) % 5000:
            progress("Reading the log", line / (line + 50_000))
        yield from some


def _text(cell: object) -> str:
    if isinstance(cell, float):
        if cell.is_integer():
            return str(int(cell))
        # Excel shows 15 digits. A fourth decimal keeps 1.234 from looking like a thousand.
        number = format(Decimal(f"{cell:.15g}"), "f")
        return number + "0" if number[-4:-3] == "." else number
    return "" if cell is None else str(cell)
