"""Score the traffic estimate on recorded runs, under any layout and fault, without simulating again.

Run from the project's root: python -m benchmarks.estimator_bench [ROAD]... [--seeds 31-32]
Each road is recorded once for each controller and seed, with exact detectors and the truth. A layout's errors
and a fault are then applied to the record. The meters do not answer to them, so confirm in closed loop.
"""

import argparse
import pickle
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.catalogue import OUT, road, row, seed_range
from setpc_sumo.interfaces import DETECTOR_FIELDS, Observation
from setpc_sumo.model.box import Array
from setpc_sumo.model.ctm import critical_count
from setpc_sumo.scenario.layouts import with_layout
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.simulation.loop import ControlLoop
from setpc_sumo.simulation.run import start_plant
from setpc_sumo.simulation.sensing import SensorModel

ROADS = ("merge", "four-cell", "corridor", "two-merges", "short-chain", "urban")
CONTROLLERS = ("none", "pi-alinea")  # between them they show jams, and merges held at their critical count
FAULT_BEGIN_S, RECOVERED_VEH = 900.0, 3.0

Record = list[tuple[Observation, Array, Array]]  # exact readings, true counts, and the rates then applied


def recorded(name: str, controller: str, seed: int) -> Record:
    path = OUT / "records" / f"{name}-{controller}-{seed}.pickle"
    if not path.exists():
        scenario, record = road(name), []
        loop = ControlLoop(scenario, controller, seed)
        with start_plant(scenario, seed) as running:
            while True:
                observation, truth = running.plant.observe()
                record.append((observation, truth.cell_count_veh, loop.step(observation, truth)))
                if not running.plant.advance(record[-1][2]):
                    break
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(record))
    return pickle.loads(path.read_bytes())
