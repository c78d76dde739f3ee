"""Python, as in a notebook: frames in and out, and slips that work or get a remedy."""

import io
import subprocess
import sys
from itertools import pairwise

import geopandas
import networkx as nx
import pandas
import pytest
import shapely

import ni_tools as ni

from networks import RIVER, load

ROADS = {"from": [1, 2, 2], "to": [2, 3, 3], "capacity": [9.5, 0.1, 0.2], "name": ["Quay Road", None, "Ford"]}


@pytest.fixture(scope="module")
def town(samples):
    files = {"source_file": samples / "osm/zones.geojson", "sink_file": samples / "osm/safe.geojson"}
    return ni.read(samples / "osm/town.osm", **files, repair="10min", duration="30min", budget=2)


def test_a_frame_or_an_open_file_is_read_as_its_file_is(tmp_path):
    frame = pandas.DataFrame(ROADS)
    frame.to_csv(path := tmp_path / "roads.csv", index=False)
    wanted = ni.read(path, sources=1, sinks=[3])
    with open(path, "rb") as binary:
        others = [frame, frame.set_index(["from", "to"]), frame.convert_dtypes(), binary, io.StringIO(path.read_text())]
        assert [ni.read(own, sources=[1], sinks=[3]) for own in others] == [wanted] * 5
    assert str(ni.solve(wanted, budget=0).flow_before) == "0.3"
    with pytest.raises(ni.InputError, match=r"row 1.*negative"):
        ni.read(frame.assign(capacity=[1, -1, 1]), sources=[1], sinks=[3])


def test_frames_of_shapes_serve_as_the_roads_and_as_every_side_file():
    lines = [shapely.LineString([(500_000 + x, 5_000_000), (501_000 + x, 5_000_000)]) for x in (0, 1000)]
    times = pandas.to_timedelta([90, 30], unit="s")
    roads = geopandas.GeoDataFrame({"capacity (veh/h)": [600, 900], "time": times}, geometry=lines, crs=25832)
    ends = geopandas.GeoDataFrame({"supply": [70]}, geometry=[lines[0].boundary.geoms[0].buffer(9)], crs=25832)
    safe = geopandas.GeoSeries([lines[1].boundary.geoms[1].buffer(9)], crs=25832).to_crs(4326)
    network = ni.read(roads, source_file=ends, sink_file=safe, duration="12min")
    assert ni.solve(network, budget=0).flow_before == 70 and network.arcs[0].transit_seconds == 90
    assert ni.solve(ni.read(network, closed=safe), budget=0).flow_before == 0
    assert ni.solve(network, budget=1).to_frame().crs == roads.crs


def test_results_give_frames_with_geometry(town):
    solution = ni.solve(town)
    strikes, flows = solution.to_frame(), ni.to_frame(solution, "flows")
    assert (
        list(strikes.street) == ["Old Bridge"] * 2
        and strikes.crs.to_epsg() == 4326
        and strikes.start[0].startswith("0:")
    )
    assert set(strikes.geom_type) == {"LineString"}
    arriving = flows[flows["to"].isin(town.sinks) & ~flows["from"].isin(town.sinks)]
    assert arriving.flow_after.sum() == pytest.approx(float(solution.flow_after))
    assert solution.to_frame("zones").flow.sum() == pytest.approx(float(solution.flow_after))
    ranking = ni.rank(town, by="name", top=4).to_frame()
    assert ranking.street.is_unique and ranking.loss.is_monotonic_decreasing
    assert len(town.to_frame()) == len(town.arcs) and "geometry" not in ni.frontier(load(RIVER)).to_frame()
    assert list(ni.protect(load(RIVER), 1).to_frame().id) == ["bridge"]
    assert ni.solve(town, plan=strikes).flow_after == solution.flow_after


def test_pandas_stays_optional(monkeypatch):
    code = "import sys, ni_tools as ni; ni.report(ni.solve(ni.grid())); sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
    monkeypatch.setattr("ni_tools.reports.renderers.frames.find_spec", lambda _: None)
    with pytest.raises(ni.InputError, match="frames"):
        load(RIVER).to_frame()


