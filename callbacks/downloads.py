"""Every file that a link can give: each chart's numbers and picture, the status table, and the hand-outs."""

from collections.abc import Callable
from functools import partial
from typing import Any
from urllib.parse import urlencode

import pandas as pd
from dash import ALL, Dash, Input, Output, dcc, no_update

from callbacks.frame import in_browser
from callbacks.job_box import asking, outcome, show_in_box
from callbacks.link_results import LinkResults, exactly, search_of
from callbacks.pages import compare, data, forecast, overview, present, region, scenarios
from callbacks.tasks import Rule, Task, all_are_slow, always
from vsir_core.errors import InputError
from vsir_core.figures.chart import Chart, as_picture
from vsir_core.reports.briefing import Briefing
from vsir_core.reports.remarks import LONGEST, Remarks
from vsir_core.reports.table_files import csv_chunks
from vsir_core.reports.words.phrases import day_name
from vsir_core.serving.services import Services
from vsir_core.verdict.status import by_urgency

CHARTS: dict[str, tuple[Callable[[LinkResults], Chart], Rule]] = {
    **overview.CHARTS,
    **compare.CHARTS,
    **region.CHARTS,
    **forecast.CHARTS,
    **scenarios.CHARTS,
    **data.CHARTS,
    **present.CHARTS,
}
_OF_ONE_REGION = {*region.CHARTS, *forecast.CHARTS, "preview-chart"}


def _csv(table: pd.DataFrame) -> bytes:
    # Without the byte-order mark, Excel garbles names that are not English.
    return b"".join([b"\xef\xbb\xbf", *csv_chunks(table)])


def _numbers(name: str, results: LinkResults) -> bytes:
    return _csv(CHARTS[name][0](results).table())


def _status(results: LinkResults) -> bytes:
    return _csv(by_urgency(results.status))


def _briefing(results: LinkResults) -> Briefing:
    view, scene = results.view, results.scene
    # The scene has the viewer's id, whichever the link was opened by.
    query = urlencode(scene.query | {"data": [scene.data], "as_of": [view.as_of.isoformat()]}, doseq=True)
    display = {
        "remarks": Remarks(**{name: view.options[name] for name in LONGEST}, events=tuple(view.events)),
        "measure": view.options["map"],
        "log": view.log,
        "days": view.options["span"],
        "warnings": [scene.warning],
        "link": f"{scene.address}overview?{query}",
    }
    return results.analysis.briefing(
        results.estimates, view.regions, view.focus_first, view.options["gamma"], **display
    )


def _page(results: LinkResults) -> bytes:
    return _briefing(results).html()


def _workbook(results: LinkResults) -> bytes:
    return _briefing(results).workbook()


def _slides(results: LinkResults) -> bytes:
    return _briefing(results).slides()


FILES: dict[str, tuple[Callable[[LinkResults], bytes], Rule]] = {
    "briefing.html": (_page, always),
    "workbook.xlsx": (_workbook, always),
    "slides.pptx": (_slides, always),
    "status.csv": (_status, all_are_slow),
    **{f"{name}.csv": (partial(_numbers, name), is_slow) for name, (_, is_slow) in CHARTS.items()},
}


def _picture(name: str, title: str, results: LinkResults) -> dict[str, Any]:
    """A picture travels without its page, so it takes the heading and the date along."""
    chart, view = CHARTS[name][0](results), results.view
    subject = [chart.layout.get("meta", {}).get("subject", view.focus)] if name in _OF_ONE_REGION else []
    about = ", ".join([*subject, f"as of {day_name(view.as_of)}"])
    return as_picture(chart, f"{title} ({about})", scenarios.headline(results) if name in scenarios.CHARTS else "")


def file_task(name: str) -> Task:
    return Task(name, *FILES[name])


def saved_as(name: str, results: LinkResults) -> str:
    stem, _, kind = name.rpartition(".")
    return f"vsir-{stem}-{results.view.as_of}.{kind}"


def register(app: Dash, services: Services) -> None:
    in_browser(app, "files.want", Output("download-wanted", "data"), Input({"download": ALL, "title": ALL}, "n_clicks"))
    in_browser(app, "files.savePicture", Input("picture", "data"))

    @app.callback(
        Output("file", "data"),
        Output("picture", "data"),
        *asking("download", "download-wanted"),
        prevent_initial_call=True,
    )
    def download(wanted: dict[str, str], *_: Any) -> Any:
        name, title = wanted["download"], wanted["title"][:100]
        stem, _dot, kind = name.rpartition(".")
        try:
            results = exactly(services, search_of(wanted))
        except InputError as error:
            show_in_box("download", str(error))
            return no_update
        task = (
            file_task(name)
            if name in FILES
            else Task(f"{name} {title}", partial(_picture, stem, title), CHARTS[stem][1])
        )
        if (content := outcome(services, "download", task, results, at_once=True)) is no_update:
            return no_update
        if name in FILES:
            return dcc.send_bytes(content, saved_as(name, results)), no_update
        return no_update, {
            "figure": content,
            "format": kind,
            "filename": saved_as(name, results).removesuffix(f".{kind}"),
        }
