from collections.abc import Callable
from functools import partial
from typing import Any

from dash import Dash, Input, Output, ctx, html, no_update

from callbacks.controls import keep_in_step
from callbacks.job_box import answer, asking
from callbacks.link_results import LinkResults, search_of
from callbacks.tasks import Rule, Task, always, dataset_is_large
from callbacks.view import SETTINGS, parse_query
from layouts.forecast import LAYOUT
from layouts.parts import bullets, table
from vsir_core.figures import esir as esir_figures
from vsir_core.figures import outlook as figures
from vsir_core.figures.chart import Chart
from vsir_core.figures.fans import fans, gamma_name
from vsir_core.figures.season import seasons
from vsir_core.forecasts.active import active_cases
from vsir_core.forecasts.esir.modifier import Modifier
from vsir_core.forecasts.esir.result import Esir
from vsir_core.forecasts.track_record import active_coverage
from vsir_core.forecasts.vsir.projection import ESTIMATED, RISING, TOTAL
from vsir_core.reports.text_tables import ERRORS, event_rows, outlook_rows, record_rows
from vsir_core.reports.words import about_esir, about_forecasts, about_the_season
from vsir_core.reports.words.phrases import counted, listed
from vsir_core.serving.services import Services

_OF_ESIR = ("modifier", "active", "removed")
_QUICK_DRAWS, _YEAR_AND_MORE = 5000, 378


def _name(results: LinkResults) -> str:
    return TOTAL if len(results.projected) > 1 else results.view.focus


def fan_chart(results: LinkResults) -> Chart:
    later = results.later_active(results.projected, _name(results))
    return fans(results.projection, _name(results), later, results.view.log)


def fan_notes(results: LinkResults) -> Any:
    forecast = results.projection
    rising = [note.region or "" for note in forecast.notes if note.kind == "rising"]
    others = [note.text for note in forecast.notes if note.kind != "rising"]
    return bullets([f"{listed(rising)}: {RISING}" if rising else "", *others])


def events(results: LinkResults) -> Any:
    headers, *rows = event_rows(results.projection, _name(results))
    return table(headers, rows, "Peak, end and final size") if rows else None


def headline(results: LinkResults) -> str:
    return about_forecasts.next_week(results.analysis.outlook, results.view.focus)


def notes(results: LinkResults) -> Any:
    estimates = results.focused_on_the_books
    return bullets(note.text for note in estimates.notes if note.kind in ("inferred", "spike", "sparse", "lost"))


def outlook_chart(results: LinkResults) -> Chart:
    return figures.weekly_fan(results.analysis.outlook, results.view.focus, results.view.whole, results.view.log)


def weeks(results: LinkResults) -> Any:
    headers, *rows = outlook_rows(results.analysis.outlook, results.view.focus)
    return table(headers, rows, "The outlook by week") if rows else None


def active_chart(results: LinkResults) -> Chart:
    view = results.view
    if view.focus in results.analysis.outlook.reasons:
        return Chart.message(results.analysis.outlook.reasons[view.focus])
    estimates, paths = results.focused_on_the_books, {}
    for gamma in (ESTIMATED, view.options["gamma"]):
        path, rate = active_cases(results.analysis.outlook, estimates, view.focus, gamma)
        paths[gamma_name(gamma, rate)] = path
    return figures.active_fan(estimates, view.focus, paths, results.later_active([view.focus], view.focus), view.log)


def record_chart(results: LinkResults) -> Chart:
    return figures.track_record(results.record, results.view.focus, results.view.log)


def scores(results: LinkResults) -> Any:
    if not (record := results.record):
        return None
    headers, *rows = record_rows(record)
    size = f"{counted(len(record.dataset.regions), 'region')} on {counted(len(record.dates), 'past date')}"
    scope = f"One and two weeks ahead, for {size}, with the default settings. {ERRORS}"
    return [table(headers, rows, "Scores of each model"), html.P(scope, className="hint")]


def active_right(results: LinkResults) -> str:
    record = results.record
    scored = (
        results.keep(
            ("active coverage", record.dataset.regions), results.view.dataset, partial(active_coverage, record)
        )
        if record
        else (0, 0.0)
    )
    return about_forecasts.held("the 95% range under the estimated γ", *scored)


def season_chart(results: LinkResults) -> Chart:
    return seasons(results.analysis.season, results.view.focus, results.view.log)


def season(results: LinkResults) -> tuple[Any, ...]:
    found, dataset = results.analysis.season, results.view.dataset
    record = results.keep("season record", dataset, partial(found.record, results.track)) if found else None
    right = "" if record is None else about_the_season.how_often_right(record)
    return season_chart(results).figure(), about_the_season.standing(found, results.view.focus), right


