"""What each policy would have earned on past orders, beside hindsight."""

from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction
from itertools import takewhile
from typing import Any

import numpy as np

from polyra.analysis.demands import demands_of
from polyra.analysis.history import History
from polyra.analysis.outcome import Outcome
from polyra.analysis.quick.emsr import emsr_b_polytopes
from polyra.analysis.runner import Runner, part_of
from polyra.planning import json_number, round_down
from polyra.policies import make_terms
from polyra.policies.terms import Terms
from polyra.runtime.progress import Progress, silent

COMPARED: dict[str, tuple[str, dict[str, str]]] = {
    "forecast_low": ("forecast", {"floor": "low"}),
    "forecast": ("forecast", {}),
    "optimal": ("optimal", {}),
    "ball_queyranne": ("ball_queyranne", {}),
    "first_come": ("first_come", {}),
}
# A forecast costs far more than a fixed limit. Past this many orders it gets only the latest.
LONG_LOG, LATEST_ORDERS, _ORDERS_TAUGHT = 150_000, 4_000, 50_000
REJECTIONS_HIDDEN = "With --hide-rejected, policies do not learn of the orders that they turn away."
_EVERYONE_WAITS = (
    "With --waitlist every policy has a waiting list, first come too. The counter that lets "
    "customers wait for a later period has none."
)


@dataclass(frozen=True)
class Replay:
    history: History
    terms: dict[str, Terms]  # of the rows that a pool can have
    outcomes: dict[str, Outcome]
    notes: list[str]
    without_a_list: Outcome | None = None  # the pool's own setting, if the others had one

    def summary(self) -> dict[str, Any]:
        """The results as JSON values."""
        history = self.history
        demand = np.bincount(history.orders.classes, minlength=len(history.names)).tolist()
        rows = {name: self._row(name, demand) for name in self.outcomes}
        return {
            "arrivals": len(history.orders),
            "cancelled": int((~history.kept).sum()),
            "periods": history.count,
            "capacity": history.config.capacity,
            "configured_policy": history.config.policy,
            "demand": dict(zip(history.names, demand, strict=True)),
            "hindsight": json_number(history.hindsight),
            "policies": rows,
            "finished": self._finished(),
            "choices": self._choices(rows),
            "waitlist": self._waitlist(),
        }

    def _finished(self) -> dict[str, Any]:
        """Places kept for the late customers of a period that is still selling look wasted."""
        history, listed = self.history, self.history.finished
        later = history.numbers[listed : listed + 1]
        ends_at = history.orders.booked_at.max()
        periods = history.numbers[listed - 1] + 1 if listed else 0
        if listed and later and later[0] > periods:  # empty ones, of which some may have closed
            after = history.calendar.following(history.periods[listed - 1].rank)
            periods += sum(1 for _ in takewhile(lambda p: (p.closes_at or 0) <= ends_at, after))
        return {
            "periods": min(periods, history.count),
            "hindsight": json_number(history.best_in(listed)),
            "rewards": {
                name: json_number(outcome.reward_in(listed))
                for name, outcome in self.outcomes.items()
            },
        }

    def _waitlist(self) -> dict[str, Any] | None:
        if self.without_a_list is None:
            return None
        listed = self.history.finished or len(self.history.periods)
        own, without = (
            o.reward_in(listed) for o in (self.outcomes["configured"], self.without_a_list)
        )
        return {"adds": json_number(own - without), "gain": _share(own - without, without)}

    def _choices(self, rows: dict[str, dict[str, Any]]) -> list[dict[str, Any]]:
        """The richest setting, and then each higher floor that is worth its price."""
        listed = self.history.finished or len(self.history.periods)
        rewards = {name: self.outcomes[name].reward_in(listed) for name in self.terms}
        ranked = sorted(
            rewards, key=lambda n: (-rewards[n], -rows[n]["guarantee"], n == "configured")
        )
        choices: list[dict[str, Any]] = []
        for name in ranked:
            if not choices or rows[name]["guarantee"] > choices[-1]["guarantee"]:
                price = json_number(rewards[ranked[0]] - rewards[name])
                choices.append(
                    {"policy": name, "guarantee": rows[name]["guarantee"], "price": price}
                )
        return choices

    def _row(self, policy: str, demand: list[int]) -> dict[str, Any]:
        history, outcome, terms = self.history, self.outcomes[policy], self.terms.get(policy)
        worst, accepted = outcome.worst_period_ratio, outcome.accepted_by_class
        used = sum(outcome.used[: bisect_left(history.numbers, history.count)])
        return {
            "reward": json_number(outcome.reward),
            "share_of_hindsight": _share(outcome.reward, history.hindsight),
            "worst_period_ratio": None if worst is None else _share(worst, 1),
            "guarantee": terms and _guarantee(terms, outcome),
            "limits": terms and terms.plan_document["limits"],
            "accepted": dict(zip(history.names, accepted, strict=True)),
            "acceptance": dict(zip(history.names, map(_share, accepted, demand), strict=True)),
            "idle_capacity": _share(history.places - used, history.places),
        }


