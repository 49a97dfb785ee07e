from playwright.sync_api import expect

from tests.browser.console import (
    GROCER,
    day,
    expect_error,
    follow,
    open_console,
    period_on,
    press,
    save_settings,
    see,
)
from tests.support.tenant import CLASSES, DEPOT, ok, one_class

SETTINGS = "pools/default/settings"


def test_a_new_pool_needs_a_name_of_its_own(page, acme):
    open_console(page, acme)
    follow(page, "Same-day cut-off")
    name = page.get_by_label("Pool name")
    press(page, "Create pool")
    expect_error(name, "Give the pool a name")
    acme.configure(one_class(3), "taken")
    name.fill("taken")
    press(page, "Create pool")
    expect_error(name, "has this name already")

    name.fill("Zürich #1?")
    press(page, "Remove class 1")
    page.get_by_label("Sat", exact=True).check()
    press(page, "Add closed date")
    page.get_by_label("Closed on").fill("2026-12-25")
    press(page, "Create pool")
    see(page, "Mon–Sat, cut-off 14:00")
    config = acme.pool("Z%C3%BCrich%20%231%3F")["config"]
    assert [each["name"] for each in config["classes"]] == ["same day"]
    assert config["schedule"]["closed_dates"] == ["2026-12-25"]
    assert acme.pool("taken")["config"]["capacity"] == 3


def test_names_places_and_hours_are_read_as_a_person_means_them(page, acme):
    open_console(page, acme, "new/windows")
    see(page, "your floor is £")
    page.get_by_label("Pool name").fill("default")
    page.get_by_label("Name", exact=True).last.fill("express ")
    page.get_by_label("Window", exact=True).last.fill(" night")
    page.get_by_label("To", exact=True).last.fill("05:00")
    expect(page.get_by_role("group", name="window 3")).to_contain_text("Next day")
    zone = page.get_by_label("Time zone")
    for typed, meant in (("kyiv", "Europe/Kyiv"), ("Kolkata", "Asia/Kolkata")):
        zone.fill(typed)
        zone.blur()
        expect(zone).to_have_value(meant)
    press(page, "Create pool")
    expect(day(page, "Wednesday 4 March")).to_contain_text("night 17:00–05:00 next day")
    assert acme.book("express")["decision"] == "accepted"
    assert acme.pool()["config"]["schedule"]["windows"][2]["name"] == "night"


def test_the_floor_in_money_is_for_a_window_that_exists(page, acme):
    open_console(page, acme, "new/windows")
    for index, places in enumerate("879"):
        page.get_by_label("Places", exact=True).nth(index).fill(places)
    see(page, "want all 9 places in evening, worth £62.91, your floor is £17.91")
    page.get_by_label("Pool name").fill("default")
    press(page, "Create pool")
    see(page, "7 to 9 places")
    assert acme.pool()["config"]["floor"] == "low"


def test_appointments_need_only_a_name(page, acme):
    open_console(page, acme, "new")
    follow(page, "Appointments")
    page.get_by_label("Pool name").fill("default")
    press(page, "Create pool")
    expect(page.locator(".tile.open").first).to_contain_text("10:00–11:00")
    assert acme.book("standard")["decision"] == "accepted"


def test_a_booked_window_is_removed_only_when_insisted_on(page, acme):
    before = acme.configure(GROCER)["config"]
    booking = acme.book("express", period_id=period_on(acme, "2026-03-05", "evening")["id"])
    open_console(page, acme, SETTINGS)
    press(page, "Remove window 2")
    press(page, "Review changes…")
    see(page, "This removes or moves windows that customers have booked")
    assert acme.pool()["config"] == before
    press(page, "Save anyway")
    see(page, "1 window, Mon–Sat")
    [kept] = acme.pool()["config"]["schedule"]["windows"]
    assert kept == before["schedule"]["windows"][0] | {"id": kept["id"]}
    assert acme.reread(booking)["status"] == "booked"


def test_an_edit_shows_its_errors_and_its_plan_before_it_is_saved(page, acme):
    acme.configure(DEPOT)
    open_console(page, acme, SETTINGS)
    reward = page.get_by_label("Price", exact=True).nth(1)
    reward.fill("two")
    expect_error(reward, "Give a price above 0")
    reward.fill("2")
    page.get_by_label("Places per period").fill("40")
    page.get_by_role("radio", name="Your own limits").check()
    expect(page.get_by_label("Limit for standard")).not_to_have_value("")
    page.get_by_label("Limit for saver").fill("30")
    page.get_by_label("Limit for standard").fill("20")
    see(page, "'standard' needs at least the 30 of 'saver'")
    page.get_by_label("Limit for saver").fill("10")
    limits = {"saver": 10, "standard": 20, "express": 40}
    body = {"capacity": 40, "classes": CLASSES, "policy": "custom", "limits": limits}
    assert ok(acme.post("/admin/plans", body))["guarantee"] == 0.375
    expect(page.locator(".preview")).to_contain_text("at least 37.5% of")
    assert acme.pool()["version"] == 1

    save_settings(page)
    see(page, "A change applies")
    see(page, "Places: 25 → 40")
    assert acme.pool()["pending"]["config"]["limits"] == limits
    press(page, "Withdraw…")
    press(page, "Withdraw change")
    see(page, "The change is withdrawn")
    assert acme.pool()["pending"] is None


