from typing import Any

from callbacks.overview import headline
from callbacks.results import Results
from layouts.parts import bullets, table
from layouts.view import MOST_REGIONS
from vsir_core.estimators.comparisons import group_means, reading
from vsir_core.figures.chart import Chart
from vsir_core.figures.heat_map import heat_map
from vsir_core.figures.intervals import intervals
from vsir_core.figures.methods import peaks
from vsir_core.figures.multiples import gamma_multiples, r_multiples
from vsir_core.figures.tile_map import tile_map
from vsir_core.reports import sentences
from vsir_core.settings import PAPER_DURATIONS

_MOST_GROUPS = 20


def notes(results: Results) -> Any:
    cut = f"The {MOST_REGIONS} regions with most cases are shown." * (len(results.compared) == MOST_REGIONS)
    return bullets([cut, *sentences.cautions(results.estimates, results.regions)])


def tiles(results: Results, most: int = MOST_REGIONS) -> Chart:
    shown = results.status[results.status["region"].isin(results.compared[:most])]
    # A phone has no room for names on a map.
    return tile_map(shown, {}, 3, 15) if results.narrow else tile_map(shown, results.view.whole.tiles)


def interval_chart(results: Results) -> Chart:
    return intervals(results.estimates, results.compared, results.view.dates, results.view.log)


def heat(results: Results) -> Chart:
    return heat_map(results.estimates, results.compared)


def difference(results: Results) -> str:
    view = results.view
    pair = results.estimate([view.focus, view.versus], view.settings)
    return sentences.comparison(reading(pair, view.focus, view.as_of), reading(pair, view.versus, view.versus_date))


def means(results: Results) -> Any:
    estimates, dates = results.estimates, results.view.dates
    groups = {"Chosen regions": results.regions, **dict(list(estimates.dataset.groups.items())[:_MOST_GROUPS])}
    groups |= {} if results.method.slow else {"All regions": estimates.regions}
    cells = [
        "–" if not count else f"{mean:.2f}" + (f" ({sd:.2f})" if count > 1 else "")
        for count, mean, sd in group_means(estimates, groups, dates)[["regions", "mean", "sd"]].to_numpy()
    ]
    rows = [[name, *cells[place * len(dates) : (place + 1) * len(dates)]] for place, name in enumerate(groups)]
    return table(["Group", *map(sentences.day_name, dates)], rows, "Mean R of groups")


def r_panels(results: Results) -> Chart:
    settings, versions = results.view.settings, {}
    if results.regions and "duration" in results.method.options and not results.method.slow:
        # The paper's two shorter durations, beside the chosen one.
        for days in [days for days in PAPER_DURATIONS if days != settings.duration][:2]:
            versions[f"D = {days:g}"] = results.estimate(results.regions, settings.but(duration=days))
    versions[f"D = {settings.duration:g}" if versions else "R"] = results.estimates
    return r_multiples(versions, results.regions, 2 if results.narrow else 6)


def gamma_panels(results: Results) -> Chart:
    return gamma_multiples(results.estimates, results.regions, 2 if results.narrow else 6)


def peak_chart(results: Results) -> Chart:
    return peaks(results.estimates, results.compared) if "onset" in results.method.options else Chart.message("")


PANELS = {
    "compare-headline": headline,
    "tiles": tiles,
    "compare-notes": notes,
    "difference": difference,
    "group-means": means,
    "intervals": interval_chart,
    "heat-map": heat,
    "r-multiples": r_panels,
    "gamma-multiples": gamma_panels,
    "peaks": peak_chart,
}
