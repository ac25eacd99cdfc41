"""The Compare page: R across regions and dates, and the values as reported from `callbacks.side_by_side`."""

from functools import partial
from itertools import islice
from typing import Any

import pandas as pd
from dash import Dash, Output, html

from callbacks import side_by_side
from callbacks.applicability import needs_r
from callbacks.controls import Props, keep_in_step, open_region_on_click
from callbacks.job_box import fill_part, sized_figure_outputs, sized_figures, task_inputs
from callbacks.link_results import LinkResults, results_for
from callbacks.pages.overview import map_hint
from callbacks.tabs import open_tab_name, tab_names
from callbacks.tasks import ChartSource, Task, all_regions_are_slow, chosen_regions_are_slow
from callbacks.view import MAX_REGIONS, View
from layouts.compare import LAYOUT, MAX_DATES
from layouts.parts import bullets, table
from vsir_core.estimators.comparisons import group_means
from vsir_core.figures.chart import Chart
from vsir_core.figures.choropleth import region_map
from vsir_core.figures.heat_map import heat_map
from vsir_core.figures.intervals import r_intervals
from vsir_core.figures.methods import r_peaks
from vsir_core.figures.multiples import gamma_multiples, r_multiples
from vsir_core.figures.output import heading_of
from vsir_core.reports.words import formatting, headlines, phrases
from vsir_core.serving.services import Services
from vsir_core.settings import PAPER_DURATIONS

_MAX_GROUPS = 20
_PANEL_COLUMNS = 6
_PANEL_COLUMNS_WHEN_NARROW = 2
# How many of the paper's durations are drawn beside the chosen one.
_OTHER_DURATION_COUNT = 2
_TAB_NAMES = tab_names(LAYOUT["compare-tab"])
# These tabs have a headline of their own.
_SUMMARY_OF_TAB = {"side": side_by_side.lines_summary, "groups": side_by_side.groups_summary}


def _compared_rows(status: pd.DataFrame, results: LinkResults) -> pd.DataFrame:
    return status[status["region"].isin(results.compared_regions)]


def _has_peaks(results: LinkResults) -> bool:
    """Only the methods that measure growth from an onset get the chart of peaks."""
    return "onset" in results.method.options


def _panel_columns(results: LinkResults) -> int:
    return _PANEL_COLUMNS_WHEN_NARROW if results.inputs.narrow_screen else _PANEL_COLUMNS


def _map_chart(results: LinkResults) -> Chart:
    view = results.view
    status = _compared_rows(results.situation.shown, results)
    max_tiles = len(results.status)
    return region_map(status, view.dataset, view.options["map"], max_tiles, results.inputs.narrow_screen)


def _intervals_chart(results: LinkResults) -> Chart:
    return r_intervals(results.all_estimates, results.compared_regions, results.view.dates, results.view.log_scale)


def _heat_map_chart(results: LinkResults) -> Chart:
    return heat_map(results.all_estimates, results.compared_regions)


def _r_panels_chart(results: LinkResults) -> Chart:
    """If the method is quick and reads D, each panel also shows R under two of the paper's durations."""
    regions = results.view.regions
    settings = results.view.settings
    estimates_by_label = {}
    if regions and "duration" in results.method.options and not results.method.slow:
        other_durations = [days for days in PAPER_DURATIONS if days != settings.duration]
        for days in other_durations[:_OTHER_DURATION_COUNT]:
            estimates_by_label[f"D = {days:g}"] = results.estimate(regions, settings.but(duration=days))
    chosen_label = f"D = {settings.duration:g}" if estimates_by_label else "R"
    estimates_by_label[chosen_label] = results.chosen_estimates
    return r_multiples(estimates_by_label, regions, _panel_columns(results))


def _gamma_panels_chart(results: LinkResults) -> Chart:
    return gamma_multiples(results.chosen_estimates, results.view.regions, _panel_columns(results))


def _peaks_chart(results: LinkResults) -> Chart:
    if not _has_peaks(results):
        return Chart.message("")
    return r_peaks(results.all_estimates, results.compared_regions)


