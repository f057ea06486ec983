"""Run f90wrap and f2py for one build of the extension. Meson calls this.

usage: generate_wrappers.py VARIANT OUT_DIR SOURCE.f90
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

# Without '8', f90wrap reads some real64 declarations as float32.
KIND_MAP = {
    "real": {"": "float", "8": "double", "real64": "double"},
    "integer": {"": "int", "8": "long_long", "int64": "long_long"},
}


def run(tool: str, *arguments: str, folder: Path) -> None:
    """Run one of f90wrap's tools under the interpreter that the extension is built for."""
    program = f"import sys; from f90wrap.scripts.{tool} import main; sys.exit(main())"
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], cwd=folder, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(done.stdout + done.stderr)


def release_the_gil(fortran: str) -> str:
    """Mark every wrapper as safe to run without the GIL."""
    return re.sub(r"(?m)^( *implicit none\n)", r"\1    !f2py threadsafe\n", fortran)


def drop_interrupt_handler(c_source: str) -> str:
    """Remove f90wrap's SIGINT handler and its global jump buffer, which crash under threads."""
    c_source, removed = re.subn(r"(?m)^.*_npy_sig_save.*\n", "", c_source)
    if not removed:
        sys.exit("f90wrap's output has changed: its SIGINT handler was not found")
    return c_source.replace("setjmp(environment_buffer)", "0")


def main(variant: str, out: str, source: str) -> None:
    extension = f"_kernels_{variant}"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "kinds").write_text(repr(KIND_MAP))
        options = ("-m", "wrapped", "--f90-mod-name", extension, "-k", "kinds")
        run("main", str(Path(source).resolve()), *options, folder=folder)
        fortran = folder / "wrappers.f90"
        fortran.write_text(
            release_the_gil("".join(map(Path.read_text, sorted(folder.glob("f90wrap_*.f90")))))
        )
        run("f2py_f90wrap", "-m", extension, fortran.name, "--lower", folder=folder)
        c_source = drop_interrupt_handler((folder / f"{extension}module.c").read_text())
        Path(out, f"{extension}.c").write_text(c_source)
        shutil.copy(fortran, Path(out, f"{extension}.f90"))
        wrapper = (folder / "wrapped.py").read_text()
        wrapper = wrapper.replace(f"import {extension}\n", f"from ccnquad import {extension}\n")
        Path(out, f"_wrapped_{variant}.py").write_text(wrapper)


if __name__ == "__main__":
    main(*sys.argv[1:])
