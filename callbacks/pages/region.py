from collections.abc import Callable
from functools import partial
from typing import Any

from dash import Dash, Output

from callbacks.controls import keep_in_step
from callbacks.job_box import answer, asking
from callbacks.link_results import LinkResults
from callbacks.tasks import Rule, Task, all_are_slow, always
from callbacks.view import SETTINGS
from layouts.parts import bullets, table
from layouts.region import LAYOUT
from vsir_core.estimators.comparisons import ROnDay, reading, sensitivity
from vsir_core.estimators.registry import get_method
from vsir_core.figures import region_panels
from vsir_core.figures.chart import Chart, last_days_only
from vsir_core.figures.methods import overlay
from vsir_core.reports.words import headlines, phrases
from vsir_core.reports.words.about_the_infectious import who_is_infectious
from vsir_core.serving.services import Services


def standing(results: LinkResults) -> tuple[Any, ...]:
    estimates = results.focused
    status = estimates.status().iloc[0]
    notes = [*who_is_infectious(estimates, estimates.regions), *(note.plain for note in estimates.notes if note.region)]
    return headlines.region_sentence(status), headlines.region_detail(status), bullets(notes)


def _in_span(chart: Chart, results: LinkResults) -> Chart:
    return last_days_only(chart, results.view.as_of, results.view.options["span"])


def _of_focus(draw: region_panels.Panel, results: LinkResults) -> Chart:
    return _in_span(draw(results.focused, results.view.focus, results.view.log), results)


def varied(results: LinkResults) -> Chart:
    view, name = results.view, results.view.options["vary"]
    versions = sensitivity(results.analysis.completed.select([view.focus]), view.settings, name)
    form = {"duration": "D = {:g}", "window": "w = {}", "smoothing": "{}-day smoothing"}[name]
    named = {
        form.format(value) + ("" if one.settings.method == view.settings.method else " (vSIR)"): one
        for value, one in versions.items()
    }
    return _in_span(overlay(named, view.focus, view.log), results)


def every_method(results: LinkResults) -> Chart:
    return _in_span(overlay(results.every_method, results.view.focus, results.view.log), results)


def _readings(results: LinkResults) -> dict[str, ROnDay]:
    day = results.focused.dataset.date_of(results.focused.days_on(None)[0])
    return {label: reading(estimates, results.view.focus, day) for label, estimates in results.every_method.items()}


def method_table(results: LinkResults) -> Any:
    rows = [
        [
            label,
            phrases.r_text(one.r, one.low, one.high) if one.r == one.r else estimates.why_not(0),
            get_method(estimates.settings.method).note,
        ]
        for (label, estimates), one in zip(results.every_method.items(), _readings(results).values(), strict=True)
    ]
    return table(["Method", "Latest R", "What it assumes, and when to prefer it"], rows, "Every method")


_OF_FOCUS = {
    "active": region_panels.active,
    "removed": region_panels.removed,
    "reproduction": region_panels.reproduction,
    "new-cases": region_panels.new_cases,
    "beta": region_panels.infection_rate,
    "gamma": region_panels.removal_rate,
    "ratio": region_panels.rate_ratio,
    "contact": region_panels.contact_modifier,
}
_RATES: dict[str, Callable[[LinkResults], Chart]] = {
    **{name: partial(_of_focus, draw) for name, draw in _OF_FOCUS.items()},
    "sensitivity": varied,
}


def method_is_slow(results: LinkResults) -> bool:
    return results.method.slow


CHARTS: dict[str, tuple[Callable[[LinkResults], Chart], Rule]] = {
    **{name: (draw, method_is_slow) for name, draw in _RATES.items()},
    "every-method": (every_method, always),
}


# Each part of the page: its tab, if it lies in one, and its charts.
PARTS = {
    "course": ("", ("new-cases", "reproduction")),
    "compartments": ("active", ("active", "removed")),
    "rates": ("rates", ("beta", "gamma", "ratio", "contact")),
    "varied": ("settings", ("sensitivity",)),
}


def figures_of(part: str, results: LinkResults) -> list[Any]:
    return [_RATES[name](results).figure() for name in PARTS[part][1]]


def methods(results: LinkResults) -> tuple[Any, ...]:
    return every_method(results).figure(), phrases.agreement(_readings(results)), method_table(results)


def register(app: Dash, services: Services) -> None:
    keep_in_step(app, services, "region", LAYOUT)
    tabs = LAYOUT["region-tab"]

    @app.callback(
        Output("region-headline", "children"),
        Output("region-detail", "children"),
        Output("region-notes", "children"),
        *asking("standing"),
    )
    def show_standing(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("standing", standing, all_are_slow))

    def draw_part(part: str, view: Any, *_: Any) -> Any:
        task, tab = Task(part, partial(figures_of, part), method_is_slow), PARTS[part][0]
        return answer(services, view, task, tabs if tab else None, tab)

    for part, (tab, charts) in PARTS.items():
        inputs = asking(part, "view" if tab else "live")
        app.callback([Output(name, "figure") for name in charts], *inputs)(partial(draw_part, part))

    @app.callback(
        Output("every-method", "figure"),
        Output("agreement", "children"),
        Output("method-table", "children"),
        *asking("methods"),
    )
    def draw_methods(view: Any, *_: Any) -> Any:
        reads = ("as_of", "spike", "focus", "scale", "span", *(name for name in SETTINGS if name != "method"))
        return answer(services, view, Task("methods", methods, always, reads), tabs, "methods")
