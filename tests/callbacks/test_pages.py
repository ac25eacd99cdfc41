"""What each page's callbacks compute, without a browser."""

import pickle
import re
from functools import partial
from urllib.parse import urlencode

import numpy as np
import pytest
from plotly.graph_objects import Figure
from plotly.io.json import to_json_plotly

import vsir_core as vsir
from callbacks import link_results, tasks
from callbacks.downloads import CHARTS, FILES
from callbacks.pages import compare, data, forecast, overview, present, region, scenarios
from callbacks.parameters import PAPER_SEARCH
from callbacks.view import PARAMETERS
from vsir_core.api import analysis
from vsir_core.estimators.registry import REGISTRY
from vsir_core.reports.remarks import MAX_TEXT_LETTERS
from vsir_core.reports.words.formatting import chance_text

PARTS_WITH_SEVERAL_OUTPUTS = [
    overview.summary_part,
    overview.r_curves_part,
    overview.beside_curves_part,
    overview.map_part,
    overview.verdict_record_part,
    compare.summary_part,
    compare.intervals_part,
    compare.map_part,
    compare.heat_map_part,
    compare.panels_part,
    compare.difference_part,
    region.summary_part,
    region.r_course_part,
    *(partial(region.chart_group_part, name) for name in region.CHART_GROUPS),
    region.every_method_part,
    forecast.outlook_part,
    forecast.season_part,
    forecast.projection_part,
    forecast.track_record_part,
    scenarios.scenario_part,
    data.checks_part,
    present.slide_part,
]
PARTS_WITH_ONE_FIGURE = [overview.active_curves_part, forecast.active_outlook_part]


def figures_of_every_page(visitor, search):
    """Every part is checked on the way, to be fit for a job's result and for the browser."""
    results = visitor.results(search)
    parts = [part(results) for part in PARTS_WITH_SEVERAL_OUTPUTS]
    parts.append([part(results) for part in PARTS_WITH_ONE_FIGURE])
    for slide in range(1, 5):
        parts.append(present.slide_part(visitor.results(f"{search}&slide={slide}")))
    to_json_plotly(pickle.loads(pickle.dumps(parts)))

    figures = []
    for outputs in parts:
        figures.extend(output for output in outputs if isinstance(output, dict) and "layout" in output)
    return figures


@pytest.mark.parametrize(
    "search",
    [
        "",
        PAPER_SEARCH + "&project=sum&scale=log",
        "region=&scenario=removal&disease=influenza&recoveries=duration&duration_range=2:5",
        "as_of=2020-01-19",
        "as_of=2020-01-24&scale=log",
        "scenario=response&region=Hubei&region=Hunan&scale=log",
        "as_of=2020-06-07&region=Tibet&region=Hubei&w=auto&scope=selected&project=sum",
        "data=world&focus=Diamond+Princess&scenario=removal&recovery=reference&span=0",
        *(f"method={method}&region=Hunan&region=Tibet&draws=200&knots=4" for method in list(REGISTRY)[1:]),
    ],
)
def test_every_page_gives_valid_figures(visit, search):
    figures = figures_of_every_page(visit(), search)
    assert len(figures) > 30
    for figure in figures:
        assert Figure(figure).data or figure["layout"]["annotations"]


def weekly_csv():
    rows = [f"2020-W{week:02},{40 + week}" for week in range(1, 20)]
    return "\n".join(["week,new cases", *rows])


def ragged_csv():
    """Regions whose reports end on different days."""
    lines = ["region,date,confirmed"]
    for name, last_day in (("A", 3), ("B", 30), ("Total", 8)):
        for day in range(1, last_day + 1):
            lines.append(f"{name},2020-01-{day:02},{day * day}")
    return "\n".join(lines)


@pytest.mark.parametrize(
    "text",
    [
        pytest.param("date,confirmed\n2020-01-01,5\n2020-01-01,5", id="one day"),
        pytest.param("region,date,confirmed\nA,2020-01-01,0\nA,2020-01-30,0", id="zeros"),
        pytest.param(weekly_csv(), id="weekly"),
        pytest.param(ragged_csv(), id="ragged"),
    ],
)
def test_every_page_copes_with_awkward_uploads(visit, text):
    visitor = visit()
    upload_id = visitor.upload(text.encode()).json["id"]
    search = f"data={upload_id}"
    assert len(figures_of_every_page(visitor, search)) > 30

    with visitor.app.server.test_request_context():
        results = link_results.results_for_download(visitor.services, search)
    for file in FILES.values():
        assert file.make(results)


def test_a_region_without_data_shows_its_reason_and_the_others_draw(visit):
    results = visit().results("as_of=2020-01-30&region=Tibet&region=Hubei")
    traces = overview.r_curves_part(results)[0]["data"]
    regions_drawn = {trace["name"].split()[0].strip(",") for trace in traces}
    assert regions_drawn == {"Hubei"}
    assert "Tibet is not drawn. Too little data" in str(overview.summary_part(results).notes)
    for name in ("r-multiples", "reproduction", "fans", "outlook"):
        chart = CHARTS[name].draw(results)
        assert "Too little data" in chart.layout["annotations"][0]["text"]


