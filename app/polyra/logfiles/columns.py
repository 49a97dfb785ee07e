"""A column of cells, kept so that a value which repeats is stored and read only once."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import Self

import numpy as np

from polyra.logfiles.orders import Integers, Mask, Objects
from polyra.logfiles.text import is_blank

_REMEMBERED = 1 << 16


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    values: list[str]  # each is in some row, and may be listed more than once
    codes: Integers  # each row's place in `values`

    def __getitem__(self, row: int) -> str:
        return self.values[int(self.codes[row])]

    def numbers(self, read: Callable[[str], int]) -> Integers:
        return np.fromiter(map(read, self.values), np.int64, len(self.values))[self.codes]

    def where(self, holds: Callable[[str], bool]) -> Mask:
        return np.fromiter(map(holds, self.values), np.bool_, len(self.values))[self.codes]

    def objects(self, read: Callable[[str], object]) -> Objects:
        return np.fromiter(map(read, self.values), np.object_, len(self.values))[self.codes]

    def first_row_of(self, value: str) -> int:
        return int(np.argmax(self.where(value.__eq__)))

    def take(self, rows: Integers) -> Self:
        used, codes = np.unique(self.codes[rows], return_inverse=True)
        return replace(self, values=[self.values[each] for each in used.tolist()], codes=codes)

    def blank_unless(self, kept: Mask) -> Self:
        codes = np.where(kept, self.codes, len(self.values))
        return replace(self, values=[*self.values, ""], codes=codes).take(np.arange(len(codes)))

    def rewritten(self, rewrite: Callable[[str], str]) -> Self:
        return replace(self, values=list(map(rewrite, self.values)))

    def joined(self, separator: str, other: "Column") -> Self:
        pairs, codes = np.unique(self.codes * len(other.values) + other.codes, return_inverse=True)
        lefts, rights = (side.tolist() for side in np.divmod(pairs, len(other.values)))
        cells = ((self.values[a], other.values[b]) for a, b in zip(lefts, rights, strict=True))
        values = [separator.join(each for each in pair if not is_blank(each)) for pair in cells]
        return replace(self, values=values, codes=codes)


class ColumnBuilder:
    def __init__(self) -> None:
        self._values: list[str] = []
        self._codes = array("q")
        self._known: dict[str, int] = defaultdict(count().__next__)

    def extend(self, cells: Iterable[str]) -> None:
        before = len(self._known)
        self._codes.extend(map(self._known.__getitem__, cells))
        self._values += list(islice(reversed(self._known), len(self._known) - before))[::-1]
        if len(self._known) > _REMEMBERED:  # times seldom repeat, and their index would be huge
            self._known = defaultdict(count(len(self._values)).__next__)

    def build(self, name: str) -> Column:
        return Column(name, self._values, np.frombuffer(self._codes, np.int64))


def fingerprints(cells: Sequence[str]) -> list[int]:
    """Ids are only compared, so 64-bit hashes do, in an eighth of the memory. A blank is 0."""
    return [0 if is_blank(cell) else hash(cell.strip()) for cell in cells]