CHARTS = {
    **side_by_side.CHARTS,
    "tiles": ChartSource(_map_chart, all_regions_are_slow),
    "intervals": ChartSource(_intervals_chart, all_regions_are_slow),
    "heat-map": ChartSource(_heat_map_chart, all_regions_are_slow),
    "r-multiples": ChartSource(_r_panels_chart, chosen_regions_are_slow),
    "gamma-multiples": ChartSource(_gamma_panels_chart, chosen_regions_are_slow),
    "peaks": ChartSource(_peaks_chart, all_regions_are_slow),
}


def summary_part(results: LinkResults) -> tuple[str, html.Ul | None]:
    """The headline, and the notes at the foot of the page."""
    status = _compared_rows(results.status_without_totals, results)
    has_r = not needs_r(results.view)
    sentence = headlines.r_headline(status) if has_r else headlines.tally(status, "regions")
    headline = f"{formatting.day_name(results.view.as_of)}: {sentence}"
    notes = []
    if len(results.compared_regions) == MAX_REGIONS:
        notes.append(f"The {MAX_REGIONS} regions with most cases are shown.")
    if has_r:
        notes.extend(phrases.curve_cautions(results.all_estimates, results.view.regions))
    return headline, bullets(notes)


def _sized_figure_and_heading(chart: Chart) -> list[dict[str, Any]]:
    """The figure and the height of a chart that scrolls, and then those of its sticky heading."""
    heading = heading_of(chart)
    heading_style = {"height": heading["layout"]["height"]}
    return [*sized_figures([chart]), heading, heading_style]


def intervals_part(results: LinkResults) -> list[Any]:
    """The chart of intervals with its heading, the chart of peaks, and whether that is hidden."""
    interval_values = _sized_figure_and_heading(_intervals_chart(results))
    peak_values = sized_figures([_peaks_chart(results)])
    return [*interval_values, *peak_values, not _has_peaks(results)]


def map_part(results: LinkResults) -> list[Any]:
    """The map's figure and height, and its hint."""
    return [*sized_figures([_map_chart(results)]), map_hint(results, MAX_REGIONS)]


def heat_map_part(results: LinkResults) -> list[dict[str, Any]]:
    """The heat map of R by region and day, with its heading."""
    return _sized_figure_and_heading(_heat_map_chart(results))


def panels_part(results: LinkResults) -> list[dict[str, Any]]:
    """The small panels of R and of the removal rate, one for each chosen region."""
    return sized_figures([_r_panels_chart(results), _gamma_panels_chart(results)])


def _mean_text(region_count: float, mean: float, sd: float) -> str:
    if region_count == 0:
        return "–"
    if region_count == 1:
        return f"{mean:.2f}"
    return f"{mean:.2f} ({sd:.2f})"


def _group_means_table(results: LinkResults) -> html.Div:
    estimates = results.all_estimates
    dates = results.view.dates
    dataset_groups = dict(islice(estimates.dataset.groups.items(), _MAX_GROUPS))
    groups = {"Chosen regions": results.view.regions, **dataset_groups, "All regions": estimates.regions}

    cells_of: dict[str, list[str]] = {group: [] for group in groups}
    means = group_means(estimates, groups, dates)
    for group, region_count, mean, sd in means[["group", "regions", "mean", "sd"]].itertuples(index=False):
        cells_of[group].append(_mean_text(region_count, mean, sd))

    headers = ["Group", *(formatting.day_name(day) for day in dates)]
    rows = [[group, *cells] for group, cells in cells_of.items()]
    return table(headers, rows, "Mean R of groups")


def difference_part(results: LinkResults) -> tuple[str, html.Div]:
    """Whether two estimates of R really differ, and the mean R of each group of regions."""
    view = results.view
    focus_r, why_no_focus = phrases.shown_r_on_day(results.all_estimates, view.focus, view.as_of)
    versus_r, why_no_versus = phrases.shown_r_on_day(results.all_estimates, view.versus, view.versus_date)
    sentence = f"{phrases.r_comparison(focus_r, versus_r)} {why_no_focus or why_no_versus}"
    return sentence.strip(), _group_means_table(results)


