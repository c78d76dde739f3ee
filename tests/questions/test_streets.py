"""--closed, --strikable, --except and --by, against enumeration."""

import json
import random
from itertools import combinations

import pytest
from worth import Worth

import ni_tools as ni

from networks import document, layered_document, load, random_document, seeds
from oracle import Oracle


def named(doc, seed):
    r = random.Random(f"streets {seed}")
    for number, arc in enumerate(doc["arcs"]):
        name = "Quay Road" if number == 0 else r.choice(["Quay Road", "Mill Lane", "High Street", None])
        arc["meta"] = {"bridge": r.choice(["yes", "no"]) if number else "yes"} | ({"name": name} if name else {})
    return doc


def street(doc, key):
    arc = next((arc for arc in doc["arcs"] if ("arc", arc["id"]) == key), {"meta": {}})
    return arc["meta"].get("name", key)


@pytest.mark.parametrize("seed", seeds(40))
def test_filters_give_the_optimum_of_the_network_edited_by_hand(cli, seed):
    doc = named(random_document(seed, extended=seed % 2 == 0, capacities="whole", costs="whole"), seed)
    closed, only, but = (
        "name=quay road,Mill Lane" * (seed % 4 > 0),
        "bridge=yes" * (seed % 3 > 0),
        "id=a1,a2" * (seed % 5 < 2),
    )
    edited = json.loads(json.dumps(doc))
    for arc in edited["arcs"]:
        excepted = but and arc["id"] in ("a1", "a2")
        if closed and arc["meta"].get("name") in ("Quay Road", "Mill Lane") and not excepted:
            arc["capacity"] = 0
        if excepted or (only and arc["meta"]["bridge"] != "yes"):
            arc["cost"] = None
    for node in edited["nodes"] if only else ():
        node.pop("cost", None)
    flags = [
        word for pair in (("--closed", closed), ("--strikable", only), ("--except", but)) if pair[1] for word in pair
    ]
    run = cli("solve", *flags, given=doc)
    assert run.json["flow_after"] == Oracle(edited).optimum(doc["budget"]) and cli("verify", given=run).status == 0


@pytest.mark.parametrize("seed", seeds(30))
def test_a_ranking_has_the_worst_strike_of_each_street(seed):
    doc = named(layered_document(seed), seed)
    truth, worst = Worth(doc), {}
    for strike in truth.costs:
        own = street(doc, strike[:2])
        worst[own] = min(worst.get(own, float("inf")), truth.single(strike))
    ranking = ni.rank(load(doc), by="name", top=None)
    assert {street(doc, (t.kind, t.id)): float(t.flow_after) for t in ranking.targets} == pytest.approx(worst)
    assert len(ranking.targets) == len(worst) and ni.verify(ranking).findings == ()


@pytest.mark.parametrize("seed", seeds(30))
def test_a_protection_is_the_best_choice_of_whole_streets(seed, tmp_path, request):
    if seed % 2:
        request.getfixturevalue("subnetworks")
    doc = named(layered_document(seed), seed)
    truth, prices, members = Worth(doc), {}, {}
    for part in [*(arc for arc in doc["arcs"] if "struck_with" not in arc), *(n for n in doc["nodes"] if "cost" in n)]:
        key = "arc" if "from" in part else "node", part["id"]
        price = float("inf") if part.get("protect_cost", 1) is None else float(part.get("protect_cost", 1))
        prices[street(doc, key)] = max(price, prices.get(street(doc, key), 0))
        members.setdefault(street(doc, key), []).append(key)
    free = [name for name in prices if not prices[name]]
    priced = [name for name in prices if 0 < prices[name] <= 1.5]
    choices = [own for size in range(3) for own in combinations(priced, size) if sum(map(prices.get, own)) <= 1.5]
    best = max(truth.optimum(immune={key for name in (*free, *own) for key in members[name]}) for own in choices)
    found = ni.protect(load(doc), 1.5, by="name", threads=1, proof=tmp_path / "proof")
    assert found.status == "optimal" and float(found.guaranteed) == pytest.approx(best, rel=1e-6, abs=1e-6)
    assert ni.verify(found, proof=tmp_path / "proof").findings == ()


