"""The epidemic curve: new cases in all regions together, with a bar for each day, week or month."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index, carry_forward
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.units import Unit
from vsir_core.figures.chart import COUNT_FORMAT, Chart, iso_dates
from vsir_core.figures.data_notes import EXPECTED_MARKER, EXPECTED_NAME, shade_incomplete
from vsir_core.figures.reported_periods import MIN_PERIODS_SHOWN, period_lengths, value_lines
from vsir_core.figures.scales import chart_of_values
from vsir_core.figures.theme import BLUE

# More daily bars than this are summed by the week.
_MAX_DAILY_BARS = 400
# Shares and levels are drawn for so many regions, unless some are chosen.
_DEFAULT_LINES = 5
_BY_REPORT = "New cases a report"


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


def epidemic_curve(dataset: Dataset, log: bool = False, days: int = 0, regions: Sequence[str] = ()) -> Chart:
    """Draw the new cases of all regions together, or else the shares or levels of some.

    Parameters
    ----------
    dataset
        The data. If a nowcast has completed it, the cases that it expects stand on top of those reported.
    log
        Whether the y axis is logarithmic.
    days
        How many of the last days to show, or 0 for all. Twelve periods are shown at least.
    regions
        The regions whose shares or levels to draw, by default the highest. Counts ignore it.

    Returns
    -------
    Chart
        A bar for each period, dated by its last day. The periods are those of the reports, except that a long
        daily series is summed by the week.
    """
    if dataset.values is not None:
        return value_lines(dataset, regions or dataset.largest(_DEFAULT_LINES), log, days)
    reported = dataset.completion.reported if dataset.completion else dataset.confirmed
    period_ends, lengths, unit = _periods(replace(dataset, confirmed=reported), days)

    # A file's first running total may hold cases of any age, so it makes no bar.
    total_before_start = 0 if dataset.from_new_counts else np.nan
    reported_total = sum_over_regions(dataset, reported)
    expected_total = sum_over_regions(dataset, dataset.confirmed - reported)
    new_reported = np.diff(reported_total[period_ends], prepend=total_before_start)
    new_expected = np.diff(expected_total[period_ends], prepend=0)

    days_shown = max(days, MIN_PERIODS_SHOWN * lengths.max(initial=1)) if days else dataset.days
    shown = period_ends >= dataset.days - days_shown
    dates = iso_dates(dataset.start, period_ends[shown])
    lengths = lengths[shown]
    new_reported = new_reported[shown]
    new_expected = new_expected[shown]

    chart = chart_of_values(dataset.subject, unit, log) if unit else Chart.over_time(_BY_REPORT, COUNT_FORMAT, log)
    chart.layout["barmode"] = "stack"
    if new_expected.any():
        expected_or_gap = np.where(new_expected != 0, new_expected, np.nan)
        chart.add_period_bars("Reported", dates, lengths, new_reported, {"color": BLUE})
        chart.add_period_bars(EXPECTED_NAME, dates, lengths, expected_or_gap, EXPECTED_MARKER)
    else:
        chart.add_period_bars("New cases", dates, lengths, new_reported, {"color": BLUE})
    _label_spikes(chart, dataset, dates)
    shade_incomplete(chart, dataset, dataset.rows)
    return chart


def _periods(reported: Dataset, days: int) -> tuple[Index, Index, Unit | None]:
    """The last day of each bar, the days that it covers, and their unit. Reports at uneven steps have none."""
    report_days = reported.report_days
    if len(report_days) and reported.unit is not Unit.DAY:
        return report_days, period_lengths(reported, report_days), reported.unit

    usual_gap = int(np.median(np.diff(report_days))) if len(report_days) > 1 else 1
    bars_shown = min(len(report_days), days) if days else len(report_days)
    if usual_gap == 1 and bars_shown > _MAX_DAILY_BARS:
        # Weeks are counted back from the last report, so that the last one is whole.
        week_ends = np.arange(report_days[-1], -1, -DAYS_PER_WEEK)[::-1]
        return week_ends, np.full(len(week_ends), DAYS_PER_WEEK), Unit.WEEK
    if usual_gap == 1:
        return report_days, np.ones(len(report_days), dtype=int), Unit.DAY
    return report_days, np.diff(report_days, prepend=report_days[0] - usual_gap), None


def _label_spikes(chart: Chart, dataset: Dataset, dates: np.ndarray) -> None:
    """The estimates spread a reporting spike over the days before it, and these bars do not."""
    spike_dates = [day.isoformat() for _, day in dataset.spikes]
    for day in dates[np.isin(dates, spike_dates)]:
        chart.add_label("Reporting spike", x=day, xanchor="right", xshift=-8, y=1, yref="paper", yanchor="top")
