"""Plot the fields that example_host wrote: python plot_fields.py ccn.csv fields.png."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

# Each panel's column of ccn.csv, title, factor to the title's unit, and colours.
PANELS = [
    ("sulfate_kg_per_m3", "Sulfate (µg m⁻³)", 1e9, "magma_r"),
    ("number_per_m3", "All particles (cm⁻³)", 1e-6, "viridis"),
    ("organic_kg_per_m3", "Organic (µg m⁻³)", 1e9, "magma_r"),
    ("ccn_0.20_per_m3", "CCN at 0.2 % (cm⁻³)", 1e-6, "viridis"),
    ("soot_kg_per_m3", "Soot (µg m⁻³)", 1e9, "magma_r"),
    ("ccn_1.00_per_m3", "CCN at 1 % (cm⁻³)", 1e-6, "viridis"),
    ("sea_salt_kg_per_m3", "Sea salt (µg m⁻³)", 1e9, "magma_r"),
    ("droplets_per_m3", "Droplets in an updraft of 0.5 m/s (cm⁻³)", 1e-6, "viridis"),
    ("extinction_per_m", "Extinction at 550 nm (Mm⁻¹)", 1e6, "magma_r"),
    ("optical_depth", "Optical depth above", 1.0, "viridis"),
]
# Where inventory.f90 puts the sources, km.
SOURCES = {"sea": 16, "town": 44, "stack": 71, "forest": 104}
# The colours stop at this percentile, so that the few cells at a source do not hide the rest.
BRIGHTEST = 99


def plot_fields(table: Path) -> Figure:
    """Draw a panel of the slice for each of PANELS."""
    cells = np.genfromtxt(table, delimiter=",", names=True, deletechars="")
    x, z = np.unique(cells["x_m"]) / 1000, np.unique(cells["z_m"]) / 1000
    figure = Figure(figsize=(10, 9.5), layout="constrained")
    axes = figure.subplots(len(PANELS) // 2, 2, sharex=True, sharey=True)
    for panel, (column, title, factor, colours) in zip(axes.flat, PANELS, strict=True):
        field = factor * cells[column].reshape(z.size, x.size)
        mesh = panel.pcolormesh(x, z, field, cmap=colours, vmin=0, vmax=np.percentile(field, BRIGHTEST))
        figure.colorbar(mesh, ax=panel, extend="max", pad=0.02)
        panel.set_title(title, loc="left", fontsize=11)
    for panel in axes[:, 0]:
        panel.set_ylabel("Height (km)")
    for panel in axes[-1]:
        panel.set_xlabel("Distance (km)", labelpad=18)
        names = panel.secondary_xaxis("bottom")
        names.set_xticks(list(SOURCES.values()), list(SOURCES), style="italic")
        names.tick_params(length=0, pad=20)
    return figure


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path, help="the ccn.csv of a run")
    parser.add_argument("image", type=Path, help="the file to write")
    arguments = parser.parse_args()
    plot_fields(arguments.table).savefig(arguments.image, dpi=100)
