"""R and the active cases over time, for several regions."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from vsir_core.arrays import Array, carry_forward
from vsir_core.estimators.estimates import DailyEstimates
from vsir_core.figures.annotate import fold_r_axis, name_the_lines
from vsir_core.figures.chart import COUNT, Chart
from vsir_core.figures.late_reports import shade_incomplete
from vsir_core.figures.theme import PALETTE, R_TITLE, series_style

# More bands than this hide each other.
MOST_BANDS = 8
RECENT_DAYS = 84
NO_REGIONS = "Choose one or more regions."
# A region this many times the size of the middle one flattens the others.
_FLATTENS = 10


def _start(estimates: DailyEstimates, days: int) -> date:
    return estimates.dataset.date_of(max(estimates.dataset.days - days, 0) if days else 0)


def _draw(chart: Chart, start: date, regions: Sequence[str], curves: dict[str, Array], focus: str | None) -> None:
    for region, values in curves.items():
        style = series_style(regions.index(region), len(regions))
        style["line"]["width"] *= 1.7 if region == focus else 1
        chart.line(region, start, values, **style)


def _name(chart: Chart, regions: Sequence[str], curves: dict[str, Array], focus: str | None) -> None:
    """With more lines than colours there is room for one name only, so a legend stays."""
    few = len(regions) <= len(PALETTE)
    colours = {region: PALETTE[regions.index(region) % len(PALETTE)] for region in curves if few or region == focus}
    name_the_lines(chart, [(region, carry_forward(curves[region])[-1], colour) for region, colour in colours.items()])
    if not few:
        chart.layout |= {"showlegend": True, "legend": {"font": {"size": 11}, "x": 1.2}}


def r_curves(
    estimates: DailyEstimates, regions: Sequence[str], log: bool = False, days: int = 0, focus: str | None = None
) -> Chart:
    """The last `days` days, or with 0 all. With a region in `focus`, only it has a band, and the lines are named."""
    rows, start = estimates.dataset.rows, _start(estimates, days)
    curves = {region: estimates["r"][rows[region], -days:] for region in regions if region not in estimates.reasons}
    if not curves:
        return Chart.message(f"{regions[0]}: {estimates.reasons[regions[0]]}" if regions else NO_REGIONS)
    chart = Chart.over_time(R_TITLE, log=log)
    banded = (
        [focus if focus in curves else next(iter(curves))]
        if focus
        else list(curves)[: MOST_BANDS * (len(curves) <= MOST_BANDS)]
    )
    for region in banded:
        low, high = (estimates[name][rows[region], -days:] for name in ("r_low", "r_high"))
        colour = PALETTE[regions.index(region) % len(PALETTE)]
        chart.band(f"{region}, 95% interval", start, low, high, colour, 0.2 if len(banded) < 3 else 0.11)
    _draw(chart, start, regions, curves, banded[0] if focus else None)
    shade_incomplete(chart, estimates.dataset, regions)
    chart.r_axis(values := np.array(list(curves.values())))
    if focus:
        fold_r_axis(chart, float(np.fmax.reduce(values, axis=None, initial=0)))
        _name(chart, regions, curves, banded[0])
    else:
        chart.layout["showlegend"] = True
    return chart


def active_curves(
    estimates: DailyEstimates, regions: Sequence[str], log: bool = False, days: int = 0, focus: str | None = None
) -> Chart:
    """On a log scale anyway where one region dwarfs the others."""
    if not regions:
        return Chart.message(NO_REGIONS)
    counts, rows = estimates.counts, [estimates.dataset.rows[region] for region in regions]
    curves = dict(zip(regions, estimates.active[rows, -days:], strict=True))
    peaks = np.sort([np.fmax.reduce(values, initial=1) for values in curves.values()])
    log = log or peaks[-1] > _FLATTENS * peaks[(len(peaks) - 1) // 2]
    chart = Chart.over_time(f"Active cases ({'log scale' if log else 'people'})", COUNT, log)
    _draw(chart, _start(estimates, days), regions, curves, focus)
    for row, trace, numbers in zip(rows, chart.data, chart.numbers, strict=True):
        if counts.inferred[row, counts.last[row]] or estimates.active is not counts.active:
            trace["name"], numbers["series"] = f"{trace['name']} (inferred)", f"{numbers['series']} (inferred)"
    lowest = np.fmin.reduce(
        [np.where(values >= 1, values, np.nan) for values in curves.values()], axis=None, initial=peaks[-1]
    )
    chart.y_up_to(float(peaks[-1]), float(lowest) / 1.3)
    _name(chart, regions, curves, focus)
    return chart
