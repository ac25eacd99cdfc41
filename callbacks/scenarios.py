from collections.abc import Callable
from typing import Any

from callbacks.results import Results
from layouts.parts import bullets, table
from vsir_core.figures import scenarios as figures
from vsir_core.figures.chart import Chart
from vsir_core.forecasts.projection import TOTAL
from vsir_core.forecasts.scenarios import LABEL
from vsir_core.reports.forecast_words import scenario_sentence
from vsir_core.reports.listings import scenario_rows

UNCHANGED = "“Unchanged” is the fitted history and then its recent trend, not the forecast to quote."


def _drawn(results: Results) -> str:
    outcomes = results.scenario.outcomes
    return TOTAL if results.view.options["project"] == "sum" and TOTAL in outcomes else results.view.focus


def headline(results: Results) -> str:
    return scenario_sentence(results.scenario, _drawn(results))


def lead(results: Results) -> str:
    return f"{LABEL} {UNCHANGED} {results.view.what_if.rule()}"


def notes(results: Results) -> Any:
    reasons = [f"{region}: {reason}" for region, reason in results.scenario.reasons.items()]
    texts = [*reasons, *map(str, results.scenario.notes)]
    return bullets([*texts[:5], f"And {len(texts) - 5} more." * (len(texts) > 5)])


def would_be(measure: str) -> Callable[[Results], Chart]:
    def panel(results: Results) -> Chart:
        return figures.would_be(results.scenario, _drawn(results), measure, results.view.log)

    return panel


def listing(results: Results) -> Any:
    headers, *rows = scenario_rows(results.scenario)
    return table(headers, rows, "Observed and would-be cases and deaths")


def by_region(results: Results) -> Chart:
    return figures.by_region(results.scenario, results.view.log)


def aligned(results: Results) -> Chart:
    return figures.aligned(results.scenario, [*results.view.regions, results.view.focus], results.view.log)


PANELS = {
    "scenario-headline": headline,
    "scenario-lead": lead,
    "scenario-notes": notes,
    "would-be-cases": would_be("cases"),
    "would-be-deaths": would_be("deaths"),
    "scenario-table": listing,
    "would-be-active": would_be("active"),
    "scenario-regions": by_region,
    "aligned": aligned,
}
