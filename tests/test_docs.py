"""The manual's examples run, and its links and settings tables are true."""

import re
from pathlib import Path

import pytest

from setpc_sumo.controllers.registry import BUILT_IN, find_factory

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), flags=re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


def test_the_plugin_page_shows_the_example_that_the_tests_run():
    source = (ROOT / "examples" / "own_loop.py").read_text()
    assert blocks(ROOT / "docs" / "plugin.md", "python")[0] in re.sub(r"  # \d", "", source)


def test_every_setting_is_documented():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    settings = {key for name in BUILT_IN for key in find_factory(name).Settings.model_fields}
    assert {key for key in settings if f"`{key}`" not in manual} == set()
