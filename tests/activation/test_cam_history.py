"""The manual's way from a CAM history file to CCN gives what one cell's modes give, in closed form."""

import re

import netCDF4
import numpy as np
import pytest
from oracles import activation_size
from scipy.stats import norm
from shared_data import ROOT

import ccnquad as cq

pytest.importorskip("xarray")


@pytest.mark.parametrize("chunks", ["", ', chunks={"time": 1}, drop_variables="P0"'])
def test_a_cell_of_the_maps_is_that_of_its_own_modes(tmp_path, monkeypatch, chunks):
    page = (ROOT / "docs/how-to/cam-history.md").read_text(encoding="utf-8")
    code = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)).partition("figure, panels")[0]
    code = code.replace("surface_tension=0.076", "").replace('history.nc"', f'history.nc"{chunks}')
    monkeypatch.chdir(ROOT)
    exec(code, names := {})
    with netCDF4.Dataset("examples/data/cam_history.nc") as root:
        cell = {name: float(field[0, 1, 12, 11]) for name, field in root.variables.items() if field.ndim == 4}
    rows, ccn = ["Dg_m,sigma_g,N_m3,kappa"], 0
    for mode, sigma in names["SIGMA"].items():
        density, kappas = np.transpose(list(names["SPECIES"].values()))
        mass = np.array([cell.get(f"{name}_a{mode}", 0) for name in names["SPECIES"]])
        kappa, median = np.average(kappas, weights=mass / density), cell[f"dgnd_a0{mode}"]
        number = cell[f"num_a{mode}"] * 95000 / (287.05 * cell["T"])
        ccn += number * norm.sf(np.log(activation_size(0.2, kappa, cell["T"])), np.log(median), np.log(sigma))
        rows.append(f"{median},{sigma},{number},{kappa}")
    (tmp_path / "cell.csv").write_text("\n".join(rows))
    cloud = cq.activate(cq.read(tmp_path / "cell.csv", temperature=cell["T"]), cell["WSUB"], 95000)
    maps = [
        float(field.isel(time=0, lev=1, lat=12, lon=11))
        for field in (names["spectrum"].ccn[..., 1], names["cloud"].droplet_number)
    ]
    assert maps[0] == pytest.approx(ccn, rel=1e-4)
    assert maps[1] == pytest.approx(cloud.droplet_number, rel=0.02)
    assert not names["cloud"].status.values.any()
