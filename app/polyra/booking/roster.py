"""Who sits where: the one answer for the close, the day's lists and the clearing of a date.

Periods count seats by claim. Bookings with the same claim take those seats in the order in which
they arrived, the earliest seat first.
"""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator

from polyra.booking.board import Board
from polyra.booking.promises import promise_of
from polyra.booking.records import Booking
from polyra.calendar.period import Period
from polyra.policies.seating import Claim

_BOOKINGS_AT_ONCE = 1000

SeatCounts = tuple[tuple[Claim, int, str], ...]  # orders, in the period with a key


def seats_of(board: Board, periods: Iterable[Period]) -> SeatCounts:
    seatings = map(board.seating, periods)
    return tuple((*seats, each.period.key) for each in seatings for seats in each.seats.items())


def seats_around(board: Board, periods: Collection[Period]) -> SeatCounts:
    """Every seat of the claims that sit in these periods, wherever else they sit."""
    claims = {claim for claim, _, _ in seats_of(board, periods)}
    promises = {promise_of(claim) for claim in claims}
    keys = {period.key for claim in claims for period in board.span(claim)}
    around = seats_of(board, board.unfinished(keys))
    return tuple(seats for seats in around if promise_of(seats[0]) in promises)


def seated_in(board: Board, periods: Collection[Period]) -> Iterator[Booking]:
    """In order of arrival."""
    counts, keys, after = seats_around(board, periods), {each.key for each in periods}, 0
    seats, asked_for = Seats(board, counts), {claim.first for claim, _, _ in counts}
    while bookings := board.rows.live_bookings(asked_for, after, _BOOKINGS_AT_ONCE):
        board.interrupt()
        yield from (each for each in bookings if seats.take(each.claim) in keys)
        after = bookings[-1].seq


class Seats:
    """Some seats, given in closing order, less those of the orders that have `taken` theirs."""

    def __init__(
        self, board: Board, counts: SeatCounts, taken: Iterable[tuple[Claim, int]] = ()
    ) -> None:
        self._board = board
        self._left: dict[Claim, deque[tuple[str, int]]] = defaultdict(deque)
        self._groups: dict[Claim, Claim] = {}
        for claim, orders, key in counts:
            self._left[self._group(claim)].append((key, orders))
        for claim, orders in taken:
            self.take(claim, orders)

    def take(self, claim: Claim, orders: int = 1) -> str | None:
        """The key of the period where the next such booking sits. None if it is a later one."""
        left, key = self._left.get(self._group(claim)), None
        while orders:
            if not left:
                return None
            key, seats = left.popleft()
            if seats > orders:
                left.appendleft((key, seats - orders))
            orders = max(orders - seats, 0)
        return key

    def _group(self, claim: Claim) -> Claim:
        if claim not in self._groups:
            self._groups[claim] = self._board.peer(claim)
        return self._groups[claim]
