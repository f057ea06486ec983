"""Python's side of each routine: the Fortran loop over NumPy's cells, and the table from which the bridge calls it."""

import json
from pathlib import Path

from generator.descriptions import VOCABULARY, Argument, Routine, Topic, dimension_parts
from generator.forms import batch_arguments, colons
from generator.fortran_source import ROOT, Library, indented, module_text
from generator.stable_module import module_name

_OUT = ROOT / "interfaces/python/generated"
_FIELDS = "use ccnq_fields, only: field, cell_walk, walk_on, uniform, view, store, gather, scatter"


def files(topics: list[Topic], library: Library, version: str) -> dict[Path, str]:
    texts = {ROOT / "python/ccnquad/_bridge/routines.json": _table(topics, library, version)}
    uses, cases = ["use ccnq_base, only: ccnq_bad_set", "use ccnq_fields, only: field, cell_walk"], []
    for topic in topics:
        name, loops = f"ccnq_loops_{topic.name}", "\n\n".join(map(_loops, topic.routines))
        generics, names = (
            dict.fromkeys(each.generic for each in topic.routines),
            [f"loop_{each.name}" for each in topic.routines],
        )
        head = [
            "use, intrinsic :: iso_c_binding, only: c_f_pointer",
            "use, intrinsic :: iso_fortran_env, only: wp => real64",
        ]
        head += [_FIELDS, f"use {module_name(topic.name, 'real64')}, only: {', '.join(generics)}"]
        types = {each.type for routine in topic.routines for each in routine.data}
        head += [
            *library.imports(" ".join([*types, "block_size"])),
            "implicit none",
            "private",
            f"public :: {', '.join(names)}",
        ]
        texts[_OUT / f"{name}.f90"] = module_text(
            name, f"interfaces/routines/{topic.name}.fypp", head, [loops]
        )
        uses.append(f"use {name}, only: {', '.join(names)}")
        cases += [
            f'case ("{each.name}")\n  call loop_{each.name}(given, cells, status)' for each in topic.routines
        ]
    body = ["character(len=*), intent(in) :: routine", *_LOOP_ARGUMENTS, "", "select case (routine)", *cases]
    body += ["case default", "  status = ccnq_bad_set", "end select"]
    dispatch = [
        "subroutine dispatch(routine, given, cells, status)",
        *indented(body),
        "end subroutine dispatch",
    ]
    head = [*uses, "implicit none", "private", "public :: dispatch"]
    return texts | {
        _OUT / "ccnq_dispatch.f90": module_text("ccnq_dispatch", "interfaces/routines/", head, dispatch)
    }


_LOOP_ARGUMENTS = [
    "type(field), intent(inout), target :: given(:)",
    "type(cell_walk), intent(inout) :: cells",
    "integer, intent(inout) :: status(:)",
]


def _loops(routine: Routine) -> str:
    """One cell at a time, or blocks through a batch form that uses vectors, if they share what it shares."""
    places = {each.name: f"given({i})" for i, each in enumerate(routine.data, 1)}

    def loop(name: str, batch: bool) -> list[str]:
        def gathered(each: Argument) -> bool:
            return batch and not each.shared

        lines = [*_LOOP_ARGUMENTS]
        lines += [
            f"{each.type}, pointer :: {each.name}{colons(len(each.dimensions) + 2 * gathered(each))}"
            for each in routine.data
        ]
        lines += ["integer :: done" + ", ncol, codes(block_size, 1)" * batch, ""]
        if routine.together and not batch:
            shared = [f"uniform({places[each.name]})" for each in routine.data if each.shared]
            lines += [f"if ({' .and. '.join(['size(status) > 1', *shared])}) then"]
            lines += [f"  call blocks_{routine.name}(given, cells, status)", "  return", "end if"]
        before, after = [], []
        for each in routine.data:
            place = places[each.name]
            if each.is_handle:
                lines += [
                    f"nullify ({each.name})",
                    f"if ({place}%present) call c_f_pointer({place}%address, {each.name})",
                ]
            else:
                before.append(f"call {'gather' if gathered(each) else 'view'}({place}, cells, {each.name})")
            if each.intent != "in" and (batch or len(each.dimensions) > 1):
                after.append(f"call {'scatter' if batch else 'store'}({place}, cells)")
        if batch:
            names = ["codes" if name == "status" else name for name in batch_arguments(routine, "ncol")]
            names = [f"{name}={name}" if name in routine.after_threads else name for name in names]
            before.insert(0, "ncol = min(block_size, size(status) - done)\ncall walk_on(cells, ncol)")
            after.append("status(done + 1:done + ncol) = codes(:ncol, 1)")
        else:
            names = ["status(done + 1)" if each.name == "status" else each.name for each in routine.arguments]
            before.insert(0, "call walk_on(cells, 1)")
        step = [*before, f"call {routine.generic}({', '.join(names)})", *after]
        lines += ["do done = 0, size(status) - 1" + ", block_size" * batch, *indented(step), "end do"]
        return [f"subroutine {name}(given, cells, status)", *indented(lines), f"end subroutine {name}"]

    blocks = ["", *loop(f"blocks_{routine.name}", True)] if routine.together else []
    return "\n".join([*loop(f"loop_{routine.name}", False), *blocks])


def _table(topics: list[Topic], library: Library, version: str) -> str:
    def ends(expression: str) -> list[float]:
        return [float(end) for end in library.value(expression)]

    def row(each: Argument) -> str:
        name = VOCABULARY["python_name"].get(each.name, each.name)
        intent = "handle" if each.is_handle else each.intent
        dimensions = [dimension_parts(dimension) for dimension in each.dimensions]
        limits = ends(each.limits) if each.limits else None
        return json.dumps([name, intent, each.optional, dimensions, limits, each.unit], ensure_ascii=False)

    named = {name.removesuffix("_limits"): name for name in library.homes if name.endswith("_limits")}
    named |= VOCABULARY["python_limits"]
    limits = ",\n".join(f'  "{name}": {json.dumps(ends(named[name]))}' for name in sorted(named))
    routines = ",\n".join(
        f'  "{routine.name}": [\n' + ",\n".join(f"   {row(each)}" for each in routine.data) + "]"
        for topic in topics
        for routine in topic.routines
    )
    return (
        '{"note": "Generated from interfaces/routines/ by `make generated`. Do not edit.",\n'
        f' "version": "{version}",\n "limits": {{\n{limits}}},\n "routines": {{\n{routines}}}}}\n'
    )
