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
    extra_value: str = "0"  # what their own values add to their rewards, exactly


class Rewinding(NamedTuple):
    """The clock was wrong, and went back. Each hold keeps the time that it had left."""

    kind: Literal["rewinding"]
    by: int
    through_seq: int = 0


class Clearing(NamedTuple):
    """Those who sit on a date are listed, and then each is moved or cancelled, dearest first."""

    kind: Literal["clearing"]
    actor: str | None
    periods: tuple[str, ...]  # the keys of those to be emptied
    to: str | None  # the date to move to; None cancels
    override: bool
    seats: tuple[
        tuple[Claim, int, str], ...
    ]  # as they were at the start; empty once all are listed
    listed: Orders = ()
    through_seq: int = 0


Task = Closing | Rewinding | Clearing
TASKS: dict[str, type[Task]] = {"closing": Closing, "rewinding": Rewinding, "clearing": Clearing}
