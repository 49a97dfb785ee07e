"""A new schedule over periods that are already on sale."""

import pytest

from tests.contract.grocer import (
    DAY,
    EVENING,
    HOUR,
    MON,
    MORNING,
    THU,
    TUE,
    WED,
    fields,
    ids,
    scheduled,
    unlimited,
    windows,
)
from tests.contract.machine.configs import EVE, window
from tests.support.tenant import DEPOT, ok, problem

EITHER_WAY = pytest.mark.parametrize("effective", ["now", "next_period"])
NOON = window("noon", "12:00", "15:00")


def served_in(acme, booking):
    return ok(acme.get(f"/service-phase/{acme.reread(booking)['served_in_period']}"))["period_id"]


@EITHER_WAY
def test_a_window_that_both_schedules_have_stays_with_its_bookings(acme, clock, effective):
    acme.configure(windows())
    booking = acme.book_for(acme.id_of(WED, "evening"), size=3)
    acme.configure(windows(NOON, EVENING, capacity=6), effective=effective)
    assert [fields(each, "name", "taken") for each in acme.periods(WED)] == [
        ("noon", 0),
        ("evening", 3),
    ]
    assert acme.id_of(WED, "evening") == booking["period_id"]
    assert acme.reread(booking) == booking
    clock.advance(3 * DAY)
    assert served_in(acme, booking) == booking["period_id"]


def test_a_window_is_known_by_its_date_and_name_when_it_moves_inside_the_promise(acme):
    acme.configure(windows())
    booking = acme.book_for(acme.id_of(WED, "morning"))
    acme.configure(windows(MORNING | {"from": "09:00", "to": "11:00"}, EVENING))
    moved = acme.period(WED, "morning")
    assert fields(moved, "id", "taken", "starts_at") == (
        booking["period_id"],
        1,
        f"{WED}T09:00:00Z",
    )


def test_a_window_with_no_bookings_moves_or_goes_freely_and_its_id_is_then_closed(acme):
    acme.configure(windows())
    morning, evening = ids(acme.periods(WED))
    ok(acme.amend(acme.book_for(morning), "cancel"))
    acme.configure(windows(EVENING | {"from": "19:00", "to": "23:00"}))
    assert ids(acme.periods(WED)) == [evening]
    assert acme.book_for(morning)["reason"] == "closed"


def test_a_cutoff_that_did_not_change_is_itself_before_any_other_is_matched(acme):
    acme.configure(scheduled(4, "12:00", "18:00", book_ahead="7d"))
    noon, six = ids(acme.periods(WED))
    acme.book_for(six, "express")
    acme.configure(scheduled(4, "18:00", "22:00", book_ahead="7d"))
    first = acme.periods(WED)[0]
    assert fields(first, "id", "closes_at", "taken") == (six, f"{WED}T18:00:00Z", 1)
    assert first["id"] != noon


@pytest.mark.parametrize(
    "new",
    [
        [MORNING],
        [MORNING, EVENING | {"days": ["mon", "tue"]}],
        [MORNING, EVENING | {"from": "16:00"}],
        [MORNING, EVENING | {"to": "22:00"}],
        [MORNING, EVENING | {"name": "late", "to": "20:00"}],
    ],
    ids=["removed", "not on that day", "starts earlier", "ends later", "replaced"],
)
def test_a_booked_window_is_removed_or_moved_only_by_force_and_then_takes_no_others(
    acme, clock, new
):
    acme.configure(windows())
    evenings = [acme.id_of(day, "evening") for day in (WED, THU)]
    bookings = [acme.book_for(each) for each in evenings]
    refusal = problem(acme.put(windows(*new)), 409, "periods_have_bookings")
    assert ids(refusal["periods"]) == evenings
    assert acme.pool()["version"] == 1

    acme.configure(windows(*new), force=True)
    [kept] = [each for each in acme.periods(WED) if each["id"] == evenings[0]]
    assert fields(kept, "starts_at", "ends_at") == fields(bookings[0], "starts_at", "ends_at")
    assert acme.book_for(evenings[0], "express")["reason"] == "closed"
    assert acme.sell_out(WED) <= 8 - 1
    clock.advance(4 * DAY)
    assert [served_in(acme, each) for each in bookings] == evenings


def test_a_window_kept_by_force_needs_no_force_in_later_changes(acme):
    acme.configure(windows())
    booking = acme.book_for(acme.id_of(WED, "evening"))
    acme.configure(windows(MORNING), force=True)
    acme.configure(windows(MORNING, capacity=5))
    ok(acme.put_date(WED, capacity=6))
    assert acme.book_for(booking["period_id"])["reason"] == "closed"


@pytest.mark.parametrize(
    "other",
    [DEPOT, scheduled(4, "14:00"), windows(timezone="Asia/Tokyo")],
    ids=["none", "cutoffs", "zone"],
)
def test_another_kind_of_calendar_does_not_lose_a_booking_made_ahead(acme, clock, other):
    acme.configure(windows())
    booking = acme.book_for(acme.id_of(THU, "evening"))
    problem(acme.put(other, effective="now"), 409, "periods_have_bookings")
    acme.configure(other, effective="now", force=True)
    clock.set(f"{THU}T16:59:59Z")
    assert acme.reread(booking)["status"] == "booked"
    clock.advance(1)
    assert served_in(acme, booking) == booking["period_id"]


