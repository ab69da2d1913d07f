import csv
import json
import shutil
from html.parser import HTMLParser

import pytest
from matplotlib.image import imread

from setpc_sumo.cli.report import report
from setpc_sumo.controllers import registry
from setpc_sumo.controllers.baselines.open_loop import FixedRate
from setpc_sumo.errors import InputError
from setpc_sumo.report.names import controller_name
from setpc_sumo.report.style import controller_colours
from setpc_sumo.report.tables import means_table
from setpc_sumo.report.typeset import latex, markdown
from setpc_sumo.simulation.run import run
from setpc_sumo.simulation.scenarios import load_scenario
from setpc_sumo.studies.compare.comparing import compare

AWKWARD = '=1+1 <script>"a"</script> $\\x$'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_a_moved_comparison_rebuilds_with_users_text_as_text(tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "_registered", {AWKWARD: FixedRate})
    overrides = {
        "end_s": 600,
        "name": AWKWARD,
        "description": AWKWARD,
        "off_ramps": [{"id": "<b>", "cell": "c1"}],
    }
    scenario = load_scenario("paper-known", overrides)
    compare(
        scenario,
        ["none", AWKWARD],
        seeds=[1, 2],
        out=tmp_path / "a",
        store=tmp_path / "store",
        report=False,
        jobs=1,
    )
    shutil.rmtree(tmp_path / "store")
    report((tmp_path / "a").rename(tmp_path / "b"), tmp_path / "page")

    page = Page(tmp_path / "page" / "report.html")
    assert (page.tags.count("script"), page.tags.count("b")) == (3, 0)  # the data, Plotly and the page's own
    assert {link[:5] for link in page.links} == {"data:"}
    assert page.text.index(f"{AWKWARD} against no control") < page.text.index("Means over 2 seeds")
    with (tmp_path / "page" / "means.csv").open(encoding="utf-8") as file:
        rows = [(row["controller"], row["format"]) for row in csv.DictReader(file)]
    assert rows == [("none", "1"), (f"'{AWKWARD}", "1")]


def test_a_single_run_has_figures_and_a_page(tmp_path):
    result = run(load_scenario("paper-known", {"end_s": 600}), "none", out=tmp_path)
    assert [imread(path).std() > 0.05 for path in result.plot(tmp_path / "figures")] == [True] * 3
    report(tmp_path)
    text = Page(tmp_path / "report.html").text
    assert f"{result.summary['delay_veh_h']:,.1f}\N{NO-BREAK SPACE}veh·h of that was delay" in text
    assert result.summary["guarantees"]["notes"][0] in text


def test_other_folders_and_damaged_results_are_refused(tmp_path):
    with pytest.raises(InputError, match="Name the --out folder"):
        report(tmp_path)
    (tmp_path / "comparison.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(InputError, match="too new"):
        report(tmp_path)
    (tmp_path / "summary.json").write_text(json.dumps({"format": 1, "status": "partial"}))
    with pytest.raises(InputError, match="incomplete"):
        report(tmp_path / "summary.json")


def test_a_wide_table_is_split_so_that_it_fits_on_paper():
    table = means_table([{"controller": str(n), "delay_veh_h": n} for n in range(9)])
    parts = table.parts(4)
    assert ["".join(part.columns) for part in parts] == ["012", "345", "678"]
    assert [entry.text for entry in parts[1].rows["Delay (veh·h)"]] == ["3.0", "4.0", "5.0"]


def test_every_built_in_controller_has_a_proper_name_and_its_own_colour():
    labels = {name: controller_name(name) for name in registry.BUILT_IN}
    assert [name for name, label in labels.items() if not label[0].isupper()] == []
    assert len(set(labels.values())) == len(set(controller_colours(labels).values())) == len(labels)


def test_users_text_stays_text_in_latex_and_markdown():
    table = means_table([{"controller": r"a&b\x|%", "delay_veh_h": -1234.5, "co2_kg": 2}])
    assert latex([("50% of $x_1$", table)]).splitlines()[3:10] == [
        r"\caption{50\% of \$x\_1\$}\smallskip",
        r"\begin{tabular}{p{0.38\linewidth}r}",
        r"\toprule",
        r"\raggedright  & a\&b\textbackslash{}x\textbar{}\% \\",
        r"\midrule",
        r"\raggedright Delay (veh$\cdot$h) & $-$1,234.5 \\",
        r"\raggedright CO$_2$ (kg) & 2.0 \\",
    ]
    assert markdown([("<b>", table)]).splitlines()[2:5] == [r"\<b\>", "", r"|  | a\&b\\x\|% |"]