def test_an_edit_keeps_everything_that_it_does_not_touch(page, acme):
    rewards = {"__proto__": "0.000125", "constructor": "1.10", "2": "3", " a.b ": "999999.99"}
    cutoffs = [
        {"days": ["fri", "mon"], "at": "14:00:30"},
        {"days": ["sat"], "at": "11:00", "capacity": 0},
    ]
    acme.configure(DEPOT)
    before = acme.configure(
        {
            "capacity": 20,
            "classes": [{"name": name, "reward": reward} for name, reward in rewards.items()],
            "policy": "custom",
            "limits": {"__proto__": 0, "constructor": 5, "2": 9, " a.b ": 20},
            "schedule": {
                "timezone": "Asia/Kolkata",
                "cutoffs": cutoffs,
                "closed_dates": ["2026-12-26", "2026-12-25"],
            },
        }
    )["pending"]["config"]
    open_console(page, acme, SETTINGS)
    page.get_by_label("Limit for constructor").fill("6")
    save_settings(page)
    see(page, "Saved. It applies")
    see(page, "__proto__ 0, constructor 6, 2 9")
    before["limits"]["constructor"] = 6
    assert acme.pool()["pending"]["config"] == before


def test_someone_elses_save_is_shown_and_not_overwritten_unasked(page, acme):
    acme.configure(DEPOT)
    open_console(page, acme, SETTINGS)
    capacity = page.get_by_label("Places per period")
    capacity.fill("30")
    acme.configure(DEPOT, capacity=50)
    press(page, "Review changes…")
    expect(page.get_by_role("alert")).to_contain_text("Someone else saved first")
    expect(page.get_by_role("alert")).to_contain_text("Places: 25 → 50")
    press(page, "Load their version")
    expect(capacity).to_have_value("50")

    capacity.fill("31")
    acme.configure(DEPOT, capacity=60)
    press(page, "Review changes…")
    press(page, "Replace it with mine…")
    press(page, "Save changes")
    see(page, "A change applies")
    see(page, "Places: 25 → 31")
    assert acme.pool()["pending"]["config"]["capacity"] == 31


def test_a_capacity_below_the_promises_is_saved_only_when_insisted_on(page, acme):
    acme.configure(one_class(10))
    acme.book_many(*["standard"] * 8)
    open_console(page, acme, SETTINGS)
    page.get_by_label("Places per period").fill("5")
    page.get_by_label("Start").select_option("Now")
    press(page, "Review changes…")
    see(page, "This leaves 3 places too few")
    assert acme.pool()["config"]["capacity"] == 10
    press(page, "Save anyway")
    see(page, "3 too many")
    assert acme.close(1)["overcommitted"] == 3


def test_unsaved_edits_survive_a_stray_click_and_an_archived_pool_reopens(page, acme):
    acme.configure(one_class(10))
    open_console(page, acme, SETTINGS)
    capacity = page.get_by_label("Places per period")
    capacity.fill("11")
    page.once("dialog", lambda question: question.dismiss())
    with page.expect_event("dialog"):
        follow(page, "Keys")
    expect(page).to_have_url(f"{acme.http.base_url}/console#/{SETTINGS}")
    expect(capacity).to_have_value("11")

    press(page, "Archive pool…")
    press(page, "Archive pool")
    follow(page, "Archived pools")
    follow(page, "default")
    follow(page, "Settings")
    save_settings(page, "Save and reopen")
    see(page, "Saved, and in force now")
    assert not acme.pool()["archived"]


def test_windows_that_start_after_the_next_cutoff_already_show_their_hours(page, acme):
    acme.configure(DEPOT, schedule={"timezone": "UTC", "every": "1d"})
    open_console(page, acme, "pools/default/settings")
    start = page.get_by_label("Start", exact=True)
    page.get_by_role("radio", name="Windows").check()
    expect(start).to_have_value("now")
    start.select_option("After the next cut-off")
    page.get_by_label("Window", exact=True).fill("early")
    save_settings(page)
    expect(day(page, "Monday 2 March")).to_contain_text("All day")
    expect(day(page, "Wednesday 4 March")).to_contain_text("early 08:00–12:00")
