"""What a change of calendar may do to one period, and to one date's places."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from polyra.calendar.instants import Instant
from polyra.calendar.period import NEVER, Period, Rank, rank_at


class Promised(NamedTuple):
    """A period that bookings count on, and the hours that all their promises share."""

    period: Period
    used: int = 0
    starts_at: Instant = 0
    ends_at: Instant = NEVER

    def allows(self, window: Period) -> bool:
        hours = starts_at, ends_at = window.starts_at or 0, window.ends_at or 0
        is_unmoved = hours == (self.period.starts_at, self.period.ends_at)
        return is_unmoved or (self.starts_at <= starts_at and ends_at <= self.ends_at)


@dataclass(slots=True)
class Carried:
    """One period's way through a change."""

    was: Period | None  # None if it is new
    planned: Period | None  # what the new schedule has in its place
    now: Period
    used: int = 0  # its places that are promised, or were served


def keep_promised_window(promised: Promised, planned: Period | None, after: Rank) -> Period:
    """It follows the schedule. If that has no place for it, it stays for its bookings alone.

    Its cut-off never moves later, nor back to `after`: the present, or the promise before it.
    """
    was = promised.period
    if planned is None:
        return was._replace(capacity=min(was.capacity, promised.used), selling=False)
    now = planned._replace(key=was.key, order=was.order)
    return now if after < now.rank <= was.rank else now._replace(closes_at=was.closes_at)


def keep_promised_cutoff(
    promised: Promised, planned: Period | None, after: Rank, largest: int
) -> Period:
    """It stays on sale, and only ever moves earlier. `largest` is its date's largest capacity."""
    was = promised.period
    if planned is None:
        capacity = min(was.capacity, largest) if was.selling else largest
        return was._replace(capacity=capacity, selling=was.selling or capacity > 0)
    now = planned._replace(key=was.key, starts_at=max(planned.starts_at or 0, promised.starts_at))
    if max(after, rank_at(promised.starts_at)) < now.rank <= was.rank:
        return now
    return was._replace(capacity=planned.capacity, name=planned.name, selling=True)


def takes_turn(own: Period | None, free: Period) -> bool:
    """Whether a period promised by its number becomes the first that is free, and so stays first.

    One with promised hours cannot: what would come before it is passed over instead.
    """
    return own is None or (not (own.is_window or free.is_window) and free.rank[:2] <= own.rank[:2])


def keep_late_window(window: Period, front: Rank, latest: Instant) -> Period | None:
    """A window that is still to start is not lost to a new cut-off at or before `front`.

    It closes as it starts, or at `latest`: when it did before, or when a later window does.
    """
    starts_at = window.starts_at or 0
    now = window._replace(closes_at=min(starts_at, latest))
    return now if window.is_window and starts_at > front[0] and now.rank > front else None


def sell_hours_once(day: Sequence[Carried]) -> None:
    """Places that stay at hours which their window has left count against those that move in."""
    for left in day:
        if left.now.is_window and not _overlap(left.now, left.planned):
            sharing = [each for each in day if _overlap(left.now, each.now)]
            planned = (each.planned for each in sharing if _overlap(left.now, each.planned))
            were_here = (each for each in sharing if _overlap(left.now, each.was))
            _sell_once(sharing, sum(each.capacity for each in planned if each), were_here)


def sell_date_once(day: Sequence[Carried], planned: int) -> None:
    """A date never sells more than the larger of what it had and the `planned` places."""
    _sell_once(day, planned, (each for each in day if each.was and each.was.date == each.now.date))


def _sell_once(periods: Sequence[Carried], planned: int, were_here: Iterable[Carried]) -> None:
    """The latest go without, and only places that the change added, and that nobody has."""
    had = {each.now.key: each.was.capacity for each in were_here if each.was}
    places = sum(each.now.capacity if each.now.selling else each.used for each in periods)
    excess = places - max(sum(had.values()), planned)
    for each in sorted(periods, key=lambda each: each.now.rank, reverse=True):
        added = each.now.capacity - max(had.get(each.now.key, 0), each.used)
        if (cut := min(excess, added)) > 0:
            each.now, excess = each.now._replace(capacity=each.now.capacity - cut), excess - cut


def _overlap(one: Period, other: Period | None) -> bool:
    if other is None or not other.is_window:
        return False
    return max(one.starts_at or 0, other.starts_at or 0) < min(one.ends_at or 0, other.ends_at or 0)
