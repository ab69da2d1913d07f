"""Compile a Pyomo LP once into arrays, and refill them with each decision's data in microseconds.

The data are Pyomo variables under `model.data`. Every coefficient, bound and price is then affine in them,
so one sparse product gives all the numbers that a solver needs.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse

from setpc_sumo.model.box import Array, Indices

# A number as a sum over data: the weight of each datum by its place. Place 0 is the constant 1.
Affine = dict[int, float]


class NotLinearError(Exception):
    """The named component cannot be part of an LP."""


@dataclass(frozen=True)
class LpArrays:
    """Minimise price @ x, within bounds on x and on the rows of a matrix that is stored by column."""

    price: Array
    lower: Array
    upper: Array
    row_lower: Array
    row_upper: Array
    start: Indices
    index: Indices
    value: Array


class CompiledLp:
    def __init__(self, model: pyo.ConcreteModel) -> None:
        self.model = model
        self._names = [block.local_name for block in model.data.component_objects(pyo.Var)]
        self._datum = {id(v): n for n, v in enumerate(model.data.component_data_objects(pyo.Var), 1)}
        variables = [v for v in model.component_data_objects(pyo.Var) if id(v) not in self._datum]
        if whole := next((v for v in variables if not v.is_continuous()), None):
            raise NotLinearError(whole.name)
        self._column = {id(v): n for n, v in enumerate(variables)}
        lower = [{0: v.value if v.fixed else -np.inf if v.lb is None else v.lb} for v in variables]
        upper = [{0: v.value if v.fixed else np.inf if v.ub is None else v.ub} for v in variables]
        for variable in variables:
            variable.unfix()  # its bounds now hold it, and what is made from it must follow
        row_lower, row_upper, entries = self._rows(lower, upper)
        prices = self._linear(model.cost.expr, "extra_cost")[0]
        places = sorted(entries)
        column, row = np.array(places, dtype=np.int32).T
        self._start, self._index = (
            np.searchsorted(column, np.arange(len(lower) + 1)).astype(np.int32),
            row.copy(),
        )
        parts = [[prices.get(n, {}) for n in range(len(lower))], lower, upper, row_lower, row_upper]
        parts.append([entries[place] for place in places])
        self._ends = np.cumsum([0, *map(len, parts)]).tolist()
        terms = [(n, *term) for n, number in enumerate(sum(parts, [])) for term in number.items() if term[1]]  # noqa: RUF017
        number, datum, weight = np.array(terms).T
        shape = self._ends[-1], len(self._datum) + 1
        self._refill = sparse.csr_array((weight, (number.astype(int), datum.astype(int))), shape=shape)

    def columns(self, variable: pyo.Var) -> Indices:
        """Return the places of a variable that is indexed by step, with a row for each."""
        places = np.array([self._column[id(v)] for v in variable.values()], dtype=np.int64)
        return places.reshape(len(next(iter(variable.index_set().subsets()))), -1)

    def arrays(self, data: Mapping[str, Array]) -> LpArrays:
        numbers = self._refill @ np.concatenate([[1.0], *(data[name].ravel() for name in self._names)])
        *vectors, value = (numbers[a:b] for a, b in zip(self._ends, self._ends[1:], strict=False))
        return LpArrays(*vectors, self._start, self._index, value)  # type: ignore[call-arg]

    def _rows(
        self, lower: list[Affine], upper: list[Affine]
    ) -> tuple[list[Affine], list[Affine], dict[tuple[int, int], Affine]]:
        """Return the rows' bounds, and their entries by (column, row).

        A rule of the model's own about a single variable becomes that variable's bound instead.
        """
        row_lower: list[Affine] = []
        row_upper: list[Affine] = []
        entries: dict[tuple[int, int], Affine] = {}
        for constraint in self.model.component_data_objects(pyo.Constraint, active=True):
            least, body, most = constraint.to_bounded_expression(evaluate_bounds=True)
            coefficients, offset = self._linear(body, constraint)
            ends = [
                None
                if end is None
                else {n: -weight for n, weight in offset.items()} | {0: end - offset.get(0, 0)}
                for end in (least, most)
            ]
            sign = next(iter(coefficients.values())) if len(coefficients) == 1 else None
            if sign in ({0: 1}, {0: -1}) and constraint.parent_component() is self.model.rules:
                (column,) = coefficients
                for bounds, end in zip((lower, upper)[:: int(sign[0])], ends, strict=True):
                    if end is not None:
                        bounds[column] = {n: sign[0] * weight for n, weight in end.items()}
                continue
            entries |= {(column, len(row_lower)): number for column, number in coefficients.items()}
            row_lower.append(ends[0] or {0: -np.inf})
            row_upper.append(ends[1] or {0: np.inf})
        return row_lower, row_upper, entries

    def _linear(self, expression: Any, owner: object) -> tuple[dict[int, Affine], Affine]:
        """Return each variable's coefficient by its column, and the constant term."""
        terms = generate_standard_repn(expression, quadratic=True)
        if terms.nonlinear_expr is not None:
            raise NotLinearError(str(owner))
        coefficients: dict[int, Affine] = defaultdict(dict)
        offset = {0: float(terms.constant)}
        for variable, weight in zip(terms.linear_vars, terms.linear_coefs, strict=True):
            if datum := self._datum.get(id(variable)):
                offset[datum] = weight
            else:
                coefficients[self._column[id(variable)]][0] = weight
        for pair, weight in zip(terms.quadratic_vars, terms.quadratic_coefs, strict=True):
            datum, variable = map(id, pair if id(pair[0]) in self._datum else pair[::-1])
            if datum not in self._datum or variable in self._datum:
                raise NotLinearError(str(owner))
            coefficients[self._column[variable]][self._datum[datum]] = weight
        return coefficients, offset
