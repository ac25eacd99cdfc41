"""A scenario's counts for one region, or for a sum of regions."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vsir_core.arrays import Array
from vsir_core.forecasts.intervals import LOW_MEDIAN_HIGH


@dataclass(frozen=True)
class RegionOutcome:
    """What would be, beside what was. Each array is shaped (MEASURES, days), from the dataset's first day.

    Attributes
    ----------
    observed
        The counts as reported.
    unchanged
        The fitted history, and then its recent trend.
    would_be
        The scenario, without noise.
    low
        The lower end of the scenario's 95% range, which always holds `would_be`.
    high
        Its upper end.
    """

    observed: Array
    unchanged: Array
    would_be: Array
    low: Array
    high: Array


class Runs(NamedTuple):
    """An outcome that still has its draws, so that regions can be summed before a range is taken.

    Attributes
    ----------
    observed, unchanged, would_be
        As in `RegionOutcome`.
    draws
        The scenario with noise, shaped (MEASURES, days, draws).
    """

    observed: Array
    unchanged: Array
    would_be: Array
    draws: Array

    def outcome(self) -> RegionOutcome:
        """Reduce the draws to their 95% range."""
        low_level, _, high_level = LOW_MEDIAN_HIGH
        count = self.draws.shape[-1]
        ordered = np.sort(self.draws, axis=-1)
        low = np.minimum(ordered[..., int(low_level * count)], self.would_be)
        high = np.maximum(ordered[..., int(high_level * count)], self.would_be)
        return RegionOutcome(self.observed, self.unchanged, self.would_be, low, high)

    def added_to(self, total: "Runs | None", first_case_day: int) -> "Runs":
        """Add this region to a sum of regions, draw by draw.

        Parameters
        ----------
        total
            The sum so far, or None for the first region.
        first_case_day
            The day of this region's first case, before which it adds nothing.

        Returns
        -------
        Runs
            The new sum. A measure that this region never reports is unknown in it.
        """
        reported_measures = ~np.isnan(self.observed).all(axis=-1)
        addends = [counts.copy() for counts in self]
        for counts in addends:
            counts[reported_measures, :first_case_day] = 0
        if total is None:
            return Runs(*addends)
        return Runs(*(so_far + counts for so_far, counts in zip(total, addends, strict=True)))
