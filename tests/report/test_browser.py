"""The page in a real browser, with the network switched off."""

import re
import shutil
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

from setpc_sumo import compare, controller, load_scenario, run
from setpc_sumo.report.page import load_results, write_report
from setpc_sumo.report.space_time import space_time_figure

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
AWKWARD = '<a href="x">%{y}</a></script>'
PHONE = {"width": 360, "has_touch": True, "is_mobile": True}
FIELD = "Demand × 1, loops with field errors"

pytestmark = pytest.mark.skipif(
    CHROMIUM is None, reason="The report was NOT tested in a browser. Install one: apt install chromium"
)


@pytest.fixture(scope="module")
def comparison(tmp_path_factory):
    """Ten minutes of `merge` with two layouts, in which a low fixed rate builds a needless queue."""
    out = tmp_path_factory.mktemp("comparison")
    scenario = load_scenario("merge", {"end_s": 600, "fixed.rate_veh_h": 240})
    return compare(scenario, ["none", "fixed", "setpc"], seeds=[1], layouts=["all", "field"], out=out, jobs=1)


@pytest.fixture(scope="module")
def browser(comparison):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@contextmanager
def opened(browser, path, width=1200, **device):
    """Yield the page, and afterwards check that it logged no error and asked for nothing."""
    page, faults = browser.new_page(viewport={"width": width, "height": 900}, offline=True, **device), []
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
    page.goto(path.as_uri())
    assert not faults
    page.wait_for_selector("body[data-ready]")
    yield page
    page.close()
    assert not faults


@pytest.fixture(scope="module")
def desktop(browser, comparison):
    with opened(browser, comparison.folder / "report.html") as page:
        yield page


@pytest.fixture
def page(desktop):
    """The one desktop page, back on its first case."""
    if desktop.get_by_label("Case").input_value() == FIELD:
        choose_case(desktop, 0)
    return desktop


@pytest.fixture(scope="module")
def phone(browser, comparison):
    with opened(browser, comparison.folder / "report.html", **PHONE) as page:
        yield page


def choose_case(page, index):
    page.get_by_label("Case").select_option(index=index)
    page.wait_for_selector("body[data-ready]")


@contextmanager
def printing(page):
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    yield
    page.emulate_media(media="screen")
    page.evaluate("dispatchEvent(new Event('afterprint'))")


def plotted(page, selector, expression):
    return page.locator(f"{selector} .js-plotly-plot").first.evaluate(f"plot => {expression}")


def test_the_replay_follows_the_slider_the_charts_and_play(page, comparison):
    assert (comparison.folder / "report.html").stat().st_size < 10_000_000
    assert page.locator(".strip option:checked").all_inner_texts() == ["No control", "Set-PC"]
    page.get_by_label("Controller on the right").select_option("Fixed rate")
    strip, cursors = page.locator(".strip svg").last, page.locator(".cursor")

    def picture_at(frame):
        page.locator("#slider").fill(str(frame))
        lefts = cursors.evaluate_all("all => all.map(cursor => cursor.offsetLeft)")
        return strip.screenshot(), float(strip.locator(".queue").get_attribute("width")), lefts

    early, late = picture_at(4), picture_at(36)
    assert early[0] != late[0]
    assert early[1] < late[1]
    assert len(early[2]) > 6 and all(a < b for a, b in zip(early[2], late[2], strict=True))
    expect(page.locator("#clock")).to_have_text("9 min 00 s")

    strip.locator(".queue").hover()
    expect(page.locator("#tooltip")).to_contain_text("240 veh/h")
    diagram = page.locator("#space-time .nsewdrag").first
    diagram.hover(force=True)
    expect(page.locator("#tooltip")).to_be_hidden()
    expect(page.locator("#space-time .hovertext")).to_contain_text("km/h")
    diagram.click(force=True)
    expect(page.locator("#clock")).to_have_text("5 min 00 s")

    page.get_by_role("button", name="Play").click()
    expect(page.locator("#clock")).not_to_have_text("5 min 00 s")
    page.get_by_role("button", name="Pause").click()
    page.get_by_label("Controller on the right").select_option("Set-PC")


