"""The result that `run` and `attach` return."""

from pathlib import Path

from setpc_sumo.folders.contents import FIGURES
from setpc_sumo.folders.writing import moved, writing
from setpc_sumo.stored.comparison import Comparison
from setpc_sumo.stored.run import StoredRun, read_run


class RunResult(StoredRun):
    """The result of one run, from `run`, an attachment's `result()` or `load_result`.

    `to_pandas(table)` returns a table, `save(folder)` stores the result, and `plot(folder)` draws it.

    Attributes:
        summary: The run's figures, with the unit in each key, such as `delay_veh_h`. Read `warnings` first.
        settings: The scenario, bounds and controller settings that were used, the seed, and versions.
        tables: Time series by name: steps, cells, ramps, stations, exits, parameters, and in SUMO speeds.
        texts: Further files by name, such as SUMO's log.

    Example:
        >>> import setpc_sumo
        >>> result = setpc_sumo.run(setpc_sumo.load_scenario("merge", {"end_s": 60}), "none")
        >>> list(result.to_pandas("speeds"))
        ['time_s', 'position_m', 'speed_kmh', 'density_veh_km']
    """

    def plot(self, folder: str | Path) -> list[Path]:
        """Write the run's figures into `folder` as PNG and PDF, and return the PNG files' paths.

        Raises InputError if a file of yours there has a figure's name.
        """
        from setpc_sumo.report.run_figures import save_run_figures

        with writing(Path(folder), FIGURES) as staging:
            return moved(save_run_figures(self, staging), staging, Path(folder))


def write_report(results: StoredRun | Comparison, folder: Path) -> None:
    from setpc_sumo.report import page  # matplotlib is slow to load

    page.write_report(results, folder)


def load_result(folder: str | Path) -> RunResult:
    """Read a stored result, from this release or an earlier one.

    Args:
        folder: The `out` folder of a run, which holds summary.json.

    Returns:
        The result. A partial one may lack some tables.

    Raises:
        InputError: The folder holds no result, a file is damaged, or a later release wrote it.

    Example:
        >>> import tempfile, setpc_sumo
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = setpc_sumo.run(setpc_sumo.load_scenario("merge", {"end_s": 60}), "none", out=folder)
        ...     setpc_sumo.load_result(folder).summary["controller"]
        'none'
    """
    return RunResult(**vars(read_run(folder)))
