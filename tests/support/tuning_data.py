"""Small data and a short search, shared by the tests of tuning."""

from shared_data import SAMPLE

import ccnquad as cq
from ccnquad.cli import main

# Three runs. The marine one reaches past the pole at κ = 1.
FILES = [SAMPLE / f"{run}_{hour}h.nc" for run in ("marine01", "smoke01", "urban01") for hour in ("01", "24")]
SHORT = ("--candidates", 8, "--generations", 2)


def tune(output, *options, files=FILES):
    """Run the command in this process and return the set."""
    assert main(["tune", *map(str, [*files, "-o", output, "-j", 1, "-q", *options])]) == 0
    return cq.MomentSet.load(output)