def test_the_menu_replays_each_case_and_every_section_names_its_case_and_seed(page, comparison):
    page.locator("#slider").fill("20")
    exact = plotted(page, "#state-sets", "plot.data[1].y")
    choose_case(page, 1)
    assert plotted(page, "#state-sets", "plot.data[1].y") != exact
    expect(page.locator("#state-sets")).to_contain_text("not measured")
    expect(page.locator("#clock")).to_have_text("5 min 00 s")
    *headings, last = page.locator("h2:visible").all_inner_texts()
    assert len(headings) >= 7 and last == "Settings and versions"
    assert [h for h in headings if not h.endswith(f"{FIELD} · seed 1")] == [
        f"The corridor and its detectors {FIELD}"
    ]
    means = comparison.to_pandas().query("layout == 'field'")
    cells = page.locator("tr:visible", has=page.get_by_text("Delay (veh·h)", exact=True)).first.locator("td")
    assert cells.all_inner_texts() == [f"{delay:.1f}" for delay in means["delay_veh_h"]]
    assert plotted(page, "#origins-1", "plot.data.length") == 3


def test_the_verdict_names_the_least_delay_and_the_warning_names_who_lost_to_no_control(page, comparison):
    least = comparison.to_pandas().groupby("case")["delay_veh_h"].min()
    for headline, delay in zip(page.locator(".headline").all_inner_texts(), least, strict=True):
        assert re.search(rf"least under (no control|Set-PC)[^:]*: {delay:.1f}\sveh·h", headline)
    harm = page.locator(".warning li", has_text="cost more than it saved")
    expect(harm).to_contain_text(["all detectors): a fixed rate (+", "field errors): a fixed rate (+"])


def test_bounds_that_never_closed_say_why(page):
    page.locator("#parameter").select_option("Discharge over capacity")
    expect(page.locator("#bottlenecks")).to_contain_text("unchanged")
    expect(page.locator("#bottlenecks .why")).to_contain_text("Traffic never tested these bounds")


@pytest.mark.parametrize("between_clicks_ms", [0, 400])
def test_a_double_click_zooms_out_and_leaves_the_clock(page, between_clicks_ms):
    page.locator("#slider").fill("4")
    chart = page.locator("#totals .nsewdrag").first
    chart.hover(force=True)
    box = chart.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.down()
    page.mouse.move(x + 100, y, steps=2)
    page.mouse.up()
    page.wait_for_function("() => document.querySelector('#ramps .js-plotly-plot').layout.xaxis.range[0] > 4")
    page.mouse.move(x, y)
    expect(page.locator("#totals .hoverlayer").first).to_contain_text("km")
    page.mouse.click(x, y)
    page.wait_for_timeout(between_clicks_ms)
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    page.evaluate("new Promise(done => setTimeout(done, 300))")  # runs after any click that is still pending
    assert plotted(page, "#ramps", "plot.layout.xaxis.range") == [0, 10]
    assert page.locator("#clock").inner_text() == "1 min 00 s"


def test_a_print_has_every_cases_tables_and_the_notice_on_tuning(page):
    with printing(page):
        expect(page.get_by_text("Not tuned for this scenario: a fixed rate and Set-PC.")).to_be_visible()
        assert page.locator("h2:visible", has_text="Results").count() == 2
        expect(page.locator("#origins-1 .bars").first).to_be_visible()
    assert page.locator("h2:visible", has_text="Results").count() == 1


def test_it_fits_a_phone_and_prints(phone):
    phone.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
    assert phone.evaluate("document.documentElement.scrollWidth") <= 360
    sizes = "all => all.map(text => parseFloat(getComputedStyle(text).fontSize))"
    assert min(phone.locator("p, li, td, small, dt, svg text").evaluate_all(sizes)) >= 11
    widths = "all => [...new Set(all.map(svg => svg.getBoundingClientRect().width))]"
    assert phone.locator(".main-svg:visible").evaluate_all(widths) == [pytest.approx(335, abs=5)]
    phone.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert phone.locator("#space-time .main-svg").evaluate_all(widths) == [pytest.approx(485, abs=5)]
    phone.evaluate("dispatchEvent(new Event('afterprint'))")


