"""Set-PC inside your own TraCI loop. The three marked lines are all that it adds."""

import traci

import setpc_sumo  # 1

traci.start(setpc_sumo.sumo_command("merge", seed=11))
metering = setpc_sumo.attach(traci, "merge")  # 2
while traci.simulation.getTime() < 300:
    traci.simulationStep()
print(metering.result().summary["total_time_spent_veh_h"])  # 3
traci.close()
