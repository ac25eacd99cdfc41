"""The Forecast page: the outlook, the season, the vSIR scenario, eSIR, and how often forecasts were right."""

from functools import partial
from typing import Any, NamedTuple

from dash import Dash, Input, Output, ctx, html, no_update
from dash.development.base_component import Component

from callbacks.applicability import needs_active_cases, needs_duration, notes_that_apply
from callbacks.controls import Props, keep_in_step
from callbacks.job_box import fill_part, task_inputs
from callbacks.link_results import LinkResults
from callbacks.parameters import SETTINGS, query_of
from callbacks.tasks import ChartSource, Task, always, dataset_is_large
from callbacks.view import View
from layouts.controls import TABS
from layouts.forecast import LAYOUT
from layouts.parts import Figure, bullets, table
from vsir_core.counts.period_values import step_of
from vsir_core.datasets.units import Unit
from vsir_core.figures import esir as esir_figures
from vsir_core.figures import outlook as outlook_figures
from vsir_core.figures.chart import Chart
from vsir_core.figures.fans import gamma_name, projection_fans
from vsir_core.figures.season import season_curves
from vsir_core.forecasts.active import active_cases
from vsir_core.forecasts.esir.modifier import Modifier
from vsir_core.forecasts.esir.result import Esir
from vsir_core.forecasts.track_record import active_coverage
from vsir_core.forecasts.vsir.projection import ESTIMATED, RISING_WARNING, TOTAL
from vsir_core.reports.text_tables import event_rows, outlook_rows, record_note, record_rows
from vsir_core.reports.words import about_esir, about_forecasts, about_the_season
from vsir_core.reports.words.formatting import count_with_noun, join_names
from vsir_core.serving.services import Services

# The kinds of data note that bear on a forecast.
_FORECAST_NOTE_KINDS = ("inferred", "spike", "sparse", "lost")
_MAX_QUICK_DRAWS = 5000  # regions times draws
# Shorter data has no earlier season to compare with, so nothing slow is computed.
_SEASON_MIN_DAYS = 54 * 7


class OutlookPart(NamedTuple):
    """The outlook for weekly new cases, in words, as a chart and as a table."""

    headline: str
    chance_of_rise: str
    notes: html.Ul | None
    figure: Figure
    week_table: html.Div | None


class SeasonPart(NamedTuple):
    """This season against the earlier ones."""

    figure: Figure
    standing: str
    how_often_right: str


class ProjectionPart(NamedTuple):
    """The vSIR scenario: its fans, and the peak, the end and the final size that they imply."""

    figure: Figure
    notes: html.Ul | None
    event_table: html.Div | None


class EsirPart(NamedTuple):
    """The eSIR fit: its three charts, how well its chains mixed, and its table."""

    modifier: Figure
    active: Figure
    removed: Figure
    mixing: str
    fit_table: html.Div | None


class TrackRecordPart(NamedTuple):
    """The track record's chart and scores, and the sentence that goes under each forecast's own chart."""

    figure: Figure
    scores: list[Component] | None
    outlook_sentence: str
    active_sentence: str
    vsir_sentence: str


def _has_many_draws(results: LinkResults) -> bool:
    return len(results.projected_regions) * results.view.settings.draws > _MAX_QUICK_DRAWS


def _has_earlier_seasons(results: LinkResults) -> bool:
    return results.view.dataset.days > _SEASON_MIN_DAYS


def _projected_name(results: LinkResults) -> str:
    return TOTAL if len(results.projected_regions) > 1 else results.view.focus


def _fit_esir(results: LinkResults) -> Esir:
    modifier = Modifier.of(results.view.options["modifier"])
    return results.analysis.esir([results.view.focus], modifier)


def _outlook_chart(results: LinkResults) -> Chart:
    view = results.view
    if reason := about_forecasts.why_no_outlook(results.analysis.outlook, results.focus_finding):
        return Chart.message(reason)
    return outlook_figures.weekly_fan(results.analysis.outlook, view.focus, view.whole, view.log_scale)


def _active_outlook_chart(results: LinkResults) -> Chart:
    view = results.view
    outlook = results.analysis.outlook
    if reason := about_forecasts.why_no_outlook(outlook, results.focus_finding):
        return Chart.message(reason)

    estimates = results.forecast_basis
    fans_by_label = {}
    for gamma in (ESTIMATED, view.options["gamma"]):
        fan, removal_rate = active_cases(outlook, estimates, view.focus, gamma)
        fans_by_label[gamma_name(gamma, removal_rate)] = fan
    observed_later = results.active_after_as_of([view.focus], view.focus)
    return outlook_figures.active_fan(estimates, view.focus, fans_by_label, observed_later, view.log_scale)


