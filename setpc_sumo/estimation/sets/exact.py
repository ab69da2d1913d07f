"""The exact parameter estimator: the paper's mixed-integer bilinear program, once for each bound."""

import logging
from typing import Any

import numpy as np
import pyomo.environ as pyo

from setpc_sumo.estimation.sets.window import Window
from setpc_sumo.model.box import TOLERANCE, Box
from setpc_sumo.model.ctm import CAPACITY, DROP, JAM, SPEED, THROUGH, WAVE
from setpc_sumo.solvers import solve_model

# A solver proves its bound only up to its own tolerances, so each is moved out by this share.
SAFETY = 1e-6

_log = logging.getLogger(__name__)


def _unknown(model: pyo.ConcreteModel, least: float, most: float) -> Any:
    """Return a new variable within these bounds, or a plain number if they are equal.

    A product with a number stays linear, which makes the program easier.
    """
    if least >= most:
        return float(least)
    variable = model.unknowns.add()
    variable.bounds = float(least), float(most)
    return variable


def _unknowns(model: pyo.ConcreteModel, box: Box) -> np.ndarray:
    values = np.empty(box.lower.shape, dtype=object)
    for index in np.ndindex(values.shape):
        values[index] = _unknown(model, box.lower.item(index), box.upper.item(index))
    return values


def _require(model: pyo.ConcreteModel, least: float | None, expression: Any, most: float | None) -> None:
    """Constrain `expression` to lie between `least` and `most`.

    Each side gets its own row, because Pyomo's SCIP interface misplaces the constant of a two-sided one.
    """
    if isinstance(expression, float):
        expression += model.zero  # a row of known numbers can still be infeasible
    if least is not None:
        model.rows.add(expression >= least)
    if most is not None:
        model.rows.add(expression <= most)


def _choice(model: pyo.ConcreteModel, possible: bool, certain: bool) -> Any:
    return model.choices.add() if possible and not certain else float(certain)


def _demand(model: pyo.ConcreteModel, theta: Box, counts: Box, k: int, i: int) -> tuple[Any, float, float]:
    """Return what a cell can send, and its range: v x within capacity, and the dropped capacity beyond."""
    low, high, cell = theta.lower[:, i], theta.upper[:, i], model.parameters[:, i]
    free, capacity, dropped = cell[SPEED] * model.counts[k, i], cell[CAPACITY], cell[DROP] * cell[CAPACITY]
    least_free, most_free = low[SPEED] * counts.lower[k, i], high[SPEED] * counts.upper[k, i]
    least_dropped, most_dropped = low[DROP] * low[CAPACITY], high[DROP] * high[CAPACITY]
    if most_free <= low[CAPACITY]:
        return free, least_free, most_free
    if least_free > high[CAPACITY]:
        return dropped, least_dropped, most_dropped
    least, most = min(least_free, least_dropped), max(min(most_free, high[CAPACITY]), most_dropped)
    demand, is_dropped = _unknown(model, least, most), model.choices.add()
    _require(model, None, free - capacity - (most_free - low[CAPACITY]) * is_dropped, 0)
    _require(model, None, capacity - free - (high[CAPACITY] - least_free) * (1 - is_dropped), 0)
    _require(model, None, demand - free, 0)
    _require(model, 0, demand - free + (most_free - least) * is_dropped, None)
    _require(model, None, demand - dropped - (most - least_dropped) * (1 - is_dropped), 0)
    _require(model, 0, demand - dropped + (most_dropped - least) * (1 - is_dropped), None)
    return demand, least, most


