"""HERO: PI-ALINEA at each ramp, and upstream ramps that store vehicles for one that is filling up."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from setpc_sumo.controllers.baselines.alinea import PiAlinea, PiSettings
from setpc_sumo.model.box import Array
from setpc_sumo.model.freeway import Freeway
from setpc_sumo.scenario.schema import Ratio

# A bottleneck counts as critical from this share of its set-point, and as clear below the second.
CRITICAL_LOAD, CLEAR_LOAD = 0.9, 0.8
# A cluster grows by at most one ramp in this time, so that a short model step does not hurry it.
RECRUITING_INTERVAL_S = 15.0


class HeroSettings(PiSettings):
    activation_share: Ratio = 0.3  # of storage; coordination ends again below half of it
    helpers: Annotated[int, Field(ge=1)] = 3  # the most upstream ramps that one ramp may recruit


class Hero(PiAlinea):
    """HERO (Papamichail and Papageorgiou, 2008).

    A ramp whose queue grows at a critical bottleneck becomes a master, and recruits the ramps upstream one
    by one. Each of those holds a minimum queue, so that all fill the same share of their storage. That
    puts off the moment at which the master is full and has to release more than its merge can take.
    """

    Settings = HeroSettings
    search_space = {**PiAlinea.search_space, "activation_share": (0.1, 0.9)}

    def __init__(self, freeway: Freeway, **settings: Any) -> None:
        super().__init__(freeway, **settings)
        chosen = HeroSettings(**settings)
        self._activation_share, self._max_upstream_ramps = chosen.activation_share, chosen.helpers
        ramps = freeway.ramps
        order = np.argsort(ramps.merge_position_m, kind="stable")
        limited = ramps.metered & np.isfinite(np.minimum(ramps.storage, ramps.max_wait_steps))
        self._driving_order = [ramp for ramp in order.tolist() if limited[ramp]]
        # For each master, the number of upstream ramps in its cluster, and when it may take the next.
        self._upstream_ramps = dict.fromkeys(self._driving_order, 0)
        self._next_recruit_s = dict.fromkeys(self._driving_order, 0.0)
        self._time_s = 0.0

    def _coordinate(self, rate: Array, load: Array) -> Array:
        self._time_s += self._period_s
        storage, queue = self._storage, self._queue
        min_queue = np.zeros_like(rate)
        for place, master in enumerate(self._driving_order):
            self._resize_cluster(place, load[master], queue)
            cluster = self._cluster(place)
            upstream = cluster[:-1]
            filled = queue[cluster].sum() / storage[cluster].sum()
            min_queue[upstream] = np.maximum(min_queue[upstream], filled * storage[upstream])
        still_driving = self._traffic.ramp_count - queue
        holding = np.maximum(self._queue_rate(min_queue + still_driving), self._min_rate)
        return np.where(min_queue > 0, np.minimum(rate, holding), rate)

    @property
    def _storage(self) -> Array:
        """The queue that each ramp can hold. A limit on waiting allows only what arrives within it."""
        arriving = self._freeway.ramps.max_wait_steps * np.maximum(self._demand.level[1:], 1e-3)
        return np.minimum(self._traffic.ramp_storage, arriving)

    def _cluster(self, place: int) -> list[int]:
        """Return the ramps that work for the master at `place` in driving order, and then the master."""
        return self._driving_order[place - self._upstream_ramps[self._driving_order[place]] : place + 1]

    def _resize_cluster(self, place: int, load: float, queue: Array) -> None:
        """Dissolve a master's cluster once its trouble is over, or recruit one more ramp if it is filling."""
        master, cluster = self._driving_order[place], self._cluster(place)
        threshold = self._activation_share * self._storage
        if queue[master] < threshold[master] / 2 or load < CLEAR_LOAD:
            self._upstream_ramps[master] = 0
        elif (
            load > CRITICAL_LOAD
            and queue[cluster].sum() > threshold[cluster].sum()
            and self._time_s >= self._next_recruit_s[master]
        ):
            self._upstream_ramps[master] = min(len(cluster), self._max_upstream_ramps, place)
            self._next_recruit_s[master] = self._time_s + RECRUITING_INTERVAL_S
