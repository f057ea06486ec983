"""Read and write populations. Only ``read``, ``read_series`` and ``write`` are public.

Every input comes to one model, `series.Series`: the number of particles at each time and size.

    text with a row for each size   text_table ──┐
    text with a row for each scan   scan_table ──┼→ table.Table → distributions ─┐
    netCDF variables              netcdf_table ──┘                               ├→ Series → Population
    PartMC                      partmc, aero_state ──────────────────────────────┘

`ccnquad.labels` tells what a column holds, `quality` which values do not count, and `request` carries the
options in and the notes out.
"""

from ccnquad.io.paths import input_files
from ccnquad.io.reader import read, read_series
from ccnquad.io.writer import write

__all__ = ["input_files", "read", "read_series", "write"]
