"""Changing a booking, extending a hold, finding one, and repeating any of these safely."""

import pytest

from tests.contract.grocer import DAY, HOUR, MON, TUE, WED, fields, ids, windows
from tests.support.tenant import DEPOT, ok, problem


@pytest.fixture
def week(acme):
    """Tuesday's and Wednesday's windows."""
    acme.configure(windows())
    return ids(acme.periods(TUE, WED))


def taken(acme):
    return [each["taken"] for each in acme.periods(TUE, WED)]


def test_a_change_keeps_the_id_moves_the_places_and_is_served_as_changed(acme, clock, week):
    booking = acme.book_for(week[0], size=3, reference="order-1")
    changed = ok(acme.change(booking, period_id=week[3], size=1, **{"class": "express"}), 200)
    assert fields(changed, "id", "reference", "status") == (booking["id"], "order-1", "booked")
    assert fields(changed, "period_id", "class", "size") == (week[3], "express", 1)
    assert changed["starts_at"] == f"{WED}T17:00:00Z"
    assert taken(acme) == [0, 0, 0, 1]
    assert [ids(acme.every("/arrivals", "arrivals", period_id=week[n])) for n in (0, 3)] == [
        [],
        [booking["id"]],
    ]
    clock.advance(3 * DAY)
    earned = [fields(each, "period_id", "reward") for each in acme.reports() if each["served"]]
    assert earned == [(week[3], 9)]


def test_the_first_event_still_shows_the_booking_as_it_was_made(acme, week):
    booking = acme.book_for(week[0], size=3)
    first = ok(acme.change(booking, period_id=week[1]))
    second = ok(acme.change(booking, size=1))
    assert fields(second, "period_id", "class") == (week[1], "standard")
    events = acme.events("booking.booked", "booking.changed")
    changes = first | {"previous": booking}, second | {"previous": first}
    assert [each["data"] for each in events] == [booking, *changes]


def test_a_bookings_own_places_count_as_free(acme, week):
    booking = acme.book_for(week[0], size=2)
    acme.book_for(week[0])
    assert ok(acme.change(booking, size=3))["size"] == 3
    assert ok(acme.change(booking, size=1, **{"class": "express"}))["class"] == "express"
    assert taken(acme) == [2, 0, 0, 0]


def test_with_no_room_the_booking_is_as_it_was(acme, week):
    booking = acme.book_for(week[0], size=2)
    acme.book_for(week[0], size=2)
    acme.book_for(week[1], size=3)
    before = acme.periods()
    problem(acme.change(booking, size=3), 409, "no_room")
    problem(acme.change(booking, period_id=week[1]), 409, "no_room")
    problem(acme.change(booking, period_id=acme.id_of("2026-04-01", "evening")), 409, "no_room")
    assert (acme.reread(booking), acme.periods()) == (booking, before)
    assert acme.events("booking.changed") == []


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"size": 4}, "size_too_large"),
        ({"class": "express"}, "size_too_large"),
        ({"class": "gold"}, "unknown_class"),
        ({"period_id": "thursday"}, "unknown_period"),
        ({}, "invalid_request"),
    ],
)
def test_a_change_that_makes_no_sense_is_refused(acme, week, change, code):
    booking = acme.book_for(week[0], size=2)
    problem(acme.change(booking, **change), 422, code)
    assert acme.reread(booking) == booking


def test_only_a_booking_that_has_places_can_be_changed_or_extended(acme, clock, week):
    served = acme.book()
    cancelled = ok(acme.amend(acme.book_for(week[2]), "cancel"))
    expired = acme.book_for(week[2], size=3, hold_seconds=60)
    rejected = acme.book_for(week[2], size=3)
    clock.advance(9 * HOUR)
    for booking, code in (
        (served, "already_served"),
        (cancelled, "booking_cancelled"),
        (expired, "hold_expired"),
        (rejected, "not_accepted"),
    ):
        problem(acme.change(booking, period_id=week[3]), 409, code)
        problem(acme.extend(booking, 60), 409, code)
    assert taken(acme) == [0, 0, 0, 0]


def test_a_hold_that_is_moved_stays_a_hold_and_ends_by_its_new_cutoff(acme, week):
    hold = acme.book_for(week[3], hold_seconds=DAY)
    moved = ok(acme.change(hold, period_id=week[0]))
    assert fields(moved, "status", "hold_expires_at") == ("held", f"{MON}T22:00:00Z")


