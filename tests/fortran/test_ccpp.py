"""The CCPP scheme, and its metadata against the rules of the CCPP technical documentation."""

import re

import numpy as np
import pytest
from closed_forms import mode_ccn
from fortran_harness import ROOT, SOURCES, run

SCHEME = ROOT / "interfaces/ccpp/ccnquad_ccn.F90"
PHASES = ["ccnquad_ccn_init", "ccnquad_ccn_run"]


def metadata():
    """The table of properties, and for each entry point its arguments in order."""
    sections = []
    for line in SCHEME.with_suffix(".meta").read_text().splitlines():
        if line.startswith("["):
            sections.append((line.strip("[]"), {}))
        elif line and not line.startswith("#"):
            key, value = (part.strip() for part in line.split("=", 1))
            entries = sections[-1][1]
            entries[key] = f"{entries[key]},{value}" if key in entries else value
    assert sections[0][0] == "ccpp-table-properties"
    tables = {}
    for title, entries in sections[1:]:
        if title == "ccpp-arg-table":
            assert entries["type"] == "scheme"
            arguments = tables[entries["name"]] = {}
        else:
            arguments[title] = entries
    return sections[0][1], tables


def test_metadata_names_the_scheme_and_every_source_that_it_needs():
    properties, tables = metadata()
    folder = SCHEME.parent / properties["relative_path"]
    assert (properties["name"], properties["type"]) == (SCHEME.stem, "scheme")
    assert {(folder / name).resolve() for name in properties["dependencies"].split(",")} == set(SOURCES)
    assert list(tables) == PHASES == re.findall(r"^  subroutine (\w+)", SCHEME.read_text(), re.MULTILINE)


@pytest.mark.parametrize("phase", PHASES)
def test_metadata_matches_the_fortran_arguments(phase):
    arguments = metadata()[1][phase]
    markup = f"!> \\section arg_table_{phase} Argument Table\n!! \\htmlinclude {phase}.html\n!!\n"
    names, body = re.search(
        rf"{re.escape(markup)}  subroutine {phase}\((.*?)\)(.*?)end subroutine", SCHEME.read_text(), re.DOTALL
    ).groups()
    declared = re.findall(r"(\w+)(?:\((\S+)\))?, intent\((\w+)\) :: (\w+)(.*)", body)

    assert list(arguments) == re.findall(r"\w+", names) == [found[3] for found in declared]
    for type_, kind, intent, name, shape in declared:
        entry = arguments[name]
        assert (entry["type"], entry.get("kind", ""), entry["intent"]) == (type_, kind, intent), name
        assert len(re.findall(r"\w+", entry["dimensions"])) == shape.count(":"), name
        assert entry["units"]
        assert "horizontal_dimension" not in entry["dimensions"]
    standard_names = [entry["standard_name"] for entry in arguments.values()]
    assert len(set(standard_names)) == len(standard_names)
    assert standard_names[-2:] == ["ccpp_error_message", "ccpp_error_code"]


@pytest.mark.parametrize(("kind", "flags"), [("real64", []), ("real32", ["-DCCNQUAD_CCPP_KINDS"])])
def test_scheme_gives_ccn_with_the_hosts_constants_and_words_its_errors(library, tmp_path, kind, flags):
    kinds = tmp_path / "kinds.f90"
    kinds.write_text(
        "".join(
            f"module {name}\nuse, intrinsic :: iso_fortran_env, only: kind_phys => {kind}\nend module\n"
            for name in ["machine", "ccpp_kinds"][: 1 + len(flags)]
        )
    )
    program = library.build(tmp_path, kinds, SCHEME, "consumers/ccpp_host.f90", flags=flags)
    unknown, not_set_up, no_ccn, fine, ccn, fine_again, ccn_again, bad, ccn_beside = run(program).splitlines()
    expected = mode_ccn(3e8, 1.1e-7, 1.8, 0.5, 285, 0.076) + mode_ccn(1e9, 2.6e-8, 1.6, 0.3, 285, 0.076)
    default = mode_ccn(3e8, 1.1e-7, 1.8, 0.5, 285) + mode_ccn(1e9, 2.6e-8, 1.6, 0.3, 285)
    found = np.array(ccn.split(), float)

    assert unknown == "13 ccnquad_ccn_init: no preset has this name"
    assert not_set_up.startswith("12 ccnquad_ccn_run: column 1, level 1: the moment set is not set up")
    assert not np.array(no_ccn.split(), float).any()
    assert fine.strip() == fine_again.strip() == "0"
    assert bad.startswith("10 ccnquad_ccn_run: column 2, level 1: an input is")
    assert ccn == ccn_again == ccn_beside
    assert found == pytest.approx(expected, abs=0.01 * 1.3e9)
    assert np.abs(found - expected).sum() < np.abs(found - default).sum()
