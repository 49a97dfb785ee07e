"""Some rows of a log, before anyone has said what its columns hold."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from polyra.core import CustomerClass
from polyra.errors import Problem
from polyra.logfiles.files import LogFile, Unpacker
from polyra.logfiles.header import NoHeader, Row, Sheet
from polyra.logfiles.reader import expected_words
from polyra.logfiles.roles import Samples
from polyra.logfiles.table import open_sheet
from polyra.runtime.progress import silent
from polyra.schemas.log_options import LogOptions

_MOST_ROWS = 2000
_MOST_CELLS = 200_000
_LONGEST_CELL = 200
_CELLS_SEEN = 3_000_000  # a second or so of a text file; a workbook is too slow to look through


class Sample(NamedTuple):
    columns: Samples  # cells of each named column, the first ones first
    sheet: str | None  # the one that they come from, if there is a choice
    sheets: Sequence[str]


def sample_log(
    file: Path | LogFile,
    classes: Sequence[CustomerClass],
    options: LogOptions,
    unpacked_limit: int | None = None,
) -> Sample:
    """Of an archive, its widest table."""
    samples: list[Sample] = []
    problems = []
    for inner in Unpacker(unpacked_limit).files_in(file):
        try:
            sheet = _open(inner, options, expected_words(classes, options))
        except NoHeader as problem:
            problems.append(problem)
            continue
        title = sheet.title if len(sheet.titles) > 1 else None
        sample = Sample(_cells(sheet, inner), title, sheet.titles)
        samples = [max([*samples, sample], key=lambda each: len(each.columns))]
    if not samples:
        raise problems[0]
    return samples[0]


def _open(file: LogFile, options: LogOptions, expected: Sequence[str]) -> Sheet:
    """Of a workbook, the sheet that would be read: the one with the columns named so far."""
    if file.is_workbook and options.sheet is None and options.columns:
        with suppress(Problem):
            wanted = dict.fromkeys(options.columns, "")
            title = open_sheet(file, wanted, options, expected, [], silent).title
            options = options.model_copy(update={"sheet": title})
    return open_sheet(file, {}, options, expected, [], silent)


def _cells(sheet: Sheet, file: LogFile) -> Samples:
    names = sheet.header.names
    filled = (row for _, row in sheet.rows if "".join(row).strip() and list(row) != names)
    rows = list(islice(filled, min(_MOST_ROWS, _MOST_CELLS // len(names))))
    if not file.is_workbook:
        rows += _spread(islice(filled, _CELLS_SEEN // len(names)), len(rows))
    return {
        name.strip()[:_LONGEST_CELL]: [
            row[place][:_LONGEST_CELL] if place < len(row) else "" for row in rows
        ]
        for place, name in enumerate(names)
        if name.strip()
    }


def _spread(rows: Iterator[Row], most: int) -> list[Row]:
    """Evenly spaced, since the top of a sorted export shows one site or one status alone."""
    kept: list[Row] = []
    step = 1
    with suppress(Problem):  # reading the log itself will report it
        for number, row in enumerate(rows):
            if not number % step:
                kept.append(row)
            if len(kept) > most:
                kept, step = kept[::2], step * 2
    return kept
