"""The plugin lives in somebody else's loop, whatever that loop does to the simulation."""

import libsumo
import pytest
import traci

from setpc_sumo import RunError, attach, sumo_command
from tests.bridge.small_road import Steady, flow, read_trips, small_road, trip_output

SIGNAL = "M"
# Twice what the meter lets through, so that a queue stands.
DEMAND = flow("main", 8, end_s=900) + flow("ramp", 6, end_s=900)


@pytest.fixture(scope="module")
def road(tmp_path_factory):
    return small_road(tmp_path_factory.mktemp("road"), DEMAND)


@pytest.fixture(params=[libsumo, traci], ids=["libsumo", "traci"])
def sumo(request, road):
    """A running simulation. Over a socket, its calls to `load` and the like have other effects."""
    connection = request.param
    connection.start(sumo_command(road, seed=1))
    yield connection
    if connection.isLoaded():
        connection.close()


def drive(sumo, seconds):
    """Return how many vehicles passed the meter."""
    before, seen = set(sumo.edge.getLastStepVehicleIDs("MB")), set()
    for _ in range(seconds):
        sumo.simulationStep()
        seen.update(sumo.edge.getLastStepVehicleIDs("MB"))
    return len(seen - before)


def meter_until_red(sumo, road):
    metering = attach(sumo, road, Steady(300))
    drive(sumo, 45)
    while sumo.trafficlight.getRedYellowGreenState(SIGNAL) != "r":
        sumo.simulationStep()
    return metering


def is_metered(sumo):
    return drive(sumo, 96) in (7, 8, 9)


def is_given_back(sumo):
    return sumo.trafficlight.getProgram(SIGNAL) == "0"


def test_load_begins_a_new_episode_and_keeps_the_earlier_one(sumo, road):
    metering = attach(sumo, road, "fixed")
    for seed in (2, 3, 2):  # the first load comes before any step
        sumo.load(sumo_command(road, seed=seed)[1:])
        drive(sumo, 90)
    first, other, last = (result.summary for result in metering.results())
    assert [summary["seed"] for summary in (first, other, last)] == [2, 3, 2]
    assert first["delay_veh_h"] == last["delay_veh_h"] != other["delay_veh_h"]
    assert last["simulated_s"] == 90 and first["warnings"] == last["warnings"] == []


def test_a_load_that_begins_where_the_last_episode_ended_is_noticed(sumo, road):
    metering = meter_until_red(sumo, road)
    sumo.load([*sumo_command(road)[1:], "--begin", str(sumo.simulation.getTime())])
    drive(sumo, 60)
    assert is_metered(sumo) and len(metering.results()) == 2


@pytest.mark.parametrize("way", ["loadState", "load, then loadState", "--load-state"])
def test_a_state_that_was_saved_while_metering_begins_a_new_episode(sumo, road, tmp_path, way):
    metering, state = meter_until_red(sumo, road), str(tmp_path / "state.xml")
    sumo.simulation.saveState(state)
    saved_s = sumo.simulation.getTime()
    drive(sumo, 20)
    if way != "loadState":
        sumo.load([*sumo_command(road)[1:], *([way, state] if way == "--load-state" else [])])
    if way != "--load-state":
        sumo.simulation.loadState(state)
    assert is_metered(sumo)
    _, latest = metering.results()
    assert latest.to_pandas("steps")["time_s"][0] == saved_s and latest.summary["warnings"] == []
    assert latest.summary["final_vehicles"] == sumo.vehicle.getIDCount()
    metering.detach()
    assert is_given_back(sumo)


def test_a_state_of_the_present_time_begins_a_new_episode(sumo, road, tmp_path):
    metering = attach(sumo, road, Steady(300))
    drive(sumo, 30)
    sumo.simulation.saveState(str(tmp_path / "state.xml"))
    sumo.simulation.loadState(str(tmp_path / "state.xml"))
    drive(sumo, 20)
    assert [result.summary["simulated_s"] for result in metering.results()] == [30, 20]


def test_steps_that_do_nothing_and_the_users_subscriptions_change_nothing(sumo, road):
    def episode(disturbed):
        sumo.load(sumo_command(road, seed=1)[1:])
        metering, speed = attach(sumo, road, Steady(300)), traci.constants.LAST_STEP_MEAN_SPEED
        loops = sumo.inductionloop.getIDList()
        for second in range(1, 91):
            sumo.simulationStep(second if disturbed else 0)
            if disturbed:
                sumo.simulationStep(second - second % 2 or 1)
            for loop in loops if disturbed else ():
                if second % 30 == 10:
                    sumo.inductionloop.subscribe(loop, [speed])
                elif second % 30 == 20:
                    assert speed in sumo.inductionloop.getSubscriptionResults(loop)
                    sumo.inductionloop.unsubscribe(loop)
        (result,) = metering.results()
        return result

    calm, disturbed = episode(False), episode(True)
    assert calm.to_pandas("stations").equals(disturbed.to_pandas("stations"))
    assert calm.summary["delay_veh_h"] == disturbed.summary["delay_veh_h"]


