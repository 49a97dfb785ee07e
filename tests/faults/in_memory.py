"""The fault run's traffic on a pool in memory: seeded, so that an ordering can be run again."""

from collections import deque
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import count
from random import Random

import orjson

from polyra.booking import commands
from polyra.booking.clearing import ClearDate
from polyra.booking.listing import list_periods
from polyra.booking.offers import KeptOffers
from polyra.calendar.instants import HOUR, SECOND, rfc3339
from polyra.calendar.timetable import DateRule
from polyra.errors import Problem
from polyra.policies import make_terms
from polyra.schemas.bookings import ArrivalLine, ChangeRequest
from polyra.schemas.config import PoolConfig
from polyra.schemas.periods import PeriodPage, PeriodQuery
from tests.faults.pools import CLEARED, CONFIGS, basket
from tests.faults.record import Answer, Record, Request
from tests.faults.stored import Stored, as_json
from tests.support.memory import RecordedPool

TENANT = "tenant"
_CLASSES = "saver", "standard", "express"
_EARLIEST = int(datetime(2025, 1, 1, tzinfo=UTC).timestamp()) * SECOND


@cache
def _terms(pool):
    return [make_terms(PoolConfig.model_validate(each)) for each in CONFIGS[pool]]


class Walk:
    """Dates and terms change far more often than in the fault run, and near the open period."""

    def __init__(self, pool, seed):
        self._random, self._choices = Random(seed), _terms(pool)
        now, first = _EARLIEST + self._random.randrange(365 * 24) * HOUR, self._choices[0]
        self.shop = RecordedPool(first, now, TENANT, pool)
        self.record, self._recent, self._numbers = Record(TENANT), deque(maxlen=20), count()
        self._apply(commands.Configure(first, "key"))
        self._look()

    def run(self, steps):
        random, has_windows = self._random, bool(self._in_sight[0].name)
        weights = {
            self._arrive: random.choice((3, 10, 40)),
            self._amend: random.choice((3, 10)),
            self._look: 2,
            self._close: random.choice((1, 3)),
            self._configure: random.choice((1, 4)),
            self._set_date: random.choice((1, 4)) * has_windows,
            self._withdraw: 1,
            self._clear_date: self.shop.pool.name in CLEARED,
        }
        for act in random.choices(list(weights), list(weights.values()), k=steps):
            with suppress(Problem):
                act()
        asked = {each.period_key for each in self.shop.bookings}
        while self.shop.pool.live or any(map(self.shop.pool.unfinished, asked)):
            self._close()
        return self._stored()

    def _arrive(self):
        line = self._wish() | {"hold_seconds": self._random.choice((None, None, 1, 60))}
        line |= {"reference": str(next(self._numbers)), "override": self._random.random() < 0.02}
        line["wait"] = self.shop.pool.name in CLEARED and self._random.random() < 0.4
        booking = self._apply(commands.Arrive(ArrivalLine.model_validate(line)))
        self._note("arrival", line, as_json(booking))
        self._recent += [] if booking.status == "rejected" else [booking.id]

    def _amend(self):
        if self._recent:
            random, wish = self._random, sorted(self._wish().items())
            chosen, some = random.choice(self._recent), random.randint(1, len(wish))
            override = self.shop.rows.by_id[chosen].status == "served"
            wanted = ChangeRequest.model_validate(
                dict(random.sample(wish, some), override=override)
            )
            ways = (
                commands.Cancel(chosen, override),
                commands.Confirm(chosen),
                commands.Extend(chosen, random.choice((1, 60))),
                *[commands.Change(chosen, wanted)] * 2,
            )
            booking = self._apply(way := random.choice(ways))
            if isinstance(way, commands.Change):
                self._note("change", {"override": override}, as_json(booking))

    def _look(self):
        query = PeriodQuery(pool=self.shop.pool.name, limit=6)
        page = list_periods(self.shop.board, query, KeptOffers())
        self._in_sight = PeriodPage.model_validate_json(page).periods

    def _close(self):
        self._apply(commands.Close(self.shop.pool.period))

    def _configure(self):
        random, first = self._random, self._in_sight[0]
        day = first.date + timedelta(random.randint(0, 2)) if first.name else None
        when = random.random() < 0.4, random.random() < 0.2, random.choice((day, None))
        done, _ = self._apply(commands.Configure(random.choice(self._choices), "key", *when))
        self._note_change("configure", None, done)

    def _withdraw(self):
        done = self._apply(commands.Withdraw("key", self._random.random() < 0.2))
        self._note_change("withdraw", None, done)

    def _clear_date(self):
        random, first = self._random, self._in_sight[0].date
        day, to = (first + timedelta(random.randint(0, furthest)) for furthest in (1, 2))
        override, known = random.random() < 0.3, {*self.shop.rows.cleared}
        self._apply(ClearDate(day, None if to == day else to, override))
        lines = [line for key, line in self.shop.rows.cleared.items() if key not in known]
        lists = {
            name: [orjson.loads(each.shown) for each in lines if each.outcome == name]
            for name in ("done", "reseated")
        }
        self._note("clear", {"override": override and to != day}, lists)

    def _set_date(self):
        random = self._random
        day, places = (
            self._in_sight[0].date + timedelta(random.randint(0, 1)),
            random.randint(4, 40),
        )
        rules = DateRule(places), DateRule(None, {"evening": places}), DateRule(closed=True), None
        rule, force = random.choice(rules), random.random() < 0.2
        done = self._apply(commands.SetDate(day, rule, force))
        body = (rule or DateRule())._asdict()
        self._note_change("date by force" if force else "date", body, done, f"/{day}")

    def _wish(self):
        random = self._random
        wish, period = {"class": random.choice(_CLASSES)}, random.choice(self._in_sight)
        if period.date:
            wish |= {"size": random.choice((1, 1, 2, 3)), "period_id": period.id}
        return wish | basket(self.shop.pool.name, random)

    def _apply(self, command):
        shop = self.shop
        shop.advance(shop.now + self._random.randrange(SECOND // 10), awake=False)
        return shop.run(command)

    def _note(self, kind, body, answer, path=""):
        """As far as the checks need to know what a client asked and was told."""
        request = Request(kind, self.shop.pool.name, "", path, body)
        request.answers.append(Answer(200, "ok", answer))
        self.record.requests.append(request)

    def _note_change(self, kind, body, done, path=""):
        id_of = self.shop.pool.id_of
        told = [{"period_id": id_of(each.period.key), "now": each.now} for each in done.guarantees]
        self._note(kind, body, {"guarantee_changes": told}, path)

    def _stored(self):
        shop = self.shop
        events = {each.seq: each.arrival_event() for each in shop.bookings}
        events |= {each.seq: each for each in shop.events}
        return Stored(
            shop.pool.name,
            [as_json(each) for each in shop.bookings],
            {each.period: as_json(each.summary) | each.lists for each in shop.reports},
            {each.version: each for each in shop.versions},
            {each.version: each.terms for each in shop.versions},
            {},
            [
                {"seq": seq, "type": kind, "at": rfc3339(at), "data": as_json(data)}
                for seq, kind, at, data, *_ in map(events.get, sorted(events))
            ],
        )
