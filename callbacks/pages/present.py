"""The Present page: slides, each a question with a sentence and a chart. Its keys are in assets/present.js."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any, NamedTuple

from dash import Dash, Input, Output

from callbacks.applicability import needs_active_cases, needs_r
from callbacks.browser import run_in_browser
from callbacks.job_box import fill_part, task_inputs
from callbacks.link_results import LinkResults
from callbacks.pages import forecast, overview
from callbacks.tasks import ChartSource, Task, all_regions_are_slow
from layouts.parts import Figure
from vsir_core.figures.chart import Chart
from vsir_core.figures.intervals import has_r_on, r_intervals
from vsir_core.figures.outlook import weekly_fan
from vsir_core.figures.output import resized
from vsir_core.figures.trend_intervals import trend_intervals
from vsir_core.reports.words import about_forecasts, about_late_reports, formatting, headlines, phrases
from vsir_core.reports.words.about_the_subject import subject_line
from vsir_core.serving.services import Services

# As many as can be read from the back of a room.
_MAX_INTERVAL_ROWS = 12
_MAX_TILES_WHEN_NARROW = 24
_MAX_CAUTIONS = 2
_FONT_SIZE_PX = 19
_FONT_SIZE_WHEN_NARROW_PX = 13
# The map's room on a laptop's screen, before it is scaled up with its type.
_MAP_PX = (870, 350)
# A replay starts this many days into the data, since before that there is nothing to estimate.
_REPLAY_START_DAYS = 5


class _Slide(NamedTuple):
    question: str
    answer: Callable[[LinkResults], str]
    draw: Callable[[LinkResults], Chart]


class SlidePart(NamedTuple):
    """The slide on show. `position` tells the browser which slide and day it is, for the keys and the replay."""

    title: str
    headline: str
    figure: Figure
    footnote: str
    position: dict[str, Any]


def _growth_sentence(results: LinkResults) -> str:
    return headlines.headline(results.situation, "regions")


def _tally_sentence(results: LinkResults) -> str:
    return headlines.tally(results.status_without_totals, "regions")


def _certainty_sentence(results: LinkResults) -> str:
    return headlines.certainty(results.status_without_totals, "regions")


def _active_sentence(results: LinkResults) -> str:
    return phrases.active_summary(results.status_without_totals, "regions")


def _max_tiles(results: LinkResults) -> int:
    return _MAX_TILES_WHEN_NARROW if results.inputs.narrow_screen else overview.MAX_TILES


def _map_chart(results: LinkResults) -> Chart:
    return overview.map_chart(results, _max_tiles(results), _MAP_PX)


def _growth_chart(results: LinkResults) -> Chart:
    view = results.view
    if needs_r(view) or phrases.why_no_r_chart(results.all_estimates, view.regions, view.options["span"]):
        return overview.new_cases_chart(results)
    return overview.r_chart(results)


def _intervals_chart(results: LinkResults) -> Chart:
    view = results.view
    regions = view.dataset.select(view.regions).largest(_MAX_INTERVAL_ROWS) if view.regions else []
    if regions and not has_r_on(results.all_estimates, regions, view.dates):
        return trend_intervals(results.status[results.status["region"].isin(regions)])
    return r_intervals(results.all_estimates, regions, view.dates, view.log_scale)


def _outlook_chart(results: LinkResults) -> Chart:
    if reason := about_forecasts.why_no_outlook(results.analysis.outlook, results.focus_finding):
        return Chart.message(reason)
    return weekly_fan(results.analysis.outlook, results.view.focus, log=results.view.log_scale)


_GROWTH_SLIDE = _Slide("Is it growing?", _growth_sentence, _growth_chart)
_MAP_SLIDE = _Slide("Where?", _tally_sentence, _map_chart)
_INTERVALS_SLIDE = _Slide("How sure are we?", _certainty_sentence, _intervals_chart)
_ACTIVE_SLIDE = _Slide("How many are ill?", _active_sentence, overview.active_chart)
_OUTLOOK_SLIDE = _Slide("What comes next?", forecast.headline, _outlook_chart)


def _slides(results: LinkResults) -> list[_Slide]:
    """The slides that apply to the data."""
    slides = [_GROWTH_SLIDE, _MAP_SLIDE]
    if not needs_r(results.view):
        slides.append(_INTERVALS_SLIDE)
    if not needs_active_cases(results.view):
        slides.append(_ACTIVE_SLIDE)
    return [*slides, _OUTLOOK_SLIDE]


def _slide_index(results: LinkResults) -> int:
    return int(results.view.options["slide"] % len(_slides(results)))


def _current_slide(results: LinkResults) -> _Slide:
    return _slides(results)[_slide_index(results)]


def _slide_is_slow(results: LinkResults) -> bool:
    # The outlook's footnote needs its track record.
    return all_regions_are_slow(results) or _current_slide(results) is _OUTLOOK_SLIDE


def slide_chart(results: LinkResults) -> Chart:
    """The chart of the link's slide, in type for a projector."""
    font_size = _FONT_SIZE_WHEN_NARROW_PX if results.inputs.narrow_screen else _FONT_SIZE_PX
    return resized(_current_slide(results).draw(results), font_size)


