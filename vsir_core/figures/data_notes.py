"""The notes on a region's data, shown on the days that they concern."""

from collections.abc import Collection

from vsir_core.arrays import Array
from vsir_core.counts.quality import NOTE_LABELS
from vsir_core.datasets.dataset import Dataset
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.figures.chart import Chart, iso_days, outer_edges
from vsir_core.figures.theme import INK, ORANGE, Style, escape_label, tint

# The bars of cases that a nowcast expects, which stand on top of those reported.
EXPECTED_NAME = "Expected, not yet reported"
EXPECTED_MARKER: Style = {"color": tint(ORANGE, 0.35), "line": {"color": ORANGE, "width": 0.5}}

# Notes of these kinds say that reports are still to come. Their days are shaded, and not marked.
_INCOMPLETE_KINDS = ("nowcast", "incomplete")
_SYMBOL_OF_KIND = {
    "spike": "triangle-up",
    "spread": "star",
    "revision": "triangle-down",
    "filled": "circle-open",
    "inferred": "line-ns-open",
}
# A note on this many days or more gets small markers.
_MANY_DAYS = 10


def shade_incomplete(chart: Chart, dataset: Dataset, regions: Collection[str]) -> None:
    """Shade and label the last days, if their reports are not all in.

    Parameters
    ----------
    chart
        A chart over time, which is changed in place.
    dataset
        The data, whose notes say which days are incomplete.
    regions
        The regions on the chart. The shading covers the incomplete days of them all.
    """
    notes = [note for note in dataset.notes if note.kind in _INCOMPLETE_KINDS and note.region in regions]
    if not notes:
        return
    first = min(note.dates[0] for note in notes)
    last = max(note.dates[-1] for note in notes)
    left, right = outer_edges(first, last)
    chart.shade_period(left, right, tint(ORANGE, 0.12))
    chart.add_label("Incomplete", x=right, xanchor="right", y=1, yref="paper", yanchor="top")


def mark_notes(chart: Chart, estimates: DailyEstimates, region: str, curve: Array) -> None:
    """Put each of a region's dated notes on its curve, and shade its incomplete days.

    Parameters
    ----------
    chart
        A chart over time, which is changed in place.
    estimates
        The estimates, with the notes on their data and their fit.
    region
        The region on the chart.
    curve
        The values on which the markers sit, shaped (days,) from the dataset's first day.
    """
    dataset = estimates.dataset
    shade_incomplete(chart, dataset, [region])
    for note in estimates.notes:
        if note.region != region or note.kind in _INCOMPLETE_KINDS:
            continue
        days = [day for day in map(dataset.index_of, note.dates) if 0 <= day < len(curve)]
        if days:
            dates = iso_days(dataset.start, len(curve))[days]
            chart.data.append(_note_markers(note.kind, dates.tolist(), curve[days]))


def _note_markers(kind: str, dates: list[str], values: Array) -> Style:
    label = NOTE_LABELS.get(kind, kind).capitalize()
    return {
        "type": "scatter",
        "mode": "markers",
        "name": label,
        "x": dates,
        "y": values,
        "marker": {
            "symbol": _SYMBOL_OF_KIND.get(kind, "x"),
            "size": 11 if len(dates) < _MANY_DAYS else 6,
            "color": ORANGE,
            "line": {"color": INK, "width": 1},
        },
        "hovertemplate": "%{x}: " + escape_label(label) + "<extra></extra>",
    }
