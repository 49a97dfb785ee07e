"""Why a change to a pool or to one date needs `force`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from polyra.booking.board import Board
from polyra.booking.pool import Pool
from polyra.booking.rearranging import Rearranged
from polyra.calendar.instants import rfc3339
from polyra.errors import Problem
from polyra.policies.seating import Seating

_NAMED = 3  # periods, in a sentence


class Refusal(NamedTuple):
    code: str
    detail: str
    shortfall: int
    seatings: Sequence[Seating]


def refusals_of(done: Rearranged) -> list[Refusal]:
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
    return [each for each in possible if each.seatings]


def refuse_unless(force: bool, board: Board, done: Rearranged) -> Rearranged:
    """One `force` overrides every refusal, so the first tells of them all."""
    if force or not (refusals := refusals_of(done)):
        return done
    listed: list[dict[str, Any]] = [
        {"code": code, "shortfall": short, "periods": [_listed(board.pool, s) for s in seatings]}
        for code, _, short, seatings in refusals
    ]
    raise Problem(
        refusals[0].code,
        " ".join(each.detail for each in refusals),
        shortfall=sum(each.shortfall for each in refusals),
        periods=listed[0]["periods"],
        refusals=listed,
    )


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
