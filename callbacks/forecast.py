from functools import partial
from typing import Any

from dash import html

from callbacks.results import Results
from layouts.parts import bullets, table
from vsir_core.figures import outlook as figures
from vsir_core.figures.chart import Chart
from vsir_core.figures.fans import fans, gamma_name
from vsir_core.forecasts.active import active_cases
from vsir_core.forecasts.projection import ESTIMATED, RISING, TOTAL
from vsir_core.forecasts.record import active_coverage
from vsir_core.reports import forecast_words
from vsir_core.reports.listings import ERRORS, event_rows, outlook_rows, record_rows
from vsir_core.reports.sentences import listed


def _name(results: Results) -> str:
    return TOTAL if len(results.projected) > 1 else results.view.focus


def fan_chart(results: Results) -> Chart:
    later = results.later_active(results.projected, _name(results))
    return fans(results.projection, _name(results), later, results.view.log)


def fan_notes(results: Results) -> Any:
    forecast = results.projection
    rising = [note.region or "" for note in forecast.notes if note.kind == "rising"]
    others = [note.text for note in forecast.notes if note.kind != "rising"]
    return bullets([f"{listed(rising)}: {RISING}" if rising else "", *others])


def events(results: Results) -> Any:
    headers, *rows = event_rows(results.projection, _name(results))
    return table(headers, rows, "Peak, end and final size") if rows else None


def headline(results: Results) -> str:
    return forecast_words.next_week(results.outlook, results.view.focus)


def chance(results: Results) -> str:
    return forecast_words.chance_of_rise(results.outlook, results.view.focus)


def notes(results: Results) -> Any:
    estimates = results.focused_by_vsir
    return bullets(note.text for note in estimates.notes if note.kind in ("inferred", "spike", "sparse", "lost"))


def outlook_chart(results: Results) -> Chart:
    return figures.weekly_fan(results.outlook, results.view.focus, results.view.whole, results.view.log)


def weeks(results: Results) -> Any:
    headers, *rows = outlook_rows(results.outlook, results.view.focus)
    return table(headers, rows, "The outlook by week") if rows else None


def active_chart(results: Results) -> Chart:
    view = results.view
    if view.focus in results.outlook.reasons:
        return Chart.message(results.outlook.reasons[view.focus])
    estimates, paths = results.focused_by_vsir, {}
    for gamma in (ESTIMATED, view.options["gamma"]):
        path, rate = active_cases(results.outlook, estimates, view.focus, gamma)
        paths[gamma_name(gamma, rate)] = path
    return figures.active_fan(estimates, view.focus, paths, results.later_active([view.focus], view.focus), view.log)


def record_chart(results: Results) -> Chart:
    return figures.track_record(results.record, results.view.focus, results.view.log)


def scores(results: Results) -> Any:
    if not (record := results.record):
        return None
    headers, *rows = record_rows(record)
    size = f"{len(record.dataset.regions)} region(s) on {len(record.dates)} past date(s)"
    scope = f"One and two weeks ahead, for {size}, with the default settings. {ERRORS}"
    return [table(headers, rows, "Scores of each model"), html.P(scope, className="hint")]


def active_right(results: Results) -> str:
    record = results.record
    scored = (
        results.remember(
            ("active coverage", record.dataset.regions), results.view.dataset, partial(active_coverage, record)
        )
        if record
        else (0, 0.0)
    )
    return forecast_words.held("the 95% range under the estimated γ", *scored)


PANELS = {
    "forecast-headline": headline,
    "chance": chance,
    "forecast-notes": notes,
    "outlook": outlook_chart,
    "weeks": weeks,
    "outlook-active": active_chart,
    "fans": fan_chart,
    "fan-notes": fan_notes,
    "events": events,
}
SLOW_PANELS = {
    "record": record_chart,
    "scores": scores,
    "outlook-right": lambda results: forecast_words.how_often_right(results.record, "outlook"),
    "active-right": active_right,
    "vsir-right": lambda results: forecast_words.how_often_right(results.record, "vsir"),
}
