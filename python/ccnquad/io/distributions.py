"""Make a series of a table of particles, lognormal modes or size bins."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ccnquad._support.checks import FloatArray
from ccnquad.io import quality
from ccnquad.io.request import Request, listed
from ccnquad.io.series import Series
from ccnquad.io.table import Column, Mask, Table, temperatures
from ccnquad.labels import meaning
from ccnquad.labels.columns import AMOUNT_ROLES, DENSITY_ROLES, SIZE_ROLES, SPREAD_ROLES, TOTAL, WIDTH_ROLES
from ccnquad.labels.units import CONCENTRATION, PER_LENGTH

LN_10 = float(np.log(10))
MAX_SIGMA_G = 5.0
MAX_MODES = 1000
# Well below ln 10, the least factor that a mistaken role brings, and above what rounded edges do.
_TOTAL_MISMATCH = 1.25

_MIDDLE, _LOWER, _UPPER = ((f"{part}diameter", f"{part}radius") for part in ("", "lower_", "upper_"))
_Contents = tuple[tuple[FloatArray, ...], FloatArray]
"""A series' sizes and numbers."""


def table_series(table: Table, request: Request) -> list[Series]:
    """Interpret a table's columns: those with a known role, and the unknown ones that hold numbers."""
    table = _settled(table, request)
    _account_for_columns(table, kind := request.kind or _kind(table), request)
    measured = table.having(*AMOUNT_ROLES, "kappa", "temperature")
    table = table.changed(measured, lambda column: quality.without_fills(column, table, kind, request))
    table = _by_total(table, request)
    kind = request.kind or _kind(table)
    if table.records.chosen and not (table := _complete_records(table, request)):
        return []
    return [_series(part, kind, request) for part in table.by_sizes()]


def _series(table: Table, kind: str, request: Request) -> Series:
    sizes, number = {"particles": _particles, "modes": _modes, "bins": _bins}[kind](table, request)
    count, column = len(table), table.pick("kappa")
    number = np.broadcast_to(number, (count, sizes[0].size))
    if column:
        # Models leave any value in an empty mode or bin.
        kappa = np.nan_to_num(column.si(request, kind == "particles" or number > 0))
        kappa = kappa if np.ptp(kappa, axis=0).any() else kappa[:1]
    else:
        kappa = np.full((1, 1), request.kappa)
    if kind == "bins":
        used = np.asarray((number > 0).any(axis=0))
        _check_overlap(table, sizes[0], sizes[1], np.broadcast_to(kappa, number.shape)[0], used)
    kelvins = temperatures(table.pick("temperature"), request)
    return Series(kind, sizes, kappa, number, np.broadcast_to(kelvins, count), table.records)


def _amount(table: Table, roles: tuple[str, ...] = AMOUNT_ROLES) -> Column | None:
    # Instruments list both the number in a bin and its density. The number needs no bin width.
    return next(filter(None, map(table.pick, roles)), None)


def _settled(table: Table, request: Request) -> Table:
    """Return the table with the roles that all of the file's words give its sizes and amounts."""
    replaced = ["temperature"] * (request.temperature is not None)
    replaced += ["kappa"] * bool(table.having("kappa") and request.replacing_kappa() is not None)
    table = replace(table, columns=[column for column in table.columns if column.label.role not in replaced])
    labels = [column.label for column in table.columns]
    amounts = [found for found in labels if found.role in AMOUNT_ROLES]
    context = " ".join([table.title, *(f"{found.name} {found.description}" for found in amounts)])
    labels = [meaning.settled_size(f, context, request.notes) if f.role in SIZE_ROLES else f for f in labels]
    by_radius = any(found.role.endswith("radius") for found in labels)
    # A title's "dN/dlogD" speaks of the one amount, unless modes were fitted to it.
    title = table.title if len(amounts) == 1 and _kind(table) != "modes" else ""
    for at, found in enumerate(labels):
        if found in amounts:
            unit = found.unit or (request.units[PER_LENGTH].name if PER_LENGTH in request.units else "")
            labels[at] = meaning.settled_amount(replace(found, unit=unit), title, by_radius, request.notes)
    return replace(table, columns=[replace(c, label=f) for c, f in zip(table.columns, labels, strict=True)])


def _kind(table: Table) -> str:
    if table.kind:
        return table.kind
    roles, size = {column.label.role for column in table.columns}, table.pick(*_MIDDLE)
    if roles & {*SPREAD_ROLES}:
        return "modes"
    if roles & {*_LOWER, *_UPPER, *WIDTH_ROLES, *DENSITY_ROLES}:
        return "bins"
    if size and size.label.is_median:
        return "modes"
    return "bins" if size and size.label.is_midpoint else "particles"


