"""The Data page's checks of any dataset: its counts, its spikes and its notes."""

from math import isnan
from secrets import token_hex
from typing import Any

from dash import ALL, Dash, Input, Output, State, html, no_update

from callbacks.controls import Props, keep_in_step
from callbacks.job_box import answer, asking
from callbacks.link_results import LinkResults, search_of, visit
from callbacks.tasks import Task, always, dataset_is_large, never
from callbacks.uploads.owners import may_edit, used
from callbacks.view import View
from layouts.data import LAYOUT
from layouts.parts import button
from vsir_core.counts.prepare import prepare
from vsir_core.counts.quality import quality_notes
from vsir_core.datasets.dataset import Note
from vsir_core.figures import late_reports, region_panels
from vsir_core.figures.chart import Chart
from vsir_core.figures.epidemic_curve import epidemic_curve
from vsir_core.figures.theme import text
from vsir_core.reports.words import about_late_reports
from vsir_core.reports.words.phrases import day_name, with_day_names
from vsir_core.serving.services import Services
from vsir_core.settings import as_day

_MOST_ROWS, _MOST_SPIKES = 500, 60


def whole_curve(results: LinkResults) -> Chart:
    return epidemic_curve(results.view.whole, results.view.log)


def delay_chart(results: LinkResults) -> Chart:
    return late_reports.delay_distribution(results.view.dataset)


def record_chart(results: LinkResults) -> Chart:
    view = results.view
    chart = late_reports.past_nowcasts(results.analysis.nowcast_record(), view.dataset.rows[view.focus], view.log)
    chart.layout["yaxis"].get("title", {})["text"] = text(f"Cases in the week, {view.focus}")
    return chart


def delays_and_record(results: LinkResults) -> tuple[Any, ...]:
    right = about_late_reports.how_often_right(results.analysis.nowcast_record())
    return delay_chart(results).figure(), record_chart(results).figure(), right


def has_report_dates(results: LinkResults) -> bool:
    return results.view.whole.arrivals is not None


def preview_chart(results: LinkResults) -> Chart:
    return region_panels.new_cases(results.focused_on_the_books, results.view.focus, results.view.log)


def _preview(results: LinkResults) -> list[dict[str, str]]:
    counts = results.view.dataset.select([results.view.focus]).to_df().tail(_MOST_ROWS)[::-1]
    return [
        {
            "Date": day_name(day["date"]) + (" (filled)" if day["filled"] else ""),
            **{
                name.capitalize(): "" if isnan(day[name]) else f"{day[name]:,.0f}"
                for name in ("confirmed", "recovered", "deaths")
            },
        }
        for day in counts.to_dict("records")
    ]


def _spikes(results: LinkResults, notes: list[Note]) -> Any:
    view = results.view
    found = [
        (note.region, day, note.kind == "spread")
        for note in notes
        if note.kind in ("spike", "spread")
        for day in note.dates
    ]
    found.sort(key=lambda spike: (spike[0] != view.focus, spike[0] not in view.regions))
    items = [
        html.Li(
            [
                html.Span(f"{region}, {day_name(day)}{': spread' if spread else ''}"),
                button("Undo" if spread else "Spread", {"spike": f"{region}:{day}", "spread": not spread}),
            ]
        )
        for region, day, spread in found[:_MOST_SPIKES]
    ]
    return html.Ul(items, className="spikes") if items else "No spike was found."


def _quality(results: LinkResults, notes: list[Note]) -> list[dict[str, Any]]:
    own = sorted((note for note in notes if note.region), key=lambda note: note.region != results.view.focus)
    rows = [{"Region": note.region, "Note": with_day_names(note.plain)} for note in own[:_MOST_ROWS]]
    if len(own) > _MOST_ROWS:
        rows.append(
            {"Region": "…", "Note": f"{len(own) - _MOST_ROWS:,} more. Choose a region above to see its notes first."}
        )
    return rows or [{"Region": "All", "Note": "Nothing to note."}]


def checks(results: LinkResults) -> tuple[Any, ...]:
    notes = quality_notes(
        prepare(
            results.analysis.completed if results.view.is_cut else results.view.whole, results.view.settings.duration
        )
    )
    return preview_chart(results).figure(), _preview(results), _spikes(results, notes), _quality(results, notes)


CHARTS = {
    "preview-chart": (preview_chart, never),
    "epidemic-curve": (whole_curve, never),
    "delays": (delay_chart, never),
    "past-nowcasts": (record_chart, always),
}


def _show_late_reports(view: View, props: Props) -> None:
    props["late-reports"] = {"hidden": view.whole.arrivals is None}


def register(app: Dash, services: Services) -> None:
    keep_in_step(app, services, "data", LAYOUT, _show_late_reports)

    @app.callback(
        Output("delays", "figure"),
        Output("past-nowcasts", "figure"),
        Output("nowcast-right", "children"),
        *asking("late"),
    )
    def draw_late(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("late", delays_and_record, has_report_dates, ("as_of", "focus", "scale")))

    @app.callback(Output("epidemic-curve", "figure"), *asking("whole"))
    def draw_whole(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("whole", lambda results: whole_curve(results).figure()))

    @app.callback(
        Output("preview-chart", "figure"),
        Output("preview", "rowData"),
        Output("spikes", "children"),
        Output("quality", "rowData"),
        *asking("checks"),
    )
    def show_checks(view: Any, *_: Any) -> Any:
        return answer(services, view, Task("checks", checks, dataset_is_large))

    @app.callback(
        Output("edited", "data", allow_duplicate=True),
        Output("go", "data", allow_duplicate=True),
        Input({"spike": ALL, "spread": ALL}, "n_clicks"),
        State("view", "data"),
        State("vsir-uploads", "data"),
        prevent_initial_call=True,
    )
    def set_spike(_clicks: list[int | None], view: Any, kept: Any) -> Any:
        """An owner's choice is stored. Anyone else's goes in the link, as a difference from the data."""
        pressed, _ = used()
        link, name, spread = visit(services, search_of(view)), pressed["spike"], bool(pressed["spread"])
        region, _, written = name.rpartition(":")
        day, others = as_day(written), [spike for spike in link.query.get("spike", []) if spike != name]
        if link.opened.upload and may_edit(services, link.opened.upload, kept):
            services.datasets.set_spike(link.opened.upload.id, region, day, spread)
            return token_hex(4), {"changes": {"spike": others}} if name in link.query.get("spike", []) else no_update
        in_the_data = bool(link.opened.dataset and (region, day) in link.opened.dataset.spikes)
        return no_update, {"changes": {"spike": others if spread == in_the_data else [*others, name]}}
