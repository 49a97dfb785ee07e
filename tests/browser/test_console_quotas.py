"""Zones, quotas and a class's rules: editing them, and their use on the calendar."""

from playwright.sync_api import expect

from tests.browser.console import (
    GROCER,
    book_into,
    day,
    expect_usable,
    follow,
    open_console,
    period_on,
    press,
    save_settings,
    see,
    set_date,
)

SETTINGS = "pools/default/settings"
PICKING = {"name": "picking", "per": "date", "unit": "orders", "capacity": 5}


def test_a_grocer_starts_with_shared_vans_and_sees_each_quota_fill(page, acme, screen, clock):
    open_console(page, acme, "new")
    follow(page, "Grocer with zones")
    page.get_by_label("Pool name").fill("default")
    see(page, "has no proven floor")
    expect_usable(page)
    press(page, "Create pool")
    wednesday = day(page, "Wednesday 4 March")
    expect(wednesday).to_contain_text("0 of 70 orders")

    long, short = (period_on(acme, "2026-03-04", name)["id"] for name in ("8-12", "9-10"))
    acme.book("four hours", period_id=long, zone="hills", value=60)
    acme.book("one hour", period_id=short, zone="centre", value=60)
    assert acme.book("four hours", period_id=short, zone="centre")["reason"] == "closed"
    expect(wednesday.get_by_role("list", name="Quotas").locator("li")).to_have_text(
        [
            "picking 2 of 70 orders",
            "morning vans 2 of 40 places",
            "evening vans 0 of 40 places",
            "hills 1 of 4 places",
        ]
    )
    expect_usable(page)

    press(page, "New booking…")
    times = page.get_by_role("radio", name="Wed 4 Mar")
    expect(times).to_have_count(2)  # the class is sold in no others
    page.get_by_label("Override").check()
    expect(times).to_have_count(10)
    press(page, "Go back")

    clock.set("2026-03-05T09:00:00Z")
    page.reload()
    expect(wednesday).to_contain_text("2 places taken")  # not "of 176", which could never be sold


def test_zones_quotas_and_rules_are_edited_and_follow_renames(page, acme):
    acme.configure(GROCER)
    open_console(page, acme, SETTINGS)
    press(page, "Add zone")
    page.get_by_label("Zone", exact=True).fill("hils")
    press(page, "Add quota")
    quota = page.get_by_role("group", name="quota 1")
    for label, typed in (("Quota", "weight"), ("At most", "900,5"), ("Counted in", "kg")):
        quota.get_by_label(label, exact=True).fill(typed)
    quota.get_by_label("If an order gives no amount").fill("12")
    quota.get_by_label("All zones").uncheck()
    press(page, "Review changes…")
    see(page, "Tick at least one zone")
    quota.get_by_label("hils").check()
    saver = page.get_by_role("group", name="class 1")
    saver.get_by_text("When it is sold").click()
    saver.get_by_label("Hours of notice").fill("36")
    saver.get_by_label("Days ahead, at most").fill("7")
    saver.get_by_label("All windows").uncheck()
    saver.get_by_label("morning").check()
    page.get_by_label("Keep room for").select_option("Orders that are worth more")

    page.get_by_label("Zone", exact=True).fill("hills")
    page.get_by_label("Window", exact=True).first.fill("early")
    expect(saver.get_by_label("early")).to_be_checked()
    press(page, "Review changes…")
    see(page, "Quota weight: none → 900.5 kg a day, zones hills, 12 kg if not given")
    press(page, "Save changes")
    see(page, "Saved, and in force now")
    config = acme.pool()["config"]
    rules = {"windows": ["early"], "notice": "36h", "book_ahead": "7d"}
    assert config["classes"][0].items() >= rules.items()
    assert (config["zones"], config["decide_by"]) == (["hills"], "value")

    follow(page, "Settings")
    page.get_by_label("Places per window").fill("13")
    save_settings(page)
    see(page, "13 places each")
    assert acme.pool()["config"] == config | {"capacity": 13}

    follow(page, "Settings")
    page.get_by_label("Zone", exact=True).fill("uplands")
    press(page, "Review changes…")
    see(page, "Bookings already made for hills keep that name")


def test_a_quota_is_changed_for_one_date_beside_a_colleagues_change(page, acme, clock):
    acme.configure(GROCER, policy="first_come", quotas=[PICKING])
    open_console(page, acme, "pools/default/day/2026-03-05")
    press(page, "Change quotas…")
    page.get_by_role("dialog").get_by_label("picking").fill("1")
    set_date(acme, "2026-03-05", capacities={"morning": 20})
    morning = period_on(acme, "2026-03-05", "morning")
    for reference in ("P-1", "P-2"):
        acme.book("express", period_id=morning["id"], reference=reference, value=60)
    press(page, "Save quotas")
    see(page, "picking, Thu 5 Mar: 2 of 1 order")
    press(page, "Go on anyway")
    see(page, "picking over 2 of 1 order")
    see(page, "2 of 20")
    assert period_on(acme, "2026-03-06", "morning")["quotas"]["picking"]["capacity"] == 5

    page.get_by_role("link", name="evening").click()
    see(page, "The quota “picking” is used up")

    clock.set("2026-03-05T09:00:00Z")
    follow(page, "Dispatch")
    see(page, "£120£18 at class prices")
    follow(page, "Thu 5 Mar, morning")
    see(page, "The quota “picking” is 1 over")
    see(page, "Earned£120")


def test_a_day_that_is_over_is_not_measured_against_todays_quota(page, acme, clock):
    acme.configure(GROCER, quotas=[PICKING])
    book_into(acme, period_on(acme, "2026-03-03", "morning"), "express", "express")
    clock.set("2026-03-04T09:00:00Z")
    acme.configure(GROCER, quotas=[PICKING | {"capacity": 1}], effective="now")
    open_console(page, acme, "pools/default")
    expect(day(page, "5 Mar")).to_contain_text("0 of 1 order")
    expect(day(page, "3 Mar")).not_to_contain_text("picking")
