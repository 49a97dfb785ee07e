"""Quotas, values and a class's rules, under a forecast that has learned known demand."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import partial
from random import Random

import orjson
import pytest

from polyra.booking.commands import Cancel
from polyra.booking.explanation import forecast_view
from polyra.booking.listing import list_periods
from polyra.booking.offers import KeptOffers
from polyra.calendar.instants import DAY, MINUTE
from polyra.forecast.demand import Demand
from polyra.forecast.sample import Details
from polyra.policies.pricing import learner_for
from polyra.policies.quotas import Order
from polyra.schemas.forecast import ForecastQuery
from polyra.schemas.periods import PeriodQuery
from tests.forecast.pools import pool_of, terms_of
from tests.support.memory import book, live
from tests.support.tenant import ok

HOUR = 3600
EVERY_DAY = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WINDOWS = [
    {"name": name, "days": EVERY_DAY, "from": f"{hour}:00", "to": f"{hour + 2}:00"}
    for name, hour in (("am", 10), ("noon", 13), ("pm", 16))
]
PICKING = {"name": "picking", "per": "date", "unit": "orders", "capacity": 12}
WEIGHT = {"name": "weight", "unit": "kg", "capacity": 100, "default": 10}


def grocer(**changes):
    pool = {"capacity": 20, "classes": [{"name": "any", "reward": 4}], "decide_by": "value"}
    schedule = {"timezone": "UTC", "windows": WINDOWS}
    return pool_of(**pool | {"schedule": schedule, "book_ahead": "2d", "currency": "GBP"} | changes)


def teach(pool, orders, days=6):
    """`orders` gives a past period's: class, details, and seconds before its cut-off."""
    config = pool.pool.terms.config
    learner = learner_for(config)
    for back in range(days, 0, -1):
        for period in pool.pool.calendar.on(pool.pool.open.date):
            fields = "starts_at", "ends_at", "closes_at"
            times = {field: getattr(period, field) - back * DAY for field in fields}
            demand = Demand()
            for name, details, lead in orders(period):
                reward = float(config.class_named[name].reward)
                demand.request(name, reward, 1, lead, accepted=True, details=details)
            learner.add(period._replace(**times), demand)
    pool.state.outlook = learner.forecast(pool.now)
    return pool


def late(count, value, zone=None, kg=None, name="any"):
    details = Details(value, zone, (("kg", kg),) if kg else ())
    return lambda _: [(name, details, HOUR)] * count


def tomorrow(pool):
    return [*pool.pool.calendar.on(pool.pool.open.date + timedelta(1))]


def in_a_row(pool, period, name="any", **fields):
    accepted = 0
    while not (answer := book(pool, name, 1, period, **fields)).reason:
        accepted += 1
    return accepted, answer


def least(pool, period, order, name="any"):
    board = pool.board
    claim = board.claim(name, 1, period)
    options = board.within_quotas(claim, board.options(claim), order)
    return board.policy_of(period).least_value(board, claim, options, order) if options else None


def why(pool, period, **order):
    query = ForecastQuery(period_id=pool.pool.id_of(period.key), **order)
    return forecast_view(pool.board, query).classes[0].why


def test_the_days_picking_is_kept_for_the_baskets_that_are_worth_it():
    pool = teach(grocer(quotas=[PICKING]), late(30, 38.0))
    am, _, pm = tomorrow(pool)
    accepted, refused = in_a_row(pool, am, value=20)
    assert (accepted, refused.reason, refused.quota) == (3, "protected", "picking")
    assert book(pool, "any", 1, pm, value=20).quota == "picking"
    for _ in range(6):
        assert not book(pool, "any", 1, pm, value=38).reason
    words, _, needed = why(pool, am, value=20).partition("£")
    assert words == "The day's picking is nearly sold out; an order needs to be worth "
    assert 36 < float(needed) < 38
    accepted, refused = in_a_row(pool, pm, value=38)
    assert (accepted, refused.reason) == (3, "full")
    assert why(pool, am) == "The day's picking is sold out"


