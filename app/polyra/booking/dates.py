"""Give one date its own capacity or another weekday's periods, or close it."""

from datetime import date

from polyra.booking.changes import redate
from polyra.booking.pool import Pool
from polyra.booking.rearranging import Rearranged
from polyra.booking.step import Draft
from polyra.calendar.timetable import USUAL, DateRule
from polyra.errors import invalid
from polyra.schemas.dates import MAX_DATES, PoolDate


def set_date(draft: Draft, day: date, rule: DateRule | None, force: bool) -> Rearranged:
    """With no rule, the date follows the schedule again."""
    pool = draft.pool
    pool.require_open()
    dates, today = dict(pool.calendar.dates), pool.calendar.date_at(draft.now)
    if rule and rule.capacities:
        rule = rule._replace(capacities=_under_present_names(pool, day, rule))
    if dates.get(day) == rule:
        return Rearranged()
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
    done = redate(draft, dict(sorted(dates.items())), force)
    draft.announce("pool.date_changed", date_view(day, rule))
    return done


def date_view(day: date, rule: DateRule | None) -> PoolDate:
    rule = rule or USUAL
    quotas = {name: float(amount) for name, amount in (rule.quotas or {}).items()}
    return PoolDate.model_validate({"date": day, **rule._asdict(), "quotas": quotas or None})


def _check(pool: Pool, day: date, rule: DateRule, earliest: date) -> None:
    if day < earliest:
        raise invalid("date", f"that date has passed; give {earliest} or later")
    if not rule.closed and day in pool.calendar.closed_by_schedule:
        raise invalid("date", "it is in the schedule's closed_dates; take it out of those first")
    names = [*{q.name: 0 for terms in (pool.terms, pool.upcoming) for q in terms.config.quota_list}]
    known = {*names, *(pool.calendar.rule_of(day).quotas or ())}  # one that went may come back
    if unknown := [name for name in rule.quotas or () if name not in known]:
        fix = f"use one of {', '.join(names)}" if names else "add it to the pool first"
        raise invalid("quotas", f"the pool has no quota named {unknown[0]!r}; {fix}")


def _under_present_names(pool: Pool, day: date, rule: DateRule) -> dict[str, int]:
    """A name that the date has already stays, since a window that was removed may come back."""
    calendar, given = pool.calendar, rule.capacities or {}
    if (timetable := calendar.timetable_on(day)) is None:
        return dict(given)
    slots = timetable.week[rule.weekday_of(day)]
    names = {slot.name: slot.name for slot in slots if slot.name}
    if pool.open.date == day and pool.open.name:  # a pending change may have renamed or removed it
        later = calendar.scheduled_as(pool.open.key)
        names.setdefault(pool.open.name, (later and later.name) or pool.open.name)
    known = {name: name for name in calendar.dates.get(day, USUAL).capacities or ()} | names
    if unknown := [name for name in given if name not in known and name.strip() not in known]:
        fix = f"use one of {', '.join(names)}" if names else "give `capacity` instead"
        if not (names or timetable.schedule.every):
            fix = 'it has no periods, so add `like` with a weekday that has, such as "like": "fri"'
        raise invalid("capacities", f"{day} has no window named {unknown[0]!r}; {fix}")
    return {known.get(name) or known[name.strip()]: places for name, places in given.items()}
