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
from callbacks.view import PAPER, PARAMETERS
from vsir_core.api import analysis
from vsir_core.estimators.registry import REGISTRY
from vsir_core.reports.remarks import LONGEST

PARTS = [
    *(overview.summary, overview.beside_curves, overview.mapped, overview.verdict_record),
    *(compare.comparison, compare.by_date, compare.tiled, compare.by_day, compare.by_region, compare.pair),
    *(region.standing, *(partial(region.figures_of, part) for part in region.PARTS), region.methods),
    *(forecast.weeks_ahead, forecast.season, forecast.projection, forecast.track_record),
    *(scenarios.what_if, data.checks, present.slide),
]


def everything(visitor, search):
    """Every part of every page, checked to be fit for a job's result and for the browser."""
    shared = visitor.results(search)
    parts = {part: part(shared) for part in PARTS}
    parts["curves"] = [overview.curves(shared), overview.actives(shared), forecast.actives_ahead(shared)]
    parts |= {number: present.slide(visitor.results(f"{search}&slide={number}")) for number in range(1, 5)}
    to_json_plotly(pickle.loads(pickle.dumps(list(parts.values()))))
    return parts


def figures_in(parts):
    return [one for outputs in parts.values() for one in outputs if isinstance(one, dict) and "layout" in one]


@pytest.mark.parametrize(
    "search",
    [
        "",
        PAPER + "&project=sum&scale=log",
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
    figures = figures_in(everything(visit(), search))
    assert len(figures) > 30
    for figure in figures:
        assert Figure(figure).data or figure["layout"]["annotations"]


@pytest.mark.parametrize(
    "text",
    [
        "date,confirmed\n2020-01-01,5\n2020-01-01,5",
        "region,date,confirmed\nA,2020-01-01,0\nA,2020-01-30,0",
        "week,new cases\n" + "\n".join(f"2020-W{week:02},{40 + week}" for week in range(1, 20)),
        "region,date,confirmed\n"
        + "\n".join(
            f"{r},2020-01-{d:02},{d * d}" for r, days in (("A", 4), ("B", 31), ("Total", 9)) for d in range(1, days)
        ),
    ],
    ids=["one day", "zeros", "weekly", "ragged"],
)
def test_every_page_copes_with_awkward_uploads(visit, text):
    visitor = visit()
    search = f"data={visitor.upload(text.encode()).json['id']}"
    assert len(figures_in(everything(visitor, search))) > 30
    with visitor.app.server.test_request_context():
        exact = link_results.exactly(visitor.services, search)
    for make, _ in FILES.values():
        assert make(exact)


def test_a_region_without_data_shows_its_reason_and_the_others_draw(visit):
    early = visit().results("as_of=2020-01-30&region=Tibet&region=Hubei")
    curves, notes = overview.curves(early), overview.beside_curves(early)[-1]
    assert {trace["name"].split()[0].strip(",") for trace in curves["data"]} == {"Hubei"}
    assert "Tibet is not drawn. Too little data" in str(notes)
    for chart in ("r-multiples", "reproduction", "fans", "outlook"):
        assert "Too little data" in CHARTS[chart][0](early).layout["annotations"][0]["text"]


def test_moving_gamma_redoes_no_bootstrap(visit, monkeypatch):
    calls, real = [], analysis.bootstrap
    monkeypatch.setattr(analysis, "bootstrap", lambda *given: calls.append(given[1]) or real(*given))
    fans = [visit().table("fans", search) for search in ("gamma=0.12", "gamma=0.13", "w=6")]
    assert calls == ["Hubei", "Hubei"]
    assert not fans[0].equals(fans[1])


def test_a_replayed_day_uses_nothing_later(visit, china):
    visitor = visit()
    cut = china.until("2020-02-08")[["Hubei", "Hunan"]].to_df().to_csv(index=False).encode()
    links = (
        f"data={name}&as_of=2020-02-08&region=Hubei&region=Hunan" for name in ("china", visitor.upload(cut).json["id"])
    )
    curves = (present.chart(visitor.results(link)).table().query("series == 'Hubei'") for link in links)
    np.testing.assert_allclose(*(curve.value[-12:] for curve in curves))


@pytest.mark.parametrize("value", ["-1e99", "nan", "../../etc/passwd", "9999-12-31", "9" * 400, "\0:\0"])
def test_every_damaged_parameter_falls_back_with_a_notice(visit, value):
    visitor = visit()
    defaults = visitor.results().view.values()
    # Any short text is a title.
    for name in set(PARAMETERS) - set(LONGEST):
        search = urlencode({name: value})
        if (name, value) != ("onset", "9999-12-31"):
            assert visitor.results(search).view.values() == defaults, name
            assert visitor.notices(search), name


def test_work_is_bounded(visit, monkeypatch):
    visitor = visit()
    assert visitor.results("draws=100000").view.settings.draws == 1000
    with pytest.raises(vsir.InputError, match="At most 7 regions"):
        forecast.projection(visitor.results("region=Mainland,+30+provinces&project=sum&draws=5000"))
    monkeypatch.setattr(link_results, "MOST_SLOW_CELLS", 1000)
    with pytest.raises(vsir.InputError, match="1,000 regions times days, and this is 1,088"):
        overview.summary(visitor.results("method=spline"))


def test_slow_methods_cover_every_region_and_only_as_jobs(visit):
    slow, quick = (visit().results(search) for search in ("method=spline&knots=4", "data=world"))
    assert len(overview.summary(slow)[-1]) == 34
    assert (tasks.all_are_slow(slow), tasks.chosen_are_slow(slow), tasks.all_are_slow(quick)) == (True, True, False)


def test_a_slider_that_a_job_does_not_read_starts_no_new_one(visit):
    visitor, task = visit(), tasks.Task("record", forecast.track_record, reads=("as_of", "focus"))
    names = [
        task.job(visitor.services, visitor.results(search)).name for search in ("", "D=7&focus=Hubei", "region=Hunan")
    ]
    assert names[0] == names[1] != names[2]


def test_the_region_and_forecast_pages_give_the_same_chance(visit):
    hunan = visit().results("focus=Hunan&as_of=2020-02-10")
    chance = region.standing(hunan)[0].rpartition(" is ")[2]
    assert "%" in chance
    assert forecast.weeks_ahead(hunan)[1].endswith(f" is {chance}")


def test_the_papers_headline_admits_counts_that_point_the_other_way(visit):
    assert region.standing(visit().results("verdict=r"))[0].endswith("but active cases are rising.")


def test_the_active_fan_has_its_own_record(visit):
    _, _, outlook, active, _ = forecast.track_record(visit().results())
    held, outcomes = map(int, re.search(r"under the estimated γ held (\d+)% of (\d+)", active).groups())
    assert held >= 90
    assert outcomes > 50
    assert "weekly new cases held" in outlook
