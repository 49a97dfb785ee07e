"""Seeded walks in memory over pools with quotas and class rules. Each quota is recounted from the
bookings that are on each period's list. `POLYRA_TEST_EXAMPLES` asks for more walks."""

import json
import os
from collections import Counter
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from functools import cache
from random import Random

from pydantic import ValidationError

from polyra.booking import commands
from polyra.booking.clearing import ClearDate
from polyra.booking.listing import list_periods
from polyra.booking.offers import KeptOffers, availability
from polyra.booking.records import LIVE
from polyra.booking.reports import GUARANTEE_MISSED
from polyra.booking.roster import seated_in
from polyra.calendar.instants import HOUR, MINUTE
from polyra.calendar.timetable import DateRule
from polyra.errors import Problem
from polyra.forecast.demand import Demand
from polyra.forecast.sample import Details
from polyra.policies import make_terms
from polyra.policies.pricing import learner_for
from polyra.schemas.bookings import ArrivalLine, ChangeRequest
from polyra.schemas.config import PoolConfig
from polyra.schemas.periods import AvailabilityQuery, PeriodPage, PeriodQuery
from tests.contract.machine import configs
from tests.support.memory import RecordedPool
from tests.support.tenant import at

WALKS = int(os.environ.get("POLYRA_TEST_EXAMPLES", 120))
QUOTAS = [
    {"name": "picking", "per": "date", "unit": "orders", "capacity": 5},
    {"name": "picking", "per": "date", "unit": "orders", "capacity": 2},
    {"name": "weight", "unit": "kg", "capacity": 20, "default": 6},
    {"name": "weight", "unit": "kg", "capacity": 30, "per": "date", "default": 0},
    {"name": "hills", "zones": ["hills"], "capacity": 2},
    {"name": "cheap", "classes": ["a"], "unit": "kg", "capacity": 15.5, "default": 5},
    {"name": "vans", "per": "date", "windows": ["am", "pm"], "capacity": 4},
    {"name": "late", "windows": ["pm"], "capacity": 2},
]
RULES = [{}, {}, {}, {"windows": ["am"]}, {"notice": "6h"}, {"book_ahead": "1d", "notice": "1h"}]
PARTS = configs.PARTS | {
    "policy": [
        "optimal",
        "optimal",
        "first_come",
        "custom, loose",
        "custom, tight",
        *["forecast"] * 2,
    ],
    "capacity": [3, 5, 8],
    "schedule": configs.PARTS["schedule"] + [{"windows": each} for each in configs.WINDOWS],
    "quotas": [[], *([one] for one in QUOTAS), *([one, two] for one in QUOTAS for two in QUOTAS)],
    "rules": RULES,
    "ruled": [0, -1],
    "decide_by": [None, "value"],
}


@cache
def solved(text):
    with suppress(Problem, ValidationError):
        return make_terms(PoolConfig.model_validate_json(text))


def terms_of(parts):
    config = configs.config_of(parts) | {"zones": ["centre", "hills"], "quotas": parts["quotas"]}
    config["classes"][parts["ruled"]] |= parts["rules"]
    if parts["policy"] == "forecast" and parts["decide_by"]:
        config["decide_by"] = parts["decide_by"]
    return solved(json.dumps(config))


def share(quota, booking):
    if booking.class_name not in (quota.classes or [booking.class_name]):
        return 0
    if booking.zone not in (quota.zones or [booking.zone]):
        return 0
    counted = {"places": booking.size, "orders": 1}
    return Decimal((counted | json.loads(booking.uses or "{}")).get(quota.unit, quota.default))


