"""Columns of plain numbers: sizes, and days ahead."""

import numpy as np

from polyra.logfiles.amounts import read_amounts
from polyra.logfiles.columns import Column
from polyra.logfiles.findings import Findings
from polyra.logfiles.order_lines import amounts_of_orders
from polyra.logfiles.orders import Integers
from polyra.logfiles.stamps import DAY
from polyra.logfiles.table import Table
from polyra.logfiles.text import is_blank
from polyra.schemas.log_options import DecimalMark, LogOptions

LARGEST_SIZE = 100_000
LONGEST_LEAD = 10_000  # days


def read_sizes(column: Column, table: Table, options: LogOptions) -> Integers:
    findings = table.findings
    column, amounts, _ = amounts_of_orders(column, table, options)
    known = {cell: int(n) for cell, n in amounts.items() if 1 <= n <= LARGEST_SIZE and not n % 1}
    sizes = column.numbers(lambda cell: 1 if is_blank(cell) else known.get(cell, 0))
    reason = f"is not a whole number of places from 1 to {LARGEST_SIZE:,}"
    findings.refuse(np.equal(sizes, 0), column, reason)
    findings.remark(column.where(is_blank), column, "Rows with no size", "They take one place.")
    return sizes


def read_leads(column: Column, mark: DecimalMark | None, findings: Findings) -> Integers:
    """In microseconds. A data frame writes 3 days as "3 days"."""
    bare = column.rewritten(lambda cell: cell.strip().removesuffix("days").removesuffix("day"))
    amounts, _ = read_amounts(bare, mark, findings)
    known = {cell: round(days * DAY) for cell, days in amounts.items() if days <= LONGEST_LEAD}
    leads = bare.numbers(lambda cell: known.get(cell, -1))
    reason = f"is not a number of days from 0 to {LONGEST_LEAD:,}"
    findings.refuse(np.less(leads, 0), column, reason)
    return np.maximum(leads, 0)
