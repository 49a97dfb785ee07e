"""Solve the limits for each capacity of a pool's schedule, and describe the result."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from polyra.calendar.calendar import Calendar
from polyra.planning import Plan, Units, describe_plan, make_plan, scale_limits
from polyra.policies.terms import Limits, Terms
from polyra.schemas.config import PoolConfig

_SOLVER_SECONDS = 3.0
_PAPERS_RULES = (
    "The paper's rules run: orders take one place, ask for the open period and wait one period "
    "at most. Booking ahead, a max_size or a longer patience would give each period its own limits."
)
_GUARANTEES_NOTHING = (
    "Warning: these limits refuse orders that would fit, yet guarantee nothing. Set "
    '"policy" to "forecast" with "floor": "low", or to "first_come".'
)
_UNDER_QUOTAS = (
    "A period that a quota covers has no proven floor, so the plan's guarantee is 0. Any other "
    "period keeps its own, unless that counts on waiting into one that is covered."
)


def solve_limits(
    config: PoolConfig, guarantee: Callable[[Terms, int, int], Fraction | None]
) -> Terms:
    """`guarantee` is that of a period, given its capacity and the next one's."""
    capacity = config.capacity
    pairs = Calendar(config.schedule, capacity).capacity_pairs()
    varies = pairs != {(capacity, capacity)}
    capacities = {capacity, *(first for first, _ in pairs)}
    seconds = _SOLVER_SECONDS / len(capacities)
    plans = {each: plan_for(config, each, varies, seconds) for each in sorted(capacities)}
    terms = Terms(config, {each: Limits.of(plan) for each, plan in plans.items()}, {})

    floors = [guarantee(terms, own, later) or Fraction(0) for own, later in pairs if own]
    shown = replace(plans[capacity], guarantee=min(floors, default=Fraction(0)))
    if varies:
        note = (
            f"Capacity differs by period. The limits shown are for a capacity of {capacity}; "
            "the guarantee is the lowest of any period in the schedule."
        )
        shown = replace(shown, notes=(*shown.notes, note))
    if not config.in_paper_model:
        shown = _outside_the_paper(shown, config, min(filter(None, capacities), default=0))
    elif config.policy != "first_come":
        shown = replace(shown, notes=(*shown.notes, _PAPERS_RULES))
    if not shown.guarantee and any(_holds_back(plan, each) for each, plan in plans.items()):
        shown = replace(shown, notes=(_GUARANTEES_NOTHING, *shown.notes))
    return replace(terms, plan_document=describe_plan(shown, config.prices))


def without_limits(config: PoolConfig, **plan: object) -> Terms:
    """For a policy with rules of its own. `plan` has its `guarantee`, its `notes` and any more."""
    counter = PoolConfig.model_validate(
        config.stored()
        | {"policy": "first_come", "min_guarantee": None, "floor": None, "decide_by": None}
    )
    bounds = solve_limits(counter, lambda *_: None).plan_document
    own = {"policy": config.policy, "limits": None, "polytope": [], "notes": [], **plan}
    return Terms(config, {}, bounds | own)


def under_quotas(terms: Terms) -> Terms:
    plan = terms.plan_document
    unproven = {"guarantee": 0.0, "first_come_guarantee": 0.0}
    notes = [_UNDER_QUOTAS, *plan["notes"]]
    return replace(terms, plan_document=plan | unproven | {"notes": notes})


def plan_for(
    config: PoolConfig,
    capacity: int,
    varies: bool = False,
    seconds: float = _SOLVER_SECONDS,
    units: Units = "whole",
) -> Plan:
    limits = config.bucket_limits
    if limits is not None and capacity != config.capacity:
        limits = scale_limits(limits, capacity)
    return make_plan(
        config.prices,
        capacity,
        config.planner_policy or "nested",
        units=units,
        limits=limits,
        nested_only=varies,
        seconds=seconds,
    )


def less_rounding(guarantee: Fraction, config: PoolConfig, capacity: int) -> Fraction:
    """An order that does not fit can leave all but one of its places empty."""
    lost = Fraction(config.largest_size - 1, capacity) if capacity else guarantee
    return max(guarantee - lost, Fraction(0))


def _outside_the_paper(plan: Plan, config: PoolConfig, least_capacity: int) -> Plan:
    causes = {
        "books ahead": config.days_ahead is not None,
        "takes orders of several places": config.largest_size > 1,
        "lets orders wait longer than one period": any(
            each.waits not in (0, 1) for each in config.classes
        ),
    }
    note = (
        "Each period has its own limits, in place of the paper's rules, because this pool "
        f"{' and '.join(cause for cause, holds in causes.items() if holds)}. "
        "The guarantee does not count on anyone waiting."
    )
    # The paper's bound is for a wait of one period; with a longer one, none is known.
    waits = any(each.waits for each in config.classes)
    return replace(
        plan,
        upper_bound=Fraction(1) if waits else plan.upper_bound,
        first_come_guarantee=less_rounding(plan.first_come_guarantee, config, least_capacity),
        notes=(*plan.notes, note),
    )


def _holds_back(plan: Plan, capacity: int) -> bool:
    return plan.limits is None or plan.limits[0] < capacity
