"""The Fortran of one routine: its checks, its cell form and its batch form."""

import re

from generator.descriptions import VOCABULARY, Argument, Routine, dimension_parts
from generator.fortran_source import indented

_DECLARATION = re.compile(r"(real\(|integer\b|logical\b|complex\(|type\()")


def procedures(routine: Routine) -> str:
    forms = [_cell(routine), *([_batch(routine.batched)] if routine.batch else [])]
    forms += [_together(routine.batched)] if routine.together else []
    return "\n\n".join("\n".join(form) for form in forms)


def batch_arguments(routine: Routine, *after_handles: str) -> list[str]:
    """The names in a batch's order: set-up objects, then ``ncol``, then the rest."""
    names = [argument.name for argument in routine.arguments]
    first = next(i for i, argument in enumerate(routine.arguments) if not argument.is_handle)
    return [*names[:first], *after_handles, *names[first:]]


def colons(rank: int) -> str:
    return f"({', '.join(':' * rank)})" if rank else ""


def _declarations(routine: Routine, batch: bool) -> list[str]:
    lines = []
    for each in routine.arguments:
        by_cell = batch and not each.shared
        shape = colons(len(each.dimensions) + 2 * by_cell)
        if each.shared and each.dimensions and all(map(str.isdigit, each.dimensions)):
            shape = f"({', '.join(each.dimensions)})"
        intent = "inout" if by_cell and each.intent == "out" else each.intent
        attributes = ", optional" * each.optional + ", target" * (each.optional and by_cell)
        axes = ("pcols", "pver") * by_cell + each.dimensions
        remark = " ".join(filter(None, [f"({', '.join(axes)})" if axes else "", each.unit]))
        lines.append(
            f"{each.type}, intent({intent}){attributes} :: {each.name}{shape}"
            + f"  !< {remark}" * bool(remark)
        )
    return lines


def _if_present(argument: Argument, statement: str) -> str:
    return f"if (present({argument.name})) {statement}" if argument.optional else statement


def _size_checks(routine: Routine, batch: bool) -> list[str]:
    """Arrays must agree on each named dimension, with one another and with the set-up objects."""
    extents: dict[str, str] = {}
    unready = []
    for each in routine.arguments:
        if each.is_handle and (known := VOCABULARY["handle"][each.name].get("extents")):
            extents |= known
            unready.append(f"if ({next(iter(known.values()))} == 0) status = ccnq_bad_set")
    always, lines = [] if batch else list(routine.requirements), []
    for each in routine.arguments:
        tests, found = [], dict(extents) if each.optional else extents
        for axis, dimension in enumerate(each.dimensions, 1 + 2 * (batch and not each.shared)):
            name, more = dimension_parts(dimension)
            size = f"size({each.name}, {axis})"
            if name in found:
                tests.append(f"{size} == {found[name]}" + f" + {more}" * bool(more))
            elif name:
                found[name] = size + f" - {more}" * bool(more)
        if each.optional and tests:
            test = f"  if (.not. ({' .and. '.join(tests)})) status = ccnq_bad_size"
            lines += [f"if (present({each.name})) then", test, "end if"]
        elif tests:
            always += tests
    start = f"merge(ccnq_ok, ccnq_bad_size, {' .and. '.join(always)})" if always else "ccnq_ok"
    return [f"status = {start}", *lines, *unready]


def _value_checks(arguments: list[Argument], body: str, status: str) -> tuple[list[str], list[str]]:
    """Declarations of the real64 copies that the body uses, and the statements that check every input."""
    declared, lines = [], []
    for each in arguments:
        if each.raw or not each.limits:
            continue
        # Limits are rounded to the host's kind, in which it writes them.
        limits = each.limits if "supersaturation" in each.limits else f"real(real({each.limits}, wp), dp)"
        copy = f"{each.name}64"
        if each.dimensions and not re.search(rf"\b{copy}\b", body):
            lines.append(_if_present(each, f"call check({each.name}, {limits}, {status})"))
            continue
        most = "*".join(
            name if name.isdigit() else f"({VOCABULARY['most'][name]})" for name in each.dimensions
        )
        declared.append(f"real(dp) :: {copy}" + f"({most})" * bool(most))
        lines += [f"{copy} = {each.default or 0}"] * each.optional
        lines.append(_if_present(each, f"call take({each.name}, {limits}, {copy}, {status})"))
    return declared, lines


def _locals_and_work(body: str) -> tuple[list[str], list[str]]:
    lines = re.sub(r"&\n", "&\0", body).split("\n")
    count = 1 + max((i for i, line in enumerate(lines) if _DECLARATION.match(line)), default=-1)
    lines = [line.replace("\0", "\n") for line in lines]
    return lines[:count], [line for i, line in enumerate(lines[count:]) if line or i]


def _subroutine(
    comment: str, name: str, arguments: list[str], lines: list[str], pure: bool = True
) -> list[str]:
    head = f"{'pure ' * pure}recursive subroutine {name}({', '.join(arguments)})"
    return [f"!> {comment}", head, *indented(lines), f"end subroutine {name}"]


