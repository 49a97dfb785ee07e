"""Which of a log's orders asked for something that was on sale."""

from collections.abc import Sequence

import numpy as np

from polyra.calendar.calendar import Calendar
from polyra.calendar.instants import DAY
from polyra.calendar.period import Period
from polyra.logfiles.orders import Integers, Mask
from polyra.schemas.classes import ClassConfig


def past_horizon(
    days: int, calendar: Calendar, periods: Sequence[Period], homes: Integers, booked_at: Integers
) -> Mask:
    # Only those near the limit or past it need their local dates worked out.
    ends = np.array([period.ends_at or 0 for period in periods])[homes]
    too_far = ends - booked_at > (days - 1) * DAY
    for row in np.flatnonzero(too_far):
        today, day = calendar.date_at(int(booked_at[row])), periods[homes[row]].date
        too_far[row] = bool(today and day and (day - today).days > days)
    return too_far  # type: ignore[no-any-return]


def within_rules(
    own: ClassConfig,
    calendar: Calendar,
    periods: Sequence[Period],
    homes: Integers,
    booked_at: Integers,
) -> Mask:
    """Of one class's orders. A test holds it equal to `booking.class_rules`."""
    sold = np.array([own.windows is None or each.name in own.windows for each in periods])[homes]
    if own.notice:
        starts_at = np.array([period.starts_at or 0 for period in periods])[homes]
        sold &= booked_at < starts_at - own.notice_length
    if own.days_ahead is not None:
        sold &= ~past_horizon(own.days_ahead, calendar, periods, homes, booked_at)
    return sold
