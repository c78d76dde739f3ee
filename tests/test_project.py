"""The docs' examples, the Makefile, and installation."""

import doctest
import inspect
import os
import re
import runpy
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import ni_tools
from ni_tools.model import network, times

from networks import HUNG

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL, RESEARCH = ROOT / "docs/tutorial.md", ROOT / "docs/research.md"
PEERS = ("dimacs-solver", "glpsol")


def blocks(pages):
    """Examples are fenced as sh, python or console. What cannot run here is fenced as shell or text."""
    pattern = re.compile(r"^```(sh|python|console)\n(.*?)^```", re.M | re.S)
    return [
        pytest.param(*match.groups(), id=f"{page.name}-{index}")
        for page in pages
        for index, match in enumerate(pattern.finditer(page.read_text()))
    ]


def run(*command, **more):
    done = subprocess.run(command, capture_output=True, text=True, timeout=HUNG, **more)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def run_example(language, code, folder):
    if language == "python":
        printed = run(sys.executable, "-c", code, cwd=folder)
        assert printed.splitlines() == re.findall(r"print\(.*\)  # (.*)", code)
    elif language == "sh":
        run("bash", "-euo", "pipefail", "-c", code, cwd=folder)
    else:
        lines = code.replace("\\\n", "").splitlines()
        commands, shown = [line[2:] for line in lines if line[:2] == "$ "], [line for line in lines if line[:2] != "$ "]
        printed = run("bash", "-euo", "pipefail", "-c", "\n".join(commands), cwd=folder)
        assert doctest.OutputChecker().check_output("\n".join(shown) + "\n", printed, doctest.ELLIPSIS), printed


@pytest.mark.parametrize(("language", "code"), blocks(page for page in PAGES if page not in (TUTORIAL, RESEARCH)))
def test_the_examples_run(needs, tmp_path, language, code):
    for peer in PEERS:
        if peer in code:
            needs(peer)
    shutil.copytree(ROOT / "sample_networks", tmp_path / "sample_networks")
    run_example(language, code, tmp_path)


def test_the_tutorial_runs_from_start_to_end(tmp_path):
    folder = shutil.copytree(ROOT / "sample_networks/osm", tmp_path / "my-town")
    for block in blocks([TUTORIAL]):
        run_example(*block.values, folder)
    assert (folder / "plan.png").read_bytes().startswith(b"\x89PNG")


def test_the_researchers_page_runs_from_start_to_end(needs, tmp_path):
    needs("dimacs-solver")
    for block in blocks([RESEARCH]):
        run_example(*block.values, tmp_path)
    assert len(list((tmp_path / "solutions").iterdir())) == 8


def test_the_manual_gives_each_keywords_meaning():
    assert (ROOT / "docs/keywords.md").read_text() == runpy.run_path(str(ROOT / "tools/write_keywords.py"))["page"]()


@pytest.mark.parametrize("name", [name for name in ni_tools.__all__ if name.islower()])
def test_each_public_function_explains_its_parameters_and_has_an_example(name):
    function = getattr(ni_tools, name)
    parameters = inspect.signature(function).parameters.values()
    named = [parameter.name for parameter in parameters if parameter.kind != parameter.VAR_KEYWORD]
    assert [name for name in named if f" {name}: " not in function.__doc__] == []
    runner = doctest.DocTestRunner()
    failed, tried = runner.run(doctest.DocTestParser().get_doctest(function.__doc__, {}, name, None, 0))
    assert tried > 1 and not failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("module", [ni_tools, network, times])
def test_docstrings(module):
    failed, tried = doctest.testmod(module)
    assert tried and not failed


def test_the_public_names_exist():
    assert all(callable(getattr(ni_tools, name)) for name in ni_tools.__all__)


