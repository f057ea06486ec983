"""Layouts as Fortran source."""

import textwrap
from collections.abc import Iterable
from typing import Final

from ccnquad._support import checks
from ccnquad._support.fortran_text import check_module_name, comment
from ccnquad.sections.layout import FORMAT, Layout

_USED_NAMES: Final = (
    "ccnquad define_sections dp scheme density kappa status constants "
    "kappa_edges edge_counts supersaturation_edges group_sizes group_names lacks iso_fortran_env"
)


def fortran_source(layout: Layout, module_name: str) -> str:
    """A Fortran module whose ``define_sections(scheme, density, kappa, status)`` sets up ``layout``."""
    checks.instance("layout", layout, Layout)
    check_module_name(module_name, _USED_NAMES.split())
    return f"""\
! Written by ccnquad export.
{comment(f"Layout {layout.name}. {layout.description}")}
module {module_name}
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use ccnquad, only: ccnq_sections, ccnq_constants, ccnq_define_sections
  implicit none
  private
  public :: define_sections

contains

  pure recursive subroutine define_sections(scheme, density, kappa, status, constants, lacks)
    type(ccnq_sections), intent(out) :: scheme
    real(dp), intent(in) :: density(:), kappa(:)
    integer, intent(out) :: status
    type(ccnq_constants), intent(in), optional :: constants
    logical, intent(in), optional :: lacks(:, :)
    real(dp), allocatable :: kappa_edges(:), supersaturation_edges(:)
    integer, allocatable :: edge_counts(:), group_sizes(:)
    character(len=16), allocatable :: group_names(:)

{_statements(layout, indent=4)}
    call ccnq_define_sections(scheme, kappa_edges, edge_counts, supersaturation_edges, density, kappa, status, &
                              constants, group_sizes, group_names, lacks)
  end subroutine define_sections

end module {module_name}
"""


def presets_source() -> str:
    """The text of fortran/sections/ccnq_layout_presets.f90."""
    cases = "".join(
        f'    case ("{name}")\n{_statements(Layout.load(name), indent=6)}\n' for name in FORMAT.preset_names()
    )
    return f"""\
!> The preset layouts. Their source is python/ccnquad/sections/layouts: edit them there and run `make generated`.
!> This copy is kept in the tree so that hosts build without Python. A test fails if it is stale.
module ccnq_layout_presets
  use ccnq_base, only: dp
  implicit none
  private
  public :: find_layout

contains

  !> The arrays stay unallocated if no layout has the name, and those of the groups if it has none.
  pure recursive subroutine find_layout(name, kappa_edges, edge_counts, supersaturation_edges, group_sizes, group_names)
    character(len=*), intent(in) :: name
    real(dp), allocatable, intent(out) :: kappa_edges(:), supersaturation_edges(:)
    integer, allocatable, intent(out) :: edge_counts(:), group_sizes(:)
    character(len=16), allocatable, intent(out) :: group_names(:)

    select case (name)
{cases}    case default
      return
    end select
  end subroutine find_layout

end module ccnq_layout_presets
"""


def _statements(layout: Layout, indent: int) -> str:
    """Statements that allocate and fill the layout's arrays."""

    def allocate(name: str, kind: str, items: Iterable[str]) -> str:
        statement = f"allocate ({name}, source=[{kind} :: {', '.join(items)}])"
        return " &\n".join(textwrap.wrap(statement, 110, subsequent_indent=" " * 10, break_on_hyphens=False))

    bands = layout.supersaturation_edges
    lines = [
        allocate("kappa_edges", "real(dp)", (f"{edge!r}_dp" for edge in layout.kappa_edges)),
        allocate("edge_counts", "integer", (str(len(band)) for band in bands)),
        allocate("supersaturation_edges", "real(dp)", (f"{edge!r}_dp" for band in bands for edge in band)),
    ]
    if layout.groups:
        lines += [
            allocate("group_sizes", "integer", (str(size) for _, size in layout.groups)),
            allocate("group_names", "character(len=16)", (f'"{name}"' for name in layout.group_names)),
        ]
    return textwrap.indent("\n".join(lines), " " * indent)


if __name__ == "__main__":
    import sys

    from ccnquad._support.atomic import write_text

    write_text(sys.argv[1], presets_source())
