"""The package as users get it: built from what git holds, installed, and run outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from builds import further_build

ROOT = Path(__file__).parents[2]
# The build tools and dependencies are this environment's, and there is one unoptimised build, to save time.
QUICK = ["setup-args=-Doptimization=0", "setup-args=-Davx2=false"]
PIP_INSTALL = [
    *(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-build-isolation",
        "--no-deps",
        "--no-index",
        "--no-cache-dir",
    ),
    *(f"--config-settings={setting}" for setting in QUICK),
]


def run(*command, cwd, env=None):
    tools = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        command, cwd=cwd, env=os.environ | tools | (env or {}), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A repository that holds the checkout as it is now, committed or not."""
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("needs git and a git checkout")
    folder = tmp_path_factory.mktemp("repository")
    for name in run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).split(
        "\0"
    ):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "--all"], [*identity, "commit", "--message", "Snapshot"]):
        run("git", *command, cwd=folder)
    return folder


def check_install(requirement, folder):
    target = folder / "site"
    run(*PIP_INSTALL, "--target", target, requirement, cwd=folder)
    # -S keeps out the .pth files, one of which may lead to an editable install of the checkout.
    python = [sys.executable, "-S"]
    env = {"PYTHONPATH": os.pathsep.join([str(target), *(p for p in sys.path if p.endswith("-packages"))])}
    shutil.copy(ROOT / "examples/data/urban_plume.nc", folder)

    where = run(*python, "-c", "import ccnquad; print(ccnquad.__file__)", cwd=folder, env=env)
    assert Path(where.strip()).is_relative_to(target)
    assert (target / "ccnquad/py.typed").exists()
    (result,) = json.loads(
        run(*python, target / "bin/ccnquad", "ccn", "urban_plume.nc", "--json", cwd=folder, env=env)
    )
    assert max(result["ccn_counted_per_m3"]) > 0
    assert result["ccn_per_m3"][-4:] == pytest.approx(result["ccn_counted_per_m3"][-4:], rel=0.05)
    return lambda program: run(*python, "-c", program, cwd=folder, env=env)


def test_the_repaired_wheel_of_the_sdist_works_on_its_own_fortran_runtime(repository, tmp_path):
    build = [
        sys.executable,
        "-m",
        "build",
        "--no-isolation",
        "--skip-dependency-check",
        "--outdir",
        tmp_path / "dist",
    ]
    # With neither --sdist nor --wheel, the wheel is built from the sdist.
    run(*build, *(f"--config-setting={setting}" for setting in QUICK), repository, cwd=tmp_path)
    (wheel,) = tmp_path.glob("dist/*.whl")
    if sys.platform != "linux":
        check_install(wheel, tmp_path)
        return
    run("auditwheel", "repair", "--wheel-dir", "repaired", wheel, cwd=tmp_path)
    python = check_install(*tmp_path.glob("repaired/*manylinux*.whl"), tmp_path)
    loaded = python("import ccnquad; print(open('/proc/self/maps').read())").split()
    runtimes = {Path(word).parent.name for word in loaded if "libgfortran" in word}
    # Other wheels bring copies of their own, but none may come from the system.
    assert "ccnquad.libs" in runtimes
    assert all(folder.endswith(".libs") for folder in runtimes)
    (notices,) = tmp_path.glob("site/ccnquad-*.dist-info/licenses/licenses")
    for bundled in tmp_path.glob("site/ccnquad.libs/*"):
        assert bundled.name.partition("-")[0] in (notices / "BUNDLED.txt").read_text()
    assert {"GPL-3.0.txt", "GCC-exception-3.1.txt", "LGPL-2.1.txt"} <= {
        path.name for path in notices.iterdir()
    }


@further_build
def test_install_from_a_git_url_works(repository, tmp_path):
    check_install(f"git+{repository.as_uri()}", tmp_path)
