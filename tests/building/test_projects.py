"""Projects from files and flags, and --scale."""

import json
from decimal import Decimal

import pytest

import ni_tools as ni

from towns import METRE, collection, feature

ROADS = "id,from,to,capacity (veh/h),time (min),name,directed\n" + "\n".join(
    ["high,a,b,600,2,High Street,no", "mill,b,c,900,2,Mill Lane,no", "back,c,a,300,3,Back Lane,yes"]
)


@pytest.fixture
def read(tmp_path):
    def read(projects=None, **keywords):
        (tmp_path / "roads.csv").write_text(ROADS)
        if projects:
            (tmp_path / "projects.csv").write_text(projects)
            keywords["projects"] = tmp_path / "projects.csv"
        return ni.read(tmp_path / "roads.csv", sources="a", sinks="c", **keywords)

    return read


def changes(network):
    return {project.id: (project.cost, dict(project.arcs)) for project in network.projects}


def test_a_table_gives_each_kind_of_work(read):
    table = """project,cost,where,action,capacity (veh/min),repair
wide,2.5,name=High Street,widen,,
wide,,name=Mill Lane,,20,
guard,,id=mill,protect,,
crew,3,id=high,,,5min
"""
    assert changes(read(table)) == {
        "wide": (Decimal("2.5"), {"high": {"capacity": 900}, "mill": {"capacity": 1200}}),
        "guard": (1, {"mill": {"cost": None}}),
        "crew": (3, {"high": {"repair_seconds": 300}}),
    }


def test_contraflow_turns_only_the_lanes_that_lead_away_from_safety(read):
    network = read(reverse="all", by="name")
    assert changes(network)["reverse High Street"][1] == {"high": {"capacity": 1200}, "high:reverse": {"capacity": 0}}
    assert changes(network)["reverse Back Lane"][1] == {"back:reverse": {"capacity": 300}, "back": {"capacity": 0}}
    assert ni.solve(network, budget=0).flow_before == 600
    built = ni.read(network, built=[project.id for project in network.projects])
    assert ni.solve(built, budget=0).flow_before == 1500


@pytest.mark.parametrize("periods", [60, 70])
def test_projects_are_cut_into_periods_with_the_network_and_change_no_other_answer(read, tmp_path, periods):
    table = "project,where,capacity,repair\nwide,id=high,1000,\ncrew,id=mill,,5min\n"
    timing = {"duration": "1h", "periods": periods}
    plain, planned = read(repair="20min", **timing), read(table, repair="20min", **timing)
    assert planned.arcs == plain.arcs
    ni.write(read(table, repair="20min"), tmp_path / "town.json")
    stored = ni.read(tmp_path / "town.json", **timing)
    assert stored.projects == planned.projects
    built = ni.read(stored, built=["wide", "crew"], periods=2 * periods)
    assert (
        float(built.arcs[0].capacity) * 2 * periods
        == pytest.approx(1000, rel=1e-5)
        == float(built.arcs[1].capacity) * 2 * periods
    )
    assert built.arcs[built.arc_index["mill"]].repair_seconds == 300


@pytest.mark.parametrize("name", ["town.json", "town.graphml"])
def test_projects_are_kept_in_files(read, tmp_path, name):
    network = read(widen="all")
    ni.write(network, tmp_path / name)
    assert ni.read(tmp_path / name).projects == network.projects


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("x,1,name=Hig Street,widen", "'x' matches no arc.*High Street"),
        ("x,-1,name=High Street,widen", "line 2.*negative"),
        ("x,1,name=High Street,", "'x' changes nothing"),
        ("x,1,name=High Street,open", "'x' changes nothing. No hazard"),
        ("x,1,name=High Street,widn", "no action.*widen"),
        ("x,1,,widen", "does not say where"),
        ("x,1,High Street,widen", "has no '='"),
        ("x,1,id=high,widen\nx,2,id=mill,widen", "costs 1 in one row"),
    ],
)
def test_a_bad_project_gets_one_error_with_the_remedy(read, row, words):
    with pytest.raises(ni.InputError, match=words):
        read(f"project,cost,where,action\n{row}\n")


def test_scale_multiplies_capacities_speeds_and_supplies(read):
    plain, wet = read(supply=100), read(supply=100, widen="id=high", scale={"capacity": 0.8, "speed": 0.5, "supply": 2})
    assert (wet.arcs[0].capacity, wet.arcs[0].transit_seconds, wet.zone_nodes[0].supply) == (480, 240, 200)
    assert wet.projects[0].arcs["high"] == {"capacity": 720}
    cut = ni.read(ni.read(plain, duration="1h", periods=60), scale=["speed=0.5", "capacity=80%"])
    assert (cut.arcs[0].capacity, cut.arcs[0].transit) == (8, 4)
    with pytest.raises(ni.InputError, match="no source has a supply"):
        read(scale="supply=2")
    with pytest.raises(ni.InputError, match="'lanes' is unknown"):
        read(scale="lanes=2")


def at(x, y):
    return [x * METRE, y * METRE]


def box(west, south, east, north, **properties):
    return feature(
        "Polygon", [[at(west, south), at(east, south), at(east, north), at(west, north), at(west, south)]], **properties
    )