class Walk:
    def __init__(self, seed):
        self.random, self.offers, self.excess = Random(seed), KeptOffers(), Counter()
        while not terms_of(parts := configs.draw(self.random, PARTS)):
            pass
        self.parts, self.shop = parts, RecordedPool(terms_of(parts), at(configs.START))
        self.shop.run(commands.Configure(terms_of(parts), "key"))
        self.learned_under = None

    def run(self, steps):
        acts = {self.arrive: 14, self.amend: 6, self.close: 1, self.wait: 1, self.vary: 2}
        acts |= {self.count: 2, self.set_date: 1, self.clear: 0.5}
        for act in self.random.choices([*acts], [*acts.values()], k=steps):
            self.may_exceed = False
            self.learn()
            with suppress(Problem):
                act()
            self.recount()
        while self.shop.pool.live:
            self.close()
            self.recount()
        assert GUARANTEE_MISSED not in [each.summary.guarantee_note for each in self.shop.reports]

    def learn(self):
        """From a busy past, so that limits have prices."""
        pool = self.shop.pool
        if pool.terms.config.policy != "forecast":
            self.shop.state.outlook = self.learned_under = None
        elif self.learned_under is not pool.terms:
            learner, demand, period = learner_for(pool.terms.config), Demand(), pool.open
            for name, reward in [*pool.terms.rewards.items()] * 6:
                value, kg = self.random.choice((2, 10, 60)), self.random.choice((3, 9))
                details = Details(value, self.random.choice(("centre", "hills")), (("kg", kg),))
                demand.request(name, float(reward), 1, 60, accepted=True, details=details)
            for _ in range(3):
                learner.add(period, demand)
                period = pool.calendar.after(period)
            self.shop.state.outlook = learner.forecast(pool.opened_at, [])
            self.learned_under = pool.terms

    def arrive(self):
        wish, ruling = self.wish(), self.ruling()
        query = PeriodQuery(size=wish["size"], **self.question(wish))
        listed = list_periods(self.shop.board, query, self.offers)
        assert PeriodPage.model_validate_json(listed).to_json() == listed
        page = json.loads(listed)["periods"]
        hold = {"hold_seconds": self.random.choice((None, None, 3600))}
        booking = self.shop.run(commands.Arrive(ArrivalLine(**wish, **ruling, **hold)))
        for period in (each for each in page if each["id"] == wish["period_id"] and not ruling):
            offer = period["classes"][wish["class"]]
            assert (offer["reason"], offer["quota"]) == (booking.reason, booking.quota)
            if offer["min_value"] is None or wish["value"] is not None:
                enough = offer["min_value"] is not None and wish["value"] >= offer["min_value"]
                assert offer["available"] == enough

    def count(self):
        wish, twin = self.wish() | {"size": 1}, self.shop.copy()
        twin.watch = lambda _: None
        query = AvailabilityQuery(period_id=wish["period_id"], **self.question(wish))
        offers = json.loads(availability(self.shop.board, query, self.offers))["classes"]
        accepted = 0
        while not twin.run(commands.Arrive(ArrivalLine(**wish))).reason:
            accepted += 1
        assert offers[wish["class"]]["remaining"] == accepted

    def amend(self):
        random, kept = self.random, (*LIVE, "served")
        if ids := [each.id for each in self.shop.bookings if each.status in kept]:
            chosen, wish = random.choice(ids), [each for each in self.wish().items() if each[1]]
            wanted = ChangeRequest(
                **dict(random.sample(wish, random.randint(1, 3))), **self.ruling()
            )
            cancel, change = commands.Cancel(chosen), commands.Change(chosen, wanted)
            self.shop.run(random.choice((cancel, change, change)))

    def close(self):
        self.shop.run(commands.Close(self.shop.pool.period))

    def wait(self):
        self.shop.advance(self.shop.now + self.random.choice((MINUTE, HOUR, 5 * HOUR)))

    def vary(self):
        names = self.random.choice((None, ["quotas", "rules", "capacity"]))
        if terms := terms_of(parts := configs.vary(self.random, self.parts, PARTS, names)):
            day = self.random.choice((None, None, self.day()))
            now = not day and self.random.random() < 0.5
            self.shop.run(commands.Configure(terms, "key", now, self.forces(), day))
            self.parts = parts

    def set_date(self):
        rules = None, DateRule(2), DateRule(quotas={"picking": "3"}), DateRule(closed=True)
        if day := self.day():
            self.shop.run(commands.SetDate(day, self.random.choice(rules), self.forces()))

    def clear(self):
        if day := self.day():
            self.shop.run(ClearDate(day, self.day(), override=self.random.random() < 0.5))

    def day(self):
        first = self.shop.pool.open.date
        return first and first + timedelta(self.random.randint(0, 2))

    def forces(self):
        self.may_exceed = self.random.random() < 0.3
        return self.may_exceed

    def ruling(self):
        ruling = self.random.choices([{}, {"override": True}, {"decided": "accepted"}], (20, 4, 1))
        self.may_exceed = "decided" in ruling[0]
        return ruling[0]

    def wish(self):
        random, pool = self.random, self.shop.pool
        period = pool.open
        for _ in range(random.choice((0, 0, 1, 2)) if pool.terms.config.book_ahead else 0):
            period = pool.calendar.after(period)
        config = pool.terms_of(period).config
        own, kg = random.choice(config.classes), random.choice((None, "0", "2.5", "7", "16"))
        return {
            "class": own.name,
            "size": random.randint(1, own.largest_size),
            "period_id": pool.id_of(period.key),
            "zone": random.choice(config.zones),
            "uses": {"kg": kg} if kg and config.quota_units else None,
            "value": random.choice((None, 1, 40)),
        }

    def question(self, wish):
        uses = [f"{unit}:{amount}" for unit, amount in (wish["uses"] or {}).items()]
        return {"zone": wish["zone"], "value": wish["value"], "uses": uses}

    def recount(self):
        board, closed = self.shop.board, self.shop.closed
        periods = board.unfinished({board.open.key, *self.shop.rows.periods})
        lists = [(period, each) for period in periods for each in seated_in(board, [period])]
        served = (each for each in self.shop.bookings if each.status == "served")
        lists += ((closed[each.served_in_period].period, each) for each in served)
        excess = Counter()
        for period in periods:
            for quota, capacity, taken, scope in board.quotas(period):
                if quota.per == "period":
                    counted = (each for seat, each in lists if seat.key == period.key)
                else:
                    dated = ((seat, each) for seat, each in lists if seat.date == period.date)
                    counted = (each for seat, each in dated if quota.covers(seat.name))
                assert taken == sum(share(quota, each) for each in counted), quota.name
                assert board.guarantee(period) is None
                excess[quota.name, scope] = max(taken - capacity, 0)
        assert self.may_exceed or excess <= self.excess
        self.excess = excess


def test_no_quota_is_exceeded_and_what_a_checkout_is_shown_is_exact():
    for seed in range(WALKS):
        try:
            Walk(seed).run(steps=50)
        except Exception as error:
            error.add_note(f"in Walk({seed})")
            raise
