"""A capacity, or a closure, for one date."""

import pytest

from tests.contract.grocer import (
    DAY,
    EVENING,
    FRI,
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
from tests.contract.machine.configs import cutoff
from tests.support.tenant import WEEKDAYS, ok, problem

EVERY_KIND = pytest.mark.parametrize(
    "config",
    [
        windows(),
        scheduled(4, "14:00"),
        scheduled(4, every="1d"),
        scheduled(4, "14:00", book_ahead="7d"),
    ],
    ids=["windows", "cutoffs", "every", "cutoffs booked ahead"],
)


def capacities(acme, first, last=None):
    return [each["capacity"] for each in acme.periods(first, last)]


@EVERY_KIND
def test_todays_capacity_changes_at_once_and_tomorrows_does_not(acme, config):
    acme.configure(config)
    assert len(acme.fill()) == 4
    ok(acme.put_date(MON, capacity=7))
    assert len(acme.fill()) == 3
    assert fields(acme.close(1), "capacity", "served_count", "overcommitted") == (7, 7, 0)
    assert len(acme.fill()) == 4


@EVERY_KIND
def test_closing_today_sends_customers_to_the_next_open_period(acme, config):
    acme.configure(config)
    today = acme.availability()["period_id"]
    ok(acme.put_date(MON, closed=True))
    assert acme.book_for(today)["reason"] == "closed"
    assert acme.book("express")["period_id"] == acme.periods(TUE)[0]["id"]


@EVERY_KIND
def test_closing_a_day_that_nobody_waits_for_keeps_tomorrows_ids_and_figures(acme, config):
    acme.configure(config)
    ok(acme.post(f"/arrivals/{acme.book('express')['id']}/cancel"))
    tomorrow = ids(acme.periods(TUE))
    ok(acme.put_date(MON, closed=True))
    assert ids(acme.periods(TUE)) == tomorrow
    acme.book("standard")
    report = acme.close_open()
    assert fields(report, "period_id", "served_count", "released_reward") == (tomorrow[0], 1, 0)


def test_named_windows_get_their_own_capacity_until_the_date_is_deleted(acme):
    acme.configure(windows())
    ok(acme.put_date(WED, capacities={"morning": 60}))
    ok(acme.put_date(TUE, capacity=9))
    assert capacities(acme, TUE, THU) == [9, 9, 60, 4, 4, 4]
    assert [fields(each, "date", "capacity", "capacities", "closed") for each in acme.dates()] == [
        (TUE, 9, None, False),
        (WED, None, {"morning": 60}, False),
    ]
    assert acme.sell_out(TUE) == 18
    assert acme.delete_date(WED).is_success
    assert capacities(acme, WED) == [4, 4]
    assert [each["data"]["date"] for each in acme.events("pool.date_changed")] == [WED, TUE, WED]


def test_a_date_outlives_a_put_of_the_pool_even_far_beyond_the_horizon(acme, clock):
    acme.configure(windows())
    ok(acme.put_date("2026-12-24", capacity=60))
    ok(acme.put_date("2026-12-25", closed=True))
    acme.configure(windows(capacity=6), effective="now")
    acme.configure(scheduled(6, "14:00", book_ahead="3d"), effective="now")
    clock.set("2026-12-23T09:00:00Z")
    assert [acme.sell_out(f"2026-12-{day}") for day in (23, 24, 25, 26)] == [6, 60, 0, 6]


def test_a_closed_date_rejects_and_reopens_with_the_same_ids(acme):
    acme.configure(windows())
    before = ids(acme.periods(WED))
    ok(acme.put_date(WED, closed=True))
    assert {acme.book_for(each, "saver")["reason"] for each in before} == {"closed"}
    assert not set(before) & set(ids(acme.periods()))
    assert acme.delete_date(WED).is_success
    assert ids(acme.periods(WED)) == before
    assert acme.sell_out(WED) == 8


@pytest.mark.parametrize(("change", "shortfall"), [({"capacity": 1}, 3), ({"closed": True}, 5)])
def test_promises_that_no_longer_fit_refuse_the_change_and_stand_if_it_is_forced(
    acme, clock, change, shortfall
):
    acme.configure(windows())
    morning, evening = ids(acme.periods(WED))
    bookings = acme.book_for(morning, size=3), acme.book_for(evening, size=2)
    refusal = problem(acme.put_date(WED, **change), 409, "capacity_below_promises")
    assert (refusal["shortfall"], ids(refusal["periods"])) == (shortfall, [morning, evening])
    assert (acme.dates(), capacities(acme, WED)) == ([], [4, 4])

    ok(acme.put_date(WED, force=True, **change))
    assert acme.sell_out(WED) == 0
    clock.advance(3 * DAY)
    reports = [each for each in acme.reports() if each["served"]]
    assert [(each["period_id"], ids(each["served"])) for each in reports] == [
        (each["period_id"], [each["id"]]) for each in bookings
    ]
    assert sum(each["overcommitted"] for each in reports) == shortfall


def test_a_booking_on_a_date_closed_by_force_can_be_moved_off_it(acme):
    acme.configure(windows())
    booking = acme.book_for(acme.id_of(WED, "morning"), size=3)
    ok(acme.put_date(WED, closed=True, force=True))
    assert ids(acme.every("/arrivals", "arrivals", period_id=booking["period_id"])) == [
        booking["id"]
    ]
    ok(acme.change(booking, period_id=acme.id_of(THU, "morning")))
    assert acme.book_for(booking["period_id"])["reason"] == "closed"
    assert sum(each["taken"] for each in acme.periods(WED)) == 0


@pytest.mark.parametrize("has_booking", [True, False])
def test_orders_told_that_a_date_is_closed_do_not_count_against_it_when_it_reopens(
    acme, has_booking
):
    acme.configure(windows(capacity=20, policy="forecast"))
    evening = acme.id_of(MON, "evening")
    if has_booking:  # which keeps the window in the calendar, as the open period
        acme.book_for(evening, "saver")
    ok(acme.put_date(MON, closed=True, force=True))
    assert acme.book_for(evening, "express")["reason"] == "closed"
    ok(acme.delete_date(MON))
    report = acme.close_open()
    assert report["period_id"] == evening
    assert report["benchmark"] == report["reward"] == 2 * has_booking
    assert report["guarantee"] > 0


@pytest.mark.parametrize("policy", ["forecast", "optimal", "first_come"])
def test_a_date_that_was_closed_emptied_and_reopened_sells_as_any_other(acme, policy):
    acme.configure(windows(capacity=20, policy=policy))
    closed, untouched = acme.id_of(TUE, "evening"), acme.id_of(THU, "evening")
    booking = acme.book_for(closed)
    ok(acme.put_date(TUE, closed=True, force=True))
    ok(acme.amend(booking, "cancel"))
    acme.close_open()  # Monday's last, so that Tuesday is passed over
    ok(acme.delete_date(TUE))
    for each in (closed, untouched):
        acme.fill("standard", 30, each)
    reports = {each["period_id"]: each for each in (acme.close_open() for _ in range(6))}
    reopened, usual = (fields(reports[each], "taken", "guarantee") for each in (closed, untouched))
    assert reopened == usual


def test_a_change_for_the_next_period_waits_for_a_closed_one_that_has_lost_its_bookings(acme):
    acme.configure(windows())
    booking = acme.book_for(acme.id_of(MON, "evening"))
    ok(acme.put_date(MON, closed=True, force=True))
    ok(acme.amend(booking, "cancel"))
    acme.configure(windows(capacity=6), effective="next_period")
    reports = acme.close_open(), acme.close_open()
    assert [fields(each, "date", "capacity", "version") for each in reports] == [
        (MON, 0, 1),
        (TUE, 6, 2),
    ]


def test_deleting_extra_places_that_are_sold_is_refused(acme):
    acme.configure(windows())
    ok(acme.put_date(WED, capacities={"evening": 6}))
    assert len(acme.fill(period_id=acme.id_of(WED, "evening"))) == 6
    assert problem(acme.delete_date(WED), 409, "capacity_below_promises")["shortfall"] == 2
    assert capacities(acme, WED) == [4, 6]


def test_those_who_can_wait_make_way_when_their_window_shrinks(acme, clock):
    acme.configure(windows(**unlimited(4)))
    savers = acme.fill("saver", 4, acme.id_of(TUE, "morning"))
    ok(acme.put_date(TUE, capacities={"morning": 1}))
    assert [each["taken"] for each in acme.periods(TUE)] == [1, 3]
    clock.advance(DAY + 8 * HOUR)
    assert [ids(each["served"]) for each in acme.reports()] == [
        [],
        ids(savers[:1]),
        ids(savers[1:]),
    ]


@pytest.mark.parametrize("policy", ["optimal", "first_come", "forecast"])
def test_a_change_to_one_date_leaves_the_guarantee_of_another(acme, policy):
    acme.configure(windows(capacity=12, policy=policy))
    acme.fill("saver")
    before = acme.pool()["open_period"]["guarantee"], acme.remaining()
    ok(acme.put_date(WED, capacity=2))
    assert (acme.pool()["open_period"]["guarantee"], acme.remaining()) == before
    assert acme.close(1)["guarantee"] >= before[0] > 0


def test_a_date_with_its_own_capacity_still_protects_room_and_keeps_a_guarantee(acme):
    acme.configure(windows(capacity=12, policy="optimal"))
    ok(acme.put_date(MON, capacity=60))
    assert 12 < len(acme.fill("saver", 60)) < 60
    acme.fill("standard", 60)
    acme.fill("express", 60)
    report = acme.close(1)
    assert report["ratio"] >= report["guarantee"] > 0.4


SAT, NEXT_MON = "2026-03-07", "2026-03-09"


def test_a_day_with_no_periods_says_so_and_opens_like_another(acme):
    acme.configure(windows(MORNING | {"days": WEEKDAYS}, EVENING | {"days": WEEKDAYS}))
    refusal = problem(acme.put_date(SAT, capacities={"morning": 9}), 422, "invalid_request")
    assert "`like`" in refusal["detail"]
    assert "`like`" in ok(acme.put_date(SAT, capacity=9))["note"]
    opened = ok(acme.put_date(SAT, like="fri", capacities={"morning": 9}))
    assert fields(opened, "like", "note") == ("fri", None)
    assert acme.sell_out(SAT) == 13
    problem(acme.delete_date(SAT), 409, "periods_have_bookings")


def test_a_date_like_another_keeps_the_bookings_of_a_window_that_both_days_have(acme):
    saturdays = MORNING | {"id": "b", "days": ["sat"], "capacity": 7}
    acme.configure(windows(MORNING | {"id": "a", "days": WEEKDAYS}, saturdays, EVENING))
    booking = acme.book_for(acme.id_of(WED, "morning"))
    ok(acme.put_date(WED, like="sat"))
    acme.configure(windows(MORNING | {"id": "a", "days": WEEKDAYS}, saturdays), force=True)
    [morning] = acme.periods(WED)
    assert fields(morning, "id", "capacity", "taken") == (booking["period_id"], 7, 1)


def test_closing_and_reopening_keeps_a_dates_own_places(acme):
    acme.configure(windows())
    vans = {"capacities": {"morning": 20}}
    ok(acme.put_date(WED, **vans))
    acme.fill("express", 14, acme.id_of(WED, "morning"))
    ok(acme.put_date(WED, closed=True, force=True, **vans))
    assert acme.sell_out(WED) == 0
    ok(acme.put_date(WED, **vans))
    assert fields(acme.period(WED, "morning"), "taken", "capacity") == (14, 20)


def test_a_window_that_was_closed_early_is_listed_once_when_its_date_closes(acme):
    acme.configure(windows())
    acme.close_open()
    acme.book()
    acme.close_open()
    assert acme.preview({"closed": True}, f"/dates/{TUE}")["booked"] == []
    ok(acme.put_date(TUE, closed=True))
    listed = [fields(each, "name", "status") for each in acme.periods(TUE)]
    assert listed == [("morning", "ended"), ("evening", "date_closed")]


@pytest.mark.parametrize("policy", ["optimal", "first_come", "forecast"])
def test_closing_a_booked_friday_sends_orders_and_bookings_to_monday(acme, clock, policy):
    clock.set(f"{FRI}T09:00:00Z")
    schedule = {"timezone": "UTC", "cutoffs": [cutoff("14:00", WEEKDAYS)]}
    acme.configure(scheduled(10, policy=policy) | {"schedule": schedule})
    booking = acme.book("express")
    ok(acme.put_date(FRI, closed=True, force=True))
    [monday] = acme.periods()
    assert fields(acme.book("express"), "decision", "date") == ("accepted", NEXT_MON)
    assert ok(acme.change(booking, period_id=monday["id"]))["date"] == NEXT_MON
    clock.advance(4 * DAY)
    assert [len(each["served"]) for each in acme.reports() if each["date"] == NEXT_MON] == [2]


def test_a_dates_own_places_are_all_sold_while_a_change_is_pending(acme):
    acme.configure(windows(capacity=6))
    acme.close_open()
    acme.configure(windows(capacity=3))
    assert ok(acme.put_date(TUE, capacities={"evening": 7}))["note"] is None
    assert capacities(acme, TUE) == [6, 7]


def test_a_date_says_when_what_it_has_served_leaves_fewer_places_than_asked(acme):
    acme.configure(windows())
    acme.close_open()
    acme.fill()
    acme.close_open()
    changed = ok(acme.put_date(TUE, capacities={"morning": 0, "evening": 9}))
    assert [each["capacity"] for each in changed["periods"]] == [5]
    assert "fewer places" in changed["note"]


def test_an_order_that_names_no_period_passes_over_a_closed_date_with_bookings(acme):
    acme.configure(windows())
    acme.book()
    ok(acme.put_date(MON, closed=True, force=True))
    assert fields(acme.book(), "decision", "date") == ("accepted", TUE)


def test_a_number_promised_past_a_closed_date_outlives_a_new_schedule(acme, clock):
    clock.set(f"{FRI}T09:00:00Z")
    config = scheduled(10) | {
        "schedule": {"timezone": "UTC", "cutoffs": [cutoff("14:00", WEEKDAYS)]}
    }
    acme.configure(config)
    acme.book("express")
    ok(acme.put_date(FRI, closed=True, force=True))
    booking = acme.book("express")
    acme.configure(scheduled(10, "14:00"), effective="now")
    clock.advance(4 * DAY)
    assert acme.reread(booking)["served_in_period"] == booking["serve_by_period"] == 2
    assert acme.reports()[1]["date"] == NEXT_MON
