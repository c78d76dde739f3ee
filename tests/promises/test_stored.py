"""Files that a release wrote, in a folder for each format version. They must open for good: never rewrite them.

A file in another format was written from the JSON document of the same name.
"""

from pathlib import Path

import pytest

from networks import parse

STORED = sorted((Path(__file__).parent / "stored").glob("*/*"))
FILES, PROOFS = ([path for path in STORED if (path.suffix == ".proof") == wanted] for wanted in (False, True))


def without_versions(document):
    """A document is written again in the current version, and so is each that it holds."""
    inner = {key: without_versions(document[key]) for key in ("solution", "network") if key in document}
    return {key: value for key, value in document.items() if key != "version"} | inner


def by_id(items):
    return {item["id"]: item for item in items if list(item) != ["id"]}


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_it_opens_whole(cli, path):
    written = parse(path.with_suffix(".json").read_text())
    if path.suffix in (".csv", ".tsv", ".gpkg"):
        ends = [word for role in ("source", "sink") for name in written[f"{role}s"] for word in (f"--{role}", name)]
        assert cli("convert", path, *ends).json["arcs"] == written["arcs"]
        return
    read = cli("convert", path).json
    if path.suffix == ".geojson":  # a layer has never held the outlines of areas
        written["meta"].pop("outlines", None)
    if path.suffix in (".graphml", ".node-link", ".geojson"):  # these list every node, in an order of their own
        assert by_id(read.pop("nodes")) == by_id(written.pop("nodes"))
    assert without_versions(read) == without_versions(written)
    assert cli("verify", path).status == 0


@pytest.mark.parametrize("proof", PROOFS, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_a_proof_still_holds(cli, proof):
    assert "optimal" in cli("verify", proof.with_suffix(".json"), "--proof", proof).out.lower().splitlines()[-1]
