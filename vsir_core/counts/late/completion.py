"""A dataset whose last days can be trusted: completed by the nowcast, or else left out."""

from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from vsir_core.arrays import Array, Index, Mask, run_length
from vsir_core.counts.late.remainders import Remainders, expect_remainders, remainder_quantiles
from vsir_core.counts.late.shortfall import incomplete_days
from vsir_core.counts.late.triangle import Triangle, reporting_triangle
from vsir_core.datasets.arrivals import PLACED
from vsir_core.datasets.completion import Completion
from vsir_core.datasets.dataset import MEASURES, Dataset
from vsir_core.datasets.notes import Note
from vsir_core.settings import Incomplete

# The lower, expected and upper counts stand at these standard normal scores, and have these weights in a mean.
# They are those of three-point Gauss-Hermite quadrature.
VARIANT_SCORES = np.sqrt(3) * np.array([-1.0, 0.0, 1.0])
VARIANT_WEIGHTS = np.array([1, 4, 1]) / 6

# A period counts as incomplete while more than this share of it is still to come.
_INCOMPLETE_SHARE = 0.05
# The nowcast completes counts. It adds no case to a region that has reported none for this long.
_MAX_DAYS_WITHOUT_CASES = 14

# Why last days are left out, by Dataset.dated_by.
_REASON_IF_UNFINISHED = "the file was taken before the period had ended"
_REASONS_BY_DATING = {
    "": "they fall far short of the trend, as when reports are still on their way",
    "onset": "cases are counted by onset, and the latest are still on their way",
    "sample": "cases are counted by the day of the sample, and the latest are still on their way",
}
_REASON_ON_REQUEST = "that was asked for"


def complete_last_days(dataset: Dataset, incomplete: Incomplete = "auto") -> Dataset:
    """Nowcast the cases still to come, or leave out the days that lack them.

    Parameters
    ----------
    dataset
        The counts as reported. Regions share their delays, so pass them all and select afterwards.
    incomplete
        How many of the last days to leave out. "auto" makes a nowcast where the data has dates of report, and
        otherwise leaves out the days that look incomplete.

    Returns
    -------
    Dataset
        With its `completion` set and a note for each region affected. A dataset that needs nothing, or has been
        completed before, is returned as it is.
    """
    if dataset.completion:
        return dataset
    if incomplete != "auto":
        return _leave_out_last_days(dataset, np.full(len(dataset.regions), incomplete), _REASON_ON_REQUEST)
    triangle = reporting_triangle(dataset)
    if triangle:
        return _add_nowcast(dataset, triangle)
    reason = _REASON_IF_UNFINISHED if dataset.is_unfinished else _REASONS_BY_DATING[dataset.dated_by]
    return _leave_out_last_days(dataset, incomplete_days(dataset), reason)


def nowcast_variants(dataset: Dataset) -> list[Dataset]:
    """Give a completed dataset at either end of its nowcast, so that a result can be computed at both.

    Parameters
    ----------
    dataset
        A result of `complete_last_days`.

    Returns
    -------
    list of Dataset
        The datasets at the first and the last of `VARIANT_SCORES`, or none if the counts have no range.
    """
    completion = dataset.completion
    if not completion or np.array_equal(completion.lower, completion.upper, equal_nan=True):
        return []
    return [replace(dataset, confirmed=completion.lower), replace(dataset, confirmed=completion.upper)]


def confirmed_with_placed(dataset: Dataset) -> Array:
    """Add to the confirmed cases those that have only a date of report, and were placed by it.

    Parameters
    ----------
    dataset
        The counts as reported.

    Returns
    -------
    Array
        Cumulative cases, shaped (regions, days).
    """
    if not dataset.arrivals:
        return np.copy(dataset.confirmed)
    return dataset.confirmed + dataset.arrivals.of_kinds(PLACED).totals(dataset.confirmed.shape)


