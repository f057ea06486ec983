"""Find input files, on this machine only."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ccnquad._support import notices
from ccnquad._support.atomic import PathLike
from ccnquad.io import layout, netcdf, result_file, text
from ccnquad.io.request import listed
from ccnquad.io.scan_layout import find_scans

DATA_SUFFIXES = (".nc", ".nc4", ".cdf", ".csv", ".tsv")
# In a folder these may as well be notes or a model's settings, so their content decides.
_DOUBTFUL_SUFFIXES = (".txt", ".dat", ".sum", ".tab", ".asc")
_NO_DATA = re.compile(r"(?i)(?:^|/)\.|\.(?:md|rst|html|pdf|png|svg|py|sh|toml|json|log|spec)$")  # Or hidden
_HEAD_BYTES = 2**18

# The netCDF library fetches such paths, also after leading [options]. pathlib leaves one slash of two.
_URL = re.compile(r"\s*(\[.*\])?([a-z][a-z0-9+.-]+://|(https?|ftp|s3|gs|dap4|dods):/)", re.IGNORECASE)


class MissingFileError(FileNotFoundError, ValueError):
    """A missing input, caught both as bad input and as the usual error of a missing file."""


def _existing(path: PathLike) -> Path:
    name = os.fspath(path)
    if _URL.match(name):
        raise ValueError(f"{name}: this looks like a URL, and only local files are read; download it first")
    if not name or not Path(name).exists():
        raise MissingFileError(f"{name or repr(name)}: no such file")
    return Path(name)


def local_file(path: PathLike) -> Path:
    """Return the absolute path of a regular file, which no library can take for a URL."""
    found = _existing(path)
    if not found.is_file():
        kind = "a folder" if found.is_dir() else "a pipe or device"
        raise ValueError(f"{path}: this is {kind}, not a file")
    return found.resolve()


def input_files(paths: Iterable[PathLike]) -> list[Path]:
    """Return the files named, in the order given, with each folder replaced by its sorted data files.

    Folders are searched at any depth, without hidden files and the results of ``ccnquad ccn``. A warning
    names the files that are passed over and may hold data. A file that is reached twice is listed once.
    """
    files: dict[Path, Path] = {}
    for path in map(_existing, paths):
        found = _data_files(path) if path.is_dir() else [path]
        if not found:
            suffixes = ", ".join(DATA_SUFFIXES + _DOUBTFUL_SUFFIXES)
            raise ValueError(f"{path}: the folder holds no data files ({suffixes})")
        for file in found:
            files.setdefault(Path(os.path.realpath(file)), file)
    return list(files.values())


def _data_files(folder: Path) -> list[Path]:
    data: list[Path] = []
    results: list[Path] = []
    others = []
    for path in sorted(folder.rglob("*")):
        suffix, relative = path.suffix.lower(), path.relative_to(folder)
        if path.is_dir() or _NO_DATA.search(relative.as_posix()):
            continue
        if suffix in DATA_SUFFIXES:
            (results if _is_result(path) else data).append(path)
        elif suffix in _DOUBTFUL_SUFFIXES and _has_header(path):
            data.append(path)
        else:
            others.append(str(relative))
    if others and (data or results):
        notices.warn(
            f"{folder}: not read, as they look like no input: {listed(others)}; name a file to read it"
        )
    return data or results


def _head(path: Path) -> bytes:
    with local_file(path).open("rb") as stream:
        return stream.read(_HEAD_BYTES)


def _is_result(path: Path) -> bool:
    # A file that cannot be opened is left for the reader to refuse.
    with suppress(ValueError, OSError):
        if not netcdf.is_netcdf(head := _head(path)):
            return result_file.is_result_text(head.decode("latin-1").splitlines())
        with netcdf.open_input(path, head) as root:
            return netcdf.attribute(root, "ccnquad_format") == result_file.SPECTRUM
    return False


def _has_header(path: Path) -> bool:
    with suppress(ValueError, OSError):
        head = _head(path)
        lines = text.lines_of(head, text.encoding_of(head[:4096]))
        header = layout.find_header(lines, {})
        return bool((header and header.fits) or find_scans(lines, len(lines), {}))
    return False
