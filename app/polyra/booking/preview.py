"""What some commands would do, without doing them."""

from collections.abc import Iterable

from polyra.booking.board import Board
from polyra.booking.pool_views import guarantee_change_view
from polyra.booking.rearranging import GuaranteeChange
from polyra.booking.records import Booking
from polyra.booking.step import Command, step
from polyra.calendar.period import Period, rank_of
from polyra.errors import Problem
from polyra.schemas.corrections import Preview


def preview(board: Board, commands: Iterable[Command[Booking]]) -> Preview:
    """Each command is about another booking, since none sees the rows of those before it."""
    state, fit, left = board.state.copy(), 0, 0
    touched: dict[str, Period] = {}
    for command in commands:
        board.interrupt()
        try:
            booking, changes = step(state, board.rows, command, board.now)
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
