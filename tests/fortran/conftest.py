import fcntl
from functools import cache

import pytest
from fortran_harness import CONFIGURATIONS, ROOT, Library


@pytest.fixture(scope="session")
def libraries():
    """A function from a configuration's name to its Library, which all workers and later runs share."""

    @cache
    def compiled(name):
        library = Library(name, ROOT / "build/fortran-tests" / name)
        library.folder.mkdir(parents=True, exist_ok=True)
        with (library.folder / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            library.compile()
        return library

    return compiled


@pytest.fixture(scope="session", params=CONFIGURATIONS)
def library(request, libraries):
    """Each configuration in turn."""
    return libraries(request.param)
