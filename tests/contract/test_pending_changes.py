"""A change from a date, its withdrawal, and what is said before it is saved."""

import pytest

from tests.contract.grocer import (
    DAY,
    EVENING,
    MON,
    MORNING,
    SIZED,
    THU,
    TUE,
    WED,
    fields,
    ids,
    scheduled,
    windows,
)
from tests.contract.machine.configs import window
from tests.support.tenant import DEPOT, ok, problem

DEARER = [SIZED[0], SIZED[1] | {"reward": 6}, SIZED[2]]
NOON = window("noon", "12:00", "15:00")


def price_on(acme, day, name="evening"):
    return acme.book_for(acme.id_of(day, name))["reward"]


def test_periods_from_the_date_sell_under_the_change_at_once_and_earlier_ones_never(acme, clock):
    acme.configure(windows())
    changed = acme.configure(windows(NOON, EVENING, classes=DEARER, capacity=6), effective=WED)
    assert fields(changed["pending"], "from_date", "from_period") == (WED, 4)
    assert changed["pending"]["first_period"]["id"] == acme.id_of(WED, "noon")
    listed = [fields(each, "name", "capacity") for each in acme.periods(TUE, WED)]
    assert listed == [("morning", 4), ("evening", 4), ("noon", 6), ("evening", 6)]
    assert (price_on(acme, TUE), price_on(acme, WED)) == (4, 6)

    clock.set(f"{TUE}T16:59:59Z")
    assert (price_on(acme, TUE), acme.pool()["active_version"]) == (4, 1)
    clock.advance(1)
    assert fields(acme.pool(), "pending", "active_version", "period") == (None, 2, 4)
    assert [each["data"]["period"] for each in acme.events("pool.applied")] == [4]
    version = acme.every("/admin/pools/default/versions", "versions")[-1]
    assert fields(version, "effective", "from_date", "from_period") == (WED, WED, 4)


def test_an_earlier_date_keeps_its_price_though_a_new_window_closes_before_it(acme, clock):
    acme.configure(windows(EVENING))
    early = EVENING | {"cutoff": {"days_before": 2, "at": "12:00"}}
    acme.configure(windows(early, classes=DEARER), effective=THU)
    clock.set(f"{TUE}T11:00:00Z")
    assert [each["date"] for each in acme.periods()[:3]] == [THU, TUE, "2026-03-06"]
    assert (price_on(acme, THU), price_on(acme, WED)) == (6, 4)
    clock.advance(DAY)
    assert price_on(acme, WED) == 4
    assert [fields(each, "date", "version") for each in acme.reports()[1:3]] == [(THU, 2), (TUE, 1)]


def test_a_date_before_the_open_period_starts_at_once_and_opens_no_earlier_day(acme):
    acme.configure(windows(EVENING | {"days": ["thu"]}))
    assert acme.configure(windows(EVENING), effective=WED)["pending"] is None
    ok(acme.put_date(THU, capacity=9))
    assert [each["date"] for each in acme.periods()[:2]] == [WED, THU]


def test_each_side_of_the_date_has_its_own_horizon(acme):
    acme.configure(scheduled(4, "14:00"))
    acme.configure(windows(EVENING, book_ahead="3d", timezone="UTC"), effective=THU)
    assert [each["date"] for each in acme.periods()] == [MON, THU]
    assert acme.book_for(acme.id_of(WED, "14:00"))["reason"] == "closed"
    assert price_on(acme, THU) == 4


def test_a_change_from_a_date_starts_after_a_long_outage(acme, clock):
    acme.configure(scheduled(4, every="1m"))
    acme.configure(scheduled(9, every="1m"), effective=THU)
    clock.advance(5 * DAY)
    pool = acme.pool()
    assert (pool["pending"], pool["open_period"]["capacity"]) == (None, 9)


def test_one_change_is_pending_at_a_time(acme):
    acme.configure(windows())
    acme.configure(windows(classes=DEARER), effective=WED)
    assert acme.configure(windows(classes=DEARER), effective=WED)["version"] == 2
    acme.configure(windows(capacity=9), effective=THU)
    assert price_on(acme, WED) == price_on(acme, THU) == 4
    assert [each["capacity"] for each in acme.periods(WED, THU)] == [4, 4, 9, 9]


def test_a_date_that_has_passed_or_has_no_schedule_is_refused(acme):
    acme.configure(windows())
    acme.configure(DEPOT, "by hand")
    for response in (
        acme.put(windows(capacity=9), effective="2026-03-01"),
        acme.put(windows(capacity=9), effective="2040-01-01"),
        acme.put(DEPOT, effective=WED),
        acme.put(windows(), "by hand", effective=WED),
    ):
        assert problem(response, 422, "invalid_request")["errors"][0]["field"] == "effective"


