"""The Region page: the counts, the rates and R of the region in focus."""

from functools import partial
from math import isnan
from typing import Any, NamedTuple

from dash import Dash, Output, html

from callbacks.applicability import ApplicabilityRule, applies_always, needs_active_cases, needs_r, notes_that_apply
from callbacks.controls import keep_in_step
from callbacks.job_box import fill_part, task_inputs
from callbacks.link_results import LinkResults
from callbacks.parameters import SETTINGS
from callbacks.tasks import ChartSource, Task, all_regions_are_slow, always, method_is_slow
from layouts.parts import Figure, folded_notes, table, why_not_drawn
from layouts.region import LAYOUT
from vsir_core.estimators.comparisons import ROnDay, sensitivity
from vsir_core.estimators.registry import get_method
from vsir_core.figures import region_panels
from vsir_core.figures.chart import Chart
from vsir_core.figures.methods import r_overlay
from vsir_core.figures.output import last_days_only
from vsir_core.reports.words import about_a_region, formatting, phrases
from vsir_core.reports.words.about_the_infectious import who_is_infectious
from vsir_core.serving.services import Services

# How a curve is labelled with the value of the setting that is varied.
_SENSITIVITY_LABELS = {"duration": "D = {:g}", "window": "w = {}", "smoothing": "{}-day smoothing"}


class SummaryPart(NamedTuple):
    """The region's verdict in words, and the notes on its data."""

    headline: str
    detail: str
    notes: html.Div | None


class EveryMethodPart(NamedTuple):
    """R by every method: the curves, whether they agree, and the latest values."""

    curves: Figure
    agreement: str
    latest_r: html.Div


class ChartGroup(NamedTuple):
    """Charts that one callback draws, when they do not apply, and the tab that they lie in, if any."""

    charts: tuple[str, ...]
    why_not: ApplicabilityRule
    tab: str = ""


# By the name of their part of the page.
CHART_GROUPS = {
    "course": ChartGroup(("new-cases",), applies_always),
    "compartments": ChartGroup(("active", "removed"), needs_active_cases, tab="active"),
    "rates": ChartGroup(("beta", "gamma", "ratio", "contact"), needs_r, tab="rates"),
    "varied": ChartGroup(("sensitivity",), needs_r, tab="settings"),
}


def _cut_to_span(chart: Chart, results: LinkResults) -> Chart:
    return last_days_only(chart, results.view.as_of, results.view.options["span"])


def _panel_chart(draw_panel: region_panels.Panel, results: LinkResults) -> Chart:
    chart = draw_panel(results.focus_estimates, results.view.focus, results.view.log_scale)
    return _cut_to_span(chart, results)


def _sensitivity_chart(results: LinkResults) -> Chart:
    view = results.view
    varied_setting = view.options["vary"]
    dataset = results.analysis.completed.select([view.focus])
    estimates_by_label = {}
    for value, estimates in sensitivity(dataset, view.settings, varied_setting).items():
        label = _SENSITIVITY_LABELS[varied_setting].format(value)
        # vSIR stands in for a method that is slow, or that does not read the setting.
        if estimates.settings.method != view.settings.method:
            label += " (vSIR)"
        estimates_by_label[label] = estimates
    return _cut_to_span(r_overlay(estimates_by_label, view.focus, view.log_scale), results)


def _every_method_chart(results: LinkResults) -> Chart:
    chart = r_overlay(results.estimates_by_method, results.view.focus, results.view.log_scale)
    return _cut_to_span(chart, results)


def _panel_source(draw_panel: region_panels.Panel) -> ChartSource:
    return ChartSource(partial(_panel_chart, draw_panel), method_is_slow)


CHARTS = {
    "active": _panel_source(region_panels.active_panel),
    "removed": _panel_source(region_panels.removed_panel),
    "reproduction": _panel_source(region_panels.reproduction_panel),
    "new-cases": _panel_source(region_panels.new_cases_panel),
    "beta": _panel_source(region_panels.infection_rate_panel),
    "gamma": _panel_source(region_panels.removal_rate_panel),
    "ratio": _panel_source(region_panels.rate_ratio_panel),
    "contact": _panel_source(region_panels.contact_modifier_panel),
    "sensitivity": ChartSource(_sensitivity_chart, method_is_slow),
    "every-method": ChartSource(_every_method_chart, always),
}


