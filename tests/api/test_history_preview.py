import gzip

import pytest

from tests.support.tenant import DEPOT, ok, problem

pytestmark = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

LOG = "Order id,Created,Delivery date,Tier\n" + "".join(
    f"A{n},2026-02-{n + 10} 09:00,2026-02-{n + 11},{('Saver', 'express')[n % 2]}\n"
    for n in range(9)
)


@pytest.fixture
def preview(acme):
    acme.configure(DEPOT)
    path = "/admin/pools/default/history/preview"
    return lambda log, **query: acme.request("POST", path, params=query, content=log)


def test_a_preview_guesses_the_columns_and_shows_the_first_orders(preview):
    shown = ok(preview(LOG))
    assert shown["columns"][3] == {"name": "Tier", "samples": ["Saver", "express"]}
    assert shown["options"] == {
        "time_column": "Created",
        "for_column": ["Delivery date"],
        "class_column": "Tier",
        "period": "1d",
    }
    first = {"booked_at": "2026-02-10 09:00", "wanted": "2026-02-11", "class": "saver"}
    assert shown["rows"][0] == first | dict.fromkeys(["reference", "window", "size", "cancelled"])
    totals = {each["class"]: each["orders"] for each in shown["totals"] if each["orders"]}
    assert totals == {"saver": 5, "express": 4}
    assert (shown["values"], shown["problem"]) == (["Saver", "express"], None)


def test_named_columns_are_not_added_to_and_a_problem_names_the_parameter(preview):
    shown = ok(preview(LOG, time_column="Created", period="1d"))
    assert (shown["options"], shown["rows"]) == ({"time_column": "Created", "period": "1d"}, [])
    assert shown["problem"] == {
        "code": "invalid_request",
        "field": "class_column",
        "detail": "give either this or `price_column`",
    }


def test_the_start_of_a_file_is_read_without_its_cut_row(preview):
    whole = ok(preview(LOG))["rows"]
    for start in (LOG[:-12], LOG.encode("utf-16")[:-25], gzip.compress(LOG.encode())[:-12]):
        assert ok(preview(start, partial=True))["rows"] == whole


def test_a_file_that_is_no_table_is_refused(preview):
    refusal = problem(preview(bytes(range(256))), 422, "invalid_request")
    assert refusal["errors"][0]["field"] == "body"
