"""People in the console: invited, signed in, shown only what is theirs, and removed."""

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
from tests.support.people import PASSWORD, Browser
from tests.support.tenant import Tenant, ok, problem

EMAIL = "ops@shop.example"


def sign_in(page, password=PASSWORD):
    page.get_by_label("Email").fill(EMAIL)
    page.get_by_label("Password").fill(password)
    press(page, "Sign in")


def sections(page):
    return page.get_by_role("navigation", name="Console").get_by_role("link")


def test_a_person_is_invited_to_one_depot_and_later_removed(page, acme, screen):
    for pool in ("north", "south"):
        acme.configure(GROCER, pool)
    open_console(page, acme, "people")
    page.get_by_label("Email").fill(EMAIL)
    page.get_by_label("Name", exact=True).fill("Night <b>desk")
    page.get_by_label("Only some pools").check()
    press(page, "Make invitation")
    see(page, "Choose at least one pool")
    page.get_by_label("north").check()
    press(page, "Make invitation")
    link = page.get_by_label("Invitation link", exact=True).input_value()
    expect(row(page, EMAIL)).to_contain_text("Dispatchnorth")
    expect_usable(page)

    theirs = page.context.new_page()  # a tab with no key
    theirs.set_viewport_size(page.viewport_size)
    theirs.goto(link)
    box = theirs.get_by_label("New password")
    box.fill("short")
    box.press("Enter")
    expect_error(box, "at least 12")
    expect_usable(theirs)
    box.fill(PASSWORD)
    box.press("Enter")
    expect(theirs.get_by_role("article")).to_contain_text(["north"])
    expect(theirs.get_by_role("article")).to_have_count(1)
    expect(sections(theirs)).to_have_text(["Pools", "Bookings"])
    see(theirs, "Night <b>desk · acme")
    assert theirs.evaluate("document.cookie + sessionStorage.length + localStorage.length") == "00"
    for address in ("pools/south", "people", "keys", "new"):
        theirs.goto(f"{acme.http.base_url}/console#/{address}")
        see(theirs, "There is nothing here")
        follow(theirs, "See all pools")
        see(theirs, "north")
    theirs.goto(link)
    see(theirs, "This link does not work")
    follow(theirs, "Go to the console")

    press(page, "Change Night <b>desk")
    page.get_by_role("dialog").get_by_role("radio", name="Viewer").check()
    press(page, "Save")
    expect(row(page, EMAIL)).to_contain_text("Viewernorth")
    press(page, "Remove Night <b>desk")
    press(page, "Remove")
    see(page, "Nobody yet")
    follow(theirs, "north")
    see(theirs, "Your session has ended")


def test_signing_in_and_out_reaches_every_tab(page, acme):
    for tenant in (acme, Tenant.create(acme.http, "rival")):
        Browser.of(tenant, "admin")
    page.goto(f"{acme.http.base_url}/console/#/people")
    sign_in(page, "not the password")
    see(page, "do not match")
    expect_usable(page)
    sign_in(page)
    page.get_by_label("Account").select_option(label="rival")
    press(page, "Sign in")
    see(page, f"{EMAIL} · rival")
    expect(row(page, EMAIL)).to_contain_text("You")

    other = page.context.new_page()
    other.goto(page.url)
    cookies = {each["name"]: each["value"] for each in page.context.cookies()}
    press(other, "Sign out")
    for tab in (page, other):
        expect(tab.get_by_label("Password")).to_be_visible()
    problem(Browser(acme.http, cookies).get("/admin/me"), 401, "unauthorized")


def test_a_page_on_another_port_cannot_use_the_session(page, acme, start_replica):
    acme.configure(GROCER)
    booking = acme.book()
    Browser.of(acme)
    page.goto(f"{acme.http.base_url}/console")
    sign_in(page)
    see(page, "default")
    page.goto(f"{start_replica().base_url}/healthz")  # the same site, so the cookie is sent
    cancel = f"{acme.http.base_url}/arrivals/{booking['id']}/cancel"
    send = "url => fetch(url, {method: 'POST', mode: 'no-cors', credentials: 'include'})"
    with page.expect_response(cancel) as answer:
        page.evaluate(send, cancel)
    assert (answer.value.status, acme.reread(booking)["status"]) == (403, "booked")


def test_a_key_is_limited_to_a_pool_and_signs_in(page, acme):
    for pool in ("north", "south"):
        acme.configure(GROCER, pool)
    open_console(page, acme, "keys")
    page.get_by_role("radio", name="Viewer").check()
    page.get_by_label("Only some pools").check()
    page.get_by_label("south").check()
    press(page, "Make key")
    key = page.get_by_label("Your new key", exact=True).input_value()
    assert ok(Tenant(acme.http, key).get("/admin/me"))["pools"] == ["south"]
    press(page, "Sign out")
    page.get_by_label("admin key").fill(key)
    press(page, "Use key")
    expect(page.get_by_role("article")).to_contain_text(["south"])
    expect(sections(page)).to_have_text(["Pools", "Bookings"])
