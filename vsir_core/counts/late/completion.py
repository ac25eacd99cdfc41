"""A dataset whose last days can be trusted: completed by the nowcast, or else left out."""

from dataclasses import replace

import numpy as np

from vsir_core.arrays import Array, Index
from vsir_core.counts.late.remainders import expect_remainders, remainder_quantiles
from vsir_core.counts.late.shortfall import incomplete_days
from vsir_core.counts.late.triangle import Triangle, reporting_triangle
from vsir_core.datasets.arrivals import PLACED
from vsir_core.datasets.dataset import MEASURES, Completion, Dataset, Note
from vsir_core.settings import Incomplete

# The lower, middle and upper counts stand at these normal scores, with these weights (Gauss-Hermite).
SCORES, WEIGHTS = np.sqrt(3) * np.array([-1.0, 0.0, 1.0]), np.array([1, 4, 1]) / 6
# A period counts as incomplete while this share of it is still to come.
_OPEN = 0.05
_SILENT_DAYS = 14
_WHY = {
    "": "they fall far short of the trend, as when reports are still on their way",
    "onset": "cases are counted by onset, and the latest are still on their way",
    "sample": "cases are counted by the day of the sample, and the latest are still on their way",
    "asked": "that was asked for",
}


def with_placed(dataset: Dataset) -> Array:
    """Cumulative cases, with those that have only a date of report."""
    placed = dataset.arrivals.of(PLACED).totals(dataset.confirmed.shape) if dataset.arrivals else 0
    return dataset.confirmed + placed


def _nowcast(dataset: Dataset, triangle: Triangle) -> Dataset:
    ages = min(triangle.reach, len(triangle.ends))
    remainders, reported, ends = expect_remainders(triangle, ages), with_placed(dataset), triangle.ends[-ages:]
    middle = remainders.expected[:, -1, ::-1].cumsum(axis=-1)
    ranges = remainder_quantiles(remainders, SCORES, ages)[:, ::-1]
    # The nowcast completes counts. It conjures up no case where none has been reported for two weeks.
    alive = np.abs(remainders.reported[:, -1, : _SILENT_DAYS // triangle.step]).any(axis=-1, keepdims=True)

    def completed(to_come: Array) -> Array:
        totals = reported.copy()
        totals[:, ends] += alive * np.round(
            to_come if triangle.is_revised_down else np.maximum.accumulate(np.maximum(to_come, 0), axis=-1)
        )
        return totals

    confirmed, today = completed(middle), remainders.moving[:, -1, ::-1]
    open_periods = today > _OPEN * (remainders.reported[:, -1, ::-1] + today)
    notes = []
    for row in np.flatnonzero(open_periods[:, -1] & (confirmed[:, ends[-1]] != reported[:, ends[-1]])):
        first = ends[-int(np.logical_and.accumulate(open_periods[row, ::-1]).sum())] - triangle.step + 1
        dates = tuple(map(dataset.date_of, range(max(first, 0), ends[-1] + 1)))
        text = f"The counts from {dates[0]} on are incomplete, so the cases still to come are estimated."
        notes.append(Note(dataset.regions[row], "nowcast", text, dates))
    completion = Completion(reported, completed(ranges[..., 0]), completed(ranges[..., -1]))
    return replace(dataset, confirmed=confirmed, completion=completion, arrivals=None, notes=(*dataset.notes, *notes))


def _left_out(dataset: Dataset, days: Index, why: str) -> Dataset:
    reports = np.flatnonzero(np.isfinite(dataset.confirmed).any(axis=0))
    if not len(reports) or not (days := np.minimum(days, reports[-1] - reports[0])).any():
        return dataset
    kept = np.arange(dataset.days) <= reports[-1] - days[:, None]
    counts = {measure: np.where(kept, getattr(dataset, measure), np.nan) for measure in MEASURES}
    notes = []
    for row in np.flatnonzero((~kept & np.isfinite(dataset.confirmed)).any(axis=-1)):
        dates = tuple(map(dataset.date_of, range(reports[-1] - days[row] + 1, reports[-1] + 1)))
        text = f"The counts from {dates[0]} on are left out of R and the verdict as incomplete: {why}."
        notes.append(Note(dataset.regions[row], "incomplete", text, dates))
    completion = Completion(dataset.confirmed, counts["confirmed"], counts["confirmed"])
    return replace(dataset, completion=completion, arrivals=None, notes=(*dataset.notes, *notes), **counts)  # type: ignore[arg-type]


def complete(dataset: Dataset, incomplete: Incomplete = "auto") -> Dataset:
    """Regions share their delays, so pass them all and select after. A number leaves out that many days."""
    if dataset.completion:
        return dataset
    if incomplete != "auto":
        return _left_out(dataset, np.full(len(dataset.regions), incomplete), _WHY["asked"])
    if triangle := reporting_triangle(dataset):
        return _nowcast(dataset, triangle)
    return _left_out(dataset, incomplete_days(dataset), _WHY[dataset.dated_by])


def variants(dataset: Dataset) -> list[Dataset]:
    """The completed dataset at the lower and the upper end of its nowcast; none if it has no range."""
    ends = dataset.completion
    if not ends or np.array_equal(ends.lower, ends.upper, equal_nan=True):
        return []
    return [replace(dataset, confirmed=totals) for totals in (ends.lower, ends.upper)]
