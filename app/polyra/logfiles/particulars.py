"""What an order says about itself: its reference, its value, its zone and what it uses."""

import re

import numpy as np

from polyra.logfiles.columns import Column
from polyra.logfiles.order_lines import amounts_of_orders
from polyra.logfiles.orders import Objects, Records
from polyra.logfiles.table import Table
from polyra.logfiles.text import is_blank
from polyra.schemas.log_options import LogOptions

_LONGEST_REFERENCE = 200


def read_references(table: Table, options: LogOptions) -> Objects | None:
    if options.reference_column is None:
        return None
    column = table.columns[options.reference_column]
    unusable = column.where(
        lambda cell: (
            is_blank(cell) or len(cell.strip()) > _LONGEST_REFERENCE or not _is_text(cell.strip())
        )
    )
    reason = f"is not an order number of 1 to {_LONGEST_REFERENCE} readable characters"
    table.findings.refuse(unusable, column, reason)
    return column.objects(str.strip)


def read_zones(table: Table, options: LogOptions) -> Objects | None:
    if options.zone_column is None:
        return None
    return table.columns[options.zone_column].objects(lambda c: None if is_blank(c) else c.strip())


def read_values(table: Table, options: LogOptions) -> Objects | None:
    if options.value_column is None:
        return None
    return _exact(table.columns[options.value_column], table, options, "a value")


def read_uses(table: Table, options: LogOptions) -> Records | None:
    if not options.uses_column:
        return None
    uses = np.empty(len(table.findings), [(unit, object) for unit in options.units])
    for unit, name in options.units.items():
        column = _without_unit(table.columns[name], unit)
        uses[unit] = _exact(column, table, options, f"an amount of {unit}")
    return uses


def _is_text(cell: str) -> bool:
    """No control character, and no byte that failed to decode."""
    return not re.search("[\0-\x1f\ufffd]", cell)


def _without_unit(column: Column, unit: str) -> Column:
    written = re.compile(rf"(?<=\d)\s?{re.escape(unit)}$", re.IGNORECASE)
    return column.rewritten(lambda cell: written.sub("", cell.strip()))


def _exact(column: Column, table: Table, options: LogOptions, what: str) -> Objects:
    column, amounts, _ = amounts_of_orders(column, table, options)
    unreadable = column.where(lambda cell: cell not in amounts and not is_blank(cell))
    table.findings.refuse(unreadable, column, f"is not {what}, 0 or more")
    return column.objects(amounts.get)
