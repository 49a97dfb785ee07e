"""Invitations, passwords and sessions."""

import asyncio
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from argon2 import PasswordHasher
from sqlalchemy import func, select

from polyra.storage.access_tables import password_tries, people, sessions
from tests.support.people import PASSWORD, Browser, invite, token_of
from tests.support.tenant import DEPOT, Tenant, ok, problem

OTHER = "a different phrase"
HOUR = 3600


def path_of(browser):
    return f"/admin/people/{browser.id}"


def test_a_link_works_once_expires_and_a_new_one_resets_the_password(acme, http, clock, database):
    invited = invite(acme, email=" Ops@Shop.example ", name="Night desk")
    assert invited["invite_url"].startswith(f"{http.base_url}/console#/invitation/")
    again = {"email": "OPS@shop.example", "role": "viewer"}
    problem(acme.post("/admin/people", again), 409, "person_exists")
    path, first, second = f"/admin/people/{invited['id']}", Browser(http), Browser(http)
    problem(first.sign_in(), 401, "wrong_password")
    clock.advance(72 * HOUR)
    problem(first.accept(invited), 404, "invitation_not_found")
    assert ok(acme.get(path))["status"] == "link_expired"

    replaced, link = (ok(acme.post(f"{path}/invite")) for _ in range(2))
    problem(first.accept(replaced), 404, "invitation_not_found")
    for weak in ("too short", "a" * 20):
        refusal = problem(first.accept(link, weak), 422, "invalid_request")
        assert refusal["errors"][0]["field"] == "password"
    actor = ok(first.accept(link, "caf\u00e9 at the depot"))["actor"]
    assert actor == {"kind": "person", "id": invited["id"], "name": "Night desk"}
    problem(second.accept(link), 404, "invitation_not_found")

    reset = ok(acme.post(f"{path}/invite"))
    ok(first.sign_in("OPS@shop.example", "cafe\u0301 at the depot"))
    ok(first.get("/admin/me"))
    ok(second.accept(reset))
    problem(first.get("/admin/me"), 401, "unauthorized")
    problem(first.sign_in(password="caf\u00e9 at the depot"), 401, "wrong_password")

    with database.read() as connection:
        stored = str([connection.execute(select(each)).all() for each in (people, sessions)])
    assert "$argon2id$" in stored
    secrets = PASSWORD, token_of(reset), second.cookies["polyra_session"]
    assert not any(each in stored for each in secrets)


def test_of_two_who_use_a_link_together_one_gets_in(acme, http):
    invited = invite(acme)
    with ThreadPoolExecutor(4) as threads:
        answers = threads.map(lambda _: Browser(http).accept(invited).status_code, range(4))
    assert sorted(answers) == [200, 404, 404, 404]


def test_every_change_reaches_another_replica(acme, start_replica):
    acme.configure(DEPOT)
    fates = "left", "reset", "removed", "demoted", "limited"
    here = {fate: Browser.of(acme, email=f"{fate}@shop.example") for fate in fates}
    other = start_replica()
    copies = [
        {fate: Browser(http, here[fate].cookies) for fate in fates} for http in (acme.http, other)
    ]

    def statuses(browsers):
        return [
            each.post("/arrivals", {"class": "saver"}).status_code for each in browsers.values()
        ]

    assert statuses(copies[0]) == statuses(copies[1]) == [201] * 5
    assert here["left"].request("DELETE", "/session").status_code == 204
    ok(Browser(acme.http).accept(ok(acme.post(f"{path_of(here['reset'])}/invite")), OTHER))
    assert acme.request("DELETE", path_of(here["removed"])).status_code == 204
    ok(acme.request("PATCH", path_of(here["demoted"]), {"role": "viewer"}))
    ok(acme.request("PATCH", path_of(here["limited"]), {"pools": ["north"]}))
    assert statuses(copies[0]) == [401, 401, 401, 403, 404]
    time.sleep(2.1)  # as long as a replica trusts what it last read
    assert statuses(copies[1]) == [401, 401, 401, 403, 404]


def test_a_session_ends_when_unused_and_after_a_working_day(acme, clock, monkeypatch):
    monkeypatch.setattr("polyra.api.keyring._TRUSTED_SECONDS", 0)
    busy, idle = Browser.of(acme), Browser(acme.http)
    ok(idle.sign_in())
    for hour in range(1, 12):
        clock.advance(HOUR)
        ok(busy.get("/admin/me"))
        if hour == 2:
            problem(idle.get("/admin/me"), 401, "unauthorized")
    clock.advance(HOUR)
    problem(busy.get("/admin/me"), 401, "unauthorized")


