"""A disease's counts with the cases that are still to be reported, so that its last periods can be judged."""

from dataclasses import dataclass, replace

import numpy as np

from vsir_core.arrays import Array, Index, carry_forward
from vsir_core.counts.late.completion import VARIANT_SCORES, complete_last_days
from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.subjects import Measure, Place
from vsir_core.datasets.views import view


@dataclass(frozen=True, eq=False)
class Completed:
    """A disease as reported, and as it is expected to stand once the late reports are in.

    Attributes
    ----------
    reported
        Its series.
    nowcast
        The same with the cases still to come, or None if the data has no dates of report.
    nowcast_error
        The standard deviation of the cases still to come up to each period, shaped (series, periods).
    """

    reported: DiseaseSeries
    nowcast: DiseaseSeries | None
    nowcast_error: Array

    def take(self, rows: Index) -> "Completed":
        """Select series."""
        return Completed(self.reported.take(rows), self.nowcast and self.nowcast.take(rows), self.nowcast_error[rows])


def complete(periods: Periods, disease: DiseaseSeries) -> Completed:
    """Nowcast every series of a disease.

    Parameters
    ----------
    periods
        The table that it belongs to.
    disease
        Its series. Those of one group and one level of places share their delays, as the regions of a dataset do.

    Returns
    -------
    Completed
        With a nowcast if the disease is counted and has dates of report.
    """
    reported = replace(disease, arrivals=None, companions={})
    if not disease.arrivals or disease.measure is not Measure.COUNT:
        return Completed(reported, None, np.broadcast_to(0.0, disease.values.shape))

    to_come = np.zeros(disease.values.shape)
    error = np.zeros(disease.values.shape)
    levels = np.array([place.level for place in periods.places])[disease.place]
    for group, level in np.unique(np.column_stack([disease.group, levels]), axis=0):
        rows = np.flatnonzero((disease.group == group) & (levels == level))
        if not np.isnan(disease.values[rows]).all():
            to_come[rows], error[rows] = _still_to_come(disease.take(rows))
    return Completed(reported, replace(reported, values=disease.values + to_come), error)


def _still_to_come(series: DiseaseSeries) -> tuple[Array, Array]:
    """Each period's cases that are not in the counts yet, and the error of their running total."""
    rows = np.arange(len(series.place))
    alone = replace(series, place=rows, group=np.zeros_like(rows))
    dataset = view(Periods("", (alone,), tuple(Place(str(row), str(row)) for row in rows)))
    completed = complete_last_days(dataset)
    if not completed.completion:
        return np.zeros(series.values.shape), np.zeros(series.values.shape)

    days = np.minimum(series.ends - series.ends[0], dataset.days - 1)
    total_to_come = np.nan_to_num(carry_forward((completed.confirmed - dataset.confirmed)[:, days]))
    width = (completed.completion.upper - completed.completion.lower)[:, days]
    return np.diff(total_to_come, prepend=0), np.nan_to_num(width) / np.ptp(VARIANT_SCORES)
