import numpy as np
import pytest

from setpc_sumo.estimation.sensing.readings import read
from setpc_sumo.estimation.sets.state import StateSet
from setpc_sumo.estimation.sets.vacancy import VacancyStateSet
from setpc_sumo.simulation.ctm_scenario import ctm_plant
from setpc_sumo.simulation.scenarios import load_scenario


def follow(kind, scenario, rates):
    """The set after the last of `rates`, having held the truth after each."""
    freeway, plant = scenario.freeway, ctm_plant(scenario, scenario.spec.ctm, 1)
    state = kind(freeway)
    for rate in rates:
        observation, truth = plant.observe()
        assert state.update(read(observation, freeway), freeway.theta)
        assert state.count.holds(truth.cell_count_veh).all()
        plant.advance(rate)
    return state.count


def test_unmeasured_cells_drain_where_the_embedding_alone_is_stuck():
    scenario, shut = load_scenario("paper-unknown"), np.zeros((200, 4))
    assert follow(StateSet, scenario, shut).upper.max() > 150
    assert follow(VacancyStateSet, scenario, shut).upper.max() < 1


@pytest.mark.parametrize("seed", range(12))
def test_it_holds_the_truth_for_parameters_at_the_corners_of_the_box(seed):
    random = np.random.default_rng(seed)
    base = load_scenario("paper-unknown")
    overrides = {
        "sensing.unmeasured_cells": [cell for cell in base.freeway.cell_ids if random.random() < 0.8]
    }
    for cell in base.bounds.cells:
        overrides[f"ctm.cells.{cell.id}.initial_veh"] = float(random.choice([0, 40, 150]))
        for name in (
            "free_flow_speed_kmh",
            "wave_speed_kmh",
            "jam_density_veh_km",
            "capacity_veh_h",
            "through_ratio",
        ):
            overrides[f"ctm.cells.{cell.id}.{name}"] = float(random.choice(getattr(cell, name)[::2]))
    bursts = random.uniform(0, 2400, (8, 4)) * (random.random((8, 4)) < 0.3)
    follow(VacancyStateSet, base.with_overrides(overrides), np.repeat(bursts, 25, axis=0))
