"""What a log comes to: a column for each thing that is known of its orders."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
Objects = NDArray[np.object_]
Records = NDArray[np.void]

NEVER = 2**63 - 1


@dataclass(frozen=True, eq=False)
class Orders:
    """In the order booked, and in file order on ties. Times are instants.

    A column is None where the log does not have it. Nothing is wanted or cancelled before it is
    booked.
    """

    booked_at: Integers
    classes: NDArray[np.uint8]  # places in the list of classes that the reader was given
    wanted_for: Integers | None = None
    by_date: Mask | None = None  # where only the date of `wanted_for` is known
    sizes: NDArray[np.int32] | None = None
    cancelled_at: Integers | None = None  # NEVER for those who kept their booking
    # In these, an order whose cell is blank has None.
    windows: Objects | None = None  # the name of the pool's window that starts at `wanted_for`
    references: Objects | None = None
    values: Objects | None = None  # Decimals
    zones: Objects | None = None  # as the log writes them
    uses: Records | None = None  # a field of Decimals for each unit

    def __len__(self) -> int:
        return len(self.booked_at)


@dataclass(frozen=True)
class Log:
    orders: Orders
    timezone: str  # the IANA zone that its periods follow
    first: str  # the first booking's local time
    last: str
    skipped_rows: int
    notes: list[str]
