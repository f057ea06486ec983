"""Each way to build against the library, taken by a consumer outside the source tree."""

import re
import shutil

import numpy as np
import pytest
from builds import further_build
from closed_forms import mode_ccn
from fortran_harness import FLANG, GFORTRAN, HERE, ROOT, SOURCES, need, run

CMAKE_CONSUMER = """\
cmake_minimum_required(VERSION 3.13...3.25)
project(host LANGUAGES Fortran)
{}
add_executable(first_ccn first_ccn.f90)
target_link_libraries(first_ccn PRIVATE ccnquad::ccnquad)
"""


@pytest.fixture
def host(tmp_path):
    """A host's folder, with its program and a copy of what the library's builds need: no Python package."""
    copy = tmp_path / "ccnquad"
    for name in ("fortran", "interfaces", "scripts"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("python"))
    for name in ("CMakeLists.txt", "meson.build", "meson.options", "fpm.toml", "Makefile", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    shutil.copy(ROOT / "examples/first_ccn/first_ccn.f90", tmp_path)
    return tmp_path


def check_consumer(program, openmp=False):
    *levels, cloud = run(program).splitlines()
    ccn = np.array([line.split()[2] for line in levels], float)
    expected = mode_ccn(300, 1.1e-7, 1.8, 0.5, 285) + mode_ccn(1000, 2.6e-8, 1.6, 0.3, 285)
    assert ccn == pytest.approx(expected, rel=1e-4, abs=0.005)
    assert "droplets" in cloud
    assert bool(re.search("GOMP_parallel|kmpc_fork", run(need("nm"), program))) == openmp


def test_the_source_list_is_safe_in_threads_where_local_arrays_are_static_by_default(host):
    # Intel's compilers put the arrays of a procedure that is not recursive in static memory. So does this flag.
    compiler = need(*GFORTRAN)
    sources = [f"ccnquad/{name}" for name in (host / "ccnquad/fortran/sources.txt").read_text().split()]
    run(compiler, "-fmax-stack-var-size=16", "-c", *sources, cwd=host)
    objects = sorted(host.glob("*.o"))
    symbols = run(need("nm"), "--format=sysv", *objects)
    # Constant tables of addresses are data too, but in a section that cannot be written once it is loaded.
    data = re.findall(r"(?m)^(\S+) *\|\w+\| +[bBdDC] +\|[^|]*\|(\w+)\|[^|]*\|(\S+)", symbols)
    assert data
    static = [name for name, size, section in data if int(size, 16) > 8 and ".rel.ro" not in section]
    assert [name for name in static if not re.search(r"__vtab_|__def_init_|^jumptable", name)] == []
    assert not re.findall(r"_gfortran_(?:st_|stop|error_stop)\w*", symbols)

    program = [HERE / "checks.f90", HERE / "consumers/host_threads.f90"]
    run(compiler, "-fopenmp", *program, *objects, "-o", "host_threads", cwd=host)
    assert "checks passed" in run(host / "host_threads")


def test_the_sources_ask_nothing_unusual_of_a_compiler():
    for path in SOURCES:
        code = re.sub(r"!.*", "", path.read_text())
        headers = re.findall(r"(?m)^ *((?!end )[\w() ]*\b(?:subroutine|function) \w+) ?\(", code)
        assert [header for header in headers if not re.search(r"\b(recursive|elemental) ", header)] == [], (
            path
        )
        assert not re.findall(r"compiler_version|parameter.*(?:&\n.*)*gamma\(", code), path


@pytest.mark.parametrize(
    "compiler", [GFORTRAN, pytest.param(FLANG, marks=further_build)], ids=["gfortran", "flang"]
)
def test_the_one_file_library_builds_alone_with_no_flags_and_passes_the_frozen_consumer(host, compiler):
    compiler, alone = need(*compiler), host / "an empty folder"
    run(need("make"), "vendor", f"VENDOR={host}/vendored copy", "PYTHON=false", cwd=host / "ccnquad")
    alone.mkdir()
    shutil.copy(host / "vendored copy/ccnquad.f90", alone)
    shutil.rmtree(host / "ccnquad")
    run(compiler, "-c", "ccnquad.f90", cwd=alone)
    frozen = [HERE / "checks.f90", HERE / "consumers/frozen.F90"]
    run(compiler, "-DWORKING_KIND=real64", *frozen, "ccnquad.o", "-o", "frozen", cwd=alone)
    assert "checks passed" in run(alone / "frozen")


def test_fpm_builds_it_as_a_dependency(host):
    project = host / "project"
    (project / "app").mkdir(parents=True)
    shutil.move(host / "first_ccn.f90", project / "app/main.f90")
    (project / "fpm.toml").write_text('name = "host"\n[dependencies]\nccnquad = { path = "../ccnquad" }\n')
    run(
        need("fpm"),
        "install",
        "--prefix",
        host / "usr",
        "--flag",
        "-O0",
        "--compiler",
        need(*GFORTRAN),
        cwd=project,
    )
    check_consumer(host / "usr/bin/host")


@pytest.mark.parametrize(
    ("compiler", "openmp"),
    [(GFORTRAN, False), pytest.param(FLANG, True, marks=further_build)],
    ids=["gfortran", "flang"],
)
def test_meson_installs_a_library_that_pkg_config_finds(host, compiler, openmp):
    meson = need("meson")
    compiler, pkg_config = need(*compiler), need("pkg-config")
    options = ["-Dpython=false", f"-Dopenmp={str(openmp).lower()}", "-Doptimization=0", "--libdir=lib"]
    run(meson, "setup", "build", "ccnquad", f"--prefix={host}/usr", *options, cwd=host, env={"FC": compiler})
    run(meson, "install", "-C", "build", cwd=host)
    shutil.rmtree(host / "build")
    flags = run(
        pkg_config, "--cflags", "--libs", "ccnquad", env={"PKG_CONFIG_PATH": f"{host}/usr/lib/pkgconfig"}
    )
    run(compiler, "first_ccn.f90", *flags.split(), "-o", "first_ccn", cwd=host)
    check_consumer(host / "first_ccn", openmp)


def test_cmake_target_serves_as_a_subdirectory_and_once_installed(host):
    cmake, environment = need("cmake"), {"FC": need(*GFORTRAN)}
    (host / "CMakeLists.txt").write_text(CMAKE_CONSUMER.format("add_subdirectory(ccnquad)"))
    options = ["-DCCNQUAD_OPENMP=ON", "-DCCNQUAD_INSTALL=ON", f"-DCMAKE_INSTALL_PREFIX={host}/usr"]
    run(cmake, "-S", "ccnquad", "-B", "alone", cwd=host, env=environment)
    run(cmake, "-S", ".", "-B", "inside", *options, cwd=host, env=environment)
    run(cmake, "--build", "inside", "--target", "install", cwd=host)
    check_consumer(host / "inside/first_ccn", openmp=True)

    shutil.rmtree(host / "inside")
    shutil.rmtree(host / "ccnquad")
    (host / "usr").rename(host / "moved")
    (host / "CMakeLists.txt").write_text(CMAKE_CONSUMER.format("find_package(ccnquad 0.1 REQUIRED)"))
    run(cmake, "-S", ".", "-B", "outside", f"-DCMAKE_PREFIX_PATH={host}/moved", cwd=host, env=environment)
    run(cmake, "--build", "outside", cwd=host)
    check_consumer(host / "outside/first_ccn", openmp=True)
