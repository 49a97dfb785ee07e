import re
from itertools import count

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from polyra.demo.depot import CONFIG
from tests.demo.running import DEAR, Demo, fill
from tests.support.tenant import Tenant, ok

DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 340, "height": 700}
_taken = count(1)


class Window:
    """One that no other test uses. It is late in the week, with room for every class."""

    def __init__(self, shop, admin):
        days = ok(admin.http.get("/demo/api/week"))["days"]
        place = 21 - next(_taken)
        day = days[place // 3]
        self.id, self._admin = day["windows"][place % 3]["id"], admin
        self.button = shop.locator(".slot").nth(place)
        self.date, self.ends_the_day = day["date"], place % 3 == 2
        self.give(capacity=30, quotas={"van weight": 1000})

    def give(self, **rule):
        ok(self._admin.request("PUT", f"/admin/pools/default/dates/{self.date}", rule))

    def orders(self):
        found = self._admin.every("/arrivals", "arrivals", q="order-")
        return [each for each in found if each["period_id"] == self.id]


@pytest.fixture(scope="module")
def demo(browser, tmp_path_factory):
    with Demo(tmp_path_factory.mktemp("demo")) as running:
        yield running


@pytest.fixture
def admin(demo):
    with demo.client() as http:
        yield Tenant(http, demo.admin_key)


@pytest.fixture
def window(page, admin):
    return Window(page, admin)


def visit(page, demo):
    page.goto(f"{demo.url}/demo")
    expect(page.locator(".slot")).to_have_count(21)


def press(page, label):
    page.get_by_role("button", name=label).click()


def expect_step(page, title):
    expect(page.get_by_role("heading", name=title)).to_be_focused()


def expect_usable(page):
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    results = Axe().run(page)
    assert results.violations_count == 0, results.generate_report()


@pytest.mark.parametrize(("screen", "colours"), [(DESKTOP, "light"), (PHONE, "dark")])
def test_a_shopper_holds_pays_changes_and_cancels(page, demo, admin, window, screen, colours):
    other = Window(page, admin)
    page.set_viewport_size(screen)
    page.emulate_media(color_scheme=colours)
    visit(page, demo)
    expect_usable(page)
    expect(window.button).to_contain_text("£4.00")
    window.button.press("Enter")
    expect_step(page, "Your delivery is held")
    expect_usable(page)
    [order] = window.orders()
    assert (order["class"], order["status"]) == ("standard", "held")

    expect(page.get_by_role("button", name="Pay £38.60")).to_be_visible()
    for key in ("Tab", "Enter"):
        page.keyboard.press(key)
    expect_step(page, "Order paid")
    assert admin.reread(order)["status"] == "booked"

    page.reload()
    press(page, "Change delivery")
    expect(window.button).to_contain_text("Yours")
    expect_usable(page)
    page.get_by_role("radio", name="Priority").check()
    other.button.click()
    expect(page.get_by_role("alert")).to_contain_text("changed")
    expect(page.locator(".total")).to_contain_text("£42.60")
    expect_usable(page)
    [moved] = other.orders()
    assert (moved["id"], moved["class"], moved["status"]) == (order["id"], "priority", "booked")

    page.reload()
    press(page, "Change delivery")
    expect(page.get_by_role("radio", name="Priority")).to_be_checked()
    press(page, "Keep my delivery")
    press(page, "Cancel this order")
    expect_step(page, "Cancel this order?")
    assert admin.reread(order)["status"] == "booked"
    press(page, "Yes, cancel it")
    expect(page.get_by_role("alert")).to_contain_text("cancelled")
    assert admin.reread(order)["status"] == "cancelled"


def test_a_full_window_still_sends_the_arrival_once_and_offers_what_is_open(
    page, demo, admin, window
):
    if window.ends_the_day:  # where a saver has no later one to wait for
        window = Window(page, admin)
    fill(admin, window.id, "priority")
    visit(page, demo)
    for _ in range(2):
        expect(window.button).to_contain_text("Full")
        window.button.click()
        expect_step(page, "Choose a delivery")
    expect(page.get_by_role("alert")).to_contain_text("is full for Standard delivery")
    expect_usable(page)
    assert [each["status"] for each in window.orders()] == ["rejected"]
    press(page, "Take it as Saver")
    expect_step(page, "Your delivery is held")


def test_a_change_to_a_window_that_has_filled_keeps_the_order(page, demo, admin, window):
    other = Window(page, admin)
    visit(page, demo)
    window.button.click()
    press(page, "Change delivery")
    expect(other.button).to_contain_text("£4.00")
    fill(admin, other.id, "priority")
    other.button.click()
    expect(page.get_by_role("alert")).to_contain_text("is full.")
    press(page, "Keep my delivery")
    expect_step(page, "Your delivery is held")
    assert [each["status"] for each in window.orders()] == ["held"]


def test_a_hold_can_be_made_longer_and_says_so_when_it_ends(page, demo, admin, window):
    def shorten(seconds):
        ok(admin.post(f"/arrivals/{order['id']}/extend", {"hold_seconds": seconds}))
        page.reload()

    visit(page, demo)
    window.button.click()
    expect_step(page, "Your delivery is held")
    [order] = window.orders()
    shorten(100)
    expect(page.get_by_role("timer")).to_have_text(re.compile("^[01]:"))
    press(page, "Hold it longer")
    expect(page.get_by_role("timer")).to_have_text(re.compile("^[45]:"))
    shorten(2)
    expect(page.get_by_role("alert")).to_contain_text("Your hold has ended")


def test_pressing_again_after_a_lost_answer_holds_one_place(page, demo, window):
    visit(page, demo)
    page.route("**/api/orders", lambda route: (route.fetch(), route.abort()), times=1)
    window.button.click()
    expect(page.get_by_role("alert")).to_contain_text("not answering")
    window.button.click()
    expect(page.get_by_role("timer")).to_be_visible()
    assert len(window.orders()) == 1


def test_two_quick_presses_hold_one_place(page, demo, admin, window):
    other = Window(page, admin)
    visit(page, demo)
    both = [each.button.element_handle() for each in (window, other)]
    page.evaluate("buttons => buttons.forEach(each => each.click())", both)
    expect_step(page, "Your delivery is held")
    assert (len(window.orders()), other.orders()) == (1, [])


def test_a_busy_window_shows_the_basket_that_would_get_it(page, demo, admin):
    visit(page, demo)
    for name in ("Vegetable box", "Ground coffee", "Ground coffee"):
        press(page, f"One less: {name}")
    expect(page.locator(".total")).to_contain_text("£3.80")
    expect(page.get_by_role("button", name="One less: Ground coffee")).to_be_focused()
    page.reload()
    expect(page.locator(".slot.busy").first).to_contain_text("Spend £")
    place = page.locator(".slot").evaluate_all("all => all.findIndex(e => e.matches('.busy'))")
    busy = page.locator(".slot").nth(place)
    busy.click()
    expect(page.get_by_role("alert")).to_contain_text("would get it")
    expect_usable(page)

    for _ in range(8):
        press(page, "One more: Cheese board")
    expect(busy).to_contain_text("£4.00")
    busy.click()
    expect_step(page, "Your delivery is held")
    [held] = admin.every("/arrivals", "arrivals", status="held", q="order-", newest_first=True)[:1]
    assert (held["value"], held["uses"]) == (199.8, {"kg": 8.8})


def test_a_basket_that_is_too_heavy_for_the_van_is_refused(page, demo, admin, window):
    visit(page, demo)
    window.button.click()
    press(page, "One more: Cheese board")
    expect(page.get_by_role("button", name="Pay £62.60")).to_be_visible()
    [period] = (each for each in admin.every("/periods", "periods") if each["id"] == window.id)
    full = {"van weight": period["quotas"]["van weight"]["taken"]}
    window.give(capacity=30, quotas=full, force=True)
    press(page, "One more: Water")
    expect(page.get_by_role("alert")).to_contain_text("no room for that basket")
    assert [each["value"] for each in window.orders()] == [62.6]


def test_a_shopper_waits_is_offered_a_place_and_pays(page, demo, admin, window):
    page.set_viewport_size(PHONE)
    others = [{"class": "priority", "period_id": window.id, "reference": "generated-x"}] * 40
    ok(admin.post("/arrivals/batch", {"arrivals": [each | DEAR for each in others]}), 201)
    visit(page, demo)
    for _ in range(12):
        press(page, "One more: Cheese board")
    window.button.click()
    press(page, "Join the waiting list")
    expect_step(page, "You are on the waiting list")
    expect_usable(page)
    page.reload()
    press(page, "Have another shopper cancel")
    expect_step(page, "A place has come free for you")
    press(page, "Pay £326.60")
    expect_step(page, "Order paid")
    assert [each["status"] for each in window.orders()] == ["rejected", "booked"]


def test_a_rush_shows_both_results_and_the_floor_on_a_phone(page, demo):
    page.set_viewport_size(PHONE)
    visit(page, demo)
    with page.expect_response("**/api/rush") as answer:
        press(page, "Simulate a rush")
    for title, side in (("With Polyra", "pool"), ("First come, first served", "first_come")):
        earned = page.get_by_role("region", name=title).locator(".earned")
        expect(earned).to_have_text(f"£{answer.value.json()[side]['reward']:g}")
    floor = page.get_by_role("region", name="With Polyra").get_by_text("earns at least")
    expect(floor).to_contain_text("cancelled and lapsed bookings counting towards it")
    expect(page.get_by_text("of generated orders, baskets included")).to_be_visible()
    expect_usable(page)


def test_a_class_named_in_html_is_shown_as_text(page, demo, admin):
    name = "<img src=x onerror=alert(1)>"
    classes = [*CONFIG["classes"], {"name": name, "reward": 1}]
    admin.configure(CONFIG | {"classes": classes}, effective="now")
    visit(page, demo)
    expect(page.get_by_role("radio", name=name)).to_be_enabled()
    admin.configure(CONFIG, effective="now")


def test_the_console_opens_signed_in(page, demo):
    visit(page, demo)
    page.get_by_role("link", name="Open the console").click()
    expect(page).to_have_url(re.compile("/console"))
    assert page.evaluate("sessionStorage['polyra.key']") == demo.admin_key
