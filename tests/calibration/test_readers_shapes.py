"""Ids, flags, and quantities that come in separate files, sheets or station-by-time tables."""

import numpy as np
import pandas as pd
import pytest

from setpc_sumo.calibration.readers.options import parse_read_flags
from setpc_sumo.calibration.stations.calibrate import calibrate_files
from setpc_sumo.errors import InputError
from tests.calibration.layouts import summed, traffic

ROADS = {"K1": traffic(1), "K2": traffic(2, speed=92, lane_capacity=1700)}
QUANTITIES = ("flow_veh_h", "speed_kmh")


def rows_of(*keys):
    rows = pd.concat([summed(road, ["time", *keys]).assign(station=name) for name, road in ROADS.items()])
    return rows.assign(flow_veh_h=12 * rows.pop("count"), speed_kmh=rows.pop("kmh").round(2))


TABLE = rows_of()
FLOWS, SPEEDS = (TABLE[["time", "station", name]] for name in QUANTITIES)


@pytest.fixture
def calibrate(tmp_path):
    def from_tables(tables, csv=None, **flags):
        """`tables` are by file name. A dict in a table's place holds the sheets of a workbook."""
        for name, table in tables.items():
            if isinstance(table, dict):
                with pd.ExcelWriter(tmp_path / name) as workbook:
                    for title, sheet in table.items():
                        sheet.to_excel(workbook, sheet_name=title, index=False)
            else:
                table.to_csv(tmp_path / name, index=False, **csv or {})
        paths = [tmp_path / name for name in tables]
        values = {flag.replace("_", "-"): [value] for flag, value in flags.items()}
        return calibrate_files(paths, parse_read_flags(values, paths))

    return from_tables


def figures(result):
    return {cell.id: [*cell.free_flow_speed_kmh, *cell.capacity_veh_h] for cell in result.bounds.cells}


def assert_alike(result, expected):
    assert figures(result) == {name: pytest.approx(own, rel=1e-4) for name, own in figures(expected).items()}


@pytest.mark.parametrize("ids", [("3.1", "3.10"), ("0101", "12.50"), ("1e3", "1000"), ("101.0", "101")])
@pytest.mark.parametrize("name", ["table.csv", "table.xlsx"])
def test_ids_stay_as_typed(calibrate, ids, name):
    table = TABLE.assign(station=TABLE["station"].map(dict(zip(ROADS, ids, strict=True))))
    assert tuple(figures(calibrate({name: table if name.endswith("csv") else {"data": table}}))) == ids


@pytest.mark.parametrize(("name", "unit", "metres"), [("position_m", "m", 12), ("position", "km", 12_000)])
def test_a_row_of_units_leaves_every_column_its_role(calibrate, name, unit, metres):
    table = TABLE.assign(**{name: 12, "lanes": 3})
    units = {"station": "id", name: unit, "lanes": "count", "flow_veh_h": "veh/h", "speed_kmh": "km/h"}
    result = calibrate({"table.csv": pd.concat([pd.DataFrame([units]), table.astype(str)])[table.columns]})
    stations = [
        (station["id"], station["position_m"], station["lanes"]) for station in result.report["stations"]
    ]
    assert stations == [("K1", metres, 3), ("K2", metres, 3)]


@pytest.mark.parametrize(
    ("column", "good", "bad", "flags"),
    [("dqflags", 0, 8, {}), ("Flagged", "no", "yes", {}), ("qc", 0, 1, {"column": "faulty=qc"})],
)
def test_flagged_rows_are_left_out_and_counted(calibrate, column, good, bad, flags):
    flagged = TABLE.index.isin([25, 26, 27])
    table = TABLE.assign(flow_veh_h=np.where(flagged, 6900 + TABLE.index, TABLE["flow_veh_h"]))
    result = calibrate({"table.csv": table.assign(**{column: np.where(flagged, bad, good)})}, **flags)
    assert_alike(result, calibrate({"table.csv": TABLE[~flagged]}))
    assert f"6 rows that '{column}' marks as faulty" in " ".join(result.bounds.notes)


def test_portals_flags_count(calibrate):
    rows = summed(traffic(1, lanes=1, interval_s=20), ["time"])
    flagged = (rows.index > 400) & (rows.index < 450)
    columns = {"detectorid": 1345, "starttime": rows["time"], "volume": rows["count"].mask(flagged, 18)}
    table = pd.DataFrame(columns | {"speed": rows["kmh"] / 1.609, "dqflags": flagged.astype(int)})
    result = calibrate({"loopdata.csv": table}, column="station=detectorid")
    assert result.report["rows_dropped"]["missing"] == 49
    assert result.bounds.cells[0].capacity_veh_h.upper < 2400


