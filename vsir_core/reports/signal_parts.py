"""The signals as they lead a briefing's page and its workbook."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from markupsafe import Markup

from vsir_core.figures.chart import Chart
from vsir_core.reports.signals import Signals
from vsir_core.reports.words import about_alerts

_MAX_PAGE_ROWS = 10
_CHART_WIDTH_PIXELS = 430
_CHART_HEIGHT_PIXELS = 175

# The columns of `Alerts.to_df` that a workbook has, with their headers.
_HEADERS = {
    "disease": "Disease",
    "region": "Place",
    "within": "Within",
    "group": "Group",
    "date": "Period ending",
    "status": "Alert",
    "measure": "Measure",
    "observed": "Observed, with late reports",
    "reported": "Reported",
    "reported_low": "Reported, at least",
    "reported_high": "Reported, at most",
    "usual_low": "Usual, from",
    "usual_high": "Usual, to",
    "expected": "Expected",
    "threshold": "Threshold",
    "basis": "Threshold from",
}


def summary(signals: Signals) -> list[str]:
    """List all that is said of the signals as a whole, the headline first."""
    lines = [
        about_alerts.headline(signals),
        about_alerts.subject_line(signals),
        about_alerts.by_chance(signals),
        about_alerts.not_in_the_table(signals),
        *about_alerts.footnotes(signals),
    ]
    return [line for line in lines if line]


def _under_headers(table: pd.DataFrame) -> pd.DataFrame:
    status = np.select(
        [table["backlog"], table["is_new"], table["alert"]], ["likely a backlog", "new", "continuing"], ""
    )
    return table.assign(status=status).filter(list(_HEADERS)).rename(columns=_HEADERS)


def sheets(signals: Signals) -> dict[str, pd.DataFrame]:
    """Make a workbook's sheets: every signal in order of rank, and every series that was checked."""
    ranked = _under_headers(signals.events)
    ranked["Trend"] = pd.Series([str(signal.trend) for signal in signals.ranked], dtype=object)
    carriers = [" ".join(about_alerts.carrier_sentences(signal)) for signal in signals.ranked]
    ranked["Where and in whom"] = pd.Series(carriers, dtype=object)
    return {"Signals": ranked, "Series checked": _under_headers(signals.table)}


def page_values(signals: Signals, add_chart: Callable[[Chart, int, int], Markup], log: bool) -> dict[str, object]:
    """Give what the template signals.html shows.

    Parameters
    ----------
    signals
        From `Watch.for_hand_out`.
    add_chart
        Takes a chart, its width and its height in pixels, and gives the element in which it will be drawn.
    log
        Whether the charts have a logarithmic scale.

    Returns
    -------
    dict
        The sentences, the table's rows and the charts.
    """
    header, *rows = about_alerts.table_rows(signals)
    sparklines = [signal.sparkline() for signal in signals.ranked[:_MAX_PAGE_ROWS]]
    charted = []
    for signal, history in signals.charted:
        chart = add_chart(signal.chart(history, log), _CHART_WIDTH_PIXELS, _CHART_HEIGHT_PIXELS)
        sentences = [about_alerts.signal_sentence(signal), *about_alerts.carrier_sentences(signal)]
        charted.append((about_alerts.signal_name(signal), sentences, chart))
    return {
        "subject": about_alerts.subject_line(signals),
        "headline": about_alerts.headline(signals),
        "by_chance": about_alerts.by_chance(signals),
        "not_in_the_table": about_alerts.not_in_the_table(signals),
        "header": header,
        "rows": list(zip(rows, sparklines, strict=False)),
        "footnotes": [about_alerts.left_out(signals, _MAX_PAGE_ROWS, "workbook"), *about_alerts.footnotes(signals)],
        "charted": charted,
    }
