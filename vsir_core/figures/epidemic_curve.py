"""The epidemic curve: new cases in all regions together, with a bar for each day, week or month."""

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index, carry_forward
from vsir_core.datasets.dataset import Dataset
from vsir_core.figures.chart import COUNT_FORMAT, MS_PER_DAY, Chart, iso_days
from vsir_core.figures.data_notes import EXPECTED_MARKER, EXPECTED_NAME, shade_incomplete
from vsir_core.figures.theme import BLUE, Style

# More daily bars than this are summed by the week.
_MAX_DAILY_BARS = 400
# However few days are asked for, the chart reaches back so many periods.
_MIN_PERIODS_SHOWN = 12
_BAR_SHARE_OF_PERIOD = 0.9


def sum_over_regions(dataset: Dataset, cumulative: Array | None = None) -> Array:
    """Add up cumulative counts, without the regions that are totals of the others.

    Parameters
    ----------
    dataset
        The data, which says which regions are totals.
    cumulative
        Counts shaped (regions, days), by default the confirmed cases. On a day without a report, a region
        counts as it last did.

    Returns
    -------
    Array
        The cumulative sum on each day, shaped (days,).
    """
    if cumulative is None:
        cumulative = dataset.confirmed
    rows = [dataset.rows[region] for region in dataset.largest()]
    return np.nansum(carry_forward(cumulative[rows]), axis=0)


def epidemic_curve(dataset: Dataset, log: bool = False, days: int = 0) -> Chart:
    """Draw the new cases of all regions together.

    Parameters
    ----------
    dataset
        The data. If a nowcast has completed it, the cases that it expects stand on top of those reported.
    log
        Whether the y axis is logarithmic.
    days
        How many of the last days to show, or 0 for all. Twelve periods are shown at least.

    Returns
    -------
    Chart
        A bar for each period, dated by its last day. The periods are those of the reports, except that a long
        daily series is summed by the week.
    """
    reported = dataset.completion.reported if dataset.completion else dataset.confirmed
    period_ends, period_days = _periods(reported, days)

    # A file's first running total may hold cases of any age, so it makes no bar.
    total_before_start = 0 if dataset.from_new_counts else np.nan
    reported_total = sum_over_regions(dataset, reported)
    expected_total = sum_over_regions(dataset, dataset.confirmed - reported)
    new_reported = np.diff(reported_total[period_ends], prepend=total_before_start)
    new_expected = np.diff(expected_total[period_ends], prepend=0)

    days_shown = max(days, _MIN_PERIODS_SHOWN * period_days) if days else dataset.days
    shown = period_ends >= dataset.days - days_shown
    dates = iso_days(dataset.start, dataset.days)[period_ends[shown]]
    new_reported = new_reported[shown]
    new_expected = new_expected[shown]

    chart = Chart.over_time(f"New cases a {_period_name(period_days)}", COUNT_FORMAT, log)
    chart.layout["barmode"] = "stack"
    if new_expected.any():
        expected_or_gap = np.where(new_expected != 0, new_expected, np.nan)
        _add_period_bars(chart, "Reported", dates, new_reported, period_days, {"color": BLUE})
        _add_period_bars(chart, EXPECTED_NAME, dates, expected_or_gap, period_days, EXPECTED_MARKER)
    else:
        _add_period_bars(chart, "New cases", dates, new_reported, period_days, {"color": BLUE})
    _label_spikes(chart, dataset, dates)
    shade_incomplete(chart, dataset, dataset.rows)
    return chart


def _periods(reported: Array, days: int) -> tuple[Index, int]:
    """The last day of each bar, and the days that a bar usually covers."""
    report_days = np.flatnonzero(np.isfinite(reported).any(axis=0))
    usual_gap = int(np.median(np.diff(report_days))) if len(report_days) > 1 else 1
    bars_shown = min(len(report_days), days) if days else len(report_days)
    if usual_gap == 1 and bars_shown > _MAX_DAILY_BARS:
        # Weeks are counted back from the last report, so that the last one is whole.
        week_ends = np.arange(report_days[-1], -1, -DAYS_PER_WEEK)[::-1]
        return week_ends, DAYS_PER_WEEK
    return report_days, usual_gap


def _period_name(period_days: int) -> str:
    if period_days == 1:
        return "day"
    if period_days == DAYS_PER_WEEK:
        return "week"
    if 28 <= period_days <= 31:
        return "month"
    return "report"


def _add_period_bars(chart: Chart, name: str, dates: np.ndarray, cases: Array, period_days: int, marker: Style) -> None:
    chart.data.append(
        {
            "type": "bar",
            "name": name,
            "x": dates.tolist(),
            "y": cases,
            "width": _BAR_SHARE_OF_PERIOD * period_days * MS_PER_DAY,
            # A bar is dated by its period's last day, and reaches back to the first.
            "offset": (0.55 - period_days) * MS_PER_DAY,
            "marker": marker,
            "hovertemplate": "%{x}: %{y:" + COUNT_FORMAT + "}<extra>" + name + "</extra>",
        }
    )
    chart.numbers.append({"series": name, "date": dates, "value": cases})


def _label_spikes(chart: Chart, dataset: Dataset, dates: np.ndarray) -> None:
    """The estimates spread a reporting spike over the days before it, and these bars do not."""
    spike_dates = [day.isoformat() for _, day in dataset.spikes]
    for day in dates[np.isin(dates, spike_dates)]:
        chart.add_label("Reporting spike", x=day, xanchor="right", xshift=-8, y=1, yref="paper", yanchor="top")
