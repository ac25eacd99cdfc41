"""The nowcast's track record: the last week's cases as nowcast on past days, against what they came to."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK, Array, Index, carry_forward
from vsir_core.counts.hooks import Track, track_nothing
from vsir_core.counts.late.completion import confirmed_with_placed
from vsir_core.counts.late.triangle import Triangle, reporting_triangle
from vsir_core.datasets.dataset import Dataset
from vsir_core.forecasts.nowcast import nowcast_from_triangle
from vsir_core.forecasts.scoring import covered
from vsir_core.forecasts.weekly_quantiles import level_index

# A week is scored if it came to this many cases.
MIN_CASES_TO_SCORE = 10
_MOST_DATES = 26
# An outcome has settled once this share of cases is usually known.
_SETTLED_SHARE = 0.98


class NowcastScores(NamedTuple):
    """How well past nowcasts did, over all regions.

    Attributes
    ----------
    weeks
        How many were scored.
    relative_error
        The median's absolute error over that of the count as then reported. NaN if that had none.
    coverage_95
        The share of final counts that lay within the 95% range.
    """

    weeks: int
    relative_error: float
    coverage_95: float


@dataclass(frozen=True, eq=False)
class NowcastRecord:
    """Past nowcasts of a week's cases, and their outcomes.

    Attributes
    ----------
    dates
        The last day of each week.
    reported
        Its cases as known when the nowcast was made, shaped (dates, regions).
    quantiles
        The nowcast, shaped (dates, regions, LEVELS).
    final
        Its cases as known today, shaped (dates, regions).
    """

    dates: Sequence[date]
    reported: Array
    quantiles: Array
    final: Array

    def scores(self) -> NowcastScores:
        """Score the weeks that came to MIN_CASES_TO_SCORE or more."""
        scored = self.final >= MIN_CASES_TO_SCORE
        if not scored.any():
            return NowcastScores(0, np.nan, np.nan)

        final = self.final[scored]
        quantiles = self.quantiles[scored]
        nowcast_error = np.abs(final - quantiles[:, level_index(0.5)]).sum()
        uncorrected_error = np.abs(final - self.reported[scored]).sum()
        return NowcastScores(
            weeks=len(final),
            relative_error=nowcast_error / uncorrected_error if uncorrected_error else np.nan,
            coverage_95=float(covered(quantiles, final, 0.95).mean()),
        )


def nowcast_record(dataset: Dataset, track: Track = track_nothing) -> NowcastRecord | None:
    """Replay the nowcast on one day a week, for the last 26 weeks whose counts have settled.

    Parameters
    ----------
    dataset
        The counts, with their dates of report.
    track
        It is given the dates, to follow the progress.

    Returns
    -------
    NowcastRecord or None
        None if the dataset has no dates of report, or no past day could be nowcast.
    """
    triangle = reporting_triangle(dataset)
    if triangle is None:
        return None
    dates = [dataset.date_of(day) for day in _days_to_replay(triangle)]
    return _replay_nowcasts(dataset, dates, track)


def _days_to_replay(triangle: Triangle) -> Index:
    # A downward revision unsettles a count as much as a late report does.
    delay_shares = np.abs(triangle.delay_shares())
    updates_to_settle = int(np.argmax(delay_shares.cumsum() >= _SETTLED_SHARE * delay_shares.sum()))
    last_settled = max(triangle.last_update - updates_to_settle, 0)
    settled_days = triangle.updates[triangle.first_real_update : last_settled + 1]

    updates_a_week = max(round(DAYS_PER_WEEK / triangle.days_per_update), 1)
    latest_first = settled_days[::-updates_a_week][:_MOST_DATES]
    return latest_first[::-1]


def _replay_nowcasts(dataset: Dataset, dates: Sequence[date], track: Track) -> NowcastRecord | None:
    final_totals = np.nan_to_num(carry_forward(confirmed_with_placed(dataset)))
    week_ends = []
    reported = []
    quantiles = []
    final = []
    for day in track(dates):
        known = dataset.until(day)
        triangle = reporting_triangle(known)
        if triangle is None or triangle.ends[-1] < DAYS_PER_WEEK:
            continue
        week_end = triangle.ends[-1]
        past_nowcast = nowcast_from_triangle(known, triangle, days=DAYS_PER_WEEK)
        week_ends.append(dataset.date_of(week_end))
        reported.append(past_nowcast.reported[:, -1])
        quantiles.append(past_nowcast.quantiles[:, -1])
        final.append(final_totals[:, week_end] - final_totals[:, week_end - DAYS_PER_WEEK])

    if not week_ends:
        return None
    return NowcastRecord(tuple(week_ends), np.array(reported), np.array(quantiles), np.array(final))