def test_an_emptied_open_period_that_becomes_one_closed_by_hand_waits_behind_a_booked_one(acme):
    acme.configure(windows())
    first, later = (acme.book_for(acme.id_of(day, "evening")) for day in (MON, THU))
    acme.configure(DEPOT, effective="now", force=True)
    ok(acme.amend(first, "cancel"))
    acme.configure(DEPOT | {"capacity": 30}, effective="now")
    assert ids(acme.close_open()["served"]) == [later["id"]]


def test_no_floor_is_shown_for_a_period_that_the_papers_policy_is_still_filling(acme):
    acme.configure(scheduled(10, "14:00"))
    changed = acme.configure(scheduled(3, "14:00", policy="forecast"), effective="next_period")
    assert TUE not in [each["date"] for each in changed["guarantee_changes"]]
    tomorrow = acme.book("saver")["latest_period_id"]
    assert ok(acme.get("/admin/pools/default/forecast", period_id=tomorrow))["floor"] is None


def test_the_papers_policy_leaves_alone_a_booking_that_sits_in_a_closed_date(acme):
    paper = scheduled(1, "14:00") | unlimited(1)
    patient = [{"name": "saver", "reward": 1, "patience": 2}, *paper["classes"][1:]]
    acme.configure(paper | {"classes": patient, "book_ahead": "7d"})
    tuesday, wednesday = ids(acme.periods(TUE, WED))
    _, wednesdays = (acme.book_for(each, "express") for each in (tuesday, wednesday))
    saver = acme.book_for(tuesday, "saver")
    ok(acme.put_date(THU, closed=True, force=True))
    acme.configure(paper, effective="next_period")
    ok(acme.amend(wednesdays, "cancel"))
    acme.close_open()
    assert [each["taken"] for each in acme.periods(TUE, THU)] == [1, 0, 1]
    served = [each for _ in range(3) for each in ids(acme.close_open()["served"])]
    assert served.count(saver["id"]) == 1


def test_a_shorter_horizon_keeps_the_bookings_beyond_it(acme, clock):
    acme.configure(windows())
    booking = acme.book_for(acme.id_of(THU, "evening"))
    acme.configure(windows(book_ahead="1d"), effective="now")
    assert acme.book_for(booking["period_id"])["reason"] == "closed"
    clock.advance(4 * DAY)
    assert served_in(acme, booking) == booking["period_id"]


@EITHER_WAY
def test_renaming_a_window_that_has_run_does_not_sell_the_day_again(acme, effective):
    acme.configure(windows(NOON, EVENING))
    assert len(acme.fill()) == acme.close(1)["served_count"] == 4
    acme.configure(windows(NOON | {"name": "lunch"}, EVENING), effective=effective)
    assert acme.sell_out(MON) == 4


@EITHER_WAY
def test_shifting_places_to_a_later_window_does_not_sell_them_twice(acme, effective):
    acme.configure(windows(NOON | {"capacity": 6}, EVENING | {"capacity": 2}))
    assert len(acme.fill()) == acme.close(1)["served_count"] == 6
    acme.configure(windows(NOON | {"capacity": 2}, EVENING | {"capacity": 6}), effective=effective)
    assert (acme.sell_out(MON), acme.sell_out(TUE)) == (2, 8)


def test_a_lower_capacity_is_refused_for_any_booked_period_however_far_ahead(acme):
    acme.configure(windows())
    booking = acme.book_for(acme.id_of("2026-03-16", "evening"), size=3)
    refusal = problem(acme.put(windows(capacity=2)), 409, "capacity_below_promises")
    assert (refusal["shortfall"], ids(refusal["periods"])) == (1, [booking["period_id"]])


@EITHER_WAY
def test_a_closed_date_stops_selling_at_once_whatever_effective_says(acme, effective):
    acme.configure(windows())
    on_sale = acme.id_of(MON, "evening"), acme.id_of(WED, "morning")
    shut = windows()
    shut["schedule"]["closed_dates"] = [MON, WED]
    acme.configure(shut, effective=effective)
    assert {acme.book_for(each)["reason"] for each in on_sale} == {"closed"}
    assert acme.book()["period_id"] == acme.id_of(TUE, "morning")


def test_a_booking_keeps_its_reward_when_prices_change_and_its_class_goes(acme, clock):
    acme.configure(windows())
    booking = acme.book_for(acme.id_of(WED, "morning"), size=3)
    acme.configure(windows(classes=[{"name": "flat", "reward": 5}]), effective="now")
    assert len(acme.fill("flat", period_id=booking["period_id"])) == 1
    clock.advance(2 * DAY)
    assert [each["reward"] for each in acme.reports() if each["served"]] == [3 * 4 + 5]