def test_a_quota_that_will_not_fill_costs_nothing():
    pool = teach(grocer(quotas=[PICKING | {"capacity": 500}]), late(1, 38.0))
    assert in_a_row(pool, tomorrow(pool)[0], value=1)[0] >= 14


def test_a_heavy_order_must_be_worth_more_than_a_light_one():
    pool = teach(grocer(quotas=[WEIGHT], capacity=200), late(40, 50.0, kg=10.0))
    am = tomorrow(pool)[0]
    book(pool, "any", 1, am, value=0, uses={"kg": 30})
    light, heavy = (least(pool, am, Order(uses={"kg": Decimal(kg)})) for kg in (2, 40))
    assert (light, heavy) == pytest.approx((10, 200), rel=0.03)


def test_a_zones_quota_charges_only_that_zone():
    hills = {"name": "hills", "zones": ["hills"], "capacity": 4}
    pool = grocer(zones=["centre", "hills"], quotas=[hills], capacity=200)
    am = tomorrow(teach(pool, late(20, 50.0, "hills")))[0]
    assert in_a_row(pool, am, value=20, zone="hills")[0] == 1
    assert least(pool, am, Order(zone="centre")) == 0


def test_two_limits_on_the_same_orders_do_not_charge_twice():
    twin = {"name": "twin", "unit": "orders", "capacity": 20}
    pool = teach(grocer(quotas=[twin]), late(60, 50.0))
    assert in_a_row(pool, tomorrow(pool)[0], value=50)[0] == 20


def test_limits_that_hold_back_different_orders_each_charge():
    legs = [{"name": leg, "unit": leg, "capacity": 8, "default": 0} for leg in ("out", "back")]
    pool = grocer(quotas=legs, capacity=500)
    trips = [("any", Details(100.0, None, ((leg, 1.0),)), HOUR) for leg in ("out", "back")]
    am = tomorrow(teach(pool, lambda _: trips * 50))[0]
    assert in_a_row(pool, am, value=150, uses={"out": 1, "back": 1})[0] == 2
    assert in_a_row(pool, am, value=100, uses={"out": 1})[0] == 6


def test_one_freak_value_does_not_shut_the_pool():
    pool = teach(grocer(), lambda p: late(5, 30.0)(p) + late(1, 1e12)(p) * (p.name == "am"), days=1)
    assert in_a_row(pool, tomorrow(pool)[1], value=30)[0] >= 16


def test_counts_with_no_details_price_a_new_quota_by_class():
    classes = [{"name": "any", "reward": 1}, {"name": "express", "reward": 4}]
    pool = grocer(quotas=[PICKING], classes=classes, decide_by=None)
    am = tomorrow(teach(pool, late(10, None, name="express")))[0]
    assert in_a_row(pool, am, value=1000)[0] == 3
    assert in_a_row(pool, am, "express")[0] == 9


def test_with_no_quota_the_floor_is_taken_first_and_then_values_decide():
    pool = teach(grocer(), late(200, 50.0))
    am = tomorrow(pool)[0]
    assert least(pool, am, Order()) == 0
    assert in_a_row(pool, am, value=10)[0] == 5
    assert why(pool, am) == "This period is likely to sell out; an order needs to be worth £49.50"
    assert in_a_row(pool, am, value="49.50")[0] == 15


@pytest.mark.parametrize(
    ("setting", "floor"), [({}, 0.25), ({"floor": "low"}, 0.25), ({"min_guarantee": 0.5}, 0.5)]
)
def test_deciding_by_value_lowers_the_floor_unless_one_is_given(setting, floor):
    terms = terms_of(classes=[{"name": "any", "reward": 4}], decide_by="value", **setting)
    assert terms.plan_document["guarantee"] == floor


def test_only_the_forecast_decides_by_value():
    with pytest.raises(ValueError, match='set "policy" to "forecast" to decide by value'):
        terms_of(policy="first_come", decide_by="value")


