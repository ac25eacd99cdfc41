from collections.abc import Callable
from typing import Any

from dash import Dash, Output

from callbacks.controls import keep_in_step, open_region_on_click
from callbacks.job_box import answer, asking, drawing, drawn
from callbacks.link_results import LinkResults
from callbacks.pages.overview import map_hint
from callbacks.tasks import Rule, Task, all_are_slow, chosen_are_slow
from callbacks.view import MOST_REGIONS
from layouts.compare import LAYOUT
from layouts.parts import bullets, table
from vsir_core.estimators.comparisons import group_means, reading
from vsir_core.figures.annotate import heading_of
from vsir_core.figures.chart import Chart
from vsir_core.figures.choropleth import where
from vsir_core.figures.heat_map import heat_map
from vsir_core.figures.intervals import intervals
from vsir_core.figures.methods import peaks
from vsir_core.figures.multiples import gamma_multiples, r_multiples
from vsir_core.reports.words import headlines, phrases
from vsir_core.serving.services import Services
from vsir_core.settings import PAPER_DURATIONS

_MOST_GROUPS = 20


def _notes(results: LinkResults) -> Any:
    cut = f"The {MOST_REGIONS} regions with most cases are shown." if len(results.compared) == MOST_REGIONS else ""
    return bullets([cut, *phrases.cautions(results.estimates, results.view.regions)])


def tiles(results: LinkResults) -> Chart:
    shown = results.status[results.status["region"].isin(results.compared)]
    return where(shown, results.view.dataset, results.view.options["map"], len(results.status), results.scene.narrow)


def interval_chart(results: LinkResults) -> Chart:
    return intervals(results.estimates, results.compared, results.view.dates, results.view.log)


def heat(results: LinkResults) -> Chart:
    return heat_map(results.estimates, results.compared)


def _difference(results: LinkResults) -> str:
    view = results.view
    pair = results.estimates
    return phrases.comparison(reading(pair, view.focus, view.as_of), reading(pair, view.versus, view.versus_date))


def _means(results: LinkResults) -> Any:
    estimates, dates = results.estimates, results.view.dates
    groups = {"Chosen regions": results.view.regions, **dict(list(estimates.dataset.groups.items())[:_MOST_GROUPS])}
    groups |= {"All regions": estimates.regions}
    cells = [
        "–" if not count else f"{mean:.2f}" + (f" ({sd:.2f})" if count > 1 else "")
        for count, mean, sd in group_means(estimates, groups, dates)[["regions", "mean", "sd"]].to_numpy()
    ]
    rows = [[name, *cells[place * len(dates) : (place + 1) * len(dates)]] for place, name in enumerate(groups)]
    return table(["Group", *map(phrases.day_name, dates)], rows, "Mean R of groups")


def r_panels(results: LinkResults) -> Chart:
    settings, versions = results.view.settings, {}
    if results.view.regions and "duration" in results.method.options and not results.method.slow:
        # The paper's two shorter durations, beside the chosen one.
        for days in [days for days in PAPER_DURATIONS if days != settings.duration][:2]:
            versions[f"D = {days:g}"] = results.estimate(results.view.regions, settings.but(duration=days))
    versions[f"D = {settings.duration:g}" if versions else "R"] = results.drawn
    return r_multiples(versions, results.view.regions, 2 if results.scene.narrow else 6)


def gamma_panels(results: LinkResults) -> Chart:
    return gamma_multiples(results.drawn, results.view.regions, 2 if results.scene.narrow else 6)


def peak_chart(results: LinkResults) -> Chart:
    return peaks(results.estimates, results.compared) if "onset" in results.method.options else Chart.message("")


CHARTS: dict[str, tuple[Callable[[LinkResults], Chart], Rule]] = {
    "tiles": (tiles, all_are_slow),
    "intervals": (interval_chart, all_are_slow),
    "heat-map": (heat, all_are_slow),
    "r-multiples": (r_panels, chosen_are_slow),
    "gamma-multiples": (gamma_panels, chosen_are_slow),
    "peaks": (peak_chart, all_are_slow),
}


def comparison(results: LinkResults) -> tuple[Any, ...]:
    shown = results.status_of_parts[results.status_of_parts["region"].isin(results.compared)]
    return f"{phrases.day_name(results.view.as_of)}: {headlines.by_r(shown)}", _notes(results)


def _headed(chart: Chart) -> list[Any]:
    heading = heading_of(chart)
    return [*drawn([chart]), heading, {"height": heading["layout"]["height"]}]


def by_date(results: LinkResults) -> tuple[Any, ...]:
    return *_headed(interval_chart(results)), *drawn([peak_chart(results)]), "onset" not in results.method.options


def tiled(results: LinkResults) -> tuple[Any, ...]:
    return *drawn([tiles(results)]), map_hint(results, MOST_REGIONS)


def by_day(results: LinkResults) -> list[Any]:
    return _headed(heat(results))


def by_region(results: LinkResults) -> list[Any]:
    return list(drawn([r_panels(results), gamma_panels(results)]))


def pair(results: LinkResults) -> tuple[Any, ...]:
    return _difference(results), _means(results)


def register(app: Dash, services: Services) -> None:
    keep_in_step(app, services, "compare", LAYOUT)
    tabs = LAYOUT["compare-tab"]
    for chart in ("tiles", "intervals"):
        open_region_on_click(app, chart)

    @app.callback(Output("compare-headline", "children"), Output("compare-notes", "children"), *asking("comparison"))
    def compare(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("comparison", comparison, all_are_slow))

    @app.callback(
        *drawing(["intervals", "intervals-heading", "peaks"]),
        Output("peaks-card", "hidden"),
        *asking("by-date", "live"),
    )
    def draw_intervals(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("by-date", by_date, all_are_slow), tabs, "intervals")

    @app.callback(*drawing(["tiles"]), Output("tiles-hint", "children"), *asking("tiled"))
    def draw_tiles(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("tiled", tiled, all_are_slow), tabs, "map")

    @app.callback(*drawing(["heat-map", "heat-map-heading"]), *asking("by-day"))
    def draw_heat_map(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("by-day", by_day, all_are_slow), tabs, "days")

    @app.callback(*drawing(["r-multiples", "gamma-multiples"]), *asking("by-region"))
    def draw_panels(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("by-region", by_region, chosen_are_slow), tabs, "panels")

    @app.callback(Output("difference", "children"), Output("group-means", "children"), *asking("pair"))
    def show_difference(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("pair", pair, all_are_slow), tabs, "difference")