def test_tuple_nodes_come_back_as_they_went_in():
    graph = nx.grid_2d_graph(2, 3)
    network = ni.from_networkx(graph, (0, 0), [(1, 2)], capacity=2, cost=1, budget=1)
    back = ni.to_networkx(network)
    assert set(back) == set(graph) and set(map(frozenset, back.edges)) == set(map(frozenset, graph.edges))
    assert back.graph["sources"] == [(0, 0)] and "meta" not in back.nodes[0, 0]
    assert set(ni.solve(network).to_frame()["from"]) <= set(graph)
    assert ni.solve(back).flow_after == 2


def test_the_grid_is_that_of_the_command(cli, tmp_path):
    ni.write(ni.grid(4, 6, cost=(1, 3), transit=2, instant=0.2, horizon=9, seed=5), tmp_path / "grid.json")
    flags = "--rows 4 --cols 6 --cost 1:3 --transit 2 --instant 0.2 --horizon 9 --seed 5"
    assert (tmp_path / "grid.json").read_text() == cli("gen", *flags.split()).out
    assert len(ni.grid(preset="snet25").arcs) == 64


def test_progress_is_reported_and_can_end_the_search(hard, clock):
    lines = []

    def follow(line):
        lines.append(line)
        clock.run_out_at("bound", line)

    assert ni.solve(ni.read(hard), progress=follow).stopped_by == "time_limit"
    assert any("bound" in line for line in lines) and all(one != other for one, other in pairwise(lines))

    def impatient(line):
        if "bound" in line:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        ni.solve(ni.read(hard), progress=impatient)


def test_slips_that_have_one_meaning_work(samples):
    river = load(RIVER)
    for plan in ([("bridge", 1), ["bridge", 3]], [{"arc": "bridge", "period": t} for t in (1, 3)], ni.solve(river)):
        assert ni.solve(river, plan=plan).flow_after == 6
    assert ni.solve(river, static=True, plan=["bridge"]).flow_after == 2
    assert ni.solve(samples / "flood-relief.json").flow_after == 43
    assert ni.solve(ni.Network([(1, 2, 5)], 1, 2), budget=0).flow_before == 5


@pytest.mark.parametrize(
    ("slip", "remedy"),
    [
        (lambda river: ni.solve(nx.DiGraph([("s", "t", {"capacity": 1})])), "from_networkx"),
        (lambda river: ni.rank(pandas.DataFrame(ROADS)), "sources="),
        (lambda river: ni.solve([("s", "t", 3)]), "Give a Network"),
        (lambda river: ni.clear(None), "Give a Network"),
        (lambda river: ni.solve(river, plan=[("depot", "bank")]), "an arc's id and a period"),
        (lambda river: ni.solve(river, plan="bridge"), "Give a list"),
        (lambda river: ni.solve(river, time_limit="soon"), "unit of time"),
        (lambda river: ni.solve(river, threads="two"), "not a number"),
        (lambda river: ni.solve(river, progress=True), "function"),
        (lambda river: ni.solve(river, proof=True), "name of a file"),
        (lambda river: ni.rank(river, by=["name"]), "one attribute"),
        (lambda river: ni.write("out.json", river), "document first"),
        (lambda river: ni.verify(3), "Give a result"),
        (lambda river: ni.report(3), "read_document"),
        (lambda river: ni.schedule("plan.json"), "holds no plan"),
        (lambda river: ni.to_frame(river, "strikes"), "It has 'arcs'"),
        (lambda river: ni.from_networkx({"s": "t"}), "networkx graph"),
        (lambda river: ni.read(3), "Give a path"),
        (lambda river: ni.read(river, columns=["capacity"]), "dict"),
        (lambda river: ni.grid(cost=(3, 1)), "no range"),
        (lambda river: ni.Network([{"from": "s"}], ["s"], ["t"]), "no arc"),
        (lambda river: ni.Network(river.arcs, ["depot"], ["town"], nodes=["town"]), "no Node"),
    ],
)
def test_other_slips_get_the_remedy(slip, remedy):
    with pytest.raises(ni.InputError, match=remedy):
        slip(load(RIVER))
