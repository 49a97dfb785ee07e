"""What a pool earned, beside two counters and hindsight on the requests that it recorded."""

from collections.abc import Iterable
from datetime import date
from itertools import groupby
from typing import Any

from polyra.analysis.cancellations import with_likely_cancellations
from polyra.analysis.earnings_notes import notes_on
from polyra.analysis.history import rows_of
from polyra.analysis.learning import Lessons
from polyra.analysis.past import Past
from polyra.analysis.rivals import ByPeriod, Rivals, earned_by
from polyra.analysis.shadow_forecast import forecast_earnings
from polyra.planning import json_number
from polyra.schemas.earnings import Earnings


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
    rivals = Rivals(past, requests)
    plans: dict[str, ByPeriod] = {
        "reward": earned_by(past, rows_of(served["kind"], served["size"], served["served_in"])),
        "first_come": rivals.counter(lets_wait=False),
    }
    waits = any(kind.waits for kind in past.kinds)
    plans["first_come_waiting"] = rivals.counter(True) if waits else plans["first_come"]
    seats, notes = forecast_earnings(past, requests, start, uploaded)
    if seats is not None:
        plans["forecast"] = earned_by(past, seats)
    # Hindsight knows only each customer's last request, so an earlier one can beat it.
    best = rivals.hindsight(start)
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
