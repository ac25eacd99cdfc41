"""A dataset's whole past as weeks, and whether it has a season."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from vsir_core.arrays import Array, Index, Mask, interpolate
from vsir_core.datasets.dataset import Dataset

FEWEST_WEEKS = 60
# With a correlation between these, from one year to the next, a dataset goes from having no season to having one.
_SEASONAL = (0.1, 0.3)
_LONGEST_GAP = 21


@dataclass(frozen=True, eq=False)
class Weeks:
    cases: Array  # (regions, weeks); NaN where unknown
    ends: Index  # each week's last day, as an ordinal
    parts: Mask  # the regions that are no totals

    def until(self, week: int) -> "Weeks":
        return Weeks(self.cases[:, : week + 1], self.ends[: week + 1], self.parts)

    def end_of(self, week: int | np.integer) -> date:
        return date.fromordinal(int(self.ends[week]))

    @cached_property
    def together(self) -> Array:
        return np.nansum(self.cases[self.parts], axis=0)

    @cached_property
    def season_share(self) -> float:
        """From 0 to 1: how far all regions together repeat their course of a year before, beyond any trend."""
        if len(self.ends) < FEWEST_WEEKS:
            return 0.0
        logs = np.log1p(self.together)
        if not (np.ptp(logs[52:]) and np.ptp(logs[:-52])):
            return 0.0
        # A steady rise resembles itself after half a year too, and a season does not.
        year, half = (float(np.corrcoef(logs[lag:], logs[:-lag])[0, 1]) for lag in (52, 26))
        beyond_chance = year - 1 / np.sqrt(len(logs) - 52)
        return float(np.interp(min(beyond_chance, year - half), _SEASONAL, (0, 1)))


def as_weeks(dataset: Dataset, completed: Dataset) -> Weeks:
    """Back from the last report. `completed` may hold only the last years, which it gives in place of the dataset's."""
    reported = np.flatnonzero(np.isfinite(completed.confirmed).any(axis=0))
    last = completed.start.toordinal() + (int(reported[-1]) if len(reported) else 0)
    ends = np.arange(last, dataset.start.toordinal() - 1, -7)[::-1]
    cases = np.full((len(dataset.regions), max(len(ends) - 1, 0)), np.nan)
    for source in (dataset, completed) if completed.days < dataset.days else (completed,):
        days = ends[ends >= source.start.toordinal()] - source.start.toordinal()
        own = np.diff(interpolate(source.confirmed)[:, days])
        cases[:, cases.shape[1] - own.shape[1] :] = np.maximum(own, 0)
    parts = np.array([region not in dataset.totals for region in dataset.regions])
    too_coarse = len(reported) > 1 and np.median(np.diff(reported)) > _LONGEST_GAP
    return Weeks(
        cases[:, :0] if too_coarse else cases, ends[:0] if too_coarse else ends[1:], parts if parts.any() else ~parts
    )