@pytest.mark.parametrize("effective", [WED, "next_period"])
def test_withdrawing_restores_the_calendar_and_bookings_keep_their_price(acme, effective):
    acme.configure(windows())
    ok(acme.put_date(THU, capacities={"evening": 7}))
    before = [fields(each, "id", "name", "capacity") for each in acme.periods()]
    late = EVENING | {"name": "late", "id": "1"}
    acme.configure(windows(NOON, late, classes=DEARER), effective=effective)
    dear, new = (acme.book_for(acme.id_of(WED, name)) for name in ("late", "noon"))
    refusal = problem(acme.withdraw(), 409, "periods_have_bookings")
    assert ids(refusal["periods"]) == [new["period_id"]]
    ok(acme.amend(new, "cancel"))
    problem(acme.withdraw({"If-Match": '"1"'}), 412, "version_conflict")
    assert fields(ok(acme.withdraw()), "pending", "version", "active_version") == (None, 3, 3)
    assert [fields(each, "id", "name", "capacity") for each in acme.periods()] == before
    assert (acme.reread(dear)["reward"], price_on(acme, WED)) == (6, 4)
    problem(acme.withdraw(), 409, "nothing_pending")


def test_a_forced_withdrawal_keeps_a_booked_window_and_one_that_started_is_refused(acme, clock):
    acme.configure(windows())
    acme.configure(windows(MORNING, NOON, EVENING), effective=TUE)
    booking = acme.book_for(acme.id_of(WED, "noon"))
    ok(acme.withdraw(force=True))
    acme.configure(windows(capacity=9), effective=TUE)
    clock.advance(3 * DAY)
    problem(acme.withdraw(), 409, "nothing_pending")
    assert acme.reread(booking)["status"] == "served"


def test_a_save_that_is_sent_again_is_saved_but_not_over_someone_elses(acme):
    acme.configure(windows())
    read = {"If-Match": '"1"'}
    for _ in range(2):
        assert ok(acme.put(windows(capacity=9), headers=read, effective=WED))["version"] == 2
    problem(acme.put(windows(capacity=8), headers=read, effective=WED), 412, "version_conflict")
    problem(acme.put(windows(capacity=9), headers=read, effective="now"), 412, "version_conflict")


def test_a_save_from_before_the_pool_was_archived_is_a_conflict(acme):
    acme.configure(windows())
    read = {"If-Match": '"1"'}
    for _ in range(2):
        assert acme.request("DELETE", "/admin/pools/default", None, read).status_code == 204
    problem(acme.put(windows(), headers=read), 412, "version_conflict")
    again = {"If-Match": acme.get("/admin/pools/default").headers["etag"]}
    assert ok(acme.put(windows(), headers=again))["archived"] is False


def test_a_preview_lists_the_windows_and_customers_touched_and_stores_nothing(acme):
    acme.configure(windows(book_ahead="3d"))
    acme.book_for(acme.id_of(TUE, "morning"), reference="spared")
    acme.book_for(acme.id_of(WED, "morning"), reference="removed")
    acme.book_for(acme.id_of(THU, "evening"), size=3, reference="squeezed")
    before = acme.periods(), acme.every("/events", "events")
    config = windows(NOON, EVENING, book_ahead="3d", capacity=2, classes=DEARER)
    said = acme.preview(config | {"effective": WED})
    assert (acme.periods(), acme.every("/events", "events")) == before

    assert fields(said, "version", "effective", "needs_force") == (1, WED, True)
    assert said["prices"] == [{"class": "standard", "was": 4, "now": 6}]
    assert [fields(each, "date", "name", "effects") for each in said["periods"][:3]] == [
        (WED, "morning", ["removed"]),
        (WED, "noon", ["added"]),
        (WED, "evening", ["places", "price"]),
    ]
    booked = [(each["bookings"][0]["reference"], each["shortfall"]) for each in said["booked"]]
    assert booked == [("removed", 0), ("squeezed", 1)]
    refusal = problem(acme.put(config, effective=WED), 409, "periods_have_bookings")
    assert " ".join(each["detail"] for each in said["refusals"]) == refusal["detail"]


def test_a_preview_says_what_becomes_of_a_pending_change(acme):
    acme.configure(windows())
    acme.configure(windows(classes=DEARER), effective=THU)

    def fate(*arguments):
        return fields(acme.preview(*arguments)["pending"], "fate", "carried", "dropped")

    both = windows(classes=DEARER, capacity=9)
    assert fate(both | {"effective": "now"}) == ("started", ["classes"], [])
    assert fate(both | {"effective": THU}) == ("replaced", ["classes"], [])
    assert fate(windows(capacity=9)) == ("replaced", [], ["classes"])
    assert fate(None, "/pending") == ("withdrawn", [], ["classes"])
    assert fate({"closed": True}, f"/dates/{WED}")[0] == "kept"
    assert acme.preview(windows(classes=DEARER, effective=THU))["unchanged"]


def test_a_preview_of_one_date_lists_those_who_would_be_on_a_closed_day(acme):
    acme.configure(windows())
    booking = acme.book_for(acme.id_of(WED, "evening"))
    [touched] = acme.preview({"closed": True}, f"/dates/{WED}")["booked"]
    assert (touched["effects"], ids(touched["bookings"])) == (["closed"], [booking["id"]])
    assert acme.preview({}, f"/dates/{WED}")["unchanged"]