def compare_policies(
    history: History,
    *,
    hide_rejected: bool = False,
    waitlist: bool = False,
    full: bool = False,
    progress: Progress = silent,
) -> Replay:
    """`full` runs the policies that learn over all of a long log."""
    config, runner = history.config, Runner(history, hide_rejected, waitlist=waitlist)
    learns = full or len(history.orders) <= LONG_LOG
    terms = {"configured": make_terms(config)}
    for name, (policy, setting) in COMPARED.items():
        if (variant := history.variant(policy, **setting)).stored() == config.stored():
            terms[name] = terms["configured"]
        elif learns or policy != "forecast":
            terms[name] = make_terms(variant)

    def step(number: int) -> Progress:
        return part_of(progress, "Replaying policies", number, len(terms) + 1)

    outcomes = {name: runner.run(own, step(n)) for n, (name, own) in enumerate(terms.items())}
    outcomes["first_come_waiting"] = outcomes["first_come"]
    if any(each.waits for each in config.classes):
        outcomes["first_come_waiting"] = runner.run_counter(terms["first_come"], lets_wait=True)
    learned = learns or config.policy == "forecast"
    notes = [] if learned else [forecast_on_the_latest(history, hide_rejected)]
    if learns:
        outcomes["emsr_b"] = runner.run_emsr_b(step(len(terms)))
    elif runner.is_quick:
        outcomes["emsr_b"] = runner.backtest.run_changing(emsr_b_polytopes(runner.backtest))
        notes.append("Without --full, emsr_b is fitted on all earlier periods of so long a log.")
    else:
        notes.append("Without --full, emsr_b is left out of so long a log.")
    notes += [REJECTIONS_HIDDEN] * hide_rejected
    if not waitlist:
        return Replay(history, terms, outcomes, notes)
    without = Runner(history, hide_rejected).run(terms["configured"], step(len(terms)))
    return Replay(history, terms, outcomes, [*notes, _EVERYONE_WAITS], without)


def forecast_on_the_latest(history: History, hide_rejected: bool) -> str:
    latest = history.latest(LATEST_ORDERS)
    said = f"The log has over {LONG_LOG:,} orders, so the forecast policy"
    advice = "Add --full to run it on them all."
    if len(latest.orders) > LONG_LOG or not latest.hindsight:
        return f"{said} was left out. {advice}"
    earlier = history.between(0, history.count - latest.count)
    lessons = demands_of(earlier.latest(_ORDERS_TAUGHT)) if len(earlier.orders) else ()
    runner = Runner(latest, hide_rejected, lessons)
    forecast, first_come = (
        float(runner.run(make_terms(config)).reward / latest.hindsight)
        for config in (latest.variant("forecast", floor="low"), latest.variant("first_come"))
    )
    return (
        f"{said} ran on the latest {latest.count:,} periods alone, knowing the demand before them. "
        f"There, at the low floor, it earned {forecast:.1%} of hindsight, and first come "
        f"{first_come:.1%}. {advice}"
    )


def _guarantee(terms: Terms, outcome: Outcome) -> float:
    """A single date with few places can have a lower one than the plan."""
    planned: float = terms.plan_document["guarantee"]
    return min(planned, round_down(outcome.lowest_guarantee))


def _share(part: Fraction | int, whole: Fraction | int) -> float | None:
    return float(round(Fraction(part) / whole, 6)) if whole else None
