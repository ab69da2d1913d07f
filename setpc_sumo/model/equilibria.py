"""Equilibria of the CTM under constant inflow, and the terminal ingredients built on them."""

import numpy as np

from setpc_sumo.model.box import Array
from setpc_sumo.model.ctm import SPEED, THROUGH, critical_count


def equilibrium_flow(inflow: Array, through: Array) -> Array:
    """(I - R)^-1 lambda: each cell's outflow once nothing changes."""
    flow = np.array(inflow, dtype=float)
    for i in range(1, len(flow)):
        flow[i] += through[i - 1] * flow[i - 1]
    return flow


def uncongested_count(inflow: Array, theta: Array) -> Array:
    """x_unc. It is an equilibrium only if the equilibrium flow is within capacity."""
    return equilibrium_flow(inflow, theta[THROUGH]) / theta[SPEED]


def invariant_count(inflow: Array, theta: Array) -> Array:
    """x_up of Proposition 2: the largest free-flow box that u = lambda keeps invariant."""
    uncongested = uncongested_count(inflow, theta)
    limit = critical_count(theta)
    speed, through = theta[SPEED], theta[THROUGH]
    for i in reversed(range(len(limit) - 1)):
        room = (limit[i + 1] - uncongested[i + 1]) * speed[i + 1] / (through[i] * speed[i])
        limit[i] = min(limit[i], uncongested[i] + room)
    return limit


def terminal_weights(cell_weight: Array, theta: Array) -> Array:
    """b = (I - R)^-T (l / v): what a vehicle in each cell still costs in free flow.

    The paper's example lacks the transpose, and so breaks its own Lyapunov inequality.
    """
    weight = cell_weight / theta[SPEED]
    for i in reversed(range(len(weight) - 1)):
        weight[i] += theta[THROUGH, i] * weight[i + 1]
    return weight
