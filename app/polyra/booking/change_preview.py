"""What a change would do. It is made on a draft, which is then thrown away."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from polyra.booking.board import Board
from polyra.booking.listing import on_sale
from polyra.booking.loads import quotas_over
from polyra.booking.pool import Pool
from polyra.booking.pool_views import brief_period, fields_of, guarantee_changes
from polyra.booking.rearranging import Rearranged
from polyra.booking.refusals import refusals_of
from polyra.booking.roster import seated_in
from polyra.booking.step import Draft
from polyra.calendar.period import Period, rank_of
from polyra.calendar.timetable import USUAL
from polyra.planning import json_number
from polyra.policies.seating import exact
from polyra.policies.terms import Terms
from polyra.schemas.changes import (
    MAX_BOOKINGS_SHOWN,
    MAX_PERIODS_SHOWN,
    ChangePreview,
    Effect,
    PeriodOutline,
    Refusal,
)

_MOST_COMPARED = 2000  # periods on sale, before the change and after it


def preview(board: Board, change: Callable[[Draft], Rearranged]) -> ChangePreview:
    """`change` must be forced, so that it is made whatever it would be refused for."""
    draft = Draft(board.state.copy(), board.rows, board.now)
    done, was, now = change(draft), board.pool, draft.pool
    is_new_version = now.version > was.version
    first, number = now.first_period_of_newest() if is_new_version else (now.open, now.period)
    is_pending = is_new_version and now.pending
    refusals = refusals_of(draft, done)
    shown = {
        "version": was.version,
        "unchanged": not draft.changes.events,
        "effective": str(now.from_date or "next_period") if is_pending else "now",
        "from_period": number,
        "first_period": brief_period(now, first),
        "pending": was.pending and _fate_of_pending(was, now),
        "prices": _prices(was.terms, now.upcoming) if is_new_version else [],
        "needs_force": bool(refusals),
        "refusals": [fields_of(each, Refusal) for each in refusals],
        "guarantee_changes": guarantee_changes(now, done),
    }
    return ChangePreview.model_validate(shown | _Touched(board, draft, done).lists())


class _Touched:
    def __init__(self, before: Board, after: Draft, done: Rearranged) -> None:
        self.before, self.after = before, after
        self.cutoffs_kept = {period.key for period in done.cutoffs_kept}
        self.forced = {each.period.key for each in (*done.withdrawn, *done.overfull)}
        covered = (period for each in done.exceeded for period in each.periods)
        self.forced |= {period.key for period in covered if after.seating(period).used}

    def lists(self) -> dict[str, Any]:
        before, after = self.before, self.after
        sides = [[*islice(on_sale(b.pool, b.now), _MOST_COMPARED)] for b in (before, after)]
        by_key = {period.key: period for side in sides for period in side}
        touched = [p.key for p in sorted(by_key.values(), key=rank_of) if any(self._effects(p.key))]
        stored = before.unfinished({*after.changes.seatings, *self.forced})
        seatings = (before.seating(period) for period in stored)
        booked = [
            each
            for each in seatings
            if each.period.key in self.forced or (each.used and any(self._effects(each.period.key)))
        ]
        listed = sorted(booked, key=lambda each: each.period.key not in self.forced)
        listed = sorted(listed[:MAX_PERIODS_SHOWN], key=lambda each: each.period.rank)
        keys = touched[:MAX_PERIODS_SHOWN], [each.period.key for each in listed]
        views = {key: self._view(key) for key in {*keys[0], *keys[1]}}
        return {
            "periods": [views[key] for key in keys[0]],
            "more_periods": len(touched) > MAX_PERIODS_SHOWN or _MOST_COMPARED in map(len, sides),
            "booked": [views[key] for key in keys[1]],
            "booked_periods": len(booked),
            "booked_orders": sum(sum(each.seats.values()) for each in booked),
        }

    def _effects(self, key: str) -> Iterator[Effect]:
        old, new = self.before.pool, self.after.pool
        was, now = (_selling(pool, key) for pool in (old, new))
        if was and not now:
            yield "closed" if new.calendar.is_closed(was.date) else "removed"
        elif now and not was:
            yield "added"
        if not (was and now):
            return
        changed: dict[Effect, bool] = {
            "renamed": was.is_window and was.name != now.name,
            "moved": was.is_window and (was.starts_at, was.ends_at) != (now.starts_at, now.ends_at),
            "places": was.capacity != now.capacity,
            "price": old.terms_of(was).rewards != new.terms_of(now).rewards,
            "quota": _quotas(old, was) != _quotas(new, now),
            "cutoff": was.closes_at != now.closes_at,
            "cutoff_kept": key in self.cutoffs_kept,
        }
        yield from (effect for effect, happens in changed.items() if happens)

    def _view(self, key: str) -> dict[str, Any]:
        before, after = self.before, self.after
        before.interrupt()
        was, now = before.pool.unfinished(key), after.pool.unfinished(key)
        period = was or now
        assert period is not None
        seating = before.seating(period)
        seated = islice(seated_in(before, [period]), MAX_BOOKINGS_SHOWN) if seating.used else ()
        return {
            "id": after.pool.id_of(key),
            "date": period.date,
            "name": period.name,
            "effects": [*self._effects(key)],
            "before": _outline(was),
            "after": _outline(now),
            "orders": sum(seating.seats.values()),
            "taken": seating.used,
            "shortfall": max(-after.seating(now).free, 0) if now else 0,
            "needs_force": key in self.forced,
            "bookings": [booking.line() for booking in seated],
        }


def _selling(pool: Pool, key: str) -> Period | None:
    period = None if pool.archived else pool.unfinished(key)
    return period if period and period.selling else None


def _outline(period: Period | None) -> dict[str, Any] | None:
    return fields_of(period, PeriodOutline) if period and period.selling else None


def _quotas(pool: Pool, period: Period) -> list[object]:
    """Those that cover it, whatever their windows are called."""
    rule = pool.calendar.rule_of(period.date) if period.date else USUAL
    return [
        (each.model_dump(exclude={"windows", "capacity"}), rule.capacity_of_quota(each))
        for each in quotas_over(pool, period)
    ]


def _prices(old: Terms, new: Terms) -> list[dict[str, Any]]:
    was, now = ({name: json_number(exact(r)) for name, r in t.rewards.items()} for t in (old, new))
    changed = (name for name in was | now if was.get(name) != now.get(name))
    return [{"class": name, "was": was.get(name), "now": now.get(name)} for name in changed]


def _fate_of_pending(was: Pool, now: Pool) -> dict[str, Any]:
    active, planned, new = (t.config.stored() for t in (was.terms, was.upcoming, now.upcoming))
    its_own = [name for name in active | planned if active.get(name) != planned.get(name)]
    carried = [name for name in its_own if new.get(name) != active.get(name)]
    (sooner, _), (later, _) = now.first_period_of_newest(), was.first_period_of_newest()
    if now.pending and now.version == was.version:
        fate = "kept"
    elif new == active:
        fate = "withdrawn"
    else:
        is_sooner = not now.pending or (sooner.key != later.key and sooner.rank < later.rank)
        fate = "started" if carried and is_sooner else "replaced"
    dropped = [name for name in its_own if name not in carried]
    fields = {"carried": carried, "dropped": dropped}
    return {"version": was.version, "from_date": was.from_date, "fate": fate, **fields}
