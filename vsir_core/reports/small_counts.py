"""Keep the stand-ins for withheld counts out of sight. They give nothing away, but would be read as counts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from vsir_core.arrays import Array
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.suppression import is_small
from vsir_core.figures.chart import COUNT_FORMAT, Chart

WITHHELD = "withheld"
# Each column of counts in the results, with the columns that restate it.
_COUNT_COLUMNS: Mapping[str, Sequence[str]] = {
    "new_cases_7d": ("new_per_100k_7d", "weekly_change_pct"),
    "active": (),
    "last_period": ("times_usual",),
    "previous_period": (),
    "last_week": (),
    "observed": ("times_usual", "surprise"),
    "reported": (),
    "value": (),
}
# Series whose names begin so are a model's, and stay whole.
_MODELLED = ("Outlook", "Usual", "Threshold")


def caution(limit: int) -> str:
    """Say what suppression does to the numbers of a hand-out."""
    return (
        f"Counts from 1 to {limit - 1} are withheld. Estimates take their place in every sum, so the numbers "
        "shown are approximate, and a verdict or an alert that rests on small counts may differ from the true one."
    )


def _blanked(counts: Any, limit: int) -> Array:
    values = np.asarray(counts, dtype=float)
    return np.where(is_small(np.abs(values), limit), np.nan, np.round(values))


def blank_table(table: pd.DataFrame, limit: int, measure: Measure = Measure.COUNT) -> pd.DataFrame:
    """Empty the small counts in a table of results, with the rates that restate them, and round the other counts.

    Parameters
    ----------
    table
        Results from suppressed data.
    limit
        Counts under this are withheld. With 0 the table is returned as it is.
    measure
        That of its values, if it has no column `measure`. Only counts are emptied.

    Returns
    -------
    DataFrame
        A copy.
    """
    if not limit:
        return table
    table = table.copy()
    is_count = np.asarray(table.get("measure", measure) == Measure.COUNT)
    for name, restatements in _COUNT_COLUMNS.items():
        if name not in table:
            continue
        counts = table[name].to_numpy(dtype=float)
        table[name] = np.where(is_count, _blanked(counts, limit), counts)
        for restatement in table.columns.intersection(list(restatements)):
            table[restatement] = table[restatement].mask(is_count & is_small(counts, limit))
    if "out_of" in table:
        table["out_of"] = _blanked(table["out_of"], limit)
    return table


def blank_chart(chart: Chart, limit: int) -> Chart:
    """Leave gaps for the small counts of a chart, in its picture and in its numbers.

    Parameters
    ----------
    chart
        Drawn from suppressed data.
    limit
        Counts under this are withheld. With 0, or for a chart of anything but counts, it is returned as it is.

    Returns
    -------
    Chart
        A copy.
    """
    if not limit or chart.number_format != COUNT_FORMAT:
        return chart

    def blanked(series: dict[str, Any], name: str, key: str) -> dict[str, Any]:
        is_modelled = "fill" in series or str(series.get(name)).startswith(_MODELLED)
        if is_modelled or np.asarray(series.get(key)).dtype.kind not in "fi":
            return series
        return series | {key: _blanked(series[key], limit)}

    data = [blanked(trace, "name", "y") for trace in chart.data]
    return replace(chart, data=data, numbers=[blanked(series, "series", "value") for series in chart.numbers])
