"""A pool's periods, without end: its schedule, its single dates, and what changes left behind."""

import json
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from hashlib import sha256
from heapq import heappop, heappush, merge
from itertools import count, pairwise, takewhile
from typing import Any, Self, TypeVar

from polyra.calendar.instants import Instant
from polyra.calendar.period import NEVER, START, Period, Rank, later_than, rank_at, rank_of
from polyra.calendar.timetable import ONE_DAY, USUAL, DateRule, Timetable, keyed
from polyra.schemas.schedule import MAX_WINDOWS, Schedule

# A calendar outlives requests, and remembers this many periods in each of its memos.
_REMEMBERED = 2048

Key = TypeVar("Key")
Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Calendar:
    """Immutable. It does not know which periods have closed: a pool knows which one is open."""

    schedule: Schedule | None
    capacity: int
    dates: Mapping[date, DateRule] = field(default_factory=dict)
    # By key, periods that differ from the schedule's or are not in it. None hides the schedule's.
    exceptions: Mapping[str, Period | None] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)  # see Timetable
    changes_on: date | None = None  # after a change from a date, earlier ones follow `former`
    former: Timetable | None = None
    first_number: int = 1  # of the periods that are closed by hand
    begins_after: Instant = 0  # the schedule's periods up to here were sold by release 0.1.0
    revision: int = 0
    _by_day: dict[date, Sequence[Period]] = field(default_factory=dict, init=False, repr=False)
    _found: dict[str, Period | None] = field(default_factory=dict, init=False, repr=False)
    _next: dict[Rank, Period] = field(default_factory=dict, init=False, repr=False)

    def following(self, rank: Rank) -> Iterator[Period]:
        """Every period after `rank`, in closing order."""
        if self.schedule:
            return self.between(date.min, date.max, rank)
        start = max(self.first_number, rank[1] if rank[0] == NEVER else 0)
        by_hand = (self.by_hand(number) for number in count(start))
        usual = (p for p in by_hand if p.rank > rank and p.key not in self.exceptions)
        return merge(usual, self._unusual_after(rank), key=rank_of)

    def between(self, first: date, last: date, after: Rank) -> Iterator[Period]:
        """Those dated from `first` to `last`, in closing order."""
        runs = [self._in_order(days, after) for days in self._days(first, last, after)]
        if self._unusual:
            runs.append(p for p in self._unusual_after(after) if p.date and first <= p.date <= last)
        return runs[0] if len(runs) == 1 else merge(*runs, key=rank_of)

    def on(self, day: date, after: Rank = START) -> Iterator[Period]:
        usual = (p for p in later_than(after, self.scheduled(day)) if p.key not in self.exceptions)
        return merge(usual, later_than(after, self._unusual_by_date.get(day, [])), key=rank_of)

    def first_after(self, moment: Instant) -> Period:
        """The period that is open at `moment`, if each closes at its cut-off."""
        return next(self.following(rank_at(moment)))

    def after(self, period: Period) -> Period:
        rank = period.rank
        return self._next.get(rank) or _remember(self._next, rank, next(self.following(rank)))

    def find(self, key: str) -> Period | None:
        return self.exceptions[key] if key in self.exceptions else self.scheduled_as(key)

    def count_between(self, first: Rank, last: Rank) -> int:
        """How many periods lie in (first, last]; at a cost of one step a day."""
        if self.schedule is None:
            return sum(1 for _ in takewhile(lambda p: p.rank <= last, self.following(first)))
        total = 0
        for days in self._days(date.min, date.max, first):
            for day, earliest in days:
                if earliest > last[0]:
                    break
                total += bisect_right(later_than(first, self.scheduled(day)), last, key=rank_of)
        for key, own in self.exceptions.items():
            usual = self.scheduled_as(key)
            total += bool(own and first < own.rank <= last)
            total -= bool(usual and first < usual.rank <= last)
        return total

    def scheduled(self, day: date) -> Sequence[Period]:
        """What the schedule and the date's own rule give, before exceptions."""
        if (periods := self._by_day.get(day)) is None:
            periods = [] if self.is_closed(day) else self.if_open(day)
            _remember(self._by_day, day, periods, self._days_remembered)
        return periods

    def if_open(self, day: date) -> Sequence[Period]:
        if (timetable := self.timetable_on(day)) is None:
            return []
        periods = timetable.periods_on(day, self.rule_of(day))
        return later_than(rank_at(self.begins_after), periods)

    def scheduled_as(self, key: str) -> Period | None:
        if found := self._found.get(key):
            return found
        if day := date_in(key):
            return _remember(self._found, key, keyed(self.scheduled(day), key))
        number = int(key[1:]) if key.startswith("n") and key[1:].isdigit() else 0
        return self.by_hand(number) if number >= self.first_number and not self.schedule else None

    def by_hand(self, number: int) -> Period:
        return Period(f"n{number}", self.capacity, order=number)

    def timetable_on(self, day: date) -> Timetable | None:
        return self.former if self.changes_on and day < self.changes_on else self.timetable

    def date_at(self, moment: Instant) -> date | None:
        timetable = self.timetable and self.timetable_on(self.timetable.date_at(moment))
        return timetable.date_at(moment) if timetable else None

    def is_closed(self, day: date | None) -> bool:
        return day is not None and (day in self.closed_by_schedule or self.rule_of(day).closed)

    def closed_between(self, first: date, last: date) -> list[date]:
        ruled = (day for day, rule in self.dates.items() if rule.closed)
        return sorted(day for day in {*self.closed_by_schedule, *ruled} if first <= day <= last)

    def rule_of(self, day: date) -> DateRule:
        return self.dates.get(day, USUAL)

    def follows_the_same_rules(self, other: "Calendar") -> bool:
        fields = "timetable", "capacity", "dates", "changes_on", "former"
        return all(getattr(self, name) == getattr(other, name) for name in fields)

    def capacity_pairs(self) -> set[tuple[int, int]]:
        """Each capacity that the schedule gives, with that of a period that can follow it."""
        if self.schedule is None:
            return {(self.capacity, self.capacity)}
        if len(capacities := self.schedule.capacities(self.capacity)) == 1:
            return {(each, each) for each in capacities}
        days = (date(1999, 1, 4) + number * ONE_DAY for number in range(7))  # none can be closed
        week = [period.capacity for day in days for period in self.scheduled(day)]
        pairs = set(pairwise([*week, week[0]]))
        for closed in self.schedule.closed_dates:
            earlier = (self.scheduled(closed - back * ONE_DAY) for back in range(1, 8))
            if last := next(filter(None, earlier), None):
                pairs.add((last[-1].capacity, self.after(last[-1]).capacity))
        return pairs

    @cached_property
    def timetable(self) -> Timetable | None:
        return Timetable(self.schedule, self.capacity, self.labels) if self.schedule else None

    @cached_property
    def closed_by_schedule(self) -> frozenset[date]:
        """A change from a date closes its dates at once, and opens none before that one."""
        closed = self.schedule.closed_dates if self.schedule else []
        earlier = self.former.schedule.closed_dates if self.former else []
        return frozenset([*closed, *(day for day in earlier if day < (self.changes_on or day))])

    @cached_property
    def _unusual_by_date(self) -> dict[date | None, list[Period]]:
        by_date: dict[date | None, list[Period]] = {}
        for period in self._unusual:
            by_date.setdefault(period.date, []).append(period)
        return by_date

    @cached_property
    def digest(self) -> str:
        return sha256(self.dumps().encode()).hexdigest()[:32]

    def dumps(self) -> str:
        former = self.former
        stored = {
            "schedule": self.schedule and _dumped(self.schedule),
            "capacity": self.capacity,
            "dates": {day.isoformat(): rule for day, rule in self.dates.items()},
            "exceptions": {key: own and own.to_json() for key, own in self.exceptions.items()},
            "labels": self.labels,
            "former": former and [_dumped(former.schedule), former.capacity, former.labels],
            "changes_on": self.changes_on and self.changes_on.isoformat(),
            "first_number": self.first_number,
            "begins_after": self.begins_after,
            "revision": self.revision,
        }
        return json.dumps(stored)

    @classmethod
    def loads(cls, text: str) -> Self:
        stored = json.loads(text)
        dates, exceptions = stored["dates"].items(), stored["exceptions"].items()
        stored["schedule"] = stored["schedule"] and Schedule.model_validate(stored["schedule"])
        stored["dates"] = {date.fromisoformat(day): DateRule(*rule) for day, rule in dates}
        stored["exceptions"] = {key: own and Period.from_json(own) for key, own in exceptions}
        if former := stored.get("former"):
            stored["former"] = Timetable(Schedule.model_validate(former[0]), *former[1:])
        if day := stored.get("changes_on"):
            stored["changes_on"] = date.fromisoformat(day)
        return cls(**stored)

    def _days(self, first: date, last: date, after: Rank) -> list[Iterator[tuple[date, Instant]]]:
        """For each timetable, the dates in a range that can have periods after a rank."""
        spans = [(self.timetable, max(first, self.changes_on or first), last)]
        if self.changes_on:
            spans.append((self.former, first, min(last, self.changes_on - ONE_DAY)))
        return [_dates_closing(own, start, end, after[0]) for own, start, end in spans if own]

    def _in_order(self, days: Iterator[tuple[date, Instant]], after: Rank) -> Iterator[Period]:
        """A date that is `like` another can close before the one before it, so dates are merged."""
        heads: list[tuple[Rank, Period, Iterator[Period]]] = []

        def advance(periods: Iterator[Period]) -> None:
            if period := next((p for p in periods if p.key not in self.exceptions), None):
                heappush(heads, (period.rank, period, periods))

        while True:
            day, earliest = next(days, (None, NEVER))
            while heads and heads[0][0][0] < earliest:
                _, period, rest = heappop(heads)
                yield period
                advance(rest)
            if day is None:
                return
            advance(iter(later_than(after, self.scheduled(day))))

    def _unusual_after(self, rank: Rank) -> Iterator[Period]:
        start = bisect_right(self._unusual, rank, key=rank_of)
        return (self._unusual[index] for index in range(start, len(self._unusual)))

    @cached_property
    def _unusual(self) -> list[Period]:
        return sorted(filter(None, self.exceptions.values()), key=rank_of)

    @cached_property
    def _days_remembered(self) -> int:
        timetables = filter(None, (self.timetable, self.former))
        most = max((each.schedule.periods_a_day for each in timetables), default=1)
        return _REMEMBERED // min(most, MAX_WINDOWS)


def date_in(key: str) -> date | None:
    """The date that a period had when it was given this key, if it had one."""
    try:
        return date.fromisoformat(key[:8])
    except ValueError:
        return None


def _dates_closing(
    timetable: Timetable, first: date, last: date, since: Instant
) -> Iterator[tuple[date, Instant]]:
    """Each date comes with a moment before which neither it nor any later one has a cut-off."""
    soonest, latest = timetable.cutoff_span
    day = max(first, timetable.date_at(since - latest))
    while day <= last:
        yield day, timetable.wall_clock(day, soonest)
        day += ONE_DAY


def _remember(memo: dict[Key, Value], key: Key, value: Value, most: int = _REMEMBERED) -> Value:
    """Emptying a full memo is safe for the threads that share a calendar, and needs no lock."""
    if len(memo) >= most:
        memo.clear()
    memo[key] = value
    return value


def _dumped(schedule: Schedule) -> dict[str, Any]:
    return schedule.model_dump(mode="json", by_alias=True)
