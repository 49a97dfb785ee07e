"""Exports that need more than their columns confirmed."""

import os

from playwright.sync_api import expect

from tests.browser.console import (
    GROCER,
    expect_error,
    expect_usable,
    follow,
    open_console,
    press,
    see,
)
from tests.logfiles.saved_logs import workbook
from tests.support.tenant import ok


def choose_file(page, tenant, *lines):
    tenant.configure(GROCER)
    open_console(page, tenant, "pools/default/orders")
    file = {"name": "orders.csv", "mimeType": "text/csv", "buffer": "\n".join(lines).encode()}
    page.get_by_label("File of orders").set_input_files(file)


def test_an_unreadable_row_is_explained_by_the_labels_on_the_page_and_left_out(page, acme):
    good = [f"2025-09-{day:02} 09:00,express" for day in range(1, 29)]
    page.route("**/preview?*", lambda route: route.abort(), times=1)
    choose_file(page, acme, "Placed at,Service", *good, "soon,express")
    press(page, "Try again")
    press(page, "Confirm and upload")
    refusal = page.locator(".notice.bad")
    expect(refusal).to_contain_text("line 30")
    expect(refusal).to_contain_text("with “Leave out rows that cannot be read”")
    page.get_by_label("Leave out rows that cannot be read").check()
    press(page, "Confirm and upload")
    see(page, "Polyra has learned from 28 orders")


def test_one_depots_rows_are_classed_by_last_years_prices(page, acme):
    lines = ["2025-09-01 09:00,7.00,north", "2025-09-01 10:00,2.00,south"]
    choose_file(page, acme, "Placed at,Price,Depot", *lines)
    orders = page.get_by_role("table", name="First orders").locator("tbody tr")
    expect(orders).to_contain_text(["standard", "saver"])
    page.get_by_label("Lowest price of express").fill("£6,50")
    page.get_by_label("Kept value").fill("north")
    page.get_by_label("Keep only rows where").select_option("Depot")
    expect(orders).to_have_count(1)
    expect(orders).to_contain_text("express")
    expect(page.locator("[aria-busy]")).to_have_count(0)
    expect_usable(page)


def totals(page):
    return page.get_by_role("table", name="Orders by class").locator("tbody td:nth-child(2)")


def september(days=28, service="express"):
    return [f"2025-09-{day:02} 09:00,{service}" for day in range(1, days + 1)]


def test_an_earlier_upload_is_replaced_only_when_asked(page, acme):
    choose_file(page, acme, "Placed at,Service", *september(3))
    expect(totals(page)).to_have_text(["0", "0", "3"])
    year, path = "\n".join(["at,tier", *september()]), "/admin/pools/default/history"
    ok(acme.request("POST", f"{path}?time_column=at&class_column=tier", content=year))
    press(page, "Confirm and upload")
    see(page, "Replace 28 orders with 3?")
    press(page, "Go back")
    assert ok(acme.get(path))["arrivals"] == 28
    press(page, "Confirm and upload")
    press(page, "Replace the orders")
    see(page, "Polyra has learned from 3 orders")


def test_a_mended_file_is_read_with_the_choices_made_for_it(page, acme, tmp_path):
    acme.configure(GROCER)
    open_console(page, acme, "pools/default/orders")
    path = tmp_path / "orders.csv"
    path.write_text("\n".join(["Placed at,Service", *september(service="quick"), "soon,saver"]))
    page.get_by_label("File of orders").set_input_files(path)
    page.get_by_label("“quick” counts as").select_option("express")
    see(page, "'soon' on line 30 is not a date")
    expect(page.locator("[aria-busy]")).to_have_count(0)

    path.write_text("\n".join(["Placed at,Service", *september(service="quick")]))
    os.utime(path, (0, path.stat().st_mtime + 5))
    with page.expect_file_chooser() as chooser:
        press(page, "Confirm and upload")
    see(page, "“orders.csv” has changed. Choose it again")
    chooser.value.set_files(path)
    expect(totals(page)).to_have_text(["0", "0", "28"])
    press(page, "Confirm and upload")
    see(page, "Polyra has learned from 28 orders")


