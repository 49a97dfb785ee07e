"""Join one period's limits on who is due with the next period's on who may wait."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from polyra.core import Constraint, Polytope, State, nested_polytope, room
from polyra.planning import nested_guarantee
from polyra.planning.exact import whole_rewards
from polyra.planning.three_class import ThreeClassLimits
from polyra.policies.terms import Limits, Terms, kept_with_terms


class PeriodRules(NamedTuple):
    polytope: Polytope
    guarantee: Fraction


@kept_with_terms
def period_rules(
    terms: Terms, capacity: int, next_terms: Terms, next_capacity: int, planned_next: int
) -> PeriodRules:
    """`planned_next` is the capacity that the next period had before it was changed.

    A change to the next period can tighten who may wait for it, but loosens nothing.
    """
    prices, own = terms.config.prices, terms.limits_for(capacity)
    later = _waiting_nests(terms.limits_for(planned_next))
    next_prices = next_terms.config.prices
    if (prices.rewards, prices.flexible) == (next_prices.rewards, next_prices.flexible) and (
        next_terms is terms or (own.nests and next_terms.limits_for(next_capacity).nests)
    ):
        later = tuple(map(min, later, _waiting_nests(next_terms.limits_for(next_capacity))))
    later = tuple(min(each, next_capacity) for each in later)

    if own.nests is None:
        return _three_class_rules(terms, own, later)
    if not own.polytope.flexible:
        return PeriodRules(own.polytope, own.guarantee)
    guarantee = nested_guarantee(prices, own.nests, later)
    return PeriodRules(nested_polytope(own.nests, prices.flexible, later), guarantee)


def _waiting_nests(limits: Limits) -> tuple[int, ...]:
    """The most that may be carried into a period with these limits."""
    if limits.nests is not None:
        return limits.nests
    capacity = limits.polytope.capacity
    due_is_full = State((0, 0, capacity), (0, 0, 0))
    return room(limits.polytope, due_is_full, 0), capacity, capacity


def _three_class_rules(terms: Terms, own: Limits, later: tuple[int, ...]) -> PeriodRules:
    now, budget, everyone, may_wait, _ = own.polytope.constraints
    waiting = min(int(may_wait.bound), later[0])
    all_waiting = Constraint((0, 0, 0), (1, 1, 1), min(own.polytope.capacity, later[-1]))
    constraints = now, budget, everyone, may_wait._replace(bound=waiting), all_waiting
    rewards = whole_rewards(terms.config.prices.rewards)
    tighter = ThreeClassLimits(rewards, own.polytope.capacity, now.bound, waiting, budget.bound)
    guarantee = min(own.guarantee, tighter.guarantee_forgoing(0))
    return PeriodRules(replace(own.polytope, constraints=constraints), guarantee)
