"""The floors of a pool under the forecast policy, and its plan."""

from collections.abc import Container
from fractions import Fraction
from typing import NamedTuple

from polyra.calendar.calendar import Calendar
from polyra.core.guard import best_floor
from polyra.errors import invalid
from polyra.planning import round_down
from polyra.planning.exact import whole_rewards
from polyra.policies.plans import less_rounding, without_limits
from polyra.policies.terms import Terms, kept_with_terms
from polyra.schemas.config import PoolConfig

DEFAULT_SHARE_OF_BEST = Fraction(4, 5)
# A floor counts class rewards. With one class, that of first come is 1, and lets nobody be refused.
_MOST_BY_VALUE = Fraction(1, 4)

_NO_LIMITS = (
    "There are no fixed limits. A forecast of the pool's demand proposes each decision, and a "
    "guard overrules it whenever the floor is at risk."
)
_COSTS_MONEY = (
    "This floor is insurance: it keeps places for dear orders even when none are expected. Unless "
    "the pool is far short of room, that is likely to cost money, and can earn less than first "
    'come, first served. "floor": "low" usually earns most; `polyra tune` prices each floor.'
)
_BY_VALUE = (
    "Orders are decided by their own value. The floor still counts class rewards, and the higher "
    "it is, the more orders are taken whatever they are worth."
)
_VARIES = "Capacity differs by period. Each floor shown is the lowest in the schedule."


class Floors(NamedTuple):
    in_force: Fraction
    best: Fraction
    low: Fraction  # first come's own


def largest_sizes(config: PoolConfig, without: Container[str] = ()) -> dict[Fraction, int]:
    """The largest order at each reward, cheapest first."""
    sizes: dict[Fraction, int] = {}
    for each in sorted(config.classes, key=lambda each: (each.reward, each.largest_size)):
        if each.name not in without:
            sizes[Fraction(each.reward)] = each.largest_size
    return sizes


@kept_with_terms
def floors_for(terms: Terms, capacity: int) -> Floors:
    """A single date's capacity may be too small for `min_guarantee`; it then keeps its best."""
    if not capacity:
        return Floors(Fraction(0), Fraction(0), Fraction(0))
    config, sizes = terms.config, largest_sizes(terms.config)
    best = best_floor(capacity, tuple(whole_rewards([*sizes])), tuple(sizes.values()))
    low = less_rounding(min(sizes) / max(sizes), config, capacity)
    if config.min_guarantee is not None:
        wanted = Fraction(config.min_guarantee)
    else:
        wanted = low if config.floor == "low" else max(DEFAULT_SHARE_OF_BEST * best, low)
        wanted = min(wanted, _MOST_BY_VALUE) if config.by_value else wanted
    return Floors(min(wanted, best), best, low)


def solve_floors(config: PoolConfig) -> Terms:
    terms = Terms(config, {}, {})
    capacities = {own for own, _ in Calendar(config.schedule, config.capacity).capacity_pairs()}
    floors = [floors_for(terms, capacity) for capacity in capacities - {0} or {0}]
    best = min(each.best for each in floors)
    if config.min_guarantee is not None and Fraction(config.min_guarantee) > best:
        fix = f"the best floor that this pool can keep is {round_down(best)}; ask for that or less"
        raise invalid(
            "min_guarantee", fix, code="guarantee_unreachable", best_guarantee=round_down(best)
        )
    notes = [_NO_LIMITS]
    if any(each.in_force > each.low for each in floors):
        notes.append(_COSTS_MONEY)
    if config.by_value:
        notes.append(_BY_VALUE)
    if len(floors) > 1:
        notes.append(_VARIES)
    return without_limits(
        config,
        guarantee=round_down(min(each.in_force for each in floors)),
        best_guarantee=round_down(best),
        notes=notes,
    )
