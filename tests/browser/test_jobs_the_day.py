"""What the people on the phone and at the depot do, each under their own name."""

import re
from datetime import datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.browser.console import (
    GROCER,
    book_into,
    expect_usable,
    follow,
    open_console,
    period_on,
    press,
    row,
    see,
)
from tests.support.people import PASSWORD, Browser
from tests.support.tenant import limited, ok, one_class


def rows(page, table):
    return page.get_by_role("table", name=table, exact=True).locator("tbody tr")


def containing(*texts):
    return [re.compile(each) for each in texts]


def visit(page, tenant, address):
    page.goto(f"{tenant.http.base_url}/console#/{address}")


def on_paper(page, button):
    """The text that printing gives."""
    page.evaluate("() => { print = () => dispatchEvent(new Event('beforeprint')); }")
    press(page, button)
    page.emulate_media(media="print")
    text = page.locator("body").inner_text()
    page.emulate_media(media="screen")
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    return text


@pytest.mark.usefixtures("screen")
def test_the_morning_that_the_van_breaks_down(page, acme, clock):
    for pool in ("north", "south"):
        acme.configure(GROCER, pool)
    morning = period_on(acme, "2026-03-03", "morning", "north")
    for reference in ("WEB-1", "WEB-2"):
        acme.book("express", pool="north", period_id=morning["id"], reference=reference)
    elsewhere = acme.book("express", pool="south", reference="WEB-3")
    Browser.of(acme, name="North desk", pools=["north"])

    def sign_in():
        page.get_by_label("Email").fill("ops@shop.example")
        page.get_by_label("Password").fill(PASSWORD)
        press(page, "Sign in")

    visit(page, acme, "bookings")
    sign_in()
    press(page, "New booking…")
    page.get_by_role("dialog").get_by_label("Order number").fill("TEL-1")
    page.get_by_role("radio", name="Tue 3 Mar, morning").check()
    press(page, "Book")
    see(page, "Booked. Tue 3 Mar, 08:00–12:00")
    press(page, "Sign out")
    expect(page.get_by_label("Password")).to_be_visible()

    clock.set("2026-03-03T07:00:00Z")
    sign_in()
    follow(page, "north")
    follow(page, "Dispatch")
    follow(page, "Tue 3 Mar, morning")
    for reference in ("WEB-1", "TEL-1"):
        page.get_by_label(f"Choose {reference}").check()
    press(page, "Move…")
    page.get_by_role("radio", name="Wed 4 Mar, morning").check()
    expect(page.get_by_role("dialog")).to_contain_text("guarantee")
    expect_usable(page)
    press(page, "Move bookings")
    see(page, "2 bookings moved.")
    expect(rows(page, "To serve")).to_have_text(containing("WEB-2"))
    paper = on_paper(page, "Print the dispatch list")
    assert all(each in paper for each in ("WEB-2", "08:00–12:00", "Corrected"))
    assert "TEL-1" not in paper
    press(page, "Cancel…")
    press(page, "Cancel bookings")
    moved = "Moved to Wed 4 Mar, 08:00–12:00North desk"
    expect(rows(page, "Corrections")).to_have_text(
        containing(f"WEB-1{moved}", f"TEL-1{moved}", "WEB-2Cancelled")
    )
    expect_usable(page)

    for address in ("pools/south", f"booking/{elsewhere['id']}", "pools/north/settings", "people"):
        visit(page, acme, "bookings/WEB")
        expect(rows(page, "Bookings")).to_have_text(containing("WEB-1", "WEB-2"))
        visit(page, acme, address)
        see(page, "There is nothing here")

    admin = page.context.new_page()
    admin.set_viewport_size(page.viewport_size)
    open_console(admin, acme, "pools/north/activity")
    admin.get_by_label("Show").select_option("people")
    steps = "WEB-2: Cancelled after", "TEL-1: Moved after", "WEB-1: Moved after", "TEL-1: Booked"
    expect(rows(admin, "History")).to_have_text(containing(*(f"{s}.*North desk" for s in steps)))
    expect_usable(admin)
    admin.get_by_role("link", name="TEL-1").first.click()
    see(admin, "moved from Tue 3 Mar, morning")
    expect(rows(admin, "History")).to_have_text(containing("Moved.*North desk", "Booked.*North"))
    expect_usable(admin)


