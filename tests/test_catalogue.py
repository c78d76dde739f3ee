"""A new question needs only its own parts and a row of the catalogue. A new engine needs only the protocol."""

import ast
import tomllib
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Annotated, NamedTuple

import pytest

import ni_tools as ni
from ni_tools.catalogue import CATALOGUE, Entry, Lazy
from ni_tools.model.declaring import Field
from ni_tools.model.document import Document
from ni_tools.model.results import StoredNetwork
from ni_tools.options.solving import Settings
from ni_tools.questions import study
from ni_tools.questions.answer import answer
from ni_tools.questions.one_study import on_one_study
from ni_tools.questions.run import Run
from ni_tools.reports.blocks import Lead
from ni_tools.reports.views.base import View
from ni_tools.solver.control import Control
from ni_tools.solver.engine import Engine
from ni_tools.verification.claims.base import Claims
from ni_tools.verification.claims.checker import unless_true

from networks import RIVER, load

PACKAGE = Path(ni.__file__).parent


class Headroom(NamedTuple):
    """The toy question: how much more than this does the network carry?"""

    needed: int


@dataclass(frozen=True)
class Surplus(Document):
    """How much more the network carries than is needed."""

    FORMAT = "ni-surplus"
    network: StoredNetwork
    needed: Annotated[int, Field("The flow that is needed.")]
    surplus: Annotated[int, Field("The flow beyond that.")]


def solve_surplus(network, question, run):
    def ask(expanded):
        return Surplus(network, question.needed, expanded.number(expanded.unopposed.flow) - question.needed)

    return on_one_study(network, run, ask)


class SurplusView(View):
    rows_are = "surpluses"

    def blocks(self, tables):
        return [Lead(f"There is {self.document.surplus} to spare.")]

    def rows(self):
        return [{"surplus": self.document.surplus}]


class SurplusClaims(Claims):
    recomputed = "the surplus is true."

    def findings(self):
        flow = self.checker.flow(self.checker.network.horizon, ())
        return unless_true("surplus", self.claim["surplus"], flow - self.claim["needed"], "the flow leaves")

    def budgets(self):
        return "no strikes"


@pytest.fixture
def surplus(monkeypatch):
    entry = Entry(
        answers={Headroom: solve_surplus}, declaration=lambda: Surplus, check=SurplusClaims, report=SurplusView
    )
    monkeypatch.setitem(CATALOGUE, "ni-surplus", entry)
    return answer(load(RIVER), Headroom(30), Run(Settings(), Control(None)))


def test_a_toy_question_is_solved_written_read_checked_and_reported(cli, surplus, tmp_path):
    assert surplus.surplus == ni.solve(load(RIVER)).flow_before - 30 == 4
    ni.write(surplus, path := tmp_path / "surplus.json")
    assert ni.read_document(path) == surplus
    assert "There is 4 to spare." in cli("report", path).out
    assert "There is 4 to spare." in cli("report", path, "--to", "html").out
    assert cli("report", path, "--to", "csv").out.splitlines() == ["file,surplus", f"{path},4"]
    assert len(surplus.to_frame()) == len(surplus.network.arcs)
    assert "the surplus is true" in cli("verify", path).out
    assert ni.verify(replace(surplus, surplus=5)).findings == ("surplus is 5, but the flow leaves 4.",)
    assert cli("solve", path).json["flow_after"] == cli("solve", given=RIVER).json["flow_after"]


def test_each_part_exists_and_lies_in_its_own_layer():
    layers = {
        "read": ("formats", "conversion"),
        "write": ("formats", "conversion"),
        "check": ("verification",),
        "report": ("reports",),
        "map": ("conversion",),
    }
    for entry in CATALOGUE.values():
        parts = [(getattr(entry, role), packages) for role, packages in layers.items()]
        parts += [(solve, ("questions",)) for solve in entry.answers.values()]
        for part, packages in parts:
            if isinstance(part, Lazy):
                module, name = part.name.split(":")
                assert module.startswith(packages) and callable(getattr(import_module(f"ni_tools.{module}"), name))


class OnlyTheProtocol:
    """An engine that hides all that another has, but for what the protocol names."""

    def __init__(self, engine):
        for name in (*Engine.__annotations__, *vars(Engine)):
            if not name.startswith("_"):
                setattr(self, name, getattr(engine, name))


def test_every_question_needs_only_the_engines_protocol(monkeypatch):
    network = load(RIVER)

    def answers():
        return [
            ni.solve(network).flow_after,
            ni.solve(network, target=10).spent,
            ni.solve(network, plan=[("bridge", 1)]).flow_after,
            [point.flow_after for point in ni.frontier(network).points],
            ni.protect(network, 1).guaranteed,
            ni.rank(network).targets,
            ni.clear(network, 10).horizon_after,
        ]

    usual = answers()
    choose = study.engine_for
    monkeypatch.setattr(study, "engine_for", lambda *arguments: OnlyTheProtocol(choose(*arguments)))
    assert answers() == usual


def imports_of(path):
    tree = ast.parse(path.read_text())
    return [
        (node.module, name.name) for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) for name in node.names
    ]


def test_the_stubs_import_nothing_from_above():
    """import-linter does not read them."""
    contracts = tomllib.loads((PACKAGE.parent / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
    depth = {name: rank for rank, layer in enumerate(contracts[0]["layers"]) for name in layer.split(" | ")}
    stubs = list(PACKAGE.rglob("*.pyi"))
    assert stubs
    for stub in stubs:
        ours = [module.split(".")[1] for module, _ in imports_of(stub) if module.startswith("ni_tools.")]
        assert all(depth[package] >= depth[stub.relative_to(PACKAGE).parts[0]] for package in ours), stub


def test_only_what_hands_out_the_options_takes_them_all():
    building = PACKAGE / "building"
    takers = {path for path in building.rglob("*.py") if ("ni_tools.options.reading", "Options") in imports_of(path)}
    assert {path.relative_to(building).parts[0] for path in takers} == {"steps.py", "drafting"}
