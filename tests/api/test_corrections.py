"""After the cut-off: correcting a dispatch list, finding a booking, and who did what."""

import csv
from unicodedata import normalize

import pytest

from tests.support.people import Browser
from tests.support.tenant import DELIVERIES, limited, ok, one_class, problem

OVERRIDE = {"override": True}
DAY = 86_400


@pytest.fixture
def shop(acme, clock):
    """Tuesday's morning has gone to dispatch, with a saver, a standard and an express."""
    acme.configure(DELIVERIES | {"policy": "first_come"})
    acme.first = acme.pool()["open_period"]["period_id"]
    listed = ok(acme.get("/periods", **{"from": "2026-03-03", "to": "2026-03-04"}))["periods"]
    acme.morning, _, acme.wednesday, _ = (each["id"] for each in listed)
    names = "saver", "standard", "express"
    acme.orders = [acme.book(each, period_id=acme.morning, reference=each) for each in names]
    clock.set("2026-03-03T07:00:00Z")
    acme.number = acme.reread(acme.orders[0])["served_in_period"]
    return acme


def amend(who, booking, action, once=None, **body):
    return who.post(f"/arrivals/{booking['id']}/{action}", body | OVERRIDE, once)


def rows_of(tenant, number):
    text = tenant.get(f"/service-phase/{number}/dispatch.csv").content.decode("utf-8-sig")
    return list(csv.DictReader(text.splitlines()))


def earned(tenant):
    days = {"from": "2026-03-03", "to": "2026-03-04"}
    return [
        day["reward"] for day in ok(tenant.get("/admin/pools/default/earnings", **days))["days"]
    ]


def test_the_report_stands_while_the_list_and_the_earnings_follow(shop, clock):
    saver, standard, express = shop.orders
    path, desk = f"/service-phase/{shop.number}", Browser.of(shop, name="Night desk")
    before = ok(shop.get(path))
    problem(shop.amend(express, "cancel"), 409, "already_served")
    problem(amend(shop.with_role("booking"), express, "cancel"), 403, "forbidden")
    for _ in range(2):
        assert ok(amend(desk, express, "cancel"))["status"] == "cancelled"
    assert ok(amend(desk, standard, "change", size=3))["status"] == "served"
    moves = [ok(amend(desk, saver, "change", "once", period_id=shop.wednesday)) for _ in range(2)]
    assert moves[0] == moves[1] == shop.reread(saver)
    assert (moves[0]["status"], moves[0]["served_in_period"]) == ("booked", None)

    after = ok(shop.get(path))
    assert after | {"amended": []} == before
    assert [(each["reference"], each["size"], each["action"]) for each in after["amended"]] == [
        ("express", 1, "cancelled"),
        ("standard", 1, "changed"),
        ("saver", 1, "moved"),
    ]
    assert {each["actor"]["name"] for each in after["amended"]} == {"Night desk"}
    assert [(row["reference"], row["size"]) for row in rows_of(shop, shop.number)] == [
        ("standard", "3")
    ]
    on_list = ok(shop.get("/arrivals", promised_in=shop.morning))["arrivals"]
    assert [each["id"] for each in on_list] == [standard["id"]]

    clock.advance(DAY)
    later = shop.reread(saver)["served_in_period"]
    [line] = ok(shop.get(f"/service-phase/{later}"))["served"]
    left = {"period": shop.number, "period_id": shop.morning, "date": "2026-03-03"}
    assert line["moved_from"] == left | {"name": "morning"}
    assert rows_of(shop, later)[0]["moved_from_period"] == str(shop.number)
    assert earned(shop) == [12, 2]


def test_a_correction_is_possible_for_seven_days(shop, clock):
    clock.set("2026-03-10T12:00:00Z")
    ok(amend(shop, shop.orders[0], "cancel"))
    clock.advance(1)
    for action, body in (("cancel", {}), ("change", {"size": 2})):
        refusal = problem(amend(shop, shop.orders[1], action, **body), 409, "already_served")
        assert refusal["correctable_until"] == "2026-03-10T12:00:00Z"


def test_a_correction_exceeds_no_capacity_and_a_refused_one_changes_nothing(acme, clock):
    acme.configure({"capacity": 2, "classes": [{"name": "standard", "reward": 0.1, "max_size": 2}]})
    first, second = acme.book_many("standard", "standard")
    acme.close(1)
    following = acme.book(size=2)["period_id"]
    for body in ({"size": 2}, {"period_id": following}):
        assert problem(amend(acme, first, "change", **body), 409, "no_room")["reason"] == "full"
    assert ok(acme.get("/service-phase/1"))["amended"] == []
    ok(amend(acme, second, "cancel"))
    assert ok(amend(acme, first, "change", size=2))["size"] == 2
    clock.advance(7 * DAY + 1)  # from the close, since the period has no hours
    problem(amend(acme, first, "cancel"), 409, "already_served")