def test_an_override_says_first_what_it_does_to_the_floor(page, acme):
    acme.configure(GROCER, policy="nested")
    morning = period_on(acme, "2026-03-03", "morning")
    orders = book_into(acme, morning, *["standard"] * 12)
    taken = sum(each["status"] == "booked" for each in orders)
    open_console(page, acme, f"pools/default/day/2026-03-03/{morning['id']}")
    press(page, "New booking…")
    time = page.get_by_role("radio", name="Tue 3 Mar, morning")
    expect(time).to_be_disabled()
    page.get_by_label("Override").check()
    expect(time).to_be_checked()
    said = page.get_by_role("dialog").get_by_role("status")
    expect(said).to_contain_text("Tue 3 Mar, morning")
    words = said.inner_text()
    expect_usable(page)
    press(page, "Book")
    expect(rows(page, "Bookings")).to_have_count(taken + 1)
    floor = page.locator(".stats .card", has_text="Guarantee").locator(".value").inner_text()
    assert ("would lose" if floor == "None" else f"to {floor}.") in words


def test_a_long_list_is_printed_whole_and_a_viewer_only_reads_it(page, acme):
    acme.configure(one_class(560))
    lines = [{"class": "standard", "reference": f"order-{n}"} for n in range(560)]
    ok(acme.post("/arrivals/batch", {"arrivals": lines}))
    acme.close(1)
    acme.book(reference="live")
    open_console(page, acme.with_role("viewer"), "pools/default/history/1")
    buttons = page.locator("main").get_by_role("button")
    expect(buttons).to_have_text(["Print", "Download CSV", "Show all 560"])
    assert on_paper(page, "Print the dispatch list").count("order-") == 560
    follow(page, "Open period")
    expect(row(page, "live")).to_be_visible()
    expect(buttons).to_have_text(["Print"])


def test_a_regulars_live_order_comes_before_their_past_ones(page, acme):
    acme.configure(limited(60, 60, 60))
    past = [{"class": "standard", "reference": "López"}] * 52
    ok(acme.post("/arrivals/batch", {"arrivals": past}))
    acme.close(1)
    acme.book(reference="López, live")
    ok(acme.amend(acme.book(reference="López"), "cancel"))
    open_console(page, acme, "bookings/lopez")
    expect(rows(page, "Bookings").first).to_contain_text("live")
    press(page, "Show more")
    expect(rows(page, "Bookings")).to_have_count(54)
    expect_usable(page)


def test_the_days_last_window_lists_those_who_can_now_be_served_only_there(page, acme, clock):
    schedule = GROCER["schedule"]
    windows = [
        {name: each[name] for name in each if name != "cutoff"} for each in schedule["windows"]
    ]
    acme.configure(GROCER, schedule=schedule | {"windows": windows}, policy="nested")
    morning, evening = (period_on(acme, "2026-03-03", name) for name in ("morning", "evening"))
    book_into(acme, morning, *["express"] * 12, *["saver"] * 3)
    clock.set("2026-03-03T09:00:00Z")
    open_console(page, acme, f"pools/default/day/2026-03-03/{evening['id']}")
    see(page, "3 bookings. The list is final")
    expect(rows(page, "Bookings")).to_have_count(3)