@pytest.mark.parametrize(
    ("rule", "hours_before", "savers"),
    [
        ({"notice": "12h"}, 13, 7),
        ({"notice": "12h"}, 12, 20),
        ({"windows": ["pm"]}, 13, 20),
        ({"book_ahead": "0d"}, 13, 7),
    ],
)
def test_places_are_kept_for_a_class_until_it_can_never_again_book(rule, hours_before, savers):
    classes = [{"name": "any", "reward": 1}, {"name": "express", "reward": 3, **rule}]
    pool = grocer(classes=classes, decide_by=None, min_guarantee="0.35")
    am = tomorrow(pool)[0]
    pool.advance(am.starts_at - hours_before * 60 * MINUTE)
    express = [("express", Details(), lead) for lead in (int(12.1 * HOUR), HOUR)]
    teach(pool, lambda _: express * 60)
    assert in_a_row(pool, am)[0] == savers


def listed(pool, offers, period, order):
    """After another basket's question, so that the answer is made from one that was kept."""
    for value, uses in ((1, dict.fromkeys(order.uses, 3)), (order.value, order.uses)):
        query = {"from": str(period.date), "to": str(period.date), "value": value}
        query["uses"] = [f"{unit}:{amount}" for unit, amount in uses.items()]
        page = orjson.loads(list_periods(pool.board, PeriodQuery.model_validate(query), offers))
    return next(each for each in page["periods"] if each["name"] == period.name)["classes"]


def random_shop(random):
    classes = [
        {"name": name, "reward": reward, "patience": random.choice([0, 1, 4])}
        for name, reward in (("any", 10), ("express", 30))
    ]
    some = [{}, {}, {"windows": ["am"]}, {"windows": ["noon", "pm"]}, {"classes": ["any"]}]
    quotas = [each | random.choice(some) for each in random.sample([PICKING, WEIGHT], k=2)]
    decide_by = random.choice(["value", "value", None])
    pool = grocer(
        capacity=8, classes=classes, quotas=quotas[: random.randint(0, 2)], decide_by=decide_by
    )

    def basket():
        details = Details(random.uniform(5, 60), None, (("kg", random.uniform(2, 30)),))
        return random.choice(["any", "express"]), details, random.uniform(0, 40 * HOUR)

    return teach(pool, lambda _: [basket() for _ in range(random.randint(2, 14))], days=3)


@pytest.mark.parametrize("seed", range(20))
def test_what_is_offered_is_what_is_accepted(seed):
    random = Random(seed)
    pool = random_shop(random)
    config, offers = pool.pool.terms.config, KeptOffers()
    for _ in range(16):
        pool.advance(pool.now + random.choice([0, 0, 30]) * MINUTE)
        name, period = random.choice(["any", "express"]), random.choice(tomorrow(pool))
        uses = {unit: Decimal(random.randint(10, 250)) / 10 for unit in config.quota_units}
        order = Order(Decimal(random.randint(1, 60)), None, uses)
        fields = {"value": order.value, "uses": uses or None}
        remaining = pool.board.remaining(name, period, order)
        assert remaining == in_a_row(pool.copy(), period, name, **fields)[0]
        needed = least(pool, period, order, name)
        assert (needed is not None and order.value >= needed) == bool(remaining)
        offer = listed(pool, offers, period, order)[name]
        answer = book(pool, name, 1, period, **fields)
        assert (offer["reason"], offer["quota"]) == (answer.reason, answer.quota)
        assert offer["min_value"] == pytest.approx(needed, abs=0.01)
        if live(pool) and random.random() < 0.1:
            pool.run(Cancel(random.choice(live(pool)).id))


def test_offers_weigh_the_same_whether_or_not_a_question_was_stopped_half_way():
    def size_after(stops):
        pool, offers = grocer(quotas=[PICKING]), KeptOffers()
        for decisions in stops:
            board, left = pool.board, iter(range(decisions))
            board.interrupt = partial(next, left)
            with pytest.raises(StopIteration):
                list_periods(board, PeriodQuery(), offers)
        list_periods(pool.board, PeriodQuery(), offers)
        return offers.size

    assert size_after([5, 5]) == size_after([])


