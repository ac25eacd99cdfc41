from collections.abc import Callable
from datetime import timedelta
from typing import Any

import pandas as pd
from dash import Dash, Input, Output

from callbacks.frame import in_browser
from callbacks.job_box import answer, asking
from callbacks.link_results import LinkResults
from callbacks.pages import forecast, overview
from callbacks.tasks import Task, all_are_slow
from vsir_core.figures.chart import Chart, resized
from vsir_core.figures.intervals import intervals
from vsir_core.figures.outlook import weekly_fan
from vsir_core.reports.words import about_forecasts, about_late_reports, headlines, phrases
from vsir_core.serving.services import Services

# As many as can be read from the back of a room.
MOST_ROWS = 12
# A replay starts on this day of the data, since before it there is nothing to estimate.
FIRST_FRAME = 5


def _about_all(say: Callable[[pd.DataFrame, str], str]) -> Callable[[LinkResults], str]:
    return lambda results: say(results.status_of_parts, "regions")


def _tiles(results: LinkResults) -> Chart:
    return overview.map_chart(results, _most_tiles(results))


def _most_tiles(results: LinkResults) -> int:
    return 24 if results.scene.narrow else overview.MOST_TILES


def _intervals(results: LinkResults) -> Chart:
    largest = results.view.dataset.select(results.view.regions).largest(MOST_ROWS) if results.view.regions else []
    return intervals(results.estimates, largest, results.view.dates, results.view.log)


def _outlook(results: LinkResults) -> Chart:
    return weekly_fan(results.analysis.outlook, results.view.focus, log=results.view.log)


SLIDES: list[tuple[str, Callable[[LinkResults], str], Callable[[LinkResults], Chart]]] = [
    ("Is it growing?", _about_all(headlines.headline), overview.r_chart),
    ("Where?", _about_all(headlines.tally), _tiles),
    ("How sure are we?", _about_all(headlines.certainty), _intervals),
    ("How many are ill?", _about_all(phrases.active_summary), overview.active_chart),
    ("What comes next?", forecast.headline, _outlook),
]


def _place(results: LinkResults) -> int:
    return int(results.view.options["slide"] % len(SLIDES))


def chart(results: LinkResults) -> Chart:
    return resized(SLIDES[_place(results)][2](results), 13 if results.scene.narrow else 19)


def foot(results: LinkResults) -> str:
    draw, most = SLIDES[_place(results)][2], _most_tiles(results)
    texts = [
        f"{_place(results) + 1} of {len(SLIDES)} · {results.method.label}, D = {results.view.settings.duration:g}."
    ]
    if draw is _tiles:
        texts.append(overview.map_hint(results, most))
    if draw is _outlook:
        texts.append(about_forecasts.how_often_right(results.record, "outlook"))
    if draw is _intervals and len(results.view.regions) > MOST_ROWS:
        texts.append(f"The {MOST_ROWS} chosen regions with most cases.")
    texts += [
        about_late_reports.incomplete(results.status_of_parts, results.analysis.completed),
        headlines.caveat(results.status_of_parts),
        *phrases.cautions(results.estimates, results.view.regions)[:2],
    ]
    return phrases.with_day_names(" ".join(filter(None, texts)))


def _is_slow(results: LinkResults) -> bool:
    """The forecast's slide has its track record."""
    return all_are_slow(results) or SLIDES[_place(results)][2] is _outlook


def slide(results: LinkResults) -> tuple[Any, ...]:
    view, (title, say, _) = results.view, SLIDES[_place(results)]
    # For the keys and the replay, which run in the browser.
    shown = {
        "slide": _place(results),
        "slides": len(SLIDES),
        "day": view.as_of,
        "next": view.as_of + timedelta(days=1),
        "first": min(view.whole.date_of(FIRST_FRAME), view.as_of),
    }
    return f"{phrases.day_name(view.as_of)} · {title}", say(results), chart(results).figure(), foot(results), shown


CHARTS = {"slide": (chart, all_are_slow)}


def register(app: Dash, services: Services) -> None:
    in_browser(app, "present.shown", Input("slide-shown", "data"))
    in_browser(
        app, "present.press", *(Input(f"slide-{name}", "n_clicks") for name in ("back", "next", "play", "leave"))
    )

    @app.callback(
        Output("slide-title", "children"),
        Output("slide-headline", "children"),
        Output("slide", "figure"),
        Output("slide-foot", "children"),
        Output("slide-shown", "data"),
        *asking("slides"),
    )
    def draw_slide(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("slides", slide, _is_slow))
