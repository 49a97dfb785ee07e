"""What a pool's forecast says of its periods now."""

import logging
from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

from polyra.calendar.instants import MINUTE
from polyra.calendar.period import Period
from polyra.calendar.zones import zone
from polyra.forecast.learner import Forecast, Learner, OnSale
from polyra.forecast.outlook import Expected, tick_at
from polyra.forecast.prices import FREE, Curve
from polyra.policies.interface import Board
from polyra.schemas.config import PoolConfig

T = TypeVar("T")

log = logging.getLogger(__name__)


def learner_for(config: PoolConfig) -> Learner:
    rewards = {each.name: float(each.reward) for each in config.classes}
    return Learner(rewards, zone(config.schedule.timezone if config.schedule else "UTC"))


def place_prices(board: Board, period: Period) -> Curve:
    return _asking(board, lambda forecast: forecast.class_prices(_on_sale(board, period))) or FREE


def expected_in(board: Board, period: Period) -> Expected | None:
    return _asking(board, lambda forecast: forecast.expected(_on_sale(board, period)))


def _on_sale(board: Board, period: Period) -> OnSale:
    return OnSale(period, board.seating(period).demand, tick_at(board.lead(period)))


def _asking(board: Board, question: Callable[[Forecast], T]) -> T | None:
    """None if there is no forecast yet, or it fails: everything then costs nothing."""
    if board.outlook is None or not board.outlook.learned_from:
        return None
    try:
        return question(board.outlook)
    # What the board raises, such as a lost connection, is not the forecast's failure.
    except (ArithmeticError, LookupError, TypeError, ValueError):
        _log_failure(board.now // MINUTE)
        return None


@lru_cache(maxsize=1)
def _log_failure(minute: int) -> None:
    """Once a minute, and not for every order."""
    log.exception("a forecast failed; the guard decides alone")
