"""The last L steps of data, which both parameter estimators work from."""

from dataclasses import dataclass
from typing import Protocol

from setpc_sumo.model.box import Array, Box


@dataclass(frozen=True)
class Window:
    count: Box  # (L + 1, cells); a point wherever a cell was measured exactly
    inflow: Box  # (L, cells), from ramps and the entrance
    model_error: Array


class Tightener(Protocol):
    def __call__(self, theta: Box, window: Window) -> Box | None:
        """A box inside `theta` with every parameter that can explain the window; None if none can."""
