"""The nowcast as a result: what the last periods' counts will be once all reports are in."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, Index
from vsir_core.counts.late.remainders import expect_remainders, remainder_quantiles, summed
from vsir_core.counts.late.triangle import Triangle, reporting_triangle
from vsir_core.datasets.dataset import Dataset
from vsir_core.errors import InputError
from vsir_core.forecasts.weekly_quantiles import LEVEL_SCORES, LEVELS, RANGES, level
from vsir_core.settings import Range

NO_REPORT_DATES = (
    "A nowcast needs to know when each case became known: a line list with two dates, a table of date, report date "
    "and count, or two or more dated versions of one file. The counts must be daily or weekly."
)
SUM = Range("The number of days to sum", 1, 56, whole=True)
_SHOWN_DAYS = 42


@dataclass(frozen=True, eq=False, repr=False)
class Nowcast:
    """Of the sums over `days_summed` days that end on each of `ends`."""

    dataset: Dataset
    ends: Index
    days_summed: int
    reported: Array  # (regions, ends)
    quantiles: Array  # (regions, ends, LEVELS)

    def __repr__(self) -> str:
        return f"<Nowcast of {self.dataset!r}>"

    def select(self, regions: str | Iterable[str]) -> "Nowcast":
        dataset = self.dataset.select(regions)
        rows = [self.dataset.rows[region] for region in dataset.regions]
        return replace(self, dataset=dataset, reported=self.reported[rows], quantiles=self.quantiles[rows])

    def _index(self, repeat: int) -> dict[str, object]:
        regions = np.repeat(np.array(self.dataset.regions, dtype=object), len(self.ends) * repeat)
        return {"region": regions, "date": np.resize(np.repeat(self.dataset.dates[self.ends], repeat), len(regions))}

    def summary(self) -> pd.DataFrame:
        """One row for each region and date: the count so far, its median, and the 80% and 95% ranges."""
        ranges = {name: self.quantiles[..., level(probability)].ravel() for name, probability in RANGES.items()}
        return pd.DataFrame({**self._index(1), "reported": self.reported.ravel(), **ranges})

    def to_quantiles(self) -> pd.DataFrame:
        """At the 23 levels of the forecast hubs."""
        values = {"quantile": np.resize(LEVELS, self.quantiles.size), "value": self.quantiles.ravel()}
        return pd.DataFrame({**self._index(len(LEVELS)), **values})


def from_triangle(dataset: Dataset, triangle: Triangle, days: int) -> Nowcast:
    if days > 1 and days % triangle.step:
        raise InputError(f"These counts are weekly, so they cannot be summed over {days} days. Give 7, 14 and so on.")
    periods = max(days // triangle.step, 1)
    shown = min(max(triangle.reach + periods - 1, _SHOWN_DAYS // triangle.step), len(triangle.ends))
    remainders = expect_remainders(triangle, shown + periods)
    reported = summed(remainders.reported, periods)[:, -1, :shown]
    to_come = remainder_quantiles(remainders, LEVEL_SCORES, periods)[:, :shown]
    final = reported[..., None] + (to_come if triangle.is_revised_down else np.maximum(to_come, 0))
    quantiles = np.maximum(np.round(final), 0)[:, ::-1]
    return Nowcast(dataset, triangle.ends[-shown:], periods * triangle.step, reported[:, ::-1], quantiles)


def nowcast(dataset: Dataset, *, regions: str | Iterable[str] | None = None, sum: int = 1) -> Nowcast:
    """The last weeks' cases, or their sums over `sum` days. Regions share their delays, so pass them all."""
    days = SUM.check(sum)
    if not (triangle := reporting_triangle(dataset)):
        raise InputError(NO_REPORT_DATES)
    made = from_triangle(dataset, triangle, days)
    return made.select(regions) if regions else made
