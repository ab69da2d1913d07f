"""One way to solve a Pyomo model on HiGHS, SCIP or Gurobi."""

import logging
import math
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, Literal

from setpc_sumo.errors import InputError

SolverName = Literal["highs", "scip", "gurobi"]

_LINEAR = {"highs": "highs", "scip": "scip_direct", "gurobi": "gurobi_direct"}
_BILINEAR = {"scip": "scip_direct", "gurobi": "gurobi_direct_minlp"}
# A big-M of a few hundred times the default tolerance would let a count slip across a threshold.
_TOLERANCES = {
    "highs": {"mip_feasibility_tolerance": 1e-8},
    "scip": {"numerics/feastol": 1e-8},
    "gurobi": {"IntFeasTol": 1e-8, "FeasibilityTol": 1e-8},
}


@dataclass(frozen=True)
class Outcome:
    status: str
    optimal: bool  # within the gap that was asked for
    infeasible: bool  # proven so
    value: float | None  # of the best point, which is loaded into the model
    bound: float | None  # proven; on a time-out this alone is sound


def require(solver: str) -> None:
    if solver == "gurobi" and find_spec("gurobipy") is None:
        raise InputError(
            "The solver 'gurobi' needs gurobipy. Run `pip install gurobipy`, or use HiGHS or SCIP."
        )


def solve_model(
    model: Any,
    solver: str,
    *,
    time_limit_s: float,
    gap: float = 0.0,
    bilinear: bool = False,
    warm: bool = False,
) -> Outcome:
    """`warm` starts the search from the values that the model's variables hold."""
    import pyomo.environ  # noqa: F401  (registers the solvers)
    from pyomo.contrib.solver.common.factory import SolverFactory

    require(solver)
    interface = SolverFactory((_BILINEAR if bilinear else _LINEAR)[solver])
    options: dict[str, Any] = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
    options["solver_options"] = _TOLERANCES[solver]
    if warm:
        options["warmstart_discrete_vars"] = True
    logging.getLogger("gurobipy").propagate = False
    try:
        results = interface.solve(model, time_limit=time_limit_s, rel_gap=gap, **options)
    except Exception as error:
        if "size-limited license" in str(error):
            raise InputError(
                "This problem is too large for the Gurobi licence that pip installs (2,000 variables, or 200 "
                f"with a bilinear term). Use the solver '{'scip' if bilinear else 'highs'}', which has no "
                "limit, or a full Gurobi licence."
            ) from error
        return Outcome(f"failed: {error}", optimal=False, infeasible=False, value=None, bound=None)
    status = results.termination_condition.name
    found = results.solution_status.name in ("optimal", "feasible")
    if found:
        results.solution_loader.load_vars()
    bound = results.objective_bound
    return Outcome(
        status,
        optimal=found and status == "convergenceCriteriaSatisfied",
        infeasible=status in ("provenInfeasible", "infeasibleOrUnbounded"),
        value=results.incumbent_objective if found else None,
        bound=bound if bound is not None and math.isfinite(bound) else None,
    )
