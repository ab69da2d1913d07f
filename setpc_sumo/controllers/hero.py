"""HERO: PI-ALINEA at each ramp, and upstream ramps that store vehicles for one that is filling up."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from setpc_sumo.controllers.alinea import PiAlinea, PiSettings
from setpc_sumo.model.box import Array
from setpc_sumo.model.freeway import Freeway
from setpc_sumo.scenario.schema import Ratio

# A merge counts as critical from this share of its set-point, and as clear below the second.
CRITICAL_LOAD, CLEAR_LOAD = 0.9, 0.8


class HeroSettings(PiSettings):
    activation_share: Ratio = 0.3  # of storage; coordination ends again below half of it
    helpers: Annotated[int, Field(ge=1)] = 3  # upstream ramps that one ramp may recruit


class Hero(PiAlinea):
    Settings = HeroSettings
    search_space = {**PiAlinea.search_space, "activation_share": (0.1, 0.8), "helpers": (1, 4)}

    def __init__(self, freeway: Freeway, **settings: Any) -> None:
        super().__init__(freeway, **settings)
        self._hero = HeroSettings(**settings)
        ramps = freeway.ramps
        order = np.argsort(ramps.merge_position_m, kind="stable")
        self._order = [
            ramp for ramp in order.tolist() if ramps.metered[ramp] and np.isfinite(ramps.storage[ramp])
        ]
        self._recruited = dict.fromkeys(self._order, 0)

    def _coordinate(self, rate: Array, load: Array) -> Array:
        demand, storage = self._estimator.demand, self._freeway.ramps.storage
        queue, activation = demand.queue, self._hero.activation_share
        share = queue / storage
        least_queue = np.zeros_like(rate)
        for place, master in enumerate(self._order):
            if share[master] < activation / 2 or load[master] < CLEAR_LOAD:
                self._recruited[master] = 0
                continue
            cluster = self._order[place - self._recruited[master] : place + 1]
            if load[master] > CRITICAL_LOAD and queue[cluster].sum() > activation * storage[cluster].sum():
                self._recruited[master] = min(self._recruited[master] + 1, self._hero.helpers, place)
                cluster = self._order[place - self._recruited[master] : place + 1]
            # Each recruit holds the cluster's share of its own storage.
            recruits = cluster[:-1]
            level = queue[cluster].sum() / storage[cluster].sum()
            least_queue[recruits] = np.maximum(least_queue[recruits], level * storage[recruits])
        holding = np.maximum(self._queue_rate(least_queue + demand.ramp_count - queue), self._least)
        return np.where(least_queue > 0, np.minimum(rate, holding), rate)
