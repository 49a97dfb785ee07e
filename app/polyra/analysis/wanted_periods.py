"""Which of a calendar's periods an order asks for, given when it is wanted."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import date
from functools import lru_cache

from polyra.calendar.calendar import Calendar
from polyra.calendar.instants import Instant
from polyra.calendar.period import Period, rank_at
from polyra.calendar.timetable import ONE_DAY

_REMEMBERED = 4096


class WantedPeriods:
    """A period that has closed means the open one, and a time with none means the next."""

    def __init__(self, calendar: Calendar) -> None:
        self._calendar = calendar
        self._has_windows = bool(calendar.schedule and calendar.schedule.windows)
        self._open_at = _OpenPeriods(calendar).at
        self._window_at = lru_cache(_REMEMBERED)(self._find_window)
        self._on = lru_cache(_REMEMBERED)(lambda day: list(calendar.on(day)))
        self.between_windows = self.windows_by_date = self.windows_not_offered = 0

    def of(
        self, booked_at: Instant, wanted_for: Instant, by_date: bool, window: str | None = None
    ) -> Period | None:
        """None if its date is closed."""
        day = self._calendar.date_at(wanted_for)
        assert day is not None  # a log is always replayed on a schedule
        if self._calendar.is_closed(day):
            return None
        if window is not None and self._has_windows:
            period = next((each for each in self._on(day) if each.name == window), None)
            self.windows_not_offered += period is None
            period = period or self._window_at(day, wanted_for)
        elif by_date and self._has_windows:
            self.windows_by_date += len(self._calendar.scheduled(day)) > 1
            period = next(self._calendar.on(day, rank_at(booked_at)), None)
            period = period or self._first_from(day, wanted_for)
        elif self._has_windows:
            period = self._window_at(day, wanted_for)
            self.between_windows += wanted_for < (period.starts_at or 0)
        else:
            period = self._open_at(wanted_for)
        return period if (period.closes_at or 0) > booked_at else self._open_at(booked_at)

    def _find_window(self, day: date, moment: Instant) -> Period:
        nearby = (*self._on(day - ONE_DAY), *self._on(day))
        around = [each for each in nearby if (each.starts_at or 0) <= moment < (each.ends_at or 0)]
        return _last_to_start(around) if around else self._first_from(day, moment)

    def _first_from(self, day: date, moment: Instant) -> Period:
        while True:
            for period in self._on(day):
                if (period.starts_at or 0) >= moment:
                    return period
            day += ONE_DAY


class _OpenPeriods:
    """`Calendar.first_after`, remembered by span, since a log's times seldom repeat.

    Asking the calendar for each row took most of the time of reading a log.
    """

    def __init__(self, calendar: Calendar) -> None:
        self._calendar = calendar
        self._cutoffs: list[Instant] = []
        self._spans: list[tuple[Instant, Period]] = []  # each is open from then, if not before

    def at(self, moment: Instant) -> Period:
        place = bisect_right(self._cutoffs, moment)
        if place < len(self._spans) and self._spans[place][0] <= moment:
            return self._spans[place][1]
        period = self._calendar.first_after(moment)
        if place < len(self._spans) and self._spans[place][1] == period:
            self._spans[place] = moment, period
        elif len(self._spans) < _REMEMBERED:
            self._cutoffs.insert(place, period.closes_at or 0)
            self._spans.insert(place, (moment, period))
        else:
            self._cutoffs, self._spans = [period.closes_at or 0], [(moment, period)]
        return period


def _last_to_start(overlapping: Sequence[Period]) -> Period:
    """A log gives a window by its start."""
    return max(overlapping, key=lambda period: period.starts_at or 0)