def _fit_to_the_data(services: Services, view: View, props: Props) -> None:
    tab = open_tab_name(view, _TAB_NAMES)
    for index in range(MAX_DATES):
        props[f"compare-date-{index}-field"] = {"hidden": bool(needs_r(view)) or tab in _SUMMARY_OF_TAB}
    periods = services.datasets.open(view.dataset_id).periods
    if periods:
        side_by_side.fit_controls(side_by_side.Comparison(periods, view), tab, props)


def register(app: Dash, services: Services) -> None:
    """Add the page's callbacks."""
    keep_in_step(app, services, "compare", LAYOUT, partial(_fit_to_the_data, services))
    open_region_on_click(app, "tiles")
    open_region_on_click(app, "intervals")
    tab_bar = LAYOUT["compare-tab"]

    @app.callback(
        Output("compare-headline", "children"),
        Output("compare-notes", "children"),
        *task_inputs("comparison"),
    )
    def show_summary(view_data: Any, *_job_box: Any) -> Any:
        results = results_for(services, view_data)
        tab = open_tab_name(results.view, _TAB_NAMES) if results else ""
        if tab in _SUMMARY_OF_TAB:
            return fill_part(services, view_data, Task("comparison", _SUMMARY_OF_TAB[tab]))
        return fill_part(services, view_data, Task("comparison", summary_part, all_regions_are_slow))

    @app.callback(*sized_figure_outputs(["side-by-side"]), Output("side-by-side-of", "children"), *task_inputs("lines"))
    def draw_side_by_side(view_data: Any, *_job_box: Any) -> Any:
        return fill_part(services, view_data, Task("lines", side_by_side.lines_part), tab_bar, tab="side")

    @app.callback(
        Output("stacked-curve", "figure"),
        Output("pyramid", "figure"),
        Output("stacked-curve-of", "children"),
        Output("pyramid-of", "children"),
        *task_inputs("by-group"),
    )
    def draw_groups(view_data: Any, *_job_box: Any) -> Any:
        return fill_part(services, view_data, Task("by-group", side_by_side.groups_part), tab_bar, tab="groups")

    @app.callback(
        *sized_figure_outputs(["intervals", "intervals-heading", "peaks"]),
        Output("peaks-card", "hidden"),
        *task_inputs("by-date", store="live"),
    )
    def draw_intervals(view_data: Any, *_job_box: Any) -> Any:
        task = Task("by-date", intervals_part, all_regions_are_slow, why_not=needs_r)
        return fill_part(services, view_data, task, tab_bar, tab="intervals")

    @app.callback(*sized_figure_outputs(["tiles"]), Output("tiles-hint", "children"), *task_inputs("tiled"))
    def draw_map(view_data: Any, *_job_box: Any) -> Any:
        task = Task("tiled", map_part, all_regions_are_slow)
        return fill_part(services, view_data, task, tab_bar, tab="map")

    @app.callback(*sized_figure_outputs(["heat-map", "heat-map-heading"]), *task_inputs("by-day"))
    def draw_heat_map(view_data: Any, *_job_box: Any) -> Any:
        task = Task("by-day", heat_map_part, all_regions_are_slow, why_not=needs_r)
        return fill_part(services, view_data, task, tab_bar, tab="days")

    @app.callback(*sized_figure_outputs(["r-multiples", "gamma-multiples"]), *task_inputs("by-region"))
    def draw_panels(view_data: Any, *_job_box: Any) -> Any:
        task = Task("by-region", panels_part, chosen_regions_are_slow, why_not=needs_r)
        return fill_part(services, view_data, task, tab_bar, tab="panels")

    @app.callback(Output("difference", "children"), Output("group-means", "children"), *task_inputs("pair"))
    def show_difference(view_data: Any, *_job_box: Any) -> Any:
        task = Task("pair", difference_part, all_regions_are_slow, why_not=needs_r)
        return fill_part(services, view_data, task, tab_bar, tab="difference")
