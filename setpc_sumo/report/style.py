"""Colours, sizes and layout that all figures share. matplotlib's global settings stay untouched."""

import io
import itertools
import time
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

WIDTH_IN, DPI = 11.0, 100
TRUTH, SET, LIMIT, GREY = "#1a1a1a", "#0072b2", "#c22e2e", "#7f7f7f"
TIME_LABEL = "Time (min)"
_OTHER_COLOURS = (
    *("#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"),  # Okabe and Ito's, for colour-blind readers
    *("#6a3d9a", "#8c6d31", "#b2b200", "#004d40", "#882255", "#f4a6a0"),
)
# From standstill to the top speed. Slower is darker, so a jam stands out in black and white too.
SPEED_COLOURS = (
    (0.0, "#4d0013"),
    (0.2, "#b2182b"),
    (0.4, "#ee6a3c"),
    (0.6, "#fdc772"),
    (0.75, "#e9efc6"),
    (0.88, "#c4e3dc"),
    (1.0, "#b0d7ea"),
)
_CLOCK_TICKS_S = (10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200)
_PDF_RASTER_DPI = 200  # of the space-time diagrams; all else is drawn as lines


def controller_colours(names: Iterable[str]) -> dict[str, str]:
    fixed, others = {"none": GREY, "setpc": SET}, itertools.cycle(_OTHER_COLOURS)
    return {name: fixed.get(name) or next(others) for name in names}


def plain(text: object, max_characters: int = 40) -> str:
    """Make a user's id safe as a label: shorten it, and escape the dollars that would start a formula."""
    label = " ".join(str(text).split())
    if len(label) > max_characters:
        label = label[: max_characters - 1] + "…"
    return label.replace("$", r"\$")


def panels(
    rows: int, columns: int, row_in: float, *, left_in: float = 0.8, right_in: float = 0.25
) -> tuple[Figure, np.ndarray]:
    """Return a grid of axes with room for a legend on top.

    The margins are fixed, which draws in half the time of a layout engine.
    """
    top_in, bottom_in, gap_in = 0.75, 0.65, 0.6
    height_in = rows * row_in + (rows - 1) * gap_in + top_in + bottom_in
    figure = Figure(figsize=(WIDTH_IN, height_in), dpi=DPI)
    margins = {
        "left": left_in / WIDTH_IN,
        "right": 1 - right_in / WIDTH_IN,
        "top": 1 - top_in / height_in,
        "bottom": bottom_in / height_in,
        "hspace": gap_in / row_in,
        "wspace": 0.07 * columns + 0.04,
    }
    grid = figure.subplots(rows, columns, squeeze=False, gridspec_kw=margins)
    for axes in grid.flat:
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=9)
        axes.locator_params(nbins=5)
    return figure, grid


def uses_clock(start_s: float) -> bool:
    """Tell whether to show times of day. A scenario that does not begin at zero counts from midnight."""
    return start_s > 0


def time_axis(axes: Axes, start_s: float, *, labelled: bool = True) -> None:
    """Mark an x axis that holds minutes, after its data is drawn. The run began at `start_s`."""
    if labelled:
        axes.set_xlabel("Time of day" if uses_clock(start_s) else TIME_LABEL)
    if not uses_clock(start_s):
        return
    span_s = 60 * np.ptp(axes.get_xlim())
    tick_s = next((tick for tick in _CLOCK_TICKS_S if span_s <= 5 * tick), 86_400)
    layout = "%H:%M" if tick_s >= 60 else "%H:%M:%S"
    axes.xaxis.set_major_locator(MultipleLocator(tick_s / 60))
    axes.xaxis.set_major_formatter(
        lambda minutes, _: time.strftime(layout, time.gmtime(round(60 * minutes) % 86_400))
    )


def title(axes: Axes, text: str) -> None:
    axes.set_title(text, loc="left", fontsize=10, y=1.0)  # a fixed height spares measuring the axes


def legend(figure: Figure, sources: Sequence[Axes], note: str = "") -> None:
    """Add one legend for the whole figure, and a note on what the figure shows."""
    entries = {
        str(artist.get_label()): artist
        for axes in sources
        for artist in (*axes.lines, *axes.collections)
        if not str(artist.get_label()).startswith("_child")
    }
    if entries:
        figure.legend(
            *(list(entries.values()), list(entries)),
            loc="upper right",
            ncols=min(len(entries), 7),
            frameon=False,
            fontsize=9,
            columnspacing=1.2,
            borderaxespad=0.2,
        )
    figure.text(0.01, 1 - 0.12 / figure.get_figheight(), note, va="top", fontsize=10, fontweight="bold")


def to_png(figure: Figure) -> bytes:
    return _encoded(figure, format="png", pil_kwargs={"compress_level": 3})


def to_pdf(figure: Figure) -> bytes:
    return _encoded(figure, format="pdf", dpi=_PDF_RASTER_DPI, metadata={"CreationDate": None})


def save_figure(figure: Figure, folder: Path, name: str, label: str = "") -> list[Path]:
    """Write `name`.png and `name`.pdf, and return their paths. `label` goes into a corner."""
    corner = (0.997, 0.03 / figure.get_figheight())
    figure.text(*corner, plain(label, 150), ha="right", va="bottom", fontsize=7, color=GREY)
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"{name}.png", folder / f"{name}.pdf"]
    for path, encode in zip(paths, (to_png, to_pdf), strict=True):
        path.write_bytes(encode(figure))
    return paths


def _encoded(figure: Figure, **options: Any) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # ids may be in any script
        figure.savefig(buffer, **options)
    return buffer.getvalue()