def test_removed_vehicles_count_until_their_removal(sumo, road, tmp_path):
    sumo.load([*sumo_command(road)[1:], *trip_output(tmp_path), "--scale", "3"])
    metering = attach(sumo, road, Steady(300))
    drive(sumo, 119)
    waiting = sumo.simulation.getPendingVehicles()
    for vehicle in [*sumo.vehicle.getIDList()[::2], waiting[0]]:
        sumo.vehicle.remove(vehicle)
    drive(sumo, 31)
    sumo.close()
    summary, trips = metering.result().summary, read_trips(tmp_path)
    assert summary["total_time_spent_veh_h"] * 3600 == pytest.approx(trips["spent_s"].sum(), rel=0.01)
    assert summary["delay_veh_h"] * 3600 == pytest.approx(trips["delay_s"].sum(), rel=0.01)
    assert summary["final_vehicles"] == (trips["arrival"] < 0).sum()


def test_the_meter_takes_its_signal_back_and_says_so(sumo, road):
    metering, lights = attach(sumo, road, "none"), sumo.trafficlight
    for touch in (
        lambda: lights.setRedYellowGreenState(SIGNAL, "r"),
        lambda: lights.setLinkState(SIGNAL, 0, "r"),
        lambda: lights.setPhase(SIGNAL, 2),
        lambda: (lights.setProgram(SIGNAL, "0"), lights.setPhase(SIGNAL, 2)),
        lambda: lights.setProgram(SIGNAL, "off"),
    ):
        touch()
        drive(sumo, 2)
        assert lights.getRedYellowGreenState(SIGNAL) == "G"
    (warning,) = metering.result().summary["warnings"]
    assert warning.startswith("Something else set the signal 'M' in 4 step(s) from 1 s")


def test_after_detaching_the_signal_is_the_users_again(sumo, road):
    meter_until_red(sumo, road).detach()
    assert is_given_back(sumo)
    sumo.trafficlight.setRedYellowGreenState(SIGNAL, "G")
    assert drive(sumo, 40) > 6


def test_a_second_attachment_takes_over_from_the_first(sumo, road):
    first = meter_until_red(sumo, road)
    decisions, second = first.result().summary["decisions"], attach(sumo, road, "none")
    assert drive(sumo, 40) > 6
    assert first.result().summary["decisions"] == decisions and second.result().summary["warnings"] == []


@pytest.mark.parametrize("trouble", ["a jump", "no detectors", "the controller"])
def test_where_it_cannot_go_on_it_raises_and_gives_the_signal_back(sumo, road, trouble):
    controller = Steady(300)
    metering = attach(sumo, road, controller)
    drive(sumo, 59)
    error, message, target_s = RunError, "without a time", 0
    if trouble == "a jump":
        target_s = 70
    elif trouble == "no detectors":
        sumo.load(["-c", str(road.path.parents[1] / "my.sumocfg"), "--no-step-log"])
        message = "does not fit.*sumo_command"
    else:
        del controller.rate_veh_h
        error, message = AttributeError, "rate_veh_h"
    with pytest.raises(error, match=message):
        sumo.simulationStep(target_s)
    assert is_given_back(sumo) and metering.result().summary["status"] == "partial"
    assert drive(sumo, 60) > 5


def test_loading_another_network_is_an_error_that_says_so(sumo, road):
    attach(sumo, road, "none")
    sumo.load(sumo_command("merge")[1:])
    with pytest.raises(RunError, match=r"does not fit.*unknown edge 'AB'"):
        sumo.simulationStep()
    sumo.simulationStep()


def test_options_that_the_user_appends_win(road, tmp_path):
    (extra := tmp_path / "mine.add.xml").write_text('<additional><poi id="p" x="0" y="0"/></additional>')
    mine = ["--seed", "7", "--no-warnings", "--no-step-log", "--step-length", "0.5", "+a", str(extra)]
    libsumo.start([*sumo_command(road), *mine])
    try:
        metering = attach(libsumo, road, "none")
        drive(libsumo, 120)
        assert libsumo.poi.getIDList() == ("p",)
    finally:
        libsumo.close()
    assert (metering.result().summary["seed"], metering.result().summary["simulated_s"]) == (7, 60)
