"""Two calendars that a replay needs and that no schedule gives."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import count
from typing import Self

from polyra.analysis.history import longest_wait
from polyra.calendar.calendar import Calendar
from polyra.calendar.instants import DAY
from polyra.calendar.period import Period, Rank, rank_of
from polyra.calendar.timetable import ONE_DAY, DateRule
from polyra.schemas.config import PoolConfig


@dataclass(frozen=True, eq=False, kw_only=True)
class SeveralDays(Calendar):
    """A daily schedule's periods, joined. Like a cut-off, each is dated the day that it closes."""

    first_day: date
    days: int

    def scheduled(self, day: date) -> Sequence[Period]:
        if self.timetable is None or ((day - self.first_day).days + 1) % self.days:
            return []
        starts_at = self.timetable.wall_clock(day - (self.days - 1) * ONE_DAY, 0)
        return [period._replace(starts_at=starts_at) for period in super().scheduled(day)]


@dataclass(frozen=True, eq=False, kw_only=True)
class Recorded(Calendar):
    """The periods that a pool really had, whatever its schedule was. Then one a day."""

    listed: Sequence[Period]

    @classmethod
    def of(
        cls,
        closed: Sequence[Period],
        config: PoolConfig,
        calendar: Calendar | None,
        dates: Mapping[date, DateRule],
    ) -> tuple[Self, list[Period]]:
        """With the capacities of any `calendar` today. The list adds periods to wait for."""
        periods: list[Period] = []
        closes_at = 0
        for place, period in enumerate(closed):
            # Periods that were closed together still need an order in time.
            closes_at = max(period.closes_at or 0, closes_at + 1)
            present = calendar.find(period.key) if calendar else period
            own = period._replace(key=f"p{place}", closes_at=closes_at)
            capacity = present.capacity if present else config.capacity
            periods.append(own._replace(capacity=capacity, ends_at=own.ends_at or closes_at))
        quotas = {day: DateRule(quotas=rule.quotas) for day, rule in dates.items() if rule.quotas}
        recorded = cls(config.schedule, config.capacity, quotas, listed=tuple(periods))
        for _ in range(longest_wait(config)):
            periods.append(recorded.after(periods[-1]))
        return recorded, periods

    def following(self, rank: Rank) -> Iterator[Period]:
        first = bisect_right(self.listed, rank, key=rank_of)
        return (period for period in map(self._at, count(first)) if period.rank > rank)

    def find(self, key: str) -> Period | None:
        return self._by_key.get(key) or self._at(int(key.removeprefix("+")))

    def scheduled(self, day: date) -> Sequence[Period]:
        later = (day - (self.listed[-1].date or day)).days
        return [self._at(len(self.listed) + later - 1)] if later > 0 else self._by_date.get(day, [])

    def capacity_pairs(self) -> set[tuple[int, int]]:
        """Those of the schedule, for which any limits that are tuned must hold."""
        return Calendar(self.schedule, self.capacity).capacity_pairs()

    def _at(self, place: int) -> Period:
        if place < len(self.listed):
            return self.listed[place]
        last, days = self.listed[-1], place - len(self.listed) + 1
        closes_at = (last.closes_at or 0) + days * DAY
        day = last.date and last.date + days * ONE_DAY
        return Period(f"+{place}", self.capacity, day, None, closes_at - DAY, closes_at, closes_at)

    @cached_property
    def _by_date(self) -> dict[date | None, list[Period]]:
        by_date: dict[date | None, list[Period]] = {}
        for period in self.listed:
            by_date.setdefault(period.date, []).append(period)
        return by_date

    @cached_property
    def _by_key(self) -> dict[str, Period]:
        return {period.key: period for period in self.listed}
