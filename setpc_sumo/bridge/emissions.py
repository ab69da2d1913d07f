"""Fuel and CO2 of all vehicles, by SUMO's emission model for each one's `emissionClass`. For scoring only."""

from math import fsum

from traci import constants

from setpc_sumo.bridge.backend import Connection, is_libsumo
from setpc_sumo.bridge.vehicles import read_all

MG_PER_KG = 1e6


class Emissions:
    """Sums the rates that SUMO gives for each vehicle at every step.

    The sums of its emission device agree within 0.5%, but it gives those only in a file, as it closes.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._fuel_mg = self._co2_mg = 0.0

    def step(self, start_s: float, now_s: float) -> None:
        """Book the simulation step that just ended."""
        vehicle = self._connection.vehicle
        if is_libsumo(self._connection):
            names = vehicle.getIDList()
            fuel, co2 = [*map(vehicle.getFuelConsumption, names)], [*map(vehicle.getCO2Emission, names)]
        else:
            variables = constants.VAR_FUELCONSUMPTION, constants.VAR_CO2EMISSION
            states = read_all(self._connection, now_s, *variables).values()
            fuel, co2 = ([state[variable] for state in states] for variable in variables)
        # A parked vehicle has SUMO's negative code for no value.
        self._fuel_mg += (now_s - start_s) * fsum(mg_s for mg_s in fuel if mg_s > 0)
        self._co2_mg += (now_s - start_s) * fsum(mg_s for mg_s in co2 if mg_s > 0)

    def totals(self) -> dict[str, float]:
        return {"fuel_kg": self._fuel_mg / MG_PER_KG, "co2_kg": self._co2_mg / MG_PER_KG}
