"""A window stays itself through a change, and its hours are sold once."""

import pytest

from tests.contract.grocer import EVENING, MON, MORNING, SIZED, THU, TUE, WED, fields, ids, windows
from tests.support.tenant import ok, problem

EITHER_WAY = pytest.mark.parametrize("effective", ["now", "next_period"])


def day(acme, date):
    return [fields(each, "name", "capacity", "taken") for each in acme.periods(date)]


@EITHER_WAY
@pytest.mark.parametrize("more", [{}, {"id": "1"}], ids=["no id", "given an id"])
def test_a_rename_changes_a_name_and_needs_no_force(acme, effective, more):
    acme.configure(windows())
    before = ids(acme.periods())
    assert len(acme.fill(period_id=acme.id_of(WED, "morning"))) == 4
    ok(acme.put_date(THU, capacities={"morning": 0}))
    acme.configure(windows(MORNING | {"name": "am"} | more, EVENING), effective=effective)
    assert ids(acme.periods()) == before
    assert day(acme, WED) == [("am", 4, 4), ("evening", 4, 0)]
    assert day(acme, THU) == [("am", 0, 0), ("evening", 4, 0)]
    assert acme.dates()[0]["capacities"] == {"am": 0}


def test_the_same_id_is_the_same_window_though_names_and_hours_change(acme):
    acme.configure(windows(MORNING | {"id": "a"}, EVENING | {"id": "b"}))
    before = ids(acme.periods())
    acme.book_for(acme.id_of(WED, "morning"))
    ok(acme.put_date(WED, capacities={"morning": 9}))
    first = MORNING | {"id": "a", "name": "evening", "from": "09:00"}
    acme.configure(windows(first, EVENING | {"id": "b", "name": "morning"}), effective="now")
    assert ids(acme.periods()) == before
    assert day(acme, WED) == [("evening", 9, 1), ("morning", 4, 0)]


@pytest.mark.parametrize(
    "other", [{"id": "c"}, {"name": "early", "from": "07:00"}, {"id": "a", "to": "13:00"}]
)
def test_a_window_that_takes_a_booked_ones_hours_gets_only_the_places_left(acme, other):
    acme.configure(windows(MORNING | {"id": "a"}, EVENING))
    booking = acme.book_for(acme.id_of(WED, "morning"), size=3)
    changed = windows(MORNING | other, EVENING)
    problem(acme.put(changed), 409, "periods_have_bookings")
    acme.configure(changed, force=True)
    ok(acme.put_date(THU, capacity=5))  # a later change leaves it so
    on_sale = [each for each in acme.periods(WED) if each["id"] != booking["period_id"]]
    assert [each["capacity"] for each in on_sale] == [1, 4]
    assert acme.sell_out(TUE) == 8


def test_a_later_cutoff_applies_except_where_it_was_promised_and_the_answer_says_so(acme):
    acme.configure(windows())
    booked = acme.book_for(acme.id_of(WED, "morning"))["period_id"]
    later = windows(MORNING | {"cutoff": {"days_before": 1, "at": "23:30"}}, EVENING)
    [said] = acme.configure(later, effective="now")["cutoffs_kept"]
    assert fields(said, "id", "date", "closes_at") == (booked, WED, f"{TUE}T22:00:00Z")
    assert acme.period(THU, "morning")["closes_at"] == f"{WED}T23:30:00Z"
    assert acme.configure(later | {"capacity": 5}, effective="now")["cutoffs_kept"] == []


def test_names_are_trimmed(acme):
    classes = [*SIZED[:2], {"name": "express ", "reward": 9}]
    limits = {"saver": 1, "standard": 2, "express ": 4}
    config = windows(
        EVENING | {"name": " evening"}, classes=classes, policy="custom", limits=limits
    )
    acme.configure(config)
    assert fields(acme.book("express"), "class", "period_name") == ("express", "evening")
    assert ok(acme.put_date(MON, capacities={"evening ": 6}))["capacities"] == {"evening": 6}


def test_one_refusal_names_every_reason_with_its_dates(acme):
    acme.configure(windows())
    acme.book_for(acme.id_of(WED, "morning"))
    acme.book_for(acme.id_of(THU, "evening"), size=3)
    refusal = problem(acme.put(windows(EVENING, capacity=1)), 409, "periods_have_bookings")
    assert f"{WED} morning" in refusal["detail"]
    assert f"{THU} evening" in refusal["detail"]
    assert [
        (each["code"], each["shortfall"], [period["date"] for period in each["periods"]])
        for each in refusal["refusals"]
    ] == [("periods_have_bookings", 0, [WED]), ("capacity_below_promises", 2, [THU])]
