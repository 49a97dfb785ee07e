"""An order's amounts, where a log has a row for each of its lines."""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal

import numpy as np

from polyra.logfiles.amounts import read_amounts, without_minus
from polyra.logfiles.columns import Column
from polyra.logfiles.orders import Integers, Mask
from polyra.logfiles.selection import first_rows
from polyra.logfiles.table import Table
from polyra.logfiles.text import is_blank
from polyra.schemas.log_options import LogOptions

Amounts = dict[str, Decimal]


def amounts_of_orders(
    column: Column, table: Table, options: LogOptions
) -> tuple[Column, Amounts, set[str]]:
    """The cells that stand for each row's order, the amounts of those, and their currencies."""
    if options.sum_lines:
        return _summed(column, table, options)
    amounts, currencies = read_amounts(column, options.decimal_mark, table.findings)
    if options.id_column is not None:
        _note_differences(column, amounts, table)
    return column, amounts, currencies


def _summed(column: Column, table: Table, options: LogOptions) -> tuple[Column, Amounts, set[str]]:
    """Each row of an order gets a cell such as "0.5 + 30". A line may be a discount."""
    unsigned = column.rewritten(without_minus)
    sizes, currencies = read_amounts(unsigned, options.decimal_mark, table.findings)
    of_line = {
        cell: sizes[bare] if bare == cell else -sizes[bare]
        for cell, bare in zip(column.values, unsigned.values, strict=True)
        if bare in sizes
    }
    orders = _orders_of(table)
    lines = defaultdict(list)
    for order, code in zip(orders.tolist(), column.codes.tolist(), strict=True):
        if not is_blank(cell := column.values[code]):
            lines[order].append(cell)
    sums, amounts = [""] * (int(orders.max()) + 1), {}
    for order, cells in lines.items():
        cells.sort(key=of_line.__contains__)  # an unreadable one first, where a message shows it
        sums[order] = text = " + ".join(cells)
        if cells[0] in of_line and (total := sum(map(of_line.__getitem__, cells), Decimal())) >= 0:
            amounts[text] = total
    return replace(column, values=sums, codes=orders), amounts, currencies


def _note_differences(column: Column, amounts: Amounts, table: Table) -> None:
    """Lines that all show one amount may be repeating the order's total."""
    ranks = {amount: rank for rank, amount in enumerate(set(amounts.values()))}
    ranked = column.numbers(lambda cell: ranks[amounts[cell]] if cell in amounts else -1)
    first = first_rows(table.ids, np.arange(len(ranked)))
    differs: Mask = np.zeros(len(ranked), np.bool_)
    differs[first[(ranked >= 0) & (ranked != ranked[first])]] = True
    what = f"Orders whose lines differ in {column.name!r}"
    outcome = "Each counts by its first line alone; to add its lines up, give --sum-lines."
    table.findings.remark(differs[first], column, what, outcome)


def _orders_of(table: Table) -> Integers:
    """For each row, its order's number, from 0."""
    first = first_rows(table.ids, np.arange(len(table.ids)))
    return np.unique(first, return_inverse=True)[1]
