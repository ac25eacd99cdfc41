"""The Overview page: the verdicts, the curves of R and of cases, the map and the status table."""

from math import isnan
from typing import Any, NamedTuple

import numpy as np
from dash import Dash, Output, html

from callbacks.applicability import needs_active_cases, needs_r
from callbacks.controls import Props, keep_in_step, open_region_on_click
from callbacks.job_box import fill_part, sized_figure_outputs, sized_figures, task_inputs
from callbacks.link_results import LinkResults
from callbacks.parameters import SETTINGS, query_of
from callbacks.tasks import ChartSource, Task, all_regions_are_slow, always, chosen_regions_are_slow, never
from callbacks.view import View
from layouts.overview import LAYOUT, status_columns
from layouts.parts import Figure, folded_notes, table, why_not_drawn
from vsir_core.arrays import Array
from vsir_core.figures.chart import Chart
from vsir_core.figures.choropleth import WIDE_MAP_PX, region_map
from vsir_core.figures.epidemic_curve import epidemic_curve
from vsir_core.figures.map_classes import map_title
from vsir_core.figures.r_curves import active_curves, r_curves
from vsir_core.figures.shown_r import shown_series
from vsir_core.figures.theme import PALETTE, VERDICT_STYLES, series_style
from vsir_core.reports.text_tables import calibration_rows, warning_text
from vsir_core.reports.words import about_a_region, formatting, headlines, phrases
from vsir_core.reports.words.about_the_infectious import who_is_infectious
from vsir_core.reports.words.caveats import rank_caveats
from vsir_core.serving.services import Services
from vsir_core.verdict.finding import Finding
from vsir_core.verdict.status import by_urgency, rows_of
from vsir_core.verdict.words import Verdict

MAX_TILES = 48
_MAX_TILES_BESIDE_CURVES = 40
# The map's room on a laptop's screen.
_MAP_BESIDE_CURVES_PX = (450, 400)
_CURVES_MARGIN_PX = {"l": 52, "b": 30}
_SPARKLINE_DAYS = 28
# From this many cases per 100,000 on, a rate is shown without decimals.
_WHOLE_RATE_FROM = 10
# The CSS border that looks like each of plotly's dash styles.
_BORDER_OF_DASH = {"solid": "solid", "dash": "dashed", "dot": "dotted"}
_RECENT_ONLY_NOTE = "Of so long a series only the last two years are estimated. Draw everything to use it all."


class SummaryPart(NamedTuple):
    """The words at the top of the page, and the rows of the status table."""

    headline: str
    verdict_counts: list[html.Li]
    notes: html.Div | None
    status_rows: list[dict[str, Any]]


class BesideCurvesPart(NamedTuple):
    """What surrounds the curves of R. Unlike them, it waits for a moving slider to rest."""

    new_cases: Figure
    legend: html.Ul | None


def r_chart(results: LinkResults) -> Chart:
    """R over time in the chosen regions, with the interval of the one in focus."""
    view = results.view
    return r_curves(results.chosen_estimates, view.regions, view.log_scale, view.options["span"], view.focus)


def active_chart(results: LinkResults) -> Chart:
    """Active cases over time in the chosen regions."""
    view = results.view
    return active_curves(results.chosen_estimates, view.regions, view.log_scale, view.options["span"], view.focus)


def new_cases_chart(results: LinkResults) -> Chart:
    """The epidemic curve of all regions, or the shares or levels of the chosen ones."""
    view = results.view
    return epidemic_curve(results.analysis.completed, view.log_scale, view.options["span"], view.regions)


def map_chart(results: LinkResults, max_tiles: int = MAX_TILES, size_px: tuple[int, int] = WIDE_MAP_PX) -> Chart:
    """The dataset's map, or else tiles for the regions with most cases."""
    view = results.view
    status = results.status_without_totals
    return region_map(status, view.dataset, view.options["map"], max_tiles, results.inputs.narrow_screen, size_px)


def map_hint(results: LinkResults, max_tiles: int = MAX_TILES) -> str:
    """What the map or the tiles leave out, and what their numbers are."""
    view = results.view
    verdict_is_from_cases = view.settings.verdict == "cases"
    region_count = len(results.status_without_totals)
    measure = view.options["map"]
    note = phrases.map_note(view.dataset, measure, verdict_is_from_cases, region_count, max_tiles)
    return f"{map_title(measure, view.dataset)}. {note}".strip() if measure in ("level", "rate") else note


CHARTS = {
    "r-curves": ChartSource(r_chart, chosen_regions_are_slow),
    "active-curves": ChartSource(active_chart, chosen_regions_are_slow),
    "all-new-cases": ChartSource(new_cases_chart, never),
    "map": ChartSource(map_chart, all_regions_are_slow),
}


