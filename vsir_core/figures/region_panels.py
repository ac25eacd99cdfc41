"""One region's counts and rates over time, with a panel for each, as in the app of Hong and Li (2020).

Every panel is a `Panel`. Where it has nothing to draw, it returns a message that says why.
"""

from collections.abc import Callable

import numpy as np

from vsir_core.arrays import Array, change, interpolate
from vsir_core.counts.period_values import values_by_day
from vsir_core.counts.smoothing import smooth
from vsir_core.datasets.units import Unit
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.figures.chart import COUNT_FORMAT, RATE_FORMAT, Chart
from vsir_core.figures.data_notes import EXPECTED_MARKER, EXPECTED_NAME, mark_notes
from vsir_core.figures.observed import MODEL_BAND_OPACITY, MODEL_STYLE, OBSERVED_STYLE, counts_name
from vsir_core.figures.r_axis import fit_r_axis
from vsir_core.figures.reported_periods import period_bars, value_lines
from vsir_core.figures.shown_r import shown_series, why_no_curve
from vsir_core.figures.theme import (
    ACTIVE_TITLE,
    BETA_TITLE,
    BLUE,
    GAMMA_TITLE,
    GREEN,
    GRID,
    INK,
    PURPLE,
    R_TITLE,
    RED,
    YELLOW,
)

# It takes the estimates, the region, and whether the y axis is logarithmic.
Panel = Callable[[DailyEstimates, str, bool], Chart]

_NO_INFECTION_RATE = "This method does not estimate an infection rate."

# A y axis reaches this multiple of its curve's highest value, whatever the band does.
_FITTED_HEADROOM = 1.4
_RATE_HEADROOM = 1.25
# An axis of rates a day covers the first of these at least. A logarithmic one starts at the second.
_LEAST_RATE_SHOWN = 0.01
_LOG_RATE_BOTTOM = 1e-3
# A day's reported count is marked where a correction moved it by more cases than this.
_NOTABLE_CORRECTION = 0.5


def new_cases_panel(estimates: DailyEstimates, region: str, log: bool) -> Chart:
    """Draw a region's new cases in each day, week or month, or else its shares or levels.

    Parameters
    ----------
    estimates
        Estimates that include the region.
    region
        The region to draw.
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        Stacked bars of local cases, imported cases and those that a nowcast expects. Where a day's count was
        corrected, a marker shows it as reported. Shares and levels are points on a line.
    """
    dataset = estimates.dataset
    counts = estimates.counts
    row = dataset.rows[region]
    if dataset.values is not None:
        return value_lines(dataset, [region], log)
    if dataset.unit is not Unit.DAY:
        return _period_panel(estimates, region, log)
    if counts.length[row] < 2:
        return Chart.message(estimates.why_not(row))

    new, expected = _new_and_expected_cases(estimates, row)
    known = new - expected
    imported = counts.new[row] - counts.local[row]
    # Imported cases are a part of those known, and are 0 on a day without a count.
    imported = np.fmax(np.minimum(imported, known), 0)

    chart = Chart.over_time("New cases (people a day)", COUNT_FORMAT, log)
    chart.layout["barmode"] = "stack"
    local_name = "Local" if imported.any() else "New cases"
    chart.add_bars(local_name, dataset.start, known - imported, marker={"color": BLUE}, showlegend=True)
    if imported.any():
        is_from_travel = any(note.kind == "travel" and note.region == region for note in dataset.notes)
        imported_name = "Imported, estimated" if is_from_travel else "Imported"
        chart.add_bars(imported_name, dataset.start, imported, marker={"color": PURPLE})
    if expected.any():
        chart.add_bars(EXPECTED_NAME, dataset.start, np.where(expected != 0, expected, np.nan), marker=EXPECTED_MARKER)

    uncorrected = change(dataset.confirmed[row])
    is_marked = (np.abs(uncorrected - new) > _NOTABLE_CORRECTION) & (uncorrected >= 0)
    if is_marked.any():
        chart.add_line(
            "As reported",
            dataset.start,
            np.where(is_marked, uncorrected, np.nan),
            mode="markers",
            marker={"color": INK, "symbol": "line-ew-open", "size": 10},
        )
    mark_notes(chart, estimates, region, new)
    return chart


def _period_panel(estimates: DailyEstimates, region: str, log: bool) -> Chart:
    chart = period_bars(estimates.dataset, region, log)
    if chart.data:
        cases, _ = values_by_day(estimates.dataset)
        mark_notes(chart, estimates, region, cases[estimates.dataset.rows[region]])
    return chart


