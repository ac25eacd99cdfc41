"""The outlook for weekly new cases, the active cases that follow from it, and its track record."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index
from vsir_core.counts.late.completion import complete_last_days
from vsir_core.datasets.dataset import Dataset
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.figures.chart import COUNT_FORMAT, Chart
from vsir_core.figures.data_notes import shade_incomplete
from vsir_core.figures.observed import LATER_NAME, add_later_counts, add_recent_active
from vsir_core.figures.theme import ACTIVE_TITLE, BLUE, GREEN, INK, ORANGE, PURPLE, RED, error_bars
from vsir_core.forecasts.backtest import NOTHING_TO_SCORE, Backtest
from vsir_core.forecasts.weekly_quantiles import HORIZONS, WeeklyForecast, level_index, reported_totals, weekly_cases
from vsir_core.settings import FORECAST_MODELS

WEEKLY_CASES_TITLE = "New cases (people a week)"
MODEL_NAMES = {"outlook": "Outlook", "vsir": "vSIR scenario", "baseline": "Same as last week"}

_HOURS_PER_DAY = 24
_PAST_WEEKS = 8
# A week is drawn again with its late reports where they make up more than this share of it.
_NOTABLE_LATE_SHARE = 0.02

# The track record shows what happened from so many days before the first forecast week ends.
_RECORD_LEAD_DAYS = 14
# Its y axis reaches this multiple of the highest count or median. A log axis starts this many times below
# the lowest median.
_RECORD_HEADROOM = 1.3
_RECORD_LOG_FOOTROOM = 5


class _ModelMarker(NamedTuple):
    colour: str
    symbol: str
    shift_hours: int  # along the date axis, so that forecasts of the same week do not hide each other


_MODEL_MARKERS = {
    "outlook": _ModelMarker(GREEN, "diamond", 0),
    "vsir": _ModelMarker(RED, "square", 6),
    "baseline": _ModelMarker(ORANGE, "x", -6),
}


def weekly_fan(forecast: WeeklyForecast, region: str, whole: Dataset | None = None, log: bool = False) -> Chart:
    """Draw a region's new cases in the last weeks, and the outlook for the next four.

    Parameters
    ----------
    forecast
        The outlook.
    region
        One of its regions.
    whole
        The data with the days after the as-of date, if any are known.
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        Cases a week, dated by the week's last day, with the median and the 80% and 95% ranges. If the region
        has no outlook, a message that says why.
    """
    if region in forecast.reasons:
        return Chart.message(forecast.reasons[region])
    dataset = forecast.dataset
    chart = Chart.over_time(WEEKLY_CASES_TITLE, COUNT_FORMAT, log)
    chart.set_x_title("Week ending")
    _add_outlook(chart, forecast, region)
    _add_past_weeks(chart, dataset, region)
    if whole:
        _add_later_weeks(chart, dataset, whole, region)
    chart.add_divider(dataset.end)
    return chart


def _cases_in_weeks(dataset: Dataset, region: str, week_ends: Index) -> Array:
    cumulative = reported_totals(dataset.select([region]))[0]
    return weekly_cases(cumulative, week_ends)


def _add_outlook(chart: Chart, forecast: WeeklyForecast, region: str) -> None:
    quantiles = forecast.quantiles[forecast.dataset.rows[region]]  # (horizons, levels)
    first_week_end = forecast.dataset.end + timedelta(weeks=1)
    for name, tail_probability, opacity in (("95% range", 0.025, 0.14), ("Likely (80%)", 0.1, 0.24)):
        low = quantiles[:, level_index(tail_probability)]
        high = quantiles[:, level_index(1 - tail_probability)]
        chart.add_band(name, first_week_end, low, high, GREEN, opacity, step_days=DAYS_PER_WEEK, showlegend=True)
    chart.add_line(
        "Outlook",
        first_week_end,
        quantiles[:, level_index(0.5)],
        step_days=DAYS_PER_WEEK,
        mode="lines+markers",
        line={"color": GREEN, "width": 2, "dash": "dash"},
        marker={"symbol": "diamond", "size": 8},
    )


def _add_past_weeks(chart: Chart, dataset: Dataset, region: str) -> None:
    # Weeks are counted back from the last day. Each needs the running total of seven days before its end.
    latest_first = np.arange(dataset.days - 1, DAYS_PER_WEEK - 1, -DAYS_PER_WEEK)
    week_ends = latest_first[:_PAST_WEEKS][::-1]
    if not len(week_ends):
        return
    first_week_end = dataset.date_of(week_ends[0])

    completed = _cases_in_weeks(dataset, region, week_ends)
    reported = completed
    if dataset.completion:
        as_reported = replace(dataset, confirmed=dataset.completion.reported)
        reported = _cases_in_weeks(as_reported, region, week_ends)
    chart.add_line(
        "Observed",
        first_week_end,
        reported,
        step_days=DAYS_PER_WEEK,
        mode="lines+markers",
        line={"color": BLUE, "width": 1},
        marker={"color": BLUE, "size": 7},
    )

    has_late_reports = np.abs(completed - reported) > _NOTABLE_LATE_SHARE * completed
    if has_late_reports.any():
        chart.add_line(
            "With late reports",
            first_week_end,
            np.where(has_late_reports, completed, np.nan),
            step_days=DAYS_PER_WEEK,
            mode="markers",
            marker={"color": ORANGE, "size": 9, "symbol": "square"},
        )
    shade_incomplete(chart, dataset, [region])


def _add_later_weeks(chart: Chart, dataset: Dataset, whole: Dataset, region: str) -> None:
    week_ends = whole.index_of(dataset.end) + DAYS_PER_WEEK * HORIZONS
    cases = _cases_in_weeks(whole, region, week_ends)
    if np.isfinite(cases).any():
        chart.add_line(
            LATER_NAME,
            dataset.end + timedelta(weeks=1),
            cases,
            step_days=DAYS_PER_WEEK,
            mode="markers",
            marker={"color": INK, "size": 9, "symbol": "circle-open"},
        )


def active_fan(
    estimates: DailyEstimates, region: str, paths: Mapping[str, Array], later: Array | None = None, log: bool = False
) -> Chart:
    """Draw a region's active cases in the last weeks, and those that follow from the outlook.

    Parameters
    ----------
    estimates
        The estimates whose active cases the paths start from.
    region
        One of their regions.
    paths
        Under the name of each removal rate, the quantiles of active cases from the as-of date on, shaped
        (days, LEVELS). The first two are drawn.
    later
        The active cases from the day after the as-of date, shaped (days,), if any are known.
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        Each path's median and 95% range, in people.
    """
    as_of = estimates.dataset.end
    chart = Chart.over_time(ACTIVE_TITLE, COUNT_FORMAT, log)
    line_styles = ((BLUE, "solid"), (PURPLE, "dash"))
    for (name, quantiles), (colour, dash) in zip(paths.items(), line_styles, strict=False):
        low, median, high = _median_and_95_range(quantiles)
        chart.add_band(f"{name}, 95% range", as_of, low, high, colour, opacity=0.16, legendgroup=name)
        chart.add_line(name, as_of, median, line={"color": colour, "width": 2, "dash": dash}, legendgroup=name)
    add_recent_active(chart, estimates.counts, region, days=DAYS_PER_WEEK * _PAST_WEEKS)
    add_later_counts(chart, estimates.dataset, later, days=DAYS_PER_WEEK * len(HORIZONS))
    chart.add_divider(as_of)
    return chart


def _median_and_95_range(quantiles: Array) -> Array:
    """From (dates, LEVELS) to (3, dates): the 2.5% point, the median and the 97.5% point."""
    return quantiles[:, [level_index(0.025), level_index(0.5), level_index(0.975)]].T


def track_record(record: Backtest | None, region: str, log: bool = False) -> Chart:
    """Draw each model's past forecasts of the next week, over what happened.

    Parameters
    ----------
    record
        The past forecasts, or None if there are none to score.
    region
        One of their regions.
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        Cases a week, dated by the week's last day. Each forecast has its median, and all but the baseline their
        95% range. If no forecast was made for the region, a message.
    """
    if record is None:
        return Chart.message(NOTHING_TO_SCORE)
    dataset = complete_last_days(record.dataset)
    next_week = record.quantiles[:, :, dataset.rows[region], 0]  # (dates, models, levels)
    if np.isnan(next_week).all():
        return Chart.message(f"{region} has too few cases or days for a record of its own.")

    week_ends = np.array([dataset.index_of(day) + DAYS_PER_WEEK for day in record.dates])
    first_day = max(week_ends[0] - _RECORD_LEAD_DAYS, DAYS_PER_WEEK)
    observed = _cases_in_weeks(dataset, region, np.arange(first_day, dataset.days))

    chart = Chart.over_time(WEEKLY_CASES_TITLE, COUNT_FORMAT, log)
    chart.set_x_title("Week ending")
    chart.add_line("What happened", dataset.date_of(first_day), observed, line={"color": INK, "width": 2})
    week_end_times = np.datetime64(dataset.start, "h") + _HOURS_PER_DAY * week_ends
    for model in _MODEL_MARKERS:
        _add_past_forecasts(chart, model, week_end_times, next_week[:, FORECAST_MODELS.index(model)])

    # The axis follows the medians, since one wide range would flatten everything else.
    medians = next_week[..., level_index(0.5)]
    highest = max(np.fmax.reduce(observed, initial=1), np.fmax.reduce(medians, axis=None, initial=1))
    lowest_median = np.fmin.reduce(medians, axis=None)
    chart.fix_y_range(_RECORD_HEADROOM * highest, log_bottom=max(lowest_median / _RECORD_LOG_FOOTROOM, 1))
    return chart


def _add_past_forecasts(chart: Chart, model: str, week_end_times: np.ndarray, quantiles: Array) -> None:
    """`week_end_times` is in hours, and `quantiles` is shaped (dates, LEVELS)."""
    name = MODEL_NAMES[model]
    marker = _MODEL_MARKERS[model]
    low, median, high = _median_and_95_range(quantiles)
    shifted_times = week_end_times + marker.shift_hours
    chart.data.append(
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": shifted_times.astype("datetime64[m]").astype(str).tolist(),
            "y": np.ascontiguousarray(median),
            "error_y": {"visible": False} if model == "baseline" else error_bars(low, median, high, marker.colour),
            "marker": {"color": marker.colour, "symbol": marker.symbol, "size": 8},
            "hovertemplate": "%{x}: %{y:,.0f}<extra>%{fullData.name}</extra>",
        }
    )
    dates = week_end_times.astype("datetime64[D]").astype(str)
    chart.numbers.append({"series": name, "date": dates, "value": median, "low": low, "high": high})