def test_a_replica_that_prices_later_in_the_same_tick_gets_the_same_prices():
    def taught(pool):
        return teach(pool, lambda p: late(6, 60.0, kg=5.0)(p) + late(6, 30.0, kg=25.0)(p))

    pool = taught(grocer(quotas=[PICKING, WEIGHT]))
    am, _, pm = tomorrow(pool)
    for period in (am, am, pm, am, pm, am):
        assert not book(pool, "any", 1, period, value=900, uses={"kg": 20}).reason
    assert least(pool, am, Order()) == least(taught(pool.copy()), am, Order()) > 0


@pytest.mark.parametrize(
    ("quota", "past"),
    [
        (WEIGHT, late(0, None)),
        (WEIGHT, late(30, 0.0)),
        (WEIGHT, late(30, 1e12, kg=1e-9)),
        (WEIGHT | {"capacity": 10**12}, late(30, 1e-9, kg=1e12)),
        (PICKING, lambda period: late(30, 9.0)(period) * (period.name == "pm")),
    ],
    ids=["no orders", "worthless", "dear and light", "cheap and heavy", "one window"],
)
def test_any_past_can_be_priced(caplog, quota, past):
    pool = grocer(quotas=[quota])
    teach(pool, lambda period: past(period) or late(1, None)(period) * (period.name == "am"))
    for period in tomorrow(pool):
        remaining = pool.board.remaining("any", period, Order(Decimal(5)))
        assert in_a_row(pool, period, value=5)[0] == remaining
    assert not caplog.records


def test_a_date_of_many_periods_is_priced_from_some_of_them():
    schedule = {"timezone": "UTC", "every": "15m"}
    pool = grocer(schedule=schedule, quotas=[PICKING | {"capacity": 60}], capacity=100)
    period = tomorrow(teach(pool, late(1, 40.0), days=1))[50]
    # Only all 96 periods together would fill the day.
    assert in_a_row(pool, period, value=30)[0] == 15


def test_a_pool_that_is_closed_by_hand_learns_values_from_its_own_periods(acme, clock):
    classes = [{"name": "any", "reward": 4}]
    pool = {"capacity": 20, "classes": classes, "policy": "forecast", "decide_by": "value"}
    acme.configure(pool | {"quotas": [WEIGHT], "currency": "EUR"})
    clock.advance(HOUR)
    for _ in range(30):
        acme.book("any", value=80, uses={"kg": 10})
    acme.close(1)
    answers = [acme.book("any", value=20, uses={"kg": 10}) for _ in range(4)]
    assert [each["quota"] for each in answers] == [None, None, None, "weight"]
    shown = ok(acme.get("/admin/pools/default/forecast", uses="kg:20"))["classes"][0]["why"]
    assert shown.startswith("The period's weight is likely to sell out; an order needs to be worth")
    assert 150 < float(shown.partition("€")[2]) < 160


def test_an_upload_teaches_values_and_amounts(acme, clock):
    schedule = {"timezone": "UTC", "every": "1d"}
    pool = {"capacity": 20, "classes": [{"name": "any", "reward": 4}], "policy": "forecast"}
    acme.configure(pool | {"decide_by": "value", "quotas": [WEIGHT], "schedule": schedule})
    today = datetime.fromtimestamp(clock.now / 1000, UTC).date()
    rows = [f"{today - timedelta(back)} 23:50,any,80,25" for back in range(7, 0, -1)] * 12
    flags = {"time_column": "at", "class_column": "class", "value_column": "basket"}
    log, flags["uses_column"] = "\n".join(["at,class,basket,kg", *rows]), "kg=kg"
    ok(acme.request("POST", "/admin/pools/default/history", log, params=flags))
    acme.book("any", value=1, uses={"kg": 25})
    [period] = ok(acme.get("/periods", uses="kg:25"))["periods"]
    assert 70 < period["classes"]["any"]["min_value"] < 80
