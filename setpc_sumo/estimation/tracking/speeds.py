"""What a cell's speed says about its load. Every speed is judged as a share of that in light traffic."""

import numpy as np

from setpc_sumo.estimation import thresholds as limits
from setpc_sumo.estimation.thresholds import CONGESTED_SPEED, FLOW_ERROR, NEAR_CRITICAL
from setpc_sumo.estimation.tracking.sustained import Window
from setpc_sumo.model.box import Array, Mask
from setpc_sumo.model.ctm import SPEED
from setpc_sumo.model.freeway import Freeway


class CellSpeeds:
    """Follows each cell's speed in light traffic, and how much it wavers under load.

    Both are plain means at first, and then remember about half an hour. `gain` is one window's weight in a
    best estimate.
    """

    def __init__(self, freeway: Freeway, gain: float) -> None:
        self._gain, self._most_windows = gain, 6 / gain
        # A wider road absorbs a longer disturbance. Acceleration lanes do not count.
        self._loss_steps = limits.CRITICAL_LOSS_S * np.sqrt(np.floor(freeway.lanes) / 2) / freeway.step_s
        # Until light traffic has been seen, its speed is taken to be a little below the speed's upper bound.
        self.light = np.maximum(
            (1 - limits.PACE_ERROR) * freeway.theta.upper[SPEED], freeway.theta_best[SPEED]
        )
        self._light_windows = np.ones(freeway.cells)
        # A merge counts as erratic until it proves otherwise. That guess weighs as much as a few minutes.
        self._variance = np.full(freeway.cells, (2 * limits.CALM_SCATTER) ** 2)
        self._loaded_windows = np.full(freeway.cells, 1 / gain)

    @property
    def critical(self) -> Array:
        """The share at the critical count. The same loss of time in a merge slows a short cell more."""
        share = 1 / (1 + self._loss_steps * self.light)
        return np.clip(share, CONGESTED_SPEED + FLOW_ERROR, limits.HEALTHY_SPEED)

    @property
    def is_measured(self) -> Mask:
        return self._light_windows > 1 / self._gain

    @property
    def is_calm(self) -> Mask:
        return self._variance < limits.CALM_SCATTER**2

    def update(self, short: Window, long: Window, target: Array) -> None:
        light = short.is_steady & (short.count < (1 - NEAR_CRITICAL) * target)
        light &= short.speed > limits.FREE_SPEED * self.light
        self._light_windows = np.minimum(self._light_windows + light, self._most_windows)
        self.light += light / self._light_windows * (short.speed - self.light)

        # Any merge is calm at a healthy speed, so only one that its load has slowed can show that it is.
        share, is_busy = long.speed / self.light, long.count > (1 - 2 * NEAR_CRITICAL) * target
        loaded = long.is_steady & is_busy & (share > CONGESTED_SPEED) & (share < limits.HEALTHY_SPEED)
        # The long window holds the short one, and so takes up its share of the variance.
        variance = ((short.speed - long.speed) / self.light) ** 2
        variance /= 1 - limits.STEERING_WINDOW_S / limits.PROVING_WINDOW_S
        self._loaded_windows = np.minimum(self._loaded_windows + loaded, self._most_windows)
        self._variance += loaded / self._loaded_windows * (variance - self._variance)

    def own_share(self, window: Window) -> Array:
        """Return each cell's share, as far as it is the cell's own doing.

        It is NaN while the next cell is congested. Where drivers arrive just as slowly, behind lorries for
        instance, it is the critical share, which proves nothing either way.
        """
        share, critical = np.where(window.count > 1, window.speed / self.light, 1.0), self.critical
        congested, arriving = share < CONGESTED_SPEED, np.append(1.0, share[:-1])
        arrives_slowly = ~congested & (share < critical) & (arriving < (1 + FLOW_ERROR) * share)
        return np.where(np.append(congested[1:], False), np.nan, np.where(arrives_slowly, critical, share))

    def is_critical(self, own_share: Array) -> Mask:
        """Return the cells that have lost the speed that goes with their capacity, but hold no queue."""
        critical = self.critical
        return (own_share > CONGESTED_SPEED) & (own_share < critical + FLOW_ERROR) & (own_share != critical)
