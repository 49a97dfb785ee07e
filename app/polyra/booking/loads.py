"""Each quota's use, worked out from who sits where. So a new quota counts old bookings too."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from polyra.booking.pool import Pool
from polyra.calendar.period import Period
from polyra.calendar.timetable import USUAL
from polyra.planning import json_number
from polyra.policies.interface import Move
from polyra.policies.quotas import NO_LIMIT, Limit, share_of, taken_in
from polyra.policies.seating import Seating
from polyra.schemas.config import PoolConfig
from polyra.schemas.quotas import NOTHING, Quota
from polyra.schemas.schedule import MAX_WINDOWS

if TYPE_CHECKING:
    from polyra.booking.board import Board

Totals = tuple[Decimal, ...]  # for each quota of a configuration


class Excess(NamedTuple):
    limit: Limit
    periods: list[Period]  # that it covers


def quotas_over(pool: Pool, period: Period) -> list[Quota]:
    """Those that cover the period."""
    return [config.quota_list[n] for config, n in _covering(pool, period)]


def limits_of(board: "Board", period: Period) -> list[Limit]:
    day, limits = period.date, []
    rule = board.pool.calendar.rule_of(day) if day else USUAL
    for config, n in _covering(board.pool, period):
        quota = config.quota_list[n]
        capacity = rule.capacity_of_quota(quota)
        if day and quota.per == "date":
            limits.append(Limit(quota, capacity, _on_date(board, config, day)[n], day))
        else:
            taken = _in_period(board, config, board.seating(period))[n]
            limits.append(Limit(quota, capacity, taken, period.key))
    return limits


def movable(board: "Board", move: Move) -> int:
    """A group goes whole or not at all."""
    claim, source, target, orders = move
    seating, most = board.seating(source), NO_LIMIT
    at_once = seating.seats.get(claim, 0) if claim.group else 1
    if at_once and (limits := board.quotas(target)):
        shared = {limit.key for limit in board.quotas(source)}
        for limit in limits:
            amount = share_of(limit.quota, claim, at_once, seating.amounts)
            if amount and limit.key not in shared:
                most = min(most, max(int(limit.left // amount), 0))
    return at_once and min(orders // at_once, most) * at_once


def newly_exceeded(before: "Board", after: "Board", keys: Iterable[str]) -> list[Excess]:
    """The quotas of these periods that a change leaves further over their capacity."""
    if not after.has_quotas:
        return []
    if today := after.open.date:  # those that have closed may have used up what others sell
        rest = islice(after.pool.calendar.on(today, after.open.rank), MAX_WINDOWS)
        keys = {*keys, *(period.key for period in rest)}
    found: dict[object, Excess] = {}
    for period in after.unfinished(keys):
        for limit in (each for each in after.quotas(period) if each.left < 0):
            found.setdefault(limit.key, Excess(limit, [])).periods.append(period)

    def is_worse(excess: Excess) -> bool:
        were = before.unfinished(period.key for period in excess.periods)
        same = (q for period in were for q in before.quotas(period) if q.key == excess.limit.key)
        return all(excess.limit.left < each.left for each in same)

    return [*filter(is_worse, found.values())]


def shown_use(limits: Sequence[Limit]) -> dict[str, dict[str, int | float]]:
    return {
        each.quota.name: {
            "capacity": json_number(float(each.capacity)),
            "taken": json_number(float(each.taken)),
        }
        for each in limits
    }


def _covering(pool: Pool, period: Period) -> Iterator[tuple[PoolConfig, int]]:
    """A date has one set of quotas: that of its later periods, even while a change waits for the
    open one to close."""
    own = dated = pool.terms_of(period).config
    if pool.pending and period.key == pool.open.key and period.date:
        later = pool.calendar.after(period)
        dated = pool.terms_of(later).config if later.date == period.date else own
    for config in (own,) if dated is own else (own, dated):
        for n, quota in enumerate(config.quota_list):
            if quota.per == "date":
                if config is dated and _covers_on_date(pool, config, quota, period):
                    yield config, n
            elif config is own and quota.covers(period.name):
                yield config, n


def _covers_on_date(pool: Pool, config: PoolConfig, quota: Quota, period: Period) -> bool:
    """A period that closed before its window was renamed still counts."""
    is_outgoing = pool.pending and not pool.from_date and config is pool.terms.config
    if quota.windows and not is_outgoing:
        period = pool.calendar.scheduled_as(period.key) or period
    return quota.covers(period.name)


def _in_period(board: "Board", config: PoolConfig, seating: Seating) -> Totals:
    """Remembered until its seats change."""
    known = board.state.totals.get(seating.period.key)
    if not (known and known[0] is seating.seats and known[1] is config):
        totals = tuple(taken_in(quota, seating) for quota in config.quota_list)
        known = board.state.totals[seating.period.key] = seating.seats, config, totals
    return known[2]


def _on_date(board: "Board", config: PoolConfig, day: date) -> Totals:
    """Remembered until any of its seats change."""
    seatings, known = board.on_date(day), board.state.totals.get(day)
    if not (known and known[0] is seatings and known[1] is config):
        totals = [NOTHING] * len(config.quota_list)
        for seating in seatings.values():
            taken = _in_period(board, config, seating)
            for n, quota in enumerate(config.quota_list):
                if quota.per == "date" and _covers_on_date(
                    board.pool, config, quota, seating.period
                ):
                    totals[n] += taken[n]
        known = board.state.totals[day] = seatings, config, tuple(totals)
    return known[2]
