"""Runs a described Fortran routine on one cell or on a field of them, in place and on several threads."""

import math
from collections.abc import Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccnquad._bridge import library
from ccnquad._bridge.library import Argument, Status
from ccnquad._support import checks, notices

Array = NDArray[Any]
Results = dict[str, Any]

# Values per task: enough to hide the call, few enough to share out evenly and to notice Ctrl-C.
_TASK: Final = 2**15
# Air is this thin only above 30 km, but every pressure near the ground is below it when written in hPa.
_HIGHEST_HECTOPASCALS: Final = 1100.0
_IN_PLACE: Final = (np.dtype(np.float64), np.dtype(np.float32))


def run(
    routine: str,
    wanted: Collection[str] = (),
    /,
    *,
    sizes: Mapping[str, int] | None = None,
    threads: int = 1,
    go_on: bool = False,
    failure: str = "",
    **given: Any,
) -> Results:
    """Call a routine of interfaces/routines/, and give its outputs and ``status`` by name.

    Each array has its described dimensions last. Its leading dimensions are cells, and broadcast against the others'.
    None is an absent argument. No array is changed, and none of float64 or float32 is copied.

    Parameters
    ----------
    wanted : collection of str
        The optional outputs to give too.
    sizes : mapping
        The lengths of the dimensions that no input has.
    go_on : bool
        Whether a cell that fails gets NaN. Otherwise it is an error, as is always a bad value for all cells.
    failure : str
        The error if no input is outside its limits. ``{}`` stands for the cell's place.
    """
    described = library.ROUTINES[routine]
    inputs, lengths = _inputs(described, given, go_on), dict(sizes or {})
    shape = _cell_shape(inputs, described, lengths)
    order = _memory_order(inputs, described, shape)
    layouts, results = [[0] * 6 + ([shape[axis] for axis in order] or [1])], {}
    for each in described:
        if each.intent == "handle":
            handle = given.get(each.name)
            layouts.append(
                [0 if handle is None else handle._fortran_twin.address] + [0] * (len(layouts[0]) - 1)
            )
            continue
        array = inputs.get(each.name)
        if each.intent == "inout" or (each.intent == "out" and (not each.optional or each.name in wanted)):
            items = tuple(lengths.get(name, 0) + more for name, more in each.dimensions)
            result = results[each.name] = _empty(shape, items, order, inputs)
            if array is not None:
                result[...] = array
            array = result
        layouts.append([0] * len(layouts[0]) if array is None else _layout(array, each, shape, order))

    status = np.zeros([shape[axis] for axis in order], np.int32)
    values = max((math.prod(layout[2:4]) for layout in layouts), default=1)
    _call(
        routine, np.array(layouts, np.int64).T, status.reshape(-1), max(_TASK // max(values, 8), 1), threads
    )
    if order:
        status = status.transpose(np.argsort(order))
    if status.size and (status.max() if order else status.item()) >= Status.BAD_VALUE:
        failed = status >= Status.BAD_VALUE
        if not go_on:
            _explain(described, inputs, status, failure)
        for result in results.values():
            result[failed] = np.nan
    return {name: result[()] for name, result in results.items()} | {"status": status}


def place(chosen: NDArray[np.bool_]) -> str:
    """Words for the first of the chosen cells; none if there is only one cell."""
    index = np.unravel_index(int(np.argmax(chosen)), np.shape(chosen))
    return f" in cell {[int(i) for i in index]}" if index else ""


def numbers(name: str, values: ArrayLike, go_on: bool = True) -> Array:
    """Real numbers that Fortran can read where they lie. To go on, masked ones become NaN, so that their cells fail."""
    if type(values) is np.ndarray and values.dtype in _IN_PLACE:
        array = values
    elif go_on and isinstance(values, np.ndarray) and values.dtype.kind in "fiu":
        array = np.asarray(
            np.where(np.ma.getmaskarray(values), np.nan, values) if np.ma.is_masked(values) else values
        )
    else:
        array = checks.real_array(name, values)
    usable = array.dtype in _IN_PLACE and array.flags.aligned and min(array.strides, default=0) >= 0
    return array if usable else np.array(array, np.float64, order="C")


def _inputs(described: list[Argument], given: Mapping[str, Any], go_on: bool) -> dict[str, Array]:
    if unknown := given.keys() - {each.name for each in described}:
        raise TypeError(f"the routine takes no {', '.join(unknown)}")
    inputs = {}
    for each in described:
        value: Any = given.get(each.name)
        if each.intent == "out" or (value is None and each.optional):
            continue
        if each.intent == "handle":
            if not hasattr(value, "_fortran_twin"):
                raise ValueError(
                    f"{each.name} must be set up by ccnquad, and not be a {type(value).__name__}"
                )
        elif each.limits is None:  # a flag or a count
            inputs[each.name] = np.array(float(value))
        elif isinstance(value, float) and not each.dimensions:
            inputs[each.name] = np.array(checks.scalar(each.name, value, each.limits, each.unit))
        else:
            array = inputs[each.name] = numbers(each.name, value, go_on)
            if array.ndim == 0:
                checks.in_range(each.name, array, each.limits, each.unit)
    if "pressure" in inputs and inputs["pressure"].size:
        pressure = inputs["pressure"]
        highest = pressure.item() if pressure.size == 1 else np.fmax.reduce(pressure, axis=None)
        if 0 < highest <= _HIGHEST_HECTOPASCALS:
            notices.warn(
                f"pressure is at most {highest:g} Pa, as it is above 30 km. It must be in Pa, not hPa; "
                "check also that a temperature has not taken its place",
                stacklevel=notices.outside_ccnquad(),
            )
    return inputs


def _cell_shape(
    inputs: Mapping[str, Array], described: list[Argument], lengths: dict[str, int]
) -> tuple[int, ...]:
    """The shape to which the inputs' cells broadcast. Their items must agree with ``lengths``, and add to it."""
    shapes = {}
    for each in described:
        if (array := inputs.get(each.name)) is None:
            continue
        cells = max(array.ndim - len(each.dimensions), 0)
        if each.dimensions:
            for (name, more), length in zip(each.dimensions, array.shape[cells:], strict=False):
                if name:
                    lengths.setdefault(name, length - more)
            items = tuple(lengths.get(name, 0) + more for name, more in each.dimensions)
            if array.shape[cells:] != items:
                axes = ", ".join(
                    " + ".join(map(str, filter(None, reversed(pair)))) for pair in each.dimensions
                )
                raise ValueError(f"{each.name} has shape {array.shape}, but must end in {items}: {axes}")
        if cells:
            shapes[each.name] = array.shape[:cells]
    try:
        return np.broadcast_shapes(*shapes.values()) if shapes else ()
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise ValueError(f"the arguments are for different cells, which do not broadcast: {listed}") from None


def _memory_order(
    inputs: Mapping[str, Array], described: list[Argument], shape: tuple[int, ...]
) -> list[int]:
    """The cells' axes, slowest first, as the first input that has them all lies in memory."""
    for each in described if len(shape) > 1 else ():
        array = inputs.get(each.name)
        if array is not None and array.ndim == len(shape) + len(each.dimensions) and all(array.strides):
            return sorted(range(len(shape)), key=lambda axis: -array.strides[axis])
    return list(range(len(shape)))


def _empty(
    shape: tuple[int, ...], items: tuple[int, ...], order: list[int], inputs: Mapping[str, Array]
) -> Array:
    """Room for a result that lies in memory as the inputs do."""
    for array in inputs.values() if shape and items else ():
        if array.shape[: len(shape)] == shape and array.ndim == len(shape + items) and all(array.strides):
            return np.empty_like(array, np.float64, shape=shape + items)
    if len(order) < 2:
        return np.empty(shape + items)
    room = np.empty([shape[axis] for axis in order] + list(items))
    return room.transpose([*np.argsort(order), *range(len(shape), room.ndim)])


def _layout(array: Array, argument: Argument, shape: tuple[int, ...], order: list[int]) -> list[int]:
    """What `open_field` in ccnq_fields.f90 reads."""
    rank, size = len(argument.dimensions), array.itemsize
    cells = array.ndim - rank
    strides = [
        stride // size if length > 1 else 0 for stride, length in zip(array.strides, array.shape, strict=True)
    ]
    by_cell = [0] * (len(shape) - cells) + strides[:cells]
    return [
        array.ctypes.data,
        size,
        *(*array.shape[cells:], 1, 1)[:2],
        *(*strides[cells:], 0, 0)[:2],
        *([by_cell[axis] for axis in order] or [0]),
    ]


def _call(routine: str, layouts: Array, status: NDArray[np.int32], cells: int, threads: int) -> None:
    def task(first: int) -> None:
        library.BINDING.run(routine, layouts, first, status[first : first + cells])

    starts = range(0, status.size, cells)
    if (type(threads) is int and threads == 1) or checks.whole_number("threads", threads, 1, 4096) == 1:
        for first in starts:
            task(first)
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(task, starts))


def _explain(
    described: list[Argument], inputs: Mapping[str, Array], status: NDArray[np.int32], failure: str
) -> None:
    """Raise the cause of a failed cell. Fortran has checked every value, so Python looks only now."""
    for each in described:
        if each.name in inputs and each.limits is not None:
            checks.in_range(each.name, inputs[each.name], each.limits, each.unit)
    failed = status >= Status.BAD_VALUE
    first, where = int(status[failed][0]), place(failed)
    if failure and first == Status.BAD_VALUE:
        raise ValueError(failure.format(where))
    raise ValueError(f"{next(iter(inputs), 'input')}{where}: {library.describe(first)}")
