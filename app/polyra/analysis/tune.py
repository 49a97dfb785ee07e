"""Recommend the policy and the setting that earned most, among those that keep a guarantee."""

from fractions import Fraction
from typing import Any

from polyra.analysis.demands import demands_of
from polyra.analysis.finished import finished_part
from polyra.analysis.history import History
from polyra.analysis.quick.backtest import is_exact_for
from polyra.analysis.replay import LONG_LOG, REJECTIONS_HIDDEN, forecast_on_the_latest
from polyra.analysis.runner import Runner, part_of
from polyra.analysis.sold_out import estimate_in_words
from polyra.analysis.tuning.limits import LimitSearch
from polyra.analysis.tuning.notes import VARIES, cautions
from polyra.analysis.tuning.options import Option, Setting, forecast_floors, richest, with_limits
from polyra.calendar.period import NEVER
from polyra.errors import Problem, invalid
from polyra.planning import json_number, round_down
from polyra.runtime.progress import Progress, silent
from polyra.schemas.config import PoolConfig

FITTED_SHARE = Fraction(7, 10)
SEARCH_SECONDS = 15.75
LATEST_ORDERS, _FEWEST_PERIODS, _ENOUGH_PERIODS = 20_000, 4, 30
_RIVALS = ("optimal", "first_come")


def tune(
    history: History,
    floor: Fraction | None = None,
    pool: PoolConfig | None = None,
    *,
    fixed_only: bool = False,
    hide_rejected: bool = False,
    full: bool = False,
    seconds: float = SEARCH_SECONDS,
    progress: Progress = silent,
) -> dict[str, Any]:
    """Fit on the first 70% of the periods and compare on the rest. The result is JSON values.

    `pool` is what a proposal changes, where that is not the configuration replayed.
    """
    pool = pool or history.config
    if pool.capacity == 0:
        raise invalid("capacity", "there is nothing to tune at 0; give a capacity of 1 or more")
    own = {n: pool.stored().get(n) for n in ("limits", "min_guarantee", "floor", "decide_by")}
    present = Setting.of(pool, history, pool.policy, **own)
    rivals = {policy: Setting.of(pool, history, policy) for policy in _RIVALS}
    forecast, search = Setting.of(pool, history, "forecast"), LimitSearch(rivals["optimal"].pool)
    learns = not fixed_only and (full or len(history.orders) <= LONG_LOG)
    safest = Fraction(repr(round_down(search.guarantee(search.safest))))
    if learns:
        safest = max(safest, Fraction(repr(forecast.plan["best_guarantee"])))
    if pool.quotas and floor:
        fix = "a period that a quota covers has no proven floor; ask for none"
        raise invalid("min_guarantee", fix, code="guarantee_unreachable", best_guarantee=0)
    asked = floor
    if floor is None:  # nothing is offered that is less safe than a counter
        floor = min(rivals["first_come"].guarantee, safest)
    _check_floor(floor, safest, rivals["optimal"].guarantee)

    earlier, later = _split(history)
    lessons = demands_of(earlier) if learns or pool.policy == "forecast" else ()
    fitted, held_out = Runner(earlier, hide_rejected), Runner(later, hide_rejected, lessons)
    found, notes = search.best(fitted.backtest, floor, seconds, progress)
    tuned = [with_limits(pool, history, limits) for limits in found]
    floors = forecast_floors(forecast, history, asked) if learns else []
    options = _scored([present, *floors, *tuned, *rivals.values()], held_out, progress)

    def option_of(setting: Setting) -> Option:
        return next(option for option in options if option.setting.rules == setting.rules)

    fixed, current = [*map(option_of, tuned)], options[0]
    ranked = sorted(options, key=lambda option: (-option.reward, -option.setting.guarantee))
    best = next(option for option in ranked if option.setting.guarantee >= (asked or 0))
    trade_off = {option: _point(option, fitted) for option in fixed}
    scored_rivals = {name: option_of(setting) for name, setting in rivals.items()}
    compared = {"tuned": best, "current": current, **scored_rivals}
    if not (learns or fixed_only):
        notes.append(forecast_on_the_latest(history, hide_rejected))
    dates = later.periods[0].date, later.periods[later.homes.max()].date
    return {
        "policy": best.setting.pool.policy,
        "pool": best.setting.pool.shown(),
        "guarantee": best.setting.plan["guarantee"],
        "limits": (richest(fixed, best.setting.guarantee) or fixed[-1]).setting.plan["limits"],
        "min_guarantee": float(min(floor, best.setting.guarantee)),
        "periods": {"fitted": earlier.count, "held_out": later.count},
        "from": dates[0] and dates[0].isoformat(),
        "to": dates[1] and dates[1].isoformat(),
        "first_come": json_number(scored_rivals["first_come"].reward),
        "hindsight": json_number(later.hindsight),
        "options": [option.shown(current, best, ranked[0]) for option in ranked],
        "fitted": _totals(compared, fitted, progress),
        "held_out": _totals(compared, held_out, progress),
        "guarantees": {name: each.setting.plan["guarantee"] for name, each in compared.items()},
        "helped": best.reward > scored_rivals["optimal"].reward,
        "trade_off": list(trade_off.values()),
        "sold_out": None,
        "notes": [
            *cautions(best, current, scored_rivals, later),
            *notes,
            *history.notes,
            *[REJECTIONS_HIDDEN] * hide_rejected,
            *[VARIES] * search.varies,
        ],
    }


