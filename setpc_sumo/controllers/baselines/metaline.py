"""METALINE: one multivariable regulator for all ramps, with gains from a linear-quadratic design."""

from typing import Any

import numpy as np
from scipy.linalg import solve_discrete_are

from setpc_sumo.controllers.baselines.alinea import Feedback, FeedbackSettings, Scale
from setpc_sumo.controllers.baselines.bottlenecks import free_flow_slope
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array
from setpc_sumo.model.freeway import Freeway

# The design's cost, against 1 for a squared point of occupancy at a merge. A rate is measured by the
# occupancy that it would add in free flow, and an error's integral is divided by INTEGRAL_TIME_S.
RATE_WEIGHT = 0.15
INTEGRAL_TIME_S = 240.0


class MetalineSettings(FeedbackSettings):
    proportional_scale: Scale = 1.0  # times K1; `gain_scale` multiplies K2
    coupling: Scale = 1.0  # times the gains on every cell but the ramp's own merge


class Metaline(Feedback):
    """METALINE (Papageorgiou, Blosseville and Hadj-Salem, 1990).

    r(k) = r(k-1) - K1 (o(k) - o(k-1)) + K2 (set-points - O(k)), where o holds every cell's occupancy and O
    those of the bottlenecks. So a ramp reacts to traffic that is still upstream, and helps the next merge.
    """

    Settings = MetalineSettings
    search_space: dict[str, Any] = {
        "setpoint_scale": (0.85, 1.3),
        "gain_scale": (0.15, 6.0),
        "proportional_scale": (0.3, 3.0),
        "coupling": (0.0, 2.0),
    }

    def __init__(self, freeway: Freeway, **settings: Any) -> None:
        chosen = MetalineSettings(**settings)
        super().__init__(freeway, chosen)
        k1, k2 = design_gains(freeway, self._period_steps)
        k1, k2 = chosen.proportional_scale * k1, chosen.gain_scale * k2
        cell = freeway.ramps.cell
        own_cell, own_merge = cell[:, None] == np.arange(freeway.cells), cell[:, None] == cell
        self._proportional_gain, self._integral_gain = k1[own_cell], (k2 * own_merge).sum(axis=1)
        self._other_cells_gain = chosen.coupling * k1 * ~own_cell
        self._other_merges_gain = chosen.coupling * k2 * ~own_merge
        self._occupancy: Array | None = None

    def _integral_change(self, error: Array) -> Array:
        occupancy = self._bottlenecks.percent(self._count)
        rise = occupancy - (occupancy if self._occupancy is None else self._occupancy)
        self._occupancy = occupancy
        # A merge that lacks the demand to reach its set-point would open the other meters for ever, and
        # overload their merges. So another merge counts only while it is above its set-point.
        excess = np.minimum(error, 0.0)
        return (
            super()._integral_change(error) + self._other_merges_gain @ excess - self._other_cells_gain @ rise
        )


def design_gains(freeway: Freeway, period_steps: int) -> tuple[Array, Array]:
    """Return K1 (ramps by cells) and K2 (ramps by ramps), in veh/h for each point of occupancy.

    They are the linear-quadratic-integral regulator of the CTM in free flow, with one input and one
    integrator for each cell that a metered ramp feeds. Ramps that feed the same cell share its gains.
    """
    ramps, cells = freeway.ramps, freeway.cells
    merges = np.unique(ramps.cell[ramps.metered])
    if not len(merges):
        return np.zeros((len(ramps.ids), cells)), np.zeros((len(ramps.ids), len(ramps.ids)))
    speed, through = freeway.theta_best[[ctm.SPEED, ctm.THROUGH]]
    full = freeway.full_occupancy_count
    one_step = np.diag(1 - speed) + np.diag((through * speed * full)[:-1] / full[1:], -1)
    select = np.eye(cells)[merges]
    # The rates hold for a whole period. The power of this block matrix gives both matrices for that time.
    held = np.block([[one_step, select.T * speed[merges]], [np.zeros_like(select), np.eye(len(merges))]])
    dynamics, inputs = np.hsplit(np.linalg.matrix_power(held, period_steps)[:cells], [cells])

    a = np.block([[dynamics, np.zeros_like(inputs)], [select @ dynamics, np.eye(len(merges))]])
    b = np.vstack([inputs, select @ inputs])
    integral_weight = (period_steps * freeway.step_s / INTEGRAL_TIME_S) ** 2
    q = np.diag(np.append(select.sum(axis=0), np.full(len(merges), integral_weight)))
    r = RATE_WEIGHT * np.eye(len(merges))
    cost_to_go = solve_discrete_are(a, b, q, r)
    gains = np.linalg.solve(r + b.T @ cost_to_go @ b, b.T @ cost_to_go @ a)

    feeds = (ramps.cell[:, None] == merges) & ramps.metered[:, None]
    share = feeds / feeds.sum(axis=0)
    k1, k2 = np.hsplit(share @ (free_flow_slope(freeway)[merges, None] * gains), [cells])
    return k1, k2 @ share.T
