import tracemalloc
from datetime import date, timedelta
from itertools import islice, pairwise, product
from random import Random

import pytest

from polyra.calendar.calendar import Calendar
from polyra.calendar.instants import DAY, HOUR, rfc3339
from polyra.calendar.period import rank_at
from polyra.calendar.timetable import DateRule, Timetable
from polyra.schemas.schedule import WEEKDAYS, Schedule
from tests.contract.machine.configs import window
from tests.support.tenant import at

# Zones whose clocks change at midnight, by half an hour, or just before midnight.
ZONES = ["America/Chicago", "America/Santiago", "Australia/Lord_Howe", "America/Nuuk", "UTC"]
CHANGES = ["2026-03-08", "2026-03-29", "2026-04-05", "2026-09-06", "2026-10-04", "2026-10-25"]
KINDS = [
    *({"every": every} for every in ("7m", "1h", "90m", "8h", "1d")),
    {"cutoffs": [{"days": WEEKDAYS, "at": time} for time in ("00:00", "02:30", "03:30", "23:30")]},
    {
        "windows": [
            {"name": start, "days": WEEKDAYS, "from": start, "to": end}
            for start, end in [("00:00", "02:15"), ("02:30", "04:00"), ("23:30", "01:00")]
        ]
    },
]


def periods(calendar, start, how_many):
    return list(islice(calendar.following(rank_at(start)), how_many))


def cutoffs(schedule, start, how_many):
    return [each.closes_at for each in periods(Calendar(schedule, 1), start, how_many)]


@pytest.mark.parametrize("kind", KINDS)
def test_stepping_and_counting_agree_across_clock_changes(kind):
    random = Random(1)
    for zone, day, _ in product(ZONES, CHANGES, range(2)):
        calendar = Calendar(Schedule(timezone=zone, **kind), 1)
        start = at(f"{day}T00:00:00Z") - random.randrange(DAY)
        listed = periods(calendar, start, 40)
        assert start < listed[0].closes_at
        for period, following in pairwise(listed):
            assert period.rank < following.rank
            assert calendar.after(period) == following
            # A window's cut-off that the clocks skip can move on as far as the next window's.
            if not (period.is_window and period.closes_at == following.closes_at):
                assert period.closes_at < following.closes_at
                assert calendar.first_after(period.closes_at) == following
        assert [calendar.find(each.key) for each in listed] == listed
        assert calendar.count_between(rank_at(start), listed[-1].rank) == 40


@pytest.mark.parametrize(
    ("every", "expected"),
    [("1d", ["02T06", "03T06"]), ("8h", ["01T14", "01T22", "02T06", "02T14"])],
)
def test_days_and_shifts_follow_the_wall_clock_on_a_25_hour_day(every, expected):
    schedule = Schedule(timezone="America/Chicago", every=every)
    found = cutoffs(schedule, at("2026-11-01T00:00:00-05:00"), len(expected))
    assert [rfc3339(each)[8:13] for each in found] == expected


def test_a_closed_date_closes_the_day_that_ends_at_its_last_midnight():
    schedule = Schedule(timezone="UTC", every="1d", closed_dates=["2026-12-25"])
    found = cutoffs(schedule, at("2026-12-24T12:00:00Z"), 2)
    assert list(map(rfc3339, found)) == ["2026-12-25T00:00:00Z", "2026-12-27T00:00:00Z"]


def test_a_closed_date_can_make_neighbours_of_two_capacities():
    days = zip(("mon", "tue", "wed"), (9, 5, 1), strict=True)
    week = [{"days": [day], "at": "12:00", "capacity": capacity} for day, capacity in days]
    schedule = Schedule(timezone="UTC", cutoffs=week, closed_dates=["2026-03-03"])
    assert Calendar(schedule, 9).capacity_pairs() == {(9, 5), (5, 1), (1, 9), (9, 1)}


def windows(*listed, timezone="UTC"):
    return Schedule(timezone=timezone, windows=listed)


def test_a_window_that_the_clocks_skip_moves_on_whole():
    schedule = windows(window("night", "02:00", "03:00"), timezone="America/New_York")
    [night] = Calendar(schedule, 1).on(date(2027, 3, 14))
    assert rfc3339(night.starts_at) == "2027-03-14T07:00:00Z"
    assert night.ends_at - night.starts_at == HOUR


def test_keys_are_those_that_release_0_2_0_gave():
    day = date(2026, 3, 28)
    kinds = {"windows": [window("pm", "17:00", "21:00")]}, {"every": "1d"}, KINDS[5]
    found = [next(Calendar(Schedule(timezone="UTC", **kind), 1).on(day)).key for kind in kinds]
    assert found == ["20260328wf3c26e1e0b", "20260328c86400", "20260328c0"]


def test_a_date_like_another_keeps_that_days_cutoffs_even_out_of_turn():
    early = window("early", "08:00", "12:00", ["mon"], cutoff={"days_before": 3, "at": "22:00"})
    usual = window("usual", "08:00", "12:00", ["wed", "fri"])
    calendar = Calendar(windows(early, usual), 1, {date(2026, 3, 8): DateRule(like="wed")})
    found = periods(calendar, at("2026-03-06T00:00:00Z"), 4)
    assert [(each.date.day, each.name) for each in found] == [
        (6, "usual"),
        (9, "early"),
        (8, "usual"),
        (11, "usual"),
    ]
    assert calendar.count_between(found[0].rank, found[2].rank) == 2


def test_dates_before_a_change_follow_the_former_timetable_and_survive_storage():
    former = Timetable(windows(window("am", "08:00", "12:00")), 5)
    schedule, monday = windows(window("pm", "17:00", "21:00", id="7")), date(2026, 3, 9)
    calendar = Calendar(schedule, 9, changes_on=monday, former=former)
    found = periods(calendar, at("2026-03-08T00:00:00Z"), 2)
    assert [(each.name, each.capacity) for each in found] == [("am", 5), ("pm", 9)]
    assert periods(Calendar.loads(calendar.dumps()), at("2026-03-08T00:00:00Z"), 2) == found


def test_years_of_short_periods_are_walked_in_little_memory():
    calendar = Calendar(Schedule(timezone="Europe/London", every="7s"), 1)
    tracemalloc.start()
    for ahead in range(1190):
        assert next(calendar.on(date(2026, 3, 2) + timedelta(ahead)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 500_000
