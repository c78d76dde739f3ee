"""--plan takes what another solver found for a program that we exported."""

import json

import pytest

from networks import RIVER, random_document, with_resources
from oracle import quiet_highs

RAW, PRETTY, SPARSE = 0, 1, 4


def solved_by_highs(cli, doc, folder, *flags):
    assert cli("convert", *flags, "-o", folder / "program.mps", given=doc).status == 0
    highs = quiet_highs()
    highs.readModel(str(folder / "program.mps"))
    highs.run()
    return highs


def written(highs, style, path):
    """SCIP's and Gurobi's layouts are given HiGHS's values."""
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    objective = highs.getObjectiveValue()
    if style == "scip":
        lines = [f"{name:<32} {value:20.15g} \t(obj:0)" for name, value in values.items() if value]
        path.write_text("\n".join(["solution status: optimal solution found", f"objective value: {objective}", *lines]))
    elif style == "gurobi":
        lines = [f"{name} {value!r}" for name, value in values.items()]
        path.write_text("\r\n".join(["# Solution for model NIM", f"# Objective value = {objective}", *lines, ""]))
    elif style == "gurobi json":
        columns = [{"VarName": name, "X": value} for name, value in values.items() if value]
        path.write_text(json.dumps({"SolutionInfo": {"Status": 2, "ObjVal": objective}, "Vars": columns}))
    else:
        highs.writeSolution(str(path), style)
    return path


@pytest.mark.parametrize("style", [RAW, PRETTY, SPARSE, "scip", "gurobi", "gurobi json"])
@pytest.mark.parametrize("flags", [[], ["--compact"]])
def test_each_layout_gives_the_solvers_flow(cli, tmp_path, style, flags):
    plan = written(solved_by_highs(cli, RIVER, tmp_path, *flags), style, tmp_path / "plan.sol")
    run = cli("solve", "--plan", plan, given=RIVER)
    assert (run.json["flow_after"], len(run.json["strikes"])) == (6, 2) and cli("verify", given=run).status == 0


@pytest.mark.parametrize("seed", range(12))
def test_any_networks_program_comes_back_as_its_optimum(cli, tmp_path, seed):
    doc = random_document(seed, extended=True, capacities="whole", costs=("whole", "free")[seed % 2])
    doc = with_resources(doc, seed) if seed % 3 else doc
    plan = written(solved_by_highs(cli, doc, tmp_path), RAW, tmp_path / "plan.sol")
    scored = cli("solve", "--plan", plan, "--time-limit", 0, given=doc).json
    assert scored["flow_after"] == cli("solve", given=doc).json["flow_after"]


def test_a_solution_to_another_program_is_refused(cli, tmp_path):
    plan = written(solved_by_highs(cli, RIVER, tmp_path), RAW, tmp_path / "plan.sol")
    for flags in (["--budget", 1], ["--horizon", 4], ["--static"]):
        assert cli("solve", "--plan", plan, *flags, given=RIVER).refused("no solution to the program")
    plan.write_text("solution status: infeasible\nno solution available\n")
    assert cli("solve", "--plan", plan, given=RIVER).refused("found no solution")