def test_each_sheet_shows_its_own_columns_and_a_pool_closed_by_hand_is_asked(page, acme):
    acme.configure({"capacity": 12, "classes": [{"name": "saver", "reward": 2}]})
    open_console(page, acme, "pools/default/orders")
    north = [["Placed at"], ["2025-09-01 09:00"], ["2025-09-01 15:00"]]
    south = [["Created", "Depot", "Van"], *[["2025-09-01 09:00", "south", "one"]] * 3]
    file = {"name": "a.xlsx", "mimeType": "text/plain", "buffer": workbook(N=north, S=south)}
    page.get_by_label("File of orders").set_input_files(file)
    page.get_by_label("Sheet").select_option("N")
    expect(page.get_by_label("When it was ordered")).to_have_value("Placed at")
    press(page, "Confirm and upload")
    expect_error(page.get_by_label("Length of a period"), "Choose a length")
    page.get_by_label("Length of a period").select_option("6 hours")
    press(page, "Confirm and upload")
    see(page, "Polyra has learned from 2 orders")
    assert ok(acme.get("/admin/pools/default/history"))["periods"] == 2


def test_each_fix_that_a_message_names_can_be_made_on_the_page(page, acme):
    rows = "A,{},quick,1", "A,{},quick,8", "B,{},,2", "C,{},saver,4"
    lines = [row.format("09-22 09:00,09-24,evening") for row in rows]
    choose_file(page, acme, "Order,Placed at,Delivery date,Slot,Shipping method,Total", *lines)
    see(page, "has no year; give it with “Year, if its dates have none”")
    page.get_by_label("Year, if its dates have none").fill("2025")
    page.keyboard.press("Tab")
    see(page, "Choose a class for “quick” and the rows that have none")
    page.get_by_label("“quick” counts as").select_option("express")
    page.get_by_label("Rows with no class count as").select_option("standard")
    expect(totals(page)).to_have_text(["1", "1", "1"])
    expect(page.get_by_role("table", name="First orders")).to_contain_text("evening")

    page.get_by_label("Or the price paid").select_option("Total")
    expect(totals(page)).to_have_text(["2", "1", "0"])
    see(page, "tick “Add up the rows of an order”")
    page.get_by_label("Add up the rows of an order").check()
    expect(totals(page)).to_have_text(["1", "1", "1"])
    page.get_by_label("Kept value").fill("A")
    page.get_by_label("Keep only rows where").select_option("Order")
    page.get_by_label("Value 2").fill("C")
    page.get_by_label("Column 2").select_option("Order")
    expect(totals(page)).to_have_text(["0", "1", "1"])
    expect(page.locator("[aria-busy]")).to_have_count(0)
    expect_usable(page)


def test_orders_to_come_are_imported_after_a_question_and_only_once(page, acme):
    acme.configure(GROCER, quotas=[{"name": "weight", "unit": "kg", "capacity": 90}])
    open_console(page, acme, "pools/default/orders")
    follow(page, "Import the orders to come")
    see(page, "Polyra asks before it books anyone")
    days = {"A1": "2026-03-04", "A2": "2026-03-05", "A3": "2026-03-08"}
    rows = (f"{order},2026-02-20 09:00,{day},evening,express,7.5\n" for order, day in days.items())
    log = "Order no,Placed at,Delivery date,Slot,Service,Weight\n" + "".join(rows)
    file = {"name": "orders.csv", "mimeType": "text/csv", "buffer": log.encode()}
    page.get_by_label("File of orders").set_input_files(file)
    page.get_by_label("Amount in kg").select_option("Weight")
    press(page, "Check the import")
    see(page, "Book 2 orders?")
    see(page, "A3: The pool has no window at that time on 2026-03-08")
    assert acme.every("/arrivals", "arrivals") == []
    press(page, "Book the orders")
    see(page, "Polyra has booked 2 orders")
    expect_usable(page)
    page.get_by_label("File of orders").set_input_files(file)
    press(page, "Check the import")
    see(page, "Skipped, as this pool has accepted them before: 2.")
    assert [each["uses"] for each in acme.every("/arrivals", "arrivals")] == [{"kg": 7.5}] * 2
