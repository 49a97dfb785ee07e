"""The settings that tuning compares, each scored on the same held-out periods."""

from dataclasses import dataclass
from fractions import Fraction
from math import floor
from typing import Any

from polyra.analysis.history import History, with_policy
from polyra.analysis.tuning.scorer import Limits
from polyra.planning import json_number, rounded_percent
from polyra.policies import make_terms
from polyra.policies.terms import Terms
from polyra.schemas.config import PoolConfig

_SHARE_OF_THE_BEST_FLOOR = 0.9
_LABELS = {
    "optimal": "Safest fixed limits",
    "first_come": "First come, first served",
    "ball_queyranne": "Fixed limits (Ball and Queyranne)",
    "closed_form": "Fixed limits (closed form)",
    "nested": "Safest nested limits",
}


@dataclass(frozen=True, eq=False)
class Setting:
    pool: PoolConfig
    plan: dict[str, Any]  # of the pool itself, whose schedule may not be the one replayed
    replayed: Terms

    @classmethod
    def of(cls, pool: PoolConfig, history: History, policy: str, **own: Any) -> "Setting":
        own = history.deciding(policy) | own
        pool, replayed = with_policy(pool, policy, **own), history.variant(policy, **own)
        terms = make_terms(replayed)
        schedule, capacity = pool.schedule, pool.capacity
        alike = not schedule or schedule.capacities(capacity) == {capacity}
        same = schedule == replayed.schedule or (alike and history.has_one_capacity)
        return cls(pool, (terms if same else make_terms(pool)).plan_document, terms)

    @property
    def guarantee(self) -> Fraction:
        """As it is printed."""
        return Fraction(repr(self.plan["guarantee"]))

    @property
    def rules(self) -> object:
        """Equal for two ways to write one setting."""
        return self.pool.policy, self.pool.by_value, self.guarantee, self.plan["limits"]

    @property
    def label(self) -> str:
        if self.pool.policy == "forecast":
            kind = "low floor" if self.pool.floor else "floor"
            by = " by value" * self.pool.by_value
            return f"Forecast{by}, {kind} {rounded_percent(self.plan['guarantee'])}"
        if self.pool.policy == "custom":
            return f"Fixed limits {', '.join(map(str, self.plan['limits'].values()))}"
        return _LABELS.get(self.pool.policy, self.pool.policy)


@dataclass(frozen=True, eq=False)
class Option:
    setting: Setting
    reward: Fraction

    def shown(self, current: "Option", recommended: "Option", richest: "Option") -> dict[str, Any]:
        setting = self.setting
        return {
            "label": setting.label,
            "policy": setting.pool.policy,
            "guarantee": setting.plan["guarantee"],
            "limits": setting.plan["limits"],
            "reward": json_number(self.reward),
            "price": json_number(richest.reward - self.reward),
            "richest": self is richest,
            "current": self is current,
            "recommended": self is recommended,
            "pool": setting.pool.shown(),
        }


def with_limits(pool: PoolConfig, history: History, limits: Limits) -> Setting:
    bucket_of = with_policy(pool, "optimal").prices.bucket_of
    by_name = {name: limits[bucket] for name, bucket in bucket_of.items()}
    return Setting.of(pool, history, "custom", limits=by_name)


def forecast_floors(default: Setting, history: History, asked: Fraction | None) -> list[Setting]:
    """From the low floor to the best one, with the default and any that was asked for."""
    best, low = (
        default.plan["best_guarantee"],
        Setting.of(default.pool, history, "forecast", floor="low"),
    )
    # Whole percents read better, but the best and the user's own must stay as they are.
    floors = {best, floor(best * _SHARE_OF_THE_BEST_FLOOR * 100) / 100}
    floors = {each for each in floors if each > low.plan["guarantee"]}
    if asked is not None:
        floors.add(float(asked))
    others = (each for each in floors if each <= best and each != default.plan["guarantee"])
    settings = (
        Setting.of(default.pool, history, "forecast", min_guarantee=f"{each:.9f}".rstrip("0") + "0")
        for each in others
    )
    return sorted([low, default, *settings], key=lambda setting: setting.guarantee)


def richest(options: list[Option], at_least: Fraction) -> Option | None:
    """The first of equals. No other option is as good on one count and better on the other."""
    allowed = (option for option in options if option.setting.guarantee >= at_least)
    return max(allowed, key=lambda option: (option.reward, option.setting.guarantee), default=None)
