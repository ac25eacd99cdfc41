"""New cases of a dataset's regions together, one bar for each day, week or month."""

import numpy as np

from vsir_core.arrays import Array, Index, carry_forward
from vsir_core.datasets.dataset import Dataset
from vsir_core.figures.chart import COUNT, DAY_MS, Chart, iso_days
from vsir_core.figures.late_reports import EXPECTED, shade_incomplete
from vsir_core.figures.theme import BLUE, Style

_MOST_BARS = 400


def all_regions(dataset: Dataset, totals: Array | None = None) -> Array:
    """Cumulative cases, or other totals of that shape, without the regions that are sums of the others."""
    rows = [dataset.rows[region] for region in dataset.largest()]
    return np.nansum(carry_forward((dataset.confirmed if totals is None else totals)[rows]), axis=0)


def _period_ends(reported: Array, days: int) -> tuple[Index, int]:
    """The days with a report, or every seventh of them in a long series, and the days that one bar covers."""
    ends = np.flatnonzero(np.isfinite(reported).any(axis=0))
    step = int(np.median(np.diff(ends))) if len(ends) > 1 else 1
    if step == 1 and min(len(ends), days or len(ends)) > _MOST_BARS:
        return np.arange(ends[-1], -1, -7)[::-1], 7
    return ends, step


def epidemic_curve(dataset: Dataset, log: bool = False, days: int = 0) -> Chart:
    """The last `days` days, or with 0 all. The cases that a nowcast expects stand on top of those reported."""
    reported = dataset.completion.reported if dataset.completion else dataset.confirmed
    ends, step = _period_ends(reported, days)
    unit = {1: "a day", 7: "a week"}.get(step, "a month" if 28 <= step <= 31 else "a report")
    chart, shown = (
        Chart.over_time(f"New cases {unit}", COUNT, log),
        ends >= (dataset.days - max(days, 12 * step) if days else 0),
    )
    dates = iso_days(dataset.start, dataset.days)[ends[shown]]

    def bars(name: str, new: Array, marker: Style) -> None:
        chart.numbers.append({"series": name, "date": dates, "value": new})
        place = {"x": dates.tolist(), "y": new, "width": 0.9 * step * DAY_MS, "offset": (0.55 - step) * DAY_MS}
        hover = f"%{{x}}: %{{y:{COUNT}}}<extra>{name}</extra>"
        chart.data.append({"type": "bar", "name": name, **place, "marker": marker, "hovertemplate": hover})

    # A first running total may be of any age.
    new = np.diff(all_regions(dataset, reported)[ends], prepend=0 if dataset.from_new_counts else np.nan)
    late = np.diff(all_regions(dataset, dataset.confirmed - reported)[ends], prepend=0)[shown]
    bars("Reported" if late.any() else "New cases", new[shown], {"color": BLUE})
    if late.any():
        bars("Expected, not yet reported", np.where(late != 0, late, np.nan), EXPECTED)
    # The estimates spread a spike, and these bars do not.
    for place in np.flatnonzero(np.isin(dates, [day.isoformat() for _, day in dataset.spikes])):
        chart.label("Reporting spike", x=dates[place], y=1, yref="paper", xanchor="right", xshift=-8, yanchor="top")
    chart.layout["barmode"] = "stack"
    shade_incomplete(chart, dataset, dataset.rows)
    return chart
