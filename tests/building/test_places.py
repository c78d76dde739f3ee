"""Where people and shelters are on a map, and whom a hazard overtakes."""

import json
import random

import pytest

from towns import METRE, Town, as_layer, as_overpass, as_xml, collection, feature

STREET, MAIN = {"highway": "residential"}, {"highway": "primary"}


def box(west, south, east, north, **properties):
    ring = [[x * METRE, y * METRE] for x, y in ((west, south), (east, south), (east, north), (west, north))]
    return feature("Polygon", [[*ring, ring[0]]], **properties)


def point(x, y, **properties):
    return feature("Point", [x * METRE, y * METRE], **properties)


def town(places, *ways):
    return Town({node: (x * METRE, y * METRE) for node, (x, y) in places.items()}, list(ways))


@pytest.fixture
def ask(cli, tmp_path):
    def run(command, roads, *flags, **maps):
        for name, features in maps.items():
            (tmp_path / name).write_text(collection(*features))
            flags += ("--" + name.replace("_", "-"), tmp_path / name)
        return cli(command, *flags, given=as_xml(roads) if isinstance(roads, Town) else roads)

    return run


VALLEY = {1: (0, 0), 2: (3000, 0), 3: (0, 100), 4: (0, 1000), 5: (0, 2000)}
SAFE = [box(2900, -50, 3100, 50)]
NO_STRIKES = ("--budget", 0, "--no-time-check")


@pytest.mark.parametrize("ways", [[[1, 3, 4, 5]], [[1, 3], [3, 4], [4, 5]]])
@pytest.mark.parametrize("north", [2100, 1400])
def test_those_on_a_dead_end_are_behind_a_flood_at_its_mouth(ask, ways, north):
    roads = town(VALLEY, ([1, 2], MAIN), *((way, STREET) for way in ways))
    zone = [box(-9, -9, 1, north, supply=300)]
    run = ask("clear", roads, *NO_STRIKES, source_file=zone, sink_file=SAFE, closed=[box(-9, 20, 9, 30)])
    assert run.json["cut_off"] == pytest.approx(300, rel=0.01)


def test_those_on_a_one_way_street_have_one_way_out(ask):
    roads = town(VALLEY, ([1, 2], MAIN), ([5, 2], MAIN), ([5, 1], STREET | {"oneway": "yes"}))
    exits = ask("exits", roads, source_file=[box(-9, -9, 1, 2001, supply=300)], sink_file=SAFE).json
    assert sum(pocket["supply"] for pocket in exits["pockets"]) == pytest.approx(300, rel=0.01)
    arcs = {arc["id"]: arc for arc in exits["network"]["arcs"]}
    assert float(arcs["3"]["transit_seconds"] + arcs["3+1"]["transit_seconds"]) == pytest.approx(240, rel=0.01)


def with_a_gate(roads, node):
    text = as_xml(roads)
    start = text.index("/>", text.index(f'<node id="{node}"'))
    return f'{text[:start]}><tag k="barrier" v="gate"/><tag k="access" v="private"/></node>{text[start + 2 :]}'


ESTATE = [box(-9, 50, 9, 2100, supply=480)]


def minutes(run):
    return (run.json["horizon_before"] + 1) * float(run.json["solution"]["period_seconds"]) / 60


@pytest.mark.parametrize("is_saved", [False, True])
def test_residents_pass_their_own_gate(ask, cli, is_saved):
    roads = with_a_gate(town(VALLEY, ([1, 2], MAIN), ([1, 3, 4, 5], STREET)), 3)
    roads = cli("convert", "--source", 1, "--sink", 2, given=roads).out if is_saved else roads
    run = ask("clear", roads, *NO_STRIKES, source_file=ESTATE, sink_file=SAFE)
    assert run.json["cut_off"] == 0 and minutes(run) == pytest.approx(60 + 4 + 3.6, rel=0.07)


@pytest.mark.parametrize("written", [as_xml, as_overpass, as_layer])
def test_residents_use_their_private_street_and_other_ids_stay(ask, written):
    places = VALLEY | {6: (-500, 0), 7: (1000, 0), 8: (1000, 50)}
    roads = written(town(places, ([6, 1, 7, 2], MAIN), ([5, 4, 1], STREET | {"access": "private"}), ([7, 8], STREET)))
    run = ask("clear", roads, *NO_STRIKES, source_file=ESTATE, sink_file=SAFE)
    assert minutes(run) == pytest.approx(60 + 4 + 3.6, rel=0.03)
    plain = ask("convert", roads, source_file=[box(-600, -9, -400, 9)], sink_file=SAFE)
    assert plain.json["sinks"] == run.json["solution"]["network"]["sinks"]
    if written is not as_layer:
        ends = {arc["id"]: arc["to"] for arc in run.json["solution"]["network"]["arcs"]}
        assert (ends["1"], ends["1#1.2"], ends["1#2"]) == ("1", "7", "2")
    assert ask("clear", plain.out, source_file=[box(-600, -9, 9, 2100, supply=9)]).refused(
        "private streets", "map itself"
    )


