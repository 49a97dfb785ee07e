"""A period as its guard sees it: a seating's exact decimals, as whole numbers by rank.

A seating's memory may hold:
- `floor`: a lower one than planned, after a change;
- `given_up`: the dearest reward that it may refuse; `unopened` if nobody could book it then;
- `forgotten`: released places by reward, which the floor no longer counts;
- `loads`, under a quota: see `pricing.noting_loads`.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

from polyra.calendar.period import Period
from polyra.core.guard import Guard, Standing
from polyra.planning.exact import last_that, whole_rewards
from polyra.policies.floors import floors_for, largest_sizes
from polyra.policies.interface import Board
from polyra.policies.seating import Seating, exact
from polyra.policies.terms import Terms, kept_with_terms

_WORTH_A_LEAP = 3  # orders; for fewer, a bisection gets further


class Ladder(NamedTuple):
    """A guard, with the rank of each reward that its period has met, on sale or not."""

    guard: Guard
    ranks: dict[str, int]
    rewards: tuple[str, ...]  # by rank

    def seating(self, standing: Standing, reward: str, places: int) -> Standing:
        return standing.seating(places, self.guard.rewards[self.ranks[reward]])

    def room(self, standing: Standing, reward: str, size: int, most: int) -> int:
        """How many orders in a row, up to `most`, it can seat and stay safe."""
        orders = 0

        def after(more: int) -> Standing:
            return self.seating(standing, reward, (orders + more) * size)

        while orders < most:
            # The reserve never grows as more is earned, so all that fit beside it are safe.
            now, beside = after(0), 0
            if size > 0 and self.guard.safe(now):
                beside = (self.guard.capacity - now.used - sum(self.guard.reserve(now))) // size
            if beside >= min(_WORTH_A_LEAP, most - orders):
                orders = min(orders + beside, most)
            elif run := self.run(after, most - orders):
                orders += run
            else:
                break
        return orders

    def run(
        self, after: Callable[[int], Standing], most: int, wanted: Callable[[int], bool] = bool
    ) -> int:
        """How many like steps, up to `most`, are safe and `wanted`, and secure the same classes.

        A class that becomes secured frees its reserve at once. Only between such moments does a
        period that has become unsafe stay so, which lets this bisect.
        """
        guard = self.guard
        if most < 1 or not guard.safe(first := after(1)) or not wanted(1):
            return 0
        secured = guard.secured(first)

        def holds(steps: int) -> bool:
            standing = after(steps)
            return guard.secured(standing) == secured and guard.safe(standing) and wanted(steps)

        return most if holds(most) else last_that(holds, 2, most)

    def dearest_given_up(self, standing: Standing) -> str | None:
        return self.rewards[standing.given_up - 1] if standing.given_up else None


def read_guard(board: Board, period: Period, also: Iterable[str] = ()) -> tuple[Ladder, Standing]:
    """`also` are rewards that may be about to be seated."""
    terms, seating = board.policy_of(period).terms, board.seating(period)
    memory = seating.memory
    given_up = [seating.turned_away] if seating.turned_away else []
    if "given_up" in memory and ("unopened" not in memory or board.can_be_booked(period)):
        given_up.append(memory["given_up"])
    places = still_counted(seating) if seating.released else {}
    for fare, taken in seating.places.items():
        places[fare.reward] = places.get(fare.reward, 0) + taken
    rewards = frozenset((*terms.rewards.values(), *places, *seating.requested, *given_up, *also))
    lowered = "0" if board.leans_on_a_quota(period) else memory.get("floor")
    ladder = _ladder(terms, period.capacity, lowered, rewards, sold_no_more(board, period))

    guard, ranks, _ = ladder
    # Refused orders are among these. They change nothing: their class counts as endless anyway.
    asked = [0] * len(guard.rewards)
    for reward, requested in seating.requested.items():
        asked[ranks[reward]] += max(requested, 0)
    earned = 0
    for reward, counted in places.items():
        earned += guard.rewards[ranks[reward]] * counted
    classes = max(map(ranks.__getitem__, given_up)) + 1 if given_up else 0
    return ladder, Standing(seating.used, earned, tuple(asked), classes)


def sold_no_more(board: Board, period: Period) -> tuple[str, ...]:
    """The classes that can never again book it. Nothing is reserved for them."""
    ruled = board.policy_of(period).terms.config.ruled_classes
    return tuple(name for name in ruled if board.sells_no_more(name, period)) if ruled else ()


def still_counted(seating: Seating) -> dict[str, int]:
    """The released places, by reward, that the floor still leans on."""
    forgotten = seating.memory.get("forgotten", {})
    left = ((reward, n - forgotten.get(reward, 0)) for reward, n in seating.released.items())
    return {reward: places for reward, places in left if places}


def floor_of(terms: Terms, capacity: int, lowered: str | None) -> Fraction:
    return floors_for(terms, capacity).in_force if lowered is None else Fraction(lowered)


@kept_with_terms
def _ladder(
    terms: Terms, capacity: int, lowered: str | None, rewards: frozenset[str], gone: tuple[str, ...]
) -> Ladder:
    spelled = {exact(reward): reward for reward in sorted(rewards)}
    rising, sizes = sorted(spelled), largest_sizes(terms.config, gone)
    guard = Guard(
        capacity,
        tuple(whole_rewards(rising)),
        tuple(sizes.get(reward, 0) for reward in rising),
        floor_of(terms, capacity, lowered),
    )
    ranks = {reward: rising.index(exact(reward)) for reward in rewards}
    return Ladder(guard, ranks, tuple(spelled[reward] for reward in rising))
