"""Single dates: extra days, closing and reopening, and clearing one while others act too."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.console import (
    GROCER,
    book_into,
    expect_error,
    expect_usable,
    lose_next_answer,
    open_console,
    period_on,
    press,
    row,
    see,
    set_date,
)
from tests.support.tenant import DEPOT, Clock, ok

SATURDAY = "2026-12-19"


@pytest.fixture
def clock():
    clock = Clock()
    clock.set("2026-12-14T09:00:00Z")  # a Monday
    return clock


def book(tenant, name, reference, date=SATURDAY):
    return tenant.book(
        name, period_id=period_on(tenant, date, "evening")["id"], reference=reference
    )


def expect_to_tell(page, *lines):
    rows = page.get_by_role("table", name="Whom to tell").locator("tbody tr")
    expect(rows).to_have_text([re.compile(each) for each in lines])


def test_an_extra_day_keeps_its_vans_through_closing_and_reopening(page, acme):
    sunday = "2026-12-20"
    acme.configure(GROCER)
    open_console(page, acme, f"pools/default/day/{sunday}")
    press(page, "Open this day…")
    expect(page.get_by_label("Run it like a")).to_have_value("sat")
    press(page, "Open the day")
    see(page, "Extra day")
    press(page, "Change places…")
    page.get_by_role("dialog").get_by_label("morning").fill("20")
    set_date(acme, sunday, like="sat", capacities={"evening": 5})
    press(page, "Save places")
    see(page, "0 of 20")
    book_into(acme, period_on(acme, sunday, "morning"), *["express"] * 14)

    press(page, "Close this day…")
    press(page, "Close the day")
    see(page, "This day is closed, but still has 14 bookings")
    press(page, "Reopen this day…")
    press(page, "Reopen the day")
    see(page, "14 of 20")
    assert period_on(acme, sunday, "evening")["capacity"] == 5


def test_too_few_places_for_a_date_need_insisting_on(page, acme):
    acme.configure(GROCER)
    open_console(page, acme, f"pools/default/day/{SATURDAY}")
    press(page, "Change places…")
    page.get_by_role("dialog").get_by_label("morning").fill("2")
    book_into(acme, period_on(acme, SATURDAY, "morning"), *["express"] * 3)
    press(page, "Save places")
    see(page, "1 place too few")
    press(page, "Go on anyway")
    see(page, "Overbooked")


def test_cancel_all_spares_a_customer_who_has_left_the_day(page, acme):
    acme.configure(GROCER)
    stays, leaves = book(acme, "express", "S-1"), book(acme, "express", "T-2")
    set_date(acme, SATURDAY, closed=True, force=True)
    open_console(page, acme, f"pools/default/day/{SATURDAY}")
    press(page, "Cancel all…")
    thursday = period_on(acme, "2026-12-17", "evening")
    ok(acme.post(f"/arrivals/{leaves['id']}/change", {"period_id": thursday["id"]}))
    lose_next_answer(page, "**/cancel")
    press(page, "Cancel bookings")
    see(page, "Polyra did not answer")
    press(page, "Cancel bookings")
    expect_to_tell(page, "S-1.*Cancelled")
    assert [acme.reread(each)["status"] for each in (stays, leaves)] == ["cancelled", "booked"]


def test_the_dearest_move_first_and_an_override_takes_kept_places(page, acme, screen):
    limits = {"saver": 2, "standard": 2, "express": 4}
    evenings = GROCER["schedule"] | {"windows": GROCER["schedule"]["windows"][1:]}
    acme.configure(GROCER, capacity=4, policy="custom", limits=limits, schedule=evenings)
    for name, reference in (("standard", "cheap"), ("express", "dear")):
        book(acme, name, reference)
    set_date(acme, SATURDAY, closed=True, force=True)
    set_date(acme, "2026-12-22", closed=True)
    open_console(page, acme, f"pools/default/day/{SATURDAY}")
    press(page, "Move all…")
    target = page.get_by_label("Move them to")
    expect(target).to_have_value("2026-12-21")
    target.fill("2026-12-22")
    press(page, "Move bookings")
    expect_error(target, "That day is closed")
    target.fill("2026-12-21")
    book_into(acme, period_on(acme, "2026-12-21", "evening"), "standard", "standard")
    press(page, "Move bookings")
    expect_to_tell(page, "dear.*Moved: Mon 21 Dec, 17:00–21:00", "cheap.*Still here.*override")
    expect_usable(page)

    press(page, "Move all…")
    page.get_by_label("Override").check()
    press(page, "Move bookings")
    see(page, "2 customers to tell")
    page.reload()
    expect_to_tell(page, "dear.*Moved", "cheap.*Moved")
    page.evaluate("() => { window.print = () => {} }")
    press(page, "Print whom to tell")
    page.emulate_media(media="print")
    expect(row(page, "cheap")).to_be_visible()
    expect(page.get_by_role("heading", name="Saturday 19 December")).to_be_visible()
    expect(page.get_by_role("heading", name="Places")).to_be_hidden()


def test_a_closed_friday_moves_to_monday_in_a_pool_that_does_not_book_ahead(page, acme, clock):
    clock.set("2026-12-18T09:00:00Z")
    cutoffs = [{"days": ["mon", "tue", "wed", "thu", "fri"], "at": "14:00"}]
    acme.configure(DEPOT, schedule={"timezone": "UTC", "cutoffs": cutoffs})
    acme.book("express", reference="F-1")
    open_console(page, acme, "pools/default/day/2026-12-18")
    press(page, "Close this day…")
    acme.book("express", reference="F-2")
    press(page, "Close the day")
    press(page, "Move all…")
    press(page, "Move bookings")
    expect_to_tell(page, "F-1.*Moved: By Mon 21 Dec, 14:00", "F-2.*Moved")
    press(page, "Done…")
    press(page, "Put it away")
    expect_to_tell(page)
    assert acme.book("express")["date"] == "2026-12-21"


def test_those_who_wait_into_a_closed_day_are_counted_and_listed(page, acme):
    classes = [{"name": "saver", "reward": 2, "patience": 1}]
    evenings = GROCER["schedule"] | {"windows": GROCER["schedule"]["windows"][1:]}
    acme.configure(GROCER, capacity=2, floor="low", classes=classes, schedule=evenings)
    booked = [book(acme, "saver", f"W-{number}", "2026-12-16") for number in range(4)]
    open_console(page, acme, "pools/default/day/2026-12-17")
    press(page, "Close this day…")
    see(page, "It already has 2 bookings")
    press(page, "Close the day")
    press(page, "Cancel all…")
    ok(acme.post(f"/arrivals/{booked.pop(0)['id']}/cancel"))
    press(page, "Cancel bookings")
    expect_to_tell(page, "W-3.*Cancelled", "W-2.*No need to tell")
    assert [acme.reread(each)["status"] for each in booked] == ["booked"] * 2 + ["cancelled"]
    expect(page.get_by_role("table", name="Bookings")).to_have_count(0)


def test_a_window_that_was_closed_early_shows_once_on_its_closed_date(page, acme):
    acme.configure(GROCER)
    morning = period_on(acme, "2026-12-15", "morning")
    acme.book("express", period_id=morning["id"], reference="gone")
    book(acme, "express", "live", "2026-12-15")
    open_console(page, acme, "pools/default/day/2026-12-15")
    press(page, "Close this day…")
    ok(acme.post("/service-phase", {"period_id": morning["id"]}))
    press(page, "Close the day")
    see(page, "This day is closed, but still has 1 booking.")
    expect(page.locator(".tile").filter(has_text="morning")).to_have_count(1)
    expect(row(page, "gone")).to_have_count(0)
