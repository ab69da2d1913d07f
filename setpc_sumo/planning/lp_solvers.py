"""Solve a compiled LP: on HiGHS from the last basis, or on another solver."""

import highspy
import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from setpc_sumo.model.box import Array
from setpc_sumo.planning.compiling import LpArrays
from setpc_sumo.planning.problem import InfeasibleError, PlanningError
from setpc_sumo.solvers import solve_model

# Long horizons make some bases ill-conditioned. Each attempt is slower and sturdier than the one before.
# An attempt is (method, presolve, warm start).
_ATTEMPTS = (
    ("simplex", "off", True),
    ("simplex", "on", False),
    ("simplex", "off", False),
    ("ipm", "off", False),
)

Bases = dict[int, highspy.HighsBasis]  # by turn


class WarmHighs:
    """HiGHS, with a basis for each `turn`: the nth LP of a decision resembles the nth of the one before."""

    def __init__(self, bases: Bases, trusts_infeasible: bool) -> None:
        self._trusts_infeasible = trusts_infeasible
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("simplex_scale_strategy", 0)  # every coefficient is near one
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex needs no set-up
        self._bases = bases

    def solve(self, lp: LpArrays, turn: int, time_limit_s: float) -> Array:
        basis, highs = self._bases.pop(turn, None) or self._bases.get(turn - 1), self._highs
        highs.passModel(
            *(len(lp.price), len(lp.row_lower), len(lp.index)),
            *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(lp.price, lp.lower, lp.upper, lp.row_lower, lp.row_upper, lp.start, lp.index, lp.value),
            np.zeros(len(lp.price), dtype=np.int32),  # every variable is continuous
        )
        # HiGHS measures its limit against a clock that runs on from one solve to the next.
        highs.setOptionValue("time_limit", highs.getRunTime() + time_limit_s)
        for method, presolve, warm in _ATTEMPTS:
            if warm and basis is None:
                continue
            if warm:
                highs.setBasis(basis)
            else:
                highs.clearSolver()
            highs.setOptionValue("solver", method)
            highs.setOptionValue("presolve", presolve)
            highs.run()
            status = highs.getModelStatus()
            if status == highspy.HighsModelStatus.kOptimal or self._nearly_optimal(status):
                self._bases[turn] = highs.getBasis()
                return np.array(highs.getSolution().col_value)
            is_infeasible = status == highspy.HighsModelStatus.kInfeasible
            if status == highspy.HighsModelStatus.kTimeLimit or (is_infeasible and self._trusts_infeasible):
                break
        error = InfeasibleError if status == highspy.HighsModelStatus.kInfeasible else PlanningError
        raise error(f"highs: {highs.modelStatusToString(status)}")

    def _nearly_optimal(self, status: highspy.HighsModelStatus) -> bool:
        """Whether a solution whose status is unknown is optimal but for rounding.

        HiGHS gives that status to a primal and dual feasible basis whose two objectives differ slightly.
        """
        info = self._highs.getInfo()
        worst = max(info.max_primal_infeasibility, info.max_dual_infeasibility)
        return status == highspy.HighsModelStatus.kUnknown and 0 <= worst <= 1e-6


def solve_cold(lp: LpArrays, solver: str, time_limit_s: float) -> Array:
    """Solve on any solver that Pyomo knows. Handing the rows over takes far longer than a warm solve."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(lp.price)), bounds=lambda _, n: (lp.lower[n], lp.upper[n]))
    x, model.rows = list(model.x.values()), pyo.ConstraintList()
    matrix = sparse.csc_array((lp.value, lp.index, lp.start), shape=(len(lp.row_lower), len(x))).tolil()
    for least, columns, values, most in zip(
        lp.row_lower, matrix.rows, matrix.data, lp.row_upper, strict=True
    ):
        if np.isfinite([least, most]).any() and any(values):
            model.rows.add((least, sum(value * x[n] for n, value in zip(columns, values, strict=True)), most))
    model.cost = pyo.Objective(expr=pyo.quicksum(lp.price[n] * x[n] for n in np.flatnonzero(lp.price)))
    outcome = solve_model(model, solver, time_limit_s=time_limit_s)
    if not outcome.optimal:
        raise (InfeasibleError if outcome.infeasible else PlanningError)(f"{solver}: {outcome.status}")
    return np.clip([variable.value or 0.0 for variable in x], lp.lower, lp.upper)