def test_a_phone_order_gives_its_zone_and_weight(page, acme):
    quotas = [
        {"name": "hill van", "zones": ["hills"], "unit": "orders", "capacity": 1},
        {"name": "weight", "unit": "kg", "capacity": 100},
    ]
    acme.configure(GROCER, policy="first_come", zones=["centre", "hills"], quotas=quotas)
    morning = period_on(acme, "2026-03-03", "morning")
    acme.book(period_id=morning["id"], zone="hills", uses={"kg": 5})
    open_console(page, acme, "bookings")
    press(page, "New booking…")
    page.get_by_role("dialog").get_by_label("Order number").fill("TEL-1")
    press(page, "Book")
    see(page, "Choose where it goes")
    page.get_by_label("Zone").select_option("hills")
    see(page, "No room in hill van")
    page.get_by_role("radio", name="Tue 3 Mar, evening").check()
    press(page, "Book")
    see(page, "A quota needs this order’s amount")
    page.get_by_label("Amount (kg)").fill("32,5")
    press(page, "Book")
    expect(row(page, "TEL-1")).to_contain_text("hills · 32.5 kg")
    press(page, "Change TEL-1")
    page.get_by_label("Amount (kg)").fill("0")
    expect_usable(page)
    press(page, "Save change")
    expect(row(page, "TEL-1")).to_contain_text("hills · 0 kg")


@pytest.mark.usefixtures("screen")
def test_a_freed_place_goes_to_the_waiting_list_and_is_confirmed_on_the_phone(page, acme):
    acme.configure(GROCER, capacity=1, policy="first_come")
    morning = period_on(acme, "2026-03-03", "morning")
    for reference in ("first", "second", "third"):
        acme.book(period_id=morning["id"], reference=reference, wait=True)
    open_console(page, acme, f"pools/default/day/2026-03-03/{morning['id']}")
    expect(rows(page, "Waiting list")).to_have_text(containing("second", "third"))
    press(page, "Cancel first")
    press(page, "Cancel booking")
    expect(rows(page, "Bookings")).to_have_text(containing("second Held"))
    expect_usable(page)
    press(page, "Confirm second")
    press(page, "Confirm booking")
    expect(rows(page, "Bookings")).not_to_contain_text("Held")
    press(page, "Cancel third")
    see(page, "loses its turn")
    press(page, "Cancel booking")
    expect(rows(page, "Waiting list")).to_have_count(0)
    follow(page, "second")
    steps = containing("Confirmed", "Offered Tue 3 Mar", "Joined the waiting list")
    expect(rows(page, "History")).to_have_text(steps)


def test_a_caller_waits_for_a_full_window_and_is_booked_if_there_is_room(page, acme):
    acme.configure(GROCER, capacity=1, policy="first_come")
    [first] = book_into(acme, period_on(acme, "2026-03-03", "morning"), "express")
    open_console(page, acme, "bookings")
    for name, said in (("evening", "Booked. Tue 3 Mar"), ("morning", "on the waiting list.")):
        press(page, "New booking…")
        page.get_by_role("dialog").get_by_label("Order number").fill(name)
        page.get_by_label("join the waiting list").check()
        page.get_by_role("radio", name=f"Tue 3 Mar, {name}").check()
        expect_usable(page)
        press(page, "Book")
        see(page, said)
    press(page, "New booking…")
    expect(page.get_by_role("radio", name="Tue 3 Mar, morning")).to_be_disabled()
    ok(acme.post(f"/arrivals/{first['id']}/cancel"))
    _, booked, offered = ok(acme.get("/arrivals"))["arrivals"]
    assert (booked["status"], offered["status"]) == ("booked", "held")
    held_for = [datetime.fromisoformat(offered[at]) for at in ("hold_expires_at", "created_at")]
    assert held_for[0] - held_for[1] == timedelta(hours=4)


def test_a_caller_is_quoted_the_prices_and_classes_of_a_change_to_come(page, acme):
    acme.configure(GROCER)
    classes = [{"name": "standard", "reward": 5}, {"name": "night", "reward": 12}]
    acme.configure(GROCER, classes=classes, effective="2026-03-05")
    open_console(page, acme, "bookings")
    press(page, "New booking…")
    before, after = (page.locator(".times", has_text=day) for day in ("Wed 4 Mar", "Thu 5 Mar"))
    expect(after).to_contain_text("At £5")
    expect(before).not_to_contain_text("£")
    page.get_by_label("Class").select_option("night")
    expect(before).to_contain_text("Not on sale")
    page.get_by_role("radio", name="Thu 5 Mar, morning").check()
    press(page, "Book")
    expect(row(page, "night")).to_contain_text("Thu 5 Mar")
