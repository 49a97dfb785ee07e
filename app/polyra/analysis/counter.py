"""The counter that a shop would keep without Polyra: the rival in replay and in earnings."""

from heapq import heappop, heappush

import numpy as np

from polyra.analysis.history import History, rows_of
from polyra.logfiles.orders import NEVER, Integers, Mask

NOWHERE = -1


class Counter:
    """Seats each order in the first period with room, and never moves it."""

    def __init__(self, capacities: list[int]) -> None:
        self.capacities = list(capacities)
        self._used = [0] * len(capacities)

    def take(self, first: int, last: int, size: int) -> int:
        for period in range(first, last + 1):
            if self._used[period] + size <= self.capacities[period]:
                self._used[period] += size
                return period
        return NOWHERE

    def keep(self, period: int, size: int) -> None:
        """A booking that stands, room or no room."""
        self._used[period] += size

    def give_back(self, period: int, size: int) -> None:
        self._used[period] -= size


def seats_with_waiting(history: History, on_sale: Mask) -> Integers:
    """Each order's period at a counter that lets customers wait, cancelled orders too."""
    counter = Counter([period.capacity for period in history.periods])
    seats = np.full(len(history.orders), NOWHERE)
    cancellations: list[tuple[int, int, int]] = []
    columns = history.homes, history.lasts, history.sizes, history.cancelled_at, on_sale
    for row, (now, first, last, size, cancels, asks) in enumerate(
        rows_of(history.orders.booked_at, *columns)
    ):
        while cancellations and cancellations[0][0] <= now:
            counter.give_back(*heappop(cancellations)[1:])
        if asks and (seat := counter.take(first, last, size)) != NOWHERE:
            seats[row] = seat
            if cancels != NEVER:
                heappush(cancellations, (cancels, seat, size))
    return seats