def test_a_private_street_carries_nobody_else(ask):
    roads = town(VALLEY, ([1, 2], STREET), ([1, 5], STREET | {"oneway": "yes"}), ([5, 2], MAIN | {"access": "private"}))
    zones = [point(0, 0, name="Public", supply=480), point(0, 2000, name="Estate", supply=10)]
    assert minutes(ask("clear", roads, *NO_STRIKES, source_file=zones, sink_file=SAFE)) == pytest.approx(66, rel=0.02)


@pytest.mark.parametrize(("metres", "is_refused"), [(50, False), (500, True)])
def test_streets_with_no_way_out_are_a_flaw(ask, metres, is_refused):
    places = VALLEY | {6: (50, 500), 7: (50, 500 + metres)}
    roads = town(places, ([1, 2], MAIN), ([1, 5], STREET), ([6, 7], STREET | {"name": "Lost Lane"}))
    run = ask("convert", roads, source_file=[box(-9, -9, 60, 2100, supply=4220)], sink_file=SAFE)
    assert run.refused("Lost Lane", "no way to a sink") if is_refused else "warning: moved 100 of" in run.err


def test_a_point_never_snaps_to_a_motorway(ask):
    places = {1: (0, 0), 2: (1000, 0), 3: (2000, 0), 4: (1000, 200)}
    fast = {"highway": "motorway"}
    roads = town(places, ([1, 2], fast), ([2, 3], fast), ([1, 4], STREET))
    assert ask("convert", roads, "--source", 1, sink_file=[point(1000, 10)]).json["sinks"] == ["4"]


ROAD = town({1: (0, 0), 2: (1000, 0), 3: (6000, 0)}, ([1, 2], MAIN), ([2, 3], MAIN | {"name": "Far Road"}))
PEOPLE = [point(0, 0, name="Town", supply=480)]
SHELTERS = [point(1000, 0, name="School", demand=500), point(6000, 0, name="Camp", demand=500)]


@pytest.mark.parametrize("is_saved", [False, True])
def test_a_shelter_that_burns_is_none(ask, cli, is_saved):
    fire = [box(900, -50, 1100, 50, **{"from": "20min"})]
    places = {"source_file": PEOPLE, "sink_file": SHELTERS}
    roads, places = (ask("convert", ROAD, **places).out, {}) if is_saved else (ROAD, places)
    run = ask("clear", roads, *NO_STRIKES, closed=fire, **places)
    assert float(run.json["cut_off"]) == pytest.approx(480 - 16 * (20 - 7.2), rel=0.03)
    assert "covers the shelter School" in " ".join(cli("report", given=run).out.split())
    kept = ask("convert", roads, "--open", "name=Far Road", closed=fire, **places)
    assert kept.json["sinks"] == ["School", "Camp"]


def test_a_question_with_no_time_takes_a_hazard_as_closed(ask, cli):
    maps = {"closed": [box(3000, -50, 3100, 50, **{"from": "20min"})]}
    ends = ("--source", 1, "--sink", 3)
    static = ask("solve", ROAD, *ends, "--budget", 0, **maps)
    assert static.json["flow_before"] == 0 and cli("verify", given=static).status == 0
    assert ask("exits", ROAD, *ends, "--duration", "1h", **maps).json["sources"] == [{"node": "1", "cost": 0}]
    assert "\ns 0\n" in ask("convert", ROAD, *ends, "--to", "dimacs-flow", **maps).out
    assert cli("solve", "--duration", "1h", "--budget", 0, given=static).json["flow_before"] > 0


