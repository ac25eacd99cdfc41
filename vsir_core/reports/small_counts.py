"""Keep the stand-ins for withheld counts out of sight. They give nothing away, but would be read as counts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from vsir_core.arrays import Array
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.suppression import is_small
from vsir_core.figures.chart import COUNT_FORMAT, Chart
from vsir_core.reports.situation import Situation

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
        f"Counts from 1 to {limit - 1} are withheld. A sum that they leave open is given as a range, and a trend that "
        "would rest on them has no verdict. Charts, models and alerts take estimates in their place."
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


def _with_range_columns(
    table: pd.DataFrame, name: str, ranges: Sequence[tuple[float, float] | None], restatements: Sequence[str]
) -> pd.DataFrame:
    """Empty a count where it has a range, and give that in two more columns."""
    low, high = np.array([ends or (np.nan, np.nan) for ends in ranges], dtype=float).reshape(-1, 2).T
    emptied = {column: table[column].where(np.isnan(low)) for column in (name, *restatements)}
    return table.assign(**emptied, **{f"{name}_low": low, f"{name}_high": high})


def status_with_ranges(status: pd.DataFrame, situation: Situation) -> pd.DataFrame:
    """Put ranges in the place of the counts that are not exact.

    Parameters
    ----------
    status
        A status table. Unless small counts are withheld, it is returned as it is.
    situation
        The facts of its day.

    Returns
    -------
    DataFrame
        With the columns `last_period_low`, `last_period_high`, `previous_period_low` and `previous_period_high`.
    """
    if not situation.known.subject.suppressed:
        return status
    findings = [situation.findings[region] for region in status["region"]]
    last = [finding.last.between for finding in findings]
    previous = [finding.previous.between for finding in findings]
    status = _with_range_columns(status, "last_period", last, ["new_cases_7d", "new_per_100k_7d", "weekly_change_pct"])
    return _with_range_columns(status, "previous_period", previous, ["weekly_change_pct"])


def alerts_with_ranges(table: pd.DataFrame, periods: Periods) -> pd.DataFrame:
    """Empty the counts that are small or not exact in a table of alerts, and give their ranges.

    Parameters
    ----------
    table
        With the columns of `Alerts.to_df`. Unless small counts are withheld, it is returned as it is.
    periods
        The data that was judged.

    Returns
    -------
    DataFrame
        With the columns `reported_low` and `reported_high`.
    """
    if not periods.suppressed:
        return table
    ranges_of = {disease.name: disease.ranges for disease in periods.diseases if disease.measure is Measure.COUNT}
    labels = {(place.name, periods.parent_label(place)): place.label for place in periods.places}
    between = []
    for row in table[["disease", "region", "within", "group", "start", "date"]].to_dict("records"):
        ranges = ranges_of.get(row["disease"])
        label = labels[row["region"], row["within"]]
        counted = ranges.over(row["start"], row["date"], label, row["group"]) if ranges else None
        is_told = counted and counted.width and counted.high >= periods.suppressed
        between.append((round(counted.low), round(counted.high)) if counted and is_told else None)
    return _with_range_columns(blank_table(table, periods.suppressed), "reported", between, ["observed"])


def only_exact_counts(periods: Periods) -> Periods:
    """Mark as withheld every value with a stand-in in it that is not true, for the table of all periods."""
    diseases = []
    for disease in periods.diseases:
        withheld = disease.withheld
        if disease.ranges and withheld is not None:
            places = [periods.places[place].label for place in disease.place]
            groups = [periods.groups[group].name for group in disease.group]
            rows = [disease.ranges.rows[name] for name in zip(places, groups, strict=True)]
            columns = np.isin(disease.ranges.ends, disease.ends)
            withheld = withheld | (disease.ranges.low < disease.ranges.high)[rows][:, columns]
        diseases.append(replace(disease, withheld=withheld))
    return replace(periods, diseases=tuple(diseases))


def range_text(low: float, high: float, limit: int) -> str:
    """Write the range of a count, as in "21–24", or only that it is withheld if it is certainly small."""
    return WITHHELD if low > 0 and high < limit else f"{low:,.0f}{' to ' if low < 0 else '–'}{high:,.0f}"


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