def test_the_cookie_is_guarded_and_is_no_key(acme, http):
    browser, body = Browser.of(acme), {"email": "ops@shop.example", "password": PASSWORD}
    for headers, secure in (
        ({}, False),
        ({"X-Forwarded-Proto": "https"}, True),
        ({"Origin": "https://shop.example"}, True),
    ):
        before = Browser(http, browser.cookies)
        cookies = browser.request("POST", "/session", body, headers).headers.get_list("set-cookie")
        assert len(cookies) == 2
        for cookie in cookies:
            assert {"HttpOnly", "SameSite=strict"} <= set(cookie.split("; "))
            assert ("; Secure" in cookie) == secure
        problem(before.get("/admin/me"), 401, "unauthorized")
    assert browser.get("/admin/me").headers["cache-control"] == "no-store"
    problem(Tenant(http, browser.cookies["polyra_session"]).get("/admin/me"), 401, "unauthorized")
    problem(Browser(http, {"polyra_session": acme.key}).get("/admin/me"), 401, "unauthorized")


def test_nothing_shows_who_has_an_address(acme, http, monkeypatch):
    rival = Tenant.create(http, "rival")
    Browser.of(acme)
    theirs = Browser.of(rival, password=OTHER)
    Browser.of(acme, email="once@shop.example")
    hashed, hash_password = [], PasswordHasher.hash

    def noted(*given, **options):
        hashed.append(asyncio._get_running_loop())
        return hash_password(*given, **options)

    monkeypatch.setattr(PasswordHasher, "hash", noted)
    addresses = "ops@shop.example", "once@shop.example", "nobody@shop.example"
    answers = {Browser(http).sign_in(each, "wrong").text for each in addresses}
    assert len(answers) == 1
    assert hashed == [None] * 3, "one hash each, and off the event loop"

    browser = Browser(http)
    assert ok(browser.sign_in())["tenant"]["name"] == "acme"
    assert ok(browser.sign_in(password=OTHER))["tenant"]["name"] == "rival"
    ok(theirs.accept(ok(rival.post(f"{path_of(theirs)}/invite"))))
    for tenant in problem(browser.sign_in(), 409, "choose_tenant")["tenants"]:
        assert ok(browser.sign_in(tenant_id=tenant["id"]))["tenant"]["name"] == tenant["name"]


def test_guesses_are_counted_across_replicas_and_lock_nobody_out(
    acme, start_replica, clock, database, monkeypatch
):
    monkeypatch.setattr("polyra.storage.sessions.TRIES_AT_AN_ADDRESS", 12)
    own, replicas = Browser.of(acme), [acme.http, start_replica()]

    def guess(number, email="ops@shop.example", address="198.51.100.7"):
        return Browser(replicas[number % 2], address=address).sign_in(email, f"guess {number}")

    for email in ("ops@shop.example", "nobody@shop.example"):
        with ThreadPoolExecutor(6) as threads:
            answers = list(threads.map(guess, range(14), [email] * 14))
        assert Counter(each.status_code for each in answers) == {401: 10, 429: 4}
    refused = Browser(acme.http, address="198.51.100.7").sign_in()
    problem(refused, 429, "too_many_tries")
    assert refused.headers["retry-after"] == "900"
    for _ in range(3):
        ok(Browser(acme.http, address="203.0.113.9").sign_in())

    from_all_over = [guess(each, address=f"2001:db8:{each}::1").status_code for each in range(3)]
    assert from_all_over == [401, 401, 429]
    own.address = "198.51.100.7"
    ok(own.sign_in())

    clock.advance(900)
    ok(Browser(acme.http, address="198.51.100.7").sign_in())
    with database.read() as connection:
        assert connection.scalar(select(func.count()).select_from(password_tries)) == 3


def test_choosing_passwords_is_no_way_to_guess_another_tenants(acme):
    person = Browser.of(acme)
    links = (ok(acme.post(f"{path_of(person)}/invite")) for _ in range(10))
    assert [person.accept(link).status_code for link in links] == [200] * 9 + [429]


def test_the_last_admin_is_kept_among_keys_and_people_together(acme):
    key = f"/admin/keys/{ok(acme.get('/admin/me'))['key_id']}"
    acme.with_role("admin", pools=["north"])
    Browser.of(acme, "admin", "north@shop.example", pools=["north"])
    invite(acme, "admin", "not-yet@shop.example")
    problem(acme.request("DELETE", key), 409, "last_admin_key")

    owner = Browser.of(acme, "admin")
    assert owner.request("DELETE", key).status_code == 204
    for change in ({"role": "dispatch"}, {"pools": ["north"]}):
        problem(owner.request("PATCH", path_of(owner), change), 409, "last_admin")
    problem(owner.request("DELETE", path_of(owner)), 409, "last_admin")
    renamed = ok(owner.request("PATCH", path_of(owner), {"name": "Owner"}))
    assert (renamed["name"], renamed["role"], renamed["pools"]) == ("Owner", "admin", None)

    both = owner, Browser.of(owner, "admin", "second@shop.example")
    with ThreadPoolExecutor(2) as threads:
        answers = threads.map(lambda each: each.request("DELETE", path_of(each)), both)
    assert sorted(each.status_code for each in answers) == [204, 409]
