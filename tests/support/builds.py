"""Each way to build compiles the whole library again, so only one test of each kind runs by default."""

import os

import pytest

further_build = pytest.mark.skipif(
    not os.environ.get("CCNQUAD_ALL_BUILDS"), reason="set CCNQUAD_ALL_BUILDS=1"
)
