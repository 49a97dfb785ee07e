"""What to bear in mind about a recommendation. A pool's owner reads these, so they are plain."""

from collections.abc import Iterator

import numpy as np

from polyra.analysis.history import History
from polyra.analysis.tuning.options import Option

VARIES = "Capacity differs by period. Each guarantee is the lowest of any period in the schedule."
_FEW_PERIODS = 10


def cautions(
    best: Option, current: Option, rivals: dict[str, Option], held_out: History
) -> Iterator[str]:
    if best is current:
        yield "Nothing that keeps the floor earned more than the present setting: keep it."
    elif best.reward < current.reward:
        yield "The present setting earned more, but its floor is lower than the one asked for."
    if best.reward <= rivals["optimal"].reward:
        yield "Tuning did not help: nothing that keeps this floor beat the safest fixed limits."
    if best.reward < rivals["first_come"].reward:
        yield "First come, first served earned more than the recommendation, with a lower floor."
    if (busy := len(np.unique(held_out.homes))) < _FEW_PERIODS:
        yield (
            f"The settings were compared on periods with orders: only {busy}, which is weak "
            "evidence. The guarantee does not depend on it."
        )