@pytest.mark.parametrize("queues", ["--queues", "--no-queues"])
def test_a_passing_fire_overtakes_those_still_at_home(ask, cli, queues):
    fire = [box(-50, -50, 50, 50, **{"from": "10min", "until": "20min"})]
    run = ask("clear", ROAD, *NO_STRIKES, queues, source_file=PEOPLE, sink_file=SHELTERS[1:], closed=fire)
    clearance = run.json
    assert clearance["cut_off"] == 0 and float(clearance["overtaken"]) == pytest.approx(480 - 16 * 8.8, rel=0.02)
    assert clearance["by_zone"][0]["overtaken"] == clearance["overtaken"] and cli("verify", given=run).status == 0
    assert "In the best case, all 480" in " ".join(cli("report", given=run).out.split())
    assert cli("verify", given=clearance | {"overtaken": 1}).status == 1


def test_nobody_waits_at_home_for_those_in_danger(ask):
    roads = town({1: (0, 0), 2: (100, 0), 3: (200, 0), 4: (100, 100)}, ([1, 2], MAIN), ([2, 3], MAIN), ([4, 2], MAIN))
    zones = [point(0, 0, name="Upper", supply=240), point(100, 100, name="Lower", supply=720)]
    fire = [box(-9, -9, 9, 9, **{"from": "30min"})]
    clearance = ask("clear", roads, *NO_STRIKES, "--sink", 3, source_file=zones, closed=fire).json
    assert clearance["cut_off"] == 0
    assert [float(zone["overtaken"]) for zone in clearance["by_zone"]] == pytest.approx([120, 0], abs=6)


@pytest.mark.parametrize("seed", range(12))
def test_foresight_can_only_help(cli, seed):
    r = random.Random(seed)
    arcs = [
        {"from": tail, "to": head, "capacity": r.choice([300, 600]), "transit_seconds": r.randint(30, 200)}
        | (
            {"closed_seconds": [[r.randint(60, 1200), r.choice([None, 1500])]]}
            if r.random() < 0.4 or tail == "a"
            else {}
        )
        for tail, head in ("ab", "ac", "bc", "bt", "ct", "cb")
    ]
    nodes = [{"id": name, "supply": r.randint(20, 200), "zone": name} for name in "abc"]
    network = {"format": "ni-network", "version": 5, "rate_seconds": 3600, "queues": seed % 3 > 0}
    network |= {"arcs": arcs, "nodes": nodes, "sources": list("abc"), "sinks": ["t"]}
    clearance = cli("clear", *NO_STRIKES, "--period", "30s", given=json.dumps(network)).json
    assert clearance["cut_off"] - 1 <= clearance["overtaken"] <= sum(node["supply"] for node in nodes)


@pytest.mark.parametrize(
    ("tags", "ahead", "back"),
    [
        ({"oneway": "yes", "lanes": "3", "vehicle:lanes": "no||yes"}, 2, 0),
        ({"oneway": "yes", "access:lanes": "no|no"}, 0, 0),
        ({"lanes": "4", "motorcar:lanes:backward": "yes|no"}, 2, 1),
        ({"oneway": "yes", "lanes": "3", "busway:both": "lane"}, 1, 0),
        ({"lanes": "4", "busway:right": "lane"}, 1, 2),
        ({"lanes": "1", "lanes:forward": "0", "lanes:backward": "1"}, 0, 1),
        ({"maxheight": "5'0\""}, 0, 0),
        ({"maxheight": "2.1"}, 1, 1),
    ],
)
def test_only_the_lanes_for_cars_count(cli, tags, ahead, back):
    wide = MAIN | {"lanes": "8"}
    roads = as_overpass(
        town({n: (100 * n, 0) for n in range(1, 5)}, ([1, 2], wide), ([2, 3], MAIN | tags), ([3, 4], wide))
    )
    flows = [
        cli("solve", "--source", a, "--sink", b, "--budget", 0, given=roads).json["flow_before"]
        for a, b in ("14", "41")
    ]
    assert flows == [960 * ahead, 960 * back]


@pytest.mark.parametrize(
    ("table", "expected"), [("id,lanes\n1,6", 3), ("name,lanes\nHigh,6", 3), ("highway,lanes\nprimary,6", 2)]
)
def test_a_lookup_of_single_streets_overrules_the_tags(cli, tmp_path, table, expected):
    (tmp_path / "lookup").write_text(table)
    tags = MAIN | {"name": "High", "lanes": "4", "lanes:forward": "2"}
    roads = as_xml(town(VALLEY | {6: (1000, 0)}, ([1, 6, 2], tags), ([6, 5], STREET)))
    run = cli("solve", "--source", 1, "--sink", 2, "--budget", 0, "--lookup", tmp_path / "lookup", given=roads)
    assert run.json["flow_before"] == 960 * expected and "warning" not in run.err
