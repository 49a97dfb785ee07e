"""Every order in which a small pool can be booked, cancelled and closed, by the service's steps.

No rejection is ever sent. A class that could be refused for a moment counts as having arrived
without end, which is the worst that customers who saw "full" can do to the benchmark.
"""

from fractions import Fraction
from typing import NamedTuple

from polyra.booking.commands import Cancel, Close
from polyra.booking.memory import MemoryPool
from polyra.booking.pool import Pool
from polyra.booking.records import Report
from polyra.policies import make_terms
from polyra.schemas.config import PoolConfig
from tests.support.memory import book, live
from tests.support.tenant import Clock

DAY = 86_400_000


class Position(NamedTuple):
    live: tuple  # (index of the period asked for, claim), sorted
    floods: tuple  # by period: the dearest reward that could have been refused
    cancels: int  # still allowed
    released: Fraction = Fraction(0)  # that no close has counted yet
    closed: int = 0


class Search:
    """Each day is a period, and today and tomorrow are on sale."""

    def __init__(self, config, days=2, cancels=1):
        schedule = {"schedule": {"timezone": "UTC", "every": "1d"}, "book_ahead": "1d"}
        self.terms = make_terms(PoolConfig.model_validate(config | schedule))
        self.classes, self.capacity = self.terms.config.classes, config["capacity"]
        shop = MemoryPool(Pool.new("tenant", "pool", self.terms, Clock()()))
        self.periods = [shop.pool.open]
        while len(self.periods) < days:
            self.periods.append(shop.pool.calendar.after(self.periods[-1]))
        self.margins = set()  # (share of the benchmark earned, guarantee printed)

        self.positions, pending = set(), [(shop, Position((), (0,) * days, cancels))]
        while pending:
            shop, position = pending.pop()
            if position.closed < days and self._is_new(shop, position):
                pending += self._steps(shop, position)

    def _is_new(self, shop, position):
        seatings = frozenset(
            (key, frozenset(each.seats.items()), each.released_reward, each.turned_away)
            for key, each in shop.rows.periods.items()
            if not each.number and (each.seats or each.released or each.turned_away)
        )
        known = len(self.positions)
        self.positions.add((position, seatings))
        return len(self.positions) > known

    def _steps(self, shop, position):
        floods, accepted = list(position.floods), []
        for index, period in list(enumerate(self.periods))[position.closed :][:2]:
            for each in self.classes:
                for size in range(1, each.max_size + 1):
                    if shop.board.refusal(each.name, size, period):
                        floods[index] = max(floods[index], int(each.reward))
                    else:
                        accepted.append((index, each.name, size))
        position = position._replace(floods=tuple(floods))

        for index, name, size in accepted:
            after = shop.copy()
            booking = book(after, name, size, self.periods[index])
            assert not booking.reason, "shown as available, then refused"
            claim = booking.claim
            yield after, position._replace(live=tuple(sorted((*position.live, (index, claim)))))
        for order in set(position.live) if position.cancels else ():
            after, left, claim = shop.copy(), list(position.live), order[1]
            after.run(Cancel(next(each.id for each in live(after) if each.claim == claim)))
            left.remove(order)
            released = position.released + int(claim.reward) * claim.size
            cancels = position.cancels - 1
            yield after, position._replace(live=tuple(left), cancels=cancels, released=released)
        yield self._close(shop.copy(), position)

    def _close(self, shop, position):
        now, period = position.closed, self.periods[position.closed]
        due = [order for order in position.live if order[0] <= now]
        steps, waiting = [], list(due)
        shop.watch = steps.append
        shop.run(Close(period.key))
        shop.watch = lambda _: None
        [report] = (each for step in steps for each in step.records if isinstance(each, Report))
        served = [shop.rows.by_id[line["id"]].claim for line in report.lists["served"]]
        for claim in served:
            waiting.remove(next(order for order in waiting if order[1] == claim))
        assert all(claim.serve_by > period.closes_at for _, claim in waiting), "late"
        assert sum(claim.size for claim in served) <= self.capacity, "over capacity"

        released = shop.rows.periods[period.key].released_reward
        assert released <= position.released, "a release counted twice"
        asked = [reward for index, claim in due if index == now for reward in _places(claim)]
        asked += [position.floods[now]] * self.capacity
        if benchmark := sum(sorted(asked, reverse=True)[: self.capacity]):
            earned = sum(sum(_places(claim)) for claim in served)
            self.margins.add(((earned + released) / benchmark, report.floor))

        shop.now += DAY
        left = sorted([*waiting, *(order for order in position.live if order[0] > now)])
        floods = (*position.floods[:now], 0, *position.floods[now + 1 :])
        return shop, Position(
            tuple(left), floods, position.cancels, position.released - released, now + 1
        )


def _places(claim):
    return [int(claim.reward)] * claim.size
