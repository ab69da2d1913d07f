"""Whether a run can meet, and then whether it met, the assumptions of the paper's theorems."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pandas import DataFrame

from setpc_sumo.controllers import registry
from setpc_sumo.controllers.settings import SetPcSettings
from setpc_sumo.model.box import TOLERANCE, Array
from setpc_sumo.model.ctm import CAPACITY, DROP, THROUGH
from setpc_sumo.model.equilibria import equilibrium_flow
from setpc_sumo.scenario.ctm_truth import mean_demand, true_theta
from setpc_sumo.scenario.loading import Scenario

# In SUMO the busiest stretch of this length stands in for the theorems' constant demand.
PEAK_S = 1800.0


def check_before_run(scenario: Scenario, name: str, settings: Mapping[str, Any] | None = None) -> list[str]:
    """Return warnings about a controller that cannot plan on this scenario's bounds.

    `settings` are the controller's own, which go over the scenario's table for it.
    """
    kind = getattr(registry.find_factory(name), "Settings", None) if name in registry.BUILT_IN else None
    if not (kind and issubclass(kind, SetPcSettings)):
        return []
    table = {**scenario.spec.controllers.get(name, {}), **(settings or {})}
    resolved = kind(**registry.resolve_settings(name, table, scenario.path))
    if resolved.terminal != "hard":
        return []
    from setpc_sumo.theory.reach import terminal_set_warnings  # loads Pyomo, as the controller will

    return terminal_set_warnings(scenario, resolved)


def check_guarantees(
    scenario: Scenario, controller: object, tables: Mapping[str, DataFrame]
) -> dict[str, Any]:
    """Check that the run's demand was feasible (equations 7 and 9), and which theorem covers the run.

    Each check is true, false, or None where it has no meaning. `notes` says what stands in the way.
    """
    freeway, truth = scenario.freeway, scenario.spec.ctm
    if truth:
        theta, demand = true_theta(scenario, truth), mean_demand(scenario, truth)
    else:
        theta, demand = freeway.theta_best, _peak_demand(scenario, tables)

    def load(ramp_demand: Array, capacity: Array) -> Array:
        return equilibrium_flow(freeway.cell_inflow(demand[0], ramp_demand), theta[THROUGH]) / capacity

    total = load(demand[1:], theta[CAPACITY])
    unmetered = load(demand[1:] * ~freeway.ramps.metered, theta[DROP] * theta[CAPACITY])
    checks: dict[str, Any] = {
        "demand_feasible": bool(total.max() <= 1 + TOLERANCE),
        "demand_share_of_capacity": float(total.max()),
        "unmetered_demand_below_dropped_capacity": bool(unmetered.max() < 1),
        "unmetered_share_of_dropped_capacity": float(unmetered.max()),
        "horizon_steps": None,
        "least_horizon_steps": None,
        "horizon_long_enough": None,
        "terminal_set_invariant": None,
        "input_to_state_bound": None,
        "theorem": None,
    }
    notes = []
    if not truth:
        notes.append("The theorems cover only the CTM plant, and this run was in SUMO.")
    if not checks["demand_feasible"]:
        notes.append(
            f"Demand is {total.max():.1%} of the capacity of '{freeway.cell_ids[total.argmax()]}', "
            "so queues grow under every controller while it lasts."
        )
    if not checks["unmetered_demand_below_dropped_capacity"]:
        notes.append(
            f"Unmetered demand is {unmetered.max():.1%} of the dropped capacity of "
            f"'{freeway.cell_ids[unmetered.argmax()]}', so no meter can clear a jam there while it lasts."
        )
    if isinstance(getattr(controller, "settings", None), SetPcSettings):
        # Imported here because it loads Pyomo, which such a controller has done already.
        from setpc_sumo.theory.theorems import check_theorems

        checks |= check_theorems(scenario, controller, tables, demand, notes)
    else:
        notes.append("The theorems are about Set-PC, and this run used another controller.")
    return checks | {"theorems_apply": not notes, "notes": notes}


def _peak_demand(scenario: Scenario, tables: Mapping[str, DataFrame]) -> Array:
    """The counted arrivals of the stretch that loads the mainline most, in vehicles a step."""
    freeway, steps = scenario.freeway, len(tables["steps"])
    counted = np.full((steps, 1 + len(freeway.ramps.ids)), np.nan)
    counted[:, 1:] = tables["ramps"]["arrivals_veh_h"].to_numpy(float).reshape(steps, -1)
    for station in np.flatnonzero(freeway.stations.border == 0)[:1]:
        counted[:, 0] = tables["stations"]["flow_veh_h"].to_numpy(float).reshape(steps, -1)[:, station]
    # The first row counts no step.
    counted = np.where(np.isnan(counted), freeway.demand_best, freeway.to_per_step(counted))[1:]
    if not len(counted):
        return freeway.demand_best
    window = min(max(round(PEAK_S / freeway.step_s), 1), len(counted))
    sums = np.vstack([0 * counted[0], counted.cumsum(axis=0)])
    means = (sums[window:] - sums[:-window]) / window
    theta, sources = freeway.theta_best, np.eye(counted.shape[1])
    flow = equilibrium_flow(np.array([freeway.cell_inflow(s[0], s[1:]) for s in sources]).T, theta[THROUGH])
    return means[(means @ flow.T / theta[CAPACITY]).max(axis=1).argmax()]
