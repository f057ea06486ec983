"""Read and write populations. Only ``ccnquad.read`` and ``ccnquad.write`` are public."""

from ccnquad.io.paths import input_files
from ccnquad.io.reader import read
from ccnquad.io.writer import write

__all__ = ["input_files", "read", "write"]
