"""Why a change to a pool or to one date needs `force`."""

from collections.abc import Sequence
from math import ceil
from typing import Any, NamedTuple

from polyra.booking.board import Board
from polyra.booking.loads import Excess
from polyra.booking.pool import Pool
from polyra.booking.rearranging import Rearranged
from polyra.calendar.instants import rfc3339
from polyra.errors import Problem
from polyra.planning import json_number
from polyra.policies.seating import Seating
from polyra.schemas.quotas import spelled

_NAMED = 3  # periods, in a sentence


class Refusal(NamedTuple):
    code: str
    detail: str
    shortfall: int
    seatings: Sequence[Seating]
    quotas: Sequence[dict[str, Any]] = ()


def refusals_of(board: Board, done: Rearranged) -> list[Refusal]:
    missing = sum(-each.free for each in done.overfull)
    withdrawn = (
        "This change removes windows that have bookings, or moves them outside what was promised: "
        f'{_named(done.withdrawn)}. Move or cancel those bookings, or send "force": true to keep '
        "the windows for them alone."
    )
    overfull = (
        f"Customers are already promised {missing} more places than this change leaves, in "
        f'{_named(done.overfull)}. Raise the capacity, cancel bookings, or send "force": true to '
        "serve them all anyway."
    )
    possible = (
        Refusal("periods_have_bookings", withdrawn, 0, done.withdrawn),
        Refusal("capacity_below_promises", overfull, missing, done.overfull),
    )
    refusals = [each for each in possible if each.seatings]
    return [*refusals, _over_quotas(board, done.exceeded)] if done.exceeded else refusals


def refuse_unless(force: bool, board: Board, done: Rearranged) -> Rearranged:
    """One `force` overrides every refusal, so the first tells of them all."""
    if force or not (refusals := refusals_of(board, done)):
        return done
    listed: list[dict[str, Any]] = [
        {"code": code, "shortfall": short, "periods": [_listed(board.pool, s) for s in seatings]}
        | ({"quotas": quotas} if quotas else {})
        for code, _, short, seatings, quotas in refusals
    ]
    raise Problem(
        refusals[0].code,
        " ".join(each.detail for each in refusals),
        shortfall=sum(each.shortfall for each in refusals),
        periods=listed[0]["periods"],
        refusals=listed,
        **({"quotas": refusals[-1].quotas} if done.exceeded else {}),
    )


def _over_quotas(board: Board, exceeded: Sequence[Excess]) -> Refusal:
    """Its shortfall is in the quotas' own units, rounded up."""
    clauses, listed = [], []
    for (quota, capacity, taken, scope), periods in exceeded:
        is_dated = not isinstance(scope, str)
        where = f"on {scope}" if is_dated else f"in {_named([Seating(periods[0])])}"
        amounts = f"{spelled(taken)} {quota.unit} of {spelled(capacity)}"
        clauses.append(f"{quota.name!r} has {amounts} {where}")
        shown = {
            "name": quota.name,
            "unit": quota.unit,
            "date": periods[0].date and periods[0].date.isoformat(),
            "period_id": None if is_dated else board.pool.id_of(periods[0].key),
            "capacity": json_number(float(capacity)),
            "taken": json_number(float(taken)),
        }
        listed.append(shown)
    more = f", and {len(clauses) - _NAMED:,} more" if len(clauses) > _NAMED else ""
    detail = (
        "Customers are already promised more of a quota than this change leaves: "
        f"{'; '.join(clauses[:_NAMED])}{more}. Raise the quota, cancel bookings, or send "
        '"force": true to serve them all anyway.'
    )
    covered = board.unfinished({period.key for each in exceeded for period in each.periods})
    seatings = [each for each in map(board.seating, covered) if each.used]
    shortfall = sum(ceil(-each.limit.left) for each in exceeded)
    return Refusal("capacity_below_promises", detail, shortfall, seatings, listed)


def _named(seatings: Sequence[Seating]) -> str:
    periods = [each.period for each in seatings[:_NAMED]]
    names = (" ".join(map(str, filter(None, (p.date, p.name)))) or "a period" for p in periods)
    more = len(seatings) - _NAMED
    return ", ".join(names) + (f" and {more:,} more" if more > 0 else "")


def _listed(pool: Pool, seating: Seating) -> dict[str, Any]:
    period = seating.period
    return {
        "id": pool.id_of(period.key),
        "date": period.date and period.date.isoformat(),
        "name": period.name,
        "closes_at": rfc3339(period.closes_at),
        "capacity": period.capacity,
        "taken": seating.used,
    }
