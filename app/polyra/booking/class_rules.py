"""Where and when a class is sold: its windows, its notice and its own horizon."""

from datetime import timedelta
from math import inf
from typing import TYPE_CHECKING

from polyra.booking.pool import Pool
from polyra.calendar.instants import SECOND, Instant
from polyra.calendar.period import Period
from polyra.schemas.classes import ClassConfig

if TYPE_CHECKING:
    from polyra.booking.board import Board


def is_sold_in(pool: Pool, class_name: str, period: Period) -> bool:
    own = _ruled(pool, class_name, period)
    return own is None or own.windows is None or period.name in own.windows


def is_sold_now(board: "Board", class_name: str, period: Period) -> bool:
    """Whether the class's own rules let it ask for the period."""
    if (own := _ruled(board.pool, class_name, period)) is None:
        return True
    if is_sold_no_more(board, class_name, period):
        return False
    today = board.pool.calendar.date_at(board.now)
    if own.days_ahead is None or today is None or period.date is None:
        return True
    # Kept offers start again each day, with the pool's own horizon.
    return period.date <= today + timedelta(own.days_ahead)


def is_sold_no_more(board: "Board", class_name: str, period: Period) -> bool:
    """Whether it can never again book the period."""
    if (own := _ruled(board.pool, class_name, period)) is None:
        return False
    if not is_sold_in(board.pool, class_name, period):
        return True
    if (ends := _sale_ends(own, period)) is None:
        return False
    if board.now < ends:
        board.changes_at(ends)
    return board.now >= ends


def last_lead(pool: Pool, class_name: str, period: Period) -> float:
    """The seconds before the cut-off at which its sale ends. Infinite if it never begins."""
    if (own := _ruled(pool, class_name, period)) is None:
        return 0
    if not is_sold_in(pool, class_name, period):
        return inf
    ends = _sale_ends(own, period)
    return max(period.closes_at - ends, 0) / SECOND if ends and period.closes_at else 0


def _ruled(pool: Pool, class_name: str, period: Period) -> ClassConfig | None:
    return pool.terms_of(period).config.ruled_classes.get(class_name)


def _sale_ends(own: ClassConfig, period: Period) -> Instant | None:
    return period.starts_at - own.notice_length if own.notice and period.starts_at else None
