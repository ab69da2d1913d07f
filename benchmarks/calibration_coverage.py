"""How often the bounds from detector data hold the truth, on seeded CTM corridors with noisy detectors.

    python benchmarks/calibration_coverage.py [--corridors 100] [--noise 0.03] [--days 12]

Each corridor is run under two kinds of demand. Under "surges", a different on-ramp overloads its cell each
day, so that every cell can show its capacity. Under "commute", the same peak comes every day, and the cells
that never break down by themselves must be left unidentified.
"""

import argparse
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from setpc_sumo.calibration.stations.calibrate import calibrate_files
from setpc_sumo.calibration.stations.options import FitOptions
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array
from setpc_sumo.scenario.bounds import PARAMETERS
from setpc_sumo.scenario.units import theta_scale

CELL_M, STEP_S, INTERVAL_S, PEAK_S = 500.0, 10.0, 300.0, 6 * 3600.0
DEMANDS = ("surges", "commute")


def random_corridor(random: np.random.Generator) -> tuple[int, Array]:
    """The lanes, and each cell's true parameters in physical units."""
    cells, lanes = int(random.integers(3, 6)), int(random.integers(2, 5))
    speed, wave = random.uniform(85, 120, cells), random.uniform(15, 28, cells)
    capacity = lanes * random.uniform(1800, 2200, cells)
    through = np.where(random.random(cells) < 0.5, random.uniform(0.85, 0.95, cells), 1.0)
    through[-1] = 1.0
    jam = (capacity / speed + capacity / wave) * random.uniform(1.0, 1.15, cells)
    drop = random.uniform(0.82, 0.97, cells)
    return lanes, ctm.parameters(
        cells, speed=speed, wave=wave, jam=jam, capacity=capacity, drop=drop, through=through
    )


def simulate(truth: Array, demand: str, days: int, random: np.random.Generator) -> tuple[Array, Array]:
    """Five-minute means of flow and density, as (interval, cell, day). All days run side by side."""
    cells, steps = truth.shape[1], int(PEAK_S / STEP_S)
    theta = (truth * theta_scale(np.full(cells, CELL_M), STEP_S))[:, :, None]
    least = theta[ctm.CAPACITY].min()
    if demand == "surges":
        share = np.full((cells, days), 0.02)
        share[np.arange(days) % cells, np.arange(days)] = random.uniform(0.65, 0.8, days)
        share[0] += 0.6
    else:
        share = random.uniform(0.08, 0.2, (cells, 1)) * random.uniform(0.7, 1.3, (cells, days))
        share[0] += 0.8
    profile = np.interp(np.arange(steps) / steps, [0, 0.4, 0.6, 0.8, 1], [0.2, 1, 1, 0.3, 0.2])
    arrivals = profile[:, None, None] * share * least * random.uniform(0.95, 1.05, (steps, cells, days))
    count, waiting = np.zeros((cells, days)), np.zeros((cells, days))
    outflows, counts = np.empty_like(arrivals), np.empty_like(arrivals)
    for step in range(steps):
        counts[step], outflows[step] = count, ctm.outflow(count, theta)
        waiting += arrivals[step]
        entering = np.minimum(waiting, 0.85 * least)
        entering[0] = np.minimum(waiting[0], ctm.supply(count, theta)[0])
        count = ctm.step(count, 0 * count, theta)
        entering = np.minimum(entering, theta[ctm.JAM] - count)
        count, waiting = count + entering, waiting - entering
    shape = (-1, int(INTERVAL_S / STEP_S), cells, days)
    return outflows.reshape(shape).mean(1) * 3600 / STEP_S, counts.reshape(shape).mean(1) * 1000 / CELL_M


def detector_table(seed: int, demand: str, days: int, noise: float) -> tuple[pd.DataFrame, Array]:
    """A station in each cell and on each off-ramp, with normal noise on flow and speed; and the truth."""
    random = np.random.default_rng(seed)
    lanes, truth = random_corridor(random)
    flow, density = simulate(truth, demand, days, random)
    seconds = np.arange(days) * 86_400 + 5 * 3600 + np.arange(len(flow))[:, None] * INTERVAL_S
    time = pd.Timestamp("2025-03-03") + pd.to_timedelta(seconds.T.ravel(), unit="s")

    def read(values: Array) -> Array:
        return values.T.ravel() * random.normal(1, noise, values.size)

    stations = []
    for cell, through in enumerate(truth[ctm.THROUGH]):
        here = {"station": f"s{cell + 1}", "type": "mainline", "lanes": lanes, "time": time}
        here["position_m"] = (cell + 0.5) * CELL_M
        speed = flow[:, cell] / np.maximum(density[:, cell], 1e-9)
        stations.append(pd.DataFrame({**here, "flow_veh_h": read(flow[:, cell]), "speed_kmh": read(speed)}))
        if through < 1:
            here |= {"station": f"exit{cell + 1}", "type": "off-ramp", "position_m": (cell + 1) * CELL_M}
            stations.append(pd.DataFrame({**here, "flow_veh_h": read(flow[:, cell] * (1 - through))}))
    return pd.concat(stations).round({"flow_veh_h": 0, "speed_kmh": 1}), truth


def outcomes(seeds: Iterable[int], demand: str, days: int, noise: float, coverage: float) -> pd.DataFrame:
    """One row for each corridor, cell and parameter."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "corridor.csv"
        for seed in seeds:
            table, truth = detector_table(seed, demand, days, noise)
            table.to_csv(path, index=False)
            cells = calibrate_files([path], options=FitOptions(coverage=coverage)).bounds.cells
            for cell, values in zip(cells, truth.T, strict=True):
                for name, value in zip(PARAMETERS, values, strict=True):
                    lower, _, upper = getattr(cell, name)
                    found = name not in cell.unidentified
                    rows.append((name, found, lower <= value <= upper, (upper - lower) / value))
    return pd.DataFrame(rows, columns=["parameter", "identified", "inside", "width"])


def summarise(rows: pd.DataFrame) -> pd.DataFrame:
    every, found = rows.groupby("parameter"), rows[rows["identified"]].groupby("parameter")
    figures = {
        "inside": every["inside"].mean(),
        "median_width": every["width"].median(),
        "identified": every["identified"].mean(),
        "inside_if_identified": found["inside"].mean(),
        "width_if_identified": found["width"].median(),
    }
    return pd.DataFrame(figures).reindex(PARAMETERS)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--corridors", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=1001)
    parser.add_argument("--days", type=int, default=12)
    parser.add_argument("--noise", type=float, default=0.03, help="standard deviation, as a share")
    parser.add_argument("--coverage", type=float, default=0.95)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.corridors)
    met = True
    for demand in DEMANDS:
        table = summarise(outcomes(seeds, demand, arguments.days, arguments.noise, arguments.coverage))
        print(f"\n{demand}, {len(seeds)} corridors\n{table.to_string(float_format='{:.3f}'.format)}")
        widths = table["width_if_identified"]
        met &= bool((table["inside"] >= arguments.coverage - 0.05).all())
        met &= bool(widths["free_flow_speed_kmh"] < 0.10 and widths["capacity_veh_h"] < 0.15)
    print("\nTargets met." if met else "\nTargets missed.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
