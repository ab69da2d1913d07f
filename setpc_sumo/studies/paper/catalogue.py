"""The runs on the CTM behind each figure. The quick versions have fewer and shorter runs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

from pandas import DataFrame

from setpc_sumo.model.ctm import CAPACITY, THROUGH
from setpc_sumo.simulation.results import RunResult
from setpc_sumo.studies.paper import series
from setpc_sumo.studies.paper.cases import DOWNSTREAM_JAM, Case, bundled, measured_name, stretch, variant

DUAL_MODE = "setpc-dual-mode"
CONTROLLERS = ("none", "alinea", "mpc-luenberger", "mpc-mhe", "mpc-joint-mhe", "setpc")
PERIODIC_AMPLITUDE = 0.05


@dataclass(frozen=True)
class Experiment:
    cases: Callable[[bool], Iterator[Case]]  # given whether to be quick
    rows: Callable[[Case, RunResult], DataFrame]  # what the figure shows of one run


def _measured_sets(quick: bool) -> list[tuple[int, ...]]:
    return [(1,), (1, 2, 3, 4)] if quick else [(1,), (1, 2), (1, 2, 3), (1, 2, 3, 4)]


def _unknown(quick: bool, horizon: int, window: int, demand: str) -> Iterator[Case]:
    changes = {
        f"controllers.{DUAL_MODE}.horizon_steps": horizon,
        f"controllers.{DUAL_MODE}.window_steps": window,
        "ctm.demand_amplitude": PERIODIC_AMPLITUDE * (demand == "periodic"),
    }
    for measured in _measured_sets(quick):
        labels = {"horizon": horizon, "window": window, "demand": demand, "measured": measured_name(measured)}
        scenario = variant(
            bundled("paper-unknown"), 400 if quick else 3000, measured=measured, changes=changes
        )
        yield Case(labels, scenario, DUAL_MODE)


def _horizons(quick: bool) -> Iterator[Case]:
    for setting in ((300, 1, "constant"), (300, 5, "constant"), (400, 5, "constant"), (400, 5, "periodic")):
        yield from _unknown(quick, *setting)


def _parameters(quick: bool) -> Iterator[Case]:
    return _unknown(quick, 300, 5, "constant")


def _controllers(quick: bool) -> Iterator[Case]:
    layouts = [(1, 3), (1, 2, 3, 4)] if quick else [(), (1, 3), *_measured_sets(quick)]
    for controller in CONTROLLERS:
        # ALINEA's gain is so low that it takes thousands of steps to show whether its queues stay bounded.
        slow = controller == "alinea"
        steps = (1200 if slow else 300) if quick else (3000 if slow else 1200)
        for measured in [()] if controller == "none" else layouts:
            scenario = variant(bundled("paper-known"), steps, measured=measured, start=DOWNSTREAM_JAM)
            yield Case({"measured": measured_name(measured)}, scenario, controller)


def _state_bounds(quick: bool) -> Iterator[Case]:
    yield Case({}, variant(bundled("paper-known"), 300 if quick else 600), "setpc")


def _alinea(quick: bool) -> Iterator[Case]:
    yield from _state_bounds(quick)
    yield Case({}, variant(bundled("paper-known"), 1200 if quick else 2400), "alinea")


def _throughput_region(quick: bool) -> Iterator[Case]:
    """Yield two-cell freeways whose demand ranges from just under capacity to just over it.

    A `ray` fixes the second ramp's share of the flow, and `load` scales both demands along it.
    """
    theta = bundled("paper-known").freeway.theta_best
    capacity, through = float(theta[CAPACITY, 0]), float(theta[THROUGH, 0])
    shares = (0.1, 0.45, 0.85) if quick else (0.02, 0.1, 0.3, 0.55, 0.8, 0.98)  # of the second cell's flow
    loads = (0.88, 0.96, 1.02) if quick else (0.88, 0.93, 0.96, 0.99, 1.02)
    for ray, load in product(shares, loads):
        first, second = capacity * min(1.0, (1 - ray) / through), capacity * ray
        demand = load * first, load * second
        labels = {"ray": ray, "load": load, "demand_1_veh_step": demand[0], "demand_2_veh_step": demand[1]}
        for controller, steps in (("none", 600), ("alinea", 3000), ("setpc", 300)):
            yield Case(labels, variant(stretch(demand), steps // 3 if quick else steps), controller)


EXPERIMENTS = {
    "horizons": Experiment(_horizons, series.vehicles),
    "parameters": Experiment(_parameters, series.parameter_widths),
    "controllers": Experiment(_controllers, series.vehicles),
    "alinea": Experiment(_alinea, series.rates_and_states),
    "state-bounds": Experiment(_state_bounds, series.unmeasured_bounds),
    "throughput-region": Experiment(_throughput_region, series.stability),
}