def _season_chart(results: LinkResults) -> Chart:
    return season_curves(results.analysis.season, results.view.focus, results.view.log_scale)


def _projection_chart(results: LinkResults) -> Chart:
    name = _projected_name(results)
    observed_later = results.active_after_as_of(results.projected_regions, name)
    return projection_fans(results.projection, name, observed_later, results.view.log_scale)


def _esir_modifier_chart(results: LinkResults) -> Chart:
    return esir_figures.modifier_curve(_fit_esir(results), results.view.focus)


def _esir_active_chart(results: LinkResults) -> Chart:
    view = results.view
    observed_later = results.active_after_as_of([view.focus], view.focus)
    return esir_figures.compartment_fan(_fit_esir(results), view.focus, "active", observed_later, view.log_scale)


def _esir_removed_chart(results: LinkResults) -> Chart:
    return esir_figures.compartment_fan(_fit_esir(results), results.view.focus, "removed", None, results.view.log_scale)


def _track_record_chart(results: LinkResults) -> Chart:
    return outlook_figures.track_record(results.forecast_record, results.view.focus, results.view.log_scale)


CHARTS = {
    "outlook": ChartSource(_outlook_chart, dataset_is_large),
    "outlook-active": ChartSource(_active_outlook_chart, dataset_is_large),
    "season": ChartSource(_season_chart, dataset_is_large),
    "esir-modifier": ChartSource(_esir_modifier_chart, always),
    "esir-active": ChartSource(_esir_active_chart, always),
    "esir-removed": ChartSource(_esir_removed_chart, always),
    "fans": ChartSource(_projection_chart, _has_many_draws),
    "record": ChartSource(_track_record_chart, always),
}


def headline(results: LinkResults) -> str:
    """The next week's or month's outlook for the region in focus, in a sentence."""
    return about_forecasts.next_period(results.analysis.outlook, results.focus_finding)


def outlook_part(results: LinkResults) -> OutlookPart:
    """The top of the page, and the table in the tab "Week by week"."""
    outlook = results.analysis.outlook
    finding = results.focus_finding
    data_notes = notes_that_apply(results.view, results.forecast_basis.notes)
    notes = [note.text for note in data_notes if note.kind in _FORECAST_NOTE_KINDS]
    headers, *rows = outlook_rows(outlook, finding)
    return OutlookPart(
        headline=headline(results),
        chance_of_rise=about_forecasts.chance_of_rise(outlook, finding),
        notes=bullets(notes),
        figure=_outlook_chart(results).figure(),
        week_table=table(headers, rows, f"The outlook by {outlook.unit}") if rows else None,
    )


def active_outlook_part(results: LinkResults) -> Figure:
    """The outlook for active cases, under the estimated removal rate and under the slider's."""
    return _active_outlook_chart(results).figure()


def season_part(results: LinkResults) -> SeasonPart:
    """The content of the tab "The season"."""
    season = results.analysis.season
    record = None
    if season:
        record = results.keep("season record", results.view.dataset, partial(season.record, results.track))
    return SeasonPart(
        figure=_season_chart(results).figure(),
        standing=about_the_season.season_sentence(season, results.focus_finding),
        how_often_right="" if record is None else about_the_season.how_often_right(record),
    )


def _projection_notes(results: LinkResults) -> list[str]:
    """The regions where infection is rising share one note, which comes first."""
    notes = results.projection.notes
    rising_regions = [note.region or "" for note in notes if note.kind == "rising"]
    texts = [note.text for note in notes if note.kind != "rising"]
    if rising_regions:
        texts.insert(0, f"{join_names(rising_regions)}: {RISING_WARNING}")
    return texts


def projection_part(results: LinkResults) -> ProjectionPart:
    """The content of the tab "If the decline continues"."""
    figure = _projection_chart(results).figure()
    headers, *rows = event_rows(results.projection, _projected_name(results))
    event_table = table(headers, rows, "Peak, end and final size") if rows else None
    return ProjectionPart(figure, bullets(_projection_notes(results)), event_table)


def _esir_part(results: LinkResults) -> EsirPart:
    fit = _fit_esir(results)
    region = results.view.focus
    rows = about_esir.posterior_rows(fit, region)
    return EsirPart(
        modifier=_esir_modifier_chart(results).figure(),
        active=_esir_active_chart(results).figure(),
        removed=_esir_removed_chart(results).figure(),
        mixing=about_esir.convergence_sentence(fit, region),
        fit_table=table(rows[0], rows[1:], "The eSIR fit") if rows else None,
    )


