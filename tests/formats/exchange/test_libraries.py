"""Where our reading must agree with the formats and the libraries that it rests on."""

import json
import subprocess
import sys

import geopandas
import pytest
import shapely

import ni_tools as ni

ENDS = ["--source", "n1", "--sink", "n2", "--crs", "EPSG:4326"]


def test_a_measure_is_no_height(cli):
    lines = ["LINESTRING M (0 0 0,0.001 0 70,0.002 0 140)", "LINESTRING M (0.001 -1 900,0.001 0 950,0.001 1 999)"]
    table = "WKT,capacity\n" + "".join(f'"{line}",5\n' for line in lines)
    assert len(cli("convert", *ENDS, given=table).json["arcs"]) == 4


@pytest.mark.parametrize("ends", ["", "n1,n2,"])
def test_a_curve_is_refused(cli, ends):
    table = f'{"from,to," * bool(ends)}WKT,capacity\n{ends}"CIRCULARSTRING (0 0,1 1,2 0)",5\n'
    assert cli("convert", *ENDS, given=table).refused()


def feature(kind, coordinates, **properties):
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


def test_the_names_of_shops_are_no_nodes(cli):
    shops = [feature("Point", [0, 0], name="Bakery", shop="bakery"), feature("Point", [1, 0], name="Mill")]
    run = cli(
        "convert",
        *ENDS,
        given=json.dumps({"features": [*shops, feature("LineString", [[0, 0], [1, 0]], highway="road")]}),
    )
    assert len(run.json["arcs"]) == 1 and "2 as points" in run.err


@pytest.mark.parametrize(("west", "closed"), [(179.91, "west"), (179.995, "across"), (-179.996, "across")])
def test_an_arc_across_180_degrees_does_not_go_round_the_world(cli, tmp_path, west, closed):
    (tmp_path / "flood").write_text(shapely.to_geojson(shapely.box(west, -1, west + 0.002, 1)))
    across = feature("MultiLineString", [[[179.99, 0], [180, 0]], [[-180, 0], [-179.99, 0]]], id="across", capacity=5)
    given = json.dumps({"features": [across, feature("LineString", [[179.9, 0], [179.99, 0]], id="west", capacity=5)]})
    arcs = cli("convert", *ENDS, "--closed", tmp_path / "flood", given=given).json["arcs"]
    assert [arc["id"] for arc in arcs if not arc["capacity"]] == [closed]


def test_a_frame_with_two_columns_of_shapes_goes_by_the_active_one():
    def with_a_second(shape, **columns):
        other = geopandas.GeoSeries([shape], crs=4326).to_crs(3857)
        return geopandas.GeoDataFrame({"projected": other, **columns}, geometry=[shape], crs=4326)

    roads = with_a_second(shapely.LineString([(8, 50), (8.1, 50)]), capacity=[9])
    zone = with_a_second(shapely.box(7.99, 49.99, 8.01, 50.01), supply=[4])
    network = ni.read(roads, source_file=zone, sinks="n2")
    assert (network.node("n1").x, ni.solve(network, budget=0).flow_before) == (8, 4)


def test_a_plot_leaves_the_users_backend():
    code = "import matplotlib as m, ni_tools as ni; m.use('svg'); ni.plot(ni.grid(2, 2)); print(m.get_backend())"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "svg\n"


def test_bash_completes_a_flag_after_a_file():
    script = "source <(ni-solve --completion bash); COMP_WORDS=(ni-solve town.osm --dura); COMP_CWORD=2\n"
    done = subprocess.run(
        ["bash", "-c", script + "_shtab_ni_solve; echo ${COMPREPLY[@]}"], capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("--duration\n", "")
