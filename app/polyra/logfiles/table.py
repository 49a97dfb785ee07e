"""Collect the wanted columns of every file into one table."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from operator import itemgetter
from typing import Self

import numpy as np

from polyra.errors import invalid
from polyra.logfiles.columns import Column, ColumnBuilder, fingerprints
from polyra.logfiles.delimited import open_delimited
from polyra.logfiles.files import LogFile
from polyra.logfiles.findings import Findings
from polyra.logfiles.header import NoHeader, Row, Sheet, Wanted, column_name
from polyra.logfiles.orders import Integers, Mask
from polyra.logfiles.roles import currency_column, id_column, is_rounded_id
from polyra.logfiles.text import encoding_of, shown
from polyra.runtime.progress import Progress
from polyra.schemas.log_options import LogOptions

_ROWS_AT_ONCE = 500


@dataclass(frozen=True, eq=False)
class Table:
    columns: dict[str, Column]
    id_name: str | None  # the id column, named by the user or else noticed
    ids: Integers  # their fingerprints
    currency: Column | None  # a column of currencies, if one was noticed
    overlong: Mask  # rows with more cells than the header
    findings: Findings

    def take(self, rows: Integers) -> Self:
        old = self.findings
        return replace(
            self,
            columns={name: column.take(rows) for name, column in self.columns.items()},
            ids=self.ids[rows],
            currency=self.currency.take(rows) if self.currency else None,
            overlong=self.overlong[rows],
            findings=Findings(old.sources, old.source_of[rows], old.lines[rows], old.notes),
        )


def open_sheet(
    file: LogFile,
    wanted: Wanted,
    options: LogOptions,
    expected: Sequence[str],
    notes: list[str],
    progress: Progress,
) -> Sheet:
    """With nothing wanted, the header is guessed. `expected` words help to tell the encoding."""
    if file.is_workbook:
        from polyra.logfiles.workbook import open_workbook  # openpyxl is slow to load

        return open_workbook(file, options.sheet, wanted, progress)
    encoding = encoding_of(file.content, options.encoding, [*wanted, *expected], notes)
    return open_delimited(file, encoding, wanted, progress)


def read_table(
    files: Iterable[LogFile],
    wanted: Wanted,
    options: LogOptions,
    expected: Sequence[str],
    progress: Progress,
) -> Table:
    table, strangers, workbooks = _TableBuilder(wanted, options), [], 0
    for file in _each_once(files):
        workbooks += file.is_workbook
        try:
            table.add(file.name, open_sheet(file, wanted, options, expected, table.notes, progress))
        except NoHeader as problem:
            if not file.in_archive:
                raise
            strangers.append(problem)
            table.notes.append(f"Left out a file: {problem.extra['errors'][0]['detail']}.")
    if not table.sources:
        raise strangers[0]
    if options.sheet is not None and not workbooks:
        raise invalid("--sheet", f"{table.sources[0]} is not a workbook; leave this flag out")
    return table.build()


def _each_once(files: Iterable[LogFile]) -> Iterator[LogFile]:
    """A pattern such as orders* easily takes a log and its packed copy, and doubles its demand."""
    seen: dict[int, str] = {}
    for file in files:
        has_rows = file.content.count(b"\n") > 1
        if has_rows and (twin := seen.get(hash(file.content))):
            raise invalid(file.name, f"it is the same as {twin}; give each log once")
        seen[hash(file.content)] = file.name
        yield file


class _TableBuilder:
    def __init__(self, wanted: Wanted, options: LogOptions) -> None:
        self.sources: list[str] = []
        self.notes: list[str] = []
        self._options = options
        self._columns = {name: ColumnBuilder() for name in wanted if wanted[name] != "--id-column"}
        self._id_name, self._ids = options.id_column, array("q")
        self._currency_name: str | None = None
        self._currency = ColumnBuilder()
        self._lines, self._overlong, self._repeats = array("q"), array("q"), 0
        self._sizes: list[int] = []

    def add(self, source: str, sheet: Sheet) -> None:
        before, header = len(self._lines), sheet.header
        rows = self._filled(sheet)
        some = list(islice(rows, _ROWS_AT_ONCE))
        if not before:
            self._notice(sheet, some)
        id_place = header.places.get(self._id_name or "", _place(self._id_name, header.names))
        currency_place = _place(self._currency_name, header.names)
        while some:
            for name, column in self._columns.items():
                column.extend(map(itemgetter(header.places[name]), some))
            self._add_ids(source, _cells(some, id_place))
            if (references := self._options.reference_column) not in (None, self._id_name):
                self._check_digits(source, references, _cells(some, header.places[references]))
            if self._currency_name:
                self._currency.extend(_cells(some, currency_place))
            some = list(islice(rows, _ROWS_AT_ONCE))
        self.sources.append(source)
        self._sizes.append(len(self._lines) - before)

    def build(self) -> Table:
        if not self._lines:
            raise invalid(self.sources[0], "there are no bookings below its header")
        if self._repeats:
            self.notes.append(f"Left out repeats of the header row: {self._repeats:,}.")
        overlong = np.zeros(len(self._lines), np.bool_)
        overlong[np.frombuffer(self._overlong, np.int64)] = True
        source_of = np.repeat(np.arange(len(self.sources)), self._sizes)
        return Table(
            {name: column.build(name) for name, column in self._columns.items()},
            self._id_name,
            np.frombuffer(self._ids, np.int64),
            self._currency.build(self._currency_name) if self._currency_name else None,
            overlong,
            Findings(self.sources, source_of, np.frombuffer(self._lines, np.int64), self.notes),
        )

    def _add_ids(self, source: str, cells: list[str]) -> None:
        if self._options.id_column is not None:
            self._check_digits(source, self._options.id_column, cells)
        elif self._id_name is not None and (fault := self._lost_digits(self._id_name, cells)):
            self.notes.append(f"{fault}. Each row counts as a booking.")
            self._id_name = None
        self._ids.extend(fingerprints(cells))

    def _check_digits(self, source: str, name: str, cells: list[str]) -> None:
        if fault := self._lost_digits(name, cells):
            raise invalid(source, f"{fault}. Export the log again, with that column as text")

    def _lost_digits(self, name: str, cells: list[str]) -> str | None:
        """Of the rows that were read last."""
        if (cell := next(filter(is_rounded_id, cells), None)) is None:
            return None
        line = self._lines[cells.index(cell) - len(cells)]
        return (
            f"A spreadsheet has rounded the ids in {shown(name)}, as to {shown(cell)} on line "
            f"{line}, so different orders look like one"
        )

    def _notice(self, sheet: Sheet, rows: list[Row]) -> None:
        """Columns that nobody named, but that can show the result to be wrong."""
        names, places = sheet.header.names, sheet.header.places
        samples = {name: _cells(rows, place) for place, name in enumerate(names)}
        if self._options.price_column is not None:
            self._currency_name = currency_column(samples)
        for place in places.values():
            samples.pop(names[place], None)
        self._id_name = self._options.id_column or id_column(samples)

    def _filled(self, sheet: Sheet) -> Iterator[Row]:
        names, lines = sheet.header.names, self._lines
        width, first = len(names), next(iter(sheet.header.places.values()))
        for line, row in sheet.rows:
            untimed = len(row) <= first or len(row[first].strip()) < 4
            if untimed and not "".join(row).strip(" \t\xa0\x1a\0"):
                continue
            if len(row) < width:
                row = [*row, *[""] * (width - len(row))]
            if row[first].endswith(names[first]) and _same_names(row, names):
                self._repeats += 1
                continue
            if len(row) > width and "".join(row[width:]).strip():
                self._overlong.append(len(lines))
            lines.append(line)
            yield row


def _same_names(row: Row, names: Row) -> bool:
    """A joined export's second header may start with a byte-order mark."""
    return row[1:] == names[1:] and column_name(row[0]).strip('"') == column_name(names[0])


def _place(name: str | None, names: list[str]) -> int | None:
    sought = name and column_name(name)
    return next((place for place, each in enumerate(names) if column_name(each) == sought), None)


def _cells(rows: list[Row], place: int | None) -> list[str]:
    return [""] * len(rows) if place is None else [row[place] for row in rows]
