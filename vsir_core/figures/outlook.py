"""The outlook for the next weeks or months, the active cases that follow from it, and its track record."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index
from vsir_core.counts.late.completion import complete_last_days
from vsir_core.counts.period_values import ends_after, is_modelled_by_period, period_values, step_of, values_by_day
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.units import Unit
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.figures.chart import COUNT_FORMAT, Chart, iso_dates
from vsir_core.figures.data_notes import shade_incomplete
from vsir_core.figures.observed import LATER_NAME, add_later_counts, add_recent_active
from vsir_core.figures.scales import chart_of_values
from vsir_core.figures.theme import ACTIVE_TITLE, BLUE, GREEN, INK, ORANGE, PURPLE, RED, error_bars
from vsir_core.forecasts.backtest import NOTHING_TO_SCORE, Backtest
from vsir_core.forecasts.weekly_quantiles import HORIZONS, WeeklyForecast, level_index, observed_weeks
from vsir_core.settings import FORECAST_MODELS

_HOURS_PER_DAY = 24
_PAST_PERIODS = {Unit.WEEK: 8, Unit.MONTH: 13}
# A week is drawn again with its late reports where they make up more than this share of it.
_NOTABLE_LATE_SHARE = 0.02

# The track record shows what happened from so many periods before the first one that was forecast ends.
_RECORD_LEAD_PERIODS = 2
# Its y axis reaches this multiple of the highest count or median. A log axis starts this many times below
# the lowest median.
_RECORD_HEADROOM = 1.3
_RECORD_LOG_FOOTROOM = 5
_LEAST_VALUE_SHOWN = 1e-6  # of shares and levels, where counts have 1


class _ModelMarker(NamedTuple):
    colour: str
    symbol: str
    shift_hours: int  # along the date axis, so that forecasts of the same week do not hide each other


_MODEL_MARKERS = {
    "outlook": _ModelMarker(GREEN, "diamond", 0),
    "vsir": _ModelMarker(RED, "square", 6),
    "baseline": _ModelMarker(ORANGE, "x", -6),
}


def model_names(unit: Unit) -> dict[str, str]:
    """Name the models for a legend or a table.

    Parameters
    ----------
    unit
        The period that they forecast.

    Returns
    -------
    dict
        Each name under the model's key.
    """
    return {"outlook": "Outlook", "vsir": "vSIR scenario", "baseline": f"Same as last {unit}"}


def weekly_fan(forecast: WeeklyForecast, region: str, whole: Dataset | None = None, log: bool = False) -> Chart:
    """Draw a region's values in the last weeks or months, and the outlook for the next four.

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
        Each period's cases, share or level, dated by its last day, with the median and the 80% and 95% ranges.
        If the region has no outlook, a message that says why.
    """
    if region in forecast.reasons:
        return Chart.message(forecast.reasons[region])
    dataset = forecast.dataset
    chart = _chart_of_periods(dataset, log)
    _add_outlook(chart, forecast, region)
    _add_past_periods(chart, dataset, region)
    if whole:
        _add_later_periods(chart, forecast, whole, region)
    chart.add_divider(forecast.origin)
    return chart


def _chart_of_periods(dataset: Dataset, log: bool) -> Chart:
    unit = step_of(dataset)
    chart = chart_of_values(dataset.subject, unit, log)
    chart.set_x_title("Month" if unit is Unit.MONTH else "Week ending")
    return chart


def _values_of_periods(dataset: Dataset, region: str, ends: Index) -> Array:
    """The value of the week or month that ends on each of these columns, which may lie beyond the data."""
    if not is_modelled_by_period(dataset):
        return observed_weeks(dataset.select([region]), ends)[0]
    by_day = values_by_day(dataset)[0][dataset.rows[region]]
    return np.where(ends < dataset.days, by_day[np.minimum(ends, dataset.days - 1)], np.nan)


def _add_outlook(chart: Chart, forecast: WeeklyForecast, region: str) -> None:
    quantiles = forecast.quantiles[forecast.dataset.rows[region]]  # (horizons, levels)
    dates = np.array([day.isoformat() for day in forecast.target_ends])
    for name, tail_probability, opacity in (("95% range", 0.025, 0.14), ("Likely (80%)", 0.1, 0.24)):
        low = quantiles[:, level_index(tail_probability)]
        high = quantiles[:, level_index(1 - tail_probability)]
        chart.add_dated_band(name, dates, low, high, GREEN, opacity, showlegend=True)
    chart.add_dated_line(
        "Outlook",
        dates,
        quantiles[:, level_index(0.5)],
        mode="lines+markers",
        line={"color": GREEN, "width": 2, "dash": "dash"},
        marker={"symbol": "diamond", "size": 8},
    )


def _past_ends(dataset: Dataset) -> Index:
    if is_modelled_by_period(dataset):
        return period_values(dataset).ends
    # Weeks are counted back from the last day. Each needs the running total of seven days before its end.
    return np.arange(dataset.days - 1, DAYS_PER_WEEK - 1, -DAYS_PER_WEEK)[::-1]


def _add_past_periods(chart: Chart, dataset: Dataset, region: str) -> None:
    ends = _past_ends(dataset)[-_PAST_PERIODS[step_of(dataset)] :]
    if not len(ends):
        return
    dates = iso_dates(dataset.start, ends)

    completed = _values_of_periods(dataset, region, ends)
    reported = completed
    if dataset.completion:
        as_reported = replace(dataset, confirmed=dataset.completion.reported)
        reported = _values_of_periods(as_reported, region, ends)
    chart.add_dated_line(
        "Observed",
        dates,
        reported,
        mode="lines+markers",
        line={"color": BLUE, "width": 1},
        marker={"color": BLUE, "size": 7},
    )

    has_late_reports = np.abs(completed - reported) > _NOTABLE_LATE_SHARE * np.abs(completed)
    if has_late_reports.any():
        chart.add_dated_line(
            "With late reports",
            dates,
            np.where(has_late_reports, completed, np.nan),
            mode="markers",
            marker={"color": ORANGE, "size": 9, "symbol": "square"},
        )
    shade_incomplete(chart, dataset, [region])


def _add_later_periods(chart: Chart, forecast: WeeklyForecast, whole: Dataset, region: str) -> None:
    ends = np.array([whole.index_of(day) for day in forecast.target_ends])
    values = _values_of_periods(whole, region, ends)
    if np.isfinite(values).any():
        marker = {"color": INK, "size": 9, "symbol": "circle-open"}
        chart.add_dated_line(LATER_NAME, iso_dates(whole.start, ends), values, mode="markers", marker=marker)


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
    add_recent_active(chart, estimates.counts, region, days=DAYS_PER_WEEK * _PAST_PERIODS[Unit.WEEK])
    add_later_counts(chart, estimates.dataset, later, days=DAYS_PER_WEEK * len(HORIZONS))
    chart.add_divider(as_of)
    return chart


def _median_and_95_range(quantiles: Array) -> Array:
    """From (dates, LEVELS) to (3, dates): the 2.5% point, the median and the 97.5% point."""
    return quantiles[:, [level_index(0.025), level_index(0.5), level_index(0.975)]].T


def track_record(record: Backtest | None, region: str, log: bool = False) -> Chart:
    """Draw each model's past forecasts of the next week or month, over what happened.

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
        Each period's value, dated by its last day. Each forecast has its median, and all but the baseline their
        95% range. If no forecast was made for the region, a message.
    """
    if record is None:
        return Chart.message(NOTHING_TO_SCORE)
    dataset = complete_last_days(record.dataset)
    next_period = record.quantiles[:, :, dataset.rows[region], 0]  # (dates, models, levels)
    if np.isnan(next_period).all():
        return Chart.message(f"{region} has too few cases or days for a record of its own.")

    unit = step_of(dataset)
    ends = np.concatenate([ends_after(dataset, dataset.index_of(day), HORIZONS[:1]) for day in record.dates])
    # In daily counts a week ends on every day.
    is_rolling = dataset.unit is Unit.DAY and not is_modelled_by_period(dataset)
    observed_ends = np.arange(DAYS_PER_WEEK, dataset.days) if is_rolling else _past_ends(dataset)
    observed_ends = observed_ends[observed_ends >= ends[0] - _RECORD_LEAD_PERIODS * unit.days]
    observed = _values_of_periods(dataset, region, observed_ends)

    chart = _chart_of_periods(dataset, log)
    observed_dates = iso_dates(dataset.start, observed_ends)
    chart.add_dated_line("What happened", observed_dates, observed, line={"color": INK, "width": 2})
    end_times = np.datetime64(dataset.start, "h") + _HOURS_PER_DAY * ends
    for model, name in model_names(unit).items():
        quantiles = next_period[:, FORECAST_MODELS.index(model)]
        if np.isfinite(quantiles).any():
            _add_past_forecasts(chart, model, name, end_times, quantiles)

    # The axis follows the medians, since one wide range would flatten everything else.
    medians = next_period[..., level_index(0.5)]
    least = 1 if dataset.values is None else _LEAST_VALUE_SHOWN
    highest = max(np.fmax.reduce(observed, initial=least), np.fmax.reduce(medians, axis=None, initial=least))
    lowest_median = np.fmin.reduce(medians, axis=None)
    # A fixed axis starts at 0, which would hide a level below it.
    if not (observed < 0).any():
        chart.fix_y_range(_RECORD_HEADROOM * highest, log_bottom=max(lowest_median / _RECORD_LOG_FOOTROOM, least))
    return chart


def _add_past_forecasts(chart: Chart, model: str, name: str, end_times: np.ndarray, quantiles: Array) -> None:
    """`end_times` is in hours, and `quantiles` is shaped (dates, LEVELS)."""
    marker = _MODEL_MARKERS[model]
    low, median, high = _median_and_95_range(quantiles)
    shifted_times = end_times + marker.shift_hours
    chart.data.append(
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": shifted_times.astype("datetime64[m]").astype(str).tolist(),
            "y": np.ascontiguousarray(median),
            "error_y": {"visible": False} if model == "baseline" else error_bars(low, median, high, marker.colour),
            "marker": {"color": marker.colour, "symbol": marker.symbol, "size": 8},
            "hovertemplate": "%{x}: %{y:" + chart.number_format + "}<extra>%{fullData.name}</extra>",
            **chart.placement,
        }
    )
    dates = end_times.astype("datetime64[D]").astype(str)
    chart.numbers.append({"series": name, "date": dates, "value": median, "low": low, "high": high})
