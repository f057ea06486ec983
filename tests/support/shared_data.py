"""The shipped sample, and the benchmark data that `make accuracy` makes. Tests that need the latter skip without it."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("CCNQUAD_DATA", ROOT / "data"))
SAMPLE = ROOT / "examples/data/sample"

needs_library = pytest.mark.skipif(not (DATA / "library").is_dir(), reason="no library; run `make accuracy`")
# Third-party files and reference values, which no command makes.
needs_data = pytest.mark.skipif(
    not (DATA / "public").is_dir(), reason="benchmark data is absent; set CCNQUAD_DATA"
)
