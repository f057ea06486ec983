"""Check the one part of a netCDF-4 file's metadata that has no checksum.

HDF5 keeps the links between variables and dimensions in "global heap collections", and loops for ever on
one whose object sizes are damaged. Their layout is in the HDF5 file format specification.
"""

import re
import struct
from pathlib import Path

# Collections are written with the first variables, so a large file need not be read twice.
_SEARCHED_BYTES = 2**24
_COLLECTION = re.compile(rb"GCOL\x01(?:\0\0|\0.\0|.\0\0)", re.DOTALL)
_HEAD = struct.Struct("<H6xQ")  # an object's index and size; a collection's size stands in the same place


def check_heaps(path: Path) -> None:
    """Refuse a file with a collection whose objects do not fit in it."""
    with path.open("rb") as file:
        data = file.read(_SEARCHED_BYTES)
    # The superblock gives the width of sizes. netCDF always writes 8 bytes.
    if len(data) < 16 or data[14 if data[8] < 2 else 10] != 8:
        return
    for collection in _COLLECTION.finditer(data, 0, len(data) - _HEAD.size):
        start = collection.start()
        end, at = start + _HEAD.unpack_from(data, start)[1], start + _HEAD.size
        while at + _HEAD.size <= min(end, len(data)):
            index, size = _HEAD.unpack_from(data, at)
            # Object 0 is the free space, whose size includes its head.
            step = _HEAD.size + size + -size % 8 if index else size
            at += step
            if step < _HEAD.size or at > end:
                raise ValueError(f"the netCDF file is damaged in its metadata near byte {start}")
