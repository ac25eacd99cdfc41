"""The epidemic curve, with each bar split by age, by sex or by any other breakdown."""

import numpy as np
from plotly.colors import sample_colorscale

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index
from vsir_core.counts.breakdowns import NOT_STATED, Breakdown
from vsir_core.counts.side_by_side import Series
from vsir_core.datasets.subjects import Subject
from vsir_core.datasets.units import Unit, as_datetimes
from vsir_core.figures.chart import Chart
from vsir_core.figures.pyramid import SEX_COLOURS
from vsir_core.figures.scales import chart_of_values
from vsir_core.figures.side_by_side import NOTHING_REPORTED
from vsir_core.figures.theme import PALETTE, WHITE, Style
from vsir_core.reading.cells.strata import age_range, sex_named

# More daily bars than this are summed by the week.
_MAX_DAILY_BARS = 400
# Bars narrower than those of so many periods would be all outline.
_MAX_OUTLINED_BARS = 100
_UNKNOWN_COLOUR = "#b4bcc4"
# Each round of the palette has another hatching.
_PATTERNS = ("", "/", ".", "x")


def stacked_curve(breakdown: Breakdown) -> Chart:
    """Draw new cases with a layer for each group.

    Parameters
    ----------
    breakdown
        Counts by group.

    Returns
    -------
    Chart
        A bar for each period, with the first group at its foot. A long daily series is summed by the week. The axis
        is always linear, since on a logarithmic one the layers' heights would mean nothing.
    """
    if not any(np.isfinite(group.shown).any() for group in breakdown.groups):
        return Chart.message(NOTHING_REPORTED)
    if breakdown.overlaps:
        return Chart.message("These groups share cases, so they cannot be stacked. Set them side by side instead.")
    layers = breakdown.layers()
    is_summed = layers[0].unit is Unit.DAY and len(layers[0].ends) > _MAX_DAILY_BARS
    chart = chart_of_values(Subject(), Unit.WEEK if is_summed else layers[0].unit, log=False)
    for layer, marker in zip(layers, _markers([layer.name for layer in layers]), strict=True):
        ends, lengths, cases = (
            _by_week(layer) if is_summed else (layer.ends, layer.ends - layer.starts + 1, layer.shown)
        )
        outline = {"color": WHITE, "width": 0.5 if len(ends) <= _MAX_OUTLINED_BARS else 0}
        chart.add_period_bars(layer.name, as_datetimes(ends).astype(str), lengths, cases, marker | {"line": outline})
    chart.layout |= {"barmode": "stack", "showlegend": True}
    # At the side, the legend lists the layers in the order in which they lie.
    chart.layout["legend"] = {"orientation": "v", "traceorder": "reversed"}
    return chart


def _by_week(daily: Series) -> tuple[Index, Index, Array]:
    """Weeks are counted back from the last day, so that only the first can be short."""
    last_days = np.arange(len(daily.ends) - 1, -1, -DAYS_PER_WEEK)[::-1]
    cases = np.diff(np.nancumsum(daily.shown)[last_days], prepend=0)
    return daily.ends[last_days], np.diff(last_days, prepend=-1), cases


def _markers(names: list[str]) -> list[Style]:
    """Ages are in order, so they run from dark to light. The sexes look as they do in the pyramid."""
    bands = [name for name in names if age_range(name)]
    colour_of = {NOT_STATED: _UNKNOWN_COLOUR}
    if len(bands) > 1:
        colour_of |= dict(zip(bands, sample_colorscale("Viridis", len(bands)), strict=True))
    elif {"F", "M"} <= set(map(sex_named, names)):
        colour_of |= {name: SEX_COLOURS[sex] for name in names if (sex := sex_named(name))}
    is_ages_or_sexes = len(colour_of) > 1

    markers: list[Style] = []
    others = 0
    for name in names:
        if name in colour_of:
            markers.append({"color": colour_of[name], "pattern": {"shape": "\\" if name == NOT_STATED else ""}})
            continue
        palette_round, index = divmod(others, 1 if is_ages_or_sexes else len(PALETTE))
        colour = _UNKNOWN_COLOUR if is_ages_or_sexes else PALETTE[index]
        markers.append({"color": colour, "pattern": {"shape": _PATTERNS[palette_round % len(_PATTERNS)]}})
        others += 1
    return markers
