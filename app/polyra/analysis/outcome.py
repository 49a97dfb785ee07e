"""What one policy made of a history."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True, eq=False)
class Outcome:
    """Lists run over the history's listed periods, and money is in its whole units."""

    money_unit: Fraction
    accepted_by_class: list[int]  # orders
    earned: list[int]
    used: list[int]  # places
    credited: list[int]  # as a guarantee counts it: with the bookings that were cancelled
    benchmarks: list[int]
    lowest_guarantee: Fraction  # of any period with requests, where that is under the plan's

    @property
    def reward(self) -> Fraction:
        return self.reward_in(len(self.earned))

    def reward_in(self, periods: int) -> Fraction:
        """In the first of the listed periods."""
        return sum(self.earned[:periods]) * self.money_unit

    @property
    def worst_period_ratio(self) -> Fraction | None:
        pairs = set(zip(self.credited, self.benchmarks, strict=True))
        return min((Fraction(reward, best) for reward, best in pairs if best), default=None)
