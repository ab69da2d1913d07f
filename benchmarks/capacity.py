"""Capacity and discharge of the bundled merges, in plain SUMO with the meters green.

    python benchmarks/capacity.py [CASE]... [--seeds N] [--demands A,B]

Each demand is held for 40 minutes, because a rising demand overstates the drop.
"""

import argparse
import subprocess
import tempfile
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from xml.etree.ElementTree import Element, SubElement

from setpc_sumo.network.binaries import sumo_binary
from setpc_sumo.network.config import read_config
from setpc_sumo.network.xml import iter_elements, write_xml

NETWORKS = Path(__file__).resolve().parent.parent / "networks"
WARM_UP_MIN, HOLD_MIN = 5, 40
QUEUE_SPEED_M_S, QUEUE_MIN = 15.0, 5  # a breakdown is this slow for this long, just before the merge
QUEUE_LOOP_M = 150


@dataclass(frozen=True)
class Case:
    scenario: str
    mainline: str  # a stretch that ends with the edge before the merge, the merge and the edge after it
    ramp: str
    ramp_veh_h: int
    demands_veh_h: tuple[int, ...]  # mainline and ramp together


CASES = {
    "urban": Case(
        "urban",
        "main3 merge3 link3 main4 merge4 main5",
        "storage4 approach4",
        800,
        (3450, 3525, 3600, 3675, 3750),
    ),
    "merge": Case("merge", "upstream merge downstream", "storage approach", 800, (3650, 3800, 3950, 4100)),
    "four-cell": Case(
        "four-cell",
        "main3 merge3 link3 main4 merge4 main5",
        "storage4 approach4",
        800,
        (3800, 3950, 4100, 4250),
    ),
    "corridor": Case(
        "corridor", "link4 main5 merge5 main6", "storage5 approach5", 1200, (5200, 5400, 5600, 5800)
    ),
}


@dataclass(frozen=True)
class Trial:
    flow_veh_h: list[float]  # past the merge, for each minute of the hold
    queued: list[bool]

    @property
    def discharge_veh_h(self) -> list[float]:
        """The flow of every minute at which a queue has stood for QUEUE_MIN."""
        minutes = range(QUEUE_MIN, len(self.queued) + 1)
        return [self.flow_veh_h[end - 1] for end in minutes if all(self.queued[end - QUEUE_MIN : end])]


def hold(case: Case, demand_veh_h: int, seed: int) -> Trial:
    config = read_config(NETWORKS / case.scenario / f"{case.scenario}.sumocfg")
    before, _, after = case.mainline.split()[-3:]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_xml(_routes(case, config.route_files[0], demand_veh_h), folder / "hold.rou.xml")
        loops = Element("additional")
        for edge in iter_elements(config.net_file):
            if edge.tag == "edge" and edge.get("id") in (before, after):
                position = "-" * (edge.get("id") == before) + str(QUEUE_LOOP_M)
                for lane in (lane.attrib["id"] for lane in edge.iter("lane")):
                    SubElement(
                        loops, "inductionLoop", id=lane, lane=lane, pos=position, period="60", file="out.xml"
                    )
        write_xml(loops, folder / "hold.add.xml")
        command = [sumo_binary("sumo"), "-c", str(config.path), "-r", "hold.rou.xml", "-a", "hold.add.xml"]
        options = ["--seed", str(seed), "--end", str(60 * (WARM_UP_MIN + HOLD_MIN)), "--no-step-log", "-W"]
        options += ["--xml-validation", "never"]
        subprocess.run(command + options, cwd=folder, check=True)
        minutes: dict[str, list[dict[str, str]]] = {}
        for row in iter_elements(folder / "out.xml"):
            minutes.setdefault(row.attrib["begin"], []).append(dict(row.attrib))
    held = list(minutes.values())[WARM_UP_MIN:]
    return Trial(
        [sum(float(row["flow"]) for row in rows if row["id"].startswith(after)) for rows in held],
        [
            mean(float(row["harmonicMeanSpeed"]) for row in rows if row["id"].startswith(before))
            < QUEUE_SPEED_M_S
            for rows in held
        ],
    )


def _routes(case: Case, scenario_routes: Path, demand_veh_h: int) -> Element:
    root = Element("routes")
    root.extend(deepcopy(e) for e in iter_elements(scenario_routes) if e.tag.startswith("vType"))
    vehicle_type = root[0].attrib["id"]
    ramp_route = " ".join([case.ramp, *case.mainline.split()[-2:]])
    for name, edges, flow_veh_h in (
        ("main", case.mainline, demand_veh_h - case.ramp_veh_h),
        ("ramp", ramp_route, case.ramp_veh_h),
    ):
        flow = SubElement(root, "flow", id=name, type=vehicle_type, period=f"exp({flow_veh_h / 3600})")
        flow.attrib |= {"begin": "0", "departLane": "free", "departSpeed": "avg"}
        SubElement(flow, "route", edges=edges)
    return root


def measure(name: str, demands_veh_h: tuple[int, ...], seeds: int) -> None:
    case = CASES[name]
    print(f"\n{name}, {case.ramp_veh_h} veh/h from the ramp\ndemand  breakdowns  held flow  discharge")
    capacity, discharge = 0.0, []
    for demand in demands_veh_h or case.demands_veh_h:
        trials = [hold(case, demand, seed) for seed in range(1, seeds + 1)]
        held = [mean(trial.flow_veh_h) for trial in trials if not trial.discharge_veh_h]
        queued = [flow for trial in trials for flow in trial.discharge_veh_h]
        flows = "".join(f"{f'{mean(values):.0f}' if values else '-':>11}" for values in (held, queued))
        print(f"{demand:>6}{f'{seeds - len(held)}/{seeds}':>12}{flows}", flush=True)
        if 2 * len(held) >= seeds:
            capacity = max(capacity, mean(held))
        discharge += queued
    if capacity and discharge:
        drop = 1 - mean(discharge) / capacity
        print(f"capacity {capacity:.0f} veh/h, discharge {mean(discharge):.0f} veh/h, drop {drop:.1%}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES), help=", ".join(CASES))
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--demands", type=lambda text: tuple(map(int, text.split(","))), default=())
    arguments = parser.parse_args()
    for case_name in arguments.cases:
        measure(case_name, arguments.demands, arguments.seeds)
