"""The one admit and the one serve, which the service, replay and the study all run."""

from collections.abc import Iterable
from fractions import Fraction
from operator import mul
from typing import Any, TypeVar

from polyra.core.polytope import Amount, Column, Counts, Polytope, State

Reward = TypeVar("Reward", int, float, Fraction)


def admit(
    polytope: Polytope,
    state: State,
    bucket: int,
    amount: Amount = 1,
    *,
    fluid: bool = False,
    most_waiting: int | None = None,
) -> tuple[State, Any]:
    """Offer `amount` customers of one bucket in a row; return the new state and how many got in.

    As many as fit go to the waiting row, then as many of the rest as fit to the due row.
    In fluid units, part of a customer can fit.
    """
    due, waiting = state
    columns = polytope.columns
    later: Amount = 0
    if bucket < polytope.flexible:
        may_wait = amount if most_waiting is None else min(amount, most_waiting)
        later = _fitting(columns[len(due) + bucket], due + waiting, may_wait, fluid)
        if later:
            waiting = _added(waiting, bucket, later)
            if later == amount:
                return State(due, waiting), amount
    now = _fitting(columns[bucket], due + waiting, amount - later, fluid)
    if now:
        return State(_added(due, bucket, now), waiting), later + now
    return (State(due, waiting) if later else state), later


def room(polytope: Polytope, state: State, bucket: int) -> int:
    """How many whole customers of one bucket would be accepted in a row."""
    more_than_fit = sum(int(each.bound) for each in polytope.constraints) + 1
    return int(admit(polytope, state, bucket, more_than_fit)[1])


def release(state: State, bucket: int, *, can_wait: bool, fixed: int) -> State:
    """Give back one customer's place.

    `fixed` is how many in the bucket cannot wait, such as those carried in. A customer who can
    wait leaves the due row if anyone there could have waited too, else the waiting row.
    """
    if not can_wait or state.due[bucket] > fixed:
        return State(_added(state.due, bucket, -1), state.waiting)
    return State(state.due, _added(state.waiting, bucket, -1))


def serve(capacity: int, state: State) -> tuple[Counts, State]:
    """Serve the due row, then the waiting row dearest first while capacity lasts.

    Returns how many of each bucket were served, and the state that opens the next period.
    """
    spare = max(capacity - sum(state.due), 0)
    served, deferred = list(state.due), list(state.waiting)
    for bucket in reversed(range(len(served))):
        early = min(spare, deferred[bucket])
        served[bucket] += early
        deferred[bucket] -= early
        spare -= early
    return tuple(served), State(tuple(deferred), (0,) * len(served))


def benchmark(capacity: int, demand: Iterable[tuple[Reward, int]]) -> Reward:
    """The reward of a period's best `capacity` arrivals, given as (reward, how many) pairs."""
    total: Any = 0
    for reward, count in sorted(demand, reverse=True):
        taken = min(count, capacity)
        total += reward * taken
        capacity -= taken
    return total  # type: ignore[no-any-return]


def _fitting(column: Column, counts: Counts, amount: Any, fluid: bool) -> Any:
    for weights, bound, weight in column:
        slack = bound - sum(map(mul, weights, counts))
        if slack < weight * amount:
            if slack <= 0:
                return 0
            if not fluid:
                amount = slack // weight
            else:
                amount = slack / weight if isinstance(slack, float) else Fraction(slack) / weight
    return amount


def _added(counts: Counts, bucket: int, amount: Amount) -> Counts:
    changed = list(counts)
    changed[bucket] += amount
    return tuple(changed)