def test_moving_gamma_redoes_no_bootstrap(visit, monkeypatch):
    bootstrapped_regions = []
    real_bootstrap = analysis.bootstrap

    def recording_bootstrap(estimates, region_name, *arguments):
        bootstrapped_regions.append(region_name)
        return real_bootstrap(estimates, region_name, *arguments)

    monkeypatch.setattr(analysis, "bootstrap", recording_bootstrap)
    first_fans = visit().table("fans", "gamma=0.12")
    second_fans = visit().table("fans", "gamma=0.13")
    visit().table("fans", "w=6")
    assert bootstrapped_regions == ["Hubei", "Hubei"]
    assert not first_fans.equals(second_fans)


def test_a_replayed_day_uses_nothing_later(visit, china):
    visitor = visit()
    known_then = china.until("2020-02-08")[["Hubei", "Hunan"]]
    upload_id = visitor.upload(known_then.to_df().to_csv(index=False).encode()).json["id"]

    def latest_r_of_hubei(dataset_id):
        results = visitor.results(f"data={dataset_id}&as_of=2020-02-08&region=Hubei&region=Hunan")
        return present.slide_chart(results).table().query("series == 'Hubei'").value[-12:]

    np.testing.assert_allclose(latest_r_of_hubei("china"), latest_r_of_hubei(upload_id))


@pytest.mark.parametrize("value", ["-1e99", "nan", "../../etc/passwd", "9999-12-31", "9" * 400, "\0:\0"])
def test_every_damaged_parameter_falls_back_with_a_notice(visit, value):
    visitor = visit()
    defaults = visitor.results().view.control_values()
    # Any short text is a title, and any date an onset. A signal that has ended gives way to the first, and a mistyped
    # rule stays in its box with an explanation, as test_signals.py checks.
    for name in set(PARAMETERS) - {*MAX_TEXT_LETTERS, "signal", "exclude", "fixed"}:
        if name == "onset" and value == "9999-12-31":
            continue
        search = urlencode({name: value})
        assert visitor.results(search).view.control_values() == defaults, name
        assert visitor.notices(search), name


def test_work_is_bounded(visit, monkeypatch):
    visitor = visit()
    assert visitor.results("draws=100000").view.settings.draws == 1000
    with pytest.raises(vsir.InputError, match="At most 7 regions"):
        forecast.projection_part(visitor.results("region=Mainland,+30+provinces&project=sum&draws=5000"))
    monkeypatch.setattr(link_results, "_MAX_SLOW_METHOD_REGION_DAYS", 1000)
    with pytest.raises(vsir.InputError, match="1,000 regions times days, and this is 1,088"):
        overview.summary_part(visitor.results("method=spline"))


def test_slow_methods_cover_every_region_and_only_as_jobs(visit):
    slow = visit().results("method=spline&knots=4")
    quick = visit().results("data=world")
    assert len(overview.summary_part(slow).status_rows) == 34
    assert tasks.all_regions_are_slow(slow)
    assert tasks.chosen_regions_are_slow(slow)
    assert not tasks.all_regions_are_slow(quick)


def test_a_slider_that_a_job_does_not_read_starts_no_new_one(visit):
    visitor = visit()
    task = tasks.Task("record", forecast.track_record_part, reads=("as_of", "focus"))

    def job_name(search):
        return task.job(visitor.services, visitor.results(search)).name

    assert job_name("D=7&focus=Hubei") == job_name("")
    assert job_name("region=Hunan") != job_name("")


def test_the_region_and_forecast_pages_agree_with_the_status_table(visit):
    hunan = visit().results("focus=Hunan&as_of=2020-02-10")
    status = hunan.status.set_index("region").loc["Hunan"]
    assert f"Hunan: {status.last_period:.0f} cases in the week to 10 Feb 2020" in region.summary_part(hunan).headline
    expected = f"Last week had {status.last_period:.0f}. The chance that next week has more is "
    assert forecast.outlook_part(hunan).chance_of_rise == f"{expected}{chance_text(status.p_growing)}."


def test_a_past_day_opens_on_the_regions_that_were_largest_then(visit):
    assert visit().results("data=world&as_of=2020-02-15").view.regions[0] == "China"
    assert "China" not in visit().results("data=world").view.regions


def test_the_papers_headline_admits_counts_that_point_the_other_way(visit):
    summary = region.summary_part(visit().results("verdict=r"))
    assert summary.headline.endswith("but active cases are rising.")


def test_the_active_fan_has_its_own_record(visit):
    record = forecast.track_record_part(visit().results())
    coverage = re.search(r"under the estimated γ held (?P<percent>\d+)% of (?P<outcomes>\d+)", record.active_sentence)
    assert int(coverage["percent"]) >= 90
    assert int(coverage["outcomes"]) > 50
    assert "weekly new cases held" in record.outlook_sentence
