from collections.abc import Callable
from typing import Any

from callbacks import forecast, overview
from callbacks.results import Results
from vsir_core.figures.chart import Chart
from vsir_core.figures.intervals import intervals
from vsir_core.figures.outlook import weekly_fan
from vsir_core.figures.theme import resized
from vsir_core.figures.tile_map import tile_map
from vsir_core.reports import sentences

# As many as can be read from the back of a room.
MOST_TILES, MOST_ROWS = 48, 12


def _headline(results: Results) -> str:
    return sentences.headline(results.status_of_parts)


def _tiles(results: Results) -> Chart:
    return tile_map(
        results.status[results.status["region"].isin(results.compared[:MOST_TILES])], results.view.whole.tiles
    )


def _intervals(results: Results) -> Chart:
    return intervals(results.estimates, results.regions[:MOST_ROWS], results.view.dates, results.view.log)


def _outlook(results: Results) -> Chart:
    return weekly_fan(results.outlook, results.view.focus, log=results.view.log)


def _tally(results: Results) -> str:
    return sentences.tally(results.status_of_parts)


def _active(results: Results) -> str:
    return sentences.active_summary(results.status_of_parts)


SLIDES: list[tuple[str, Callable[[Results], str], Callable[[Results], Chart]]] = [
    ("Is it growing?", _headline, overview.r_chart),
    ("Where?", _tally, _tiles),
    ("How sure are we?", lambda results: sentences.certainty(results.status_of_parts), _intervals),
    ("How many are ill?", _active, overview.active_chart),
    ("What comes next?", forecast.headline, _outlook),
]


def _place(results: Results) -> int:
    return int(results.view.options["slide"] % len(SLIDES))


def title(results: Results) -> dict[str, Any]:
    return {
        "children": f"{sentences.day_name(results.view.as_of)} · {SLIDES[_place(results)][0]}",
        "data-slides": len(SLIDES),
    }


def headline(results: Results) -> str:
    return SLIDES[_place(results)][1](results)


def chart(results: Results) -> Chart:
    return resized(SLIDES[_place(results)][2](results), 13 if results.narrow else 19)


def foot(results: Results) -> str:
    cut = f"The {MOST_TILES} regions with most cases." * (
        SLIDES[_place(results)][2] is _tiles and len(results.compared) > MOST_TILES
    )
    setting = (
        f"{_place(results) + 1} of {len(SLIDES)} · {results.method.label}, D = {results.view.settings.duration:g}."
    )
    return " ".join([setting, cut, *sentences.cautions(results.estimates, results.regions)[:2]])


PANELS = {"slide-title": title, "slide-headline": headline, "slide": chart, "slide-foot": foot}
