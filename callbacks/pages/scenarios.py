"""The Scenarios page: the cases and deaths that the model gives under a change, against those without it."""

from datetime import timedelta
from functools import partial
from typing import Any

from dash import Dash, Output

from callbacks.applicability import needs_duration
from callbacks.controls import Props, keep_in_step
from callbacks.job_box import fill_part, sized_figure_outputs, sized_figures, task_inputs
from callbacks.link_results import LinkResults
from callbacks.parameters import MAX_HORIZON_DAYS
from callbacks.tasks import ChartSource, Task
from callbacks.view import View
from layouts.parts import bullets, table
from layouts.scenarios import LAYOUT
from vsir_core.figures import scenarios as scenario_figures
from vsir_core.figures.chart import Chart
from vsir_core.forecasts.scenarios.simulation import LABEL
from vsir_core.forecasts.vsir.projection import TOTAL
from vsir_core.reports.text_tables import scenario_rows
from vsir_core.reports.words.about_forecasts import scenario_sentence
from vsir_core.serving.services import Services

_MEANING_OF_UNCHANGED = "“Unchanged” is the fitted history and then its recent trend, not the forecast to quote."
# Each of these parameters has its control shown only for the kinds of scenario that read it.
_KINDS_THAT_READ = {
    "factor": ("contact",),
    "change_date": ("contact", "travel"),
    "recovery": ("removal",),
    "follow_day": ("response",),
    "ahead": ("contact", "removal", "travel"),
}
_MAX_QUICK_REGION_DAYS = 1000
_MAX_NOTES = 5
_why_no_scenario = needs_duration("a scenario")


def _scenario_is_slow(results: LinkResults) -> bool:
    simulated_days = results.view.estimated_days + results.view.what_if.ahead
    return len(results.scenario_regions) * simulated_days > _MAX_QUICK_REGION_DAYS


def _region_to_draw(results: LinkResults) -> str:
    has_total = TOTAL in results.scenario.outcomes
    if has_total and results.view.options["project"] == "sum":
        return TOTAL
    return results.view.focus


def _would_be_chart(measure: str, results: LinkResults) -> Chart:
    return scenario_figures.scenario_curves(results.scenario, _region_to_draw(results), measure, results.view.log_scale)


def _by_region_chart(results: LinkResults) -> Chart:
    return scenario_figures.final_cases_by_region(results.scenario, results.view.log_scale)


def _aligned_chart(results: LinkResults) -> Chart:
    view = results.view
    regions = list(dict.fromkeys([*view.regions, view.focus]))
    return scenario_figures.aligned_infection_rates(results.scenario, regions, view.log_scale)


CHARTS = {
    "would-be-cases": ChartSource(partial(_would_be_chart, "cases"), _scenario_is_slow),
    "would-be-deaths": ChartSource(partial(_would_be_chart, "deaths"), _scenario_is_slow),
    "would-be-active": ChartSource(partial(_would_be_chart, "active"), _scenario_is_slow),
    "scenario-regions": ChartSource(_by_region_chart, _scenario_is_slow),
    "aligned": ChartSource(_aligned_chart, _scenario_is_slow),
}


def headline(results: LinkResults) -> str:
    """What the scenario would change in the region that is drawn, in a sentence."""
    return scenario_sentence(results.scenario, _region_to_draw(results))


def _notes(results: LinkResults) -> list[str]:
    region_notes = [f"{region}: {reason}" for region, reason in results.scenario.reasons.items()]
    region_notes.extend(str(note) for note in results.scenario.notes)

    notes = []
    if results.scenario_regions != results.view.focus_first:
        notes.append(f"Scenarios run on the first {len(results.scenario_regions)} chosen regions only.")
    notes.extend(region_notes[:_MAX_NOTES])
    if len(region_notes) > _MAX_NOTES:
        notes.append(f"And {len(region_notes) - _MAX_NOTES} more.")
    return notes


def scenario_part(results: LinkResults) -> list[Any]:
    """The whole page: the headline, the lead, the notes, the table, and then each chart's figure and height."""
    headers, *rows = scenario_rows(results.scenario)
    charts = [source.draw(results) for source in CHARTS.values()]
    return [
        headline(results),
        f"{LABEL} {_MEANING_OF_UNCHANGED} {results.view.what_if.rule()}",
        bullets(_notes(results)),
        table(headers, rows, "Observed and would-be cases and deaths"),
        *sized_figures(charts),
    ]


def _adjust_controls(view: View, props: Props) -> None:
    for parameter, kinds in _KINDS_THAT_READ.items():
        props[f"scenarios-{parameter}-field"] = {"hidden": view.options["scenario"] not in kinds}
    props["scenarios-change_date"]["max_date_allowed"] = view.as_of + timedelta(days=MAX_HORIZON_DAYS)
    if _why_no_scenario(view):
        props["scenario-headline"] = {"children": "There is no scenario for this data."}


def register(app: Dash, services: Services) -> None:
    """Add the page's callbacks."""
    keep_in_step(app, services, "scenarios", LAYOUT, _adjust_controls)

    @app.callback(
        Output("scenario-headline", "children"),
        Output("scenario-lead", "children"),
        Output("scenario-notes", "children"),
        Output("scenario-table", "children"),
        *sized_figure_outputs(CHARTS),
        *task_inputs("what-if"),
    )
    def draw_scenario(view_data: Any, *_job_box: Any) -> Any:
        task = Task("what-if", scenario_part, _scenario_is_slow, why_not=_why_no_scenario)
        return fill_part(services, view_data, task)