def test_a_list_is_moved_dearest_first_and_an_old_copy_touches_nobody_who_left(shop):
    ids, path = [each["id"] for each in shop.orders], f"/service-phase/{shop.number}"
    ok(shop.request("PUT", "/admin/pools/default/dates/2026-03-04", {"capacity": 2}))
    change = {"period_id": shop.wednesday} | OVERRIDE
    preview = ok(shop.post("/arrivals/preview", {"ids": ids, "change": change}))
    assert (preview["fit"], preview["left"]) == (2, 1)
    for closed in (shop.morning, shop.first):
        refused = ok(shop.post(f"{path}/move", {"ids": ids, "period_id": closed}))
        assert [each["reason"] for each in refused["left"]] == ["closed"] * 3

    moved = ok(shop.post(f"{path}/move", {"ids": ids, "period_id": shop.wednesday}))
    assert [each["class"] for each in moved["done"]] == ["express", "standard"]
    assert moved["left"] == [{"id": ids[0], "reason": "full"}]
    cancelled = ok(shop.post(f"{path}/cancel", {"ids": [*ids, "unknown"]}))
    assert [each["id"] for each in cancelled["done"]] == [ids[0]]
    assert [each["reason"] for each in cancelled["left"]] == ["not_on_list"] * 3
    statuses = [shop.reread(each)["status"] for each in shop.orders]
    assert statuses == ["cancelled", "booked", "booked"]
    problem(shop.post("/service-phase/99/cancel", {"ids": ids}), 404, "report_not_found")


def test_a_preview_gives_the_floor_that_an_override_leaves_and_stores_nothing(acme):
    acme.configure(limited(0, 1, 3))
    acme.book()
    events, order = ok(acme.get("/events")), {"class": "standard"}
    assert ok(acme.post("/arrivals/preview", {"arrival": order}))["fit"] == 0
    [floor] = ok(acme.post("/arrivals/preview", {"arrival": order | OVERRIDE}))["guarantee_changes"]
    assert ok(acme.get("/events")) == events
    assert floor["now"] != floor["was"]
    acme.book(**OVERRIDE)
    assert ok(acme.get("/admin/pools/default/forecast"))["floor"] == floor["now"]
    problem(acme.post("/arrivals/preview", {"change": {"size": 1}}), 422, "invalid_request")


def test_the_csv_has_local_hours_and_each_promise(acme, clock):
    acme.configure(
        DELIVERIES,
        schedule=DELIVERIES["schedule"] | {"timezone": "Australia/Sydney"},
        policy="first_come",
    )
    day = {"from": "2026-03-03", "to": "2026-03-03"}
    saver = acme.book("saver", period_id=ok(acme.get("/periods", **day))["periods"][0]["id"])
    clock.advance(DAY)
    [row] = rows_of(acme, acme.reread(saver)["served_in_period"])
    assert (row["timezone"], row["starts_at"]) == ("Australia/Sydney", "2026-03-02T21:00:00Z")
    assert (row["starts_local"], row["ends_local"]) == ("2026-03-03 08:00", "2026-03-03 12:00")
    assert (row["promised_to"], row["promised_to_local"]) == (saver["ends_at"], "2026-03-03 21:00")


def test_a_search_ignores_case_accents_and_unicode_form(acme):
    acme.configure(one_class(20))
    wanted = {
        "Zoë": (normalize("NFD", "Zoë"), "ZOE"),
        normalize("NFD", "Chloë"): ("chloë",),
        "İzmir": ("izmir", "IZMIR", "ızmır"),
        "Straße": ("STRASSE",),
        "Gasse": ("gaße",),
        "López": ("lopez",),
        "Łódź": ("lodz",),
        "ΟΔΟΣ": ("οδός",),
        "50%_a/b\\": ("%", "_", "/", "\\"),
        "がき": ("が",),
        "かき": ("か",),
    }
    for reference in wanted:
        acme.book(reference=reference)
    for reference, searches in wanted.items():
        for text in searches:
            found = ok(acme.get("/arrivals", q=text))["arrivals"]
            assert [each["reference"] for each in found] == [reference], text


def test_live_bookings_are_listed_apart_from_the_rest(shop):
    live = shop.book(period_id=shop.wednesday)
    assert ok(shop.get("/arrivals", live=True))["arrivals"] == [live]
    assert len(shop.every("/arrivals", "arrivals", live=False, limit=2)) == 3


def test_events_are_read_backwards_and_by_booking_or_kind(shop):
    ok(amend(Browser.of(shop), shop.orders[0], "change", period_id=shop.wednesday))
    every = shop.every("/events", "events")
    assert shop.every("/events", "events", newest_first=True, limit=2) == every[::-1]

    def types(**query):
        forwards = [each["type"] for each in shop.every("/events", "events", limit=1, **query)]
        page = ok(shop.get("/events", newest_first=True, **query))
        assert ([each["type"] for each in page["events"]], page["next"]) == (forwards[::-1], 1)
        return forwards

    assert types(booking_id=shop.orders[0]["id"]) == ["booking.booked", "booking.changed"]
    assert types(booking_id=shop.orders[1]["id"]) == ["booking.booked"]
    assert types(only="people") == ["booking.changed"]
    assert types(only="settings") == ["pool.created"]


def test_a_move_frees_its_dates_quota(acme, clock):
    quota = {"name": "picking", "per": "date", "unit": "orders", "capacity": 1}
    acme.configure(DELIVERIES, policy="first_come", quotas=[quota], zones=["=hills"])
    listed = ok(acme.get("/periods", **{"from": "2026-03-03", "to": "2026-03-04"}))["periods"]
    morning, evening, wednesday, _ = (each["id"] for each in listed)
    booking = acme.book(period_id=morning, zone="=hills")
    clock.set("2026-03-03T07:00:00Z")
    assert rows_of(acme, acme.reread(booking)["served_in_period"])[0]["zone"] == "'=hills"
    assert acme.book(period_id=evening)["quota"] == "picking"
    ok(amend(acme, booking, "change", period_id=wednesday))
    assert acme.book(period_id=evening)["status"] == "booked"
