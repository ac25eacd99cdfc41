"""The slides that lead a deck on several diseases. Lengths are in inches, and font sizes in points."""

from collections.abc import Callable, Sequence
from typing import cast

import numpy as np
import pandas as pd
from pptx.enum.chart import XL_MARKER_STYLE
from pptx.shapes.graphfrm import GraphicFrame
from pptx.slide import Slide

from vsir_core.datasets.subjects import Measure
from vsir_core.figures import alerts
from vsir_core.figures.theme import BLUE, ORANGE, RED
from vsir_core.reports.remarks import Remarks
from vsir_core.reports.signals import Signal, Signals
from vsir_core.reports.slides.charts import ChartSeries, add_line_chart
from vsir_core.reports.slides.elements import Box, add_table, add_text, fill_solid
from vsir_core.reports.small_counts import caution
from vsir_core.reports.words import about_alerts

# Adds a slide with this title and these footnotes.
NewSlide = Callable[[str, Sequence[str]], Slide]

_LEAD_BOX = Box(left=0.5, top=1.55, width=12.33, height=1.4)
_TABLE_BOX = Box(left=0.6, top=3.0, width=12.13, height=0)
_CHART_BOX = Box(left=0.5, top=1.5, width=12.33, height=4.9)
_MAX_ROWS = 8
_COLUMN_WIDTHS = (1.3, 2, 2.2, 1, 1.2, 1.5)
_LONG_LEAD_LETTERS = 300
_ALERT_MARKER_POINTS = 11


def _add_ranking_slide(new_slide: NewSlide, signals: Signals, remarks: Remarks) -> None:
    footnotes = [
        caution(signals.suppressed) if signals.suppressed else "",
        about_alerts.left_out(signals, _MAX_ROWS, "workbook"),
        about_alerts.rules_sentence(signals),
        about_alerts.CAUTION,
    ]
    slide = new_slide(about_alerts.headline(signals), footnotes)
    lead = " ".join(filter(None, [about_alerts.by_chance(signals), about_alerts.not_in_the_table(signals)]))
    lines = [lead, " ".join(about_alerts.notes(signals)[:1]), remarks.remarks]
    add_text(slide, _LEAD_BOX, lines, size=16 if len("".join(lines)) < _LONG_LEAD_LETTERS else 12)
    if signals.ranked:
        add_table(slide, _TABLE_BOX, about_alerts.table_rows(signals)[: _MAX_ROWS + 1], _COLUMN_WIDTHS)


def _add_chart_slide(new_slide: NewSlide, signal: Signal, history: pd.DataFrame, remarks: Remarks) -> None:
    title = f"{about_alerts.signal_name(signal)}: {about_alerts.signal_sentence(signal)}"
    slide = new_slide(title, about_alerts.carrier_sentences(signal))
    periods = history.set_index(pd.DatetimeIndex(history["date"]))
    is_count = signal.subject.measure is Measure.COUNT
    threshold = periods["threshold"].apply(np.ceil) if is_count else periods["threshold"]
    series = {
        alerts.REPORTED: ChartSeries(periods["reported"], BLUE, width=2.5),
        "Usual, high": ChartSeries(periods["usual_high"], ORANGE, width=1),
        "Usual, low": ChartSeries(periods["usual_low"], ORANGE, width=1),
        alerts.THRESHOLD: ChartSeries(threshold, RED, width=1, dashed=True),
        alerts.ALERT: ChartSeries(periods["observed"].where(periods["alert"]), RED),
    }
    add_line_chart(slide, _CHART_BOX, signal.value_title, series, remarks.events)

    # Alerts are marks, with no line between them.
    chart = cast(GraphicFrame, slide.shapes[-1]).chart
    marks = chart.plots[0].series[list(series).index(alerts.ALERT)]
    marks.format.line.fill.background()
    marks.marker.style = XL_MARKER_STYLE.TRIANGLE
    marks.marker.size = _ALERT_MARKER_POINTS
    fill_solid(marks.marker.format.fill, RED)


def add_signal_slides(new_slide: NewSlide, signals: Signals, remarks: Remarks) -> None:
    """Add the ranked table, and then a chart for each of the first signals.

    Parameters
    ----------
    new_slide
        Adds an empty slide to the deck.
    signals
        From `Watch.for_hand_out`.
    remarks
        The user's words for the first slide, and the events to mark.
    """
    _add_ranking_slide(new_slide, signals, remarks)
    for signal, history in signals.charted:
        _add_chart_slide(new_slide, signal, history, remarks)
