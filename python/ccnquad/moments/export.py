"""Moment sets as Fortran source."""

import textwrap
from dataclasses import asdict, fields
from typing import Final

from ccnquad._support import checks, fortran_text
from ccnquad.moments.kernels import fortran_code
from ccnquad.moments.moment_set import RANGE_OPTIONS, SCALAR_OPTIONS, MomentSet
from ccnquad.moments.set_file import preset_names

# With all their digits, more would overrun Fortran's 132 columns.
_KNOTS_PER_LINE: Final = 3


def fortran_source(moment_set: MomentSet, module_name: str) -> str:
    """A Fortran module whose ``define_set(set, status)`` sets up ``moment_set``."""
    checks.instance("moment_set", moment_set, MomentSet)
    used = {
        "ccnquad",
        "define_set",
        "dp",
        "set",
        "status",
        "kernels",
        "options",
        "reshape",
        "iso_fortran_env",
    }
    fortran_text.check_module_name(module_name, used)
    return f"""\
! Written by ccnquad export.
{fortran_text.comment(f"Moment set {moment_set.name}. {moment_set.description}")}
module {module_name}
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use ccnquad, only: ccnq_set, ccnq_set_options, ccnq_define_set
  implicit none
  private
  public :: define_set

contains

  pure recursive subroutine define_set(set, status)
    type(ccnq_set), intent(out) :: set
    integer, intent(out) :: status
    integer :: kernels(5, {len(moment_set)})
    type(ccnq_set_options) :: options

{textwrap.indent(_assignments(moment_set), " " * 4)}
    call ccnq_define_set(set, kernels, status, options)
  end subroutine define_set

end module {module_name}
"""


def presets_source() -> str:
    """The text of fortran/moments/ccnq_presets.f90."""
    cases = "".join(
        f'    case ("{name}")\n      allocate (kernels(5, {len(moment_set)}))\n'
        f"{textwrap.indent(_assignments(moment_set), ' ' * 6)}\n"
        for name, moment_set in ((name, MomentSet.load(name)) for name in preset_names())
    )
    return f"""\
!> The presets. Their source is python/ccnquad/moments/presets: edit them there and run `make generated`.
!> This copy is kept in the tree so that hosts build without Python. A test fails if it is stale.
module ccnq_presets
  use ccnq_base, only: dp
  use ccnq_definition, only: ccnq_set_options
  implicit none
  private
  public :: find_preset

contains

  !> kernels stays unallocated if no preset has the name.
  pure recursive subroutine find_preset(name, kernels, options)
    character(len=*), intent(in) :: name
    integer, allocatable, intent(out) :: kernels(:, :)
    type(ccnq_set_options), intent(out) :: options

    select case (name)
{cases}    case default
      return
    end select
  end subroutine find_preset

end module ccnq_presets
"""


def _assignments(moment_set: MomentSet) -> str:
    """Statements that fill ``kernels``, and ``options`` where it differs from the defaults."""
    lines = [
        f"kernels(:, {row}) = {fortran_code(kernel)}  ! {kernel}"
        for row, kernel in enumerate(moment_set.kernels, start=1)
    ]
    defaults = {entry.name: entry.default for entry in fields(moment_set)}
    for name in (*SCALAR_OPTIONS, *RANGE_OPTIONS, "grid", "reconstruction_degree"):
        if getattr(moment_set, name) != defaults[name]:
            lines.append(f"options%{name} = {_literal(getattr(moment_set, name))}")
    if orders := tuple(order for order in moment_set.reconstruction_orders if order):
        lines.append(f"options%reconstruction_orders(:{len(orders)}) = {_literal(orders)}")
    for first in range(0, len(moment_set.knots), _KNOTS_PER_LINE):
        knots = moment_set.knots[first : first + _KNOTS_PER_LINE]
        lines.append(f"options%knots({first + 1}:{first + len(knots)}) = {_literal(knots)}")
    if moment_set.constants != defaults["constants"]:
        lines += [
            f"options%constants%{name} = {_literal(x)}" for name, x in asdict(moment_set.constants).items()
        ]
    return "\n".join(lines)


def _literal(value: float | tuple[float, ...]) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_literal, value))}]"
    return f"{value!r}_dp" if isinstance(value, float) else str(value)


if __name__ == "__main__":
    import sys

    from ccnquad._support.atomic import write_text

    write_text(sys.argv[1], presets_source())
