"""Proofs: what it costs to write one and to check it. Every row that the search proves is checked."""

from statistics import geometric_mean

from timing import in_turns, process, row, table, target


def checked(instances, path):
    """The seconds to solve with a proof and to check it, and its megabytes. None if the search left it open."""
    proof, result = instances.scratch / "row.proof", instances.scratch / "row.json"
    solved = process("ni-solve", path, "--threads", 1, "--proof", proof, "-o", result)
    if b'"status": "optimal"' not in result.read_bytes()[:200]:
        return None
    verified = process("ni-verify", result, "--proof", proof)
    assert b"So this plan is optimal" in verified.out, path
    return solved.seconds, verified.seconds, proof.stat().st_size / 1e6


def run(instances):
    table("Grid", "Solve, s", "With a proof, s", "Check, s", "Proof, MB")
    rows = []
    for path in instances.grids(*(("dnet100-2",) if instances.quick else ("dnet100", "dnet400"))):
        (plain,), own = (
            in_turns(lambda path=path: process("ni-solve", path, "--threads", 1).seconds),
            checked(instances, path),
        )
        row(path.stem, plain, *own)
        rows.append((own[0] / plain, own[1] / plain, own[2]))
    writing, checking, sizes = zip(*rows, strict=True)
    target("a solve with a proof over one without", geometric_mean(writing), most=1.3)
    target("a check over a solve", geometric_mean(checking), most=2)
    target("the largest proof, MB", max(sizes), most=50)
    if instances.quick:
        return
    table("Networks", "Proved and checked", "Of", "Slowest check, s", "Largest proof, MB")
    suites = {
        "thesis": instances.grids(),
        "layered": instances.outside("instances/layered/*.gz"),
        "field": instances.field(1),
    }
    for name, paths in suites.items():
        if found := [own for path in paths if (own := checked(instances, path))]:
            row(name, len(found), len(paths), max(own[1] for own in found), max(own[2] for own in found))
