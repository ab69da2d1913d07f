"""Notes on what a new scenario reuses, leaves out or cannot count."""

from setpc_sumo.network.detectors import DetectorPlan
from setpc_sumo.network.fleet import Fleet
from setpc_sumo.network.layout import first_arrival_m, last_insertion_m
from setpc_sumo.network.notes import listed
from setpc_sumo.network.storage import insertion_room_m, queueing_fleet, scattered_origins
from setpc_sumo.network.survey import Survey
from setpc_sumo.scenario.schema import ScenarioSpec


def layout_notes(spec: ScenarioSpec, survey: Survey, fleet: Fleet, detectors: DetectorPlan) -> list[str]:
    """Return the notes on a scenario's detectors, mainline and storage."""
    notes = []
    if detectors.reused:
        notes.append(f"Reused your detectors {listed(detectors.reused)}.")
    inside = {ramp.id for ramp in spec.on_ramps}
    if outside := [ramp.id for ramp in survey.ramps if ramp.id not in inside]:
        notes.append(f"Left out {listed(outside)}: too near an end of the corridor to lie in a cell.")
    return notes + _mainline_notes(spec, survey, fleet) + _storage_notes(spec, survey, fleet)


def _mainline_notes(spec: ScenarioSpec, survey: Survey, fleet: Fleet) -> list[str]:
    corridor, notes = survey.corridor, []
    if last_insertion_m(corridor, fleet) > spec.cells[0].start_m:
        notes.append(
            f"With their departPos, vehicles can appear on {corridor.roads[0].id} past the first loops, "
            'which then count too few. departPos="base" avoids that.'
        )
    if starts := [
        road.id
        for road, start_m in zip(corridor.roads[1:], corridor.offsets_m[1:], strict=False)
        if road.id in fleet.departures and spec.cells[0].start_m < start_m < spec.cells[-1].end_m
    ]:
        notes.append(
            f"Some trips start on {listed(starts)}, inside a cell, where no loop counts them as they enter."
        )
    arrivals_m = [*corridor.offsets_m[1:-1], first_arrival_m(corridor, fleet)]
    if ends := [
        road.id
        for road, end_m in zip(corridor.roads, arrivals_m, strict=True)
        if road.id in fleet.arrivals and spec.cells[0].start_m < end_m < spec.cells[-1].end_m
    ]:
        notes.append(
            f"Some trips end on {listed(ends)}, inside a cell, where no loop counts them as they leave."
        )
    for index, road in corridor.shortcuts:
        counted = "counted as an unmetered on-ramp" if road is corridor.roads[-1] else "not counted"
        if spec.cells[0].start_m < corridor.offsets_m[index]:
            notes.append(f"Vehicles that go from {road.id} into {corridor.roads[index].id} are {counted}.")
    if reserved := [lane for road in corridor.roads for lane in road.all_lanes if lane not in road.lanes]:
        notes.append(
            f"The first bounds give no capacity to {listed(reserved)}, which general traffic may not use. "
            "Detectors count the vehicles there."
        )
    return notes


def _storage_notes(spec: ScenarioSpec, survey: Survey, fleet: Fleet) -> list[str]:
    metered = {entry.id: entry for entry in spec.on_ramps if entry.metered}
    scattered = [
        road.id for ramp in survey.ramps if ramp.id in metered for road in scattered_origins(ramp, fleet)
    ]
    past_loops = (
        f"With their departPos, vehicles can appear on {listed(scattered)} past the entrance loops, "
        'which then count too few. departPos="base" avoids that.'
    )
    return [past_loops] * bool(scattered) + [
        f"{ramp.id} stores only {metered[ramp.id].storage_veh:g}, since SUMO needs {room_m:.0f} m of free "
        f'road to insert a vehicle on {road.id}. departPos="base" with departSpeed="avg" would need none.'
        for ramp in survey.ramps
        if ramp.id in metered
        for road in ramp.entrances
        if (room_m := insertion_room_m(road, queueing_fleet(ramp, fleet)))
        > ramp.distance_to_meter_m[road] / 2
    ]
