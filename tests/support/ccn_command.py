"""Run ``ccnquad ccn`` in this process."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

from ccnquad.cli import main

CASES = Path(__file__).parents[1] / "io/cases"
"""Small invented files in the layouts of instruments and models. Most hold 1000 cm⁻³ in eight channels."""


class Outcome(NamedTuple):
    code: int
    results: list
    messages: str

    @property
    def totals(self):
        assert self.code == 0, self.messages
        return [result["number_per_m3"] / 1e6 for result in self.results]


def ccn(*arguments, kappa=0.3, temperature=288):
    options = [
        *["--kappa", kappa] * bool(kappa),
        *["--temperature", temperature] * bool(temperature),
        "--json",
    ]
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        code = main(["ccn", *map(str, [*arguments, *options])])
    return Outcome(code, json.loads(out.getvalue() or "[]"), err.getvalue())