def _verdict_counts(results: LinkResults) -> list[html.Li]:
    """How many regions have each verdict that occurs. One region's verdict is in the headline."""
    status = results.status_without_totals
    if len(status) == 1:
        return []
    regions_with = headlines.count_verdicts(status)
    items = []
    for verdict, meaning in headlines.verdict_meanings(results.situation).items():
        if regions_with[verdict]:
            fill, ink, mark = VERDICT_STYLES[Verdict(verdict)]
            text = f"{mark} {regions_with[verdict]} {verdict}"
            items.append(html.Li(text, title=meaning, className="pill", style={"background": fill, "color": ink}))
    return items


def _notes(results: LinkResults) -> html.Div | None:
    view = results.view
    if needs_r(view):
        return folded_notes(*rank_caveats(results.situation))
    estimates = results.all_estimates
    span = view.options["span"]
    missing = phrases.missing_curves(estimates, view.regions, span)
    background = [*phrases.curve_cautions(estimates, view.regions, span), *who_is_infectious(estimates, view.regions)]
    # That there is no curve at all is said in the chart's own place.
    if why_none := phrases.why_no_r_chart(estimates, view.regions, span):
        missing.remove(why_none)
        background.remove(why_none)
    if view.recent_only:
        background.append(_RECENT_ONLY_NOTE)
    return folded_notes(*rank_caveats(results.situation, missing, background))


def _incidence_text(cases_per_100k: float) -> str:
    if isnan(cases_per_100k):
        return ""
    if cases_per_100k < _WHOLE_RATE_FROM:
        return f"{cases_per_100k:,.2f}"
    return f"{cases_per_100k:,.0f}"


def _status_row(status: dict[Any, Any], finding: Finding, recent_r: Array) -> dict[str, Any]:
    """One region's row, with the fields that the columns in `layouts.overview` read."""
    fill, ink, mark = VERDICT_STYLES[status["verdict"]]
    return {
        "region": status["region"],
        "verdict": status["verdict"],
        "pill": {"fill": fill, "ink": ink, "mark": mark},
        "reason": formatting.with_day_names(status["verdict_reason"]),
        "growth": status["growth_per_period_pct"],
        "growth_text": formatting.signed_percent(status["growth_per_period_pct"]),
        "growth_range": about_a_region.trend_with_pace(finding),
        "r": status["r"],
        "r_text": about_a_region.r_cell(status).replace(" to ", "–"),
        "spark": recent_r.tolist(),
        "days_below": status["days_below"],
        "days_below_text": str(status["days_below"] or ""),
        "last_period": status["last_period"],
        "last_period_text": formatting.value_text(status["last_period"], status["measure"]),
        "previous_period": status["previous_period"],
        "previous_period_text": formatting.value_text(status["previous_period"], status["measure"]),
        "rate": status["new_per_100k_7d"],
        "rate_text": _incidence_text(status["new_per_100k_7d"]),
        "warning": warning_text(status),
    }


def _status_rows(results: LinkResults) -> list[dict[str, Any]]:
    status = by_urgency(results.situation.shown)
    findings = results.situation.findings
    # The sorted table's index still holds each region's row in the estimates.
    recent_r = shown_series(results.all_estimates, "r")[status.index, -_SPARKLINE_DAYS:].round(2)
    rows = rows_of(status)
    return [_status_row(row, findings[row["region"]], r) for row, r in zip(rows, recent_r, strict=True)]


def summary_part(results: LinkResults) -> SummaryPart:
    """The headline, the number of regions with each verdict, the notes, and the status table."""
    situation = results.situation
    return SummaryPart(
        headline=headlines.headline(situation),
        verdict_counts=_verdict_counts(results),
        notes=_notes(results),
        status_rows=_status_rows(results),
    )


def r_curves_part(results: LinkResults) -> tuple[Figure, html.Div | None]:
    """The curves of R, without a legend, and why there are none if the epidemic curve is to take their place."""
    view = results.view
    chart = r_chart(results)
    # Plotly measures every entry of a legend on every redraw, so the page lists a long one itself.
    chart.layout["showlegend"] = False
    # On a phone the dates may be slanted, and then need their usual room.
    if not results.inputs.narrow_screen:
        chart.layout["margin"] |= _CURVES_MARGIN_PX
    reason = phrases.why_no_r_chart(results.chosen_estimates, view.regions, view.options["span"])
    return chart.figure(), why_not_drawn(reason)


def _legend(regions: list[str]) -> html.Ul | None:
    if len(regions) <= len(PALETTE):
        return None
    items = []
    for index, region in enumerate(regions):
        line = series_style(index, len(regions))["line"]
        border = _BORDER_OF_DASH.get(line["dash"], "double")
        items.append(html.Li(region, style={"--stroke": f"3px {border} {line['color']}"}))
    return html.Ul(items, className="legend")


def beside_curves_part(results: LinkResults) -> BesideCurvesPart:
    """The epidemic curve, and the legend for the curves of R."""
    return BesideCurvesPart(new_cases_chart(results).figure(), _legend(results.view.regions))


