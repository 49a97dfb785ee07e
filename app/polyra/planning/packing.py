"""The most that can be earned within several limits, when orders may be split."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array


def best_packing(
    worths: Sequence[float],
    most: Sequence[float],
    uses: Sequence[tuple[int, int, float]],
    limits: Sequence[float],
) -> list[float]:
    """How many of each item to take, up to its `most`. `uses` has (limit, item, amount)."""
    if not worths:
        return []
    rows, columns, amounts = zip(*uses, strict=True)
    result = linprog(  # type: ignore[call-overload]  # its stubs lack sparse matrices
        -np.array(worths) / (max(worths) or 1),
        A_ub=csr_array((amounts, (rows, columns)), shape=(len(limits), len(worths))),
        b_ub=limits,
        bounds=np.column_stack([np.zeros(len(most)), most]),
        method="highs-ds",
        options={"dual_feasibility_tolerance": 1e-10},
    )
    if not result.success:  # taking nothing always fits, so this is the solver's fault
        raise ArithmeticError(result.message)
    return result["x"].clip(0).tolist()  # type: ignore[no-any-return]
