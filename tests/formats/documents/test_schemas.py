"""The schemas, and msgspec's agreement with jsonschema."""

import json
import random
from copy import deepcopy
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from ni_tools import InputError
from ni_tools.catalogue import CATALOGUE
from ni_tools.conversion.documents import to_json
from ni_tools.conversion.reading import read_document
from ni_tools.formats.documents import any_json
from ni_tools.formats.documents.checking import check_document
from ni_tools.formats.documents.schema import schema_of
from ni_tools.formats.text.json_text import parse
from ni_tools.options.reading import Options

ROOT = Path(__file__).parents[3]
VALUES = [None, True, False, 0, 1, 2.0, 2.5, -1, 10**19, "", "x", "7", [], [1], [None, 2], [[1]], {}, {"arc": "x"}]

SCHEMAS = {name: entry.declaration for name, entry in CATALOGUE.items()}


def published(kind):
    return json.loads((ROOT / f"schemas/{kind}.schema.json").read_text())


@pytest.fixture(scope="module")
def documents(cli, samples):
    network = cli("convert", samples / "supply-line.json", "--horizon", 5)
    solution = cli("solve", "--target", 8, "--protect", "chord", given=network)
    runs = [network, cli("expand", "--prune", given=network), solution, cli("schedule", given=solution)]
    runs.append(cli("solve", "--frontier", "--budget", 2, given=network))
    runs += [cli("protect", "--frontier", "--protect-budget", 1, given=network), cli("rank", "--top", 2, given=network)]
    runs += [cli("clear", "--amount", 8, given=network), cli("exits", given=network)]
    runs.append(cli("improve", "--widen", "all", "--frontier", "--project-budget", 1, given=network))
    return {doc["format"]: doc for doc in (json.loads(run.out) for run in runs)}


def containers(value):
    if isinstance(value, dict | list) and value:
        yield value
        for child in value.values() if isinstance(value, dict) else value[:2]:
            yield from containers(child)


def test_every_document_is_written_in_the_current_version(documents):
    assert {doc["version"] for doc in documents.values()} == {5}


def test_the_files_are_what_the_declarations_give():
    assert {path.name for path in (ROOT / "schemas").glob("*.json")} == {f"{kind}.schema.json" for kind in SCHEMAS}
    assert all(published(kind) == schema_of(declaration()) for kind, declaration in SCHEMAS.items())


@pytest.mark.parametrize("kind", SCHEMAS)
def test_each_schema_is_valid_described_and_met(documents, kind):
    schema = published(kind)
    Draft202012Validator.check_schema(schema)
    Draft202012Validator(schema).validate(documents[kind])
    fields = [field for part in containers(schema) if "properties" in part for field in part["properties"].values()]
    assert fields and all(field["description"].count(" ") > 0 and field["description"][-1] == "." for field in fields)
    assert json.dumps(schema).count("1.797") <= 3


@pytest.mark.parametrize("kind", SCHEMAS)
def test_msgspec_agrees_with_jsonschema(documents, kind):
    r, reference, verdicts = random.Random(kind), Draft202012Validator(published(kind)), []
    for _ in range(300):
        doc = deepcopy(documents[kind])
        part = r.choice(list(containers(doc)))
        key = r.choice(list(part) if isinstance(part, dict) else range(len(part)))
        if r.random() < 0.15:
            del part[key]
        else:
            key = r.choice(["meta", "node", "extra"]) if isinstance(part, dict) and r.random() < 0.15 else key
            part[key] = r.choice(VALUES)
        try:
            check_document(parse(json.dumps(doc)), SCHEMAS)
            verdicts.append(doc["format"] == kind)
        except InputError:
            verdicts.append(False)
        assert verdicts[-1] == reference.is_valid(doc), (key, part)
    assert set(verdicts) == {True, False}


@pytest.mark.parametrize("kind", SCHEMAS)
def test_arcs_read_as_columns_are_what_the_plain_way_reads(documents, kind, monkeypatch):
    def outcome(text, small):
        monkeypatch.setattr(any_json, "SMALL", small)
        try:
            return to_json(read_document(text.encode(), "file", Options()))
        except InputError as error:
            return str(error)

    flat = (
        json.dumps(documents[kind], ensure_ascii=False)
        .replace("[8, 8, 0, 0, 8, 8, 0, 0, 8]", "8")
        .replace("mill", "mühle")
    )
    assert kind == "ni-expanded" or any_json._quickly(flat + " " * any_json.SMALL, SCHEMAS)
    r, start = random.Random(kind), flat.index('"arcs"')
    for _ in range(400):
        at = r.randrange(start, start + 700)
        pieces = ["", "0", "-", "-0", ".", "e3", ",", '"', "\\n", "}", "]", "null", "\n", "é", ', "cost": 2', "9" * 19]
        text = flat[:at] + r.choice(pieces) + flat[at + r.randint(0, 1) :]
        assert outcome(text, 0) == outcome(text, 10**9), text[at - 20 : at + 20]