def test_a_class_can_be_changed_on_a_pool_that_is_closed_by_hand(acme):
    acme.configure(DEPOT)
    changed = ok(acme.change(acme.book("saver"), **{"class": "express"}))
    assert changed["serve_by_period"] == 1
    assert fields(acme.close(1), "reward", "benchmark") == (4, 4)


def test_a_hold_is_extended_from_now_and_up_to_the_cutoff(acme, clock, week):
    hold = acme.book_for(week[0], hold_seconds=60)
    clock.advance(30)
    assert ok(acme.extend(hold, 600), 200)["hold_expires_at"] == f"{MON}T09:10:30Z"
    clock.advance(599)
    extended = ok(acme.extend(hold, DAY))
    assert fields(extended, "status", "hold_expires_at") == ("held", f"{MON}T22:00:00Z")
    assert acme.events("booking.extended")[-1]["data"] == extended
    assert acme.events("booking.held")[0]["data"] == hold


def test_a_hold_that_is_shortened_runs_out_on_time(acme, clock, week):
    hold = acme.book_for(week[0], hold_seconds=HOUR)
    ok(acme.extend(hold, 10))
    clock.advance(10)
    assert (acme.reread(hold)["status"], taken(acme)) == ("expired", [0, 0, 0, 0])


def test_extending_a_confirmed_booking_does_not_make_it_a_hold_again(acme, clock, week):
    booking = ok(acme.amend(acme.book_for(week[2], hold_seconds=60), "confirm"))
    assert acme.extend(booking, 60).status_code in (200, 409)
    clock.advance(HOUR)
    assert acme.reread(booking) == booking


def test_part_of_a_reference_finds_a_booking_in_any_letter_case(acme, week):
    references = ["Order-1001", "ORDER-2100", "ÉCLAIR-7", "Заказ-9", "50%_off", "a\\b", None]
    for each in references:
        acme.book_for(week[0], reference=each)

    def found(part):
        return [each["reference"] for each in acme.every("/arrivals", "arrivals", q=part, limit=1)]

    assert found("der-") == found("100") == references[:2]
    assert (found("éclair"), found("зАКАЗ")) == (["ÉCLAIR-7"], ["Заказ-9"])
    assert (found("%"), found("_"), found("\\"), found("r_1")) == (
        ["50%_off"],
        ["50%_off"],
        ["a\\b"],
        [],
    )


def test_a_repeated_order_gets_its_first_answer_and_another_period_or_size_is_refused(acme, week):
    order = {"class": "standard", "period_id": week[0], "size": 2}
    first, again = (acme.post("/arrivals", order, "key") for _ in range(2))
    assert (again.json(), again.headers["Idempotency-Replayed"]) == (first.json(), "true")
    for other in ({"period_id": week[1]}, {"size": 1}):
        problem(acme.post("/arrivals", order | other, "key"), 422, "idempotency_key_reused")
    ok(acme.post("/arrivals/batch", {"arrivals": [order]}, "batch"))
    other_batch = {"arrivals": [order | {"period_id": week[1]}]}
    problem(acme.post("/arrivals/batch", other_batch, "batch"), 422, "idempotency_key_reused")
    assert taken(acme) == [4, 0, 0, 0]


def test_a_repeated_change_or_extension_is_not_done_again(acme, clock, week):
    hold = acme.book_for(week[1], hold_seconds=600)
    moved = ok(acme.change(hold, "move", period_id=week[2]))
    extended = ok(acme.extend(hold, 900, "extend"))
    latest = ok(acme.change(hold, period_id=week[3]))
    clock.advance(60)
    assert ok(acme.change(hold, "move", period_id=week[2])) == moved
    assert ok(acme.extend(hold, 900, "extend")) == extended
    problem(acme.change(hold, "move", period_id=week[0]), 422, "idempotency_key_reused")
    problem(acme.extend(hold, 901, "extend"), 422, "idempotency_key_reused")
    assert acme.reread(hold) == latest


def test_a_change_that_found_no_room_has_not_used_up_its_key(acme, week):
    booking, blocker = acme.book_for(week[0], size=2), acme.book_for(week[1], size=3)
    problem(acme.change(booking, "move", period_id=week[1]), 409, "no_room")
    ok(acme.amend(blocker, "cancel"))
    assert ok(acme.change(booking, "move", period_id=week[1]))["period_id"] == week[1]
