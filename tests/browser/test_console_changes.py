"""Changing a live pool's settings, while a colleague or a customer acts too."""

from copy import deepcopy

import pytest
from playwright.sync_api import expect

from tests.browser.console import (
    GROCER,
    book_into,
    day,
    expect_usable,
    follow,
    lose_next_answer,
    open_console,
    period_on,
    press,
    save_settings,
    see,
    set_date,
)
from tests.support.people import Browser
from tests.support.tenant import Clock, ok

SETTINGS = "pools/default/settings"
DEARER = GROCER | {"classes": [*GROCER["classes"][:2], {"name": "express", "reward": 12}]}


@pytest.fixture
def clock():
    clock = Clock()
    clock.set("2026-12-28T09:00:00Z")  # a Monday
    return clock


def book(tenant, date, name, reference=None):
    period = period_on(tenant, date, name)
    return tenant.book("express", period_id=period["id"], reference=reference)


def test_a_price_rises_from_a_date_and_is_withdrawn(page, acme, screen):
    acme.configure(GROCER)
    open_console(page, acme, SETTINGS)
    page.get_by_label("Price", exact=True).last.fill("12")
    page.get_by_label("Start", exact=True).select_option("After the next cut-off")
    press(page, "Review changes…")
    see(page, "all later ones sell under it as soon as you save")
    press(page, "Go back")
    page.get_by_label("Start", exact=True).select_option("From a date")
    expect(page.get_by_label("First day")).to_have_value("2027-01-04")
    press(page, "Review changes…")
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text("It applies from Monday 4 January")
    expect(dialog).to_contain_text("Class express: £9 → £12")
    expect(dialog).to_contain_text("morning and evening · Mon 4 Jan to Mon 11 Jan")
    expect_usable(page)
    press(dialog, "Save changes")
    see(page, "A change applies from Monday 4 January")
    before, after = (book(acme, date, "morning") for date in ("2027-01-02", "2027-01-04"))
    assert (before["reward"], after["reward"]) == (9, 12)

    press(page, "Withdraw…")
    press(page, "Withdraw change")
    see(page, "The change is withdrawn")
    assert acme.reread(after)["reward"] == 12
    assert book(acme, "2027-01-04", "morning")["reward"] == 9


def test_a_rename_needs_no_force_and_keeps_bookings_and_a_dates_places(page, acme):
    acme.configure(GROCER)
    set_date(acme, "2026-12-31", capacities={"morning": 0})
    open_console(page, acme, SETTINGS)
    press(page, "Review changes…")
    see(page, "Nothing has changed")
    page.get_by_label("Window", exact=True).first.fill("early")
    press(page, "Review changes…")
    see(page, "Window morning is renamed early")
    book_into(acme, period_on(acme, "2026-12-30", "morning"), *["express"] * 12)
    press(page, "Save changes")
    expect(day(page, "Wednesday 30 December")).to_contain_text("early 08:00–12:0012 of 12")
    expect(day(page, "Wednesday 30 December")).to_contain_text("12 of 24 places")
    assert period_on(acme, "2026-12-31", "early")["capacity"] == 0


def test_every_broken_promise_is_shown_and_one_made_meanwhile_is_not_overruled(page, acme):
    acme.configure(GROCER)
    book_into(acme, period_on(acme, "2026-12-30", "morning"), *["express"] * 5)
    book(acme, "2026-12-31", "evening", "A-1")
    open_console(page, acme, SETTINGS)
    page.get_by_label("Places per window").fill("3")
    press(page, "Remove window 2")
    press(page, "Review changes…")
    warning = page.get_by_role("dialog").get_by_role("alert").first
    expect(warning).to_contain_text("Wed 30 Dec, morning: 12 → 3 places, 2 too few")
    expect(warning).to_contain_text("Thu 31 Dec, evening: removed. 1 booking: A-1")

    book(acme, "2027-01-02", "evening", "B-2")
    press(page, "Save anyway")
    see(page, "Bookings changed while this was open")
    expect(warning).to_contain_text("B-2")
    assert acme.pool()["version"] == 1
    press(page, "Save anyway")
    see(page, "1 window, Mon–Sat")


