"""A pool's own record of its closed periods: who asked, rejections included, and what followed."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyra.analysis.options import Extras
from polyra.analysis.past_settings import PastPeriod, Settings
from polyra.logfiles.orders import Mask

# A customer makes one request on arriving, and another with each change or new try.
# `kind` and the three periods are places in a Past's lists.
REQUEST = np.dtype(
    [
        ("seq", np.int64),
        ("at", np.int64),
        ("customer", np.int64),  # the `seq` of their first request
        ("kind", np.int32),
        ("size", np.int32),
        ("open", np.int32),  # when it was made; -1 outside the listed periods
        ("home", np.int32),  # asked for; -1 likewise
        ("served_in", np.int32),  # or -1
        ("is_change", np.bool_),
        ("rejected", np.bool_),
        ("on_sale", np.bool_),  # if not, no policy could have taken it
        ("overbooked", np.bool_),
        ("decided", np.bool_),  # elsewhere
        ("released_seq", np.int64),  # 0 unless it was cancelled or lapsed
        ("released_at", np.int64),
    ]
)
Requests = NDArray[np.void]


class Kind(NamedTuple):
    """What was asked for, on the terms of the time."""

    name: str
    reward: Fraction
    waits: int | Literal["same_day"]
    currency: str | None
    extras: Extras


@dataclass(frozen=True, eq=False)
class Past:
    periods: list[PastPeriod]  # in closing order
    kinds: list[Kind]
    requests: Requests  # in the order made
    settings: Settings
    cut_short: bool = False  # earlier periods were pruned, or are past a limit

    def followed_from(self, start: int) -> bool:
        """Whether any request for this period, or a later one, was decided elsewhere."""
        return bool(self.requests["decided"][self.requests["home"] >= start].any())

    @cached_property
    def money_unit(self) -> Fraction:
        amounts = {amount for kind in self.kinds for amount in (kind.reward, kind.extras.value)}
        return Fraction(1, lcm(*{Fraction(each).denominator for each in amounts if each}))

    def worth(self, kind: int, size: int) -> int:
        """Of one order, in whole units of money."""
        amount, is_of_a_place = self._prices[kind]
        return amount * size if is_of_a_place else amount

    @cached_property
    def _prices(self) -> list[tuple[int, bool]]:
        pairs = ((kind.reward, kind.extras.value) for kind in self.kinds)
        return [
            (int((reward if value is None else Fraction(value)) / self.money_unit), value is None)
            for reward, value in pairs
        ]

    @cached_property
    def is_last(self) -> Mask:
        """For each request, whether it is its customer's last."""
        customers = self.requests["customer"]
        is_last = np.zeros(len(customers), bool)
        is_last[len(customers) - 1 - np.unique(customers[::-1], return_index=True)[1]] = True
        return is_last
