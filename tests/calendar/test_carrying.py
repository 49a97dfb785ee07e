from datetime import date
from itertools import islice

import pytest

from polyra.calendar import carrying
from polyra.calendar.calendar import Calendar
from polyra.calendar.period import START
from polyra.schemas.schedule import Schedule

DAY = date(2026, 3, 2)


def every(step, capacity):
    return Calendar(Schedule(timezone="UTC", every=step), capacity)


@pytest.mark.parametrize(("step", "was", "lost"), [("2s", 40, 0), ("4s", 1, 40 - 2 * 12)])
def test_a_day_of_short_periods_is_carried_without_visiting_them_all(monkeypatch, step, was, lost):
    visited, rule = [], carrying.rules.sell_date_once
    monkeypatch.setattr(
        carrying.rules, "sell_date_once", lambda day, most: (visited.extend(day), rule(day, most))
    )
    old, new = every(step, was), every("2s", 12)
    closed, following = islice(old.between(DAY, date.max, START), 2)
    past = carrying.Past(following, 2, closed.rank, served={closed: 40})
    exceptions = carrying.carry(old, new, past).calendar.exceptions
    assert sum(12 - each.capacity for each in exceptions.values() if each) == lost
    assert len(visited) < 100
