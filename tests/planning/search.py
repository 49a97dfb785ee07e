"""Exhaustive search of any polytope, in the model that the planner and the study use.

It is fast enough to try every choice of limits. `search_in_service` runs the service's own code.
"""

from fractions import Fraction
from itertools import product

from polyra.core import State, admit, benchmark, release, serve
from polyra.planning.exact import whole_rewards


def worst_ratio(prices, polytope, *, releases=False):
    """The worst period of any run, from the empty pool through every state it can carry in."""
    pending = [State.empty(polytope.buckets)]
    seen, worst = set(pending), Fraction(10**9)
    while pending:
        ratio, openings = search_period(prices, polytope, pending.pop(), releases=releases)
        worst = min(worst, ratio)
        pending += openings - seen
        seen |= openings
    return worst


def search_period(prices, polytope, opening, *, releases=False):
    """The worst (reward + released reward) / benchmark, and each state the period can hand on."""
    rewards, capacity = whole_rewards(prices.rewards), polytope.capacity
    nobody = (0,) * len(rewards)
    # A position: the state, who is left of those carried in, and the dearest rejected. Its value
    # is the least reward released on the way to it. One rejection of a bucket stands for a rush
    # of them, since more change no state and only raise the benchmark.
    start = (opening, opening.due, -1)
    least_released, pending = {start: 0}, [start]
    while pending:
        position = pending.pop()
        for after, freed in _moves(polytope, position, rewards, releases):
            released = least_released[position] + freed
            if released < least_released.get(after, released + 1):
                least_released[after] = released
                pending.insert(0, after)

    worst, openings = Fraction(10**9), set()
    for (state, carried, dearest_rejected), released in least_released.items():
        served, handed_on = serve(capacity, state)
        assert sum(served) <= capacity
        assert all(count >= due for count, due in zip(served, state.due, strict=True))
        assert handed_on.waiting == nobody
        openings.add(handed_on)
        arrived = [sum(each) for each in zip(state.due, state.waiting, strict=True)]
        demand = [(rewards[each], arrived[each] - carried[each]) for each in range(len(rewards))]
        if dearest_rejected >= 0:
            demand.append((rewards[dearest_rejected], capacity))
        if best := benchmark(capacity, demand):
            earned = sum(count * reward for count, reward in zip(served, rewards, strict=True))
            worst = min(worst, Fraction(earned + released, best))
    return worst, openings


def _moves(polytope, position, rewards, releases):
    state, carried, dearest_rejected = position
    for bucket, reward in enumerate(rewards):
        after, accepted = admit(polytope, state, bucket)
        yield (after, carried, dearest_rejected if accepted else max(dearest_rejected, bucket)), 0
        if not releases:
            continue
        fixed = carried[bucket]
        if state.due[bucket] + state.waiting[bucket] > fixed:
            after = release(state, bucket, can_wait=bucket < polytope.flexible, fixed=fixed)
            yield (after, carried, dearest_rejected), reward
        if fixed:
            after = release(state, bucket, can_wait=False, fixed=fixed)
            fewer = (*carried[:bucket], fixed - 1, *carried[bucket + 1 :])
            yield (after, fewer, dearest_rejected), reward


def all_limits(size, capacity):
    """Every way to set nested limits."""
    for lower in product(range(capacity + 1), repeat=size - 1):
        if list(lower) == sorted(lower):
            yield (*lower, capacity)


def all_openings(limits, flexible):
    """Every row of flexible customers that fits the limits, as carried into a period."""
    nobody = (0,) * len(limits)
    for counts in product(*(range(limit + 1) for limit in limits[:flexible])):
        if all(sum(counts[: last + 1]) <= limits[last] for last in range(flexible)):
            yield State(counts + nobody[flexible:], nobody)
