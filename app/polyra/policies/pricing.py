"""What a pool's forecast says of its periods now.

Prices follow from the stored state and the tick of time alone, so replicas agree on them, and
orders that come in a row meet the same curves.
"""

import logging
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, TypeVar

from polyra.calendar.instants import MINUTE, SECOND
from polyra.calendar.period import Period
from polyra.calendar.zones import zone
from polyra.forecast.learner import Forecast, Learner, OnSale
from polyra.forecast.limits import UNPRICED, Curves, Limit, Priced
from polyra.forecast.outlook import Expected, start_of, tick_at
from polyra.forecast.sample import Details
from polyra.policies.interface import Board
from polyra.policies.quotas import taken_in
from polyra.schemas.config import PoolConfig
from polyra.schemas.quotas import COUNTED, Quota

T = TypeVar("T")
Loads = Mapping[str, float]  # by quota; the period's places have no name

_MOST_PERIODS_OF_A_DATE = 24  # past it, some stand for the rest
_MOST_PERIODS_SHARING = 288  # a day; past it, each prices its date's quotas by its own demand

log = logging.getLogger(__name__)


def learner_for(config: PoolConfig) -> Learner:
    rewards = {each.name: float(each.reward) for each in config.classes}
    measure = partial(_measure, config) if config.quotas or config.by_value else None
    local = zone(config.schedule.timezone if config.schedule else "UTC")
    return Learner(rewards, local, measure, [each.name for each in config.quota_list])


def expected_in(board: Board, period: Period) -> Expected | None:
    def ask(forecast: Forecast) -> Expected:
        sale = _on_sale(board, period, tick_at(board.lead(period)))
        return forecast.expected(sale, board.leans_on_a_quota(period))

    return _asking(board, ask)


def limit_prices(board: Board, period: Period, quota: Quota | None = None) -> Priced:
    """For one of the quotas that cover the period, or else for its places."""

    def ask(forecast: Forecast) -> Priced:
        is_plain = not board.policy_of(period).terms.config.by_value
        if (is_plain and not board.leans_on_a_quota(period)) or not forecast.reads_samples:
            sale = _on_sale(board, period, tick_at(board.lead(period)))
            return UNPRICED if quota else Priced(own := forecast.class_prices(sale), own)
        sharing = sharing_with(board, period)
        if quota and quota.per == "date" and period.date:
            return _of_date(board, forecast, sharing).of(quota.name)
        return _of_period(board, forecast, period, sharing).of((quota and quota.name, period.key))

    key = period, quota and quota.name
    found: Priced | None = board.notes.get(key)
    if found is None:
        found = board.notes[key] = _asking(board, ask) or UNPRICED
    return found


def noting_loads(board: Board, period: Period) -> list[Any]:
    """What a period under a quota remembers: the tick of its last change, its loads when that
    tick began, and its loads now. One limit's curve depends on what was left of the others."""
    seating, tick = board.seating(period), tick_at(board.lead(sharing_with(board, period)[-1]))
    loads = {each.quota.name: float(taken_in(each.quota, seating)) for each in board.quotas(period)}
    return [tick, _loads_before(board, period, tick), loads | {"": seating.used}]


def _loads_before(board: Board, period: Period, tick: int) -> Loads:
    changed_in, before, now = board.seating(period).memory.get("loads", (None, {}, {}))
    loads: Loads = before if changed_in == tick else now
    return loads


def sharing_with(board: Board, period: Period) -> Sequence[Period]:
    """The unfinished periods that it may share a quota with, in closing order."""
    config = board.policy_of(period).terms.config
    if not config.schedule or config.schedule.periods_a_day > _MOST_PERIODS_SHARING:
        return [period]
    is_shared = any(each.per == "date" for each in config.quota_list)
    if not is_shared and period.key == board.open.key:  # a pending change's can bind it already
        is_shared = any(each.quota.per == "date" for each in board.quotas(period))
    return (is_shared and board.same_date(period)) or [period]


