"""Check that a classic netCDF file is whole.

The netCDF library reads the missing end of a truncated classic file as zeros and trusts the counts in a
damaged header, so the header is walked here first, as the netCDF format specification lays it out.
"""

import math
from pathlib import Path
from typing import BinaryIO

_TYPE_BYTES = dict(enumerate((1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8), start=1))
_DAMAGED = "the netCDF header is truncated or damaged"


class _Header:
    def __init__(self, file: BinaryIO, size: int) -> None:
        self.file, self.size = file, size
        version = self.integer(4) & 0xFF
        self.count_bytes = 8 if version == 5 else 4
        self.offset_bytes = 4 if version == 1 else 8
        self.types = 11 if version == 5 else 6

    def integer(self, width: int = 0) -> int:
        width = width or self.count_bytes
        data = self.file.read(width)
        if len(data) < width:
            raise ValueError(_DAMAGED)
        return int.from_bytes(data, "big")

    def count(self, limit: int | None = None) -> int:
        count = self.integer()
        if count > (limit or self.size):
            raise ValueError(_DAMAGED)
        return count

    def items(self) -> range:
        self.integer(4)
        return range(self.count())

    def skip(self, length: int) -> None:
        self.file.seek(_padded(length), 1)

    def skip_name(self) -> None:
        self.skip(self.count(256))

    def type_bytes(self) -> int:
        code = self.integer(4)
        if not 1 <= code <= self.types:
            raise ValueError(_DAMAGED)
        return _TYPE_BYTES[code]

    def skip_attributes(self) -> None:
        for _ in self.items():
            self.skip_name()
            self.skip(self.type_bytes() * self.count())


def _padded(length: int) -> int:
    return length + -length % 4


def check_whole(path: Path) -> None:
    """Refuse a classic file (CDF-1, 2 or 5) that is shorter than its header says."""
    size = path.stat().st_size
    with path.open("rb") as file:
        header = _Header(file, size)
        records = header.integer()
        lengths = []
        for _ in header.items():
            header.skip_name()
            lengths.append(header.integer())
        header.skip_attributes()
        ends, per_record = [file.tell()], []
        for _ in header.items():
            header.skip_name()
            dimensions = [header.integer() for _ in range(header.count(1024))]
            if any(index >= len(lengths) for index in dimensions):
                raise ValueError(_DAMAGED)
            shape = [lengths[index] for index in dimensions]
            header.skip_attributes()
            length = header.type_bytes() * math.prod(filter(None, shape))
            header.integer()
            end = header.integer(header.offset_bytes) + length
            if shape and shape[0] == 0:
                per_record.append((end, length))
            else:
                ends.append(end)
    # Records are padded to four bytes unless they hold one variable.
    stride = sum(_padded(length) if len(per_record) > 1 else length for _, length in per_record)
    ends += [end + (records - 1) * stride for end, _ in per_record if records]
    if size < max(ends):
        raise ValueError(f"the file is truncated: it has {size:,} bytes of the {max(ends):,} in its header")
