"""What every page of the console keeps to, whatever the job."""

from urllib.parse import quote

from playwright.sync_api import expect

from tests.browser.console import (
    GROCER,
    expect_error,
    expect_usable,
    follow,
    open_console,
    press,
    row,
    see,
)
from tests.support.tenant import DEPOT, Tenant, ok, one_class

MARKUP = "<img src=x onerror=alert(1)><b>&amp;\"'"
PRICES = {
    "£2.99": "2.99",
    "2,99": "2.99",
    " 2,99 € ": "2.99",
    "USD 1,200.50": "1200.50",
    "1.200,50": "1200.50",
    "1 200": "1200",
    "£1,200": "1200",
    ".5": "0.5",
    "5p": "0.05",
    "299p": "2.99",
    "US$4": "4",
    "two": None,
    "-2": None,
    "2.9.9": None,
    "1e3": None,
    "": None,
}


def test_a_key_signs_in_and_it_stays_out_of_urls(page, acme):
    urls = []
    page.on("request", lambda request: urls.append(request.url))
    page.goto(f"{acme.http.base_url}/console/")
    box = page.get_by_label("Admin key")
    for key, refusal in (("wrong…", "unknown"), (acme.with_role("booking").key, "not an admin")):
        box.fill(key)
        box.press("Enter")
        expect_error(box, refusal)
    expect_usable(page)
    box.fill(f" {acme.key} ")
    box.press("Enter")
    see(page, "No pools yet")
    assert not any("polyra_" in url for url in [*urls, page.url])

    press(page, "Sign out")
    expect(box).to_be_visible()
    assert page.evaluate("sessionStorage.length + localStorage.length") == 0


def test_typed_prices_are_read_exactly_and_a_guarantee_is_never_rounded_up(page, http):
    page.goto(f"{http.base_url}/console/")
    read = "typed => import('./lib/typed.js').then(module => typed.map(module.parsePrice))"
    assert dict(zip(PRICES, page.evaluate(read, list(PRICES)), strict=True)) == PRICES
    printed = page.evaluate(
        """import('./lib/format.js').then(({percentDown, moneyOf}) => [
            percentDown(0.57), percentDown(0.666666666),
            ...[9.999, 0.333333333 * 96].map(moneyOf({currency: 'GBP'}).floor)
        ])"""
    )
    assert printed == ["57%", "66.6%", "£9.99", "£32"]
    named = """typed => import('./lib/typed.js').then(({otherCurrency}) =>
        typed.map(each => otherCurrency(each, 'AUD')))"""
    assert page.evaluate(named, ["US$4", "$4", "299p", "4 zł"]) == ["USD", None, "GBP", "PLN"]


def test_pools_are_listed_a_page_at_a_time(page, acme):
    for number in range(25):
        acme.configure(one_class(3), f"depot-{number:02}", policy="first_come")
    open_console(page, acme)
    expect(page.get_by_role("article")).to_have_count(24)
    press(page, "Next")
    expect(page.get_by_role("article")).to_contain_text(["depot-24"])
    expect(page.get_by_role("button", name="Next")).to_be_focused()
    expect_usable(page)
    press(page, "Previous")
    expect(page.get_by_role("article")).to_have_count(24)


def test_a_booking_is_found_by_its_id_and_a_rejection_says_why(page, acme):
    acme.configure(one_class(1))
    booking = acme.book()
    acme.book(reference="A&B #1")
    open_console(page, acme, "bookings")
    for text, answer in (
        ("a&b #1 ", "There was no room"),
        ("nothing", "No booking found"),
        (booking["id"], "Booked"),
    ):
        page.get_by_label("Order number").fill(text)
        press(page, "Find")
        see(page, answer)


def test_a_key_is_shown_once_and_stops_working_when_revoked(page, acme):
    open_console(page, acme, "keys")
    page.get_by_label("What it is for").fill("Route planner")
    page.get_by_role("radio", name="Dispatch").check()
    press(page, "Make key")
    planner = Tenant(acme.http, page.get_by_label("Your new key", exact=True).input_value())
    assert ok(planner.get("/admin/me"))["role"] == "dispatch"

    press(page, "Revoke Route planner")
    press(page, "Revoke key")
    expect(row(page, "Route planner")).to_contain_text("Revoked")
    assert planner.get("/admin/me").status_code == 401

    press(page, "Revoke first admin key")
    press(page, "Revoke key")
    see(page, "only admin key")
    press(page, "Go back")
    own = ok(acme.get("/admin/me"))["key_id"]
    assert acme.with_role("admin").request("DELETE", f"/admin/keys/{own}").is_success
    follow(page, "Pools")
    see(page, "That key no longer opens the console")


def test_empty_and_failed_pages_say_what_to_do(page, acme):
    acme.configure(DEPOT)
    open_console(page, acme, "pools/missing")
    see(page, "There is nothing here")
    page.route("**/admin/pools?*", lambda route: route.abort())
    follow(page, "See all pools")
    see(page, "Polyra did not answer")
    page.unroute_all()
    press(page, "Try again")
    follow(page, "default")
    for tab, advice in (
        ("Dispatch", "No period has closed yet"),
        ("Earnings", "Nothing was earned on these dates"),
        ("Guarantee", "not enough past orders"),
    ):
        follow(page, tab)
        see(page, advice)


def test_markup_in_names_stays_text_and_no_page_is_wider_than_a_phone(page, acme, clock):
    name = MARKUP + "W" * 50
    classes = [{"name": name, "reward": 1, "flexible": True}, {"name": "dear", "reward": 1e6}]
    window = GROCER["schedule"]["windows"][0] | {"name": name}
    schedule = {"timezone": "UTC", "windows": [window]}
    acme.configure(GROCER, quote(name), capacity=100_000, classes=classes, schedule=schedule)
    for _ in range(2):
        clock.advance(86_400)
        acme.book(name, pool=name, reference=name)
    ok(acme.post("/admin/keys", {"role": "booking", "label": name}))
    page.set_viewport_size({"width": 320, "height": 640})

    def check(shown):
        expect(page.locator(shown).last).to_contain_text(name)
        assert page.locator("body img:not(.brand img), body b").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 320, page.url

    open_console(page, acme)
    check("article")
    follow(page, name)
    check(".tile")
    page.locator(".tile.open").first.click()
    check("[aria-label='Bookings']")
    press(page, f"Change {name}")
    check("dialog .times")
    press(page, "Go back")
    follow(page, "Dispatch")
    check("[aria-label='Dispatch lists']")
    page.get_by_role("table").get_by_role("link").first.click()
    check("[aria-label='To serve']")
    follow(page, "Bookings")
    page.get_by_label("Order number").fill(name)
    press(page, "Find")
    check("[aria-label='Bookings']")
    follow(page, "Keys")
    check("[aria-label='Keys']")
