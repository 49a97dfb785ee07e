import io
from zipfile import ZipFile

import pytest

from polyra.errors import Problem
from polyra.logfiles.files import LogFile
from polyra.logfiles.sample import sample_log
from polyra.schemas.log_options import LogOptions
from tests.logfiles.saved_logs import EXPECTED, by_minute, read, table, workbook, zipped

STRICT_NAMES = {
    b"schemas.openxmlformats.org/spreadsheetml/2006/": b"purl.oclc.org/ooxml/spreadsheetml/",
    b"schemas.openxmlformats.org/officeDocument/2006/": b"purl.oclc.org/ooxml/officeDocument/",
}


def test_a_strict_workbook_reads_as_an_ordinary_one(tmp_path):
    book = ZipFile(io.BytesIO(workbook(Orders=table())))
    parts = {name: book.read(name) for name in book.namelist()}
    for usual, strict in STRICT_NAMES.items():
        parts = {name: part.replace(usual, strict) for name, part in parts.items()}
    assert by_minute(read(tmp_path, zipped(parts))) == EXPECTED


def test_a_formula_with_no_stored_value_stops_the_run_if_its_column_is_used(tmp_path):
    book = workbook(Orders=[["booked_at", "class", "n"], ["2026-03-14 9:00", "saver", "=1+1"]])
    assert len(read(tmp_path, book).orders) == 1
    with pytest.raises(Problem, match="'n' on line 2 is a formula with no stored value"):
        read(tmp_path, book, size_column="n")


@pytest.mark.parametrize("given", [{}, {"sheet": "Orders"}, {"time_column": "booked_at"}])
def test_the_columns_shown_are_those_of_the_sheet_that_would_be_read(given):
    products = [["sku", "name", "price", "stock"], ["a", "tea", 2, 9]]
    file = LogFile("log", workbook(Orders=table(), Products=products))
    columns, sheet, sheets = sample_log(file, [], LogOptions(**given))
    assert (list(columns), sheet) == (["booked_at", "class"], "Orders")
    assert sheets == ["Orders", "Products"]
