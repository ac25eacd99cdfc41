"""Weeks, months, shares and levels, drawn as they were reported. Nothing is spread over days."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vsir_core.arrays import Array, Index, carry_forward
from vsir_core.counts.period_values import values_by_day, with_unit_of
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.units import Unit
from vsir_core.figures.annotate import LineEnd, name_the_lines
from vsir_core.figures.chart import NO_REGIONS, Chart, iso_dates
from vsir_core.figures.data_notes import EXPECTED_MARKER, EXPECTED_NAME
from vsir_core.figures.scales import chart_of_values
from vsir_core.figures.theme import BLUE, INK, PALETTE, PURPLE, SYMBOLS

# However few days are asked for, a chart reaches back so many periods.
MIN_PERIODS_SHOWN = 12
# With more points than this on a line, they are drawn small.
_MANY_POINTS = 60


def period_lengths(dataset: Dataset, ends: Index) -> Index:
    """Count the days of some weeks or months.

    Parameters
    ----------
    dataset
        Weekly or monthly data.
    ends
        Each period's last day, as a column of the dataset.

    Returns
    -------
    Index
        In the shape of `ends`. A week that a holiday has shortened is as short as it was.
    """
    every_end = dataset.start.toordinal() + dataset.period_ends
    lengths = every_end - dataset.unit.starts(every_end) + 1
    return lengths[np.searchsorted(dataset.period_ends, ends)]


def period_bars(dataset: Dataset, region: str, log: bool) -> Chart:
    """Draw a region's weekly or monthly cases.

    Parameters
    ----------
    dataset
        The counts. If a nowcast has completed them, the cases that it expects stand on top of those reported.
    region
        One of their regions.
    log
        Whether the y axis is logarithmic.

    Returns
    -------
    Chart
        A bar for each period, as wide as the period and as high as its count. One without a report has no bar,
        and one whose count was withheld has a mark.
    """
    completed = with_unit_of(dataset, dataset.select([region]))
    reported = replace(completed, confirmed=completed.completion.reported) if completed.completion else completed
    ends = reported.period_ends
    if not len(ends):
        return Chart.message(f"{region} has no report.")
    dates = iso_dates(dataset.start, ends)
    lengths = period_lengths(reported, ends)

    cases = _new_cases(reported, ends)
    expected = np.nan_to_num(_new_cases(completed, ends) - cases)
    imported = np.fmax(_new_cases(replace(reported, confirmed=reported.imported), ends), 0)
    is_withheld = np.zeros(len(ends), dtype=bool) if reported.withheld is None else reported.withheld[0, ends]
    cases = np.where(is_withheld, np.nan, cases)
    imported = np.minimum(imported, np.nan_to_num(cases))

    chart = chart_of_values(dataset.subject, dataset.unit, log)
    chart.layout["barmode"] = "stack"
    chart.add_period_bars("Local" if imported.any() else "New cases", dates, lengths, cases - imported, {"color": BLUE})
    if imported.any():
        chart.add_period_bars("Imported", dates, lengths, imported, {"color": PURPLE})
    if expected.any():
        chart.add_period_bars(EXPECTED_NAME, dates, lengths, np.where(expected != 0, expected, np.nan), EXPECTED_MARKER)
    if is_withheld.any():
        _mark_withheld(chart, iso_dates(dataset.start, (ends - lengths // 2)[is_withheld]))
    return chart


def _new_cases(one_region: Dataset, ends: Index) -> Array:
    by_day, _ = values_by_day(one_region)
    return by_day[0, ends]


def _mark_withheld(chart: Chart, dates: np.ndarray) -> None:
    chart.data.append(
        {
            "type": "scatter",
            "mode": "markers",
            "name": "Withheld",
            "x": dates.tolist(),
            "y": [0] * len(dates),
            "marker": {"color": INK, "symbol": "asterisk-open", "size": 8},
            "cliponaxis": False,
            "hovertemplate": "A small count, withheld<extra></extra>",
        }
    )


def value_lines(dataset: Dataset, regions: Sequence[str], log: bool = False, days: int = 0) -> Chart:
    """Draw shares or levels, which cannot be added up, region by region.

    Parameters
    ----------
    dataset
        Shares or levels.
    regions
        The regions to draw, whose order sets their colours. Those beyond the last colour are left out.
    log
        Whether the y axis is logarithmic.
    days
        How many of the last days to show, or 0 for all. Twelve periods are shown at least.

    Returns
    -------
    Chart
        Each value as a point on its period's last day. Lines break at a missing week or month, and join the days
        on which samples were taken.
    """
    assert dataset.values is not None
    if not regions:
        return Chart.message(NO_REGIONS)
    ends = dataset.period_ends
    if not len(ends):
        return Chart.message("Nothing has been reported.")
    if days:
        ends = ends[(ends >= dataset.days - days) | (ends >= ends[-MIN_PERIODS_SHOWN:][0])]
    dates = iso_dates(dataset.start, ends)

    chart = chart_of_values(dataset.subject, dataset.unit, log)
    line_ends = []
    for region, colour, symbol in zip(regions, PALETTE, SYMBOLS, strict=False):
        values = dataset.values[dataset.rows[region], ends]
        chart.add_dated_line(
            region,
            dates,
            values,
            mode="lines+markers",
            line={"color": colour, "width": 1.5},
            marker={"color": colour, "symbol": symbol, "size": 6 if len(ends) < _MANY_POINTS else 3},
            connectgaps=dataset.unit is Unit.DAY,
        )
        line_ends.append(LineEnd(region, carry_forward(values)[-1], colour))

    shown = dataset.values[[dataset.rows[end.name] for end in line_ends]][:, ends]
    # The names at the ends of the lines need a fixed axis, which starts at 0.
    if len(regions) > 1 and (shown > 0).any() and not (shown < 0).any():
        chart.fix_y_range(float(np.nanmax(shown)), log_bottom=float(shown[shown > 0].min()))
        name_the_lines(chart, line_ends)
    return chart
