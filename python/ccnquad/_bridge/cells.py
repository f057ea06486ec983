"""Runs a described Fortran routine on one cell or on a field of them, in place and on several threads."""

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
_FEWEST_VALUES: Final = 8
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
    described, lengths = library.ROUTINES[routine], dict(sizes or ())
    scalars, inputs = _inputs(described, given, go_on)
    shape = _cell_shape(inputs, described, lengths)
    order = _memory_order(inputs, described, shape)
    walked = [shape[axis] for axis in order]
    # Scalars share one array, since asking for an address is most of what a small call costs.
    packed = np.array(list(scalars.values()))
    start = packed.ctypes.data
    addresses = {name: start + packed.itemsize * i for i, name in enumerate(scalars)}
    no_strides = [0] * (2 + max(len(order), 1))
    layouts, results, longest = [0] * 6 + (walked or [1]), {}, _FEWEST_VALUES
    for each in described:
        array = inputs.get(each.name)
        if each.intent == "inout" or (each.intent == "out" and (not each.optional or each.name in wanted)):
            items = tuple([lengths.get(name, 0) + more for name, more in each.dimensions])
            result = results[each.name] = _empty(shape, items, order, inputs) if shape else np.empty(items)
            if array is not None:
                result[...] = array
            array = result
        if array is not None:
            layout = _layout(array, len(each.dimensions), len(shape), order)
            layouts += layout
            longest = max(longest, layout[2] * layout[3])
        elif each.intent == "handle" and (handle := given.get(each.name)) is not None:
            layouts += [handle._fortran_twin.address, 0, 0, 0, *no_strides]
        else:
            layouts += [
                addresses.get(each.name, 0),
                packed.itemsize * (each.name in addresses),
                1,
                1,
                *no_strides,
            ]

    status = np.zeros(walked, np.int32)
    table = np.array(layouts, np.int64).reshape(len(described) + 1, -1).T
    _call(routine, table, status.reshape(-1), max(_TASK // longest, 1), threads)
    if len(order) > 1:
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


def _inputs(
    described: list[Argument], given: Mapping[str, Any], go_on: bool
) -> tuple[dict[str, float], dict[str, Array]]:
    """The values that hold for all cells, checked, and the arrays."""
    scalars, arrays, known = {}, {}, 0
    for each in described:
        name = each.name
        value: Any = given.get(name)
        known += name in given
        if each.intent == "out" or (value is None and each.optional):
            continue
        if each.intent == "handle":
            if not hasattr(value, "_fortran_twin"):
                raise ValueError(f"{name} must be set up by ccnquad, and not be a {type(value).__name__}")
        elif each.limits is None:  # a flag or a count
            scalars[name] = float(value)
        elif type(value) is float and not each.dimensions:
            scalars[name] = checks.scalar(name, value, each.limits, each.unit)
        elif (array := numbers(name, value, go_on)).ndim or each.dimensions or each.intent == "inout":
            arrays[name] = array
        else:
            scalars[name] = checks.scalar(name, array, each.limits, each.unit)
    if known < len(given):
        raise TypeError(f"the routine takes no {', '.join(given.keys() - {each.name for each in described})}")
    highest = scalars.get("pressure", 0.0)
    if "pressure" in arrays:
        highest = np.fmax.reduce(arrays["pressure"], axis=None, initial=0.0)
    if 0 < highest <= _HIGHEST_HECTOPASCALS:
        notices.warn(
            f"pressure is at most {highest:g} Pa, as it is above 30 km. It must be in Pa, not hPa; "
            "check also that a temperature has not taken its place",
            stacklevel=notices.outside_ccnquad(),
        )
    return scalars, arrays


def _cell_shape(
    inputs: Mapping[str, Array], described: list[Argument], lengths: dict[str, int]
) -> tuple[int, ...]:
    """The shape to which the inputs' cells broadcast. Their items must agree with ``lengths``, and add to it."""
    shapes = {}
    for each in described:
        if (array := inputs.get(each.name)) is None:
            continue
        cells = array.ndim - len(each.dimensions)
        fits = cells >= 0
        for axis, (name, more) in enumerate(each.dimensions if fits else (), cells):
            length = array.shape[axis] - more
            fits &= length == (lengths.setdefault(name, length) if name else 0)
        if not fits:
            items = tuple(lengths.get(name, 0) + more for name, more in each.dimensions)
            axes = ", ".join(" + ".join(map(str, filter(None, reversed(pair)))) for pair in each.dimensions)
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
    for array in inputs.values() if items else ():
        if array.shape[: len(shape)] == shape and array.ndim == len(shape + items) and all(array.strides):
            return np.empty_like(array, np.float64, shape=shape + items)
    if len(order) < 2:
        return np.empty(shape + items)
    room = np.empty([shape[axis] for axis in order] + list(items))
    return room.transpose([*np.argsort(order), *range(len(shape), room.ndim)])


def _layout(array: Array, item_axes: int, cell_axes: int, order: list[int]) -> list[int]:
    """What `open_field` in ccnq_fields.f90 reads."""
    size, cells = array.itemsize, array.ndim - item_axes
    if item_axes == 1 and not cell_axes:
        return [array.ctypes.data, size, len(array), 1, array.strides[0] // size, 0, 0]
    strides = [
        step // size if length > 1 else 0 for step, length in zip(array.strides, array.shape, strict=True)
    ]
    by_cell = [0] * (cell_axes - cells) + strides[:cells]
    items, item_strides = (*array.shape[cells:], 1, 1)[:2], (*strides[cells:], 0, 0)[:2]
    return [array.ctypes.data, size, *items, *item_strides, *([by_cell[axis] for axis in order] or [0])]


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