def tune_latest(history: History, floor: Fraction | None, **how: Any) -> dict[str, Any]:
    """For the service, where it must end in about a minute."""
    latest = history.latest(LATEST_ORDERS, _FEWEST_PERIODS)
    all_are_quick = is_exact_for(history) and history.config.planner_policy
    if latest.count == history.count or (all_are_quick and latest.count < _ENOUGH_PERIODS):
        return tune(history, floor, **how)
    result = tune(latest, floor, **how)
    result["notes"].append(
        f"To finish in time, only the latest {latest.count:,} periods were used."
    )
    return result


def tune_log(
    history: History, floor: Fraction | None, pool: PoolConfig, **how: Any
) -> dict[str, Any]:
    """For an export, whose few orders far ahead would otherwise be all that is held out."""
    finished = finished_part(history, NEVER) or history
    if not (unfinished := history.count - finished.count):
        return tune(history, floor, pool, **how)
    result = tune(finished, floor, pool, **how)
    result["notes"].append(
        f"Periods that were still on sale when the log ends, which were left out: {unfinished:,}."
    )
    return result


def add_estimate(result: dict[str, Any], sold_out: dict[str, Any], notes: list[str]) -> None:
    """To the result of tuning a counter's log with its missing orders filled in."""
    drawn = ["The settings were compared with one draw of those orders."] * bool(
        sold_out["periods"]
    )
    result["sold_out"] = sold_out
    result["notes"][:0] = [estimate_in_words(sold_out), *drawn, *notes]


def _scored(settings: list[Setting], held_out: Runner, progress: Progress) -> list[Option]:
    options: list[Option] = []
    for number, setting in enumerate(settings):
        if all(option.setting.rules != setting.rules for option in options):
            step = part_of(progress, "Comparing settings", number, len(settings))
            options.append(Option(setting, held_out.run(setting.replayed, step).reward))
    return options


def _totals(compared: dict[str, Option], part: Runner, progress: Progress) -> dict[str, Any]:
    totals = {"hindsight": part.history.hindsight}
    for number, (name, option) in enumerate(compared.items()):
        step = part_of(progress, "Replaying the recommendation", number, len(compared))
        totals[name] = part.run(option.setting.replayed, step).reward
    return {name: json_number(total) for name, total in totals.items()}


def _point(option: Option, fitted: Runner) -> dict[str, Any]:
    setting = option.setting
    return {
        "guarantee": setting.plan["guarantee"],
        "limits": setting.plan["limits"],
        "fitted": json_number(fitted.run(setting.replayed).reward),
        "held_out": json_number(option.reward),
    }


def _check_floor(floor: Fraction, safest: Fraction, optimal: Fraction) -> None:
    if floor < 0:
        raise invalid("min_guarantee", "give a share from 0 to 1, such as 0.5")
    if floor <= safest:
        return
    fix = f"the best guarantee that tuned limits can keep is {float(safest)}; ask for that or less"
    if optimal > safest:
        fix += (
            f'. Policy "optimal" guarantees {float(optimal)} with rules that are '
            "not one set of nested limits, and so cannot be tuned"
        )
    raise invalid("min_guarantee", fix, code="guarantee_unreachable", best_guarantee=float(safest))


def _split(history: History) -> tuple[History, History]:
    cut = int(history.count * FITTED_SHARE)
    parts = history.between(0, cut), history.between(cut, history.count)
    earlier, later = (sum(map(any, part.demand)) for part in parts)
    if earlier < 2 or not later:
        raise not_enough_history(
            f"of {history.count:,} periods, {earlier:,} and {later:,} have any"
        )
    return parts


def not_enough_history(found: str) -> Problem:
    return Problem(
        "not_enough_history",
        "tuning needs orders in at least 2 of the first 70% of periods and in 1 of the rest; "
        f"{found}. Gather more history, or look for a mistyped date that stretches it",
    )
