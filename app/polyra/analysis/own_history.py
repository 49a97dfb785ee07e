"""A pool's own record as a history, to replay under one configuration."""

import numpy as np

from polyra.analysis.calendars import Recorded
from polyra.analysis.cancellations import with_likely_cancellations
from polyra.analysis.extras import with_extras
from polyra.analysis.history import History
from polyra.analysis.past import Past, Requests
from polyra.calendar.calendar import Calendar
from polyra.logfiles.orders import NEVER, Orders
from polyra.schemas.config import PoolConfig


def own_history(past: Past, config: PoolConfig, calendar: Calendar) -> History:
    """With the capacities that `calendar` gives today."""
    names = [each.name for each in config.prices.classes]
    class_of = [names.index(kind.name) if kind.name in names else -1 for kind in past.kinds]
    requests = last_requests(past, with_likely_cancellations(past))
    removed = np.array(class_of, int)[requests["kind"]] < 0
    history, _ = history_of(past, requests[~removed], class_of, config, calendar)
    if removed.any():
        history.notes.append(f"{removed.sum():,} arrivals in classes since removed were left out.")
    return history


def last_requests(past: Past, requests: Requests) -> Requests:
    """One for each customer who wanted a listed period while it was on sale."""
    return requests[past.is_last & requests["on_sale"] & (requests["home"] >= 0)]  # type: ignore[no-any-return]


def history_of(
    past: Past,
    requests: Requests,
    class_of: list[int],
    config: PoolConfig,
    calendar: Calendar | None,
) -> tuple[History, Requests]:
    """Also the requests in the history's order. With no calendar, capacities are as they were."""
    dates = {each.day: past.settings.rule_at(each, each.last_seq) for each in past.periods}
    recorded, periods = Recorded.of([each.period for each in past.periods], config, calendar, dates)
    cutoffs = np.array([0, *(period.closes_at for period in periods)])
    homes = requests["home"]
    opened = np.where(requests["seq"] < past.periods[0].first_seq, 0, requests["open"])
    if config.days_ahead is None:
        opened = homes
    opened = np.where((opened < 0) | (opened > homes), homes, opened)
    booked_at = requests["at"].clip(cutoffs[opened], cutoffs[opened + 1] - 1)
    order = np.argsort(booked_at, kind="stable")
    requests, booked_at, homes = requests[order], booked_at[order], homes[order].astype(int)
    released = requests["released_seq"] > 0
    cancelled_at = requests["released_at"].clip(booked_at, cutoffs[homes + 1] - 1)
    orders = Orders(
        booked_at,
        np.array(class_of, int)[requests["kind"]].astype(np.uint8),
        sizes=requests["size"],
        cancelled_at=np.where(released, cancelled_at, NEVER) if released.any() else None,
    )
    extras = [past.kinds[kind].extras for kind in requests["kind"].tolist()]
    orders, config = with_extras(orders, extras, config)
    names, numbers = [each.name for each in config.prices.classes], list(range(len(periods)))
    count = len(past.periods)
    return History(config, recorded, names, orders, homes, periods, numbers, count, []), requests
