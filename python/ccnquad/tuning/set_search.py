"""From files to a tuned moment set."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Final

import numpy as np

from ccnquad._support import notices
from ccnquad._support.checks import FloatArray
from ccnquad._support.parallel import Workers
from ccnquad.moments.moment_set import MomentSet
from ccnquad.tuning import assessment, orders, scoring
from ccnquad.tuning.genes import Encoding
from ccnquad.tuning.kernel_encoding import KernelEncoding
from ccnquad.tuning.knot_encoding import KnotEncoding
from ccnquad.tuning.options import POOL_DEFAULTS, SetOptions
from ccnquad.tuning.pools import BELOW_POLE, POOLS, Candidate, Domain
from ccnquad.tuning.search import Result, Search, Trial
from ccnquad.tuning.survey import MomentTable, domain_of, plan_for, survey

PRESETS: Final = ("spectrum", "ccn8")  # whose errors stand beside those of the tuned set
_POPULATIONS_PER_TASK: Final = 16


def tune_set(
    search: Search,
    options: SetOptions,
    files: Sequence[Path],
    reader_options: Mapping[str, Any],
    rank_orders: bool,
) -> Result[MomentSet]:
    """Search for the set with the least mean objective on the training populations."""
    rank_orders |= options.pool == "paper"
    plan = plan_for(POOLS[options.pool], options.pinned, rank_orders, options.objective)
    data = search.load(files, reader_options, partial(survey, plan))
    tables = {part: MomentTable(plan, surveys) for part, surveys in data.parts.items()}
    domain = domain_of([each for surveys in data.parts.values() for each in surveys.values()])
    order_errors = np.mean([each.order_errors for each in data.parts["training"].values()], axis=0)
    ranking = orders.ranking(order_errors) if rank_orders else {}

    def judge(candidates: list[Candidate], cutoff: float) -> list[float]:
        entries = [(candidate, tables["training"].cases(candidate)) for candidate in candidates]
        return list(search.workers.map(partial(scoring.score, domain, options.objective, cutoff), entries))

    def spectra(candidates: list[Candidate]) -> FloatArray:
        entries = [(candidate, table.cases(candidate)) for candidate in candidates]
        return np.array(list(search.workers.map(partial(scoring.candidate_spectra, domain), entries)))

    part, table = list(tables.items())[-1]
    found = search.run(
        _encoding(options, domain, ranking), judge, Trial(part, table.names, table.counted, spectra)
    )
    if infeasible := found.history[-1][0] // scoring.PENALTY:
        notices.warn(
            f"no set that was tried can match the moments of all training populations; the best misses "
            f"{infeasible:.0f}. Try more generations, fewer pins, or another pool"
        )
    best = domain.moment_set(found.best)
    provenance = {
        **search.provenance,
        **_assess(best, tables, options, search.workers),
        **({"reconstruction_orders": ranking} if ranking else {}),
    }
    count = len(data.parts["training"])
    description = f"Tuned from the {options.pool} pool on {count} population{'s' * (count > 1)}"
    return Result(
        replace(best, description=description, provenance=provenance), found.history, found.comparison
    )


def _encoding(options: SetOptions, domain: Domain, ranking: Mapping[str, Any]) -> Encoding[Candidate]:
    """Kernels with a pole are left out, since any candidate that held one would lose."""
    for kernel in filter(domain.has_pole, options.pinned):
        raise ValueError(
            f"the pinned kernel {kernel} has a pole at kappa = 1 and needs kappa up to {BELOW_POLE:g} only, "
            f"but the data reach {domain.greatest_kappa:.3g}"
        )
    if options.pool == "local":
        return KnotEncoding(options.pinned, options.free)
    rows = tuple(
        tuple(kernel for kernel in row if not domain.has_pole(kernel)) for row in POOLS[options.pool]
    )
    reconstruction = tuple(ranking["best"]) if options.pool == "paper" else ()
    return KernelEncoding(rows, options.pinned, options.free, reconstruction, options.fast)


def _assess(
    tuned: MomentSet, tables: Mapping[str, MomentTable], options: SetOptions, workers: Workers
) -> dict[str, dict[str, Any]]:
    """For each part of the data, the errors of the set and of the presets, and the files' names."""

    def errors(moment_set: MomentSet, table: MomentTable) -> dict[str, float]:
        tasks = table.cases(moment_set).parts(_POPULATIONS_PER_TASK)
        spectra = np.concatenate(list(workers.map(partial(scoring.quadrature_spectra, moment_set), tasks)))
        for name in np.compress(np.isnan(spectra[:, 0]), table.names):
            notices.warn(f"{name} has no quadrature, and counts as wholly wrong")
        return assessment.error_figures(spectra, table.counted, options.objective)

    with notices.collected() as messages:
        figures: dict[str, dict[str, Any]] = {
            part: {
                **errors(tuned, table),
                **{name: errors(MomentSet.load(name), table) for name in PRESETS},
                "files": table.names,
            }
            for part, table in tables.items()
        }
    if messages:
        notices.warn(f"measuring the final errors gave {len(messages)} warning(s), first: {messages[0]}")
    if held_out := figures.get("held_out"):
        rival = POOL_DEFAULTS[options.pool].rival
        assessment.warn_if_beaten(held_out, held_out[rival], rival, "set")
    return figures