def _new_and_expected_cases(estimates: DailyEstimates, row: int) -> tuple[Array, Array]:
    """Each day's new cases, and the part of them that a nowcast expects but nobody has reported yet."""
    dataset = estimates.dataset
    new = estimates.counts.new[row]
    if not dataset.completion:
        return new, np.zeros(dataset.days)
    reported_total = interpolate(dataset.completion.reported[row])
    completed_total = interpolate(dataset.confirmed[row])
    expected = np.nan_to_num(change(completed_total - reported_total))
    # Days too incomplete to estimate from are still drawn, with what has been reported so far.
    is_left_out = np.arange(dataset.days) > estimates.counts.last[row]
    return np.where(is_left_out, change(reported_total), new), expected


def active_panel(estimates: DailyEstimates, region: str, log: bool) -> Chart:
    """Draw a region's active cases, I(t).

    Parameters
    ----------
    estimates
        Estimates that include the region.
    region
        The region to draw.
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        The counts in people, with the method's fit or else their smoothed curve. Where the estimate also rests
        on the cases of the last D days, or on undiagnosed cases, each of those has a line too.
    """
    counts = estimates.counts
    start = estimates.dataset.start
    row = estimates.dataset.rows[region]
    if not counts.length[row]:
        return Chart.message(estimates.why_not(row))

    chart = Chart.over_time(ACTIVE_TITLE, COUNT_FORMAT, log)
    _add_compartment(chart, estimates, region, counts.active[row], "fitted_active")
    share_from_reported_recoveries = estimates.basis.reported[row, counts.last[row]]
    if share_from_reported_recoveries < 1:
        name = f"Cases of the last {estimates.settings.duration:g} days"
        chart.add_line(name, start, estimates["cases_within_duration"][row], line={"color": GREEN, "width": 2})
    if "exposed" in estimates.fit.series:
        name = "Infected, not yet diagnosed: E(t)"
        chart.add_line(name, start, estimates["exposed"][row], line={"color": PURPLE, "width": 2})
    mark_notes(chart, estimates, region, counts.active[row])
    return chart


def removed_panel(estimates: DailyEstimates, region: str, log: bool) -> Chart:
    """Draw a region's removed cases: all who have recovered or died so far.

    Parameters
    ----------
    estimates
        Estimates that include the region.
    region
        The region to draw.
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        The counts in people, with the method's fit or else their smoothed curve.
    """
    counts = estimates.counts
    row = estimates.dataset.rows[region]
    if not counts.length[row]:
        return Chart.message(estimates.why_not(row))
    chart = Chart.over_time("Recovered or died (people)", COUNT_FORMAT, log)
    _add_compartment(chart, estimates, region, counts.removed[row], "fitted_removed")
    mark_notes(chart, estimates, region, counts.removed[row])
    return chart


def _add_compartment(chart: Chart, estimates: DailyEstimates, region: str, people: Array, fitted_series: str) -> None:
    start = estimates.dataset.start
    if fitted_series in estimates.fit.series:
        fitted = _add_estimate(chart, estimates, region, fitted_series, "Fitted")
        highest = float(np.fmax.reduce([people, fitted], axis=None))
        chart.fix_y_range(_FITTED_HEADROOM * highest)
    else:
        chart.add_line("Smoothed", start, smooth(people, estimates.settings.smoothing), **MODEL_STYLE)
    chart.add_line(counts_name(estimates.counts, region), start, people, **OBSERVED_STYLE)


def reproduction_panel(estimates: DailyEstimates, region: str, log: bool) -> Chart:
    """Draw a region's reproduction number R.

    Parameters
    ----------
    estimates
        Estimates that include the region.
    region
        The region to draw.
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        R with its 95% interval, the method's projection if it makes one, and the notes on the data.
    """
    if reason := why_no_curve(estimates, region):
        return Chart.message(reason)
    chart = Chart.over_time(R_TITLE, log=log)
    r = _add_estimate(chart, estimates, region, "r", "R")
    fit_r_axis(chart, r)
    _shade_change_of_basis(chart, estimates, region)
    mark_notes(chart, estimates, region, r)
    return chart


def _shade_change_of_basis(chart: Chart, estimates: DailyEstimates, region: str) -> None:
    """Shade the days on which R moves from one basis to the other, lest that be read as a change in transmission."""
    dataset = estimates.dataset
    share_of_papers_estimate = estimates.basis.paper[dataset.rows[region]]
    blended_days = np.flatnonzero((share_of_papers_estimate > 0) & (share_of_papers_estimate < 1))
    if not len(blended_days):
        return
    start = dataset.date_of(blended_days[0] - 1).isoformat()
    end = dataset.date_of(blended_days[-1]).isoformat()
    chart.shade_period(start, end, GRID)
    chart.add_label("Change of<br>basis", x=start, xanchor="left", y=1, yref="paper", align="left")