def active_curves_part(results: LinkResults) -> Figure:
    """The curves of active cases."""
    return active_chart(results).figure()


def map_part(results: LinkResults) -> list[Any]:
    """The map's figure and height, and its hint."""
    view = results.view
    chart = map_chart(results, _MAX_TILES_BESIDE_CURVES, _MAP_BESIDE_CURVES_PX)
    if view.options["map"] == "verdict" and view.settings.verdict == "cases" and not view.dataset.shapes:
        # The line of verdicts under the headline is the tiles' legend.
        chart.layout["legend"]["visible"] = False
        chart.layout["margin"]["t"] = 0
    fills_its_room = chart.layout["height"] == _MAP_BESIDE_CURVES_PX[1]
    if fills_its_room and not results.inputs.narrow_screen:
        # It then grows with the screen, as the curves do.
        del chart.layout["height"]
    return [*sized_figures([chart]), map_hint(results, _MAX_TILES_BESIDE_CURVES)]


def verdict_record_part(results: LinkResults) -> tuple[str, html.Div | None]:
    """How often past verdicts were right. For the verdict from new cases, also how well its chance is calibrated."""
    record = results.analysis.verdict_record()
    calibration = None
    if record and results.view.settings.verdict == "cases":
        headers, *rows = calibration_rows(record)
        if rows:
            calibration = table(headers, rows, "The chance against what happened")
    return headlines.how_often_right(record), calibration


def _map_options(view: View, options: list[dict[str, str]]) -> list[dict[str, str]]:
    """Without the measures that would leave every region blank, unless the link asks for one."""
    blank = set()
    if needs_r(view):
        blank.add("r")
    if view.whole.values is None and np.isnan(view.whole.population).all():
        blank.add("rate")
    blank.discard(view.options["map"])
    return [option for option in options if option["value"] not in blank]


def _fit_to_the_data(view: View, props: Props) -> None:
    has_r = not needs_r(view)
    props["status"] = {"columnDefs": status_columns(view.whole.subject, has_r, view.settings.verdict == "r")}
    has_map = len(view.whole.regions) > 1
    props["overview-focus-field"] = {"hidden": not (has_r and has_map)}
    if not has_map:
        props["all-new-cases-caption-hint"] = {"children": ""}
    props["overview-map-field"] = {"hidden": not has_map}
    props["overview-map"]["options"] = _map_options(view, props["overview-map"]["options"])
    css_classes = ["first-charts", "" if has_r else "without-r", "" if has_map else "without-map"]
    props["overview-charts"] = {"className": " ".join(filter(None, css_classes))}


def register(app: Dash, services: Services) -> None:
    """Add the page's callbacks."""
    open_region_on_click(app, "map")
    keep_in_step(app, services, "overview", LAYOUT, _fit_to_the_data)
    tab_bar = LAYOUT["overview-tab"]

    @app.callback(*sized_figure_outputs(["map"]), Output("map-hint", "children"), *task_inputs("mapped"))
    def draw_map(view_data: Any, *_job_box: Any) -> Any:
        return fill_part(services, view_data, Task("mapped", map_part, all_regions_are_slow))

    @app.callback(Output("active-curves", "figure"), *task_inputs("actives"))
    def draw_active_curves(view_data: Any, *_job_box: Any) -> Any:
        task = Task("actives", active_curves_part, chosen_regions_are_slow, why_not=needs_active_cases)
        return fill_part(services, view_data, task, tab_bar, tab="active")

    @app.callback(
        Output("r-curves", "figure"), Output("r-curves-instead", "children"), *task_inputs("curves", store="live")
    )
    def draw_r_curves(view_data: Any, *_job_box: Any) -> Any:
        return fill_part(services, view_data, Task("curves", r_curves_part, chosen_regions_are_slow, why_not=needs_r))

    @app.callback(
        Output("all-new-cases", "figure"),
        Output("legend", "children"),
        *task_inputs("beside"),
    )
    def draw_beside_curves(view_data: Any, *_job_box: Any) -> Any:
        return fill_part(services, view_data, Task("beside", beside_curves_part))

    @app.callback(
        Output("overview-headline", "children"),
        Output("counts", "children"),
        Output("changes", "children"),
        Output("status", "rowData"),
        *task_inputs("summary"),
    )
    def show_summary(view_data: Any, *_job_box: Any) -> Any:
        return fill_part(services, view_data, Task("summary", summary_part, all_regions_are_slow))

    @app.callback(Output("verdict-right", "children"), Output("calibration", "children"), *task_inputs("verdicts"))
    def show_verdict_record(view_data: Any, *_job_box: Any) -> Any:
        parameters = ["incomplete"]
        # Only the verdict from R depends on how R is estimated.
        if query_of(view_data).get("verdict") == ["r"]:
            parameters.extend(SETTINGS)
        task = Task("verdicts", verdict_record_part, always, reads=tuple(parameters))
        return fill_part(services, view_data, task, tab_bar, tab="record")