def test_a_pool_with_a_booking_next_week_cannot_be_archived(acme):
    acme.configure(windows())
    booking = acme.book_for(acme.id_of("2026-03-10", "morning"))
    problem(acme.request("DELETE", "/admin/pools/default"), 409, "pool_not_empty")
    ok(acme.amend(booking, "cancel"))
    assert acme.request("DELETE", "/admin/pools/default").is_success


def test_a_pending_change_puts_no_period_before_one_promised_in_a_pool_closed_by_hand(acme):
    acme.configure(DEPOT)
    waiting = acme.book("saver")
    acme.configure(DEPOT | {"capacity": 30}, effective="next_period")
    closed = [acme.close(number)["period_id"] for number in (1, 2)]
    assert closed == [waiting["period_id"], waiting["latest_period_id"]]


@EITHER_WAY
@pytest.mark.parametrize("book_ahead", [None, "3d"])
def test_a_promise_of_a_period_closed_by_hand_is_kept_when_a_schedule_returns(
    acme, clock, effective, book_ahead
):
    daily = scheduled(2, "14:00", book_ahead=book_ahead) | unlimited(2)
    acme.configure(daily)
    acme.configure(unlimited(2) | {"classes": daily["classes"]})
    savers = acme.fill("saver")
    acme.configure(daily, effective=effective)
    clock.advance(2 * DAY)
    first, last = savers[0]["period_id"], savers[0]["latest_period_id"]
    assert [served_in(acme, each) for each in savers] == [first, first, last, last]


def test_windows_that_waited_behind_the_open_period_do_not_sell_its_date_again(acme):
    acme.configure(scheduled(1, ("13:30", 2), "23:00", book_ahead="3d"))
    assert len(acme.fill("express")) == acme.close(1)["served_count"] == 2
    acme.book("express")
    late = window("night", "22:00", "03:00", capacity=2)
    config = windows(EVENING, late, capacity=1, timezone="UTC")
    acme.configure(config)
    acme.configure(config, effective="now")
    assert acme.sell_out(MON) == 0


def test_a_window_that_has_run_stays_closed_through_a_spell_without_a_schedule(acme, clock):
    acme.configure(windows(NOON))
    sold = acme.fill("express")
    clock.advance(4 * HOUR)
    acme.configure(DEPOT, effective="now")
    acme.configure(windows(NOON | {"from": "18:00", "to": "20:00"}), effective="now")
    assert acme.sell_out(MON) == 0
    assert ids(acme.close(1)["served"]) == ids(sold)


@EITHER_WAY
@pytest.mark.parametrize("waiting", [[], ["express"], ["saver"]])
def test_tomorrow_is_sold_though_its_windows_would_close_before_the_open_period(
    acme, clock, effective, waiting
):
    acme.configure(scheduled(4, every="1d"))
    for name in waiting:
        acme.book(name)
    acme.configure(windows(MORNING, EVENING | {"cutoff": EVE}, timezone="UTC"), effective=effective)
    if effective == "next_period":
        clock.advance(16 * HOUR)
    assert {"morning", "evening"} <= {each["name"] for each in acme.periods(TUE)}
    acme.sell_out(TUE)
    assert sum(each["taken"] for each in acme.periods(TUE)) == 8


@EITHER_WAY
def test_a_window_whose_cutoff_moves_into_the_past_closes_when_it_would_have(acme, effective):
    acme.configure(windows(NOON, EVENING))
    before = [fields(each, "id", "closes_at") for each in acme.periods(MON)]
    config = windows(NOON | {"cutoff": EVE}, EVENING | {"cutoff": EVE})
    acme.configure(config, effective=effective)
    ok(acme.put_date(MON, capacity=6))
    assert [fields(each, "id", "closes_at") for each in acme.periods(MON)] == before
    assert acme.period(TUE, "evening")["closes_at"] == f"{MON}T22:00:00Z"
    assert acme.sell_out(MON) == 12


def test_a_refusal_tells_of_all_that_force_would_override(acme):
    acme.configure(windows())
    for name in ("morning", "evening"):
        acme.book_for(acme.id_of(WED, name), size=3)
    refusal = problem(acme.put(windows(EVENING, capacity=1)), 409, "periods_have_bookings")
    assert refusal["shortfall"] == 2


def test_a_booked_run_becomes_the_new_cutoff_that_has_places(acme):
    acme.configure(scheduled(3, every="1d", book_ahead="3d"))
    booking = acme.book_for(acme.id_of(WED), "express")
    acme.configure(scheduled(3, "14:00", ("20:00", 0), book_ahead="3d"))
    assert acme.id_of(WED, "14:00") == booking["period_id"]


def test_a_window_is_not_promised_a_leftover_cutoff_of_the_day_before(acme):
    acme.configure(scheduled(4, "23:00", book_ahead="3d"))
    acme.book_for(acme.id_of(TUE, "23:00"), "express")
    acme.configure(windows(MORNING, timezone="UTC", classes=DEPOT["classes"]), effective="now")
    saver = acme.book_for(acme.id_of(WED, "morning"), "saver")
    assert saver["latest_period_id"] == saver["period_id"]