def long_road():
    """Quay Road has four pieces in a row, and Mill Lane runs beside it."""
    pieces = [(a, b, 9, {"id": a + b, "meta": {"name": "Quay Road"}}) for a, b in zip("sabc", "abct", strict=True)]
    return document([*pieces, ("s", "t", 2, {"id": "st", "meta": {"name": "Mill Lane"}})], budget=1)


def test_an_answer_that_is_all_one_street_names_the_flag(cli):
    for command, flags, words in (
        ("rank", [], "4 of these 5 are pieces of Quay Road"),
        ("protect", ["--protect-budget", 2], "gains nothing"),
    ):
        run = cli(command, *flags, given=long_road())
        for text in (run.err, " ".join(cli("report", given=run).out.split())):
            assert words in text and "--by name" in text
        again = cli(command, *flags, "--by", "name", given=long_road())
        assert "--by" not in again.err + cli("report", given=again).out and cli("convert", given=again).out == again.out
    assert again.json["guaranteed"] == 11


def test_false_claims_about_streets_are_caught(cli):
    result = cli("protect", "--protect-budget", 1, "--by", "name", given=long_road()).json
    assert [item["cost"] for item in result["protected"]] == [1, 0, 0, 0]
    solution = result["solution"] | {"protected": result["solution"]["protected"][:3]}
    assert (
        "only a part" in cli("verify", given=result | {"protected": result["protected"][:3], "solution": solution}).out
    )
    assert cli("verify", given={key: value for key, value in result.items() if key != "by"}).status == 1
    assert "repeated" in cli("verify", given=cli("rank", given=long_road()).json | {"by": "name"}).out


def test_a_ranking_that_runs_out_of_time_says_so(cli):
    run = cli("rank", "--time-limit", 0, given=long_road())
    assert (run.json["stopped_by"], run.json["targets"]) == ("time_limit", []) and cli("verify", given=run).status == 0
    assert "the time ran out" in cli("report", given=run).out


def test_a_flood_closes_the_lines_that_it_touches(cli, samples, tmp_path):
    town = samples / "osm"
    flags = [town / "town.osm", "--source-file", town / "district.geojson", "--sink-file", town / "safe.geojson"]
    network = cli("convert", *flags, "--closed", town / "flood.geojson", "--except", "bridge=yes").json
    assert {arc["meta"]["name"] for arc in network["arcs"] if not arc["capacity"]} == {
        "Dock Road",
        "Quarry Road",
        "West Bank",
        "East Bank",
    }
    assert all(arc.get("cost") is None for arc in network["arcs"] if "bridge" in arc["meta"])
    later = cli("convert", "--closed", town / "flood.geojson", "--except", "bridge=yes", given=cli("convert", *flags))
    assert later.json["arcs"] == network["arcs"]
    assert "pieces of road are closed" in " ".join(
        cli("report", given=cli("solve", "--budget", 0, given=network)).out.split()
    )


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (
            ["--closed", "name=Key Road"],
            ["--closed", "Did you mean 'Quay Road'", "The values are 'Mill Lane', 'Quay Road'"],
        ),
        (["--strikable", "brige=yes"], ["no arc has the attribute 'brige'", "They have 'name'"]),
        (["--except", "flood.geojson"], ["is no file", "ATTRIBUTE=VALUE"]),
        (["--source", "s,a"], ["--source s --source a"]),
        (["--horizon", "45min"], ["--duration 45min"]),
        (["--budgte", "3"], ["did you mean --budget?"]),
        (["--time_limit=3"], ["did you mean --time-limit?"]),
    ],
)
def test_a_slip_gets_the_right_advice(cli, flags, words):
    assert cli("solve", *flags, given=long_road()).refused(*words)


def test_any_column_can_choose_arcs(cli):
    table = "from,to,capacity,Surface,name\ns,t,5,gravel,Farm Track\ns,t,3,paved,\n"
    run = cli("solve", "--source", "s", "--sink", "t", "--budget", 0, "--closed", "surface=Gravel", given=table)
    assert run.json["flow_before"] == 3 and run.json["network"]["arcs"][0]["meta"]["name"] == "Farm Track"