def _add_nowcast(dataset: Dataset, triangle: Triangle) -> Dataset:
    periods = min(triangle.reach, len(triangle.ends))
    period_ends = triangle.ends[-periods:]
    remainders = expect_remainders(triangle, periods)
    reported = confirmed_with_placed(dataset)

    recent_reports = remainders.reported[:, -1, : _MAX_DAYS_WITHOUT_CASES // triangle.days_per_period]
    has_recent_cases = (recent_reports != 0).any(axis=-1, keepdims=True)

    def add_to_reported(cumulative_to_come: Array) -> Array:
        if not triangle.is_revised_down:
            cumulative_to_come = np.maximum.accumulate(np.maximum(cumulative_to_come, 0), axis=-1)
        totals = reported.copy()
        totals[:, period_ends] += np.where(has_recent_cases, np.round(cumulative_to_come), 0)
        return totals

    # A running total lacks the remainders of its period and of all before it.
    expected = _today_in_date_order(remainders.expected).cumsum(axis=-1)
    quantiles = remainder_quantiles(remainders, VARIANT_SCORES, periods)[:, ::-1]
    confirmed = add_to_reported(expected)
    lower = add_to_reported(quantiles[..., 0])
    upper = add_to_reported(quantiles[..., -1])

    last_day = period_ends[-1]
    was_changed = confirmed[:, last_day] != reported[:, last_day]
    notes = _nowcast_notes(dataset, triangle, remainders, was_changed)
    return replace(
        dataset,
        confirmed=confirmed,
        completion=Completion(reported, lower, upper),
        arrivals=None,
        notes=(*dataset.notes, *notes),
    )


def _today_in_date_order(values: Array) -> Array:
    """From (regions, origins, ages) to the last origin's (regions, periods), the oldest period first."""
    return values[:, -1, ::-1]


def _nowcast_notes(dataset: Dataset, triangle: Triangle, remainders: Remainders, was_changed: Mask) -> list[Note]:
    """A note for each region that the nowcast changed, with the run of incomplete periods at its end."""
    to_come = _today_in_date_order(remainders.expected_gross)
    final_cases = _today_in_date_order(remainders.reported) + to_come
    incomplete_periods = run_length(to_come > _INCOMPLETE_SHARE * final_cases)[:, -1]

    last_day = triangle.ends[-1]
    notes = []
    for row in np.flatnonzero(was_changed & (incomplete_periods > 0)):
        first_day = max(last_day - incomplete_periods[row] * triangle.days_per_period + 1, 0)
        dates = _dates_between(dataset, first_day, last_day)
        text = f"The counts from {dates[0]} on are incomplete, so the cases still to come are estimated."
        notes.append(Note(dataset.regions[row], "nowcast", text, dates))
    return notes


def _leave_out_last_days(dataset: Dataset, days: Index, reason: str) -> Dataset:
    """Blank so many days of each region, counted back from the dataset's last report. Its first report stays."""
    report_days = dataset.report_days
    if not report_days.size:
        return dataset
    last_day = report_days[-1]
    days = np.minimum(days, last_day - report_days[0])
    if not days.any():
        return dataset

    kept = np.arange(dataset.days) <= last_day - days[:, None]
    counts: dict[str, Any] = {measure: np.where(kept, getattr(dataset, measure), np.nan) for measure in MEASURES}
    reports = dataset.confirmed
    if dataset.values is not None:
        reports = dataset.values
        counts["values"] = np.where(kept, dataset.values, np.nan)
    loses_a_report = (~kept & np.isfinite(reports)).any(axis=-1)
    notes = []
    for row in np.flatnonzero(loses_a_report):
        dates = _dates_between(dataset, last_day - days[row] + 1, last_day)
        text = f"The counts from {dates[0]} on are left out of R and the verdict as incomplete: {reason}."
        notes.append(Note(dataset.regions[row], "incomplete", text, dates))
    return replace(
        dataset,
        completion=Completion(reported=dataset.confirmed, lower=counts["confirmed"], upper=counts["confirmed"]),
        arrivals=None,
        notes=(*dataset.notes, *notes),
        **counts,
    )


def _dates_between(dataset: Dataset, first_day: int, last_day: int) -> tuple[date, ...]:
    return tuple(dataset.date_of(day) for day in range(first_day, last_day + 1))