def _flows(model: pyo.ConcreteModel, theta: Box, counts: Box, k: int, i: int) -> tuple[Any, Any]:
    """What leaves cell i in step k, and the part of it that enters the next cell."""
    demand, least, most = _demand(model, theta, counts, k, i)
    if i + 1 == theta.lower.shape[1]:
        return demand, 0.0
    low, high, following = theta.lower, theta.upper, model.parameters[:, i + 1]
    least_room = low[JAM, i + 1] - counts.upper[k, i + 1]
    most_room = high[JAM, i + 1] - counts.lower[k, i + 1]
    least_supply = min(low[WAVE, i + 1] * least_room, high[WAVE, i + 1] * least_room)
    most_supply, most_sent = high[WAVE, i + 1] * max(most_room, 0.0), high[THROUGH, i] * most
    is_limited = _choice(model, least_supply < most_sent, most_supply < low[THROUGH, i] * least)
    least_outflow = min(least, max(least_supply, 0.0) / high[THROUGH, i])
    outflow = _unknown(model, least_outflow, most)
    sent = model.parameters[THROUGH, i] * outflow
    _require(model, None, outflow - demand, 0)
    _require(model, 0, outflow - demand + (most - least_outflow) * is_limited, None)
    if least_supply < most_sent:
        supply = following[WAVE] * (following[JAM] - model.counts[k, i + 1])
        # Beyond the jam density, where errors can put a count, the supply is zero and not negative.
        is_full = _choice(model, least_room < 0, most_room < 0)
        _require(model, None, sent - supply + min(least_supply, 0.0) * is_full, 0)
        _require(model, None, outflow - most * (1 - is_full), 0)
        _require(model, 0, sent - supply + most_supply * (1 - is_limited), None)
    return outflow, sent


def consistency_model(theta: Box, window: Window) -> pyo.ConcreteModel:
    """Model every theta and CTM trajectory that stay inside the window's sets (equation 15).

    `model.parameters` is laid out like theta, and holds a variable or a number for each parameter.
    """
    model = pyo.ConcreteModel()
    model.unknowns, model.choices = pyo.VarList(), pyo.VarList(domain=pyo.Binary)
    model.rows, model.zero = pyo.ConstraintList(), pyo.Var(bounds=(0, 0))
    model.parameters, model.counts = _unknowns(model, theta), _unknowns(model, window.count)
    for k, (least_inflow, most_inflow) in enumerate(
        zip(window.inflow.lower, window.inflow.upper, strict=True)
    ):
        received = 0.0
        for i, slack in enumerate(window.model_error + TOLERANCE):
            outflow, sent = _flows(model, theta, window.count, k, i)
            inflow = model.counts[k + 1, i] - model.counts[k, i] + outflow - received
            _require(model, least_inflow[i] - slack, inflow, most_inflow[i] + slack)
            received = sent
    model.goal = pyo.Objective(expr=model.zero)
    return model


class ExactTightener:
    """Narrows each parameter's bounds by solving the bilinear program for each end.

    `time_limit_s` is for each bound. A solve that runs out of time gives its proven bound only.
    """

    def __init__(self, solver: str, time_limit_s: float) -> None:
        self._solver, self._time_limit_s = solver, time_limit_s
        self.solves = 0
        self.unfinished = 0  # of them: the bound is sound, but may not be the tightest

    def __call__(self, theta: Box, window: Window) -> Box | None:
        model = consistency_model(theta, window)
        lower, upper = theta.lower.copy(), theta.upper.copy()
        unknown = [tuple(index) for index in np.argwhere(theta.width > 0)]
        attained = Box(np.full_like(lower, np.inf), np.full_like(upper, -np.inf))
        for index in unknown:
            variable, safety = model.parameters[index], SAFETY * upper[index]
            for sign, bound, reached in ((1, lower, attained.lower), (-1, upper, attained.upper)):
                if sign * (reached[index] - bound[index]) <= safety:
                    continue  # an earlier solution sits on this bound, so it cannot move
                model.goal.expr = sign * variable
                outcome = solve_model(
                    model, self._solver, time_limit_s=self._time_limit_s, gap=SAFETY, bilinear=True
                )
                self._count(outcome.optimal or outcome.infeasible, outcome.status)
                if outcome.infeasible:
                    return None
                if outcome.bound is not None:
                    bound[index] = np.clip(sign * (outcome.bound - safety), lower[index], upper[index])
                if outcome.value is not None:
                    for other in unknown:
                        if (value := model.parameters[other].value) is not None:
                            attained.lower[other] = min(attained.lower[other], value)
                            attained.upper[other] = max(attained.upper[other], value)
        return Box(lower, upper)

    def _count(self, finished: bool, status: str) -> None:
        self.solves += 1
        self.unfinished += not finished
        if not finished and self.unfinished == 1:
            _log.warning(
                "The exact estimator stopped early (%s), so its bounds are sound but not the tightest. "
                "Raise estimator_time_limit_s, or lower window_steps.",
                status,
            )
