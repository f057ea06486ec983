"""Compiles the plain source list, as a host that vendors it would, and programs against it."""

import hashlib
import os
import platform
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
SOURCES = [ROOT / name for name in (ROOT / "fortran/sources.txt").read_text().split()]

GFORTRAN = ("gfortran",)
FLANG = ("flang-new-19", "flang-19")
# The names that each configuration's compiler goes by, and its flags.
CONFIGURATIONS = {
    "traps": (
        GFORTRAN,
        "-O0 -g -std=f2008 -fopenmp -fcheck=all -ffpe-trap=invalid,zero,overflow "
        "-finit-real=snan -finit-integer=-99999999 -finit-derived",
    ),
    "optimised": (GFORTRAN, "-O3 -fopenmp -ffpe-trap=invalid,zero,overflow"),
    "flang": (FLANG, "-O1 -fopenmp -fstack-arrays"),
}

needs_glibc = pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="watches the heap through glibc")


def need(*names):
    """The path of a tool that goes by any of these names. Without it a test skips, or fails in CI."""
    for name in names:
        if path := shutil.which(name):
            return path
    stop = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
    return stop(f"{names[0]} is not installed")


def run(*command, cwd=None, env=None, timeout=900):
    """Run a command that must succeed, and return what it printed. ``env`` adds to the environment."""
    words = [str(word) for word in command]
    done = subprocess.run(
        words, cwd=cwd, env=os.environ | (env or {}), timeout=timeout, capture_output=True, text=True
    )
    assert done.returncode == 0, f"{' '.join(words)} gave {done.returncode}:\n{done.stdout}\n{done.stderr}"
    assert "runtime warning" not in done.stderr, done.stderr
    return done.stdout


@dataclass(frozen=True)
class Library:
    """The library in one configuration, with the module ``checks`` of checks.f90."""

    name: str
    folder: Path

    @property
    def command(self):
        compilers, flags = CONFIGURATIONS[self.name]
        return [need(*compilers), *flags.split()]

    @property
    def objects(self):
        return [self.folder / f"{source.stem}.o" for source in (*SOURCES, HERE / "checks.f90")]

    def compile(self):
        """Compile each file whose text, compiler, flags or used modules are not those of its object."""
        compiler = str([*self.command, run(self.command[0], "--version")]).encode()
        for source in (*SOURCES, HERE / "checks.f90"):
            text, stamp = source.read_bytes(), self.folder / f"{source.stem}.stamp"
            used = [
                self.folder / f"{name.decode()}.mod" for name in re.findall(rb"(?m)^ *use (ccnq\w+)", text)
            ]
            digest = hashlib.sha256(b"".join([compiler, text, *map(Path.read_bytes, used)])).hexdigest()
            if not stamp.exists() or stamp.read_text() != digest:
                stamp.unlink(missing_ok=True)
                run(*self.command, "-c", source, cwd=self.folder)
                stamp.write_text(digest)

    def build(self, folder, *sources, flags=()):
        """Link a program in ``folder``. Relative sources are in tests/fortran; list modules first."""
        program = folder / Path(sources[-1]).stem
        paths = [HERE / source for source in sources]
        run(*self.command, f"-I{self.folder}", *paths, *self.objects, *flags, "-o", program, cwd=folder)
        return program

    def check(self, folder, *sources, flags=()):
        """Build and run a program that ends with ``call finish()``."""
        output = run(self.build(folder, *sources, flags=flags), cwd=folder)
        assert "checks passed" in output, output
