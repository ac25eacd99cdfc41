"""The counts that a model is drawn against: those that it was given, and those that came later.

The styles are those of Hong and Li's app: blue dots for counts, a dashed red curve for the model, and a
yellow band for its interval.
"""

from datetime import timedelta

import numpy as np

from vsir_core.arrays import Array
from vsir_core.counts.prepare import Counts
from vsir_core.datasets.dataset import Dataset
from vsir_core.figures.chart import Chart
from vsir_core.figures.theme import BLUE, INK, RED, Style

OBSERVED_STYLE: Style = {"mode": "markers", "marker": {"color": BLUE, "size": 5}}
MODEL_STYLE: Style = {"line": {"color": RED, "width": 2, "dash": "dash"}}
MODEL_BAND_OPACITY = 0.35

LATER_NAME = "What later happened"
_LATER_STYLE: Style = {"mode": "markers", "marker": {"color": INK, "size": 6, "symbol": "circle-open"}}


def counts_name(counts: Counts, region: str) -> str:
    """Name a region's counts for a legend. Only what was reported may be called observed.

    Parameters
    ----------
    counts
        The prepared counts.
    region
        One of their regions. Any other name stands for the sum of them all.

    Returns
    -------
    str
        "Observed", or a name that says how the counts differ from those reported.
    """
    dataset = counts.dataset
    nowcast_regions = [note.region for note in dataset.notes if note.kind == "nowcast"]
    spike_regions = [name for name, _ in dataset.spikes]
    if region in dataset.rows:
        row = dataset.rows[region]
        is_inferred = counts.inferred[row, counts.last[row]]
        has_nowcast = region in nowcast_regions
        has_spike = region in spike_regions
    else:
        is_inferred = counts.inferred[:, -1].any()
        has_nowcast = bool(nowcast_regions)
        has_spike = bool(spike_regions)

    if is_inferred:
        return "Inferred from D"
    if has_nowcast:
        return "Observed and nowcast"
    if has_spike:
        return "Observed, spike spread"
    return "Observed"


def add_recent_active(chart: Chart, counts: Counts, region: str, days: int) -> None:
    """Draw the active cases that lead up to a forecast.

    Parameters
    ----------
    chart
        A chart over time, which is changed in place.
    counts
        The counts that the forecast was made from.
    region
        One of their regions. Any other name stands for the sum of them all.
    days
        How many of the last days to draw, at most.
    """
    active = counts.active_of(region)[-days:]
    start = counts.dataset.date_of(counts.dataset.days - len(active))
    chart.add_line(counts_name(counts, region), start, active, **OBSERVED_STYLE)


def add_later_counts(chart: Chart, dataset: Dataset, later: Array | None, days: int) -> None:
    """Draw what happened after a forecast was made, if any of it is known.

    Parameters
    ----------
    chart
        A chart over time, which is changed in place.
    dataset
        The data that the forecast was made from.
    later
        The counts from the day after the dataset's last, shaped (days,), or None.
    days
        How many of them to draw, at most.
    """
    if later is None or not np.isfinite(later).any():
        return
    chart.add_line(LATER_NAME, dataset.end + timedelta(days=1), later[:days], **_LATER_STYLE)
