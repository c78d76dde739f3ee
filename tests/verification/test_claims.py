"""ni-verify finds each kind of false claim."""

import pytest

from networks import RIVER, document


def edited(doc, path, value):
    *route, last = path
    for key in route:
        doc = doc[key]
    doc[last] = value(doc[last]) if callable(value) else value


IDLE = {"arc": "bridge", "period": 6, "cost": 1}
LIES = [
    ("solution", ["flow_before"], 33, "flow_before"),
    ("solution", ["flow_after"], 5, "strikes leave 6"),
    ("solution", ["spent"], 1, "strikes cost 2"),
    ("solution", ["budget"], 1, "over the budget"),
    ("solution", ["lower_bound"], 7, "above"),
    ("solution", ["lower_bound"], 5, "optimal"),
    ("solution", ["strikes", 0, "period"], 0, "flow_after"),
    ("solution", ["strikes", 0, "period"], 9, "horizon"),
    ("solution", ["strikes", 0, "arc"], "road", "impossible"),
    ("solution", ["strikes", 0, "arc"], "nowhere", "impossible"),
    ("solution", ["strikes", 0, "cost"], 0, "costs 1"),
    ("solution", ["strikes"], lambda strikes: [*strikes, IDLE], "can be dropped"),
    ("solution", ["cut"], lambda cut: cut[1:], "does not separate"),
    ("solution", ["cut", 0, "capacity"], 1, "another capacity"),
    ("solution", ["network", "arcs", 2, "capacity"], 3, "flow_after"),
    ("schedule", ["delivered_after", 3], 3, "period 3"),
    ("schedule", ["events"], lambda events: events[:-1], "events"),
    ("schedule", ["solution", "flow_after"], 5, "flow_after"),
    ("frontier", ["points", 1, "flow_after"], 19, "at budget 1"),
    ("target", ["target", "reached"], False, "reached"),
    ("target", ["target", "cost_lower_bound"], None, "out of reach"),
]


@pytest.mark.parametrize(("kind", "path", "value", "words"), LIES)
def test_a_false_claim(cli, kind, path, value, words):
    result = cli("solve", *{"frontier": ["--frontier"], "target": ["--target", 6]}.get(kind, []), given=RIVER)
    doc = (cli("schedule", given=result) if kind == "schedule" else result).json
    honest = cli("verify", given=doc)
    assert honest.status == 0 and "lower bound was not rechecked" in honest.out
    edited(doc, path, value)
    found = cli("verify", given=doc)
    assert found.status == 1 and words in found.out


def test_other_documents_are_validated(cli):
    assert "valid network" in cli("verify", given=RIVER).out
    assert "valid expanded network" in cli("verify", given=cli("expand", given=RIVER)).out


def test_jsonschema_gives_a_second_opinion_where_the_size_allows(cli, monkeypatch):
    assert "by jsonschema as well" in cli("verify", given=RIVER).out
    assert "msgspec alone" in cli("verify", given=cli("gen", "--rows", 30, "--cols", 30)).out
    monkeypatch.setattr("ni_tools.formats.documents.checking.check", lambda *_: None)
    assert cli("verify", given=RIVER | {"extra": 1}).refused("jsonschema", "'extra'")


def test_an_undirected_loop_has_one_direction(cli):
    loop = ("a", "a", 1, {"transit": 1, "directed": False})
    solved = cli("solve", given=document([("s", "a", [9, 0]), loop, ("a", "t", [0, 9])], horizon=2, budget=0))
    assert (solved.json["flow_before"], cli("verify", given=solved).status) == (1, 0)
