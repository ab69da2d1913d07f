"""The keys of scenario.toml. Positions are metres along the mainline, junction interiors left out."""

from collections import Counter
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from setpc_sumo.errors import suggest
from setpc_sumo.scenario.files import Table

FORMAT = 1
MAX_CELLS = 1000
MAX_CTM_STEPS = 1_000_000
ENTRANCE = "entrance"  # the id of the unmetered mainline entrance, wherever demand is listed

Positive = Annotated[float, Field(gt=0, le=1e9)]
NonNegative = Annotated[float, Field(ge=0, le=1e9)]
Share = Annotated[float, Field(ge=0, le=1)]
Ratio = Annotated[float, Field(gt=0, le=1)]
Wait = Annotated[float, Field(ge=10, le=3600)]
Id = Annotated[str, Field(min_length=1)]


class Sumo(Table):
    config: str
    mainline: list[Id] = Field(min_length=1)  # edges in driving order
    net: str | None = None  # replaces the config's network, such as a copy with ramp signals
    additional: list[str] = []  # loaded besides the config's own
    arguments: list[str] = []


class CtmDemand(Table):
    id: Id  # an on-ramp, or "entrance"
    flow_veh_h: NonNegative


class CtmCell(Table):
    id: Id
    free_flow_speed_kmh: Positive
    wave_speed_kmh: Positive
    jam_density_veh_km: Positive
    capacity_veh_h: Positive
    capacity_drop_ratio: Ratio = 1.0
    through_ratio: Ratio = 1.0
    initial_veh: NonNegative = 0.0


class Ctm(Table):
    """The truth of a CTM scenario. Only the plant and the guarantee check read it."""

    cells: list[CtmCell]
    demand: list[CtmDemand]
    demand_amplitude: Share = 0.0  # demand is flow * (1 + amplitude * sin(2 pi t / period))
    demand_period_s: Positive = 3600.0
    demand_noise: Share = 0.0  # and then uniform within this share, drawn from the seed


class Cell(Table):
    """A stretch of mainline, together with its on-ramps past their meters."""

    id: Id
    start_m: NonNegative
    end_m: Positive
    lanes: Annotated[float, Field(gt=0, le=100)]
    area_detectors: list[Id] = []  # none: the cell is known from loops alone, or not at all


class Station(Table):
    """Loops across the mainline. On a cell border, it also counts the vehicles that cross."""

    id: Id
    position_m: NonNegative
    loops: list[Id] = []


class OnRamp(Table):
    id: Id
    cell: Id
    position_m: NonNegative | None = None  # where it joins; the cell's start if left out
    metered: bool = True
    lanes: Annotated[int, Field(ge=1, le=20)] = 1  # at the meter
    edges: list[Id] = []  # before the meter, all feeders included
    merge_edges: list[Id] = []  # from the meter to the mainline
    signal: Id | None = None
    links: list[Annotated[int, Field(ge=0)]] = []  # the signal's link indices that the meter drives
    green_links: list[Annotated[int, Field(ge=0)]] = []  # mainline links of that signal, held green
    passage_loops: list[Id] = []  # just past the stop line, one for each lane
    area_detectors: list[Id] = []  # over `edges`
    entrance_loops: list[Id] = []  # near the upstream end of the storage, which a full ramp's queue covers
    storage_veh: Positive | None = None  # unlimited if left out
    travel_time_s: Annotated[float, Field(ge=0, le=3600)] = 0.0  # along `edges`, in free flow
    min_rate_veh_h: NonNegative | None = None  # 240 a lane if left out
    max_rate_veh_h: Positive | None = None  # 1800 a lane if left out
    max_red_s: Positive = 60.0
    max_wait_s: Wait | None = None  # the scenario's, if left out

    @property
    def applied_min_rate_veh_h(self) -> float:
        return 240.0 * self.lanes if self.min_rate_veh_h is None else self.min_rate_veh_h

    @property
    def applied_max_rate_veh_h(self) -> float:
        return 1800.0 * self.lanes if self.max_rate_veh_h is None else self.max_rate_veh_h

    @model_validator(mode="after")
    def _rates_in_order(self) -> Self:
        if self.applied_min_rate_veh_h > self.applied_max_rate_veh_h:
            raise ValueError("min_rate_veh_h is above max_rate_veh_h. Lower the one or raise the other.")
        return self


class OffRamp(Table):
    id: Id
    cell: Id
    position_m: NonNegative | None = None
    loops: list[Id] = []  # on the ramp's first metres


class Outage(Table):
    """A fault of one cell's, station's or on-ramp's detectors, named by that id."""

    id: Id
    begin_s: NonNegative = 0.0
    end_s: Positive = 1e9
    kind: Literal["missing", "dead", "stuck", "spike"] = "missing"
    # For an on-ramp: the lane-area detectors and entrance loops that watch its queue, or its passage loops.
    part: Literal["queue", "passage", "both"] = "queue"

    @model_validator(mode="after")
    def _ends_after_it_begins(self) -> Self:
        if self.end_s <= self.begin_s:
            raise ValueError("end_s is not after begin_s, so this outage would never happen. Raise end_s.")
        return self


class Sensing(Table):
    unmeasured_cells: list[Id] = []  # their lane-area detectors are ignored
    unmeasured_ramps: list[Id] = []  # the same for on-ramps
    removed_stations: list[Id] = []
    area_noise_veh: NonNegative = 0.0  # uniform within plus or minus this
    loop_noise: Share = 0.0  # the same, as a share of a loop's count and occupancy
    loop_bias: Annotated[float, Field(ge=0, lt=1)] = (
        0.0  # each site's own fixed miscount is within this share
    )
    speed_error: Annotated[float, Field(ge=0, le=0.5)] = 0.0  # a station's fixed error, and its noise too
    outages: list[Outage] = []