def test_a_ramps_tooltip_stays_when_the_finger_lifts(phone):
    phone.locator("#strips").scroll_into_view_if_needed()
    phone.evaluate("new Promise(requestAnimationFrame)")  # a scroll closes the tooltip
    phone.locator(".ramp circle").first.tap()
    expect(phone.locator("#tooltip")).to_contain_text("On-ramp ramp")
    assert phone.locator("#tooltip").is_visible()
    phone.locator(".readings").first.tap()
    expect(phone.locator("#tooltip")).to_be_hidden()


@pytest.fixture(scope="module")
def study(browser, tmp_path_factory):
    """A user's subject, against a varied key on the CTM, on a phone. One baseline mostly fell back."""
    out = tmp_path_factory.mktemp("study")
    entrants = {"open": "none", "Slow_and_steady": controller("fixed", rate_veh_h=300), AWKWARD: "alinea"}
    scenario, vary = load_scenario("paper-known", {"end_s": 600}), {"demand_scale": [1, 0.5]}
    result = compare(scenario, entrants, seeds=[1, 2], subject=AWKWARD, vary=vary, jobs=1)
    for row in result.record["runs"]:
        row["summary"] |= {"model_skill": 0.25, "model_skill_by_cell": {"c1": 0.4, "c2": -0.1, "c3": None}}
        if row["controller"] == "Slow_and_steady":
            row["summary"]["fallback_steps"] = row["summary"]["decisions"]
    with opened(browser, write_report(result, out)[0], **PHONE) as page:
        yield page, result, out


def test_any_controller_is_the_subject_and_the_result_is_plotted_against_the_varied_key(study):
    page, result, _ = study
    assert page.locator(".headline").first.inner_text().startswith(AWKWARD)
    assert page.locator(".strip option:checked").all_inner_texts() == ["open", AWKWARD]
    delays = result.to_pandas().query("controller == 'open'").sort_values("demand_scale")["delay_veh_h"]
    assert plotted(page, "#varied", "[plot.data[0].x, plot.data[0].y]") == [[0.5, 1], delays.tolist()]
    expect(page.locator("#varied")).to_contain_text("Change in delay from open")
    expect(page.locator(".verdict").first).to_contain_text("fits this road, except in cell 'c2' (-0.10)")
    assert page.locator("a").count() == 0


def test_a_phone_hints_at_columns_that_are_cut_off(study):
    page, *_ = study
    tables = page.locator(".wide:visible:has(table)").evaluate_all(
        "all => all.map(({ children: [hint, box] }) => [hint.checkVisibility(), box.scrollWidth > 340])"
    )
    assert [True, True] in tables and all(hinted == cut for hinted, cut in tables)
    page.set_viewport_size({"width": 1200, "height": 900})
    expect(page.locator(".hint:visible")).to_have_count(0)
    page.set_viewport_size({"width": PHONE["width"], "height": 900})


def test_no_table_shows_a_figure_without_saying_that_fallbacks_earned_it(study):
    page, _, out = study
    for table in page.locator("[data-case] table").all_text_contents():
        assert table.count("[100% fallbacks]") >= table.count("Slow_and_steady") > 0
    expect(page.locator(".headline").first).to_contain_text(
        "Most decisions of Slow_and_steady were fallbacks"
    )
    assert r"Slow\_and\_steady\\{[}100\%\\fallbacks{]}" in (out / "results.tex").read_text("utf-8")
    assert r"Slow\_and\_steady \[100% fallbacks\]" in (out / "results.md").read_text("utf-8")
    shares = pd.read_csv(out / "means.csv").groupby("controller")["fallback_share"].min()
    assert (shares["Slow_and_steady"], shares["open"]) == (1, 0)


def test_every_figure_of_every_case_is_a_pdf_too(study):
    *_, out = study
    images = list(out.rglob("*.png"))
    assert len(images) == 2 * 4 + 1
    assert {image.with_suffix(".pdf").read_bytes()[:5] for image in images} == {b"%PDF-"}


