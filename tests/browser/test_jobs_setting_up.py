"""The manual's jobs that set Polyra up: a pool, its windows, a key and a webhook."""

import json
import shlex
import subprocess

import pytest
from playwright.sync_api import expect

from tests.browser.console import (
    GROCER,
    day,
    expect_error,
    expect_usable,
    follow,
    open_console,
    period_on,
    press,
    row,
    save_settings,
    see,
)
from tests.support.tenant import DEPOT

pytestmark = pytest.mark.usefixtures("screen")


@pytest.fixture
def http(start_replica):
    return start_replica(webhook_allow_private=True)


def test_a_pool_is_created_from_a_starting_point_with_prices_as_people_type_them(page, acme):
    open_console(page, acme)
    see(page, "No pools yet")
    follow(page, "Delivery windows")
    page.get_by_label("Pool name").fill("North depot")
    for index, typed in enumerate(["99p", "£2.99", "7,50"]):
        page.get_by_label("Price", exact=True).nth(index).fill(typed)
    expect(page.get_by_label("Currency")).to_have_value("GBP")
    see(page, "worth £180")
    expect_usable(page)
    press(page, "Create pool")

    expect(day(page, "Tuesday 3 March")).to_contain_text("0 of 72 places")
    config = acme.pool("North depot")["config"]
    assert [float(each["reward"]) for each in config["classes"]] == [0.99, 2.99, 7.5]
    assert (config["currency"], config["policy"]) == ("GBP", "forecast")


def test_three_windows_a_day_are_set_with_a_cutoff_the_evening_before(page, acme):
    acme.configure(DEPOT, schedule={"timezone": "UTC", "every": "1d"})
    open_console(page, acme, "pools/default/settings")
    page.get_by_role("radio", name="Windows").check()
    page.get_by_label("Cut-off", exact=True).select_option("The day before")
    page.get_by_label("Cut-off time").fill("20:00")
    for number, (name, until) in enumerate(
        [("early", "12:00"), ("day", "16:00"), ("late", "21:00")]
    ):
        if number:
            press(page, "Add window")
        window = page.get_by_role("group", name=f"window {number + 1}")
        window.get_by_label("Window", exact=True).fill(name)
        window.get_by_label("To", exact=True).fill(until)
    see(page, "Later periods are now on sale")
    expect_usable(page)
    save_settings(page)

    see(page, "3 windows, Mon–Sat")
    expect(day(page, "Saturday 7 March").locator(".tile")).to_have_count(3)
    expect(day(page, "Sunday 8 March")).to_contain_text("No windows")
    late = period_on(acme, "2026-03-07", "late")
    times = [late[name][:16] for name in ("closes_at", "starts_at", "ends_at")]
    assert times == ["2026-03-06T20:00", "2026-03-07T16:00", "2026-03-07T21:00"]


def test_an_engineer_gets_a_key_and_requests_that_work(page, acme):
    acme.configure(GROCER, "Ann's shop")
    open_console(page, acme)
    follow(page, "Keys")
    page.get_by_label("What it is for").fill("Web shop")
    press(page, "Make key")
    expect(page.get_by_label("Your new key", exact=True)).to_be_focused()
    expect(page.get_by_label("Address", exact=True)).to_have_value(str(acme.http.base_url))
    expect_usable(page)

    def run(label):
        typed = page.get_by_label(label, exact=True).input_value().replace("\\\n", "")
        command = [*shlex.split(typed), "--noproxy", "*"]
        return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)

    assert run("Request that lists what can be booked")["periods"][0]["name"] == "morning"
    assert run("Request that holds a place")["status"] == "held"


def test_a_webhook_is_added_and_its_deliveries_are_seen(page, acme, receiver):
    acme.configure(GROCER)
    open_console(page, acme)
    follow(page, "Webhooks")
    address = page.get_by_label("Address to tell")
    address.fill("not an address")
    press(page, "Add webhook")
    expect_error(address, "https://")
    address.fill(receiver.url)
    press(page, "Add webhook")
    receiver.secret = page.get_by_label("Signing secret", exact=True).input_value()
    expect_usable(page)

    acme.book("express")
    follow(page, "See its deliveries")
    expect(row(page, "Booking made")).to_contain_text("Delivered")
    assert [each["type"] for each in receiver.events] == ["booking.booked"]
    receiver.fail = lambda _: True
    press(page, "Send a test")
    expect(row(page, "Test")).to_contain_text("Failed")
    expect_usable(page)
