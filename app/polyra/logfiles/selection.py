"""Which rows are bookings: those that the user keeps, and the first of each id."""

from collections.abc import Sequence

import numpy as np

from polyra.errors import invalid
from polyra.logfiles.columns import Column
from polyra.logfiles.date_words import folded
from polyra.logfiles.findings import Findings, rows_in_words
from polyra.logfiles.header import column_name
from polyra.logfiles.orders import NEVER, Integers, Mask
from polyra.logfiles.table import Table
from polyra.logfiles.text import comparable, is_blank, listed, shown
from polyra.schemas.log_options import LogOptions


def conditions(pairs: Sequence[str]) -> dict[str, list[str]]:
    """The values of each column, under the first spelling of its name."""
    spellings: dict[str, str] = {}
    values: dict[str, list[str]] = {}
    for pair in pairs:
        name, _, value = pair.partition("=")
        values.setdefault(spellings.setdefault(column_name(name), name), []).append(value)
    return values


def keep_where(table: Table, options: LogOptions) -> Table:
    if not options.where:
        return table
    kept = matching(table, options, options.where, "--where")
    if not kept.any():
        found = "; ".join(_values_of(table.columns[name]) for name in conditions(options.where))
        raise invalid("--where", f"no row matches; {found}")
    table.findings.notes.append(f"Kept {kept.sum():,} of {len(kept):,} rows, by --where.")
    return table.take(np.flatnonzero(kept))


def matching(table: Table, options: LogOptions, pairs: Sequence[str], flag: str) -> Mask:
    rows = np.ones(len(table.findings), np.bool_)
    for name, values in conditions(pairs).items():
        column = table.columns[name].rewritten(comparable)
        for value in values:
            if comparable(value) not in column.values:
                found = _values_of(table.columns[name])
                table.findings.notes.append(f"No row has {shown(value)} ({flag}); {found}.")
        matches = column.where(set(map(comparable, values)).__contains__)
        _note_near_misses(table.columns[name], values, flag, table.findings)
        if options.id_column is not None:
            # An order's later lines leave blank what its first line says.
            first = first_rows(table.ids, np.arange(len(rows)))
            matches = np.where(column.where(is_blank), matches[first], matches)
        rows &= matches
    return rows


def _note_near_misses(column: Column, values: Sequence[str], flag: str, findings: Findings) -> None:
    """A typed "paid." is not "paid", and would otherwise be dropped in silence."""
    exact = set(map(comparable, values))
    loose = set(map(_letters, exact)) - {""}
    near = column.where(lambda cell: _letters(cell) in loose and comparable(cell) not in exact)
    if near.any():
        findings.notes.append(
            f"Rows that miss {flag} only by punctuation or accents: {near.sum():,}, such as "
            f"{findings.cite(column, int(np.argmax(near)))}. To match them, give that value too."
        )


def _letters(cell: str) -> str:
    """Empty for a number, in which a sign or a point is no slip."""
    kept = "".join(filter(str.isalnum, folded(cell[:200])))
    return "" if kept.isdigit() else kept


def first_of_each_id(table: Table, options: LogOptions, booked: Integers, timed: Mask) -> Mask:
    """The first is the earliest, since many exports list the newest row at the top."""
    findings, name = table.findings, shown(table.id_name or "")
    rows = np.arange(len(findings))
    if table.id_name is None or not _any_repeat(table.ids):
        return rows >= 0
    first = first_rows(table.ids, np.argsort(np.where(timed, booked, NEVER), kind="stable"))
    repeats = np.flatnonzero(first != rows)
    count, row = rows_in_words(len(repeats)), int(repeats[0])
    example = f"{findings.line(row)} has the id of {findings.line(int(first[row]))}"
    if options.id_column is not None:
        done = "Added up" if options.sum_lines else "Left out"
        findings.notes.append(f"{done} {count} whose {name} repeats: {example}.")
        return np.equal(first, rows)
    findings.doubt(
        f"The id in {name} repeats in {count}: {example}. Each row counts as a booking; "
        f"if rows that share it are one, give --id-column {name}."
    )
    return rows >= 0


def _any_repeat(ids: Integers) -> bool:
    ordered = np.sort(ids[ids != 0])
    return bool((ordered[1:] == ordered[:-1]).any())


def first_rows(ids: Integers, order: Integers) -> Integers:
    """For each row, the row of its id that is first in `order`. A row with no id is its own."""
    _, firsts, groups = np.unique(ids[order], return_index=True, return_inverse=True)
    first = np.empty_like(order)
    first[order] = order[firsts][groups]
    return np.where(ids == 0, np.arange(len(ids)), first)


def _values_of(column: Column) -> str:
    spellings = {comparable(cell): cell for cell in column.values}
    return f"{shown(column.name)} has {listed(spellings.values(), 10)}"
