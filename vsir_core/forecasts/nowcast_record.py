"""The nowcast's track record: the last week's cases as nowcast on past days, against what they came to."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from vsir_core.arrays import Array, carry_forward
from vsir_core.counts.hooks import Track, track_nothing
from vsir_core.counts.late.completion import with_placed
from vsir_core.counts.late.triangle import reporting_triangle
from vsir_core.datasets.dataset import Dataset
from vsir_core.forecasts.nowcast import from_triangle
from vsir_core.forecasts.scoring import covered
from vsir_core.forecasts.weekly_quantiles import level

_MOST_DATES, FEWEST_CASES = 26, 10
# An outcome has settled once this share of cases is usually known.
_SETTLED = 0.98


@dataclass(frozen=True, eq=False)
class NowcastRecord:
    """Arrays are shaped (dates, regions, ...)."""

    dates: Sequence[date]
    reported: Array
    quantiles: Array
    final: Array

    def scores(self) -> tuple[int, float, float]:
        """How many weeks were scored, the median's error over the uncorrected count's, and the 95% coverage."""
        scored = self.final >= FEWEST_CASES
        if not scored.any():
            return 0, np.nan, np.nan
        final, quantiles = self.final[scored], self.quantiles[scored]
        error, uncorrected = (
            np.abs(final - counts).sum() for counts in (quantiles[:, level(0.5)], self.reported[scored])
        )
        return len(final), error / uncorrected if uncorrected else np.nan, float(covered(quantiles, final, 0.95).mean())


def replay_nowcasts(dataset: Dataset, dates: Sequence[date], track: Track = track_nothing) -> NowcastRecord | None:
    totals, replayed = np.nan_to_num(carry_forward(with_placed(dataset))), []
    for day in track(dates):
        if (triangle := reporting_triangle(known := dataset.until(day))) and (end := triangle.ends[-1]) >= 7:
            made = from_triangle(known, triangle, 7)
            replayed.append(
                (dataset.date_of(end), made.reported[:, -1], made.quantiles[:, -1], totals[:, end] - totals[:, end - 7])
            )
    if not replayed:
        return None
    days, *arrays = zip(*replayed, strict=True)
    return NowcastRecord(days, *map(np.array, arrays))


def nowcast_record(dataset: Dataset, track: Track = track_nothing) -> NowcastRecord | None:
    """On one day a week, as far as their counts have settled by now."""
    if not (triangle := reporting_triangle(dataset)):
        return None
    wait = int(np.argmax(np.abs(triangle.delay_shares()).cumsum() >= _SETTLED * np.abs(triangle.delay_shares()).sum()))
    days = triangle.updates[triangle.watched_from : max(triangle.latest - wait, 0) + 1]
    weekly = days[::-1][:: max(round(7 / triangle.days_an_update), 1)][:_MOST_DATES][::-1]
    return replay_nowcasts(dataset, [dataset.date_of(day) for day in weekly], track)
