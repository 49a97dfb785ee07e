"""The counter that a shop would keep without Polyra: the rival in replay and in earnings."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from polyra.analysis.options import Amount, Limit, Option
from polyra.logfiles.orders import NEVER

CapacityAt = Callable[[Limit, int], Amount]  # at a moment


class Ask(NamedTuple):
    """One request. Moments need only be in order."""

    moment: int
    customer: int
    options: Sequence[Option]  # none, if it is for a period outside the comparison
    cancels: int = NEVER  # when the customer gives up whatever they then hold
    is_change: bool = False  # if it does not fit, they keep what they had
    stands: bool = False  # room or no room
    is_last: bool = True  # of this customer's requests


class Seat(NamedTuple):
    row: int  # the place of its request among all
    option: Option
    kept: bool


class Counter:
    """Seats each order in the first period with room, and never moves it."""

    def __init__(self, capacity_at: CapacityAt) -> None:
        self._used: dict[Limit, Amount] = defaultdict(int)
        self._capacity_at = capacity_at

    def seats(self, asks: Iterable[Ask]) -> Iterator[Seat]:
        """The last seat of each customer who had one."""
        held: dict[int, tuple[int, Option]] = {}
        cancellations: list[tuple[int, int, Option]] = []
        for row, ask in enumerate(asks):
            while cancellations and cancellations[0][0] <= ask.moment:
                self._use(heappop(cancellations)[2], -1)
            seat = held.pop(ask.customer, None)
            if seat is None or ask.is_change:
                seat = self._answer(row, ask, seat)
            if seat and not ask.is_last:
                held[ask.customer] = seat
            elif seat:
                if ask.cancels != NEVER:
                    heappush(cancellations, (ask.cancels, *seat))
                yield Seat(*seat, ask.cancels == NEVER)

    def _answer(
        self, row: int, ask: Ask, old: tuple[int, Option] | None
    ) -> tuple[int, Option] | None:
        had = dict(old[1].takes) if old else {}
        if old:
            self._use(old[1], -1)
        if not ask.options:
            return None
        seat = (row, ask.options[0]) if ask.stands else old
        for option in ask.options:
            if self._fits(option, ask.moment, had):
                seat = row, option
                break
        if seat:
            self._use(seat[1], 1)
        return seat

    def _fits(self, option: Option, moment: int, had: dict[Limit, Amount]) -> bool:
        """Taking no more than it had fits even where a limit has since been lowered."""
        for limit, amount in option.takes:
            is_over = self._used[limit] + amount > self._capacity_at(limit, moment)
            if is_over and amount > had.get(limit, 0):
                return False
        return True

    def _use(self, option: Option, times: int) -> None:
        for limit, amount in option.takes:
            self._used[limit] += times * amount
