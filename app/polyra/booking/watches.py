"""When each waiting list next needs a look. It is in the pool's row, so asking reads nothing."""

from collections.abc import Collection, Mapping
from typing import NamedTuple, Self

from polyra.calendar.instants import Instant
from polyra.calendar.period import NEVER, Period


class Watch(NamedTuple):
    """A look finds the earliest entry that would be accepted. A new watch has yet to look."""

    after: int | None = 0  # the entries up to here are refused; None once all are
    found: bool = False  # the next entry after those would be accepted
    until: Instant = NEVER  # when time alone could change what was seen
    # The cut-offs of the first and last periods whose counts it turned on.
    first: Instant = NEVER
    last: Instant = 0
    is_over: bool = False  # the whole list is to expire

    @property
    def wake_at(self) -> Instant:
        return self.until if self.after is None else 0

    def having_read(self, periods: Collection[Period], until: Instant) -> Self:
        cutoffs = [each.closes_at or 0 for each in periods]
        return self._replace(
            until=min(self.until, until),
            first=min([self.first, *cutoffs]),
            last=max([self.last, *cutoffs]),
        )

    def turned_on(self, periods: Collection[Period]) -> bool:
        return any(self.first <= (each.closes_at or 0) <= self.last for each in periods)


Watches = Mapping[str, Watch]  # by the key of each period that anyone waits for


def looking_again(watches: Watches, changed: Collection[Period] | None = None) -> Watches:
    """Those that turned on one of these periods start afresh; with None, all do."""
    return {
        key: Watch(is_over=watch.is_over) if changed is None or watch.turned_on(changed) else watch
        for key, watch in watches.items()
    }
