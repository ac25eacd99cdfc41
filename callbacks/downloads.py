"""Every file that a link can give: each chart's numbers and picture, the status table, and the hand-outs."""

import re
from codecs import BOM_UTF8
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import Any, NamedTuple
from urllib.parse import urlencode

import pandas as pd
from dash import ALL, Dash, Input, Output, dcc, no_update

from callbacks.browser import run_in_browser
from callbacks.captions import captions
from callbacks.job_box import run_task, show_in_box, task_inputs
from callbacks.link_results import LinkResults, results_for_download
from callbacks.pages import compare, data, forecast, overview, present, region, scenarios, signals
from callbacks.parameters import search_of
from callbacks.tasks import ChartSource, SlownessRule, Task, all_regions_are_slow, always
from layouts.parts import Figure
from vsir_core.api.featured import regions_that_matter
from vsir_core.api.watch import signals_lead
from vsir_core.datasets.periods import Periods
from vsir_core.errors import InputError
from vsir_core.figures.chart import Chart
from vsir_core.figures.output import as_picture
from vsir_core.reports.briefing import Briefing
from vsir_core.reports.remarks import Remarks
from vsir_core.reports.small_counts import blank_chart, blank_table, only_exact_counts, status_with_ranges
from vsir_core.reports.table_files import csv_chunks
from vsir_core.reports.words import about_alerts
from vsir_core.reports.words.about_the_data import subject_names
from vsir_core.reports.words.about_the_subject import subject_line
from vsir_core.serving.services import Services
from vsir_core.verdict.status import by_urgency

# Every page's charts, by the id of their graph.
CHARTS: dict[str, ChartSource] = {
    **signals.CHARTS,
    **overview.CHARTS,
    **compare.CHARTS,
    **region.CHARTS,
    **forecast.CHARTS,
    **scenarios.CHARTS,
    **data.CHARTS,
    **present.CHARTS,
}
_CHARTS_OF_ONE_REGION = {*region.CHARTS, *forecast.CHARTS, "preview-chart"}
# These are about every disease, whichever the link shows.
_ABOUT_SIGNALS = {"alerts", *signals.CHARTS}
_LED_BY_SIGNALS = {"briefing", "workbook", "slides"}
_MAX_TITLE_CHARACTERS = 100
_MAX_SUBJECT_CHARACTERS = 60


class FileSource(NamedTuple):
    """How to make a file's content, and when that takes a job."""

    make: Callable[[LinkResults], bytes]
    is_slow: SlownessRule


def _as_csv(table: pd.DataFrame) -> bytes:
    # Without the byte-order mark, Excel garbles names that are not English.
    return b"".join([BOM_UTF8, *csv_chunks(table)])


def _chart(chart_name: str, results: LinkResults) -> Chart:
    return blank_chart(CHARTS[chart_name].draw(results), results.view.options["suppress"])


def _chart_csv(chart_name: str, results: LinkResults) -> bytes:
    return _as_csv(_chart(chart_name, results).table())


def _status_csv(results: LinkResults) -> bytes:
    return _as_csv(status_with_ranges(by_urgency(results.status), results.situation))


def _alerts_csv(results: LinkResults) -> bytes:
    return _as_csv(results.watch.signals.table)


def _link_to_overview(results: LinkResults) -> str:
    inputs = results.inputs
    # A hand-out is passed around, so its link has the viewer's id even if it was made with the owner's.
    query = inputs.query | {"data": [inputs.dataset_id], "as_of": [results.view.as_of.isoformat()]}
    return f"{inputs.dashboard_url}overview?{urlencode(query, doseq=True)}"


def _briefing(results: LinkResults) -> Briefing:
    view = results.view
    remarks = Remarks(
        title=view.options["title"],
        organisation=view.options["organisation"],
        remarks=view.options["remarks"],
        events=tuple(view.events),
    )
    leading = results.watch.for_hand_out() if signals_lead(results.periods) else None
    regions, focus_first = view.regions, view.focus_first
    if "region" not in view.query:
        signalled = leading.places_of(view.whole.subject.disease) if leading else ()
        regions = focus_first = regions_that_matter(view.dataset, results.status, view.alert_rules, signalled)
        if "focus" in view.query:
            regions = focus_first = list(dict.fromkeys([view.focus, *regions]))
    return results.analysis.briefing(
        results.all_estimates,
        regions,
        focus_first,
        view.options["gamma"],
        remarks=remarks,
        measure=view.options["map"],
        log=view.log_scale,
        days=view.options["span"],
        warnings=[results.inputs.warning],
        link=_link_to_overview(results),
        signals=leading,
        template=results.inputs.template,
    )


def _briefing_html(results: LinkResults) -> bytes:
    return _briefing(results).html()


def _workbook(results: LinkResults) -> bytes:
    return _briefing(results).workbook()


def _slides(results: LinkResults) -> bytes:
    return _briefing(results).slides()


