"""Make the README's animation by filming the replay of a stored comparison in Chromium.

    python docs/make_replay.py results/demo docs/replay.gif

It needs the `dev` extra and a `chromium` on the path.
"""

import argparse
import io
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

from setpc_sumo.errors import InputError
from setpc_sumo.report.page import load_results, write_report

WIDTH_PX, FRAME_MS, MAX_BYTES = 1000, 160, 1_500_000
# What cannot be clicked in an animation should not look as if it could.
STYLE = (
    "#play { display: none } select { appearance: none; border: 0; padding: 0 }#controls { position: static }"
)


def film(page_file: Path, frames: int, chromium: str) -> list[Image.Image]:
    """Return pictures of the replay at evenly spaced times."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": WIDTH_PX, "height": 700}, offline=True)
        page.goto(page_file.as_uri())
        page.wait_for_selector("body[data-ready]")
        page.add_style_tag(content=STYLE)
        page.evaluate("document.getElementById('controls').scrollIntoView()")
        slider, box = page.locator("#slider"), page.locator("#picture").bounding_box()
        clip = {"x": 10, "y": 0, "width": WIDTH_PX - 20, "height": box["y"] + box["height"]}
        pictures = []
        for position in np.linspace(0, int(slider.get_attribute("max")), frames).round().astype(int):
            slider.evaluate(
                "(s, value) => { s.value = value; s.dispatchEvent(new Event('input')) }", int(position)
            )
            pictures.append(Image.open(io.BytesIO(page.screenshot(clip=clip))).convert("RGB"))
        return pictures


def save_gif(pictures: list[Image.Image], path: Path) -> None:
    """Start in the middle, so that a viewer that shows only the first picture shows the peak."""
    middle = len(pictures) // 2
    # With one palette for all pictures, each stores only the pixels that changed.
    palette = pictures[middle].quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2)
    first, *others = (
        picture.quantize(palette=palette, dither=Image.Dither.NONE)
        for picture in [pictures[middle], *pictures]
    )
    durations = [1200, *[FRAME_MS] * len(others)]
    first.save(path, save_all=True, append_images=others, duration=durations, loop=0, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("results", type=Path, help="the --out folder of `setpc-sumo compare`")
    parser.add_argument("gif", type=Path, help="the file to write")
    parser.add_argument("--frames", type=int, default=70)
    arguments = parser.parse_args()
    chromium = shutil.which("chromium") or sys.exit("Chromium is missing. Install it: apt install chromium")
    with tempfile.TemporaryDirectory() as folder:
        try:
            page_file = write_report(load_results(arguments.results), Path(folder))[0]
        except InputError as error:
            sys.exit(str(error))
        save_gif(film(page_file, max(arguments.frames, 2), chromium), arguments.gif)
    size = arguments.gif.stat().st_size
    print(f"{arguments.gif}: {size / 1e6:.2f} MB")
    if size > MAX_BYTES:
        sys.exit("That is too large for the README. Use fewer --frames.")


if __name__ == "__main__":
    main()