def test_the_pattern_rules_and_the_thesis_resume(tmp_path):
    environment = {key: value for key, value in os.environ.items() if not key.startswith(("MAKE", "MFLAGS"))}
    make = ["make", "-j2", "-C", ROOT, f"OUT={tmp_path}", f"BIN={Path(sys.executable).parent}", f"VENV={tmp_path}"]
    make += ["-o", tmp_path / ".has-plot", "ROWS=snet25-1 dnet25-1"]
    shown = " ".join(run(*make, "demo", env=environment).split())
    assert "from 292 to 167" in shown and "vehicles in 45 min" in shown
    (tmp_path / "bad.network.json").write_text("{")
    targets = [tmp_path / name for name in ("dnet25.report.html", "supply-line.report.txt", "bad.report.txt")]
    targets += [tmp_path / f"city-supply.{name}.html" for name in ("protection", "ranking")]
    targets.append(tmp_path / "flood-relief.clearance.html")
    assert (
        subprocess.run(
            [*make, "CLEAR_FLAGS=--amount 40", "-k", *targets], capture_output=True, env=environment
        ).returncode
        == 2
    )
    assert [target.exists() for target in targets] == [True, True, False, True, True, True]
    assert [path.name for path in tmp_path.glob("*bad*")] == ["bad.network.json"]
    assert run(*make, "thesis", env=environment).count("ni-solve") == 4
    (tmp_path / "thesis/dnet25-1.exact.json").unlink()
    resumed = run(*make, "thesis", env=environment)
    assert (resumed.count("ni-solve"), resumed.count("| proved |")) == (1, 2)
    assert run(*make, "thesis", "SOLVE_FLAGS=--seed 1", env=environment).count("ni-solve") == 4


def test_the_recipes_study_needs_only_its_makefile(tmp_path):
    shutil.copy(ROOT / "sample_networks/study/Makefile", tmp_path)
    environment = {key: value for key, value in os.environ.items() if not key.startswith(("MAKE", "MFLAGS"))}
    for budgets, methods, rows in (("2,8", "exact,lagrangian,mip", 6), ("3", "lagrangian,exact", 2)):
        run("make", "-j2", "SEEDS=1", f"BUDGETS={budgets}", f"METHODS={methods}", cwd=tmp_path, env=environment)
        assert (tmp_path / "table.md").read_text().startswith(f"{rows} solved")
        assert len((tmp_path / "table.csv").read_text().splitlines()) == 1 + rows
    assert all((tmp_path / name).read_bytes().startswith(b"\x89PNG") for name in ("profile.png", "convergence.png"))


def test_a_wheel_built_from_the_sdist_runs_outside_the_checkout(tmp_path):
    skipped = shutil.ignore_patterns(".*", "build", "out", "*.so", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, tmp_path / "source", ignore=skipped)
    run(
        sys.executable,
        "-m",
        "build",
        "--no-isolation",
        "--outdir",
        tmp_path,
        tmp_path / "source",
        env=os.environ | {"NI_TOOLS_ABI3": "1", "CFLAGS": "-O0"},
    )
    shutil.rmtree(tmp_path / "source")
    zipfile.ZipFile(next(tmp_path.glob("*-cp311-abi3-*.whl"))).extractall(tmp_path / "site")
    # -S leaves out the hook that would find the checkout.
    path = os.pathsep.join([str(tmp_path / "site"), *(entry for entry in sys.path if "-packages" in entry)])
    code = "import sys, ni_tools.cli.{} as command; sys.exit(command.main())"
    text = (ROOT / "sample_networks/flood-relief.json").read_text()
    for name, *flags in (["solve", "--method", "mip"], ["schedule"], ["report", "--to", "html"]):
        command = [sys.executable, "-S", "-c", code.format(name), *flags]
        text = run(*command, input=text, cwd=tmp_path, env={"PYTHONPATH": path})
    assert "from 91 to 43" in text
    assert (tmp_path / "site/ni_tools/py.typed").exists() and (tmp_path / "site/ni_tools/kernels/maxflow.pyi").exists()
