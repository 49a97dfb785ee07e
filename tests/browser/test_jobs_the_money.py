"""The manual's jobs about money: the floor, last week's earnings, and last year's orders."""

from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from tests.browser.console import (
    GROCER,
    book_into,
    expect_error,
    expect_usable,
    follow,
    open_console,
    period_on,
    press,
    row,
    see,
)
from tests.support.tenant import ok

pytestmark = pytest.mark.usefixtures("screen")


def trade_for_a_week(tenant, clock):
    """From Tuesday to Saturday, savers ask for every morning place before express customers do."""
    for number in range(3, 8):
        for hour, name, count in ((9, "saver", 24), (20, "express", 8)):
            clock.set(f"2026-03-{number - 1:02}T{hour:02}:00:00Z")
            book_into(tenant, period_on(tenant, f"2026-03-{number:02}", "morning"), *[name] * count)
    clock.set("2026-03-09T09:00:00Z")
    tenant.book("express")


def test_settings_under_a_quota_are_compared_without_floors(page, acme, clock):
    picking = {"name": "picking", "per": "date", "unit": "orders", "capacity": 15}
    acme.configure(GROCER, policy="first_come", quotas=[picking])
    trade_for_a_week(acme, clock)
    open_console(page, acme, "pools/default")
    follow(page, "Guarantee")
    settings = page.get_by_role("table", name="Settings compared")
    expect(settings).to_contain_text("In use")
    expect(settings).not_to_contain_text("Floor")
    see(page, "Recommended: ")
    expect(page.locator("main")).not_to_contain_text("guarantee of 0%")
    expect_usable(page)


def test_the_floor_is_shown_in_money_and_chosen_by_what_it_would_have_earned(page, acme, clock):
    plan = acme.configure(GROCER, min_guarantee=0.25)["plan"]
    trade_for_a_week(acme, clock)
    open_console(page, acme, "pools/default")
    follow(page, "Guarantee")
    see(page, "worth £108, your floor is £27, counting cancelled and lapsed bookings")
    options = ok(acme.post("/admin/pools/default/tune", {}))["options"]
    settings = page.get_by_role("table", name="Settings compared")
    expect(page.locator("tbody tr")).to_have_count(len(options))
    assert 2 < settings.locator("tbody tr").count() < len(options)  # the beaten are folded away
    [current] = [each for each in options if each["current"]]
    expect(row(page, "In use")).to_contain_text(f"£{current['reward']:,.0f}")
    expect_usable(page)

    own = page.get_by_label("Guarantee (%)")
    own.fill("95")
    press(page, "Review…")
    expect_error(own, f"at most {int(plan['best_guarantee'] * 1000) / 10:g}%")
    safest = [each for each in options if each["policy"] == "forecast"]
    highest = max(each["guarantee"] for each in safest)
    settings.get_by_role("button", name="Choose Forecast").last.click()
    expect(page.get_by_role("dialog")).to_contain_text("The guarantee rises from 25%")
    press(page, "Apply setting")
    see(page, "Saved, and in force now")
    assert acme.pool()["plan"]["guarantee"] == pytest.approx(highest)
    follow(page, "Guarantee")
    expect(settings.locator("tbody tr").first).to_contain_text("Earned most")
    expect(row(page, "In use")).not_to_contain_text("Earned most")


def test_last_week_is_compared_with_first_come_by_date_in_the_pools_currency(page, acme, clock):
    acme.configure(GROCER)
    trade_for_a_week(acme, clock)
    week = {"from": "2026-03-02", "to": "2026-03-08"}
    earnings = ok(acme.get("/admin/pools/default/earnings", **week))
    assert earnings["first_come"] == 5 * 12 * 2 < earnings["reward"]

    open_console(page, acme, "pools/default")
    follow(page, "Earnings")
    assert earnings["gain"] == earnings["reward"] - earnings["first_come_waiting"] > 0
    expect(page.locator(".verdict")).to_contain_text(f"Polyra earned £{earnings['gain']:.0f} (")
    see(page, "more than a counter that lets customers wait would have")
    see(page, "Without waiting: £120")
    [saturday] = [each for each in earnings["days"] if each["date"] == "2026-03-07"]
    figures = [f"£{saturday['reward']:.0f}", "£48", f"+£{saturday['reward'] - 48:.0f}"]
    expect(row(page, "Sat 7 Mar").get_by_role("cell")).to_contain_text(figures)
    expect(page.locator("svg rect.reward")).to_have_count(len(earnings["days"]))
    expect_usable(page)


def test_a_counter_is_told_what_the_forecast_would_have_earned(page, acme, clock):
    acme.configure(GROCER, policy="first_come")
    trade_for_a_week(acme, clock)
    forecast = ok(acme.get("/admin/pools/default/earnings", to="2026-03-08"))["forecast"]
    open_console(page, acme, "pools/default/earnings")
    see(page, f"The forecast, at the low floor, would have earned £{forecast}")
    expect_usable(page)
    follow(page, "Compare settings")
    see(page, "Recommended: Forecast at the low floor")


def last_years_orders():
    yield "Order no,Placed at,Delivery date,Service\n"
    days = (date(2025, 9, 1) + timedelta(each) for each in range(28))
    for day in (each for each in days if each.weekday() < 6):
        for number, (hour, service) in enumerate([(9, "Economy")] * 24 + [(20, "express")] * 8):
            placed = f"{day - timedelta(1)} {hour:02}:{number:02}"
            yield f"W{day:%m%d}{number:02},{placed},{day} 08:00,{service}\n"


def test_last_years_orders_are_previewed_uploaded_and_give_a_setting_to_apply(page, acme):
    acme.configure(GROCER, policy="first_come")
    open_console(page, acme, "pools/default")
    follow(page, "Past orders")
    file = {"name": "orders.csv", "mimeType": "text/csv"}
    content = "".join(last_years_orders()).encode()
    page.get_by_label("File of orders").set_input_files(file | {"buffer": content})
    for label, guess in (
        ("When it was ordered", "Placed at"),
        ("When it was for", "Delivery date"),
        ("Class", "Service"),
    ):
        expect(page.get_by_label(label, exact=True)).to_have_value(guess)
    see(page, "Choose a class for “Economy” above")
    page.get_by_label("“Economy” counts as").select_option("saver")
    expect(page.get_by_role("table", name="First orders")).to_contain_text("saver")
    expect(page.locator("[aria-busy]")).to_have_count(0)
    expect_usable(page)

    held = []
    page.route("**/history?*", lambda route: held.append(route), times=1)
    press(page, "Confirm and upload")
    expect(page.get_by_role("progressbar", name="Upload")).to_be_visible()
    while not held:
        page.wait_for_timeout(20)
    held[0].continue_()
    see(page, "Polyra has learned from 768 orders")
    see(page, "Recommended: Forecast")
    expect_usable(page)
    press(page, "Apply the recommendation…")
    press(page, "Apply setting")
    see(page, "Saved, and in force now")
    assert acme.pool()["config"]["policy"] == "forecast"
