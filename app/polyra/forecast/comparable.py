"""Which closed periods resemble a given one, and how far each kind of likeness can be trusted."""

from bisect import bisect_left
from datetime import datetime, tzinfo

import numpy as np

from polyra.calendar.instants import DAY, SECOND
from polyra.calendar.period import Period
from polyra.forecast.records import Floats

Group = tuple[int, ...]  # closed periods, by their place in the order of closing

GROUP_SIZE = 12
NEARBY = 10 * DAY
_WEEK = 7 * DAY
_YEAR = 52 * _WEEK
_JUDGED_ON = 60  # periods
_MEMORY = 0.97  # the weight of a period's error against the next one's
_SHARPNESS = 3  # a likeness with half the error gets 2³ times the weight


def wall_clock(period: Period, zone: tzinfo) -> int | None:
    """When the period is, in local milliseconds, so that 08:00 is 08:00 all the year."""
    moment = period.starts_at if period.is_window else period.closes_at
    if moment is None:
        return None
    offset = datetime.fromtimestamp(moment / SECOND, zone).utcoffset()
    return moment + (int(offset.total_seconds()) * SECOND if offset else 0)


class Likenesses:
    """It only grows, and each question says how many periods had closed, so answers never move."""

    def __init__(self) -> None:
        self._times: list[int | None] = []
        self._rewards: list[Floats] = []  # what each class asked to pay
        self._by_phase: dict[int, dict[int, list[int]]] = {DAY: {}, _WEEK: {}}
        self._errors: dict[int, dict[str, float]] = {}

    def add(self, time: int | None, rewards: Floats) -> None:
        self._times.append(time)
        self._rewards.append(rewards)
        for cycle, phases in self._by_phase.items() if time is not None else ():
            phases.setdefault((time or 0) % cycle, []).append(len(self._times) - 1)

    def groups(self, time: int | None, closed: int) -> dict[str, Group]:
        """The latest periods; those at this time of day, and of week; and those a year before."""
        groups = {"latest": tuple(range(max(closed - GROUP_SIZE, 0), closed))}
        if time is not None:
            daily = self._in_phase(time, DAY, closed)
            first, last = (
                bisect_left(daily, time - _YEAR + shift, key=lambda each: self._times[each] or 0)
                for shift in (-NEARBY, NEARBY + 1)
            )
            if (same_time := tuple(daily[-GROUP_SIZE:])) != groups["latest"]:
                groups["day"] = same_time
            groups["week"] = tuple(self._in_phase(time, _WEEK, closed)[-GROUP_SIZE:])
            groups["year"] = tuple(daily[first:last])
        return {kind: group for kind, group in groups.items() if group}

    def trust(self, closed: int) -> dict[str, float]:
        """A weight for each likeness, by how well it has lately predicted against "latest"."""
        own: dict[str, float] = {}
        latest: dict[str, float] = {}
        for index in range(max(closed - _JUDGED_ON, 1), closed):
            errors = self._errors_of(index)
            for kind, error in errors.items():
                own[kind] = own.get(kind, 0) * _MEMORY + error
                latest[kind] = latest.get(kind, 0) * _MEMORY + errors["latest"]
        self._errors.pop(closed - _JUDGED_ON - 1, None)
        # One period's ordinary error on both sides keeps a lucky start from deciding.
        prior = latest.get("latest", 0) / min(max(closed - 1, 1), 1 / (1 - _MEMORY)) + 1e-9
        return {kind: ((latest[kind] + prior) / (own[kind] + prior)) ** _SHARPNESS for kind in own}

    def _errors_of(self, index: int) -> dict[str, float]:
        if (errors := self._errors.get(index)) is None:
            errors = self._errors[index] = {}
            for kind, group in self.groups(self._times[index], index).items():
                predicted = np.mean([self._rewards[each] for each in group], axis=0)
                errors[kind] = float(np.abs(predicted - self._rewards[index]).sum())
        return errors

    def _in_phase(self, time: int, cycle: int, closed: int) -> list[int]:
        """Those at the same point of the cycle or, failing that, near it: a window may move."""
        phases = self._by_phase[cycle]
        found = phases.get(time % cycle)
        if not found or found[0] >= closed:
            apart = {
                abs((phase - time + cycle // 2) % cycle - cycle // 2): periods
                for phase, periods in list(phases.items())
                if periods[0] < closed
            }
            found = apart[min(apart)] if apart and min(apart) <= DAY // 8 else []
        return found[: bisect_left(found, closed)]