# The files that the server makes, by name. Pictures are not among them, since the browser draws those.
FILES = {
    "briefing.html": FileSource(_briefing_html, always),
    "workbook.xlsx": FileSource(_workbook, always),
    "slides.pptx": FileSource(_slides, always),
    "alerts.csv": FileSource(_alerts_csv, signals.table_is_large),
    "status.csv": FileSource(_status_csv, all_regions_are_slow),
    **{f"{name}.csv": FileSource(partial(_chart_csv, name), chart.is_slow) for name, chart in CHARTS.items()},
}

# The tables of all that was read, whichever disease, group, places and date a link picks.
WHOLE_TABLES = {"periods.csv": Periods.to_df, "set-aside.csv": Periods.set_aside_df}


def whole_table_csv(services: Services, name: str, search: str) -> Iterator[bytes]:
    """One of `WHOLE_TABLES` in pieces, since it can have millions of rows. Raises InputError as any download does."""
    periods = results_for_download(services, search).periods
    if periods.suppressed and name == "set-aside.csv":
        raise InputError("This file lists single rows, so it is not given while small counts are withheld.")
    table = blank_table(WHOLE_TABLES[name](only_exact_counts(periods)), periods.suppressed)
    return chain([BOM_UTF8], csv_chunks(table))


def _picture_figure(chart_name: str, title: str, results: LinkResults) -> Figure:
    """A picture travels without its page, so it takes the title, the region and what the data is along."""
    chart = _chart(chart_name, results)
    if chart_name in signals.CHARTS:
        signal = signals.chosen_signal(results)
        title = about_alerts.signal_name(signal) if signal else title
        return as_picture(chart, title, about_alerts.subject_line(results.watch.signals))
    own_subtitle = chart.layout.get("meta", {}).get("subtitle")
    if own_subtitle:
        return as_picture(chart, title, own_subtitle)
    caption = captions(results.view.whole.subject).get(chart_name)
    if caption:
        title = caption.title
    if chart_name in _CHARTS_OF_ONE_REGION:
        title += f" ({chart.layout.get('meta', {}).get('subject', results.view.focus)})"
    subtitle = subject_line(results.view.dataset, results.view.settings)
    if chart_name in scenarios.CHARTS:
        return as_picture(chart, f"{title} · {subtitle}", scenarios.headline(results))
    return as_picture(chart, title, subtitle)


def file_task(name: str) -> Task:
    """The task that makes the content of one of `FILES`."""
    source = FILES[name]
    stem = name.rpartition(".")[0]
    return Task(name, source.make, source.is_slow, reads_every_disease=stem in _ABOUT_SIGNALS | _LED_BY_SIGNALS)


def saved_as(name: str, results: LinkResults) -> str:
    """The name that a download is saved under: status.csv becomes vsir-status-mumps-2025-02-19.csv."""
    stem, _, file_type = name.rpartition(".")
    subject = " ".join(subject_names(results.view.whole.subject))[:_MAX_SUBJECT_CHARACTERS]
    if stem in _ABOUT_SIGNALS or (stem == "side-by-side" and results.view.options["compare"] == "diseases"):
        subject = results.periods.name[:_MAX_SUBJECT_CHARACTERS]
    # Only these characters are safe in a header and on every file system.
    subject_words = re.findall("[a-z0-9]+", subject.lower())
    return f"{'-'.join(['vsir', stem, *subject_words])}-{results.view.as_of}.{file_type}"


def _file_to_send(services: Services, name: str, results: LinkResults) -> Any:
    content = run_task(services, "download", file_task(name), results, start_at_once=True)
    if content is no_update:
        return no_update
    return dcc.send_bytes(content, saved_as(name, results))


def _picture_to_save(services: Services, name: str, title: str, results: LinkResults) -> Any:
    chart_name, _, file_type = name.rpartition(".")
    draw = partial(_picture_figure, chart_name, title)
    task = Task(f"{name} {title}", draw, CHARTS[chart_name].is_slow, reads_every_disease=chart_name in _ABOUT_SIGNALS)
    figure = run_task(services, "download", task, results, start_at_once=True)
    if figure is no_update:
        return no_update
    # Plotly adds the ending itself.
    filename = saved_as(name, results).removesuffix(f".{file_type}")
    return {"figure": figure, "format": file_type, "filename": filename}


def register(app: Dash, services: Services) -> None:
    """Add the callbacks behind every download button."""
    run_in_browser(
        app,
        "files.want",
        Output("download-wanted", "data"),
        Input({"download": ALL, "title": ALL}, "n_clicks"),
    )
    run_in_browser(app, "files.savePicture", Input("picture", "data"))

    @app.callback(
        Output("file", "data"),
        Output("picture", "data"),
        *task_inputs("download", store="download-wanted"),
        prevent_initial_call=True,
    )
    def download(wanted: dict[str, str], *_job_box: Any) -> Any:
        name = wanted["download"]
        title = wanted["title"][:_MAX_TITLE_CHARACTERS]
        try:
            results = results_for_download(services, search_of(wanted))
        except InputError as error:
            show_in_box("download", str(error))
            return no_update
        if name in FILES:
            return _file_to_send(services, name, results), no_update
        return no_update, _picture_to_save(services, name, title, results)
