"""What some commands would do, without doing them."""

from collections.abc import Collection, Iterable, Sequence
from functools import cache
from typing import Any, cast

from polyra.booking.board import Board
from polyra.booking.pool_views import guarantee_change_view
from polyra.booking.rearranging import GuaranteeChange
from polyra.booking.records import Booking
from polyra.booking.state import Rows
from polyra.booking.step import Command, step
from polyra.calendar.period import Period, rank_of
from polyra.errors import Problem
from polyra.policies.seating import Seating
from polyra.schemas.corrections import Preview


def preview(board: Board, commands: Sequence[Command[Booking]]) -> Preview:
    """Each command is about another booking, since none sees the rows of those before it."""
    state, fit, left = board.state.copy(), 0, 0
    touched: dict[str, Period] = {}
    ids = [each for command in commands for each in command.booking_ids()]
    rows = cast(Rows, _ReadOnce(board.rows, ids))
    for command in commands:
        board.interrupt()
        try:
            booking, changes = step(state, rows, command, board.now)
        except Problem as problem:
            if problem.code != "no_room":
                raise
            left += 1
            continue
        if booking.reason:
            left += 1
            continue
        fit += 1
        state.apply(changes)
        touched |= {key: each.period for key, each in changes.seatings.items() if not each.number}

    after = Board(state, board.rows, board.now)
    periods = sorted(touched.values(), key=rank_of)
    floors = (GuaranteeChange(p, board.guarantee(p), after.guarantee(p)) for p in periods)
    moved = [guarantee_change_view(board.pool, each) for each in floors if each.was != each.now]
    return Preview(fit=fit, left=left, guarantee_changes=moved)


class _ReadOnce:
    """Rows that no step changes, so a thousand bookings of one list take three trips."""

    def __init__(self, rows: Rows, ids: Collection[str]) -> None:
        self._rows, self._bookings = rows, {each.id: each for each in rows.bookings(ids)}
        self._seatings = cache(lambda *keys: list(rows.seatings(keys)))
        self.report = cache(rows.report)

    def bookings(self, ids: Collection[str]) -> Iterable[Booking]:
        return [self._bookings[each] for each in ids if each in self._bookings]

    def seatings(self, keys: Collection[str]) -> Iterable[Seating]:
        return self._seatings(*keys)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._rows, name)
