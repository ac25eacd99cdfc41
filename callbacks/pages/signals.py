"""The Signals page: what is above its usual level in any disease, place or group, ranked."""

import zlib
from typing import Any
from urllib.parse import urlencode

from dash import ALL, Dash, Input, Output, State, dcc, html, no_update

from callbacks.browser import run_in_browser
from callbacks.job_box import fill_part, task_inputs
from callbacks.link_results import LinkResults
from callbacks.parameters import DURATION_PARAMETERS, SUBJECT_PARAMETERS, Query, without
from callbacks.tasks import ChartSource, Task
from layouts.parts import aria, bullets
from vsir_core.api.watch import signals_lead
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import DAYS_PER_YEAR, Unit
from vsir_core.figures.chart import Chart
from vsir_core.figures.theme import VERDICT_STYLES
from vsir_core.reports.signals import Signal, Signals
from vsir_core.reports.words import about_alerts
from vsir_core.reports.words.formatting import day_name, join_names
from vsir_core.serving.services import Services

# A larger table is checked by a job.
_MAX_QUICK_VALUES = 500_000
_MAX_SUGGESTED_SPANS = 3
# These name a region or a day of the disease that was on show, which the signal's may lack.
_PARAMETERS_OF_ONE_VIEW = ("spike", "versus", "versus_date", "date", "reference", "change_date", "onset")


def navigation_props(periods: Periods | None) -> dict[str, dict[str, Any]]:
    """Show the title bar's first link to the page, its later one, or for a short outbreak neither."""
    has_history = periods is not None and (periods.end - periods.start).days >= DAYS_PER_YEAR
    return {
        "at-signals": {"hidden": not signals_lead(periods)},
        "at-signals-later": {"hidden": signals_lead(periods) or not has_history},
    }


def table_is_large(results: LinkResults) -> bool:
    """The rule for checking every series."""
    return sum(disease.values.size for disease in results.periods.diseases) > _MAX_QUICK_VALUES


def chosen_signal(results: LinkResults) -> Signal | None:
    """The signal that the link names, or else the first."""
    return results.watch.signals.chosen(results.view.options["signal"])


def _signal_chart(results: LinkResults) -> Chart:
    signal = chosen_signal(results)
    if not signal:
        return Chart.message("There is no signal.")
    return signal.chart(results.watch.history(signal), results.view.log_scale)


CHARTS = {"signal-chart": ChartSource(_signal_chart, table_is_large)}


def _table_row(signal: Signal, cells: list[str]) -> html.Tr:
    status, disease, place, value, usual, trend = cells
    fill, ink, _ = VERDICT_STYLES[signal.trend]
    name = [html.B(disease), html.Span(place)] if disease else html.B(place)
    return html.Tr(
        [
            html.Td(html.Button(name, id={"signal": signal.key}, value=signal.key, type="button")),
            html.Td(status, className="new" if signal.event["is_new"] else None),
            html.Td(html.B(value)),
            html.Td(usual),
            html.Td(html.Span(trend, className="pill", style={"background": fill, "color": ink})),
            html.Td(html.Img(src=signal.sparkline(), alt=f"Sparkline of the last {signal.unit}s")),
        ]
    )


def _table(signals: Signals) -> html.Table:
    (status, disease, place, *others), *rows = about_alerts.table_rows(signals)
    name = f"{disease} and {place.lower()}" if any(signals.diseases) else place
    headers = [html.Th(text, scope="col") for text in (name, status, *others, "Recent")]
    body = [_table_row(signal, cells) for signal, cells in zip(signals.ranked, rows, strict=True)]
    return html.Table([html.Thead(html.Tr(headers)), html.Tbody(body)], **aria(label="Signals"))


def _query_of_signal(results: LinkResults, signal: Signal) -> Query:
    """The link's parameters, with the signal's disease, group and place on show."""
    subject = signal.subject
    query = without(results.inputs.query, [*SUBJECT_PARAMETERS, *_PARAMETERS_OF_ONE_VIEW])
    if subject.disease != results.view.whole.subject.disease:
        query = without(query, DURATION_PARAMETERS)
    periods = results.periods
    # With one disease, the parameter names a preset.
    disease = subject.disease if signals_lead(periods) else results.inputs.query.get("disease", [""])[0]
    last_day = periods.diseases[periods.disease_names.index(subject.disease)].last_day
    if results.view.as_of.toordinal() > last_day:
        query = without(query, ["as_of"])

    names = {"disease": disease, "group": subject.group, "within": subject.within, "places": subject.places}
    query |= {parameter: [name] for parameter, name in names.items() if name}
    return query | {"data": [results.inputs.dataset_id], "region": [signal.place], "focus": [signal.place]}


