"""What a run says of its set-up: missing storage, signals left running, and two versions of SUMO."""

import libsumo
import pytest

from setpc_sumo import InputError, run
from setpc_sumo.bridge.checks import check_before_start
from setpc_sumo.bridge.launch import plan_launch
from setpc_sumo.network.binaries import own_sumo_home
from tests.bridge.small_road import flow, small_road


@pytest.fixture(scope="module")
def road(tmp_path_factory):
    """Its ramp is 291 m long, which is room for 39 standing cars."""
    return small_road(tmp_path_factory.mktemp("road"), overrides={"end_s": 10})


def warnings(scenario, overrides=None):
    return run(scenario.with_overrides(overrides or {}), "none").summary["warnings"]


def test_a_storage_that_the_lanes_cannot_hold_is_warned_of(road):
    assert warnings(road, {"on_ramps.on1.storage_veh": 39}) == []
    (warning,) = warnings(road, {"on_ramps.on1.storage_veh": 60})
    assert "'on1' has storage_veh = 60, but its 291 m of lanes hold only 39 standing vehicles" in warning


def test_long_vehicles_need_more_of_the_ramp(tmp_path):
    demand = '<vType id="long" length="12.05"/>' + flow("ramp", 4, 'type="long"')
    (warning,) = warnings(small_road(tmp_path, demand), {"end_s": 100, "on_ramps.on1.storage_veh": 30})
    assert "hold only 20 standing vehicles" in warning


def test_a_ramp_signal_that_no_controller_drives_is_named(road):
    (warning,) = warnings(road, {"on_ramps.on1.metered": False})
    assert warning.startswith("The on-ramp 'on1' has a signal that keeps its own program")
    assert warning.endswith("'M'.")


@pytest.mark.skipif(own_sumo_home() is not None, reason="SUMO_HOME takes the place of the package")
def test_a_sumo_gui_of_another_version_is_named(road, tmp_path, monkeypatch):
    (package := tmp_path / "eclipse_sumo-9.9.0.dist-info").mkdir()
    (package / "METADATA").write_text("Name: eclipse-sumo\nVersion: 9.9.0\n")
    monkeypatch.syspath_prepend(tmp_path)
    (warning,) = warnings(road)
    assert warning.startswith(f"This run used {libsumo.getVersion()[1]}, but a run with --gui")
    assert "would use 9.9.0" in warning


def test_a_ramp_with_loops_alone_passes_the_checks(road):
    scenario = road.with_overrides({"on_ramps.on1.area_detectors": []})
    check_before_start(scenario, plan_launch(scenario, seed=1))
    with pytest.raises(InputError, match="a metered ramp needs `passage_loops`"):
        run(scenario.with_overrides({"on_ramps.on1.passage_loops": []}), "none")