def has_years(results: LinkResults) -> bool:
    return results.view.dataset.days > _YEAR_AND_MORE


def _esir(results: LinkResults) -> Esir:
    return results.analysis.esir([results.view.focus], Modifier.of(results.view.options["modifier"]))


def esir_chart(measure: str, results: LinkResults) -> Chart:
    view = results.view
    if measure == "modifier":
        return esir_figures.modifier(_esir(results), view.focus)
    later = results.later_active([view.focus], view.focus) if measure == "active" else None
    return esir_figures.cases(_esir(results), view.focus, measure, later, view.log)


def esir(results: LinkResults) -> tuple[Any, ...]:
    fitted, region = _esir(results), results.view.focus
    rows = about_esir.rows(fitted, region)
    charts = (esir_chart(measure, results).figure() for measure in _OF_ESIR)
    return *charts, about_esir.mixing(fitted, region), table(rows[0], rows[1:], "The eSIR fit") if rows else None


def many_draws(results: LinkResults) -> bool:
    return len(results.projected) * results.view.settings.draws > _QUICK_DRAWS


CHARTS: dict[str, tuple[Callable[[LinkResults], Chart], Rule]] = {
    "outlook": (outlook_chart, dataset_is_large),
    "outlook-active": (active_chart, dataset_is_large),
    "season": (season_chart, dataset_is_large),
    **{f"esir-{measure}": (partial(esir_chart, measure), always) for measure in _OF_ESIR},
    "fans": (fan_chart, many_draws),
    "record": (record_chart, always),
}


def weeks_ahead(results: LinkResults) -> tuple[Any, ...]:
    chance = about_forecasts.chance_of_rise(results.analysis.outlook, results.view.focus)
    return (headline(results), chance, notes(results), outlook_chart(results).figure(), weeks(results))


def actives_ahead(results: LinkResults) -> dict[str, Any]:
    return active_chart(results).figure()


def projection(results: LinkResults) -> tuple[Any, ...]:
    return fan_chart(results).figure(), fan_notes(results), events(results)


def track_record(results: LinkResults) -> tuple[Any, ...]:
    outlook, vsir = (about_forecasts.how_often_right(results.record, model) for model in ("outlook", "vsir"))
    return record_chart(results).figure(), scores(results), outlook, active_right(results), vsir


def register(app: Dash, services: Services) -> None:
    keep_in_step(app, services, "forecast", LAYOUT)
    tabs = LAYOUT["forecast-tab"]

    @app.callback(
        *(Output(f"esir-{measure}", "figure") for measure in _OF_ESIR),
        Output("esir-mixing", "children"),
        Output("esir-table", "children"),
        *asking("esir"),
    )
    def draw_esir(view: Any, *_: Any) -> Any:
        reads = ("as_of", "spike", "focus", "scale", "span", "modifier", *SETTINGS)
        return answer(services, view, Task("esir", esir, always, reads), tabs, "esir")

    @app.callback(
        Output("season", "figure"),
        Output("season-says", "children"),
        Output("season-right", "children"),
        *asking("seasons"),
    )
    def draw_season(view: Any, *_: Any) -> Any:
        return answer(
            services,
            view,
            Task("seasons", season, has_years, ("as_of", "focus", "scale", "incomplete")),
            tabs,
            "season",
        )

    @app.callback(
        Output("fans", "figure"),
        Output("fan-notes", "children"),
        Output("events", "children"),
        *asking("projection", "live"),
    )
    def draw_projection(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("projection", projection, many_draws), tabs, "decline")

    @app.callback(
        Output("forecast-headline", "children"),
        Output("chance", "children"),
        Output("forecast-notes", "children"),
        Output("outlook", "figure"),
        Output("weeks", "children"),
        *asking("weeks-ahead"),
    )
    def draw_outlook(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("weeks-ahead", weeks_ahead, dataset_is_large))

    @app.callback(Output("outlook-active", "figure"), Input("view", "data"), *asking("actives-ahead", "live"))
    def draw_actives(_rested: Any, view: Any, *_: Any) -> Any:
        # One chart follows a moving slider: the scenario's while its tab is open, and otherwise this.
        waits = parse_query(search_of(view)).get("tab") == ["decline"]
        if set(ctx.triggered_prop_ids) == {"live.data" if waits else "view.data"}:
            return no_update
        return answer(services, view, Task("actives-ahead", actives_ahead, dataset_is_large))

    @app.callback(
        Output("record", "figure"),
        Output("scores", "children"),
        Output("outlook-right", "children"),
        Output("active-right", "children"),
        Output("vsir-right", "children"),
        *asking("track-record"),
    )
    def draw_record(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("track-record", track_record, always, ("as_of", "spike", "focus", "scale")))
