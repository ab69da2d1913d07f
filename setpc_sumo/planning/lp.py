"""The LP of one decision: the Pyomo model, compiled once for its shape and refilled with its data."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from pyomo.common.gc_manager import PauseGC

from setpc_sumo.model.box import Array
from setpc_sumo.planning.compiling import CompiledLp
from setpc_sumo.planning.lp_solvers import Bases, WarmHighs, solve_cold
from setpc_sumo.planning.model import lp_data, lp_model
from setpc_sumo.planning.problem import Problem
from setpc_sumo.planning.regimes import Regimes

# Over a longer horizon, HiGHS may call a feasible LP infeasible until it is asked in another way.
WELL_CONDITIONED_STEPS = 60

Shapes = tuple[tuple[str, tuple[int, ...]], ...]  # each datum's name and shape
Compile = Callable[[Shapes, tuple[int, ...], tuple[int, ...]], CompiledLp]  # with ramps' and guarded cells


class Lp:
    """Solves one LP after another. `planned_count` has the last one's counts, with a row for each time."""

    def __init__(
        self,
        solver: str = "highs",
        compile_model: Compile | None = None,
        first_bases: dict[CompiledLp, Bases] | None = None,
    ) -> None:
        """LPs that share `first_bases` start from each other's solutions, where they have the same shape."""
        self._compile = compile_model or _compiled
        self._first_bases = {} if first_bases is None else first_bases
        self._solver = solver
        self._road: tuple[object, ...] = ()
        self._steps, self._guarded = 0, np.empty(0, dtype=bool)
        self._problem: Problem | None = None
        self._turn = 0
        self.planned_count = np.empty(0)

    def solve(self, problem: Problem, regimes: Regimes, time_limit_s: float) -> Array:
        """Return the rates, with a row for each step."""
        return self.optimise(problem, lp_data(problem, regimes), time_limit_s)[
            self.rate_columns[-problem.steps :]
        ]

    def optimise(self, problem: Problem, data: dict[str, Array], time_limit_s: float) -> Array:
        """Return the value of every variable."""
        self._fit(problem, data)
        self._problem, self._turn = problem, self._turn + 1 if problem is self._problem else 0
        arrays = self.compiled.arrays(_after_idle_steps(data, self._steps - problem.steps))
        if self._solver == "highs":
            solution = self._highs.solve(arrays, self._turn, time_limit_s)
        else:
            solution = solve_cold(arrays, self._solver, time_limit_s)
        self.planned_count = solution[self._count[-problem.steps - 1 :]]
        return solution

    def _fit(self, problem: Problem, data: dict[str, Array]) -> None:
        """Compile anew only for another road, a longer horizon, or a cell that was never guarded before."""
        road, guarded = (problem.cells, problem.ramp_cell.tobytes()), problem.cost.congestion > 0
        if road == self._road:
            if problem.steps <= self._steps and not (guarded & ~self._guarded).any():
                return
            guarded |= self._guarded
        self._road, self._steps, self._guarded = road, problem.steps, guarded
        shapes = tuple((name, values.shape) for name, values in data.items())
        self.compiled = self._compile(
            shapes, tuple(problem.ramp_cell.tolist()), tuple(np.flatnonzero(guarded).tolist())
        )
        bases = self._first_bases[self.compiled] = dict(self._first_bases.get(self.compiled, {}))
        self._highs = WarmHighs(bases, trusts_infeasible=problem.steps <= WELL_CONDITIONED_STEPS)
        self.rate_columns, self._count = map(
            self.compiled.columns, (self.compiled.model.rate, self.compiled.model.count)
        )


@lru_cache(maxsize=64)
def _compiled(shapes: Shapes, ramp_cell: tuple[int, ...], guarded: tuple[int, ...]) -> CompiledLp:
    with PauseGC():  # the collector would go through all of Pyomo's small objects again and again
        return CompiledLp(lp_model({name: np.empty(shape) for name, shape in shapes}, ramp_cell, guarded))


def _after_idle_steps(data: dict[str, Array], steps: int) -> dict[str, Array]:
    """Fit a short horizon into a longer model, by starting with steps in which nothing moves or costs."""
    if not steps:
        return data
    unlimited = ("queue_limit", "count_limit", "critical_limit", "uncrowded_limit", "supply_limit")
    return data | {
        name: np.vstack([np.full((steps, values.shape[1]), np.inf if name in unlimited else 0.0), values])
        for name, values in data.items()
        if values.ndim == 2
    }
