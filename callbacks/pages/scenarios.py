from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import Any

from dash import Dash, Output

from callbacks.controls import Props, keep_in_step
from callbacks.job_box import answer, asking, drawing, drawn
from callbacks.link_results import LinkResults
from callbacks.tasks import Rule, Task
from callbacks.view import MOST_AHEAD, View
from layouts.parts import bullets, table
from layouts.scenarios import LAYOUT
from vsir_core.figures import scenarios as figures
from vsir_core.figures.chart import Chart
from vsir_core.forecasts.scenarios.simulation import LABEL
from vsir_core.forecasts.vsir.projection import TOTAL
from vsir_core.reports.text_tables import scenario_rows
from vsir_core.reports.words.about_forecasts import scenario_sentence
from vsir_core.serving.services import Services

UNCHANGED = "“Unchanged” is the fitted history and then its recent trend, not the forecast to quote."
# The kinds of scenario that read each parameter.
_READ_BY = {
    "factor": ("contact",),
    "change_date": ("contact", "travel"),
    "recovery": ("removal",),
    "follow_day": ("response",),
    "ahead": ("contact", "removal", "travel"),
}
_QUICK_CELLS = 1000


def _drawn(results: LinkResults) -> str:
    outcomes = results.scenario.outcomes
    return TOTAL if results.view.options["project"] == "sum" and TOTAL in outcomes else results.view.focus


def headline(results: LinkResults) -> str:
    return scenario_sentence(results.scenario, _drawn(results))


def lead(results: LinkResults) -> str:
    return f"{LABEL} {UNCHANGED} {results.view.what_if.rule()}"


def notes(results: LinkResults) -> Any:
    reasons = [f"{region}: {reason}" for region, reason in results.scenario.reasons.items()]
    texts = [*reasons, *map(str, results.scenario.notes)]
    cut = f"Scenarios run on the first {len(results.in_scenario)} chosen regions only."
    more = f"And {len(texts) - 5} more." if len(texts) > 5 else ""
    return bullets([cut if results.in_scenario != results.view.focus_first else "", *texts[:5], more])


def would_be(measure: str, results: LinkResults) -> Chart:
    return figures.would_be(results.scenario, _drawn(results), measure, results.view.log)


def listing(results: LinkResults) -> Any:
    headers, *rows = scenario_rows(results.scenario)
    return table(headers, rows, "Observed and would-be cases and deaths")


def by_region(results: LinkResults) -> Chart:
    return figures.by_region(results.scenario, results.view.log)


def aligned(results: LinkResults) -> Chart:
    return figures.aligned(results.scenario, [*results.view.regions, results.view.focus], results.view.log)


def many_days(results: LinkResults) -> bool:
    return len(results.in_scenario) * (results.view.days + results.view.what_if.ahead) > _QUICK_CELLS


CHARTS: dict[str, tuple[Callable[[LinkResults], Chart], Rule]] = {
    **{f"would-be-{measure}": (partial(would_be, measure), many_days) for measure in ("cases", "deaths", "active")},
    "scenario-regions": (by_region, many_days),
    "aligned": (aligned, many_days),
}


def what_if(results: LinkResults) -> tuple[Any, ...]:
    charts = drawn(draw(results) for draw, _ in CHARTS.values())
    return headline(results), lead(results), notes(results), listing(results), *charts


def _adjust(view: View, props: Props) -> None:
    for name, kinds in _READ_BY.items():
        props[f"scenarios-{name}-field"] = {"hidden": view.options["scenario"] not in kinds}
    props["scenarios-change_date"]["max_date_allowed"] = view.as_of + timedelta(days=MOST_AHEAD)


def register(app: Dash, services: Services) -> None:
    keep_in_step(app, services, "scenarios", LAYOUT, _adjust)

    @app.callback(
        Output("scenario-headline", "children"),
        Output("scenario-lead", "children"),
        Output("scenario-notes", "children"),
        Output("scenario-table", "children"),
        *drawing(CHARTS),
        *asking("what-if"),
    )
    def draw_scenario(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("what-if", what_if, many_days))
