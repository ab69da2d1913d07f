"""The bias, noise and faults that a scenario adds to its detectors' readings."""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from setpc_sumo.interfaces import DETECTOR_FIELDS, Observation
from setpc_sumo.model.box import Array
from setpc_sumo.model.freeway import Freeway
from setpc_sumo.scenario.schema import Sensing

SPIKE_SHARE, SPIKE_FACTOR = 0.3, 10.0  # of the steps during an outage, and how much too high they read
_RAMP_SITES = {"queue": ("ramp",), "passage": ("passage",), "both": ("ramp", "passage")}
_ERRORS = {"area_noise_veh", "loop_noise", "loop_bias", "speed_error", "outages"}
_NOISY = ("station_passed_veh", "station_occupancy", "exit_passed_veh", "ramp_entered_veh", "ramp_passed_veh")


class SensorModel:
    """Turns exact readings into those that the scenario's [sensing] table describes (equation 8).

    `passage_gain` is what each meter's own loop now counts for one vehicle.
    """

    def __init__(self, sensing: Sensing, freeway: Freeway, seed: int) -> None:
        self._sensing, self._detectors = sensing, freeway.detectors
        self._is_exact = not sensing.model_dump(include=_ERRORS, exclude_defaults=True)
        # Spikes have draws of their own, so that an outage leaves every other reading as it was.
        self._random, self._spikes = np.random.default_rng(seed), np.random.default_rng([seed, 1])
        self._frozen: dict[tuple[int, str], float] = {}
        stations, ramps = freeway.stations.ids, freeway.ramps.ids
        counted = _draw_gain(stations, sensing.loop_bias, seed)
        self._gains = {
            # A loop that misses a vehicle also misses the time for which it is covered.
            "station_passed_veh": counted,
            "station_occupancy": counted,
            "station_speed_kmh": _draw_gain(
                [f"{name} speed" for name in stations], sensing.speed_error, seed
            ),
            "exit_passed_veh": _draw_gain(freeway.off_ramp_ids, sensing.loop_bias, seed),
            "ramp_passed_veh": _draw_gain(ramps, sensing.loop_bias, seed),
            "ramp_entered_veh": _draw_gain([f"{name} entrance" for name in ramps], sensing.loop_bias, seed),
        }
        self.passage_gain = self._gains["ramp_passed_veh"]
        self._arrivals_owed = np.zeros(len(ramps))

    def __call__(self, observation: Observation) -> Observation:
        if self._is_exact:
            return observation
        values = self._with_errors(observation)
        self.passage_gain = self._gains["ramp_passed_veh"].copy()
        for number, outage in enumerate(self._sensing.outages):
            if outage.begin_s <= observation.time_s < outage.end_s and outage.id in self._detectors:
                kind, index = self._detectors[outage.id]
                for site in _RAMP_SITES[outage.part] if kind == "ramp" else (kind,):
                    self._break(number, site, index, values)
        return replace(observation, **values)

    def _with_errors(self, observation: Observation) -> dict[str, Any]:
        sensing, names = self._sensing, {"exit_passed_veh"}.union(*DETECTOR_FIELDS.values())
        values = {name: getattr(observation, name) * self._gains.get(name, 1.0) for name in names}
        values["cell_count_veh"] += self._noise(values["cell_count_veh"], sensing.area_noise_veh)
        np.maximum(values["cell_count_veh"], 0.0, out=values["cell_count_veh"])
        for name in _NOISY:
            values[name] *= 1 + self._noise(values[name], sensing.loop_noise)
        values["station_speed_kmh"] *= 1 + self._noise(values["station_speed_kmh"], sensing.speed_error)
        np.minimum(values["station_occupancy"], 1.0, out=values["station_occupancy"])
        # With lane-area detectors, arrivals are the ramp's growth plus what passed its meter, so they share
        # the passage loop's error. What would make them negative is taken from later arrivals.
        miscount = np.nan_to_num(values["ramp_passed_veh"] - observation.ramp_passed_veh)
        arrived = values["ramp_arrived_veh"] + miscount - self._arrivals_owed
        self._arrivals_owed = np.fmax(-arrived, 0.0)
        by_loops = np.isnan(observation.ramp_count_veh)
        values["ramp_arrived_veh"] = np.where(by_loops, values["ramp_entered_veh"], np.maximum(arrived, 0.0))
        return values

    def _noise(self, like: Array, size: float) -> Array:
        return self._random.uniform(-size, size, len(like))

    def _break(self, number: int, site: str, index: int, values: dict[str, Array]) -> None:
        kind, spikes = self._sensing.outages[number].kind, self._spikes.random() < SPIKE_SHARE
        factor = {"dead": 0.0, "missing": np.nan, "spike": SPIKE_FACTOR if spikes else 1.0}.get(kind)
        for name in DETECTOR_FIELDS[site]:
            if factor is None:
                values[name][index] = self._frozen.setdefault((number, name), values[name][index])
            else:
                values[name][index] *= factor
        if site == "passage":  # a meter counts its loop's pulses, and a stuck loop gives none
            self.passage_gain[index] *= factor or 0.0


def _draw_gain(ids: Sequence[str], limit: float, seed: int) -> Array:
    """Draw each site's fixed error from the seed and its id, so that removing one changes no other's."""
    return 1 + np.array(
        [np.random.default_rng([seed, zlib.crc32(name.encode())]).uniform(-limit, limit) for name in ids]
    )
