"""One version of a pool: its configuration with its solved plan."""

import json
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from hashlib import sha256
from typing import Any, Concatenate, NamedTuple, ParamSpec, Self, TypeVar, cast

from polyra.core import Constraint, Polytope, nested_polytope
from polyra.planning import Plan, nested_guarantee, scale_limits
from polyra.planning.exact import whole_rewards
from polyra.planning.policies import policy_limits
from polyra.policies.seating import Claim, Fare, Seating, exact
from polyra.schemas.config import PoolConfig

P = ParamSpec("P")
T = TypeVar("T")

_QUICKLY_SOLVED_BUCKETS = 8
_ANSWERS_KEPT = 128  # of one function, for one version


class Limits(NamedTuple):
    """What the service keeps of a plan, so that reading a pool never solves again."""

    polytope: Polytope
    nests: tuple[int, ...] | None
    guarantee: Fraction

    @classmethod
    def of(cls, plan: Plan) -> Self:
        nests = None if plan.limits is None else tuple(map(int, plan.limits))
        return cls(plan.polytope, nests, plan.guarantee)


@dataclass(frozen=True, eq=False)
class Terms:
    config: PoolConfig
    limits: dict[int, Limits]  # for each capacity in the schedule
    plan_document: dict[str, Any]
    # What has been worked out from them. Kept here, it is freed with them.
    derived: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"derived": {}}  # caches do not travel between processes

    @cached_property
    def rewards(self) -> dict[str, str]:
        return {each.name: str(each.reward) for each in self.config.classes}

    @cached_property
    def digest(self) -> str:
        return sha256(self.dumps().encode()).hexdigest()[:32]

    def limits_for(self, capacity: int) -> Limits:
        return self.limits.get(capacity) or _unplanned_limits(self, capacity)

    def bucket_of(self, claim: Claim | Fare) -> int:
        """A booking whose class was removed counts with the next class up by reward."""
        prices = self.config.prices
        if (bucket := prices.bucket_of.get(claim.decided_as or claim.class_name)) is not None:
            return bucket
        return min(bisect_left(prices.rewards, exact(claim.reward)), len(prices.rewards) - 1)

    def places_by_bucket(self, seating: Seating) -> list[int]:
        places = [0] * len(self.config.prices.rewards)
        for fare, taken in seating.places.items():
            places[self.bucket_of(fare)] += taken
        return places

    def stand_in(self, class_name: str, reward: str) -> str:
        """The class that a booking made at this price is decided as: its own if that still pays
        the same, else the dearest that pays no more, else the cheapest."""
        if class_name in self.rewards and exact(self.rewards[class_name]) == exact(reward):
            return class_name
        rising = self.config.prices.classes
        no_dearer = [each for each in rising if Fraction(each.reward) <= exact(reward)]
        return (no_dearer[-1] if no_dearer else rising[0]).name

    def reward_of(self, bucket: int) -> str:
        return self.rewards[self.config.prices.names_in(bucket)[0]]

    def dumps(self) -> str:
        limits = [
            {
                "capacity": capacity,
                "flexible": each.polytope.flexible,
                "constraints": each.polytope.constraints,
                "nests": each.nests,
                "guarantee": str(each.guarantee),
            }
            for capacity, each in self.limits.items()
        ]
        # The standard json module, because weights can be integers of more than 64 bits.
        return json.dumps(
            {"config": self.config.stored(), "limits": limits, "plan": self.plan_document}
        )

    @classmethod
    def loads(cls, text: str) -> Self:
        stored = json.loads(text)
        limits = {each["capacity"]: _loaded_limits(each) for each in stored["limits"]}
        return cls(PoolConfig.model_validate(stored["config"]), limits, stored["plan"])


def kept_with_terms(
    function: Callable[Concatenate[Terms, P], T],
) -> Callable[Concatenate[Terms, P], T]:
    """A cache for each `Terms`. One that all pools shared would let a tenant push out the others'
    answers, and keep terms in memory after their pool has left it."""

    def cached(terms: Terms, /, *arguments: P.args, **named: P.kwargs) -> T:
        if (own := terms.derived.get(function)) is None:
            own = terms.derived[function] = lru_cache(_ANSWERS_KEPT)(partial(function, terms))
        return cast("Callable[P, T]", own)(*arguments, **named)

    return cached


@kept_with_terms
def _unplanned_limits(terms: Terms, capacity: int) -> Limits:
    """For a capacity that only a single date has. It runs under the pool's lock, so is quick."""
    config, prices = terms.config, terms.config.prices
    flexible = 0 if config.policy == "first_come" else prices.flexible
    planned = terms.limits[max(terms.limits)].nests if terms.limits else None
    if config.bucket_limits:
        nests = scale_limits(config.bucket_limits, capacity)
    elif planned and planned[-1] and len(planned) > _QUICKLY_SOLVED_BUCKETS:
        nests = scale_limits(planned, capacity)
    else:
        policy = config.planner_policy or "nested"
        solved = policy_limits(whole_rewards(prices.rewards), flexible, capacity, policy, "whole")
        nests = tuple(map(int, solved))
    waiting = nests if flexible else (0,) * len(nests)
    return Limits(nested_polytope(nests, flexible), nests, nested_guarantee(prices, nests, waiting))


def _loaded_limits(stored: dict[str, Any]) -> Limits:
    constraints = tuple(
        Constraint(tuple(due), tuple(waiting), bound)
        for due, waiting, bound in stored["constraints"]
    )
    polytope = Polytope(stored["capacity"], stored["flexible"], constraints)
    nests = None if stored["nests"] is None else tuple(stored["nests"])
    return Limits(polytope, nests, Fraction(stored["guarantee"]))
