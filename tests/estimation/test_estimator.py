from dataclasses import replace

import numpy as np
import pytest

from setpc_sumo.controllers.assembly import make_estimator, make_formulation
from setpc_sumo.controllers.settings import PaperSettings
from setpc_sumo.estimation.monitor import Monitor
from setpc_sumo.estimation.sensing.demand import DemandForecast
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Box
from setpc_sumo.scenario.ctm_truth import true_theta
from setpc_sumo.simulation.ctm_scenario import ctm_plant
from setpc_sumo.simulation.scenarios import load_scenario
from setpc_sumo.simulation.sensing import SensorModel

CELLS = ["c1", "c2", "c3", "c4"]


def drive(scenario, estimator, seed, steps, theta=None):
    """Yield the truth after each update, under rates that jam the road and clear it in turn."""
    plant, random = ctm_plant(scenario, scenario.spec.ctm, seed), np.random.default_rng(seed)
    if theta is not None:
        plant._theta = theta
    sensors, monitor = SensorModel(scenario.spec.sensing, scenario.freeway, seed), Monitor(scenario.freeway)
    for step in range(steps):
        observation, truth = plant.observe()
        estimator.update(monitor(sensors(observation), scenario.freeway.ramps.max_rate))
        yield truth
        plant.advance(random.uniform(0, 1500 if step % 60 < 25 else 100, 4))


@pytest.mark.parametrize("seed", range(16))
def test_state_and_parameters_never_leave_their_sets(seed):
    random = np.random.default_rng(seed)
    unmeasured = [cell for index, cell in enumerate(CELLS) if seed >> index & 1]
    sensing = {"unmeasured_cells": unmeasured, "area_noise_veh": seed % 3}
    scenario = load_scenario("paper-unknown", {"sensing": sensing, "ctm.demand_noise": 0.1})
    box = scenario.freeway.theta
    theta = np.choose(
        random.integers(0, 3, box.lower.shape), [box.lower, box.upper, random.uniform(box.lower, box.upper)]
    )
    estimator = make_estimator(scenario.freeway, PaperSettings())
    for truth in drive(scenario, estimator, seed, 150, theta):
        assert estimator.state.count.holds(truth.cell_count_veh, 1e-6).all()
        assert estimator.state.count.holds(estimator.count).all()
        assert estimator.parameters.theta.holds(theta).all()
        assert (
            box.holds(estimator.parameters.theta.lower).all()
            and box.holds(estimator.parameters.theta.upper).all()
        )
        box = estimator.parameters.theta
        assert estimator.recoveries == 0
    if not {"c1", "c2"} & set(unmeasured):  # a jam in an unmeasured c2 could explain any slow c1
        assert box.width[ctm.SPEED, 0] < scenario.freeway.theta.width[ctm.SPEED, 0]


def test_loop_counts_pin_an_unmeasured_cell_that_the_embedding_alone_cannot():
    def final_width(stations):
        exits = [{"id": f"x{cell}", "cell": cell} for cell in CELLS]
        overrides = {"sensing.unmeasured_cells": ["c3"], "stations": stations, "off_ramps": exits}
        scenario = load_scenario("paper-unknown", overrides)
        freeway = scenario.freeway
        # Without the stations' occupancy, so that only their counts can help.
        blind = replace(freeway, errors=replace(freeway.errors, occupancy=np.full(4, 1e3)))
        estimator = make_estimator(blind, PaperSettings(window_steps=0))
        for truth in drive(scenario, estimator, 1, 140):
            assert estimator.state.count.holds(truth.cell_count_veh, 1e-6).all()
        return estimator.state.count.width[2]

    counted = final_width([{"id": "a", "position_m": 2000}, {"id": "b", "position_m": 8000}])
    assert counted < final_width([]) / 4


def test_data_that_contradicts_the_sets_is_counted_and_survived():
    scenario = load_scenario("paper-unknown", {"sensing.unmeasured_cells": []})
    theta = true_theta(scenario, scenario.spec.ctm)
    estimator, recoveries = make_estimator(scenario.freeway, PaperSettings()), []
    for step, truth in enumerate(drive(scenario, estimator, 1, 200, theta)):
        if step == 100:
            assert not estimator.parameters.theta.holds(np.full_like(theta, 0.42))[ctm.SPEED].any()
            theta[ctm.SPEED] = 0.42  # the plant changes, within the initial bounds
        recoveries.append(estimator.recoveries)
        assert estimator.state.count.holds(truth.cell_count_veh).all()
    assert sum(recoveries[:101]) == 0 and sum(recoveries[101:]) > 0 and sum(recoveries[170:]) == 0
    assert estimator.parameters.theta.holds(theta)[ctm.SPEED].all()


def arrivals(scenario, count, arrived):
    observation = ctm_plant(scenario, scenario.spec.ctm, 1).observe()[0]
    readings = replace(observation, ramp_count_veh=np.full(4, count), ramp_arrived_veh=np.full(4, arrived))
    return Monitor(scenario.freeway)(readings, scenario.freeway.ramps.max_rate)


def test_vehicles_on_their_way_to_the_meter_are_a_preview_and_not_yet_a_queue():
    scenario = load_scenario("paper-known", {"on_ramps.r2.travel_time_s": 150})
    estimator, settings = make_estimator(scenario.freeway, PaperSettings()), PaperSettings(horizon_steps=4)
    estimator.update(arrivals(scenario, 10.0, 10.0))
    problem = make_formulation(scenario.freeway, settings).problem(estimator)
    assert problem.queue[:2] == pytest.approx([10, 0])
    assert problem.arrivals.upper[:, 1] == pytest.approx([0, 5, 5 + 1.67 / 2, 1.67])


def test_demand_that_leaves_its_bounds_is_followed_and_counted_once():
    scenario = load_scenario("paper-unknown")
    freeway = replace(scenario.freeway, demand=Box(np.zeros(5), np.full(5, 4.0)))
    demand = DemandForecast(freeway, 120)
    held = [demand.update(arrivals(scenario, 0.0, 2.0 if step < 20 else 9.0).traffic) for step in range(60)]
    assert all(held[:20]) and held.count(False) == 1
    assert demand.level[1:] == pytest.approx(9) and demand.bounds.holds(demand.level).all()
