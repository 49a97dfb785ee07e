"""What a pool earned, beside two counters and hindsight on the requests that it recorded."""

from collections import Counter as Tally
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import groupby
from typing import Any

import numpy as np

from polyra.analysis.cancellations import with_likely_cancellations
from polyra.analysis.counter import NOWHERE, Ask, Counter
from polyra.analysis.earnings_notes import notes_on
from polyra.analysis.hindsight import Want, best_by_period
from polyra.analysis.history import last_period, rows_of
from polyra.analysis.learning import Lessons
from polyra.analysis.past import Past, Requests
from polyra.analysis.shadow_forecast import forecast_earnings
from polyra.logfiles.orders import NEVER
from polyra.planning import json_number
from polyra.schemas.earnings import Earnings

ByPeriod = list[int]  # in whole units of money


def earnings_of(
    past: Past, first_day: date | None, currency: str | None, uploaded: Lessons = ()
) -> Earnings:
    """A place counts on the day that it is served, and only if it was kept.

    Periods before `first_day` only set the scene: who already waits, and what has been learned.
    `currency` is for a past that has no requests.
    """
    asked_from = sum(each.day < (first_day or date.min) for each in past.periods)
    currency, currency_from = _latest_currency(past, asked_from, currency)
    start = max(asked_from, currency_from)
    requests = with_likely_cancellations(past)
    served = requests[requests["served_in"] >= 0]
    plans = {
        "reward": _earned(past, rows_of(served["kind"], served["size"], served["served_in"])),
        "first_come": _counter(past, requests, lets_wait=False),
    }
    waits = any(kind.waits for kind in past.kinds)
    plans["first_come_waiting"] = _counter(past, requests, True) if waits else plans["first_come"]
    seats, notes = forecast_earnings(past, requests, start, uploaded)
    if seats is not None:
        plans["forecast"] = _earned(past, seats)
    # Hindsight knows only each customer's last request, so an earlier one can beat it.
    best = _hindsight(past, requests, start)
    plans["hindsight"] = max(best, *plans.values(), key=lambda plan: sum(plan[start:]))

    def totals(periods: Iterable[int]) -> dict[str, Any]:
        these = list(periods)
        units = {name: sum(plan[each] for each in these) for name, plan in plans.items()}
        units["gain"] = units["reward"] - units[rival]
        return {name: json_number(total * past.money_unit) for name, total in units.items()}

    def day_of(period: int) -> date:
        return past.periods[period].day

    rival = max("first_come", "first_come_waiting", key=lambda name: sum(plans[name][start:]))
    shown = range(start, len(past.periods))
    days = groupby(sorted(shown, key=day_of), day_of)
    return Earnings.model_validate(
        {
            **totals(shown),
            "currency": currency,
            "followed": past.followed_from(start),
            "days": [{"date": day, **totals(periods)} for day, periods in days],
            "notes": [*notes, *notes_on(past, asked_from, start)],
        }
    )


def _latest_currency(past: Past, start: int, otherwise: str | None) -> tuple[str | None, int]:
    """And the first period from which no other was used. Naming one at last changes nothing."""
    named: dict[int, str] = {}  # by period, that of its first request
    for kind, home, served_in in rows_of(
        *(past.requests[n] for n in ("kind", "home", "served_in"))
    ):
        if (currency := past.kinds[kind].currency) and (period := max(home, served_in)) >= start:
            named.setdefault(period, currency)
    latest = named[max(named)] if named else otherwise
    return latest, max((period + 1 for period in named if named[period] != latest), default=0)


def _earned(past: Past, seats: Iterable[tuple[int, ...]]) -> ByPeriod:
    earned = [0] * len(past.periods)
    for kind, size, period in seats:
        earned[period] += past.rewards[kind] * size
    return earned


def _counter(past: Past, requests: Requests, lets_wait: bool) -> ByPeriod:
    """Tests hold the plain one equal to the `first_come` policy."""
    periods, kinds = [each.period for each in past.periods], requests["kind"].tolist()

    def asks() -> Iterator[Ask]:
        columns = (requests[name] for name in ("seq", "customer", "kind", "home", "size"))
        marks = (requests[name] for name in ("released_seq", "is_change", "overbooked", "on_sale"))
        for row in rows_of(*columns, *marks, past.is_last):
            seq, customer, kind, home, size, released, is_change, stands, on_sale, is_last = row
            first = last = home if on_sale else NOWHERE
            if lets_wait and first != NOWHERE:
                last = last_period(periods, home, past.kinds[kind].waits)
            cancels = released or NEVER
            yield Ask(seq, customer, first, last, size, cancels, is_change, stands, is_last)

    def capacity_at(period: int, seq: int) -> int:
        return past.settings.capacity_at(past.periods[period], seq)

    seats = Counter(len(periods), capacity_at).seats(asks())
    return _earned(past, ((kinds[s.row], s.size, s.period) for s in seats if s.kept))


def _hindsight(past: Past, requests: Requests, start: int) -> ByPeriod:
    periods = [each.period for each in past.periods]
    wanted = past.is_last & requests["on_sale"] & (requests["released_seq"] == 0)
    requests = requests[wanted & (np.maximum(requests["home"], requests["served_in"]) >= start)]
    asked: Tally[tuple[int, int, int]] = Tally()
    taken: Tally[int] = Tally()
    for kind, size, home, served_in in rows_of(
        *(requests[name] for name in ("kind", "size", "home", "served_in"))
    ):
        last = last_period(periods, home, past.kinds[kind].waits) if home >= 0 else 0
        asked[past.rewards[kind], max(home, start), max(last, served_in)] += size
        taken[served_in] += size
    # After `force` a period can serve more than its capacity, and hindsight may do the same.
    most = [max(period.capacity, taken[place]) for place, period in enumerate(periods)]
    return best_by_period(most, (Want(*want, places) for want, places in asked.items()))
