"""Runs the manual as a reader would: each page from the top, in an empty folder.

Python blocks share a namespace. A TOML block with a [thermo] table is solved, and kept as case.toml.
A block whose first line is `# file: NAME` is saved under that name and not run. In a shell block, the
`unitops` commands that need no DWSIM are run. A block after `<!-- dwsim -->` needs DWSIM.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tomllib
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path
from typing import NamedTuple

import pytest

import flowsheets
from flowsheets.cli import main
from flowsheets.cli.reference import as_markdown
from thermo_adapters.components.names import cas_number
from thermo_adapters.quantities.conversion import to_si

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
ADDING_A_UNIT = ROOT / "docs" / "adding-a-unit.md"
FENCE = re.compile(
    r"(<!-- dwsim -->\s*)?^ *```(\w*)\n(?:# file: (\S+)\n)?(.*?)^ *```$", re.MULTILINE | re.DOTALL
)
NEEDS_MORE = re.compile(r"--in-dwsim|--scheduler|^run \S+\.dwxmz")


class Block(NamedTuple):
    needs_dwsim: str
    language: str
    file: str
    text: str


def blocks(page):
    return [Block(*found) for found in FENCE.findall(page.read_text("utf-8"))]


def commands(block):
    lines = re.findall(
        r"^(?:\$ )?unitops ((?:run|examples|describe)\b.*)", block.text.replace("\\\n", ""), re.M
    )
    return [shlex.split(line, comments=True) for line in lines if not NEEDS_MORE.search(line)]


def run_command(words):
    words, target = (words[:-2], words[-1]) if ">" in words else (words, None)
    with redirect_stdout(StringIO()) as printed, pytest.raises(SystemExit) as ended:
        main(words)
    assert ended.value.code == 0, words
    if target:
        Path(target).write_text(printed.getvalue(), "utf-8")


def run_page(page, with_dwsim):
    namespace = {"__name__": "__main__"}
    for block in blocks(page):
        if block.needs_dwsim and not with_dwsim:
            continue
        if block.file:
            Path(block.file).write_text(block.text, "utf-8")
        elif block.language == "python":
            exec(compile(block.text, page.name, "exec"), namespace)
        elif block.language == "toml" and "thermo" in tomllib.loads(block.text):
            Path("case.toml").write_text(block.text, "utf-8")
            flowsheets.load("case.toml").solve()
        elif block.language in ("sh", "console", "bash"):
            for words in commands(block):
                run_command(words)


@pytest.fixture(autouse=True)
def empty_folder_and_no_screen(tmp_path, monkeypatch):
    import matplotlib

    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p) and p != ADDING_A_UNIT], ids=lambda p: p.name)
def test_every_snippet_runs(page):
    run_page(page, with_dwsim=False)


@pytest.mark.dwsim
@pytest.mark.parametrize(
    "page", [p for p in PAGES if any(b.needs_dwsim for b in blocks(p))], ids=lambda p: p.name
)
def test_every_snippet_for_dwsim_runs(page, dwsim):
    run_page(page, with_dwsim=True)


def test_a_unit_in_a_separate_package_appears_in_unitops_run(tmp_path):
    *files, shell = blocks(ADDING_A_UNIT)
    for block in files:
        Path(block.file).write_text(block.text, "utf-8")
    # What pip would leave in site-packages, made without a build tool or the network.
    project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
    [(group, entries)] = project["entry-points"].items()
    (record := Path("my_units-1.0.dist-info")).mkdir()
    (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {project['name']}\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text(
        f"[{group}]\n" + "".join(f"{k} = {v}\n" for k, v in entries.items())
    )
    paths = os.pathsep.join([str(tmp_path), *filter(None, sys.path)])

    def unitops(*words):
        command = [sys.executable, "-m", "flowsheets", *words]
        ran = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYTHONPATH": paths})
        assert ran.returncode == 0, ran.stderr
        return ran.stdout

    describe, run = commands(shell)
    assert "Pressure of the permeate" in unitops(*describe)
    result = json.loads(unitops(*run, "--json"))
    assert result["streams"]["hydrogen"]["flow"] == pytest.approx(0.9 * 60 / 3.6)
    assert result["units"]["M1"].keys() == {"type", "duty", "check"}
    assert 'alt="Outlet flows"' in Path("membrane.html").read_text("utf-8")


def test_the_reference_is_current():
    written = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert written == as_markdown(), "Run: python -m flowsheets.cli.reference docs/reference.md"


def table_after(heading):
    text = (ROOT / "docs" / "input.md").read_text("utf-8").partition(f"| {heading} |")[2].partition("\n\n")[0]
    return [(line.split("|")[1].strip(), re.findall("`(.+?)`", line)) for line in text.splitlines()[2:]]


def test_every_unit_and_name_that_the_manual_lists_is_read():
    sizes = [
        to_si(f"1 {unit}", name.lower().replace(" ", "_"))
        for name, row in table_after("Dimension")
        for unit in row
    ]
    numbers = [cas_number(name) for _, row in table_after("Kind of name") for name in row]
    assert min(sizes) > 0
    assert len(numbers) > 20


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", FENCE.sub("", page.read_text("utf-8")))
    assert [target for target in targets if not (page.parent / target).exists()] == []
