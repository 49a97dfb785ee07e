"""Each rule of a change, alone. Times are hours of one day."""

from datetime import date

import pytest

from polyra.calendar import rules
from polyra.calendar.calendar import Calendar
from polyra.calendar.identity import inherit, pair
from polyra.calendar.period import Period, rank_at
from polyra.calendar.rules import Carried, Promised
from polyra.calendar.timetable import DateRule
from polyra.schemas.schedule import Schedule
from tests.contract.machine import configs

DAY = date(2026, 3, 4)


def window(name, start, end, places=10, closes=None, window_id=None):
    times = start, end, closes or start
    return Period(name, places, DAY, name, *times, start, is_window=True, window_id=window_id)


def cutoff(at, places=10):
    return Period(f"c{at}", places, DAY, None, 0, at, at)


def names(pairs):
    return {key: period.key for key, period in pairs.items()}


AM, PM = window("am", 8, 12), window("pm", 17, 21)


def test_a_window_is_known_by_its_id_whatever_its_name_and_hours():
    old = [window("am", 8, 12, window_id="1"), window("pm", 17, 21, window_id="2")]
    new = [window("pm", 6, 7, window_id="1"), window("am", 8, 12, window_id="3")]
    assert names(pair(old, new)) == {"am": "pm"}


def test_with_no_id_a_window_is_known_by_its_name_and_then_by_its_hours():
    new = [window("early", 8, 12), window("am", 9, 11, window_id="1"), window("late", 17, 21)]
    assert names(pair([AM, PM], new)) == {"am": "am", "pm": "late"}
    assert pair([AM], [window("early", 8, 11)]) == {}


def test_cutoffs_that_stayed_are_paired_first_and_the_rest_have_moved():
    assert names(pair([cutoff(12), cutoff(18)], [cutoff(18), cutoff(22)])) == {
        "c18": "c18",
        "c12": "c22",
    }
    assert names(pair([cutoff(12)], [cutoff(9), cutoff(13, places=0), cutoff(22)])) == {"c12": "c9"}
    assert pair([cutoff(8)], [AM]) == {}


def calendar(*listed, dates=None):
    entries = [configs.window(name, start, "23:00", **more) for name, start, more in listed]
    return Calendar(Schedule(timezone="UTC", windows=entries), 10, dates or {})


def keys(calendar):
    return [each.key for each in calendar.on(DAY)]


def test_a_renamed_window_keeps_its_key_and_its_dates_capacity_and_its_old_name_is_free():
    first = calendar(("am", "08:00", {}), dates={DAY: DateRule(capacities={"am": 0})})
    renamed = inherit(first, calendar(("AM", "08:00", {}), dates=first.dates))
    assert (keys(renamed), renamed.dates[DAY].capacities) == (keys(first), {"AM": 0})
    both = inherit(renamed, calendar(("AM", "08:00", {}), ("am", "09:00", {}), dates=renamed.dates))
    assert keys(both)[0] == keys(first)[0] != keys(both)[1]
    assert [each.capacity for each in both.on(DAY)] == [0, 10]


def test_a_window_that_was_given_an_id_finds_its_key_after_a_spell_away():
    first = now = calendar(("am", "08:00", {}))
    for each in (("am", "08:00", {"id": "1"}), ("pm", "17:00", {}), ("am", "08:00", {"id": "1"})):
        now = inherit(now, calendar(each))
    assert keys(now) == keys(first)


def test_a_promise_allows_a_window_only_inside_its_hours():
    promised = Promised(AM, 1, starts_at=8, ends_at=12)
    hours = (9, 11), (7, 12), (8, 13)
    assert [promised.allows(window("am", *each)) for each in hours] == [True, False, False]


@pytest.mark.parametrize(("planned", "closes"), [(5, 5), (7, 6), (2, 6)])
def test_a_promised_windows_cutoff_moves_earlier_but_not_later_nor_into_the_past(planned, closes):
    promised = Promised(window("am", 8, 12, closes=6), 3)
    now = rules.keep_promised_window(promised, window("AM", 9, 11, 20, planned), rank_at(3))
    assert (now.key, now.name, now.capacity, now.closes_at) == ("am", "AM", 20, closes)


def test_a_promised_window_that_the_schedule_lost_stays_for_its_bookings_alone():
    now = rules.keep_promised_window(Promised(AM, 3), None, rank_at(0))
    assert now == AM._replace(capacity=3, selling=False)


@pytest.mark.parametrize(
    ("planned", "expected"),
    [(cutoff(12, 7), (12, 7)), (cutoff(16, 7), (14, 7)), (cutoff(4, 7), (14, 7)), (None, (14, 6))],
)
def test_a_promised_cutoff_stays_on_sale_and_is_never_later(planned, expected):
    now = rules.keep_promised_cutoff(Promised(cutoff(14), 3, starts_at=5), planned, rank_at(3), 6)
    assert (now.key, now.selling, (now.closes_at, now.capacity)) == ("c14", True, expected)


def test_a_period_promised_by_number_takes_an_earlier_turn_unless_it_has_hours():
    assert rules.takes_turn(cutoff(14), cutoff(12))
    assert rules.takes_turn(None, PM)
    assert not rules.takes_turn(cutoff(14), cutoff(16))
    assert not rules.takes_turn(PM, AM)


def test_a_window_still_to_start_outlives_a_cutoff_that_has_passed():
    late = window("am", 8, 12, closes=2)
    assert rules.keep_late_window(late, rank_at(3), latest=20).closes_at == 8
    assert rules.keep_late_window(late, rank_at(3), latest=6).closes_at == 6
    assert rules.keep_late_window(late, rank_at(8), latest=20) is None


def left_behind(period, used):
    return Carried(period, None, period._replace(capacity=used, selling=False), used)


def places(day):
    return [each.now.capacity for each in day]


def test_bookings_left_at_some_hours_count_against_the_window_that_moves_in():
    early, more = window("early", 7, 11), PM._replace(capacity=15)
    day = [left_behind(AM, 4), Carried(None, early, early), Carried(PM, more, more)]
    rules.sell_hours_once(day)
    assert places(day) == [4, 6, 15]


def test_a_window_that_always_shared_those_hours_keeps_its_places():
    hour = window("8-9", 8, 9)
    day = [left_behind(AM, 10), Carried(hour, hour, hour)]
    rules.sell_hours_once(day)
    rules.sell_date_once(day, planned=10)
    assert places(day) == [10, 10]


def test_a_date_that_would_sell_too_much_loses_only_places_that_the_change_added():
    noon = window("noon", 13, 15)
    day = [left_behind(AM, 4), Carried(None, noon, noon), Carried(PM, PM, PM)]
    rules.sell_date_once(day, planned=20)
    assert places(day) == [4, 6, 10]
