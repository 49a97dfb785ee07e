"""What a closed period earned, beside what it could have."""

from collections import Counter
from fractions import Fraction
from typing import Any

from polyra.booking.board import Board
from polyra.booking.loads import shown_use
from polyra.calendar.instants import MINUTE
from polyra.calendar.period import Period
from polyra.planning import json_number, round_down
from polyra.policies.seating import Seating
from polyra.schemas.reports import Report, ReportSummary

LATE_AFTER = MINUTE
GUARANTEE_MISSED = "This period earned less than its plan guaranteed. That is a bug: report it."
UNPROVEN = (
    "A change of configuration or capacity, or a decision that was not the policy's, left this "
    "period outside what is proven. Every promise is still kept."
)
UNDER_A_QUOTA = (
    "A quota covers this period, or one that its customers may wait for, so it has no proven "
    "floor. Every promise is still kept."
)


def shown_guarantee(board: Board, period: Period, guarantee: Fraction | None) -> dict[str, Any]:
    if guarantee is None:
        note = UNDER_A_QUOTA if board.leans_on_a_quota(period) else UNPROVEN
        return {"guarantee": None, "guarantee_note": note}
    return {"guarantee": round_down(guarantee), "guarantee_note": None}


def summary_of(
    board: Board, seating: Seating, floor: Fraction | None, deferred: int, extra_value: Fraction
) -> ReportSummary:
    """Of the open period, as it closes. `extra_value` is what orders' own values add."""
    pool, now, limits = board.pool, board.now, board.quotas(seating.period)
    period, terms = seating.period, pool.terms_of(seating.period)
    reward, released, best = seating.reward, seating.released_reward, seating.benchmark()
    guarantee = shown_guarantee(board, period, floor)
    if floor is not None and reward + released < floor * best:
        guarantee = {"guarantee": None, "guarantee_note": GUARANTEE_MISSED}
    served: Counter[str] = Counter()
    for claim, orders in seating.seats.items():
        served[claim.class_name] += orders
    names = {**terms.rewards, **seating.accepted, **seating.rejected, **served}
    summary = {
        "pool": pool.name,
        "period": seating.number,
        "period_id": pool.id_of(period.key),
        "date": period.date,
        "name": period.name,
        "starts_at": period.starts_at,
        "ends_at": period.ends_at,
        "reward": json_number(reward),
        "value": json_number(reward + extra_value),
        "released_reward": json_number(released),
        "benchmark": json_number(best),
        "ratio": float(reward / best) if best else None,
        **guarantee,
        "overcommitted": max(-seating.free, 0),
        "quotas": shown_use(limits),
        "quotas_exceeded": {q.quota.name: float(-q.left) for q in limits if q.left < 0},
        "capacity": period.capacity,
        "taken": seating.used,
        "closes_at": period.closes_at,
        "closed_at": now,
        "late": now - (period.closes_at or now) > LATE_AFTER,
        "version": pool.version if terms is pool.pending else pool.active_version,
        "served_count": served.total(),
        "deferred_count": deferred,
        "classes": {
            name: {
                "accepted": seating.accepted.get(name, 0),
                "rejected": seating.rejected.get(name, 0),
                "served": served[name],
            }
            for name in names
        },
    }
    return ReportSummary.model_validate(summary)


def idle_report(pool_name: str, period: int) -> Report:
    """The report of a period that passed, empty, while the service was down."""
    zeros = ("reward", "value", "released_reward", "benchmark", "overcommitted", "taken")
    unknown = ("ratio", "guarantee", "capacity", "closes_at", "closed_at", "version")
    report: dict[str, Any] = {
        "pool": pool_name,
        "period": period,
        **dict.fromkeys((*zeros, "served_count", "deferred_count"), 0),
        **dict.fromkeys(unknown),
        "guarantee_note": "Nobody arrived or waited: the service was down.",
        "classes": {},
        "served": [],
        "deferred": [],
    }
    return Report.model_validate(report)
