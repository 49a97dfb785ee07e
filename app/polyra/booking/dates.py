"""Give one date its own capacity, or close it."""

from datetime import date

from polyra.booking.changes import redate
from polyra.booking.pool import Pool
from polyra.booking.rearranging import GuaranteeChange
from polyra.booking.step import Draft
from polyra.calendar.timetable import DateRule
from polyra.errors import invalid
from polyra.schemas.dates import MAX_DATES, PoolDate


def set_date(draft: Draft, day: date, rule: DateRule | None, force: bool) -> list[GuaranteeChange]:
    """With no rule, the date follows the schedule again."""
    pool = draft.pool
    pool.require_open()
    dates, today = dict(pool.calendar.dates), pool.calendar.date_at(draft.now)
    if dates.get(day) == rule:
        return []
    if rule is None:
        del dates[day]
    elif today is None:
        raise invalid("date", f"pool {pool.name!r} has no dates; give it a schedule first")
    else:
        _check(pool, day, rule, earliest := min(today, pool.open.date or today))
        dates[day] = rule
        if len(dates) > MAX_DATES:
            dates = {each: own for each, own in dates.items() if each >= earliest}
        if len(dates) > MAX_DATES:
            raise invalid("date", f"the limit is {MAX_DATES:,} dates of their own; DELETE some")
    changes = redate(draft, dict(sorted(dates.items())), force)
    draft.announce("pool.date_changed", date_view(day, rule))
    return changes


def date_view(day: date, rule: DateRule | None) -> PoolDate:
    return PoolDate.model_validate({"date": day, **(rule or DateRule())._asdict()})


def _check(pool: Pool, day: date, rule: DateRule, earliest: date) -> None:
    calendar = pool.calendar
    assert calendar.timetable is not None
    if day < earliest:
        raise invalid("date", f"that date has passed; give {earliest} or later")
    if not rule.closed and day in calendar.timetable.schedule.closed_dates:
        raise invalid("date", "it is in the schedule's closed_dates; take it out of those first")
    if rule.capacities:
        usual = [] if calendar.timetable.schedule.every else calendar.timetable.periods_on(day)
        own = [*usual, *([pool.open] if pool.open.date == day else [])]
        names = list(dict.fromkeys(period.name for period in own if period.name))
        if unknown := [name for name in rule.capacities if name not in names]:
            fix = f"use one of {', '.join(names)}" if names else "give `capacity` instead"
            raise invalid("capacities", f"{day} has no window named {unknown[0]!r}; {fix}")
