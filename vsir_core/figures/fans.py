"""The vSIR projection of active cases, as a fan for each removal rate (Sun et al. 2020, Fig. 4)."""

import numpy as np

from vsir_core.arrays import Array
from vsir_core.figures.chart import COUNT_FORMAT, Chart
from vsir_core.figures.observed import add_later_counts, add_recent_active
from vsir_core.figures.theme import ACTIVE_TITLE, BLUE, ORANGE, PURPLE, RED
from vsir_core.forecasts.vsir.fan import Fan
from vsir_core.forecasts.vsir.projection import Gamma, Projection
from vsir_core.settings import PAPER_GAMMAS

_PAST_DAYS = 120
_MIN_DAYS_AHEAD = 28
_MAX_DAYS_AHEAD = 120
# On a linear axis a fan has faded from view once its median is below this share of the past days' peak.
_FADED_SHARE = 0.01


def gamma_name(gamma: Gamma, rate: float) -> str:
    """Name a removal rate for a legend or a table.

    Parameters
    ----------
    gamma
        The rate that was asked for: a number a day, or "estimated".
    rate
        The rate a day that an estimated gamma came to, or NaN if there is no single one.

    Returns
    -------
    str
        For example "γ = 0.1", "γ = 1/14" or "γ estimated (0.052)".
    """
    if isinstance(gamma, str):
        return "γ estimated" if np.isnan(rate) else f"γ estimated ({rate:.3f})"
    if gamma == 1 / 14:
        return "γ = 1/14"
    return f"γ = {gamma:.3g}"


def projection_fans(projection: Projection, region: str, later: Array | None = None, log: bool = False) -> Chart:
    """Draw a region's active cases, and their projection under each removal rate.

    Parameters
    ----------
    projection
        The vSIR projection.
    region
        One of its regions, or the name of their sum.
    later
        The active cases from the day after the as-of date, shaped (days,), if any are known.
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        Each fan's median and 95% interval, in people. If the region has no fan, a message that says why.
    """
    fans = [fan for fan in projection.fans if fan.region == region]
    if not fans:
        return Chart.message(projection.reasons.get(region, "None of these regions can be projected."))
    counts = projection.estimates.counts
    past_peak = float(np.nanmax(counts.active_of(region)[-_PAST_DAYS:]))
    days_ahead = _MAX_DAYS_AHEAD if log else _days_until_all_fade(fans, past_peak)

    chart = Chart.over_time(ACTIVE_TITLE, COUNT_FORMAT, log)
    chart.layout["meta"] = {"subject": region}  # for the heading of a downloaded picture
    for fan in fans:
        name = gamma_name(fan.gamma, fan.rate)
        colour, dash = _colour_and_dash(fan.gamma)
        low, median, high = fan.active[:, : days_ahead + 1]
        chart.add_band(f"{name}, 95% interval", fan.start, low, high, colour, opacity=0.2, legendgroup=name)
        chart.add_line(name, fan.start, median, line={"color": colour, "width": 2, "dash": dash}, legendgroup=name)
    add_recent_active(chart, counts, region, _PAST_DAYS)
    add_later_counts(chart, counts.dataset, later, days_ahead)
    chart.add_divider(counts.dataset.end)
    return chart


def _days_until_all_fade(fans: list[Fan], past_peak: float) -> int:
    days = _MIN_DAYS_AHEAD
    for fan in fans:
        _, median, _ = fan.active
        first_faded_day = int(np.argmax(median < _FADED_SHARE * past_peak))
        if first_faded_day == 0:
            # This fan never fades, or has faded before it starts.
            return _MAX_DAYS_AHEAD
        days = max(days, first_faded_day)
    return min(days, _MAX_DAYS_AHEAD)


def _colour_and_dash(gamma: Gamma) -> tuple[str, str]:
    if isinstance(gamma, str):
        return BLUE, "solid"
    if gamma == PAPER_GAMMAS[0]:
        return ORANGE, "dash"
    if gamma == PAPER_GAMMAS[1]:
        return RED, "dot"
    return PURPLE, "dashdot"
