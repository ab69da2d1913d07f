"""Score the traffic estimate on recorded runs, under any layout and fault, without simulating again.

Run from the project's root: python -m benchmarks.estimator_bench [ROAD]... [--seeds 31-32]
Each road is recorded once for each controller and seed, with exact detectors and the truth. A layout's errors
and a fault are then applied to the record. The meters do not answer to them, so confirm in closed loop.
"""

import argparse
import pickle
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import product
from typing import Any

import numpy as np

from benchmarks.catalogue import OUT, road, row, seed_range
from setpc_sumo.estimation.monitor import Monitor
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
        with start_plant(scenario, seed, None, False, ()) as running:
            while True:
                observation, truth = running.plant.observe()
                record.append((observation, truth.cell_count_veh, loop.step(observation, truth)))
                if not running.plant.advance(record[-1][2]):
                    break
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(record))
    return pickle.loads(path.read_bytes())


def replayed(record: Record, exact: Scenario, scenario: Scenario, seed: int) -> dict[str, Any]:
    """Estimate a recorded run of `exact` from the detectors of `scenario`, with a row for each step."""
    freeway, sensing = scenario.freeway, scenario.spec.sensing
    kept = np.isin(exact.freeway.stations.ids, freeway.stations.ids)
    blind = {
        "cell_count_veh": np.isin(freeway.cell_ids, sensing.unmeasured_cells),
        "ramp_count_veh": np.isin(freeway.ramps.ids, sensing.unmeasured_ramps),
    }
    sensors, monitor, seen = SensorModel(sensing, freeway, seed), Monitor(freeway), []
    rate = freeway.ramps.max_rate
    for readings, _, rate_veh_h in record:
        changes: dict[str, Any] = {name: getattr(readings, name)[kept] for name in DETECTOR_FIELDS["station"]}
        changes |= {name: np.where(mask, np.nan, getattr(readings, name)) for name, mask in blind.items()}
        by_loops = np.where(blind["ramp_count_veh"], readings.ramp_entered_veh, readings.ramp_arrived_veh)
        seen.append(monitor(sensors(replace(readings, ramp_arrived_veh=by_loops, **changes)), rate).traffic)
        rate = freeway.to_per_step(rate_veh_h)
    true = np.array([count for _, count, _ in record])
    return {
        "error": np.array([step.count for step in seen]) - true,
        "load": true / critical_count(freeway.theta_best),
        "covered": np.array(
            [step.count_set.holds(count, 0.5) for step, count in zip(seen, true, strict=True)]
        ),
        "width": np.array([step.count_set.width for step in seen]),
        "ramp_error": np.array(
            [step.ramp_count - now.ramp_count_veh for step, (now, _, _) in zip(seen, record, strict=True)]
        ),
        "faults": monitor.faults(),
    }


def _rms(values: list[Array]) -> float:
    joined = np.concatenate(values)
    return float(np.sqrt(np.mean(joined**2))) if len(joined) else float("nan")


def layouts(names: list[str], seeds: range) -> Iterator[str]:
    yield row(
        "Road", "Layout", "Merges near critical", "In queues", "Ramps", "Coverage", "Width", "False alarms"
    )
    for name in names:
        exact = road(name)
        merges = exact.freeway.ramps.cell
        for layout in ("field", "field odd", "field even"):
            scenario = reduce(with_layout, layout.split(), exact)
            runs = [
                replayed(recorded(name, c, seed), exact, scenario, seed)
                for c in CONTROLLERS
                for seed in seeds
            ]
            near = _rms([run["error"][:, merges][np.abs(run["load"][:, merges] - 1) < 0.2] for run in runs])
            queued = _rms([run["error"][run["load"] > 1.5] for run in runs])
            ramps = _rms([run["ramp_error"].ravel() for run in runs])
            covered, width = (
                float(np.mean([run[key].mean() for run in runs])) for key in ("covered", "width")
            )
            alarms = sum(len(run["faults"]) for run in runs)
            yield row(name, layout, near, queued, ramps, f"{covered:.1%}", width, alarms)


def faults(names: list[str], seeds: range) -> Iterator[str]:
    """Break each site in turn. It has recovered once the estimate stays near that of the run without it."""
    yield row(
        "Site", "Fault", "For (s)", "Listed", "Others listed", "Worst change (veh)", "Slowest recovery (s)"
    )
    cases = [("dead", 60), ("dead", 600), ("stuck", 300), ("spike", 300)]
    found = defaultdict(list)
    for name, seed in product(names, seeds):
        exact, record = road(name), recorded(name, CONTROLLERS[-1], seed)
        field, freeway = with_layout(exact, "field"), exact.freeway
        record = record[: round((FAULT_BEGIN_S + 1200) / freeway.step_s)]
        healthy, stations = replayed(record, exact, field, seed), freeway.stations.ids
        sites = {"station": [stations[:1], stations[-2:-1], stations[-1:]], "two stations": [stations[-3:-1]]}
        sites |= {"queue": [freeway.ramps.ids[-1:]], "passage": [freeway.ramps.ids[-1:]]}
        for (site, choices), (kind, lasting_s) in product(sites.items(), cases):
            fault = {"kind": kind, "begin_s": FAULT_BEGIN_S, "end_s": FAULT_BEGIN_S + lasting_s}
            fault["part"] = "passage" if site == "passage" else "queue"
            for ids in choices:
                broken = field.with_overrides({"sensing.outages": [fault | {"id": each} for each in ids]})
                run = replayed(record, exact, broken, seed)
                change = np.abs(run["error"] - healthy["error"]).max(axis=1)
                last_s = freeway.step_s * np.flatnonzero(change > RECOVERED_VEH).max(initial=0)
                listed = {entry["detector"] for entry in run["faults"]}
                outcome = (
                    listed >= set(ids),
                    len(listed - set(ids)),
                    change.max(),
                    max(last_s - fault["end_s"], 0),
                )
                found[site, kind, lasting_s].append(outcome)
    for case, outcomes in found.items():
        listed, others, change, recovery_s = np.array(outcomes).T
        yield row(
            *case,
            f"{listed.sum():.0f} of {len(listed)}",
            int(others.sum()),
            change.max(),
            int(recovery_s.max()),
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("roads", nargs="*", default=list(ROADS))
    parser.add_argument("--seeds", type=seed_range, default="31")
    arguments = parser.parse_args()
    for table in (layouts, faults):
        for line in table(arguments.roads, arguments.seeds):
            print(line, flush=True)