def _score_table(results: LinkResults) -> list[Component] | None:
    record = results.forecast_record
    if not record:
        return None
    headers, *rows = record_rows(record)
    regions = count_with_noun(len(record.dataset.regions), "region")
    dates = count_with_noun(len(record.dates), "past date")
    horizons = f"One and two {step_of(record.dataset)}s ahead"
    scope = f"{horizons}, for {regions} on {dates}, with the default settings. {record_note(record)}"
    return [table(headers, rows, "Scores of each model"), html.P(scope, className="hint")]


def _active_coverage_sentence(results: LinkResults) -> str:
    record = results.forecast_record
    outcome_count = 0
    coverage = 0.0
    if record:
        cache_key = ("active coverage", record.dataset.regions)
        outcome_count, coverage = results.keep(cache_key, results.view.dataset, partial(active_coverage, record))
    return about_forecasts.coverage_sentence("the 95% range under the estimated γ", outcome_count, coverage)


def track_record_part(results: LinkResults) -> TrackRecordPart:
    """How well the same forecasts did on past dates of this dataset."""
    return TrackRecordPart(
        figure=_track_record_chart(results).figure(),
        scores=_score_table(results),
        outlook_sentence=about_forecasts.how_often_right(results.forecast_record, "outlook"),
        active_sentence=_active_coverage_sentence(results),
        vsir_sentence=about_forecasts.how_often_right(results.forecast_record, "vsir"),
    )


def _name_the_first_tab(view: View, props: Props) -> None:
    is_monthly = view.whole.subject.unit is Unit.MONTH
    props["forecast-weeks-tab"]["children"] = "Month by month" if is_monthly else TABS["weeks"]


def register(app: Dash, services: Services) -> None:
    """Add the page's callbacks."""
    keep_in_step(app, services, "forecast", LAYOUT, _name_the_first_tab)
    tab_bar = LAYOUT["forecast-tab"]

    @app.callback(
        Output("esir-modifier", "figure"),
        Output("esir-active", "figure"),
        Output("esir-removed", "figure"),
        Output("esir-mixing", "children"),
        Output("esir-table", "children"),
        *task_inputs("esir"),
    )
    def draw_esir(view_data: Any, *_job_box: Any) -> Any:
        parameters = ("focus", "scale", "span", "modifier", *SETTINGS)
        task = Task("esir", _esir_part, always, reads=parameters, why_not=needs_duration("eSIR"))
        return fill_part(services, view_data, task, tab_bar, tab="esir")

    @app.callback(
        Output("season", "figure"),
        Output("season-says", "children"),
        Output("season-right", "children"),
        *task_inputs("seasons"),
    )
    def draw_season(view_data: Any, *_job_box: Any) -> Any:
        task = Task("seasons", season_part, _has_earlier_seasons, reads=("focus", "scale", "incomplete"))
        return fill_part(services, view_data, task, tab_bar, tab="season")

    @app.callback(
        Output("fans", "figure"),
        Output("fan-notes", "children"),
        Output("events", "children"),
        *task_inputs("projection", store="live"),
    )
    def draw_projection(view_data: Any, *_job_box: Any) -> Any:
        task = Task("projection", projection_part, _has_many_draws, why_not=needs_duration("the vSIR scenario"))
        return fill_part(services, view_data, task, tab_bar, tab="decline")

    @app.callback(
        Output("forecast-headline", "children"),
        Output("chance", "children"),
        Output("forecast-notes", "children"),
        Output("outlook", "figure"),
        Output("weeks", "children"),
        *task_inputs("weeks-ahead"),
    )
    def draw_outlook(view_data: Any, *_job_box: Any) -> Any:
        return fill_part(services, view_data, Task("weeks-ahead", outlook_part, dataset_is_large))

    @app.callback(
        Output("outlook-active", "figure"),
        Input("view", "data"),
        *task_inputs("actives-ahead", store="live"),
    )
    def draw_active_outlook(_view_data: Any, live_data: Any, *_job_box: Any) -> Any:
        # While the scenario's tab is open, only its chart follows a moving slider. A slider at rest must always be
        # answered, since Dash discards the answer to any earlier call that is still on its way.
        scenario_is_open = query_of(live_data).get("tab") == ["decline"]
        if scenario_is_open and set(ctx.triggered_prop_ids) == {"live.data"}:
            return no_update
        task = Task("actives-ahead", active_outlook_part, dataset_is_large, why_not=needs_active_cases)
        return fill_part(services, live_data, task)

    @app.callback(
        Output("record", "figure"),
        Output("scores", "children"),
        Output("outlook-right", "children"),
        Output("active-right", "children"),
        Output("vsir-right", "children"),
        *task_inputs("track-record"),
    )
    def draw_track_record(view_data: Any, *_job_box: Any) -> Any:
        task = Task("track-record", track_record_part, always, reads=("focus", "scale"))
        return fill_part(services, view_data, task)
