"""Fields whose modes, bins, points or moments lie along any one axis."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ccnquad._bridge import cells, library
from ccnquad._support import checks


def run_along(
    routine: str,
    items: Mapping[str, ArrayLike],
    axis: int,
    wanted: Collection[str] = (),
    /,
    *,
    lists_hold_for_all: bool = True,
    **others: Any,
) -> cells.Results:
    """`cells.run` for inputs and results with their ``items`` along ``axis``, going on past bad cells.

    The ``items`` broadcast against each other, and set the shape of the cells. With ``lists_hold_for_all``, a
    one-dimensional one, such as the modes' widths, lies along ``axis``. If all are so, the others set the cells.
    """
    arrays = {name: cells.numbers(name, values) for name, values in items.items()}
    by_cell = {
        each.name: others[each.name]
        for each in library.ROUTINES[routine]
        if each.intent == "in" and not each.dimensions and others.get(each.name) is not None
    }
    rank, shape = max(array.ndim for array in arrays.values()), None
    if lists_hold_for_all and rank <= 1:
        shape = checks.broadcast_shape(by_cell)
        rank = len(shape) + 1
    if not rank:
        raise ValueError(f"{next(iter(arrays))} must have at least one dimension")
    axis = checks.whole_number("axis", axis, -rank, rank - 1) % rank
    if lists_hold_for_all:
        rest = [i for i in range(rank) if i != axis]
        arrays = {name: np.expand_dims(a, rest) if a.ndim == 1 else a for name, a in arrays.items()}
    whole = np.broadcast_shapes(checks.broadcast_shape(arrays), (1,) * rank)
    shape = whole[:axis] + whole[axis + 1 :] if shape is None else shape
    for name, values in by_cell.items():
        try:
            np.broadcast_to(np.empty(np.shape(values), "V0"), shape)
        except ValueError:
            raise ValueError(
                f"{name} has shape {np.shape(values)}, but the cells have shape {shape}"
            ) from None
    others |= {name: np.moveaxis(np.broadcast_to(array, whole), axis, -1) for name, array in arrays.items()}
    results = cells.run(routine, wanted, go_on=True, **others)
    return {name: np.moveaxis(r, -1, axis) if r.ndim > len(shape) else r for name, r in results.items()}
