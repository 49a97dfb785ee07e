"""Orders with a row for each line, and what an order says about itself."""

from decimal import Decimal

import numpy as np
import pytest

from polyra.analysis.history import orders_at
from polyra.errors import Problem
from tests.logfiles.saved_logs import read

PRICED = {"id_column": "order", "price_column": "price"}


def lines(folder, header, *rows, **options):
    content = f"booked_at;order;{header}\n" + "".join(f"2026-03-01 9:00;{row}\n" for row in rows)
    return read(folder, content, **options)


def test_lines_that_differ_in_price_are_noted_or_else_added_up(tmp_path):
    rows = "A;0.5;1", "B;2;1", "A;30;2", "B;2;", "C;1;"
    first = lines(tmp_path, "price;n", *rows, **PRICED)
    assert first.orders.classes.tolist() == [0, 1, 0]
    assert "differ in 'price': 1, such as '0.5' on line 2" in first.notes[-1]
    assert "--sum-lines" in first.notes[-1]
    summed = lines(tmp_path, "price;n", *rows, **PRICED, size_column="n", sum_lines=True).orders
    assert (summed.classes.tolist(), summed.sizes.tolist()) == ([2, 2, 0], [3, 1, 1])


@pytest.mark.parametrize("discount", ["-3,50", "€-3,50", "-3,50 €", "3,50-", "(3,50)"])
def test_a_line_may_be_a_discount(tmp_path, discount):
    log = lines(tmp_path, "price", "A;6,00", f"A;{discount}", **PRICED, sum_lines=True)
    assert log.orders.classes.tolist() == [1]


@pytest.mark.parametrize("line", ["soon", "-7"])
def test_one_bad_line_spoils_its_whole_order(tmp_path, line):
    rows, options = ("A;6", f"A;{line}", "B;1"), PRICED | {"sum_lines": True}
    with pytest.raises(Problem, match=f"{line}.* on line 2 is not a price"):
        lines(tmp_path, "price", *rows, **options)
    log = lines(tmp_path, "price", *rows, **options, skip_bad_rows=True)
    assert (log.orders.classes.tolist(), log.skipped_rows) == ([0], 1)


def test_values_and_amounts_are_exact_and_follow_their_orders(tmp_path):
    rows = " A ;saver;0.1;hills;0.1 kg;1", "B;saver;;;;0", "A;saver;0.2;;0.7;"
    named = {"value_column": "worth", "zone_column": "zone", "uses_column": ["kg=w", "bags=b"]}
    header = "class;worth;zone;w;b"
    orders = lines(
        tmp_path, header, *rows, **named, reference_column="order", sum_lines=True
    ).orders
    orders = orders_at(orders, np.array([1, 0]))
    assert (orders.references.tolist(), orders.zones.tolist()) == (["B", "A"], [None, "hills"])
    assert orders.values.tolist() == [None, Decimal("0.3")]
    assert orders.uses.tolist() == [(None, 0), (Decimal("0.8"), 1)]
    assert orders.uses.dtype.names == ("kg", "bags")


@pytest.mark.parametrize(
    ("row", "options", "message"),
    [
        (";saver;1", {"reference_column": "order"}, "empty 'order' on line 2 is not an order num"),
        ("A;saver;-1", {"value_column": "n"}, "'-1' on line 2 is not a value"),
        ("A;saver;2 lb", {"uses_column": ["kg=n"]}, "is not an amount of kg"),
        ("A;saver;1", {"sum_lines": True}, "--sum-lines: .* give --id-column"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, row, options, message):
    with pytest.raises(Problem, match=message):
        lines(tmp_path, "class;n", row, **options)


@pytest.mark.parametrize("flag", ["id_column", "reference_column"])
def test_ids_that_a_spreadsheet_rounded_stop_the_run(tmp_path, flag):
    log = "order,booked_at,class\n" + "5.67890E+12,2026-03-14 9:00,saver\n" * 3
    with pytest.raises(
        Problem, match=r"rounded the ids in 'order', as to '5\.67890E\+12' on line 2"
    ):
        read(tmp_path, log, **{flag: "order"})
    assert len(read(tmp_path, log).orders) == 3
