"""The Data page's checks of any dataset: its counts, its late reports, its spikes and its notes.

What only an upload has is in `callbacks.uploads`.
"""

from datetime import date
from math import isnan
from typing import Any, NamedTuple

from dash import ALL, Dash, Input, Output, html, no_update

from callbacks.applicability import notes_that_apply, why_no_model
from callbacks.browser import navigation_output, redraw_output, redraw_token
from callbacks.controls import Props, keep_in_step
from callbacks.job_box import fill_part, task_inputs
from callbacks.link_results import LinkResults, open_link
from callbacks.parameters import search_of
from callbacks.tasks import ChartSource, Task, always, dataset_is_large, never
from callbacks.uploads.owners import OWNERSHIP_STATES, changed_control, may_edit
from callbacks.view import View
from layouts.data import LAYOUT
from layouts.parts import Figure, button
from vsir_core.counts.prepare import prepare_counts
from vsir_core.counts.quality import quality_notes
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.notes import Note, gather_notes
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit
from vsir_core.datasets.views import periods_of
from vsir_core.figures import late_reports, region_panels
from vsir_core.figures.chart import Chart
from vsir_core.figures.epidemic_curve import epidemic_curve
from vsir_core.figures.theme import escape_label
from vsir_core.reports.words import about_late_reports
from vsir_core.reports.words.formatting import day_name, with_day_names
from vsir_core.serving.services import Services
from vsir_core.settings import as_day

_MAX_TABLE_ROWS = 500
_MAX_SPIKES_LISTED = 60
_DATE_COLUMNS = {Unit.DAY: "Date", Unit.WEEK: "Week to", Unit.MONTH: "Month to"}
_VALUE_COLUMNS = {Measure.COUNT: "New cases", Measure.SHARE: "Percent", Measure.LEVEL: "Level"}


class LateReportsPart(NamedTuple):
    """The reporting delays, and how well past nowcasts made up for them."""

    delays: Figure
    past_nowcasts: Figure
    how_often_right: str


class ChecksPart(NamedTuple):
    """The counts of the region in focus as they were read, and the spikes and the notes of all regions."""

    new_cases: Figure
    count_columns: list[dict[str, Any]]
    count_rows: list[dict[str, str]]
    spikes: html.Ul | str
    quality_rows: list[dict[str, Any]]


class _Spike(NamedTuple):
    region: str | None
    day: date
    is_spread: bool


def _has_report_dates(results: LinkResults) -> bool:
    return results.view.whole.arrivals is not None


def _why_no_late_reports(view: View) -> str:
    return "The data does not say when each case was reported." if view.whole.arrivals is None else ""


def _epidemic_curve_chart(results: LinkResults) -> Chart:
    return epidemic_curve(results.view.whole, results.view.log_scale)


def _delays_chart(results: LinkResults) -> Chart:
    return late_reports.delay_distribution(results.view.dataset)


def _past_nowcasts_chart(results: LinkResults) -> Chart:
    view = results.view
    row = view.dataset.rows[view.focus]
    chart = late_reports.past_nowcasts(results.analysis.nowcast_record(), row, view.log_scale)
    # A chart that is only a message has no title on its axis.
    if "title" in chart.layout["yaxis"]:
        chart.layout["yaxis"]["title"]["text"] = escape_label(f"Cases in the week, {view.focus}")
    return chart


def _new_cases_chart(results: LinkResults) -> Chart:
    return region_panels.new_cases_panel(results.forecast_basis, results.view.focus, results.view.log_scale)


CHARTS = {
    "preview-chart": ChartSource(_new_cases_chart, never),
    "epidemic-curve": ChartSource(_epidemic_curve_chart, never),
    "delays": ChartSource(_delays_chart, never),
    "past-nowcasts": ChartSource(_past_nowcasts_chart, always),
}


def _epidemic_curve_part(results: LinkResults) -> Figure:
    return _epidemic_curve_chart(results).figure()


def _late_reports_part(results: LinkResults) -> LateReportsPart:
    return LateReportsPart(
        delays=_delays_chart(results).figure(),
        past_nowcasts=_past_nowcasts_chart(results).figure(),
        how_often_right=about_late_reports.how_often_right(results.analysis.nowcast_record()),
    )


def _count_text(count: float) -> str:
    return "" if isnan(count) else f"{count:,.0f}"


def _value_text(value: float) -> str:
    return "" if isnan(value) else f"{value:,.10g}"


def _running_total_rows(dataset: Dataset) -> list[dict[str, str]]:
    counts = dataset.to_df().tail(_MAX_TABLE_ROWS)
    rows = []
    for day in reversed(counts.to_dict("records")):
        remark = " (filled)" if day["filled"] else ""
        rows.append(
            {
                "Date": day_name(day["date"]) + remark,
                "Confirmed so far": _count_text(day["confirmed"]),
                "Recovered": _count_text(day["recovered"]),
                "Deaths": _count_text(day["deaths"]),
            }
        )
    return rows


def _period_rows(dataset: Dataset) -> list[dict[str, str]]:
    (series,) = periods_of(dataset).diseases
    columns = {_VALUE_COLUMNS[series.measure]: series.values[0]}
    if series.out_of is not None:
        columns["Out of"] = series.out_of[0]
    for role, counts in series.companions.items():
        columns[role.capitalize()] = counts[0]

    rows = []
    for period in reversed(range(len(series.ends))[-_MAX_TABLE_ROWS:]):
        row = {_DATE_COLUMNS[series.unit]: day_name(date.fromordinal(series.ends[period]))}
        row |= {name: _value_text(values[period]) for name, values in columns.items()}
        if series.withheld is not None and series.withheld[0, period]:
            row[_VALUE_COLUMNS[series.measure]] = "Withheld"
        rows.append(row)
    return rows


