"""What a scenario's vehicle types are. SUMO is asked, since it alone knows all its defaults and spellings."""

import functools
import math
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, tostring

from setpc_sumo.network.binaries import check_version, sumo_binary
from setpc_sumo.network.programs import connected_sumo, refusal
from setpc_sumo.network.xml import iter_elements

TYPE_TAGS = ("vType", "vTypeDistribution")
DEFAULT_TYPE = "DEFAULT_VEHTYPE"
USUAL_SIGMA = 0.5  # for the car-following models that have none, and lose time in other ways


@dataclass(frozen=True)
class VehicleType:
    """The attributes of a vType that shape the fundamental diagram."""

    vehicle_class: str
    length_m: float
    min_gap_m: float
    max_speed_m_s: float
    desired_speed_m_s: float  # the driver's own speed limit
    speed_factor: float
    deceleration_m_s2: float
    tau_s: float
    sigma: float
    model: str

    def free_speed_m_s(self, limit_m_s: float) -> float:
        return min(min(limit_m_s, self.desired_speed_m_s) * self.speed_factor, self.max_speed_m_s)

    def headway_s(self, speed_m_s: float) -> float:
        """Return the time from one vehicle's front to the next, in a stream at capacity."""
        if "IDM" in self.model:  # its equilibrium gap at about 70% of the desired speed
            return 1.15 * (self.tau_s + self.min_gap_m / speed_m_s) + self.length_m / speed_m_s
        # Dawdling and lane changes add to the gap. Fitted to Krauss merges at sigma 0.5 and 0.7.
        return self.tau_s + 0.15 + 0.4 * self.sigma + (self.length_m + self.min_gap_m) / speed_m_s

    @property
    def queue_gap_s(self) -> float:
        """The time gap in a creeping queue. Dawdling adds to it, as measured at sigma 0.5 and 0.9."""
        return self.tau_s * (1 if "IDM" in self.model else 1 + 0.55 * self.sigma)


# The types that an id stands for, each with the vehicles of it that SUMO inserts for one in the files.
Mix = list[tuple[VehicleType, float]]


def ask_for_types(definitions: Iterable[tuple[Element, Path]], default_model: str) -> dict[str, Mix]:
    """Return the mix behind the id of each vType and vTypeDistribution, SUMO's built-in ones included.

    `definitions` are those elements in SUMO's loading order, each with its file.
    `default_model` is the car-following model of the types that name none.
    """
    texts, files = [], []
    for definition, path in definitions:
        for element in definition.iter():
            element.attrib.pop("emissionClass", None)  # it may need files, and has no effect on driving
        texts.append(tostring(definition, "unicode"))
        files.append(str(path))
    try:
        return _ask("".join(texts), default_model)
    except _Refused as stop:
        advice = "Correct the vehicle type there, or the config's default.carfollowmodel."
        source = ", ".join(dict.fromkeys(files)) or "The config"
        raise refusal("sumo", str(stop), source, advice, "it gave no reason.") from None


class _Refused(Exception):
    """SUMO stopped, with these messages."""


@functools.lru_cache(maxsize=64)
def _ask(definitions: str, model: str) -> dict[str, Mix]:
    """Load the types into a simulation without roads."""
    with tempfile.TemporaryDirectory(prefix="setpc-sumo-", ignore_cleanup_errors=True) as scratch:
        net, types, state, console = (Path(scratch, name) for name in ("n.xml", "t.xml", "s.xml", "log"))
        net.write_text('<net version="1.16"/>')
        types.write_text(f"<additional>{definitions}</additional>", encoding="utf-8")
        command = [
            sumo_binary("sumo"),
            "-n",
            str(net),
            "-a",
            str(types),
            "--save-state.precision=9",
            f"--carfollow.model={model}",
        ]
        with connected_sumo(command, console, lambda: _Refused(console.read_text(errors="replace"))) as sumo:
            check_version(sumo.getVersion()[1])
            # TraCI tells no distribution's members, and not every attribute. A saved state spells them out.
            sumo.simulation.saveState(str(state))
            saved = {
                name: Element("vType", id=name) for name in sumo.vehicletype.getIDList()
            }  # with built-ins
            saved |= {e.attrib["id"]: e for e in iter_elements(state) if e.tag in TYPE_TAGS}
            mixes = {
                name: [(_vehicle_type(sumo.vehicletype, element, model), sumo.vehicletype.getScale(name))]
                for name, element in saved.items()
                if element.tag == "vType"
            }
    for name, element in saved.items():
        if element.tag == "vTypeDistribution":
            weights = [float(weight) for weight in element.attrib["probabilities"].split()]
            mixes[name] = [
                (vehicle, scale * weight / sum(weights))
                for member, weight in zip(element.attrib["vTypes"].split(), weights, strict=True)
                for vehicle, scale in mixes[member]
                if weight
            ]
    return mixes


def _vehicle_type(types: Any, saved: Element, default_model: str) -> VehicleType:
    name = saved.attrib["id"]
    sigma = types.getImperfection(name)
    return VehicleType(
        vehicle_class=types.getVehicleClass(name),
        length_m=types.getLength(name),
        min_gap_m=types.getMinGap(name),
        max_speed_m_s=max(types.getMaxSpeed(name), 1.0),
        desired_speed_m_s=max(float(saved.get("desiredMaxSpeed", math.inf)), 1.0),
        speed_factor=max(types.getSpeedFactor(name), 0.1),
        deceleration_m_s2=types.getDecel(name),
        tau_s=types.getTau(name),
        sigma=sigma if sigma >= 0 else USUAL_SIGMA,
        model=saved.get("carFollowModel", default_model),
    )