class ScenarioSpec(Table):
    format: Literal[1]
    name: Id
    description: str = ""
    bounds: str  # path of the bounds file
    step_s: Annotated[float, Field(ge=1, le=3600)]
    end_s: Positive | None = None  # in SUMO: the config's end, else until the road is empty
    demand_scale: Annotated[float, Field(gt=0, le=100)] = 1.0
    starts_empty: bool = True  # false: the first state set runs from empty to jammed
    allow_spillback: bool = False  # true: controllers may queue beyond every ramp's storage
    max_wait_s: Wait | None = None  # the longest that a meter may hold a driver
    emissions: bool = False  # true: score fuel and CO2 too, which slows the run
    sumo: Sumo | None = None
    ctm: Ctm | None = None
    cells: list[Cell] = Field(min_length=1, max_length=MAX_CELLS)
    stations: list[Station] = []
    on_ramps: list[OnRamp] = Field(min_length=1)
    off_ramps: list[OffRamp] = []
    sensing: Sensing = Sensing()
    controllers: dict[str, dict[str, Any]] = {}  # each table is checked by its controller

    @property
    def active_stations(self) -> list[Station]:
        kept = (station for station in self.stations if station.id not in self.sensing.removed_stations)
        return sorted(kept, key=lambda station: station.position_m)

    @property
    def wait_limits_s(self) -> dict[str, float]:
        """The limit on waiting at each metered ramp that has one."""
        limits = {ramp.id: ramp.max_wait_s or self.max_wait_s for ramp in self.on_ramps if ramp.metered}
        return {ramp: limit_s for ramp, limit_s in limits.items() if limit_s}

    @model_validator(mode="after")
    def _one_plant(self) -> Self:
        if (self.sumo is None) == (self.ctm is None):
            raise ValueError("give exactly one of the tables [sumo] and [ctm].")
        if self.ctm and not 0 < (self.end_s or 0) <= MAX_CTM_STEPS * self.step_s:
            raise ValueError(f"end_s: a CTM scenario needs an end, within {MAX_CTM_STEPS:,} steps. Set it.")
        return self

    @model_validator(mode="after")
    def _cells_in_a_row(self) -> Self:
        for cell in self.cells:
            if cell.end_m < cell.start_m + 1:
                raise ValueError(f"cells.{cell.id}: end_m must lie beyond start_m.")
        for before, cell in pairwise(self.cells):
            if abs(cell.start_m - before.end_m) > 0.01:
                raise ValueError(
                    f"cells.{cell.id}: start_m must be {before.end_m:g}, where {before.id} ends."
                )
        return self

    @model_validator(mode="after")
    def _ids_resolve(self) -> Self:
        cells = [cell.id for cell in self.cells]
        stations = [station.id for station in self.stations]
        ramps = [ramp.id for ramp in self.on_ramps]
        everything = [ENTRANCE, *cells, *stations, *ramps, *(ramp.id for ramp in self.off_ramps)]
        if repeated := [name for name, count in Counter(everything).items() if count > 1]:
            raise ValueError(f"the id '{repeated[0]}' is taken twice or reserved. Rename one.")
        references = [
            *((f"on_ramps.{ramp.id}.cell", ramp.cell, cells) for ramp in self.on_ramps),
            *((f"off_ramps.{ramp.id}.cell", ramp.cell, cells) for ramp in self.off_ramps),
            *(("sensing.unmeasured_cells", name, cells) for name in self.sensing.unmeasured_cells),
            *(("sensing.unmeasured_ramps", name, ramps) for name in self.sensing.unmeasured_ramps),
            *(("sensing.removed_stations", name, stations) for name in self.sensing.removed_stations),
            *(("sensing.outages", outage.id, cells + stations + ramps) for outage in self.sensing.outages),
        ]
        if self.ctm:
            references += [("ctm.demand", demand.id, [ENTRANCE, *ramps]) for demand in self.ctm.demand]
            if [cell.id for cell in self.ctm.cells] != cells:
                raise ValueError(f"ctm.cells: list the same ids as cells, in order: {', '.join(cells)}.")
        for place, name, known in references:
            if name not in known:
                raise ValueError(f"{place}: unknown id '{name}'. {suggest(name, known)}")
        return self

    def impossible_outage(self, end_s: float | None) -> str | None:
        """Return what is wrong with the first outage that could never happen by `end_s`."""
        sensing, ramps = self.sensing, {ramp.id for ramp in self.on_ramps}
        blind = {*sensing.unmeasured_cells, *(c.id for c in self.cells if self.sumo and not c.area_detectors)}
        for outage in sensing.outages:
            for is_impossible, text in (
                (outage.id in sensing.removed_stations, "this station is removed. Name another"),
                (outage.id in blind, "this cell has no lane-area detectors in use. Name a station"),
                (
                    outage.part != "queue" and outage.id not in ramps,
                    "only an on-ramp has a `part`. Leave it out",
                ),
                (
                    outage.begin_s > (end_s or 1e9),
                    f"it begins after the run's end at {end_s or 0:g} s. Lower begin_s",
                ),
            ):
                if is_impossible:
                    return f"sensing.outages.{outage.id}: {text}."
        return None