def infection_rate_panel(estimates: DailyEstimates, region: str, log: bool) -> Chart:
    """Draw a region's infection rate β.

    Parameters
    ----------
    estimates
        Estimates that include the region.
    region
        The region to draw.
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        The rate a day, with its 95% interval if the method gives one.
    """
    if _is_missing(estimates, region, "beta"):
        return _why_missing(estimates, region, _NO_INFECTION_RATE)
    chart = Chart.over_time(BETA_TITLE, RATE_FORMAT, log)
    beta = _add_estimate(chart, estimates, region, "beta", "β")
    _fit_rate_axis(chart, beta)
    return chart


def removal_rate_panel(estimates: DailyEstimates, region: str, log: bool) -> Chart:
    """Draw a region's removal rate γ.

    Parameters
    ----------
    estimates
        Estimates that include the region.
    region
        The region to draw.
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        The rate a day. Where deaths are reported, its two parts have lines too: recovery and death.
    """
    if _is_missing(estimates, region, "gamma"):
        return _why_missing(estimates, region, "This method does not estimate a removal rate.")
    start = estimates.dataset.start
    row = estimates.dataset.rows[region]
    is_assumed = estimates.counts.inferred[row, estimates.counts.last[row]]

    chart = Chart.over_time(GAMMA_TITLE, RATE_FORMAT, log)
    gamma = _add_estimate(chart, estimates, region, "gamma", "γ (assumed from D)" if is_assumed else "γ")
    if not _is_missing(estimates, region, "death_rate"):
        chart.add_line("Recovery", start, estimates["recovery_rate"][row], line={"color": GREEN, "width": 1.5})
        chart.add_line("Death", start, estimates["death_rate"][row], line={"color": INK, "width": 1.5, "dash": "dot"})
    _fit_rate_axis(chart, gamma)
    return chart


def _fit_rate_axis(chart: Chart, rate: Array) -> None:
    highest = float(np.fmax.reduce(rate, initial=_LEAST_RATE_SHOWN))
    chart.fix_y_range(_RATE_HEADROOM * highest, _LOG_RATE_BOTTOM)


def rate_ratio_panel(estimates: DailyEstimates, region: str, log: bool) -> Chart:
    """Draw a region's infections per removal, βs / γ, where s is the susceptible share.

    Parameters
    ----------
    estimates
        Estimates that include the region.
    region
        The region to draw.
    log
        Ignored. The ratio starts in the tens, so only a logarithmic axis shows all of it.

    Returns
    -------
    Chart
        The ratio, with a line at 1.
    """
    if _is_missing(estimates, region, "r_effective"):
        return _why_missing(estimates, region, "This needs an infection rate and a removal rate above zero.")
    chart = Chart.over_time("Infections per removal (log scale)", log=True)
    ratio = _add_estimate(chart, estimates, region, "r_effective", "βs / γ")
    fit_r_axis(chart, ratio)
    return chart


def contact_modifier_panel(estimates: DailyEstimates, region: str, log: bool) -> Chart:
    """Draw a region's contact modifier π(t).

    Parameters
    ----------
    estimates
        Estimates that include the region.
    region
        The region to draw.
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        The infection rate on each day, as a share of the first that is above 0.
    """
    if _is_missing(estimates, region, "contact_modifier"):
        return _why_missing(estimates, region, _NO_INFECTION_RATE)
    chart = Chart.over_time("Share of the first β", log=log)
    _add_estimate(chart, estimates, region, "contact_modifier", "π")
    return chart


def _is_missing(estimates: DailyEstimates, region: str, series: str) -> bool:
    return bool(np.isnan(estimates[series][estimates.dataset.rows[region]]).all())


def _why_missing(estimates: DailyEstimates, region: str, general_reason: str) -> Chart:
    return Chart.message(estimates.reasons.get(region, general_reason))


def _add_estimate(chart: Chart, estimates: DailyEstimates, region: str, series: str, name: str) -> Array:
    """Draw one of the estimates' series, with whatever interval and projection it has, and return its values."""
    start = estimates.dataset.start
    row = estimates.dataset.rows[region]
    low_series = f"{series}_low"
    high_series = f"{series}_high"

    if low_series in estimates.fit.series and np.isfinite(estimates[low_series][row]).any():
        low = shown_series(estimates, low_series)[row]
        high = shown_series(estimates, high_series)[row]
        chart.add_band("95% interval", start, low, high, YELLOW, MODEL_BAND_OPACITY, showlegend=True)
    values = shown_series(estimates, series)[row]
    chart.add_line(name, start, values, **MODEL_STYLE, showlegend=True)

    projected = estimates.fit.ahead
    if series in projected and not np.isnan(values[estimates.counts.last[row]]):
        next_day = estimates.dataset.date_of(estimates.counts.last[row] + 1)
        low = projected[low_series][row]
        high = projected[high_series][row]
        chart.add_band("Projected, 95% interval", next_day, low, high, YELLOW, opacity=0.2)
        chart.add_line("Projected", next_day, projected[series][row], line={"color": RED, "width": 2, "dash": "dot"})
    return values
