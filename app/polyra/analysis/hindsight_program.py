"""Hindsight as a linear program: for orders with their own values, quotas or a class's rules."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from polyra.analysis.options import Amount, Limit, Option

# A long log is solved in stretches, each with the start of the next in sight. That is exact
# unless orders wait in an unbroken chain across all that is in sight.
STRETCH, IN_SIGHT = 20_000, 4_000
_NO_BOUND = 1e20  # as HiGHS writes it
_PARTS = 1000  # of a unit of money, to which the solver's answers are rounded


class Alike(NamedTuple):
    """Orders that pay the same and have the same options."""

    day: Hashable  # of the period asked for: a stretch never ends inside one
    worth: int
    orders: int
    options: Sequence[Option]


def best_within_limits(
    periods: int, wants: Iterable[Alike], capacity_of: Callable[[Limit], Amount]
) -> list[Fraction]:
    """What each period earns in a best plan. `wants` come in the order of their periods."""
    earned, used = [0.0] * periods, dict[Limit, float]()

    def left_of(limit: Limit) -> float:
        return float(capacity_of(limit)) - used.get(limit, 0)

    for stretch, in_sight in _stretches(wants):
        shares = _shares([*stretch, *in_sight], left_of)
        chosen = ((each.worth, option) for each in stretch for option in each.options)
        for (worth, option), share in zip(chosen, shares, strict=False):
            earned[option.period] += worth * share
            for limit, amount in option.takes if share else ():
                used[limit] = used.get(limit, 0) + float(amount) * share
    return [Fraction(round(each * _PARTS), _PARTS) for each in earned]


def _stretches(wants: Iterable[Alike]) -> Iterator[tuple[list[Alike], list[Alike]]]:
    stretch: list[Alike] = []
    in_sight: list[Alike] = []
    for _, of_a_day in groupby(wants, key=lambda each: each.day):
        (stretch if len(stretch) < STRETCH else in_sight).extend(of_a_day)
        if len(in_sight) >= IN_SIGHT:
            yield stretch, in_sight
            stretch, in_sight = in_sight, []
    yield [*stretch, *in_sight], []


def _shares(wants: list[Alike], left_of: Callable[[Limit], float]) -> list[float]:
    """How many orders take each option of each want."""
    from polyra.planning.packing import best_packing  # SciPy is slow to load, and large

    rows: dict[Limit, int] = {}
    limits: list[float] = []
    worths, most, uses = list[float](), list[float](), list[tuple[int, int, float]]()
    for want in wants:
        if len(want.options) > 1:
            own = range(len(worths), len(worths) + len(want.options))
            uses += [(len(limits), item, 1) for item in own]
            limits.append(want.orders)
        for option in want.options:
            for limit, amount in option.takes:
                if limit not in rows:
                    rows[limit] = len(limits)
                    limits.append(min(max(left_of(limit), 0), _NO_BOUND))
                uses.append((rows[limit], len(worths), float(amount)))
            worths.append(want.worth)
            most.append(want.orders)
    return best_packing(worths, most, uses, limits)
