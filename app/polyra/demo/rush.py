"""One very busy day, cheapest customers first, under the pool's policy and under first come.

It runs in memory, through the service's own allocation, so it books nobody and teaches nothing.
"""

from collections import Counter
from datetime import date
from typing import Any

from polyra.analysis.driver import drive
from polyra.analysis.hindsight import Want, best_by_period
from polyra.analysis.history import History
from polyra.analysis.layout import lay_out
from polyra.analysis.options import last_period
from polyra.demo.crowd import places_in, rush_on, weeks_before, windows_on
from polyra.demo.shoppers import LOG_COLUMNS, Order, log_of
from polyra.errors import Problem
from polyra.logfiles.files import LogFile
from polyra.logfiles.reader import read_log
from polyra.policies import make_terms
from polyra.schemas.config import PoolConfig
from polyra.schemas.log_options import LogOptions

MOST_PLACES = 500
NO_WINDOWS = "The rush needs delivery windows on sale. Give the pool some, in the console."


def simulate_rush(config: PoolConfig, day: date) -> dict[str, Any]:
    config = _places_and_fees(config)
    if sum(places_in(config, each) for each in windows_on(config, day)) > MOST_PLACES:
        fix = f"The rush plays up to {MOST_PLACES} places a day. Give fewer, in the console."
        raise Problem("nothing_to_rush", fix)
    if not (crowd := rush_on(config, day)):
        raise Problem("nothing_to_rush", NO_WINDOWS)
    orders = sorted([*weeks_before(config, day), *crowd])
    history = _history_of(config, orders)
    windows = [place for place, period in enumerate(history.periods) if period.date == day]
    counts = Counter(order.class_name for order in crowd)
    fees = {name: config.class_named[name].reward for name in counts}

    def outcome_under(settings: PoolConfig) -> dict[str, Any]:
        terms = make_terms(settings)
        seats = zip(drive(history, terms).served_in.tolist(), orders, strict=True)
        served = Counter((at, order.class_name) for at, order in seats if order.day == day)
        later = range(windows[-1] + 1, len(history.periods))
        return {
            "reward": float(sum(fees[name] * served[at, name] for at in windows for name in fees)),
            "guarantee": terms.plan_document["guarantee"],
            "served": [[served[at, name] for name in counts] for at in windows],
            "later": [sum(served[at, name] for at in later) for name in counts],
        }

    return {
        "customers": [
            {"name": name, "fee": float(fees[name]), "count": count}
            for name, count in counts.items()
        ],
        "windows": [
            {"name": history.periods[place].name, "capacity": history.periods[place].capacity}
            for place in windows
        ],
        "best": _most_earned(history, windows, waiting=True),
        "benchmark": _most_earned(history, windows, waiting=False),
        "pool": outcome_under(history.config),
        "first_come": outcome_under(history.variant(policy="first_come")),
    }


def _places_and_fees(config: PoolConfig) -> PoolConfig:
    """Only what a floor is proven for: no quotas, values or rules for a class."""

    def without(fields: dict[str, Any], *names: str) -> dict[str, Any]:
        return {name: value for name, value in fields.items() if name not in names}

    plain = without(config.stored(), "zones", "quotas", "decide_by")
    classes = [without(each, "windows", "notice", "book_ahead") for each in plain["classes"]]
    return PoolConfig.model_validate(plain | {"classes": classes})


def _most_earned(history: History, windows: list[int], *, waiting: bool) -> float:
    """In these windows alone. With no `waiting`, it is what the guarantee is a share of."""
    periods = [history.periods[place] for place in windows]
    waits = [history.config.class_named[name].waits if waiting else 0 for name in history.names]
    wants = [
        Want(history.rewards[kind], home, last_period(periods, home, waits[kind]), places)
        for home, place in enumerate(windows)
        for kind, places in enumerate(history.demand[place])
        if places
    ]
    best = best_by_period([period.capacity for period in periods], wants)
    return float(sum(best) * history.money_unit)


def _history_of(config: PoolConfig, orders: list[Order]) -> History:
    options = LogOptions.model_validate(LOG_COLUMNS)
    file = LogFile("rush.csv", log_of(orders))
    return lay_out(config, read_log([file], config.prices.classes, options, config.schedule), None)
