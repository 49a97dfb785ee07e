"""Work too large for one step. It is kept in the pool's row, so a crash cannot leave it half done.

Nothing else happens to the pool until it ends, and other pools get their turns in between.
"""

from typing import Literal, NamedTuple

from polyra.policies.seating import Claim

Orders = tuple[tuple[Claim, int], ...]


class Closing(NamedTuple):
    """The open period's holds lapse, and then its bookings are served or deferred."""

    kind: Literal["closing"] = "closing"
    actor: str | None = None
    holds_ended: bool = False
    through_seq: int = 0  # the bookings up to here have been dealt with
    served: Orders = ()


class Rewinding(NamedTuple):
    """The clock was wrong, and went back. Each hold keeps the time that it had left."""

    kind: Literal["rewinding"]
    by: int
    through_seq: int = 0


Task = Closing | Rewinding
TASKS: dict[str, type[Task]] = {"closing": Closing, "rewinding": Rewinding}
