"""The MPC problem on the embedding (the paper's P), as plain arrays. Only metered ramps appear in it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from setpc_sumo.model.box import Array, Box, Indices, Mask
from setpc_sumo.model.ctm import CAPACITY, DROP, SPEED

# Plans keep this far under a threshold, so that a solver's rounding cannot drop a cell's capacity.
MARGIN = 1e-5
# The price of a vehicle outside a hard terminal set, when plans that miss it must still be ranked.
HARD_PENALTY = 1e5


class PlanningError(Exception):
    """The solver failed, ran out of time or returned nonsense."""


class InfeasibleError(PlanningError):
    """No rates meet the constraints."""


@dataclass(frozen=True)
class Cost:
    """Weights on the upper bounds of counts and queues."""

    cell: Array
    queue: Array
    terminal_cell: Array
    terminal_queue: Array
    cell_limit: Array  # the terminal set; infinite where free
    queue_limit: Array
    limit_penalty: float  # for each vehicle beyond a limit at the end; infinite makes the set hard
    congestion: Array  # for each step and vehicle above a cell's critical count
    crowding: Array | float = 0.0  # for each step and vehicle in each ramp's reserve
    zero_inside: bool = False  # Theorem 1's cost: nothing is charged inside the terminal set

    @property
    def finite_penalty(self) -> float:
        return min(self.limit_penalty, HARD_PENALTY)


@dataclass(frozen=True)
class Problem:
    count: Box
    queue: Array
    theta: Box
    arrivals: Box  # (steps, ramps), at the meters
    unmetered: Box  # (steps, cells): the entrance and ramps without a meter
    ramp_cell: Indices
    min_rate: Array
    max_rate: Array
    storage: Array  # (steps + 1, ramps); kept as far as rates and the mainline allow
    cost: Cost
    reserve: Array | None = None  # (steps + 1, ramps): the last of the storage, which costs extra to fill

    @property
    def steps(self) -> int:
        return len(self.arrivals.lower)

    @property
    def cells(self) -> int:
        return len(self.count.lower)

    @property
    def ramps(self) -> int:
        return len(self.queue)

    @cached_property
    def critical(self) -> Array:
        """The count above which some parameters in the box would drop each cell's capacity."""
        return self.theta.lower[CAPACITY] / self.theta.upper[SPEED]

    @cached_property
    def guarded(self) -> Mask:
        """The cells in which a count above critical costs something."""
        return (self.theta.lower[DROP] < 1) | (self.cost.congestion > 0)

    @cached_property
    def uncrowded_queue(self) -> Array:
        """The longest queues, at steps 0..T, that leave each ramp's reserve free."""
        return self.storage + np.inf if self.reserve is None else self.storage - self.reserve

    @cached_property
    def rate_floor(self) -> Array:
        """The least flow at each step: a meter's least rate passes only vehicles that are there."""
        available = self.arrivals.lower.copy()
        available[0] += self.queue
        return np.minimum(self.min_rate, available)

    @cached_property
    def queue_spread(self) -> Array:
        """Upper less lower queue bound at steps 0..T. It does not depend on the rates."""
        return np.vstack([np.zeros(self.ramps), np.cumsum(self.arrivals.width, axis=0)])

    def over(self, steps: int) -> "Problem":
        """Return the same problem over fewer or more steps. Its last step goes on for ever."""
        times = np.minimum(np.arange(steps + 1), self.steps)
        rows = times[1:] - 1
        arrivals, unmetered = (
            Box(box.lower[rows], box.upper[rows]) for box in (self.arrivals, self.unmetered)
        )
        reserve = None if self.reserve is None else self.reserve[times]
        return replace(
            self, arrivals=arrivals, unmetered=unmetered, storage=self.storage[times], reserve=reserve
        )


@dataclass(frozen=True)
class Plan:
    """Rates, and the embedding's rollout under them."""

    rate: Array  # (steps, ramps)
    count: Box  # (steps + 1, cells)
    queue: Box  # (steps + 1, ramps)
    cost: float  # penalties included
    terminal_excess: float  # vehicles outside the terminal set at the end
    is_warm_start: bool = False  # the exact planner ran out of time, and this is the plan that it began with

    @property
    def reaches_terminal_set(self) -> bool:
        return self.terminal_excess <= 10 * MARGIN

    def shifted(self) -> Array:
        """The rates for the same plan one step later, with the last step repeated."""
        return np.vstack([self.rate[1:], self.rate[-1:]])


def terminal_rate(problem: Problem) -> Array:
    """The least rates that keep the queues inside the terminal set: the demand, wherever it limits them."""
    limited = np.isfinite(problem.cost.queue_limit)
    return np.maximum(problem.min_rate, np.where(limited, problem.arrivals.upper[-1], 0.0))


class Planner(ABC):
    @abstractmethod
    def solve(self, problem: Problem, previous: Array | None = None) -> Plan:
        """Return a plan that costs no more than the rates `previous`. Raises PlanningError."""

    def permitted(self, rate: Array) -> Array:
        """Return the meters' rates nearest to `rate` that the last problem's constraints allow."""
        return rate