def _of_date(board: Board, forecast: Forecast, periods: Sequence[Period]) -> Curves:
    """For the date's quotas. They keep the time of its last period, whose ticks are longest."""
    last = periods[-1]
    tick = tick_at(board.lead(last))

    def work_out() -> Curves:
        board.load(each.key for each in periods)
        covered = [each for each in periods if each.capacity and board.leans_on_a_quota(each)]
        chosen = covered[:: len(covered) // (_MOST_PERIODS_OF_A_DATE + 1) + 1] or [last]
        times = max(len(covered) / len(chosen), 1)
        sales, limits = [], _date_limits(board, chosen, periods, tick)
        for index, period in enumerate(chosen):
            earlier = ((last.closes_at or 0) - (period.closes_at or 0)) / SECOND
            own_tick = tick_at(start_of(tick) - earlier) if earlier else tick
            sales.append(_on_sale(board, period, own_tick))
            limits += [
                own._replace(periods=[index], capacity=own.capacity * times, left=own.left * times)
                for own in _own_limits(board, period, tick)
            ]
        return forecast.curves(sales, limits, times=times)

    return forecast.kept.get(("date", last.key, tick), work_out)


def _of_period(
    board: Board, forecast: Forecast, period: Period, sharing: Sequence[Period]
) -> Curves:
    """For its own limits, given the prices of those that it shares."""
    tick, date_tick = tick_at(board.lead(period)), tick_at(board.lead(sharing[-1]))

    def work_out() -> Curves:
        limits = _own_limits(board, period, date_tick)
        shared = _date_limits(board, [period], sharing, date_tick)
        given = _of_date(board, forecast, sharing).prices if shared else {}
        fixed = {each.key: given.get(each.key, 0) for each in shared}
        return forecast.curves([_on_sale(board, period, tick)], limits + shared, fixed=fixed)

    return forecast.kept.get(("period", period, tick, date_tick), work_out)


def _own_limits(board: Board, period: Period, tick: int) -> list[Limit]:
    """As they stood when the tick began."""
    before, places = _loads_before(board, period, tick), period.capacity
    limits = [Limit((None, period.key), None, [0], places, places - before.get("", 0))]
    for quota, capacity, _, scope in board.quotas(period):
        if scope == period.key:
            left = float(capacity) - before.get(quota.name, 0)
            limits.append(Limit((quota.name, scope), quota.name, [0], float(capacity), left))
    return limits


def _date_limits(
    board: Board, periods: Sequence[Period], sharing: Sequence[Period], tick: int
) -> list[Limit]:
    """Those that cover any of the `periods`, as they stood when the tick began."""
    limits: dict[str, Limit] = {}
    for index, period in enumerate(periods):
        for quota, capacity, taken, scope in board.quotas(period):
            if scope != period.key:
                name, left = quota.name, float(capacity - taken)
                limit = limits.get(name, Limit(name, name, [], float(capacity), left))
                limits[name] = limit._replace(periods=[*limit.periods, index])
    for period in sharing if limits else ():
        # From its seats, since a step may ask for prices before it has noted the new loads.
        before, seating = _loads_before(board, period, tick), board.seating(period)
        for quota, _, _, scope in board.quotas(period):
            if scope != period.key and (shared := limits.get(quota.name)):
                since = float(taken_in(quota, seating)) - before.get(quota.name, 0)
                limits[quota.name] = shared._replace(left=shared.left + since)
    return [each._replace(left=round(each.left, 6)) for each in limits.values()]


def _on_sale(board: Board, period: Period, tick: int) -> OnSale:
    last_leads: Sequence[float] = ()
    if board.policy_of(period).terms.config.ruled_classes:
        last_leads = [board.last_lead(name, period) for name in board.outlook.classes.names]
    return OnSale(period, board.seating(period).demand, tick, last_leads)


def _measure(config: PoolConfig, name: str, size: int, details: Details) -> list[float]:
    """A past order in today's terms: what it pays, then its amount of each quota."""
    pays, uses = float(config.class_named[name].reward) * size, dict(details.uses)
    measured = [details.value if config.by_value and details.value is not None else pays]
    for quota in config.quota_list:
        if not quota.counts(name, details.zone):
            measured.append(0)
        elif quota.unit in uses and quota.unit not in COUNTED:
            measured.append(uses[quota.unit])
        else:
            measured.append(float(quota.amount(size, {})))
    return measured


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