def _count_rows(view: View) -> list[dict[str, str]]:
    """The region in focus in the file's own terms, running totals or periods, from the latest day backwards."""
    dataset = view.dataset.select([view.focus])
    if dataset.values is None and not dataset.from_new_counts:
        return _running_total_rows(dataset)
    return _period_rows(dataset)


def _columns_of(rows: list[dict[str, str]]) -> list[dict[str, Any]]:
    return [{"field": name, "headerName": name, "sortable": False} for name in (rows[0] if rows else ())]


def _spike_item(spike: _Spike) -> html.Li:
    description = f"{spike.region}, {day_name(spike.day)}"
    if spike.is_spread:
        description += ": spread"
    button_id = {"spike": f"{spike.region}:{spike.day}", "spread": not spike.is_spread}
    return html.Li([html.Span(description), button("Undo" if spike.is_spread else "Spread", button_id)])


def _spike_list(view: View, notes: list[Note]) -> html.Ul | str:
    spikes = []
    for note in notes:
        if note.kind not in ("spike", "spread"):
            continue
        for day in note.dates:
            spikes.append(_Spike(note.region, day, is_spread=note.kind == "spread"))
    if not spikes:
        return "No spike was found."
    # The region in focus comes first, and then the other chosen regions.
    spikes.sort(key=lambda spike: (spike.region != view.focus, spike.region not in view.regions))
    return html.Ul([_spike_item(spike) for spike in spikes[:_MAX_SPIKES_LISTED]], className="spikes")


def _quality_rows(view: View, notes: list[Note]) -> list[dict[str, Any]]:
    region_notes = [note for note in notes if note.region]
    if not region_notes:
        return [{"Region": "All", "Note": "Nothing to note."}]
    focus_notes = [note for note in region_notes if note.region == view.focus]
    other_notes = gather_notes(note for note in region_notes if note.region != view.focus)
    listed = [*focus_notes, *other_notes][:_MAX_TABLE_ROWS]
    return [{"Region": note.region or "Several", "Note": with_day_names(note.plain)} for note in listed]


def checks_part(results: LinkResults) -> ChecksPart:
    """The checks at the foot of the page. Spikes and notes cover the whole dataset, unless it is very long."""
    view = results.view
    checked_dataset = results.analysis.completed if view.recent_only else view.whole
    notes = notes_that_apply(view, quality_notes(prepare_counts(checked_dataset, view.settings.duration)))
    count_rows = _count_rows(view)
    return ChecksPart(
        new_cases=_new_cases_chart(results).figure(),
        count_columns=_columns_of(count_rows),
        count_rows=count_rows,
        spikes=_spike_list(view, notes),
        quality_rows=_quality_rows(view, notes),
    )


def _hide_what_does_not_apply(view: View, props: Props) -> None:
    props["late-reports"] = {"hidden": view.whole.arrivals is None}
    props["spikes-card"] = {"hidden": bool(why_no_model(view, "spreading a spike"))}


def register(app: Dash, services: Services) -> None:
    """Add the page's callbacks, apart from those of an upload."""
    keep_in_step(app, services, "data", LAYOUT, _hide_what_does_not_apply)

    @app.callback(
        Output("delays", "figure"),
        Output("past-nowcasts", "figure"),
        Output("nowcast-right", "children"),
        *task_inputs("late"),
    )
    def draw_late_reports(view_data: Any, *_job_box: Any) -> Any:
        task = Task(
            "late", _late_reports_part, _has_report_dates, reads=("focus", "scale"), why_not=_why_no_late_reports
        )
        return fill_part(services, view_data, task)

    @app.callback(Output("epidemic-curve", "figure"), *task_inputs("whole"))
    def draw_epidemic_curve(view_data: Any, *_job_box: Any) -> Any:
        return fill_part(services, view_data, Task("whole", _epidemic_curve_part))

    @app.callback(
        Output("preview-chart", "figure"),
        Output("preview", "columnDefs"),
        Output("preview", "rowData"),
        Output("spikes", "children"),
        Output("quality", "rowData"),
        *task_inputs("checks"),
    )
    def show_checks(view_data: Any, *_job_box: Any) -> Any:
        return fill_part(services, view_data, Task("checks", checks_part, dataset_is_large))

    @app.callback(
        redraw_output(),
        navigation_output(),
        Input({"spike": ALL, "spread": ALL}, "n_clicks"),
        *OWNERSHIP_STATES,
        prevent_initial_call=True,
    )
    def spread_or_undo_spike(_clicks: list[int | None], view_data: Any, uploads_data: Any) -> Any:
        """An owner's choice is stored. Anyone else's goes in the link, as a difference from the data."""
        button_id = changed_control().id
        spike = button_id["spike"]
        should_spread = bool(button_id["spread"])
        region, _, day_text = spike.rpartition(":")
        day = as_day(day_text)

        link = open_link(services, search_of(view_data))
        spikes_in_link = link.query.get("spike", [])
        other_spikes = [other for other in spikes_in_link if other != spike]

        upload = link.opened.upload
        dataset = link.subject.dataset
        if upload and may_edit(services, upload, uploads_data):
            disease = dataset.subject.disease if dataset else None
            services.datasets.set_spike(upload.id, region, day, should_spread, disease)
            if spike in spikes_in_link:
                return redraw_token(), {"changes": {"spike": other_spikes}}
            return redraw_token(), no_update

        is_spread_in_data = dataset is not None and (region, day) in dataset.spikes
        if should_spread == is_spread_in_data:
            return no_update, {"changes": {"spike": other_spikes}}
        return no_update, {"changes": {"spike": [*other_spikes, spike]}}