def _cell(routine: Routine) -> list[str]:
    copies, checks = _value_checks(routine.arguments, routine.body, "status")
    own, work = _locals_and_work(routine.body)
    work = ["if (ccnq_failed(status)) return", *work]
    cleared = [
        _if_present(each, f"{each.name} = {f'real({each.default}, wp)' if each.default else 0}")
        for each in routine.data
        if each.intent == "out"
    ]
    if cleared:
        work = [re.sub(r"(?m)\breturn$", "exit work", line) for line in work]
        work = [
            "work: block",
            *indented(work),
            "end block work",
            "if (.not. ccnq_failed(status)) return",
            *cleared,
        ]
    lines = [*_declarations(routine, False), *copies, *own, "", *_size_checks(routine, False), *checks, *work]
    return _subroutine(
        routine.summary, f"cell_{routine.name}", [each.name for each in routine.arguments], lines
    )


def _batch(routine: Routine) -> list[str]:
    by_cell = [each for each in routine.data if not each.shared]
    pointers = {each.name: f"{each.name}_here" for each in by_cell if each.optional}

    def plane(each: Argument) -> str:
        return f"size({each.name}, 1), size({each.name}, 2)"

    def cell_of(each: Argument) -> str:
        return each.name if each.shared else f"{each.name}(i, k{', :' * len(each.dimensions)})"

    lines = ["integer, intent(in) :: ncol  !< columns in use", *_declarations(routine, True)]
    lines += ["integer, intent(in), optional :: threads  !< that share the cells"]
    lines += [
        f"real(wp), pointer :: {pointers[each.name]}{colons(len(each.dimensions))}"
        for each in by_cell
        if each.optional
    ]
    lines += ["integer :: i, k" + ", done, slot" * bool(routine.together)]
    lines += ["logical :: agree" + ", served(block_size)" * bool(routine.together), ""]
    planes = ", ".join(plane(each) for each in by_cell if not each.optional)
    lines += [f"call check_batch(ncol, [{planes}], status, agree)"]
    step = [
        f"nullify ({', '.join(pointers.values())})  ! a null pointer passes as an absent argument"
    ] * bool(pointers)
    for each in by_cell:
        if each.optional:
            lines += [
                f"if (agree .and. present({each.name})) call check_batch(ncol, [{plane(each)}], status, agree)"
            ]
            step += [_if_present(each, f"{pointers[each.name]} => {cell_of(each)}")]
    step += [
        f"call cell_{routine.name}({', '.join(pointers.get(each.name, cell_of(each)) for each in routine.arguments)})"
    ]
    if routine.together:
        schedule, private = "schedule(dynamic)", ["i", "k", "served", *pointers.values()]
        outer, inner = (
            "done = 0, ncol*size(status, 2) - 1, block_size",
            "slot = 1, min(block_size, ncol*size(status, 2) - done)",
        )
        before = [
            f"call together_{routine.name}({', '.join(batch_arguments(routine, 'ncol', 'done', 'served'))})"
        ]
        step = [
            "if (served(slot)) cycle",
            "i = 1 + modulo(done + slot - 1, ncol)",
            "k = 1 + (done + slot - 1)/ncol",
            *step,
        ]
    else:
        schedule, private = "collapse(2) schedule(dynamic, 16)", list(pointers.values())
        outer, inner, before = "k = 1, size(status, 2)", "i = 1, ncol", []
    clauses = f"{schedule} num_threads(thread_count(threads))" + f" private({', '.join(private)})" * bool(
        private
    )
    lines += ["if (.not. agree) return", f"!$omp parallel do {clauses}", f"do {outer}"]
    lines += [*indented([*before, f"do {inner}", *indented(step), "end do"]), "end do"]
    comment = f"cell_{routine.name} for each cell of a batch."
    names = batch_arguments(routine, "ncol")
    names.insert(len(names) - len(routine.after_threads), "threads")
    return _subroutine(comment, f"batch_{routine.name}", names, lines, False)


def _together(routine: Routine) -> list[str]:
    shared = [each for each in routine.arguments if each.shared]
    copies, checks = _value_checks(shared, routine.together, "fault")
    own, work = _locals_and_work(routine.together)
    lines = [
        "integer, intent(in) :: ncol, done",
        "logical, intent(out) :: served(block_size)",
        *_declarations(routine, True),
    ]
    lines += ["integer :: fault", *copies, *own, "", "served = .false."]
    lines += [line.replace("status = ", "fault = ") for line in _size_checks(routine, True)]
    lines += [*checks, "if (ccnq_failed(fault)) return", *work]
    comment = "The block of cells after the first `done`, in vectors. Those that it has not served go to the cell form."
    return _subroutine(
        comment, f"together_{routine.name}", batch_arguments(routine, "ncol", "done", "served"), lines
    )