CHARTS = {"slide": ChartSource(slide_chart, all_regions_are_slow)}


def _note_on_chart(results: LinkResults) -> str:
    slide = _current_slide(results)
    if slide is _MAP_SLIDE:
        return overview.map_hint(results, _max_tiles(results))
    if slide is _OUTLOOK_SLIDE:
        return about_forecasts.how_often_right(results.forecast_record, "outlook")
    if slide is _INTERVALS_SLIDE and len(results.view.regions) > _MAX_INTERVAL_ROWS:
        return f"The {_MAX_INTERVAL_ROWS} chosen regions with most cases."
    return ""


def _footnote(results: LinkResults) -> str:
    view = results.view
    status = results.status_without_totals
    position = f"{_slide_index(results) + 1} of {len(_slides(results))}"
    cautions = []
    if not needs_r(view):
        position += f" · {results.method.label}"
        if "duration" in results.method.options:
            position += f", D = {view.settings.duration:g}"
        cautions = phrases.curve_cautions(results.all_estimates, view.regions, view.options["span"])
    sentences = [
        f"{position}.",
        _note_on_chart(results),
        about_late_reports.incomplete_days_note(status, results.analysis.completed),
        headlines.caveat(status),
        *cautions[:_MAX_CAUTIONS],
    ]
    return formatting.with_day_names(" ".join(sentence for sentence in sentences if sentence))


def slide_part(results: LinkResults) -> SlidePart:
    """Everything on the link's slide."""
    view = results.view
    slide = _current_slide(results)
    return SlidePart(
        title=f"{subject_line(view.dataset, view.settings)} · {slide.question}",
        headline=slide.answer(results),
        figure=slide_chart(results).figure(),
        footnote=_footnote(results),
        position={
            "slide": _slide_index(results),
            "slides": len(_slides(results)),
            "day": view.as_of,
            "next": view.as_of + timedelta(days=1),
            "first": min(view.whole.date_of(_REPLAY_START_DAYS), view.as_of),
        },
    )


def register(app: Dash, services: Services) -> None:
    """Add the page's callbacks."""
    run_in_browser(app, "present.shown", Input("slide-shown", "data"))
    clicks = [Input(f"slide-{action}", "n_clicks") for action in ("back", "next", "play", "leave")]
    run_in_browser(app, "present.press", *clicks)

    @app.callback(
        Output("slide-title", "children"),
        Output("slide-headline", "children"),
        Output("slide", "figure"),
        Output("slide-foot", "children"),
        Output("slide-shown", "data"),
        *task_inputs("slides"),
    )
    def draw_slide(view_data: Any, *_job_box: Any) -> Any:
        return fill_part(services, view_data, Task("slides", slide_part, _slide_is_slow))
