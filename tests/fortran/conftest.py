import fcntl
import os

import pytest
from fortran_harness import CONFIGURATIONS, Library


@pytest.fixture(scope="session")
def libraries(tmp_path_factory):
    """A function from a configuration's name to its Library, compiled once for all workers of a run."""
    base = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        base = base.parent

    def compiled(name):
        library = Library(name, base / f"ccnquad-{name}")
        library.folder.mkdir(exist_ok=True)
        with (library.folder / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (library.folder / "done").exists():
                library.compile()
                (library.folder / "done").touch()
        return library

    return compiled


@pytest.fixture(scope="session", params=CONFIGURATIONS)
def library(request, libraries):
    """Each configuration in turn."""
    return libraries(request.param)
