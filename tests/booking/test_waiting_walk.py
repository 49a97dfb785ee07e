"""Seeded walks in memory, in which most orders wait. `POLYRA_TEST_EXAMPLES` asks for more."""

import os
from collections import Counter
from datetime import timedelta
from random import Random

import pytest

from polyra.booking import commands, waiting
from polyra.booking.clearing import ClearDate
from polyra.booking.wants import summary_of
from polyra.calendar.instants import DAY, MINUTE
from polyra.policies import make_terms
from polyra.policies.pricing import learner_for
from polyra.schemas.bookings import ArrivalLine
from polyra.schemas.config import PoolConfig
from tests.booking.upheaval import Upheaval
from tests.contract.machine import configs
from tests.support.memory import RecordedPool, book
from tests.support.tenant import DEPOT, at

WALKS = int(os.environ.get("POLYRA_TEST_EXAMPLES", 60))
QUOTAS = {
    "zones": ["centre", "hills"],
    "quotas": [
        {"name": "weight", "unit": "kg", "capacity": 30, "default": 5},
        {"name": "hills", "per": "date", "zones": ["hills"], "capacity": 4},
    ],
}


def would_be_accepted(board, entry):
    period = board.pool.unfinished(entry.period_key)
    own = period and board.pool.terms_of(period).config.class_called(entry.class_name)
    fits = own and entry.size <= own.largest_size
    return fits and board.refusal(own.name, entry.size, period, entry.order) is None


class Queueing(Upheaval):
    @property
    def entries(self):
        return [each for each in self.shop.bookings if each.status == "waitlisted"]

    def _arrive(self):
        lines = [self._line() for _ in range(self.random.choice((1, 1, 6)))]
        self.shop.run(commands.ArriveMany(lines) if lines[1:] else commands.Arrive(*lines))

    def _line(self):
        random, line = self.random, self._wish()
        if zones := self.shop.pool.upcoming.config.zones:
            uses = random.choice((None, {"kg": random.randint(0, 15)}))
            line |= {"zone": random.choice(zones), "uses": uses, "value": random.randint(0, 9)}
        line |= {"wait": random.random() < 0.8, "hold_seconds": random.choice((None, None, 3600))}
        return ArrivalLine.model_validate(line)

    def _amend(self):
        draw, day = self.random.random(), self.shop.pool.open.date
        if draw < 0.15 and self.entries:
            self.shop.run(commands.Cancel(self.random.choice(self.entries).id))
        elif draw < 0.2 and day:
            self.shop.run(ClearDate(day, self.random.choice((None, day + timedelta(1)))))
            assert not any(
                self.shop.pool.unfinished(e.period_key).date == day for e in self.entries
            )
        else:
            super()._amend()

    def _check_open_periods(self):
        super()._check_open_periods()
        board, entries = self.shop.board, self.entries
        assert not any(would_be_accepted(board, each) for each in entries)
        assert {each.period_key for each in entries} == board.pool.waiting.keys()
        for key in board.pool.waiting:
            seating = board.seating(board.pool.unfinished(key))
            assert seating.waiting == summary_of(e for e in entries if e.period_key == key)
            asked = [b for b in self.shop.bookings if b.period_key == key]
            refused = Counter(b.class_name for b in asked if b.reason in ("full", "protected"))
            closed = Counter(b.class_name for b in asked if b.reason == "closed")
            assert refused <= Counter(seating.rejected) <= refused + closed
            learned = sum(sum(each.refused.values()) for each in seating.demand.classes.values())
            assert learned <= sum(b.size for b in asked if b.reason)


@pytest.mark.parametrize("extra", [{}, QUOTAS], ids=["plain", "with quotas"])
def test_nobody_who_would_be_accepted_is_left_waiting_or_passed_over(extra, monkeypatch):
    def nobody_earlier(draft, before):
        everyone = {each.id: each for each in (*walk.entries, *draft.changes.created.values())}
        for entry in (everyone | draft.changes.changed).values():
            if entry.status == "waitlisted" and entry.seq < before:
                assert not would_be_accepted(draft, entry), entry

    def checked_offer(draft, period, watch):
        nobody_earlier(draft, watch.after + 1)
        return offer(draft, period, watch)

    def checked_arrive(draft, *given):
        nobody_earlier(draft, draft.pool.last_seq + 1)
        return arrive(draft, *given)

    offer, arrive, config_of, offers = waiting._offer, commands.arrive, configs.config_of, 0
    monkeypatch.setattr(waiting, "_offer", checked_offer)
    monkeypatch.setattr(commands, "arrive", checked_arrive)
    monkeypatch.setattr(waiting, "_ROWS_AT_ONCE", 3)
    monkeypatch.setattr(configs, "config_of", lambda parts: config_of(parts) | extra)
    for seed in range(WALKS):
        try:
            (walk := Queueing(seed)).run(steps=40)
        except Exception as error:
            error.add_note(f"in Queueing({seed})")
            raise
        assert not walk.entries
        offers += sum(each.type == "booking.offered" for each in walk.shop.events)
    assert offers > WALKS / 2


@pytest.mark.parametrize("decide_by", ["reward", "value"])
def test_as_time_lowers_a_forecasts_prices_nobody_is_left_waiting(decide_by):
    """The list is looked at only when its watch says so, and tried first by its summary."""
    random, start = Random(1), at("2026-03-02T00:00:00Z")
    daily = {"policy": "forecast", "floor": "low", "schedule": {"every": "1d", "timezone": "UTC"}}
    weight = {"name": "weight", "unit": "kg", "capacity": 160}
    config = PoolConfig(**DEPOT | daily, quotas=[weight], decide_by=decide_by)
    shop = RecordedPool(terms := make_terms(config), start)
    shop.run(commands.Configure(terms, "key"))
    learner, by_time = learner_for(config), 0
    for day in range(8):
        shop.state.outlook = learner.forecast(shop.now, [])
        for minute in range(0, 24 * 60, 9):
            offers = len(shop.events)
            shop.advance(start + day * DAY + minute * MINUTE, awake=False)
            by_time += sum(each.type == "booking.offered" for each in shop.events[offers:])
            entries = [each for each in shop.bookings if each.status == "waitlisted"]
            assert not any(would_be_accepted(shop.board, each) for each in entries)
            is_late = minute > 12 * 60
            if random.random() < (0.25 * (day % 2) if is_late else 0.4):
                value = random.randint(1, 9) * (5 if is_late else 1)
                order = {"value": value, "uses": {"kg": random.randint(1, 12)}, "wait": True}
                book(shop, "express" if is_late else "standard", hold_seconds=86_400, **order)
            for hold in shop.rows.holds(9):
                shop.run(commands.Confirm(hold.id))
        shop.advance(start + (day + 1) * DAY)
        learner.add(shop.closed[day + 1].period, shop.closed[day + 1].demand)
    assert by_time > 5