def _account_for_columns(table: Table, kind: str, request: Request) -> None:
    """Refuse an unknown column that may change the table's meaning, and note the others."""
    unknown = [column.label for column in table.columns if not column.label.role]
    for label in unknown:
        if _amount(table) is None and label.resembles_amount:
            raise meaning.unclear(label)
        if table.pick(*SPREAD_ROLES) is None and label.resembles_spread and kind != "bins":
            raise ValueError(
                f"it is not clear what {label.name!r} holds; if it is one of {', '.join(SPREAD_ROLES)}, say so "
                f"as with --column {label.name + '=sigma_g'!r}, or else use the role ignore"
            )
    names = listed([repr(label.name) for label in unknown])
    if table.pick("kappa") is None and request.kappa is None:
        other = f", or name its column with --column NAME=kappa (not recognised: {names})" if names else ""
        raise ValueError(f"the table has no kappa; give one κ for all rows with --kappa{other}")
    if unknown:
        request.notes.append(f"not recognised and not used: {names}; --column NAME=ROLE gives a role")


def _complete_records(table: Table, request: Request) -> Table:
    """Leave out the records that lack all their amounts, their κ or their temperature."""
    lost, amount, spread = np.zeros(len(table), np.bool_), _amount(table), table.pick(*SPREAD_ROLES)
    for column in (amount, table.pick("kappa"), table.pick("temperature")):
        if column and column.load().size:
            # Codes such as -999 stand for missing values, but a temperature in °C may well be negative.
            present = column.load() >= (-98 if column.label.role == "temperature" else 0)
            absent, how = ~present.any(axis=1) & ~lost, "altogether"
            if column is amount and spread and not present.all():
                # A mode with neither number nor width is one that the fit did not find.
                unfitted = ~present & ~((spread.load() > 0) & (spread.load() <= MAX_SIGMA_G))
                absent, how = absent | (~present & ~unfitted).any(axis=1), "for a mode"
                request.report("empty modes count as none", table.records.where(unfitted.any(1) & ~absent))
                table = table.changed([column], partial(Column.filled, where=unfitted, value=0))
            request.report(f"missing {column.label.name!r} {how}", table.records.where(absent), lost=True)
            lost |= absent
    return table.without(lost)


def _required(column: Column | None, kind: str, role: str) -> Column:
    if column is None:
        raise ValueError(
            f"a table of {kind} needs a column for {role}; name it with --column NAME={role}, "
            "or give another --kind"
        )
    return column


def _number(table: Table, kind: str, request: Request) -> FloatArray:
    amount = _required(_amount(table), kind, "number")
    if amount.label.role != "number":
        raise ValueError(f"{amount.label.name!r} is a density, not the number of {kind}; give --kind bins")
    return amount.si(request)


def _particles(table: Table, request: Request) -> _Contents:
    size = _required(table.pick(*_MIDDLE), "particles", "diameter")
    if _amount(table):
        number = _number(table, "particles", request)
    else:
        given = request.units.get(CONCENTRATION)
        number = np.full((1, 1), given.scale if given else 1.0)
        request.notes.append(
            f"the table has no number column, so each particle counts as 1 {given.name if given else 'm-3'}"
        )
    return (np.broadcast_arrays(size.si(request)[0], number[0])[0],), number


def _modes(table: Table, request: Request) -> _Contents:
    size = _required(table.pick(*_MIDDLE), "modes", "diameter")
    spread = _required(table.pick(*SPREAD_ROLES), "modes", "sigma_g")
    if size.label.is_arithmetic_mean:
        raise ValueError(
            f"{size.label.name!r} may be an arithmetic mean, but a mode needs its number median (geometric "
            f"mean); if it is that, give --column {size.label.name + '=' + size.label.role!r}"
        )
    number = _number(table, "modes", request)
    filled = np.asarray((number > 0).any(axis=0))
    if filled.sum() > MAX_MODES:
        raise ValueError(f"the table holds {filled.sum():,} modes, more than the limit of {MAX_MODES:,}")
    if spread.label.role == "sigma_g":
        hint = f"; for a logarithm, give --column {spread.label.name + '=log10_sigma_g'!r} or ln_sigma_g"
        ln_sigma = np.log(np.where(filled, spread.si(request, filled, (1.0, MAX_SIGMA_G), hint), 1))
    else:
        base = LN_10 if spread.label.role == "log10_sigma_g" else 1.0
        ln_sigma = base * np.where(filled, spread.si(request, filled, (0.0, np.log(MAX_SIGMA_G) / base)), 0)
    return np.broadcast_arrays(size.si(request, filled)[0], ln_sigma[0], filled)[:2], number


def _bins(table: Table, request: Request) -> _Contents:
    amount = _required(_amount(table), "bins", "number")
    lower, upper = _edges(table, request)
    number = _in_bins(amount, lower, upper, request)
    if np.isnan(number).all():
        raise ValueError(f"{amount.label.name!r} is missing or negative in every bin")
    if amount.label.role == "number" and (density := _amount(table, DENSITY_ROLES)):
        expected = _in_bins(density, lower, upper, request)
        if np.nansum(np.abs(number - expected)) > 0.05 * np.nansum(expected):
            raise ValueError(
                f"{amount.label.name!r} and {density.label.name!r} give different numbers in the bins; "
                f"drop one, as with --column {amount.label.name + '=ignore'!r}"
            )
    written = np.broadcast_to(amount.load(), (len(table), lower.size))
    for what, channels in (("missing or flagged", np.isnan(written)), ("negative", written < 0)):
        if (ever := channels.any(axis=0)).any():
            sizes = listed([f"{1e9 * size:.4g}" for size in np.sqrt(lower * upper)[ever]])
            trouble = f"{what} channels count as empty ({sizes} nm)"
            request.report(trouble, table.records.where(channels.any(axis=1)))
    return (lower, upper), number


