from math import isnan
from typing import Any

import numpy as np
from dash import Dash, Output, html

from callbacks.controls import keep_in_step, open_region_on_click
from callbacks.job_box import answer, asking, drawing, drawn
from callbacks.link_results import LinkResults, search_of
from callbacks.tasks import Task, all_are_slow, always, chosen_are_slow, never
from callbacks.view import SETTINGS, parse_query
from layouts.overview import LAYOUT
from layouts.parts import bullets, table
from vsir_core.figures.chart import Chart
from vsir_core.figures.choropleth import where
from vsir_core.figures.epidemic_curve import epidemic_curve
from vsir_core.figures.r_curves import active_curves, r_curves
from vsir_core.figures.theme import PALETTE, VERDICTS, series_style
from vsir_core.reports.text_tables import calibration_rows
from vsir_core.reports.words import about_late_reports, headlines, phrases
from vsir_core.reports.words.about_the_infectious import who_is_infectious
from vsir_core.serving.services import Services
from vsir_core.verdict.status import by_urgency
from vsir_core.verdict.words import DECLINING, GROWING

SPARK_DAYS, MOST_TILES = 28, 48
_BORDERS = {"solid": "solid", "dash": "dashed", "dot": "dotted"}


def headline(results: LinkResults) -> str:
    return f"{phrases.day_name(results.view.as_of)}: {headlines.headline(results.status_of_parts)}"


def _counts(results: LinkResults) -> list[html.Div]:
    counted, tiles = headlines.counted(results.status_of_parts), []
    for word, meaning in headlines.meanings(results.view.settings).items():
        fill, ink, mark = VERDICTS[word]
        words = [html.B(f"{mark} {counted[word]} {word}"), html.Span(meaning)]
        if counted[word]:
            tiles.append(html.Div(words, className="count", style={"background": fill, "color": ink}))
        elif word in (GROWING, DECLINING):
            tiles.append(html.Div(words, className="count none"))
    return tiles


def _row(status: dict[Any, Any], recent: np.ndarray) -> dict[str, Any]:
    fill, ink, mark = VERDICTS[status["verdict"]]
    rate = status["new_per_100k_7d"]
    return {
        **{name: status[name] for name in ("region", "verdict", "p_growing", "r", "days_below")},
        "pill": {"fill": fill, "ink": ink, "mark": mark},
        "reason": phrases.with_day_names(status["verdict_reason"]),
        "warning": phrases.with_day_names(status["warning"]),
        "p_growing_text": phrases.chance(status),
        "growth": status["growth_per_week_pct"],
        "growth_text": phrases.signed(status["growth_per_week_pct"]),
        "growth_range": headlines.growth_with_pace(status),
        "r_text": phrases.r_text(status["r"], status["r_low"], status["r_high"]).replace(" to ", "–"),
        "spark": recent.tolist(),
        "days_below_text": str(status["days_below"] or ""),
        "rate": rate,
        "rate_text": "" if isnan(rate) else f"{rate:,.2f}" if rate < 10 else f"{rate:,.0f}",
    }


def summary(results: LinkResults) -> tuple[Any, ...]:
    parts, status = results.status_of_parts, by_urgency(results.status)
    lead = headlines.region_detail(parts.iloc[0]) if len(parts) == 1 else headlines.weekly_changes(parts)
    dataset = results.analysis.completed
    lead = " ".join([about_late_reports.incomplete(parts, dataset), lead, *about_late_reports.updates(dataset)])
    recent = results.estimates["r"][status.index, -SPARK_DAYS:].round(2)
    rows = list(map(_row, status.to_dict("records"), recent))
    return headline(results), _counts(results), [html.P(lead), bullets([headlines.caveat(parts)])], rows


def r_chart(results: LinkResults) -> Chart:
    view = results.view
    return r_curves(results.drawn, view.regions, view.log, view.options["span"], view.focus)


def new_chart(results: LinkResults) -> Chart:
    return epidemic_curve(results.analysis.completed, results.view.log, results.view.options["span"])


