"""The outlook, the active cases that follow from it, and its track record."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta

import numpy as np

from vsir_core.arrays import Array
from vsir_core.counts.late.completion import complete
from vsir_core.datasets.dataset import Dataset
from vsir_core.estimators.estimates import DailyEstimates
from vsir_core.figures.chart import COUNT, Chart
from vsir_core.figures.fans import LATER, LATER_NAME
from vsir_core.figures.late_reports import shade_incomplete
from vsir_core.figures.region_panels import OBSERVED, counts_name
from vsir_core.figures.theme import BLUE, GREEN, INK, ORANGE, PURPLE, RED
from vsir_core.forecasts.backtest import NOTHING_TO_SCORE, Backtest
from vsir_core.forecasts.weekly_quantiles import HORIZONS, WeeklyForecast, level, reported_totals, weekly_cases
from vsir_core.settings import MODELS

WEEKLY = "New cases (people a week)"
MODEL_NAMES = {"outlook": "Outlook", "vsir": "vSIR scenario", "baseline": "Same as last week"}
_PAST_WEEKS = 8
_DOTS = {"mode": "lines+markers", "line": {"color": BLUE, "width": 1}, "marker": {"color": BLUE, "size": 7}}


def _weeks(dataset: Dataset, region: str, ends: np.ndarray) -> Array:
    return weekly_cases(reported_totals(dataset.select([region]))[0], ends)


def weekly_fan(forecast: WeeklyForecast, region: str, whole: Dataset | None = None, log: bool = False) -> Chart:
    """`whole` has the days after the as-of date, if any are known."""
    if region in forecast.reasons:
        return Chart.message(forecast.reasons[region])
    dataset, chart = forecast.dataset, Chart.over_time(WEEKLY, COUNT, log)
    quantiles, start = forecast.quantiles[dataset.rows[region]], dataset.end + timedelta(weeks=1)
    for name, tail, opacity in (("95% range", 0.025, 0.14), ("Likely (80%)", 0.1, 0.24)):
        chart.band(
            name, start, quantiles[:, level(tail)], quantiles[:, level(1 - tail)], GREEN, opacity, 7, showlegend=True
        )
    line = {
        "mode": "lines+markers",
        "line": {"color": GREEN, "width": 2, "dash": "dash"},
        "marker": {"symbol": "diamond", "size": 8},
    }
    chart.line("Outlook", start, quantiles[:, level(0.5)], 7, **line)
    ends = np.arange(dataset.days - 1, 6, -7)[:_PAST_WEEKS][::-1]
    if len(ends):
        weeks = _weeks(dataset, region, ends)
        so_far = (
            _weeks(replace(dataset, confirmed=dataset.completion.reported), region, ends)
            if dataset.completion
            else weeks
        )
        chart.line("Observed", dataset.date_of(ends[0]), so_far, 7, **_DOTS)
        if (late := np.abs(weeks - so_far) > 0.02 * weeks).any():
            marker = {"color": ORANGE, "size": 9, "symbol": "square"}
            chart.line(
                "With late reports",
                dataset.date_of(ends[0]),
                np.where(late, weeks, np.nan),
                7,
                mode="markers",
                marker=marker,
            )
        shade_incomplete(chart, dataset, [region])
    if whole and np.isfinite(later := _weeks(whole, region, whole.index_of(dataset.end) + 7 * HORIZONS)).any():
        chart.line(
            LATER_NAME, start, later, 7, mode="markers", marker={"color": INK, "size": 9, "symbol": "circle-open"}
        )
    chart.layout["xaxis"]["title"]["text"] = "Week ending"
    chart.divider(dataset.end)
    return chart


def active_fan(
    estimates: DailyEstimates, region: str, paths: Mapping[str, Array], later: Array | None = None, log: bool = False
) -> Chart:
    """`paths` has the quantiles of active cases under each gamma, by its name."""
    dataset, chart = estimates.dataset, Chart.over_time("Active cases (people)", COUNT, log)
    for (name, path), colour, dash in zip(paths.items(), (BLUE, PURPLE), ("solid", "dash"), strict=False):
        chart.band(
            f"{name}, 95% range",
            dataset.end,
            path[:, level(0.025)],
            path[:, level(0.975)],
            colour,
            0.16,
            legendgroup=name,
        )
        chart.line(
            name, dataset.end, path[:, level(0.5)], line={"color": colour, "width": 2, "dash": dash}, legendgroup=name
        )
    past = estimates.counts.active_of(region)[-7 * _PAST_WEEKS :]
    chart.line(counts_name(estimates.counts, region), dataset.date_of(dataset.days - len(past)), past, **OBSERVED)
    if later is not None and np.isfinite(later).any():
        chart.line(LATER_NAME, dataset.end + timedelta(days=1), later[: 7 * len(HORIZONS)], **LATER)
    chart.divider(dataset.end)
    return chart


def track_record(record: Backtest | None, region: str, log: bool = False) -> Chart:
    """Each past forecast of the next week, over what happened."""
    if record is None:
        return Chart.message(NOTHING_TO_SCORE)
    dataset, chart = complete(record.dataset), Chart.over_time(WEEKLY, COUNT, log)
    made = record.quantiles[:, :, dataset.rows[region], 0]
    if np.isnan(made).all():
        return Chart.message(f"{region} has too few cases or days for a record of its own.")
    ends = np.array([dataset.index_of(day) + 7 for day in record.dates])
    days = np.arange(max(ends[0] - 14, 7), dataset.days)
    chart.line(
        "What happened", dataset.date_of(days[0]), _weeks(dataset, region, days), line={"color": INK, "width": 2}
    )
    styles = {"outlook": (GREEN, "diamond", 0), "vsir": (RED, "square", 6), "baseline": (ORANGE, "x", -6)}
    for model, (colour, symbol, hours) in styles.items():
        low, median, high = made[:, MODELS.index(model)][:, [level(p) for p in (0.025, 0.5, 0.975)]].T
        targets = np.datetime64(dataset.start, "h") + 24 * ends
        bars = {"array": high - median, "arrayminus": median - low, "symmetric": False, "width": 0, "color": colour}
        chart.data.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": MODEL_NAMES[model],
                "x": (targets + hours).astype("datetime64[m]").astype(str).tolist(),
                "y": np.ascontiguousarray(median),
                "error_y": bars if model != "baseline" else {"visible": False},
                "marker": {"color": colour, "symbol": symbol, "size": 8},
                "hovertemplate": "%{x}: %{y:,.0f}<extra>%{fullData.name}</extra>",
            }
        )
        dates = targets.astype("datetime64[D]").astype(str)
        chart.numbers.append({"series": MODEL_NAMES[model], "date": dates, "value": median, "low": low, "high": high})
    highest = max(
        np.fmax.reduce(x, axis=None, initial=1) for x in (_weeks(dataset, region, days), made[..., level(0.5)])
    )
    chart.y_up_to(1.3 * highest, max(np.fmin.reduce(made[..., level(0.5)], axis=None) / 5, 1))
    chart.layout["xaxis"]["title"]["text"] = "Week ending"
    return chart