def summary_part(results: LinkResults) -> SummaryPart:
    """The sentences at the top of the page, and the notes below its first charts."""
    estimates = results.focus_estimates
    situation = results.analysis.situation(estimates.status())
    data_notes = [note.plain for note in notes_that_apply(results.view, estimates.notes) if note.region]
    basis_notes = [] if needs_r(results.view) else who_is_infectious(estimates, estimates.regions)
    return SummaryPart(
        headline=about_a_region.region_sentence(situation, results.view.focus),
        detail=about_a_region.region_detail(situation, results.view.focus),
        notes=folded_notes("", [*basis_notes, *data_notes]),
    )


def chart_group_part(part_name: str, results: LinkResults) -> list[Figure]:
    """The figures of one of `CHART_GROUPS`."""
    return [CHARTS[name].draw(results).figure() for name in CHART_GROUPS[part_name].charts]


def r_course_part(results: LinkResults) -> tuple[Figure, html.Div | None]:
    """The curve of R, and why there is none if the new cases are to take its place."""
    view = results.view
    reason = phrases.why_no_r_chart(results.focus_estimates, [view.focus], view.options["span"])
    return CHARTS["reproduction"].draw(results).figure(), why_not_drawn(reason)


def _latest_r_by_method(results: LinkResults) -> dict[str, tuple[ROnDay, str]]:
    """Each method's R on the day of the region's last report, and why it is withheld if it is."""
    last_index = results.focus_estimates.days_on(None)[0]
    last_day = results.focus_estimates.dataset.date_of(last_index)
    latest_r = {}
    for label, estimates in results.estimates_by_method.items():
        latest_r[label] = phrases.shown_r_on_day(estimates, results.view.focus, last_day)
    return latest_r


def _method_table(results: LinkResults, latest_r: dict[str, tuple[ROnDay, str]]) -> html.Div:
    rows = []
    for label, estimates in results.estimates_by_method.items():
        latest, why_withheld = latest_r[label]
        r_text = formatting.r_text(latest.r, latest.low, latest.high)
        if isnan(latest.r):
            r_text = why_withheld or estimates.why_not(0)
        rows.append([label, r_text, get_method(estimates.settings.method).note])
    return table(["Method", "Latest R", "What it assumes, and when to prefer it"], rows, "Every method")


def every_method_part(results: LinkResults) -> EveryMethodPart:
    """The content of the tab "Every method"."""
    curves = _every_method_chart(results).figure()
    latest_r = _latest_r_by_method(results)
    agreement = phrases.method_agreement({label: reading for label, (reading, _) in latest_r.items()})
    return EveryMethodPart(curves, agreement, _method_table(results, latest_r))


def _register_chart_group(app: Dash, services: Services, part_name: str) -> None:
    group = CHART_GROUPS[part_name]
    figures = [Output(name, "figure") for name in group.charts]
    task = Task(part_name, partial(chart_group_part, part_name), method_is_slow, why_not=group.why_not)
    tab_bar = LAYOUT["region-tab"] if group.tab else None
    # Only the charts above the tabs follow a moving slider.
    store = "view" if group.tab else "live"

    @app.callback(figures, *task_inputs(part_name, store))
    def draw_chart_group(view_data: Any, *_job_box: Any) -> Any:
        return fill_part(services, view_data, task, tab_bar, group.tab)


def register(app: Dash, services: Services) -> None:
    """Add the page's callbacks."""
    keep_in_step(app, services, "region", LAYOUT)

    @app.callback(
        Output("region-headline", "children"),
        Output("region-detail", "children"),
        Output("region-notes", "children"),
        *task_inputs("standing"),
    )
    def show_summary(view_data: Any, *_job_box: Any) -> Any:
        return fill_part(services, view_data, Task("standing", summary_part, all_regions_are_slow))

    @app.callback(
        Output("reproduction", "figure"),
        Output("reproduction-instead", "children"),
        *task_inputs("r-course", store="live"),
    )
    def draw_r_course(view_data: Any, *_job_box: Any) -> Any:
        return fill_part(services, view_data, Task("r-course", r_course_part, method_is_slow, why_not=needs_r))

    for part_name in CHART_GROUPS:
        _register_chart_group(app, services, part_name)

    @app.callback(
        Output("every-method", "figure"),
        Output("agreement", "children"),
        Output("method-table", "children"),
        *task_inputs("methods"),
    )
    def draw_every_method(view_data: Any, *_job_box: Any) -> Any:
        settings_but_method = [name for name in SETTINGS if name != "method"]
        parameters = ("focus", "scale", "span", *settings_but_method)
        task = Task("methods", every_method_part, always, reads=parameters, why_not=needs_r)
        return fill_part(services, view_data, task, LAYOUT["region-tab"], tab="methods")