@pytest.fixture
def valley(tmp_path):
    """Homes in the west leave by High Street. A private drive and a gated lane lie beside it."""
    places = {1: (0, 0), 2: (1000, 0), 3: (2000, 0), 4: (1000, 600), 5: (1000, -600), 6: (-500, 0)}
    ways = {
        10: ([6, 1, 2, 3], {"highway": "secondary", "name": "High Street", "lanes": "4"}),
        11: ([1, 4, 3], {"highway": "residential", "name": "Manor Drive", "access": "private"}),
        12: ([1, 5, 3], {"highway": "residential", "name": "Gate Lane"}),
    }
    gate = '<tag k="barrier" v="gate"/><tag k="access" v="private"/>'
    lines = [
        f'<node id="{n}" lon="{at(*xy)[0]:.7f}" lat="{at(*xy)[1]:.7f}">{gate * (n == 5)}</node>'
        for n, xy in places.items()
    ]
    for number, (nodes, tags) in ways.items():
        parts = [*(f'<nd ref="{n}"/>' for n in nodes), *(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items())]
        lines.append(f'<way id="{number}">{"".join(parts)}</way>')
    (tmp_path / "valley.osm").write_text(f'<osm version="0.6">{"".join(lines)}</osm>')

    def read(*projects, hazard=None, **keywords):
        for flag, features in (("projects", projects), ("closed", [hazard] if hazard else [])):
            if features:
                keywords[flag] = tmp_path / f"{flag}.geojson"
                keywords[flag].write_text(collection(*features))
        return ni.read(tmp_path / "valley.osm", sources="1", sinks="3", **keywords)

    return read


def flows(network, **keywords):
    found = ni.improve(network, 1, budget=0, **keywords)
    assert ni.verify(found)
    return {"": found.flow_unimproved} | {own.id: own.guaranteed for own in found.alone}


def test_a_lane_is_added_where_lanes_are_known_and_private_roads_and_gates_open(valley):
    network = valley(
        box(900, -50, 1100, 50, project="wide", action="widen"),
        box(900, 500, 1100, 700, project="drive", action="open"),
        box(900, -700, 1100, -500, project="gate", action="open"),
    )
    assert flows(network) == {"": 1800, "wide": 2700, "drive": 2280, "gate": 2280}
    assert flows(valley(box(900, -50, 1100, 50, project="six", lanes=4)))["six"] == 3600


def test_a_drawn_road_joins_the_streets_and_a_hazard_closes_it_too(valley):
    bypass = feature("LineString", [at(0, 5), at(700, 200), at(1500, 30)], project="bypass")
    flood = box(400, -100, 600, 60)
    network = valley(bypass, box(400, -20, 600, 20, project="raise", action="open"), hazard=flood)
    assert flows(network) == {"": 0, "bypass": 480, "raise": 1800}
    road = network.arcs[network.arc_index["bypass"]]
    assert road.tail == "1" and road.head.startswith("on ") and float(road.transit_seconds) == pytest.approx(186, abs=2)
    with pytest.raises(ni.InputError, match="'bypass' changes nothing"):
        valley(bypass, hazard=box(400, -100, 600, 300))
    with pytest.raises(ni.InputError, match=r"'far' has an end .* m from the nearest street"):
        valley(feature("LineString", [at(0, 0), at(0, 3000)], project="far"))


def test_a_wider_road_still_closes_when_the_hazard_comes_and_a_raised_one_does_not(valley):
    projects = [box(400, -20, 600, 20, project=action, action=action) for action in ("widen", "open")]
    network = valley(*projects, hazard=box(400, -100, 600, 60, **{"from": "30min"}), duration="1h", periods=60)
    found = flows(network, time_check=False)
    assert found["widen"] == found[""] * Decimal("1.5") and 2 * found[""] < found["open"] < 1800
    assert flows(network, static=True) == {"": 0, "widen": 0, "open": 30}


def test_the_commands_take_the_flags_and_put_clearances_side_by_side(cli, tmp_path):
    (tmp_path / "roads.csv").write_text(ROADS)
    town = [tmp_path / "roads.csv", "--source", "a", "--sink", "c", "--supply", 300, "--widen", "all", "--by", "name"]
    cases = {"base": [], "rain": ["--scale", "capacity=0.5"], "wide": ["--with", "widen High Street"]}
    for name, flags in cases.items():
        assert cli("clear", *town, *flags, "--budget", 0, "-o", tmp_path / f"{name}.json").status == 0
    rows = cli("report", *(tmp_path / f"{name}.json" for name in cases), "--to", "markdown").out.splitlines()
    cells = {row.split("|")[1].strip(): [cell.strip() for cell in row.split("|")[2:-1]] for row in rows if "|" in row}
    assert cells["Case"] == ["Supply", "90% out", "All out", "Cut off"]
    assert [cells[name][2] for name in cases] == ["34 min", "1 h 4 min", "24 min"]
    best = cli("improve", *town, "--budget", 0, "--project-budget", 1)
    assert json.loads(best.out)["chosen"] == ["widen High Street"]
    assert cli("verify", given=best).status == cli("schedule", given=best).status == 0
    assert "no project 'wide'" in cli("solve", *town, "--with", "wide").err
