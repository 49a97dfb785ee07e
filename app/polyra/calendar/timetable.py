"""The periods that a schedule gives one date."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cached_property
from hashlib import blake2s
from typing import Any, NamedTuple, overload

from polyra.calendar.instants import DAY, HOUR, SECOND, Instant, instant_of
from polyra.calendar.period import Period, closing_at, rank_of
from polyra.calendar.zones import zone
from polyra.schemas.dates import Weekday
from polyra.schemas.quotas import Quota
from polyra.schemas.schedule import WEEKDAYS, Cutoff, Schedule, Window, since_midnight

ONE_DAY = timedelta(days=1)
_LONGEST_CLOCK_CHANGE = 3 * HOUR


class DateRule(NamedTuple):
    """What one date has of its own. It is stored as a list, so new fields go at the end."""

    capacity: int | None = None
    capacities: Mapping[str, int] | None = None  # by the names that its periods have now
    closed: bool = False
    like: Weekday | None = None
    quotas: Mapping[str, str] | None = None  # capacities by name, as exact decimals

    def capacity_of(self, name: str | None, usual: int) -> int:
        if self.capacity is not None:
            return self.capacity
        return (self.capacities or {}).get(name or "", usual)

    def capacity_of_quota(self, quota: Quota) -> Decimal:
        own = self.quotas.get(quota.name) if self.quotas else None
        return quota.capacity if own is None else Decimal(str(own))

    def weekday_of(self, day: date) -> int:
        return WEEKDAYS.index(self.like) if self.like else day.weekday()


USUAL = DateRule()


@dataclass(frozen=True)
class Intervals(Sequence[Period]):
    """A date's periods under `every`. There can be 90,000, so each is made when it is asked for."""

    day: date
    midnight: Instant
    starts: Sequence[Instant]
    end: Instant  # of the last; each of the others ends as the next starts
    capacity: int

    def __len__(self) -> int:
        return len(self.starts)

    @overload
    def __getitem__(self, index: int) -> Period: ...
    @overload
    def __getitem__(self, index: slice) -> "Intervals": ...
    def __getitem__(self, index: Any) -> Any:
        at = range(len(self))[index]
        if isinstance(at, range):
            return replace(self, starts=self.starts[index], end=self._start_of(at.stop))
        ends = self._start_of(at + 1)
        key = f"{self.day:%Y%m%d}c{(ends - self.midnight) // SECOND}"
        return Period(key, self.capacity, self.day, None, self.starts[at], ends, ends)

    def _start_of(self, index: int) -> Instant:
        return self.starts[index] if index < len(self) else self.end


