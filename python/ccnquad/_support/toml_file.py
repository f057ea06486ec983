"""Versioned TOML files, and the folders of presets that ship as such files."""

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from importlib import resources
from pathlib import Path
from typing import Any, Final, TypeVar

from ccnquad._support import atomic, checks
from ccnquad._support.atomic import PathLike

Loaded = TypeVar("Loaded")

_LARGEST_FILE: Final = 16 * 2**20


@dataclass(frozen=True)
class Format:
    """What a file holds, such as "layout", the version that is written, and the presets' folder in the package."""

    noun: str
    version: int
    presets: str | None = None

    def preset_names(self) -> list[str]:
        """The names of the presets, sorted."""
        if self.presets is None:
            return []
        entries = resources.files("ccnquad").joinpath(self.presets).iterdir()
        return sorted(entry.name.removesuffix(".toml") for entry in entries if entry.name.endswith(".toml"))

    def load(self, source: PathLike, build: Callable[[dict[str, Any]], Loaded]) -> Loaded:
        """Pass ``build`` the keys of a preset or a file, with its name unless it has one. A preset's name wins."""
        if not isinstance(source, str) and not hasattr(source, "__fspath__"):
            raise ValueError(f"a {self.noun} is loaded from a preset's name or a path, not {source!r}")
        path = Path(source)
        if source in self.preset_names():
            content = resources.files("ccnquad").joinpath(f"{self.presets}/{source}.toml").read_bytes()
        elif path.is_file():
            with path.open("rb") as file:
                content = file.read(_LARGEST_FILE + 1)
        elif self.presets is None:
            raise ValueError(f"{self.noun} {source}: no such file")
        else:
            presets = ", ".join(self.preset_names())
            raise ValueError(f"{self.noun} {str(source)!r} is neither a file nor a preset ({presets})")
        try:
            return build({"name": path.stem, **self._parse(content)})
        except ValueError as error:
            raise ValueError(f"{self.noun} {source}: {error}") from None

    def save(self, document: Mapping[str, Any], path: PathLike) -> None:
        """Write the keys after the version, atomically."""
        import tomli_w

        try:
            text = tomli_w.dumps({"format_version": self.version, **document})
        except TypeError as error:
            raise ValueError(f"provenance cannot be stored as TOML: {error}") from None
        atomic.write_text(path, text)

    def _parse(self, content: bytes) -> dict[str, Any]:
        if len(content) > _LARGEST_FILE:
            raise ValueError(f"the file is too large to be a {self.noun}")
        utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        try:
            document = tomllib.loads(content.decode("utf-16" if utf16 else "utf-8-sig"))
        except UnicodeDecodeError:
            raise ValueError(f"the file is not UTF-8 text; a {self.noun} is a TOML file") from None
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise ValueError(f"the file is not valid TOML: {error}") from None
        version = document.pop("format_version", None)
        if type(version) is not int or version < 1:
            raise ValueError(f"format_version is missing or invalid; this release writes {self.version}")
        if version > self.version:
            raise ValueError(
                f"format_version {version} is newer than this release reads ({self.version}); upgrade"
            )
        return document


def known_keys(name: str, table: Any, kind: type) -> dict[str, Any]:
    """A copy of ``table``, if its keys are all fields of the dataclass ``kind``."""
    checks.instance(name, table, dict)
    known = [entry.name for entry in fields(kind)]
    for key in table:
        if key not in known:
            raise ValueError(f"{name} has the unknown key {key!r}; the keys are {', '.join(known)}")
    return dict(table)
