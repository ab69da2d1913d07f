"""Minima and thresholds as mixed-integer constraints, with big-M values from each term's own range."""

from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo

from setpc_sumo.planning.problem import MARGIN


@dataclass(frozen=True)
class Term:
    """A linear expression, the range that it can reach, and its value in the warm start."""

    expression: Any
    least: float
    most: float
    start: float

    @classmethod
    def constant(cls, value: float) -> "Term":
        return cls(value, value, value, value)

    def affine(self, factor: float, offset: float = 0.0) -> "Term":
        ends = factor * self.least + offset, factor * self.most + offset
        return Term(factor * self.expression + offset, min(ends), max(ends), factor * self.start + offset)


class BigM:
    """Adds a binary only where the ranges leave a choice."""

    def __init__(self, model: pyo.ConcreteModel) -> None:
        model.choices, model.minima = pyo.VarList(domain=pyo.Binary), pyo.VarList()
        model.logic = pyo.ConstraintList()
        self._model = model

    def binary(self, start: bool) -> Any:
        choice = self._model.choices.add()
        choice.value = int(start)
        return choice

    def above(self, term: Term, threshold: float) -> Term:
        """1 if the term exceeds the threshold, else 0. Against rounding, a thin band is left out."""
        if term.most <= threshold or term.least > threshold:
            return Term.constant(float(term.least > threshold))
        is_above = self.binary(term.start > threshold)
        below, beyond = max(threshold - MARGIN, term.least), min(threshold + MARGIN, term.most)
        self._model.logic.add(term.expression <= below + (term.most - below) * is_above)
        self._model.logic.add(term.expression >= term.least + (beyond - term.least) * is_above)
        return Term(is_above, 0.0, 1.0, float(term.start > threshold))

    def minimum(self, *terms: Term) -> Term:
        lowest = min(terms, key=lambda term: term.most)
        rivals = [term for term in terms if term is lowest or term.least < lowest.most]
        if len(rivals) == 1:
            return lowest
        least, start = min(term.least for term in rivals), min(rivals, key=lambda term: term.start)
        value = self._model.minima.add()
        value.bounds = least, lowest.most
        chosen = [self.binary(term is start) for term in rivals[1:]]
        if len(chosen) > 1:
            self._model.logic.add(sum(chosen) <= 1)
        for term, is_chosen in zip(rivals, [1 - sum(chosen), *chosen], strict=True):
            self._model.logic.add(value <= term.expression)
            self._model.logic.add(value >= term.expression - (term.most - least) * (1 - is_chosen))
        return Term(value, least, lowest.most, start.start)

    def positive_part(self, term: Term) -> Term:
        return self.minimum(term.affine(-1.0), Term.constant(0.0)).affine(-1.0)
