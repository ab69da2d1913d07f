"""A copy of the network with the missing ramp signals, made by netconvert."""

import tempfile
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

from setpc_sumo.bridge.network.programs import run_program
from setpc_sumo.bridge.network.ramps import MeterSite
from setpc_sumo.bridge.network.roads import Network, read_network
from setpc_sumo.bridge.network.xml import iter_elements, read_root, write_elements, write_xml


@dataclass(frozen=True)
class Split:
    """An edge cut in two. The first part keeps the id, so that whatever starts on the edge still does."""

    edge: str
    new_edge: str
    length_m: float  # before the cut
    first_m: float

    @property
    def second_m(self) -> float:
        return self.length_m - self.first_m


def add_signals(network: Network, sites: list[MeterSite], target: Path) -> tuple[Network, list[Split]]:
    nodes, edges = Element("nodes"), Element("edges")
    signals, splits = set(), []
    for site in sites:
        name = _unused(f"{site.ramp}_meter", network)
        if site.position_m is None:
            SubElement(nodes, "node", id=site.road.to_node, type="traffic_light", tl=name)
        else:
            new_edge, first_m = _unused(f"{site.road.id}_past_meter", network), round(site.position_m, 2)
            splits.append(Split(site.road.id, new_edge, site.road.length_m, first_m))
            SubElement(
                SubElement(edges, "edge", id=site.road.id),
                "split",
                {"pos": f"{site.position_m:.2f}", "id": name, "type": "traffic_light"},
                idBefore=site.road.id,
                idAfter=new_edge,
            )
        signals.add(name)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_xml(nodes, folder / "meters.nod.xml")
        write_xml(edges, folder / "meters.edg.xml")
        write_elements(read_root(network.path), _with_lengths(network), folder / "plain.net.xml")
        run_program(
            "netconvert",
            ["-s", "plain.net.xml", "-n", "meters.nod.xml", "-e", "meters.edg.xml", "-o", "built.net.xml"],
            folder,
            network.path,
            "Add the ramp signals in netedit, or leave those ramps --unmetered.",
        )
        built = folder / "built.net.xml"
        write_elements(read_root(built), _finished(built, signals, splits), target)
    return read_network(target), splits


def changed_junctions(before: Network, after: Network, splits: list[Split]) -> list[str]:
    """The nodes at which netconvert changed a connection or a right of way, the new signals aside."""
    last_part = {split.edge: split.new_edge for split in splits}
    changed = set()
    for road in before.roads.values():
        copy = after.roads.get(last_part.get(road.id, road.id))
        old, new = (
            {
                (to.id, link.from_lane.rpartition("_")[2], link.to_lane, link.state.replace("O", "M"))
                for to, links in (version.outgoing if version else {}).items()
                for link in links
            }
            for version in (road, copy)
        )
        if old != new:
            changed.add(road.to_node)
    return sorted(changed)


def _unused(name: str, network: Network) -> str:
    while name in network.taken_ids:
        name += "_"
    return name


def _with_lengths(network: Network) -> Iterator[Element]:
    """netconvert measures edges anew unless told their lengths, and the user's positions rely on them."""
    for element in iter_elements(network.path):
        if element.tag == "edge" and (road := network.roads.get(element.get("id", ""))):
            element.set("length", str(road.length_m))
        yield element


def _finished(path: Path, signals: Collection[str], splits: list[Split]) -> Iterator[Element]:
    """netconvert gives a new signal a cycle, and loses some metres in a split. Undo both."""
    lengths_m = {split.edge: split.first_m for split in splits}
    lengths_m |= {split.new_edge: split.second_m for split in splits}
    for element in iter_elements(path):
        name = element.get("id", "")
        if element.tag == "tlLogic" and name in signals:
            links = len(element[0].attrib["state"])
            element[:] = [Element("phase", duration="86400", state="G" * links)]
        elif element.tag == "edge" and name in lengths_m:
            for part in (element, *element.iter("lane")):
                part.set("length", f"{lengths_m[name]:.2f}")
        yield element
