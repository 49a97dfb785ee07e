"""What was asked of one period, by class and by how long before its cut-off.

A *lead* is the seconds left to the cut-off. A period closed by hand has no cut-off, so its lead
is minus the seconds since it opened. Either way a lead falls as time passes.

Leads are counted in *slices*, which widen with the lead and do not depend on the schedule. So a
record stays small, and keeps its meaning when the schedule changes.
"""

from collections.abc import Container
from dataclasses import dataclass, field
from math import copysign, floor, log2
from typing import Any, Self

from polyra.forecast.sample import PLAIN, Details, Sample, adding, loaded, removing

SLICES_PER_DOUBLING = 4
SHORT_LEAD = 300.0  # seconds; slices stop narrowing below this
_ROWS_IN_A_PERIOD = 60  # of samples, shared by its classes
_FEWEST_ROWS = 8  # for one class


def position(lead: float) -> float:
    """Where a lead lies among the slices. Its whole part is the number of its slice."""
    return copysign(SLICES_PER_DOUBLING * log2(1 + abs(lead) / SHORT_LEAD), lead)


def lead_at(place: float) -> float:
    """The inverse of `position`."""
    return copysign(SHORT_LEAD * (2 ** (abs(place) / SLICES_PER_DOUBLING) - 1), place)


@dataclass(slots=True)
class ClassDemand:
    """Places by slice. The reward finds the class again after it is renamed or removed."""

    reward: float
    accepted: dict[int, int] = field(default_factory=dict)
    refused: dict[int, int] = field(default_factory=dict)
    released: dict[int, int] = field(default_factory=dict)
    closed: tuple[float, ...] = ()  # the positions at which it closed, opened, closed...
    sample: Sample = ()  # of the orders, refused or not, that have not been released

    @property
    def places(self) -> int:
        """All that were asked for, less those released."""
        asked = sum(self.accepted.values()) + sum(self.refused.values())
        return max(asked - sum(self.released.values()), 0)

    def copy(self) -> "ClassDemand":
        counts = dict(self.accepted), dict(self.refused), dict(self.released)
        return ClassDemand(self.reward, *counts, self.closed, self.sample)

    def to_json(self) -> list[Any]:
        counts = map(_pack, (self.accepted, self.refused, self.released))
        return [self.reward, *counts, [*self.closed], *([self.sample] if self.sample else ())]

    @classmethod
    def from_json(cls, stored: list[Any]) -> Self:
        reward, accepted, refused, released, closed, *sample = stored
        counts = _unpack(accepted), _unpack(refused), _unpack(released)
        return cls(reward, *counts, tuple(closed), loaded(sample[0]) if sample else ())


@dataclass(slots=True)
class Demand:
    """Changed in place; `copy` it to keep a state."""

    classes: dict[str, ClassDemand] = field(default_factory=dict)

    @property
    def shown_as_closed(self) -> set[str]:
        return {name for name, record in self.classes.items() if len(record.closed) % 2}

    def request(
        self,
        name: str,
        reward: float,
        size: int,
        lead: float,
        *,
        accepted: bool,
        details: Details = PLAIN,
    ) -> None:
        """Count an order in the period it asked for, wherever it is seated."""
        record = self._of(name, reward)
        counts = record.accepted if accepted else record.refused
        at = floor(position(lead))
        counts[at] = counts.get(at, 0) + size
        if size > 1 or details != PLAIN:
            most = max(_ROWS_IN_A_PERIOD // len(self.classes), _FEWEST_ROWS)
            record.sample = adding(record.sample, details, size, at, most)

    def take_back_refusal(self, name: str, size: int, lead: float, *, details: Details) -> None:
        """From the nearest slices, since the cut-off may have moved since it was counted."""
        record, at = self.classes[name], floor(position(lead))
        if size > 1 or details != PLAIN:
            record.sample = removing(record.sample, details, size)
        for number in sorted(record.refused, key=lambda each: abs(each - at)):
            if (left := record.refused[number] - size) > 0:
                record.refused[number] = left
                break
            del record.refused[number]
            size = -left

    def release(
        self, name: str, reward: float, size: int, lead: float, *, details: Details = PLAIN
    ) -> None:
        """Count a booking that was cancelled or lapsed, in the period it asked for."""
        record, at = self._of(name, reward), floor(position(lead))
        record.released[at] = record.released.get(at, 0) + size
        if size > 1 or details != PLAIN:
            record.sample = removing(record.sample, details, size)

    def showing(self, rewards: dict[str, float], closed: Container[str], lead: float) -> None:
        """Note which of the pool's classes are shown as closed from now on."""
        for name, reward in rewards.items():
            record = self.classes.get(name)
            if (name in closed) != bool(record and len(record.closed) % 2):
                record, at = self._of(name, reward), round(position(lead), 1)
                # Two changes at one position cancel out, which bounds the record's size.
                undone = record.closed and record.closed[-1] <= at
                record.closed = record.closed[:-1] if undone else (*record.closed, at)

    def copy(self, only: str | None = None) -> "Demand":
        """If `only` one class is to change, the others' records are shared."""
        if only is None:
            return Demand({name: record.copy() for name, record in self.classes.items()})
        own = self.classes.get(only)
        return Demand(self.classes | ({only: own.copy()} if own else {}))

    def to_json(self) -> dict[str, Any]:
        return {name: record.to_json() for name, record in self.classes.items()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        return cls({name: ClassDemand.from_json(record) for name, record in stored.items()})

    def _of(self, name: str, reward: float) -> ClassDemand:
        record = self.classes.get(name)
        if record is None:
            record = self.classes[name] = ClassDemand(reward)
        return record


def _pack(counts: dict[int, int]) -> list[int]:
    """Slices, then their counts: JSON has no whole-number keys."""
    return [*counts, *counts.values()]


def _unpack(packed: list[int]) -> dict[int, int]:
    half = len(packed) // 2
    return dict(zip(packed[:half], packed[half:], strict=True))
