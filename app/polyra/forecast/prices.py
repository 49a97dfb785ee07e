"""What is left of a limit would earn, if it were kept for the demand still to come."""

from array import array
from collections.abc import Iterator
from math import ceil, frexp, log2

import numpy as np

from polyra.forecast.outlook import Expected
from polyra.forecast.records import Floats

_MOST_STEPS = 64
_BLUR = 1.5  # a few dozen scenarios miss the tails, so each is spread by this many √orders
# A scenario picks its best orders with hindsight. So an order in hand wins a near tie.
_DISCOUNT = 0.99
_LOGISTIC = 1.7  # the slope at which a logistic curve is nearest the normal one
_PRICE_BITS = 24  # so few that sums of prices are exact, and equal costs compare as equal


class Curve:
    """A limit's price for each amount left, in equal steps. It falls as more is left."""

    __slots__ = ("_prices", "_worths", "step")

    def __init__(self, step: float, prices: Floats) -> None:
        grid = 2.0 ** (frexp(prices[0])[1] - _PRICE_BITS)
        prices = np.minimum.accumulate(np.floor(prices / grid, dtype=float) * grid)
        self.step, self._prices = step, array("d", prices.tobytes())
        self._worths = array("d", np.append(0, prices.cumsum() * step).tobytes())

    @property
    def nbytes(self) -> int:
        return 300 + 16 * len(self._prices)

    def worth(self, left: float) -> float:
        """What that much is expected to earn."""
        step, rest = divmod(max(left, 0), self.step)
        if step >= len(self._prices):
            return self._worths[-1]
        return self._worths[int(step)] + rest * self._prices[int(step)]

    def cost(self, left: float, amount: float) -> float:
        """What it expects to lose by having that much less."""
        return self.worth(left) - self.worth(left - amount)

    def runs(self, left: int) -> Iterator[tuple[float, int]]:
        """The price of each place that is left, next first, with how many in a row have it."""
        step = int(self.step)
        while left > 0:
            below = min((left - 1) // step, len(self._prices))
            yield self._prices[below] if below < len(self._prices) else 0.0, left - below * step
            left = below * step


FREE = Curve(1, np.zeros(1))


def class_curve(expected: Expected, rewards: Floats, capacity: int) -> Curve:
    """For a period's places, where each pays its class's reward."""
    return curve(dearer(expected.places), rewards, expected.weights, 1.0, capacity, whole=True)


def curve(
    rivals: Floats, levels: Floats, weights: Floats, grain: float, capacity: float, *, whole: bool
) -> Curve:
    """`rivals` are the amounts, by [scenario, level], that will pay at least each level a unit.

    `grain` is a usual order's amount. A `whole` limit is taken in whole units.
    """
    spread = _spread(rivals, grain)
    reach = min(float((rivals + 6 * spread).max()), capacity) or 1.0
    step = ceil(reach / _MOST_STEPS) if whole else 2.0 ** ceil(log2(reach / _MOST_STEPS))
    middles = np.arange(step / 2, reach + step, step, dtype=rivals.dtype)
    taken = _chance(rivals, middles[:, None, None], spread)
    # A unit earns each step up in value if orders at least that dear would reach it.
    return Curve(step, _DISCOUNT * (weights @ taken @ _rises(levels)))


def present_prices(rivals: Floats, levels: Floats, grains: Floats, left: Floats) -> Floats:
    """Each curve's price at one amount, for limits along the first axis and equal scenarios."""
    middles = np.maximum(left - grains / 2, 0)[:, None, None]
    taken = _chance(rivals, middles, _spread(rivals, grains[:, None, None])).mean(axis=1)
    prices: Floats = _DISCOUNT * (taken * _rises(levels)).sum(axis=1)
    return prices


def dearer(amounts: Floats) -> Floats:
    """Along the last axis, each with all that come after it."""
    totals: Floats = amounts[..., ::-1].cumsum(axis=-1)[..., ::-1]
    return totals


def _rises(levels: Floats) -> Floats:
    rises = levels.copy()
    rises[..., 1:] -= levels[..., :-1]
    return rises


def _spread(rivals: Floats, grain: Floats | float) -> Floats:
    spread: Floats = (_BLUR * np.sqrt(rivals * grain) + 0.1 * grain) / _LOGISTIC
    return spread


def _chance(rivals: Floats, amount: Floats, spread: Floats) -> Floats:
    """That the rivals come to more than this amount."""
    chance: Floats = 0.5 + 0.5 * np.tanh((rivals - amount) / (2 * spread))
    return chance
