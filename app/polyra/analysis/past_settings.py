"""The configuration and capacity that a closed period had at each moment while it sold."""

from bisect import bisect_left
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from polyra.calendar.calendar import Calendar
from polyra.calendar.period import Period
from polyra.calendar.timetable import USUAL, DateRule
from polyra.schemas.config import PoolConfig


class PastPeriod(NamedTuple):
    period: Period  # as it was when it closed, and dated `day`
    day: date  # for one that was closed by hand, the day of that
    sold_out: bool
    number: int
    version: int  # of the configuration under which it closed
    first_seq: int  # of the pool's events while it was the open period
    last_seq: int


class _Versions(NamedTuple):
    seq: int
    active: int
    pending: int = 0
    starts: int | date = 0  # the pending one's first period, or date


class Settings:
    """It is told of the pool's changes in order. A moment is a sequence number."""

    def __init__(self, config_of: Callable[[int], PoolConfig]) -> None:
        self.config_of = config_of
        self._versions: list[_Versions] = []
        self._rules: dict[date, list[tuple[int, DateRule]]] = {}
        self._capacity = lru_cache(maxsize=4096)(self._capacity_under)

    def changed(self, seq: int, version: int, starts: int | date | None) -> None:
        if starts is None or not self._versions:
            self._versions.append(_Versions(seq, version))
        else:
            self._versions.append(_Versions(seq, self._versions[-1].active, version, starts))

    def date_changed(self, seq: int, day: date, rule: DateRule) -> None:
        self._rules.setdefault(day, []).append((seq, rule))

    def config_at(self, past: PastPeriod, seq: int) -> PoolConfig:
        return self.config_of(self.version_at(past, seq))

    def rule_at(self, past: PastPeriod, seq: int) -> DateRule:
        rules = self._source(past, seq)[1]
        return self._rules[past.day][rules - 1][1] if rules else USUAL

    def quota_at(self, name: str, past: PastPeriod, seq: int) -> Decimal:
        """Its capacity, which has no bound while the pool lacks it."""
        quotas = (each for each in self.config_at(past, seq).quota_list if each.name == name)
        return next(map(self.rule_at(past, seq).capacity_of_quota, quotas), Decimal("Infinity"))

    def capacity_at(self, past: PastPeriod, seq: int) -> int:
        """The report is believed, unless a later change gave the period another capacity."""
        then, at_the_close = self._source(past, seq), self._source(past, past.last_seq)
        if seq < past.last_seq and then != at_the_close:
            capacity = self._capacity(past, *then)
            if capacity is not None and capacity != self._capacity(past, *at_the_close):
                return capacity
        return past.period.capacity

    def version_at(self, past: PastPeriod, seq: int) -> int:
        if not (known := bisect_left(self._versions, (min(seq, past.last_seq),))):
            return past.version
        _, active, pending, starts = self._versions[known - 1]
        has_started = past.day >= starts if isinstance(starts, date) else past.number >= starts
        return pending if pending and has_started else active

    def _source(self, past: PastPeriod, seq: int) -> tuple[int, int]:
        """The version, and how many rules the date had been given."""
        return self.version_at(past, seq), bisect_left(self._rules.get(past.day, ()), (seq,))

    def _capacity_under(self, past: PastPeriod, version: int, rules: int) -> int | None:
        """None if that schedule has no such period."""
        config = self.config_of(version)
        given_at, rule = self._rules[past.day][rules - 1] if rules else (0, USUAL)
        if rule.closed or config.schedule is None:
            return 0 if rule.closed else config.capacity
        if (usual := _in_schedule(past, config, rule)) is None:
            return None
        # A rule knows a window by the name that it had then.
        named = _in_schedule(past, self.config_at(past, given_at), rule) if rules else None
        return rule.capacity_of((named or usual).name, usual.capacity)


def _in_schedule(past: PastPeriod, config: PoolConfig, rule: DateRule) -> Period | None:
    own, dates = past.period, {past.day: rule._replace(capacity=None, capacities=None)}
    calendar = Calendar(config.schedule, config.capacity, dates)
    if (found := calendar.find(own.key)) or not config.schedule or config.schedule.every:
        return found
    periods = calendar.scheduled(past.day)
    alike = [each for each in periods if each.name == own.name]
    alike += [p for p in periods if (p.starts_at, p.ends_at) == (own.starts_at, own.ends_at)]
    return next(iter(alike), None)