def test_the_charts_of_what_set_pc_knew_are_legible_at_the_start(browser, tmp_path):
    result = run(load_scenario("four-cell", {"end_s": 180}), "setpc")  # its first counts are unknown
    with opened(browser, write_report(result, tmp_path)[0]) as page:
        page.locator("#slider").fill("0")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert page.locator("#bottlenecks .point").count() >= 4 * 6  # four cells, with a dot every 30 s
        top, first_upper, *truth = plotted(
            page, "#state-sets", "[plot.layout.yaxis.range[1], plot.data[1].y[0], ...plot.data[2].y]"
        )
        assert max(truth) < top < first_upper / 2


@pytest.fixture(scope="module")
def morning(browser, tmp_path_factory):
    """A minute of `corridor` from 00:30, on a phone in a time zone that is far from Greenwich."""
    scenario = load_scenario("corridor", {"end_s": 1860, "fixed.rate_veh_h": 1200})
    result = run(scenario, "fixed", sumo_arguments=["--begin", "1800"])
    path = write_report(result, tmp_path_factory.mktemp("morning"))[0]
    with opened(browser, path, width=360, timezone_id="Asia/Kolkata") as page:
        yield page, result


def test_the_labels_of_many_ramps_stay_apart_on_a_phone(morning):
    page, _ = morning
    spans = page.locator(".ramp").evaluate_all(
        """ramps => ramps.map(ramp => [...ramp.querySelectorAll('text')].map(text => text.getBBox()))
            .map(boxes => boxes.filter(box => box.width)).filter(boxes => boxes.length)
            .flatMap(boxes => [Math.min(...boxes.map(box => box.x)), boxes[0].x + boxes[0].width])"""
    )
    expect(page.locator(".ramp").first).to_contain_text("1,200")
    assert len(spans) > 2 and [0, *spans] == sorted([0, *spans])


def test_a_run_that_does_not_begin_at_zero_shows_the_time_of_day(morning):
    page, result = morning
    page.locator("#slider").fill("1")
    expect(page.locator("#clock")).to_have_text("00:30:15")
    assert "00:30:30" in page.locator("#space-time .xtick").all_text_contents()
    page.locator("#totals .nsewdrag").last.hover(force=True)
    expect(page.locator("#totals .hoverlayer").last).to_contain_text("00:30:30")
    page.locator("#totals .nsewdrag").last.click(force=True)
    expect(page.locator("#clock")).to_have_text("00:30:30")
    axes = space_time_figure({"fixed": result}).axes[0]
    assert "00:30:30" in [tick.get_text() for tick in axes.get_xticklabels()]


def test_a_single_run_shows_users_ids_as_text(browser, tmp_path):
    scenario = load_scenario("paper-known", {"end_s": 600, "off_ramps": [{"id": AWKWARD[:6], "cell": "c4"}]})
    result = run(scenario, "none")
    result.summary["controller"] = AWKWARD
    with opened(browser, write_report(result, tmp_path)[0]) as page:
        assert page.locator(".strip header").all_inner_texts() == [AWKWARD]
        assert f"▷ {AWKWARD[:6]}" in page.locator(".annotation-text").all_text_contents()
        page.locator("#totals .nsewdrag").last.hover(force=True)
        expect(page.locator("#totals .hoverlayer").last).to_contain_text(AWKWARD)
        assert page.locator("a").count() == 0


def test_an_earlier_comparison_gets_its_replay_and_says_which_cases_have_none(browser, tmp_path):
    results = load_results(Path(__file__).parents[1] / "stored" / "written-by-0.1.0" / "comparison")
    cases = results.record["cases"]
    cases.append(cases[0] | {"case": 2, "layout": "field", "shown": None, "paired_seeds": []})
    with opened(browser, write_report(results, tmp_path)[0]) as page:
        cells = len(results.record["settings"]["scenario"]["cells"])
        assert page.locator(".stretch").count() == 2 * cells
        expect(page.locator("#bottlenecks")).to_contain_text("Capacity")
        choose_case(page, 1)
        expect(page.locator("#replay")).to_contain_text("no run of this case")
        expect(page.locator("#player")).to_be_hidden()