def test_quality_codes_of_unknown_meaning_are_pointed_out(calibrate):
    result = calibrate({"table.csv": TABLE.assign(quality=1 + (TABLE.index % 17 == 3))})
    assert "--where quality=VALUE" in " ".join(result.bounds.notes)


def across(name, clock="%H:%M"):
    """Return a row for each station, and a column for each interval."""
    table = TABLE.assign(time=TABLE["time"].dt.strftime(clock))
    return table.pivot(index="station", columns="time", values=name).reset_index()


def down(name):
    return TABLE.pivot(index="time", columns="station", values=name).reset_index()


SHAPES = {
    "files": {"a.csv": FLOWS, "b.csv": SPEEDS[::-1].rename(columns={"time": "Start", "station": "Site"})},
    "sheets": {"book.xlsx": {"Flow": FLOWS, "Speed": SPEEDS}},
    "overlapping files": {"a.csv": FLOWS[:70], "b.csv": FLOWS[50:], "c.csv": SPEEDS},
    "a file for each station and quantity": {
        f"{station}_{name}.csv": rows[["time", name]]
        for station, rows in TABLE.groupby("station")
        for name in QUANTITIES
    },
    "values": {f"{n}.csv": TABLE[["time", "station", n]].rename(columns={n: "value"}) for n in QUANTITIES},
    "clocks across": {f"{name}.csv": across(name) for name in QUANTITIES},
    "timestamps across, with totals": {
        f"I5_{name}.csv": across(name, "%d.%m.%Y %H:%M").assign(Total=9).rename(columns={"station": ""})
        for name in QUANTITIES
    },
    "stations across": {f"{name}.csv": down(name).assign(Total=9) for name in QUANTITIES},
    "clocks across sheets": {
        "book.xlsx": {"Flow (vph)": across(QUANTITIES[0]), "Speed kmh": across(QUANTITIES[1])}
    },
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("csv", [{}, {"sep": ";", "decimal": ","}], ids=["commas", "semicolons"])
def test_any_shape_gives_the_bounds_of_the_one_table(calibrate, shape, csv):
    assert_alike(calibrate(SHAPES[shape], csv), calibrate({"table.csv": TABLE}))


def test_lanes_in_separate_files_have_their_speeds_weighed_by_their_flows(calibrate):
    lanes = rows_of("lane").eval("speed_kmh = speed_kmh * (0.8 + 0.1 * lane)")
    files = {f"{name}.csv": lanes[["time", "station", "lane", name]] for name in QUANTITIES}
    assert_alike(calibrate(files), calibrate({"table.csv": lanes}))


def test_ordinary_tables_stay_as_they_are_whatever_they_are_called(calibrate):
    table = TABLE.assign(**{name: TABLE[name].mask(TABLE.index == 0) for name in QUANTITIES})
    places = pd.DataFrame({"station": [*ROADS], "lanes": 3, "lat": 45.5, "lon": 7.1})
    result = calibrate({"counts.csv": table, "count_stations.csv": places})
    assert [(own["id"], own["lanes"]) for own in result.report["stations"]] == [("K1", 3), ("K2", 3)]


def test_a_sheet_holds_a_whole_day_across(calibrate):
    clocks = pd.date_range("2025-03-03", periods=288, freq="5min").strftime("%H:%M")
    sheets = {name: pd.DataFrame([np.resize(TABLE[name][:60], 288)], ["A"], clocks) for name in QUANTITIES}
    result = calibrate({"day.xlsx": {name: sheet.reset_index() for name, sheet in sheets.items()}})
    assert result.report["stations"][0]["rows_used"] == 288


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"a.csv": across("flow_veh_h"), "b.csv": across("speed_kmh")}, "a.csv: .* name of the file"),
        ({"flow_veh_h.csv": across("flow_veh_h")}, "speed or occupancy .* is missing"),
        ({"a.csv": FLOWS, "b.csv": SPEEDS[::3]}, "intervals of 300 s and 900 s"),
        ({"a.csv": FLOWS, "b.csv": FLOWS.eval("flow_veh_h = flow_veh_h / 2"), "c.csv": SPEEDS}, "files mix"),
    ],
)
def test_quantities_that_cannot_be_joined_are_refused(calibrate, tables, message):
    with pytest.raises(InputError, match=message):
        calibrate(tables)
