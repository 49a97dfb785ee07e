"""A pool in memory whose terms, zone and dates keep changing, by force too, while it sells.

With no server it takes a hundred walks in the time of one of the state machine's, so it meets
orderings that are one in thousands. In return it checks less: only what must always hold.
"""

import json
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from functools import cache
from random import Random

from pydantic import ValidationError

from polyra.booking import commands
from polyra.booking.promises import keeps
from polyra.booking.records import LIVE
from polyra.booking.reports import GUARANTEE_MISSED
from polyra.calendar.instants import HOUR, MINUTE
from polyra.calendar.period import NEVER
from polyra.calendar.timetable import DateRule
from polyra.errors import Problem
from polyra.policies import make_terms
from polyra.policies.forecast import GuardedForecast
from polyra.policies.guarded import read_guard
from polyra.schemas.bookings import ArrivalLine, ChangeRequest
from polyra.schemas.config import PoolConfig
from tests.contract.machine import configs
from tests.support.memory import RecordedPool
from tests.support.tenant import at

_PARTS = configs.PARTS_WITH_IDS | {
    "policy": ["optimal", "nested", "first_come", "custom, tight", *["forecast"] * 3],
    "capacity": [5, 8, 8, 3, 12, 0],
    "zone": configs.ZONES,
}
_VARIED = None, None, [*_PARTS], ["policy", "capacity", "prices"], ["closed_dates", "schedule"]
_RULES = *[None, DateRule(closed=True)] * 4, *map(DateRule, (0, 2, 6, 15))
_RULES += DateRule(like="sun"), DateRule(6, like="wed"), DateRule(9, closed=True)


@cache
def _solved(text):
    with suppress(Problem, ValidationError):
        return make_terms(PoolConfig.model_validate_json(text))


def _terms(parts):
    return _solved(json.dumps(configs.config_of(parts)))


