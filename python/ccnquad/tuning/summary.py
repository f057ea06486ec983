"""What ``ccnquad tune`` prints about its result."""

from collections.abc import Mapping, Sequence
from typing import Any, Final

from ccnquad.moments import tables
from ccnquad.moments.moment_set import MomentSet
from ccnquad.sections.layout import Layout
from ccnquad.tuning import objectives

_PARTS: Final = {"training": "training", "held_out": "held out"}


def of_set(moment_set: MomentSet, presets: Sequence[str]) -> list[str]:
    """The set's contents and cost, and its errors beside those of the ``presets``."""
    kernels, sizes = moment_set.kernels, tables.sizes(moment_set)
    if moment_set.knots:
        source = f"local kernels with knots at {_listed(moment_set.knots)} %"
    elif moment_set.reconstruction_orders:
        source = f"Legendre orders {list(moment_set.reconstruction_orders)} of ln s_c"
    else:
        source = (
            f"activation kernels of degree {sizes.projected - 1}, centre {moment_set.activation_centre:g} %, "
            f"width {moment_set.activation_width:g}"
        )
    cost = f"{len(kernels)} stored numbers, up to {sizes.points} points"
    if sizes.points > len(kernels):
        cost += f", a solve on {sizes.nodes} grid nodes for each spectrum (see --fast)"
    return [
        f"  kernels: {', '.join(map(str, kernels))}",
        f"  spectrum: from {source}",
        f"  cost: {cost}",
        *_errors(moment_set.provenance, presets, "sets"),
        *_orders(moment_set.provenance),
    ]


def of_layout(layout: Layout, preset: str) -> list[str]:
    """The layout's edges, and its errors beside those of the ``preset``."""
    bands = zip((0.0, *layout.kappa_edges), layout.supersaturation_edges, strict=True)
    return [
        f"  {len(layout)} sections",
        *(
            f"  kappa from {kappa:g}: " + (f"edges at {_listed(edges)} %" if edges else "one section")
            for kappa, edges in bands
        ),
        *_groups(layout),
        *_errors(layout.provenance, [preset], "layouts"),
    ]


def _groups(layout: Layout) -> list[str]:
    if not layout.groups:
        return []
    species = layout.provenance["species"]
    return [
        f"  sections in each group: {', '.join(f'{name} {size}' for name, size in layout.groups)}",
        f"  {layout.tracer_count(species)} tracers with {species} species",
    ]


def _errors(facts: Mapping[str, Any], presets: Sequence[str], noun: str) -> list[str]:
    lines = [
        "",
        f"{'':35}{'CCN error, %':>16}{'sweep error, %':>16}{'fraction error':>18}",
        f"{'':24}{'populations':>11}{'   median    p95' * 2}{'mean':>10}{'p95':>8}{'mean epsilon':>14}",
    ]
    for key, label in _PARTS.items():
        if part := facts.get(key):
            for name, row in {"tuned": part, **{name: part[name] for name in presets}}.items():
                relative = "".join(
                    (f"{100 * row[column]:.2f}" if column in row else "-").rjust(width)
                    for measure in ("ccn", "sweep")
                    for column, width in ((f"median_{measure}_error", 9), (f"p95_{measure}_error", 7))
                )
                lines.append(
                    f"{label:10}{name:14}{len(part['files']):11}{relative}"
                    f"{row['mean_error']:10.4f}{row['p95_error']:8.4f}{row['mean_epsilon']:14.2e}"
                )
    part, random = "held_out" if "held_out" in facts else "training", facts["random_sets"]
    return [
        *lines,
        "",
        f"Tried {facts['sets_tried']} {noun}. The mean {objectives.words(facts['objective'])} ({_PARTS[part]}) is "
        f"{facts[part]['mean_objective']:.3g}; the median of {random['count']} random {noun} has "
        f"{random['median']:.3g}.",
    ]


def _orders(facts: Mapping[str, Any]) -> list[str]:
    if not (ranks := facts.get("reconstruction_orders")):
        return []
    return [
        f"Given exact moments of ln s_c, orders {ranks['best']} are best, with a mean "
        f"{objectives.words(facts['objective'])} of {ranks['best_mean']:.3g}.",
        f"The paper's {ranks['paper']} give {ranks['paper_mean']:.3g}: rank {ranks['paper_rank']} of "
        f"{ranks['choices']}, and {ranks['paper_rank_with_order_0']} of the {ranks['choices_with_order_0']} "
        "that hold order 0.",
    ]


def _listed(values: Sequence[float]) -> str:
    return ", ".join(f"{value:g}" for value in values)
