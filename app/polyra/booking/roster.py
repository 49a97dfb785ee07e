"""Who sits where: the one answer for the close, the day's lists and the clearing of a date.

Periods count seats by claim. Bookings with the same claim take those seats in the order in which
they arrived, the earliest seat first.
"""

from collections import Counter, deque
from collections.abc import Iterable, Mapping

from polyra.booking.board import Board
from polyra.calendar.period import Period
from polyra.policies.seating import Claim


class Seats:
    """The seats of some periods, given in closing order, less those already `taken`."""

    def __init__(
        self, board: Board, periods: Iterable[Period], taken: Mapping[Claim, int] | None = None
    ) -> None:
        self._board = board
        self._left: dict[Claim, deque[tuple[Period, int]]] = {}
        self._groups: dict[Claim, Claim] = {}
        for period in periods:
            orders: Counter[Claim] = Counter()
            for claim, seated in board.seating(period).seats.items():
                orders[self._group(claim)] += seated
            for group, seated in orders.items():
                self._left.setdefault(group, deque()).append((period, seated))
        for claim, count in (taken or {}).items():
            self.take(claim, count)

    def take(self, claim: Claim, orders: int = 1) -> Period | None:
        """The period of the next booking with this claim. None if it sits in a later one."""
        left, period = self._left.get(self._group(claim)), None
        while orders:
            if not left:
                return None
            period, seats = left.popleft()
            if seats > orders:
                left.appendleft((period, seats - orders))
            orders = max(orders - seats, 0)
        return period

    def _group(self, claim: Claim) -> Claim:
        if claim not in self._groups:
            self._groups[claim] = self._board.policy_of(self._board.home(claim)).peer(claim)
        return self._groups[claim]