def _by_total(table: Table, request: Request) -> Table:
    """Let the file's own total tell what an amount is, and say so if the two are far apart."""
    if (amount := _amount(table)) is None:
        return table
    said, ratios, doubt = amount.label, {}, "the file does not say so plainly"
    # A total that is no number is no reason to refuse the channels.
    with suppress(ValueError), np.errstate(all="ignore"):
        for total in table.having(TOTAL)[: said.role in AMOUNT_ROLES[:3]]:
            unit, edges = CONCENTRATION.find(total.label.unit), _edges(table, replace(request, notes=[]))
            stated = total.load().ravel() * (unit or amount.unit(request)).scale
            for role in AMOUNT_ROLES[:3] if said.assumed and _kind(table) != "modes" else [said.role]:
                each = np.nansum(_in_bins(amount.as_role(role), *edges, request), axis=1) / stated
                if (known := each[np.isfinite(each) & (each > 0)]).size:
                    ratios[role] = np.median(known)
            doubt = f"they add up to {ratios[said.role]:.3g} times {total.label.name!r}" if ratios else doubt
    if fitting := [role for role, ratio in ratios.items() if 1 / _TOTAL_MISMATCH < ratio < _TOTAL_MISMATCH]:
        role = min(fitting, key=lambda role: abs(ratios[role] - 1))
        return table.changed([amount], partial(Column.as_role, role=role))
    if ratios or (said.assumed and said.role != "number"):
        request.notes.append(
            f"{said.name!r} are read as {said.role}, though {doubt}; --column {said.name}=ROLE makes them "
            "number, dndlog10d, dndlnd or dndd"
        )
    return table


def _in_bins(amount: Column, lower: FloatArray, upper: FloatArray, request: Request) -> FloatArray:
    """Return the number in each bin, with NaN for a channel that is missing or negative."""
    measured = amount.load() >= 0
    values: FloatArray = np.where(measured, amount.si(request, measured), np.nan)
    if amount.label.role in ("dndd", "dndr"):
        return values * (upper - lower) / (2 if amount.label.role == "dndr" else 1)
    if amount.label.role == "number":
        return values
    ln_width: FloatArray = np.log(upper / lower)
    return values * ln_width / (LN_10 if amount.label.role == "dndlog10d" else 1.0)


def _check_overlap(table: Table, lower: FloatArray, upper: FloatArray, kappa: FloatArray, used: Mask) -> None:
    """Refuse a size that comes twice, unless with another κ. Rounded edges may overlap a little."""
    order = np.flatnonzero(used)[np.lexsort((lower[used], kappa[used]))]
    before, after = order[:-1], order[1:]
    overlap = np.log(upper[before] / lower[after]) > 0.5 * np.log(upper[after] / lower[after])
    if (twice := overlap & (kappa[before] == kappa[after])).any():
        place = _required(_amount(table), "bins", "number").place(0, after[twice][0])
        raise ValueError(
            f"{place} is for sizes that another row covers too; keep one scan, or name the column that tells "
            "the scans apart with --column NAME=case"
        )


def _edges(table: Table, request: Request) -> tuple[FloatArray, FloatArray]:
    """Return each bin's edges: as given, else from its middle and width, else halfway to its neighbours."""
    size, low, high, width = (table.pick(*roles) for roles in (_MIDDLE, _LOWER, _UPPER, WIDTH_ROLES))
    if low and high:
        lower, upper, column = low.si(request)[0], high.si(request)[0], high
    elif size is None:
        missing = "upper_diameter" if low else "lower_diameter" if high else "diameter"
        raise ValueError(f"bins need both edges or their middles; name one with --column NAME={missing}")
    elif width:
        base = LN_10 if width.label.role == "dlog10d" else 1.0
        half, middle = np.exp(base * width.si(request, limits=(0, 5))[0] / 2), size.si(request)[0]
        lower, upper, column = middle / half, middle * half, width
    else:
        lower, upper, column = *_edges_between(size.si(request)[0], request), size
    if (empty := upper <= lower).any():
        raise ValueError(f"{column.place(0, int(np.argmax(empty)))} leaves its bin with no positive width")
    return lower, upper


def _edges_between(middle: FloatArray, request: Request) -> tuple[FloatArray, FloatArray]:
    centres, owner = np.unique(np.log(middle), return_inverse=True)
    if centres.size < 2:
        raise ValueError("the width of a single bin is unknown; add columns for its lower and upper diameter")
    steps = np.diff(centres)
    if (np.abs(np.diff(np.log(steps))) > np.log(1.8)).any():
        request.notes.append(
            "the bins are unevenly spaced and are taken to meet halfway; if rows are missing, give the edges"
        )
    edges = np.exp(np.append(centres - np.append(steps[0], steps) / 2, centres[-1] + steps[-1] / 2))
    return edges[owner], edges[owner + 1]