def test_a_later_cutoff_says_which_booked_windows_keep_theirs(page, acme):
    acme.configure(GROCER)
    book(acme, "2026-12-30", "morning")
    open_console(page, acme, SETTINGS)
    page.get_by_label("Cut-off time").fill("23:30")
    press(page, "Review changes…")
    see(page, "Cut-off 23:30 the day before")
    see(page, "Keeps its cut-off of 22:00 the day before")
    press(page, "Save changes")
    see(page, "The earlier cut-off stays for")
    see(page, "Wed 30 Dec, morning: Tue 29 Dec, 22:00")
    assert period_on(acme, "2026-12-31", "morning")["closes_at"][:16] == "2026-12-30T23:30"


def test_saving_now_says_that_it_starts_a_colleagues_planned_price(page, acme):
    acme.configure(GROCER)
    acme.configure(DEARER, effective="2027-01-04")
    open_console(page, acme, "pools/default/guarantee")
    see(page, "A change applies from Monday 4 January")
    follow(page, "Settings")
    page.get_by_label("Places per window").fill("14")
    expect(page.get_by_label("First day")).to_have_value("2027-01-04")
    page.get_by_label("Start", exact=True).select_option("Now")
    press(page, "Review changes…")
    warning = page.get_by_role("dialog").get_by_role("alert")
    expect(warning).to_contain_text("This also starts the change that is planned from Monday 4")
    expect(warning).to_contain_text("£9 → £12")


def test_withdrawing_has_a_way_past_bookings_and_says_when_it_is_too_late(page, acme, clock):
    acme.configure(GROCER)
    longer = deepcopy(GROCER)
    night = longer["schedule"]["windows"][1] | {"name": "night", "from": "21:00", "to": "23:00"}
    longer["schedule"]["windows"].append(night)
    acme.configure(longer, effective="2027-01-04")
    open_console(page, acme, "pools/default")
    press(page, "Withdraw…")
    see(page, "It touches nobody who is booked")
    booking = book(acme, "2027-01-05", "night", "N-1")
    press(page, "Withdraw change")
    see(page, "Tue 5 Jan, night: removed. 1 booking: N-1")
    press(page, "Withdraw anyway")
    see(page, "The change is withdrawn")
    assert acme.reread(booking)["status"] == "booked"

    acme.configure(DEARER, effective="2026-12-30")
    press(page, "Withdraw…")
    expect(page.get_by_role("dialog")).to_be_visible()
    clock.set("2026-12-29T09:00:00Z")
    press(page, "Withdraw change")
    see(page, "Not withdrawn: it has already started")
    assert acme.pool()["config"]["classes"][2]["reward"] == 12


def test_a_save_does_not_reopen_a_pool_that_a_colleague_archived(page, acme):
    acme.configure(GROCER)
    open_console(page, acme, SETTINGS)
    page.get_by_label("Places per window").fill("14")
    press(page, "Review changes…")
    expect(page.get_by_role("dialog")).to_be_visible()
    assert acme.request("DELETE", "/admin/pools/default").is_success
    press(page, "Save changes")
    see(page, "Someone has archived this pool")
    assert acme.pool()["archived"]
    press(page, "Reopen it with mine…")
    press(page, "Save and reopen")
    see(page, "14 places each")


def test_a_save_whose_answer_was_lost_is_saved_when_sent_again(page, acme):
    acme.configure(GROCER)
    open_console(page, acme, SETTINGS)
    page.get_by_label("Places per window").fill("14")
    lose_next_answer(page, "**/admin/pools/default")
    save_settings(page)
    see(page, "Polyra did not answer")
    press(page, "Save changes")
    see(page, "Saved, and in force now")
    assert acme.pool()["version"] == 2


def test_recent_changes_name_a_person_and_open_for_an_admin_of_one_pool(page, acme):
    acme.configure(GROCER)
    Browser.of(acme, "admin", "lead@shop.example").configure(DEARER, effective="now")
    open_console(page, acme, SETTINGS)
    see(page, "by lead@shop.example")
    limited = ok(acme.post("/admin/keys", {"role": "admin", "pools": ["default"]}))
    page.evaluate("key => sessionStorage.setItem('polyra.key', key)", limited["key"])
    page.reload()
    see(page, "Class express: £9 → £12")
