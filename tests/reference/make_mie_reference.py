"""Write mie_reference.csv: efficiencies of coated spheres from scattnlay 2.4 (`pip install scattnlay`)."""

from itertools import product
from pathlib import Path

import numpy as np
from scattnlay import scattnlay

SIZES = [1e-3, 0.03, 0.7, 3.3, 12.0, 47.0, 210.0, 1000.0]
CORE_RADII = [0.0, 0.02, 0.4, 0.85, 0.999, 1.0]
# Shell and core: soot in salt, dust in water, and a clear core in a dark shell.
INDICES = [(1.5, 1.85 + 0.71j), (1.33 + 1e-8j, 1.55 + 0.003j), (1.2 + 0.3j, 1.45)]

rows = []
for x, radius, (shell, core) in product(SIZES, CORE_RADII, INDICES):
    layers = [(x * radius, core)] * (radius > 0) + [(x, shell)] * (radius < 1)
    sizes, indices = zip(*layers, strict=True)
    _, _, scattering, absorption, _, _, asymmetry, *_ = scattnlay(np.array(sizes), np.array(indices, complex))
    rows.append([x, radius, shell.real, shell.imag, core.real, core.imag, scattering, absorption, asymmetry])
header = "size_parameter,core_radius,shell_n,shell_k,core_n,core_k,scattering,absorption,asymmetry"
np.savetxt(Path(__file__).with_name("mie_reference.csv"), rows, "%.10g", ",", header=header, comments="")
