"""Rebuild a bundled scenario's network and routes: python networks/rebuild.py four-cell corridor

The network comes from the plain XML that NAME.netccfg lists, and the routes from demand.toml.
"""

import random
import re
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from setpc_sumo.network.binaries import sumo_binary
from setpc_sumo.network.xml import write_xml

STAIR_S = 60  # demand that rises or falls becomes flows of this length


def build_network(folder: Path) -> None:
    subprocess.run([sumo_binary("netconvert"), "-c", f"{folder.name}.netccfg"], cwd=folder, check=True)
    net = folder / f"{folder.name}.net.xml"
    # The header holds the date and this machine's paths.
    net.write_text(re.sub(r"<!--.*?-->\s*", "", net.read_text("utf-8"), count=1, flags=re.S), "utf-8")


def build_routes(folder: Path) -> None:
    demand = tomllib.loads((folder / "demand.toml").read_text("utf-8"))
    root = Element("routes")
    mix = SubElement(root, "vTypeDistribution", id="mix")
    for vehicle_type in demand["vehicle_types"]:
        SubElement(mix, "vType", {key: str(value) for key, value in vehicle_type.items()})
    flows = []
    for source in demand["sources"]:
        routes = SubElement(root, "routeDistribution", id=source["id"])
        for edges, share in _routes(demand, source["edges"]):
            SubElement(routes, "route", edges=" ".join(edges), probability=f"{share:.4f}")
        flows += [(*stair, source["id"]) for stair in _stairs(source["flow_veh_h"])]
    _place_vehicles(root, demand)
    for begin, end, flow_veh_h, source in sorted(flows):
        period = f"{3600 / flow_veh_h:g}" if demand.get("evenly_spaced") else f"exp({flow_veh_h / 3600:.5f})"
        timing = {"begin": str(begin), "end": str(end), "period": period}
        names = {"id": f"{source}_{begin}", "type": "mix", "route": source}
        SubElement(root, "flow", names | timing, departLane="free", departSpeed="avg")
    write_xml(root, folder / f"{folder.name}.rou.xml")


def _routes(demand: dict[str, Any], start: list[str]) -> Iterator[tuple[list[str], float]]:
    """Every way on from `start`, which ends on the mainline. Each exit takes its share of what passes."""
    mainline = demand["mainline"]
    edges, remaining = start[:-1], 1.0
    for edge in mainline[mainline.index(start[-1]) :]:
        edges = [*edges, edge]
        if exit_ramp := demand["exits"].get(edge):
            yield [*edges, exit_ramp["edge"]], remaining * exit_ramp["share"]
            remaining *= 1 - exit_ramp["share"]
    yield edges, remaining


def _stairs(profile: list[list[int]]) -> Iterator[tuple[int, int, float]]:
    for (begin, first), (end, last) in pairwise(profile):
        width = end - begin if first == last else STAIR_S
        for start in range(begin, end, width):
            yield start, start + width, first + (last - first) * (start + width / 2 - begin) / (end - begin)


def _place_vehicles(root: Element, demand: dict[str, Any]) -> None:
    """The traffic that is on the road at time zero, front vehicle first."""
    draw = random.Random(0)
    for row in demand.get("initial", []):
        routes, shares = zip(*_routes(demand, row["edges"]), strict=True)
        for lane in row["lanes"]:
            for position in range(row["to_m"], row["from_m"], -row["spacing_m"]):
                place = {"departLane": str(lane), "departPos": str(position)}
                vehicle = SubElement(root, "vehicle", id=f"{row['edges'][0]}_{lane}_{position}", type="mix")
                vehicle.attrib |= place | {"depart": "0", "departSpeed": str(row["speed_m_s"])}
                SubElement(vehicle, "route", edges=" ".join(draw.choices(routes, shares)[0]))


if __name__ == "__main__":
    for name in sys.argv[1:]:
        scenario_folder = Path(__file__).parent / name
        build_network(scenario_folder)
        if (scenario_folder / "demand.toml").exists():
            build_routes(scenario_folder)