class Upheaval:
    def __init__(self, seed):
        self.random = random = Random(seed)
        while not _terms(parts := configs.draw(random, _PARTS)):
            pass
        self._past, self._varied, now = [parts], random.choice(_VARIED), at(configs.START)
        self.shop = RecordedPool(_terms(parts), now)
        self.shop.run(commands.Configure(_terms(parts), "key"))
        self._keys, self._forced = [], {}  # by id, the places over capacity that were agreed to

    def run(self, steps):
        random, shop = self.random, self.shop
        weights = {
            self._arrive: random.choice((4, 12, 30)),
            self._amend: random.choice((2, 8)),
            self._close: random.choice((0, 1, 2)),
            self._wait: random.choice((0, 1, 3)),
            self._vary: random.choice((0, 1, 4)),
            self._go_back: random.choice((0, 2)),
            self._rename: random.choice((0, 1)),
            self._withdraw: random.choice((0, 1)),
            self._set_date: random.choice((0, 2, 5)),
        }
        for act in random.choices([*weights], [*weights.values()], k=steps):
            self.step(act)
        asked = {each.period_key for each in shop.bookings}
        while shop.pool.live or any(map(shop.pool.unfinished, asked)):
            self.step(self._close)
        self._check_what_was_served()

    def step(self, act):
        with suppress(Problem):
            act()
        self._check_open_periods()

    def _arrive(self):
        hold = self.random.choice((None, None, None, 30, 3600))
        line = ArrivalLine.model_validate(self._wish() | {"hold_seconds": hold})
        self.shop.run(commands.Arrive(line))

    def _amend(self):
        random, live = self.random, [each.id for each in self.shop.bookings if each.status in LIVE]
        if live:
            chosen, wish = random.choice(live), sorted(self._wish().items())
            wanted = ChangeRequest.model_validate(dict(random.sample(wish, random.randint(1, 3))))
            cancel, change = commands.Cancel(chosen), commands.Change(chosen, wanted)
            self.shop.run(random.choice((cancel, cancel, change, commands.Confirm(chosen))))

    def _close(self):
        self.shop.run(commands.Close(self.shop.pool.period))

    def _wait(self):
        pause = self.random.choice((MINUTE, HOUR, 4 * HOUR, 13 * HOUR))
        self.shop.advance(self.shop.now + pause, awake=False)

    def _vary(self):
        self._configure(configs.vary(self.random, self._past[-1], _PARTS, self._varied))

    def _go_back(self):
        self._configure(self.random.choice(self._past[-3:]))

    def _rename(self):
        self._configure(configs.renamed(self._past[-1], self.random))

    def _withdraw(self):
        self._change(commands.Withdraw("key"))

    def _configure(self, parts):
        if terms := _terms(parts):
            first, ahead = self.shop.pool.open.date, timedelta(self.random.randint(0, 3))
            now, day = self.random.choice(((True, None), (False, None), (False, first)))
            self._change(commands.Configure(terms, "key", now, from_date=day and day + ahead))
            self._past.append(parts)

    def _set_date(self):
        if first := self.shop.pool.open.date:
            day = first + timedelta(self.random.randint(-1, 2))
            self._change(commands.SetDate(day, self.random.choice(_RULES)))

    def _change(self, command):
        """Force excuses only the periods that the refusal listed."""
        try:
            self.shop.run(command)
        except Problem as problem:
            if "refusals" not in problem.extra or self.random.random() > 0.5:
                raise
            self.shop.run(replace(command, force=True))
            for each in (p for refusal in problem.extra["refusals"] for p in refusal["periods"]):
                self._forced[each["id"]] = max(each["taken"] - each["capacity"], 0)

    def _wish(self):
        random, pool = self.random, self.shop.pool
        period = pool.open
        for _ in range(
            random.choice((0, 0, 1, 1, 2, 3, 4)) if pool.upcoming.config.book_ahead else 0
        ):
            period = pool.calendar.after(period)
        self._keys.append(period.key)
        key = period.key if random.random() < 0.9 else random.choice(self._keys)
        own = random.choice(pool.terms_of(period).config.classes)
        size = random.randint(1, own.largest_size)
        return {"class": own.name, "size": size, "period_id": pool.id_of(key)}

    def _check_open_periods(self):
        board, pool = self.shop.board, self.shop.pool
        live = Counter(each.claim for each in self.shop.bookings if each.status in LIVE)
        seated, wanted = Counter(), Counter()
        for period in filter(None, map(pool.unfinished, self.shop.rows.periods)):
            seating = board.seating(period)
            assert seating.number is None, f"{period.key} has closed, and is open again"
            assert seating.free >= -self._forced.get(pool.id_of(period.key), 0), (
                f"{period.key} is overfull"
            )
            for claim, orders in seating.seats.items():
                is_inside = period in board.span(claim) and keeps(period, claim)
                assert is_inside, f"{period.key} seats {claim} outside its promise"
                assert orders > 0
            seated.update(seating.seats)
            wanted.update(seating.wanted)
            if isinstance(board.policy_of(period), GuardedForecast):
                ladder, standing = read_guard(board, period)
                is_sure = board.guarantee(period)
                assert not is_sure or ladder.guard.safe(standing), f"{period.key} is not safe"
        assert seated == wanted == live

    def _check_what_was_served(self):
        closed = self.shop.closed
        for report in self.shop.reports:
            assert report.summary.guarantee_note != GUARANTEE_MISSED, report.summary.period_id
        for booking in (each for each in self.shop.bookings if each.status == "served"):
            period = closed[booking.served_in_period].period
            assert booking.served_in_period <= (booking.serve_by_period or NEVER)
            assert (period.closes_at or 0) <= (booking.serve_by or NEVER)
            assert (period.ends_at or NEVER) > (booking.starts_at or 0)
            if period.is_window:
                assert period.starts_at >= (booking.starts_at or 0)
                assert period.ends_at <= (booking.ends_at or NEVER)
