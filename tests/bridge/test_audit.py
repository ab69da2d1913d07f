"""A run warns of traffic that escapes its meters and loops, and of nothing else."""

import re

import pytest

from setpc_sumo import run
from tests.bridge.small_road import Steady, small_road
from tests.network.sketches import SIGNALLED, Sketch
from tests.support.commands import edit

RING_WITH_FEEDER = Sketch(
    nodes="F 0 -900; A 0 0; B 0 900; C -800 900; D -800 0; R 120 500",
    edges="FA 2 30; AB 2 30; BC 2 30; CD 2 30; DA 2 30; RB 1 17",
    routes="FA AB BC CD DA; RB BC CD DA AB",
    flow={"period": "10", "end": "100"},
)


def ten(attributes):
    return f'<flow id="odd" end="200" period="20" {attributes}/>'


def with_trips(folder, attributes):
    """Add ten trips after the set-up, which would otherwise make room for them."""
    scenario = small_road(folder, additional='<taz id="past" edges="MB"/>')
    edit(folder / "my.rou.xml", "</routes>", f"{ten(attributes)}</routes>")
    return scenario


def warnings(scenario):
    return run(scenario, Steady(500)).summary["warnings"]


def uncounted(scenario):
    pattern = r"(\d+) vehicles entered the cell 'c\d' without crossing a loop"
    return sum(int(re.match(pattern, warning)[1]) for warning in warnings(scenario))


@pytest.mark.parametrize(
    "trips",
    [
        'from="MB" to="CD"',
        'from="MB" to="CD" departPos="80"',
        'route="ramp" departEdge="1"',
        'fromTaz="past" to="CD"',
    ],
)
def test_trips_that_start_past_the_meter_are_reported(tmp_path, trips):
    (warning,) = warnings(with_trips(tmp_path, trips))
    assert warning.startswith("10 vehicles reached the mainline from the on-ramp 'on1' without passing")


def test_a_lane_that_the_meter_does_not_drive_is_reported(tmp_path):
    sketch = Sketch(
        nodes=SIGNALLED.nodes,
        edges="AB 2 30; BC 4 30; CD 2 30; RM 2 17; MB 2 17",
        links="AB0 BC2; AB1 BC3; MB0 BC0; MB1 BC1; BC2 CD0; BC3 CD1",
        routes="AB BC CD",
    )
    demand = '<vType id="keeps" lcSpeedGain="0" lcKeepRight="0"/>' + ten(
        'route="ramp" departLane="1" type="keeps"'
    )
    scenario = small_road(tmp_path, demand, sketch=sketch)
    assert warnings(scenario) == []
    ramp = scenario.spec.on_ramps[0]
    one_lane = {"on_ramps.on1.links": ramp.links[:1], "on_ramps.on1.passage_loops": ramp.passage_loops[:1]}
    warning, signal = warnings(scenario.with_overrides(one_lane))
    assert warning.startswith("10 vehicles reached the mainline from the on-ramp 'on1' without passing")
    assert "keeps its own program" in signal


@pytest.mark.parametrize("trips", ['from="AB" to="CD" departPos="500"', 'route="ramp" departEdge="2"'])
def test_trips_that_start_inside_a_cell_are_reported(tmp_path, trips):
    assert uncounted(with_trips(tmp_path, trips)) == 10


def test_vehicles_that_come_round_a_ring_are_reported_only_if_no_loop_counts_them(tmp_path):
    scenario = small_road(tmp_path, None, sketch=RING_WITH_FEEDER)
    assert warnings(scenario) == []
    metered = [ramp.model_dump(exclude_none=True) for ramp in scenario.spec.on_ramps if ramp.metered]
    assert uncounted(scenario.with_overrides({"on_ramps": metered})) == 10


def test_a_run_without_traffic_says_so(tmp_path):
    (warning,) = warnings(small_road(tmp_path, demand=""))
    assert warning.startswith("No vehicle entered the road")