@dataclass(frozen=True)
class Timetable:
    schedule: Schedule
    capacity: int
    # A slot that was renamed or moved keeps its first key. This has it, by weekday and usual key.
    labels: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def week(self) -> list[list[Period]]:
        """Each weekday's slots: periods with no date, whose times count from midnight."""
        entries = self.schedule.windows or self.schedule.cutoffs or []
        slots = [(each.days, self._slot(each)) for each in entries]
        return [
            [self._labelled(weekday, slot) for days, slot in slots if name in days]
            for weekday, name in enumerate(WEEKDAYS)
        ]

    @cached_property
    def cutoff_span(self) -> tuple[int, int]:
        """How long after a date's midnight its periods can close: at the least, and the most."""
        cutoffs = [slot.rank[0] for slots in self.week for slot in slots] or [0, DAY]
        return min(cutoffs) - _LONGEST_CLOCK_CHANGE, max(cutoffs) + _LONGEST_CLOCK_CHANGE

    def periods_on(self, day: date, rule: DateRule = USUAL) -> Sequence[Period]:
        """In closing order, whether or not the date is closed."""
        if step := self.schedule.step:
            return self._intervals(day, step, rule.capacity_of(None, self.capacity))
        weekday = rule.weekday_of(day)
        periods = (self._windows if self.schedule.windows else self._cutoffs)(day, weekday)
        if rule != USUAL:
            periods = [p._replace(capacity=rule.capacity_of(p.name, p.capacity)) for p in periods]
        return sorted(periods, key=rank_of)

    def date_at(self, moment: Instant) -> date:
        return datetime.fromtimestamp(moment // SECOND, zone(self.schedule.timezone)).date()

    def wall_clock(self, day: date, from_midnight: int) -> Instant:
        """A time that comes twice is its first; one that is skipped moves on by the gap."""
        midnight = datetime.combine(day, time(), zone(self.schedule.timezone))
        return instant_of(midnight + timedelta(milliseconds=from_midnight))

    def _slot(self, entry: Cutoff | Window) -> Period:
        capacity = self.capacity if entry.capacity is None else entry.capacity
        if isinstance(entry, Cutoff):
            at = since_midnight(entry.at)
            return Period(f"c{at // SECOND}", capacity, name=entry.at, closes_at=at)
        known_as = f"\0{entry.id}" if entry.id else entry.name  # no name has a NUL
        key = f"w{blake2s(known_as.encode(), digest_size=5).hexdigest()}"
        slot = Period(key, capacity, None, entry.name, *entry.times)
        return slot._replace(is_window=True, window_id=entry.id)

    def _labelled(self, weekday: int, slot: Period) -> Period:
        label = self.labels.get(f"{weekday} {slot.key[1:]}")
        return slot._replace(key=slot.key[0] + label) if label else slot

    def _intervals(self, day: date, step: int, capacity: int) -> Intervals:
        midnight, end = self.wall_clock(day, 0), self.wall_clock(day, DAY)
        starts: Sequence[Instant] = range(midnight, end, step)
        if step > HOUR:  # shifts follow the clock on the wall, shorter periods elapsed time
            *starts, end = sorted({*(self.wall_clock(day, at) for at in range(0, DAY, step)), end})
        return Intervals(day, midnight, starts, end, capacity)

    def _cutoffs(self, day: date, weekday: int) -> list[Period]:
        """Each period starts at the cut-off before it."""
        earlier = (day - back * ONE_DAY for back in range(1, 8))
        before = next(each for each in earlier if self.week[each.weekday()])
        starts = max(self.wall_clock(before, s.rank[0]) for s in self.week[before.weekday()])
        # A clock change can put two cut-offs at one moment, or push one past the next day's first.
        slots = sorted(self.week[weekday], key=rank_of)
        by_moment = {self.wall_clock(day, slot.rank[0]): slot for slot in slots}
        periods = []
        for ends, slot in sorted(by_moment.items()):
            if ends > starts:
                key = f"{day:%Y%m%d}{slot.key}"
                periods.append(Period(key, slot.capacity, day, slot.name, starts, ends, ends))
                starts = ends
        return periods

    def _windows(self, day: date, weekday: int) -> list[Period]:
        periods, dated = [], f"{day:%Y%m%d}"
        for slot in self.week[weekday]:
            start, end = slot.starts_at or 0, slot.ends_at or 0
            starts, ends = self.wall_clock(day, start), self.wall_clock(day, end)
            if ends <= starts:  # the clocks skip its start, so it moves on whole
                ends = starts + end - start
            times = starts, ends, self._window_cutoff(day, weekday, slot.rank[0])
            # Of two that start together, the one that ends first comes first.
            order = (day.toordinal() * DAY + start) * 200 + end // SECOND
            outline = dated + slot.key, slot.capacity, day, slot.name, *times, order
            periods.append(Period(*outline, is_window=True, window_id=slot.window_id))
        return periods

    def _window_cutoff(self, day: date, weekday: int, at: int) -> Instant:
        """One that the clocks skip moves on, but not past the next window's."""
        moment = self.wall_clock(day, at)
        if self.wall_clock(day, at + _LONGEST_CLOCK_CHANGE) - moment == _LONGEST_CLOCK_CHANGE:
            return moment
        gaps = (
            ((other - weekday) * DAY + slot.rank[0] - at) % (7 * DAY)
            for other, slots in enumerate(self.week)
            for slot in slots
        )
        return min(self.wall_clock(day, at + gap) for gap in gaps)


def keyed(periods: Sequence[Period], key: str) -> Period | None:
    """The one of a date's periods that has this key."""
    if isinstance(periods, Intervals):
        seconds = int(key[9:]) if key[9:].isdigit() else 0
        found = closing_at(periods.midnight + seconds * SECOND, periods)
        return found if found and found.key == key else None
    return next((each for each in periods if each.key == key), None)


def total_capacity(periods: Sequence[Period]) -> int:
    if isinstance(periods, Intervals):
        return len(periods) * periods.capacity
    return sum(each.capacity for each in periods)
