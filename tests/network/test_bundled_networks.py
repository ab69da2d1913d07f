"""The built files of the bundled scenarios are those that their sources give."""

import shutil
from pathlib import Path

import pytest

from networks.rebuild import build_network, build_routes
from setpc_sumo.network.initialise import initialise
from setpc_sumo.network.roads import read_network
from setpc_sumo.simulation.scenarios import load_scenario

NETWORKS = Path(__file__).parents[2] / "networks"


def graph(path):
    return {
        name: (road.length_m, road.speed_m_s, road.lanes, list(road.outgoing.values()))
        for name, road in read_network(path).roads.items()
    }


@pytest.mark.parametrize("name", ["four-cell", "corridor", "urban", "paper-sumo"])
def test_sources_rebuild_the_scenario(name, tmp_path):
    folder = shutil.copytree(NETWORKS / name, tmp_path / name)
    build_network(folder)
    build_routes(folder)
    assert graph(folder / f"{name}.net.xml") == graph(NETWORKS / name / f"{name}.net.xml")
    assert (folder / f"{name}.rou.xml").read_text() == (NETWORKS / name / f"{name}.rou.xml").read_text()


@pytest.mark.parametrize("name", ["four-cell", "corridor", "urban"])
def test_the_ramps_are_those_that_init_finds(name, tmp_path):
    found = initialise(NETWORKS / name / f"{name}.sumocfg", tmp_path / "out", draw_map=False).spec
    shipped = load_scenario(name).spec
    for key in ("position_m", "edges", "signal", "travel_time_s"):
        assert [getattr(ramp, key) for ramp in found.on_ramps] == [
            getattr(ramp, key) for ramp in shipped.on_ramps
        ]
    # No bundled ramp claims to store more than a standing queue, or less than a moving one.
    roads = read_network(NETWORKS / name / f"{name}.net.xml").roads
    for ramp, bundled in zip(found.on_ramps, shipped.on_ramps, strict=True):
        standing_veh = sum(len(roads[edge].lanes) * roads[edge].length_m for edge in ramp.edges) / 7.5
        assert 0.95 * ramp.storage_veh <= bundled.storage_veh <= standing_veh