def active_chart(results: LinkResults) -> Chart:
    view = results.view
    return active_curves(results.drawn, view.regions, view.log, view.options["span"], view.focus)


def _with_legend_apart(chart: Chart) -> dict[str, Any]:
    """Plotly measures every entry of a legend on every redraw, so the page lists a long one itself."""
    chart.layout["showlegend"] = False
    return chart.figure()


def _legend(regions: list[str]) -> html.Ul | None:
    if len(regions) <= len(PALETTE):
        return None
    lines = (series_style(place, len(regions))["line"] for place in range(len(regions)))
    styles = ({"--stroke": f"3px {_BORDERS.get(line['dash'], 'double')} {line['color']}"} for line in lines)
    return html.Ul(
        [html.Li(region, style=style) for region, style in zip(regions, styles, strict=True)], className="legend"
    )


def curves(results: LinkResults) -> dict[str, Any]:
    return _with_legend_apart(r_chart(results))


def beside_curves(results: LinkResults) -> tuple[Any, ...]:
    regions = results.view.regions
    notes = [*who_is_infectious(results.drawn, regions), *phrases.cautions(results.drawn, regions)]
    if results.view.is_cut:
        notes.append("Of so long a series only the last two years are estimated. Draw everything to use it all.")
    return new_chart(results).figure(), _legend(regions), bullets(notes)


def actives(results: LinkResults) -> dict[str, Any]:
    return active_chart(results).figure()


def map_chart(results: LinkResults, most: int = MOST_TILES) -> Chart:
    return where(results.status_of_parts, results.view.dataset, results.view.options["map"], most, results.scene.narrow)


def map_hint(results: LinkResults, most: int = MOST_TILES) -> str:
    view, by_chance = results.view, results.view.settings.verdict == "cases"
    return phrases.map_note(view.dataset, view.options["map"], by_chance, len(results.status_of_parts), most)


def mapped(results: LinkResults) -> tuple[Any, ...]:
    return *drawn([map_chart(results)]), map_hint(results)


def verdict_record(results: LinkResults) -> tuple[Any, ...]:
    record = results.analysis.verdict_record()
    rows = calibration_rows(record) if record and results.view.settings.verdict == "cases" else []
    return headlines.how_often_right(record), table(rows[0], rows[1:], "The chance against what happened") if rows[
        1:
    ] else None


CHARTS = {
    "r-curves": (r_chart, chosen_are_slow),
    "active-curves": (active_chart, chosen_are_slow),
    "all-new-cases": (new_chart, never),
    "map": (map_chart, all_are_slow),
}


def register(app: Dash, services: Services) -> None:
    open_region_on_click(app, "map")
    keep_in_step(app, services, "overview", LAYOUT)
    tabs = LAYOUT["overview-tab"]

    @app.callback(*drawing(["map"]), Output("map-hint", "children"), *asking("mapped"))
    def draw_map(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("mapped", mapped, all_are_slow))

    @app.callback(Output("active-curves", "figure"), *asking("actives"))
    def draw_actives(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("actives", actives, chosen_are_slow), tabs, "active")

    @app.callback(Output("r-curves", "figure"), *asking("curves", "live"))
    def draw_curves(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("curves", curves, chosen_are_slow))

    @app.callback(
        Output("all-new-cases", "figure"),
        Output("legend", "children"),
        Output("overview-notes", "children"),
        *asking("beside"),
    )
    def draw_beside(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("beside", beside_curves, chosen_are_slow))

    @app.callback(
        Output("overview-headline", "children"),
        Output("counts", "children"),
        Output("changes", "children"),
        Output("status", "rowData"),
        *asking("summary"),
    )
    def show_summary(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("summary", summary, all_are_slow))

    @app.callback(Output("verdict-right", "children"), Output("calibration", "children"), *asking("verdicts"))
    def show_record(view: Any, *_: Any) -> Any:
        by_r = parse_query(search_of(view)).get("verdict") == ["r"]
        return answer(
            services,
            view,
            Task("verdicts", verdict_record, always, ("as_of", "spike", "incomplete", *(SETTINGS if by_r else ()))),
            tabs,
            "record",
        )
