"""Missing, remote and damaged input gives a result or a ValueError, and nothing else."""

import socket
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from ccn_command import CASES, ccn
from partmc_files import assert_is_the_sample, partmc_file, put
from shared_data import ROOT
from test_read_distributions import smps_export

import ccnquad as cq
from ccnquad.io import input_files

pytestmark = pytest.mark.filterwarnings("ignore::ccnquad.CcnquadWarning", "ignore:WARNING:UserWarning")

TOKENS = [
    b"",
    b",",
    b";",
    b"\t",
    b"\n",
    b'"',
    b"#",
    b"-",
    b"0",
    b".",
    b"e999",
    b"e-320",
    b"nan",
    b"\xff",
    b"(",
]


def test_a_url_is_never_opened():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        address = f"127.0.0.1:{listener.getsockname()[1]}/state.nc"
        for url in (f"http://{address}", f" HTTPS://{address}#mode=bytes", f"[log]dap4://{address}"):
            for source in (url, Path(url)):
                with pytest.raises(ValueError, match="looks like a URL"):
                    cq.read(source)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_what_is_no_file_is_named(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent\.nc: no such file"):
        cq.read(tmp_path / "absent.nc")
    for source, message in [
        (tmp_path / "absent.nc", "no such"),
        (tmp_path, "a folder"),
        (3, "must be a path"),
    ]:
        with pytest.raises(ValueError, match=message):
            cq.read(source)


def test_folders_are_expanded_in_order_and_files_listed_once(tmp_path):
    for name in ("b.nc", "a.CSV", "run/c.nc", "notes.md", ".hidden.nc", ".cache/d.nc"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    files = input_files([tmp_path / "b.nc", tmp_path])
    assert [str(file.relative_to(tmp_path)) for file in files] == ["b.nc", "a.CSV", "run/c.nc"]


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4"])
@pytest.mark.parametrize("with_records", [False, True])
def test_a_truncated_netcdf_file_is_always_refused(tmp_path, form, with_records):
    path = partmc_file(tmp_path / "state.nc", form)
    if with_records:
        with netCDF4.Dataset(path, "a") as root:
            root.createDimension("step", None)
            root.createVariable("flag", "i2", ("step",))[:] = [1, 2, 3]
            put(root, "height", ["step"], [1.0, 2, 3])
    assert_is_the_sample(cq.read(path))
    whole = path.read_bytes()
    for length in np.linspace(4, len(whole) - 1, 40).astype(int):
        path.write_bytes(whole[:length])
        with pytest.raises(ValueError, match="truncated"):
            cq.read(path)


def test_a_damaged_heap_on_which_hdf5_never_returns_is_refused(tmp_path):
    data = bytearray((path := partmc_file(tmp_path / "state.nc")).read_bytes())
    data[data.index(b"GCOL") + 24] = 0  # The size of the first object
    path.write_bytes(data)
    with pytest.raises(ValueError, match="damaged in its metadata"):
        cq.read(path)


def damage(whole, rng, tokens):
    data = bytearray(whole)
    for at in rng.integers(len(data), size=rng.integers(1, 4)):
        if tokens:
            data[at : at + rng.integers(4)] = tokens[rng.integers(len(tokens))]
        else:
            data[at] = rng.choice([0, 1, 127, 255, rng.integers(256)])
    return data


def read_damaged(path, whole, trials, tokens=None, **options):
    rng, refused = np.random.default_rng(len(whole)), trials
    for trial in range(trials):
        (copy := path / f"damaged{trial}").write_bytes(damage(whole, rng, tokens))
        try:
            assert np.isfinite(cq.read(copy, **options).total_number)
            refused -= 1
        except ValueError as error:
            assert str(error).startswith(f"{copy}: ")
    assert 0 < refused < trials


@pytest.mark.parametrize("name", ["particles.csv", "modes.csv", "bins.csv"])
def test_damaged_text_tables(tmp_path, name):
    whole = (ROOT / "examples/data" / name).read_bytes()
    read_damaged(tmp_path, whole, 200, TOKENS, kappa=0.3 if name == "bins.csv" else None)


@pytest.mark.parametrize("in_rows", [True, False])
def test_damaged_smps_exports(tmp_path, in_rows):
    read_damaged(tmp_path, smps_export(in_rows).encode(), 100, TOKENS, kappa=0.3, record="mean")


@pytest.mark.parametrize("name", ["aim11_rows.csv", "aim_two_headers.txt", "dmps.sum", "modes_ensemble.csv"])
def test_damaged_series_give_results_or_one_line_of_error(tmp_path, name):
    rng, codes = np.random.default_rng(len(name)), set()
    for _ in range(40):
        (path := tmp_path / name).write_bytes(damage((CASES / name).read_bytes(), rng, TOKENS))
        codes.add(ccn(path, "--record", "all").code)
    assert codes == {0, 2}


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_damaged_partmc_files(tmp_path, form):
    read_damaged(tmp_path, partmc_file(tmp_path / "whole.nc", form).read_bytes(), 200)


def test_damaged_netcdf_tables(tmp_path):
    cq.write(cq.Population([1e-7, 2e-7], 0.3, 1e6), tmp_path / "whole.nc")
    read_damaged(tmp_path, (tmp_path / "whole.nc").read_bytes(), 200)
