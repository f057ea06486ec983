"""The primal simplex method for a stack of small programs that share their right-hand side.

Column generation solves thousands of programs of about ten rows, each a few pivots from the last. SciPy's
HiGHS takes one at a time and has no warm start. No bound rests on this solver: its prices are checked.
"""

from typing import Final, NamedTuple

import numpy as np

from ccnquad._support.checks import FloatArray

_WORTH_A_PIVOT: Final = 1e-8
_SMALLEST_PIVOT: Final = 1e-9
_PIVOTS_PER_ROW: Final = 6


class Solution(NamedTuple):
    """Each program's basic columns and dual prices, as (program, row)."""

    basis: np.ndarray[tuple[int, ...], np.dtype[np.intp]]
    prices: FloatArray


def maximise(columns: FloatArray, gains: FloatArray, target: FloatArray) -> Solution:
    """Maximise ``gains @ x`` for x ≥ 0 with ``x @ columns == target``.

    ``columns`` is (program, column, row) and ``gains`` is (program, column). The leading columns of each
    program must be a feasible basis.
    """
    count, _, rows = columns.shape
    basis, prices = np.tile(np.arange(rows), (count, 1)), np.zeros((count, rows))
    live = np.arange(count)
    for pivots_left in range(_PIVOTS_PER_ROW * rows, -1, -1):
        basic = live[:, np.newaxis], basis[live]
        matrix = columns[basic]
        prices[live] = _solve(matrix, gains[basic][..., np.newaxis])[..., 0]
        profit = (gains - (columns @ prices[..., np.newaxis])[..., 0])[live]
        improvable = profit.max(axis=1) > _WORTH_A_PIVOT
        live, entering = live[improvable], profit.argmax(axis=1)[improvable]
        if not (live.size and pivots_left):
            break
        sides = np.stack(np.broadcast_arrays(target, columns[live, entering]), axis=-1)
        amount, drop = np.moveaxis(_solve(matrix[improvable].mT, sides), -1, 0)
        blocking = drop > _SMALLEST_PIVOT * np.abs(drop).max(axis=1, keepdims=True)
        # The offset breaks ties between empty columns in favour of the largest pivot.
        room = np.divide(np.maximum(amount, 0) + 1e-14, drop, np.full_like(drop, np.inf), where=blocking)
        bounded = blocking.any(axis=1)
        live = live[bounded]
        basis[live, room.argmin(axis=1)[bounded]] = entering[bounded]
    return Solution(basis, prices)


def _solve(matrices: FloatArray, sides: FloatArray) -> FloatArray:
    try:
        return np.asarray(np.linalg.solve(matrices, sides), np.float64)
    except np.linalg.LinAlgError:  # rounding has let a dependent column in
        return np.linalg.pinv(matrices) @ sides
