"""The counter that a shop would keep without Polyra: the rival in replay and in earnings."""

from collections.abc import Callable, Iterable, Iterator
from heapq import heappop, heappush
from typing import NamedTuple

from polyra.logfiles.orders import NEVER

NOWHERE = -1
CapacityAt = Callable[[int, int], int]  # of a period, at a moment


class Ask(NamedTuple):
    """One request. Moments need only be in order."""

    moment: int
    customer: int
    first: int  # the periods that may serve it; NOWHERE for one outside the comparison
    last: int
    size: int
    cancels: int = NEVER  # when the customer gives up whatever they then hold
    is_change: bool = False  # if it does not fit, they keep what they had
    stands: bool = False  # room or no room
    is_last: bool = True  # of this customer's requests


class Seat(NamedTuple):
    row: int  # the place of its request among all
    period: int
    size: int
    kept: bool = True


class Counter:
    """Seats each order in the first period with room, and never moves it."""

    def __init__(self, periods: int, capacity_at: CapacityAt) -> None:
        self._used, self._capacity_at = [0] * periods, capacity_at

    def seats(self, asks: Iterable[Ask]) -> Iterator[Seat]:
        """The last seat of each customer who had one."""
        held: dict[int, Seat] = {}
        cancellations: list[tuple[int, Seat]] = []
        for row, ask in enumerate(asks):
            while cancellations and cancellations[0][0] <= ask.moment:
                self._use(heappop(cancellations)[1], -1)
            seat = held.pop(ask.customer, None)
            if seat is None or ask.is_change:
                seat = self._answer(row, ask, seat)
            if seat and not ask.is_last:
                held[ask.customer] = seat
            elif seat:
                if ask.cancels != NEVER:
                    heappush(cancellations, (ask.cancels, seat))
                yield seat._replace(kept=ask.cancels == NEVER)

    def _answer(self, row: int, ask: Ask, old: Seat | None) -> Seat | None:
        if old:
            self._use(old, -1)
        if ask.first == NOWHERE:
            return None
        seat = Seat(row, ask.first, ask.size) if ask.stands else old
        for period in range(ask.first, ask.last + 1):
            shrinks = old and old.period == period and ask.size <= old.size
            if shrinks or self._used[period] + ask.size <= self._capacity_at(period, ask.moment):
                seat = Seat(row, period, ask.size)
                break
        if seat:
            self._use(seat, 1)
        return seat

    def _use(self, seat: Seat, times: int) -> None:
        self._used[seat.period] += times * seat.size
