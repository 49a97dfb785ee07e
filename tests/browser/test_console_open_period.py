"""Pools that sell one period at a time: closed by hand, at an interval, or at cut-offs."""

import csv
import re

from playwright.sync_api import expect

from tests.browser.console import day, expect_usable, open_console, press, row, see
from tests.support.tenant import DEPOT, limited


def test_each_class_has_one_number_which_follows_the_bookings(page, acme):
    acme.configure(limited(7, 18, 25), schedule={"timezone": "UTC", "every": "1d"})
    acme.book_many(*["saver"] * 16, *["standard"] * 4)
    open_console(page, acme, "pools/default")
    day(page, "Monday 2 March").locator(".tile").click()
    classes = page.get_by_role("table", name="Classes").locator("tbody tr")
    expect(classes).to_contain_text(["kept for", "Room for 7", "Room for 14"])
    see(page, re.compile(r"Cut-off in(15 h 0|14 h 59) min"))  # by the server's clock
    expect_usable(page)

    acme.book_many(*["express"] * 10)
    assert acme.remaining()["express"] == 4
    expect(classes.last).to_contain_text("Room for 4")


def test_closing_a_period_gives_its_dispatch_list_and_a_safe_csv(page, acme):
    acme.configure(limited(1, 1, 1))
    acme.book("express", reference="=1+1")
    acme.book("saver", reference="later")
    open_console(page, acme, "pools/default")
    press(page, "Close period…")
    press(page, "Close the period")
    expect(page.get_by_role("table", name="To serve")).to_contain_text("=1+1")
    expect(page.get_by_role("table", name="Waiting")).to_contain_text("later")
    expect_usable(page)

    with page.expect_download() as download:
        press(page, "Download CSV")
    rows = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert [(each["action"], each["reference"]) for each in rows] == [
        ("served", "'=1+1"),
        ("deferred", "later"),
    ]


def test_a_period_that_closed_meanwhile_does_not_take_the_next_one_with_it(page, acme):
    acme.configure(DEPOT)
    open_console(page, acme, "pools/default")
    press(page, "Close period…")
    acme.close(1)
    press(page, "Close the period")
    see(page, "Download CSV")
    assert acme.pool()["period"] == 2


def test_closed_periods_are_listed_by_date_with_their_floors(page, acme, clock):
    schedule = {"timezone": "UTC", "every": "1d"}
    acme.configure(limited(0, 1, 2), currency="EUR", schedule=schedule)
    for _ in range(32):
        acme.book_many("saver", "express")
        clock.advance(86_400)
    acme.book("express")
    open_console(page, acme, "pools/default/history")
    see(page, "0 accepted · 30 turned away")
    expect_usable(page)
    press(page, "Older")
    expect(row(page, "Mon 2 Mar").get_by_role("cell")).to_contain_text(["1", "€4", "€5"])


def test_a_run_with_a_cutoff_is_given_other_places_and_closed_from_the_calendar(page, acme):
    cutoffs = [{"days": ["mon", "tue"], "at": "14:00"}]
    acme.configure(DEPOT, schedule={"timezone": "UTC", "cutoffs": cutoffs})
    open_console(page, acme, "pools/default")
    page.get_by_role("link", name="Tue 3 Mar").click()
    press(page, "Change places…")
    page.get_by_label("Places per period").fill("40")
    press(page, "Save places")
    expect(page.locator(".tile")).to_contain_text("By 14:00 0 of 40", use_inner_text=True)
    press(page, "Close this day…")
    press(page, "Close the day")
    press(page, "Reopen this day…")
    press(page, "Reopen the day")
    expect(page.locator(".tile")).to_contain_text("0 of 40")


def test_a_period_can_be_closed_with_the_keyboard_alone(page, acme):
    acme.configure(DEPOT)
    keyboard = page.keyboard

    def tab_to(text):
        for _ in range(15):
            keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent") == text:
                return
        raise AssertionError(f"Tab never reaches {text!r}")

    open_console(page, acme)
    expect(page.get_by_role("heading", name="Pools")).to_be_focused()
    tab_to("default")
    keyboard.press("Enter")
    expect(page.get_by_role("heading", name="default", level=1)).to_be_focused()
    tab_to("Close period…")
    acme.book("express", reference="A-1")
    see(page, "A-1")  # drawn again, and the focus must survive that
    keyboard.press("Enter")
    keyboard.press("Escape")
    expect(page.get_by_role("button", name="Close period…")).to_be_focused()
    keyboard.press("Enter")
    tab_to("Close the period")
    keyboard.press("Enter")
    see(page, "Download CSV")
    assert acme.pool()["period"] == 2
