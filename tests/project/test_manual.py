"""The manual's snippets run and print what it shows, its links lead somewhere, and it names all that is public."""

import codeop
import re
import shlex
import warnings

import pytest
from loopback_cluster import loopback_cluster
from shared_data import ROOT

import ccnquad as cq
import ccnquad.xarray
from ccnquad import cli

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
LINKED = [*PAGES, *sorted((ROOT / "examples").rglob("*.md"))]
FENCE = re.compile(r"(?ms)^ *```(\w*)\n(.*?)^ *```$")
# The last value of an option wins, so these cut the manual's searches short.
SHORT_SEARCH = ["--generations", "1", "--candidates", "4"]


def text_of(page):
    return page.read_text(encoding="utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def numbers(text):
    return [float(number) for number in re.findall(r"[0-9]+\.?[0-9]*(?:e[-+][0-9]+)?", text)]


def steps(page):
    """A page's Python snippets, and its ccnquad commands as lists of arguments, in order."""
    for language, code in FENCE.findall(text_of(page)):
        if language == "python":
            yield code
        elif language == "sh":
            for line in code.replace("\\\n", " ").splitlines():
                if line.lstrip().startswith("ccnquad "):
                    yield shlex.split(line, comments=True)[1:]


def exit_code(arguments, folder):
    if arguments[0] == "tune":
        arguments = [*arguments, *SHORT_SEARCH]
    if "--scheduler" not in arguments:
        return cli.main(arguments)
    # Whatever listens at the page's address is not ours.
    at = arguments.index("--scheduler") + 1
    with loopback_cluster(folder, threads=(1,)) as cluster:
        return cli.main([*arguments[:at], cluster.address, *arguments[at + 1 :]])


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=name_of)
def test_a_pages_snippets_and_commands_run_in_order(page, tmp_path, monkeypatch, capsys):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for step in steps(page):
        if isinstance(step, list):
            assert exit_code(step, tmp_path) == 0, shlex.join(step)
            continue
        capsys.readouterr()
        with warnings.catch_warnings():
            # Nothing in the tutorial may leave a newcomer wondering.
            warnings.simplefilter("error" if page.parent.name == "tutorial" else "ignore", cq.CcnquadWarning)
            exec(step, names)
        if shown := re.search(re.escape(step) + r"```\n\n```text\n([^`]*)", text_of(page)):
            assert numbers(capsys.readouterr().out) == pytest.approx(numbers(shown[1]), rel=0.01, abs=0)


@pytest.mark.parametrize("page", LINKED, ids=name_of)
def test_links_lead_to_a_file_and_a_heading(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", FENCE.sub("", text_of(page))):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", FENCE.sub("", text_of(target)))
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def test_every_picture_is_shown():
    shown = {name for page in LINKED for name in re.findall(r"images/([^)\s]+)\)", text_of(page))}
    assert {path.name for path in (ROOT / "docs/images").iterdir()} <= shown


@pytest.mark.parametrize("module", [cq, cq.dynamics, cq.fields, ccnquad.xarray], ids=lambda m: m.__name__)
def test_the_python_reference_has_every_public_name(module):
    code = " ".join(re.findall(r"`([^`]+)`", FENCE.sub("", text_of(ROOT / "docs/reference/python.md"))))
    assert set(module.__all__) <= set(re.findall(r"\w+", code))


def test_the_tutorial_can_be_pasted_into_a_session():
    """Python's prompt needs a blank line after each block, which a script does not."""
    for snippet in steps(ROOT / "docs/tutorial/first-steps.md"):
        pending = []
        for line in snippet.splitlines() if isinstance(snippet, str) else ():
            pending.append(line)
            if codeop.compile_command("\n".join(pending)):
                pending = []
        assert not pending
