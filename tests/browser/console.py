"""The console as its user sees it: by labels, roles and words."""

from functools import cache

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.tenant import ok


def _window(name, start, end):
    days, cutoff = ["mon", "tue", "wed", "thu", "fri", "sat"], {"days_before": 1, "at": "22:00"}
    return {"name": name, "days": days, "from": start, "to": end, "cutoff": cutoff}


GROCER = {
    "capacity": 12,
    "currency": "GBP",
    "policy": "forecast",
    "classes": [
        {"name": "saver", "reward": 2, "patience": "same_day"},
        {"name": "standard", "reward": 4, "max_size": 2},
        {"name": "express", "reward": 9},
    ],
    "schedule": {
        "timezone": "Europe/London",
        "windows": [_window("morning", "08:00", "12:00"), _window("evening", "17:00", "21:00")],
    },
}


def open_console(page, tenant, address=""):
    """Signed in, the way that the demo's link does it."""
    page.add_init_script(
        f"""if (!sessionStorage.getItem("visited")) {{
            sessionStorage.setItem("visited", "yes");
            sessionStorage.setItem("polyra.key", "{tenant.key}");
        }}"""
    )
    page.goto(f"{tenant.http.base_url}/console#/{address}")


def press(within, name):
    within.get_by_role("button", name=name, exact=True).click()


def follow(within, name):
    within.get_by_role("link", name=name, exact=True).click()


def save_settings(page, label="Save changes"):
    press(page, "Review changes…")
    press(page.get_by_role("dialog"), label)


def lose_next_answer(page, address):
    """The service gets the request, and the page hears nothing back."""

    def lose(route):
        route.fetch()
        route.abort()

    page.route(address, lose, times=1)


def see(page, text):
    expect(page.locator("body")).to_contain_text(text)


def row(page, text):
    return page.get_by_role("row").filter(has_text=text)


def day(page, name):
    """One date's part of the week's calendar."""
    return page.get_by_role("region", name=name)


def expect_error(control, text):
    expect(control).to_have_attribute("aria-invalid", "true")
    expect(control.locator("xpath=following-sibling::p[1]")).to_contain_text(text)


def expect_usable(page):
    """Nothing runs off the screen, the keyboard has not lost its place, and axe finds nothing."""
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
    assert page.evaluate("document.activeElement !== document.body"), page.url
    results = _axe().run(page)
    assert results.violations_count == 0, results.generate_report()


def period_on(tenant, date, name, pool="default"):
    periods = ok(tenant.get("/periods", pool=pool, **{"from": date, "to": date}))["periods"]
    return next(each for each in periods if each["name"] == name)


def set_date(tenant, date, **rule):
    ok(tenant.request("PUT", f"/admin/pools/default/dates/{date}", rule))


def book_into(tenant, period, *names, pool="default"):
    orders = [{"class": name, "period_id": period["id"]} for name in names]
    return ok(tenant.post("/arrivals/batch", {"pool": pool, "arrivals": orders}), 201)["arrivals"]


_axe = cache(Axe)