def _links(signal: Signal, search: str) -> list[dcc.Link]:
    has_r = signal.subject.measure is Measure.COUNT and signal.unit is not Unit.MONTH
    labels = {"region": "Its R" if has_r else "Its course", "forecast": "Its outlook"}
    return [dcc.Link(label, href=f"{page}{search}", className="button") for page, label in labels.items()]


def _suggestion(label: str, results: LinkResults, parameter: str, addition: str) -> html.Button:
    """A button that adds to one of the rules. assets/signals.js puts its name and value in the link."""
    value = "; ".join(filter(None, [results.view.options[parameter], addition]))
    return html.Button(label, name=parameter, value=value, type="button", className="button")


def _suggestions(results: LinkResults) -> list[html.Button]:
    signals = results.watch.signals
    buttons = []
    if suggested := signals.suggested_thresholds:
        diseases = join_names([name or "this disease" for name in suggested])
        fixed = "; ".join(f"{name}={value:g}".lstrip("=") for name, value in suggested.items())
        buttons.append(_suggestion(f"Alert on a single case of {diseases}", results, "fixed", fixed))

    collapses = [note.dates for notes in signals.notes.values() for note in notes if note.kind == "collapse"]
    for first, last in list(dict.fromkeys(collapses))[:_MAX_SUGGESTED_SPANS]:
        label = f"Leave {day_name(first)} to {day_name(last)} out of the baseline"
        buttons.append(_suggestion(label, results, "exclude", f"{first}:{last}"))
    return buttons


def _chosen_part(results: LinkResults) -> dict[str, Any]:
    signal = chosen_signal(results)
    if not signal:
        return {"search": None}
    search = f"?{urlencode(_query_of_signal(results, signal), doseq=True)}"
    return {
        "name": about_alerts.signal_name(signal),
        "sentence": about_alerts.signal_sentence(signal),
        "figure": _signal_chart(results).figure(),
        "carriers": [html.P(text) for text in about_alerts.carrier_sentences(signal)],
        "links": _links(signal, search),
        "search": search,
    }


_OUTPUTS = {
    "headline": Output("signals-headline", "children"),
    "subject": Output("signals-subject", "children"),
    "lead": Output("signals-lead", "children"),
    "none_found": Output("signals-found", "hidden"),
    "left_out": Output("signals-left-out", "children"),
    "rules": Output("signals-rules", "children"),
    "notes": Output("signals-notes", "children"),
    "suggestions": Output("signals-suggestions", "children"),
    "name": Output("signal-chart-caption", "children"),
    "sentence": Output("signal-sentence", "children"),
    "figure": Output("signal-chart", "figure"),
    "carriers": Output("signal-carriers", "children"),
    "links": Output("signal-links", "children"),
    "search": Output("signal-search", "data"),
    "table": Output("signals-table", "children"),
    "checksum": Output("signals-listed", "data"),
}


def signals_part(results: LinkResults) -> list[Any]:
    """The whole page, in the order of `_OUTPUTS`."""
    signals = results.watch.signals
    table = _table(signals)
    values = {
        "headline": about_alerts.headline(signals),
        "subject": about_alerts.subject_line(signals),
        "lead": [about_alerts.by_chance(signals), " ", html.B(about_alerts.not_in_the_table(signals))],
        "none_found": not signals.ranked,
        "left_out": about_alerts.left_out(signals, len(signals.ranked), "CSV"),
        "rules": f"{about_alerts.rules_sentence(signals)} {about_alerts.CAUTION}",
        "notes": bullets(about_alerts.notes(signals)),
        "suggestions": _suggestions(results),
        "table": table,
        "checksum": zlib.crc32(repr(table).encode()),
        **_chosen_part(results),
    }
    return [values.get(name, {} if name == "figure" else None) for name in _OUTPUTS]


def register(app: Dash, services: Services) -> None:
    """Add the page's callbacks."""
    rows = {"signal": ALL}
    run_in_browser(
        app, "signals.mark", Output(rows, "aria-pressed"), Input("url", "search"), Input(rows, "value"), on_load=True
    )

    @app.callback(*_OUTPUTS.values(), *task_inputs("signals"), State("signals-listed", "data"))
    def draw_signals(view_data: Any, *others: Any) -> Any:
        task = Task("signals", signals_part, table_is_large, reads_every_disease=True)
        values = fill_part(services, view_data, task)
        if values is no_update:
            return no_update
        # A table that is drawn anew loses the keyboard's focus, so choosing a row must leave it alone.
        *page, _table, checksum = values
        listed_checksum = others[-1]
        return [*page, no_update, no_update] if checksum == listed_checksum else values
