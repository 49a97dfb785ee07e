"""First come, first served outside the paper's model: a plain counter for each period."""

from collections.abc import Sequence

from polyra.calendar.period import Period
from polyra.policies.interface import Board
from polyra.policies.limits import FixedLimits
from polyra.policies.seating import Claim


class FirstCome(FixedLimits):
    """Every limit is the capacity, and nobody is put off to a later period."""

    def options(self, board: Board, claim: Claim) -> Sequence[Period]:
        return board.hosts(claim)[:1]
