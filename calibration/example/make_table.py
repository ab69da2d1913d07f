"""Writes detectors.csv: made-up readings for the `merge` scenario, from a CTM whose parameters are below."""

from pathlib import Path

import numpy as np
import pandas as pd

from setpc_sumo.model import ctm
from setpc_sumo.scenario.units import theta_scale

TRUTH = ctm.parameters(
    4, speed=100, wave=20, jam=260, capacity=[4300, 4300, 4000, 4300], drop=[1, 1, 0.88, 1]
)
STATIONS_M = {"north": 1200, "bridge": 2200, "merge": 3200, "south": 3900}  # the last lies past the scenario
DAYS, STEP_S, STEPS, STEPS_A_ROW = 5, 15.0, 960, 20


def one_day(date: pd.Timestamp, random: np.random.Generator) -> pd.DataFrame:
    theta = TRUTH * theta_scale(np.full(4, 1000.0), STEP_S)
    peak = np.interp(np.arange(STEPS) / STEPS, [0, 0.4, 0.55, 0.75, 1], [0.35, 1, 1, 0.45, 0.4])
    demand = np.outer(peak, [2900, 0, 1450]) * random.uniform(0.98, 1.05) * STEP_S / 3600
    count, counts = demand[0, 0] / theta[ctm.SPEED], []
    for arriving in demand:
        counts.append(count)
        inflow = np.array([min(arriving[0], ctm.supply(count, theta)[0]), 0, arriving[2], 0])
        count = ctm.step(count, inflow, theta)

    def by_row(values: np.ndarray) -> np.ndarray:
        return values.reshape(-1, STEPS_A_ROW, values.shape[1]).mean(axis=1)

    flow = by_row(np.array([ctm.outflow(count, theta) for count in counts])) * 3600 / STEP_S
    speed = flow / by_row(np.array(counts))
    time = pd.date_range(date + pd.Timedelta(hours=6), periods=len(flow), freq="5min")
    columns = [
        (name, "mainline", at, flow[:, i], speed[:, i]) for i, (name, at) in enumerate(STATIONS_M.items())
    ]
    columns.append(("slip", "on-ramp", 3000, by_row(demand)[:, 2] * 3600 / STEP_S, np.nan))
    return pd.concat(
        pd.DataFrame(
            {
                "time": time.strftime("%Y-%m-%d %H:%M"),
                "station": name,
                "type": kind,
                "position_m": position_m,
                "flow_veh_h": (flows * random.normal(1, 0.02, len(time))).astype(int),
                "speed_kmh": (speeds * random.normal(1, 0.02, len(time))).round(1),
            }
        )
        for name, kind, position_m, flows, speeds in columns
    )


if __name__ == "__main__":
    random = np.random.default_rng(1)
    table = pd.concat(
        [one_day(date, random) for date in pd.date_range("2025-03-03", periods=DAYS)], ignore_index=True
    )
    table.loc[60:62, "flow_veh_h"] = -1  # a detector's error code
    table.to_csv(Path(__file__).with_name("detectors.csv"), index=False)
