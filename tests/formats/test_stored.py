"""Files that a release wrote, in a folder for each format version. They must open for good: never rewrite them."""

from pathlib import Path

import pytest

from networks import parse

FILES = sorted((Path(__file__).parent / "stored").glob("*/*"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_it_opens_whole(cli, path):
    written = path if path.suffix == ".json" else path.with_suffix(".json")
    assert cli("convert", path).json == parse(written.read_text())
    assert cli("verify", path).status == 0
