"""R and the active cases over time, with a line for each of several regions."""

from collections.abc import Mapping, Sequence

import numpy as np

from vsir_core.arrays import Array, carry_forward
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.figures.annotate import LineEnd, name_the_lines
from vsir_core.figures.chart import COUNT_FORMAT, NO_REGIONS, Chart, outer_edges
from vsir_core.figures.data_notes import shade_incomplete
from vsir_core.figures.r_axis import fit_r_axis
from vsir_core.figures.shown_r import shown_series, why_no_curve
from vsir_core.figures.theme import PALETTE, R_TITLE, Style, series_style

# What the pages and the hand-outs mean by recent: twelve weeks.
RECENT_DAYS = 84

# More bands than this hide each other, so none is drawn.
_MAX_BANDS = 8
_FOCUS_WIDTH_FACTOR = 1.7
# A region whose peak is more than this many times the median peak flattens the others on a linear axis.
_DWARFING_RATIO = 10
# A log axis of active cases starts this many times below the lowest of them.
_LOG_FOOTROOM = 1.3


def r_curves(
    estimates: DailyEstimates, regions: Sequence[str], log: bool = False, days: int = 0, focus: str | None = None
) -> Chart:
    """Draw R over time for several regions.

    Parameters
    ----------
    estimates
        Estimates that include the regions.
    regions
        The regions to draw, whose order sets their colours. Days on which R is withheld are left out, and so is
        a region that has no others.
    log
        Whether the y axis is logarithmic.
    days
        How many of the last days to show, or 0 for all.
    focus
        The region to draw in bold, and alone with its 95% interval. If it has no line, the first that has one
        takes its place. With a focus, the lines are named at their ends. Without one, there is a legend,
        and all regions have their intervals if there are no more than eight.

    Returns
    -------
    Chart
        A line for each region. If none has an estimate, a message that says why for the first.
    """
    if not regions:
        return Chart.message(NO_REGIONS)
    estimated = [region for region in regions if not why_no_curve(estimates, region)]
    if not estimated:
        return Chart.message(f"{regions[0]}: {why_no_curve(estimates, regions[0])}")
    if focus and focus not in estimated:
        focus = estimated[0]

    dataset = estimates.dataset
    first_day = _first_day_shown(dataset.days, days)
    start = dataset.date_of(first_day)
    shown_r, shown_low, shown_high = (shown_series(estimates, name) for name in ("r", "r_low", "r_high"))
    curves = {region: shown_r[dataset.rows[region], first_day:] for region in estimated}
    if np.isnan(list(curves.values())).all():
        return Chart.message("The days shown have too few cases for an R.")

    chart = Chart.over_time(R_TITLE, log=log)
    with_bands = _regions_with_bands(list(curves), focus)
    opacity = 0.2 if len(with_bands) < 3 else 0.11
    for region in with_bands:
        low = shown_low[dataset.rows[region], first_day:]
        high = shown_high[dataset.rows[region], first_day:]
        chart.add_band(f"{region}, 95% interval", start, low, high, _colour(region, regions), opacity)
    for region, r in curves.items():
        chart.add_line(region, start, r, **_line_style(region, regions, focus))
    shade_incomplete(chart, dataset, regions)

    all_r = np.array(list(curves.values()))
    fit_r_axis(chart, all_r)
    # Days before the first R would only narrow the curves. Those after the last show that it is not current.
    first_with_r = first_day + int(np.isfinite(all_r).any(axis=0).argmax())
    chart.layout["xaxis"]["range"] = list(outer_edges(dataset.date_of(first_with_r), dataset.end))
    if focus:
        _name_regions(chart, curves, regions, focus)
    else:
        chart.layout["showlegend"] = True
    return chart


def active_curves(
    estimates: DailyEstimates, regions: Sequence[str], log: bool = False, days: int = 0, focus: str | None = None
) -> Chart:
    """Draw the active cases over time for several regions.

    Parameters
    ----------
    estimates
        Estimates that include the regions.
    regions
        The regions to draw, whose order sets their colours.
    log
        Whether the y axis is logarithmic. It is anyway where one region dwarfs the others.
    days
        How many of the last days to show, or 0 for all.
    focus
        The region to draw in bold.

    Returns
    -------
    Chart
        A line for each region, in people, named at its end. Without regions, a message.
    """
    if not regions:
        return Chart.message(NO_REGIONS)
    dataset = estimates.dataset
    first_day = _first_day_shown(dataset.days, days)
    start = dataset.date_of(first_day)
    rows = [dataset.rows[region] for region in regions]
    active = estimates.active[rows, first_day:]
    curves = dict(zip(regions, active, strict=True))

    peaks = np.sort(np.fmax.reduce(active, axis=-1, initial=1))
    highest = float(peaks[-1])
    median_peak = peaks[(len(peaks) - 1) // 2]  # the lower of the middle two, so that one region can dwarf one other
    if highest > _DWARFING_RATIO * median_peak:
        log = True

    unit = "log scale" if log else "people"
    chart = Chart.over_time(f"Active cases ({unit})", COUNT_FORMAT, log)
    for region, values in curves.items():
        name = f"{region} (inferred)" if _active_is_inferred(estimates, region) else region
        chart.add_line(name, start, values, **_line_style(region, regions, focus))

    lowest_with_a_case = float(active[active >= 1].min(initial=highest))
    chart.fix_y_range(highest, log_bottom=lowest_with_a_case / _LOG_FOOTROOM)
    _name_regions(chart, curves, regions, focus)
    return chart


def _first_day_shown(days_of_data: int, days_asked_for: int) -> int:
    if not days_asked_for:
        return 0
    return max(days_of_data - days_asked_for, 0)


def _regions_with_bands(regions: list[str], focus: str | None) -> list[str]:
    if focus:
        return [focus]
    if len(regions) > _MAX_BANDS:
        return []
    return regions


def _active_is_inferred(estimates: DailyEstimates, region: str) -> bool:
    """Whether the latest active cases rest on the infectious duration, and not on reported recoveries."""
    counts = estimates.counts
    row = estimates.dataset.rows[region]
    all_are_by_duration = estimates.active is not counts.active
    return all_are_by_duration or bool(counts.inferred[row, counts.last[row]])


def _colour(region: str, regions: Sequence[str]) -> str:
    return PALETTE[regions.index(region) % len(PALETTE)]


def _line_style(region: str, regions: Sequence[str], focus: str | None) -> Style:
    style = series_style(regions.index(region), len(regions))
    if region == focus:
        style["line"]["width"] *= _FOCUS_WIDTH_FACTOR
    return style


def _name_regions(chart: Chart, curves: Mapping[str, Array], regions: Sequence[str], focus: str | None) -> None:
    """With more lines than colours there is room to name only the focus, so a legend stays."""
    is_crowded = len(regions) > len(PALETTE)
    line_ends = []
    for region, values in curves.items():
        if region == focus or not is_crowded:
            last_value = carry_forward(values)[-1]
            line_ends.append(LineEnd(region, last_value, _colour(region, regions)))
    name_the_lines(chart, line_ends)
    if is_crowded:
        chart.layout["showlegend"] = True
        chart.layout["legend"] = {"font": {"size": 11}, "x": 1.2}
