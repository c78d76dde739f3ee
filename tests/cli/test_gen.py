import hashlib

import pytest

SIZES = {"25": (25, 64, 5, 4, 11, 4, 18), "100": (100, 359, 5, 5, 0, 0, 96), "400": (400, 1519, 11, 10, 8, 0, 96)}


@pytest.mark.parametrize("kind", "sd")
@pytest.mark.parametrize("size", SIZES)
def test_presets_have_the_sizes_of_the_thesis(cli, kind, size):
    doc = cli("gen", "--preset", f"{kind}net{size}").json
    *counts, protected, least, most = SIZES[size]
    assert [len(doc[key]) for key in ("nodes", "arcs", "sources", "sinks")] == counts
    assert sum(arc["cost"] is None for arc in doc["arcs"]) == protected
    assert all(least <= arc["capacity"] <= most for arc in doc["arcs"])
    assert ("horizon" in doc) == (kind == "d")


def test_a_seed_gives_the_same_bytes_everywhere(cli):
    def digest(seed):
        return hashlib.sha256(cli("gen", "--preset", "dnet25", "--seed", seed).out.encode()).hexdigest()[:16]

    assert digest(1) == "925f8efaf73392fc" != digest(2)


def test_each_flag_has_its_effect(cli):
    flags = "--rows 3 --cols 7 --sources 1 --sinks 3 --capacity 5:6 --cost 2:2 --transit 3:4 --repair 0:1"
    doc = cli(
        "gen", *flags.split(), *["--instant", "0.25", "--protected", "50%", "--budget", "9", "--horizon", "8"]
    ).json
    values = {key: [arc[key] for arc in doc["arcs"]] for key in ("capacity", "cost", "transit", "repair")}
    assert list(map(set, values.values())) == [{5, 6}, {2, None}, {0, 3, 4}, {0, 1}]
    assert (len(doc["arcs"]), values["transit"].count(0), values["cost"].count(None)) == (64, 16, 32)
    assert (len(doc["sources"]), len(doc["sinks"]), doc["budget"], doc["horizon"]) == (1, 3, 9, 8)


def test_undirected_grids(cli):
    assert [arc["directed"] for arc in cli("gen", "--rows", 2, "--cols", 3, "--undirected").json["arcs"]] == [False] * 7
