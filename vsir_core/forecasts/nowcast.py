"""The nowcast as a result: what the last periods' counts will be once all reports are in."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, Index
from vsir_core.counts.late.remainders import expect_remainders, remainder_quantiles, sum_over_ages
from vsir_core.counts.late.triangle import Triangle, reporting_triangle
from vsir_core.counts.suitability import why_not_counts
from vsir_core.datasets.dataset import Dataset
from vsir_core.errors import InputError
from vsir_core.forecasts.weekly_quantiles import LEVEL_Z_SCORES, LEVELS, summary_columns
from vsir_core.settings import Range

_NO_REPORT_DATES = (
    "A nowcast needs to know when each case became known: a line list with two dates, a table of date, report date "
    "and count, or two or more dated versions of one file. The counts must be daily or weekly."
)
_DAYS_TO_SUM = Range("The number of days to sum", 1, 56, whole=True)
# A nowcast reaches back this far even where the counts settle sooner.
_FEWEST_DAYS_SHOWN = 42


@dataclass(frozen=True, eq=False, repr=False)
class Nowcast:
    """The cases of recent dates: as reported so far, and as they will be once all reports are in.

    Attributes
    ----------
    dataset
        The counts that were nowcast.
    ends
        The dates, as indices into the dataset's days, oldest first.
    days_summed
        Each count is the sum over this many days up to its date.
    reported
        The counts so far, shaped (regions, ends).
    quantiles
        The final counts, shaped (regions, ends, 23 levels).
    """

    dataset: Dataset
    ends: Index
    days_summed: int
    reported: Array
    quantiles: Array

    def __repr__(self) -> str:
        return f"<Nowcast of {self.dataset!r}>"

    def select(self, regions: str | Iterable[str]) -> "Nowcast":
        """Keep only some regions.

        Parameters
        ----------
        regions
            One name or several, as `Dataset.select` takes them.

        Returns
        -------
        Nowcast
            The same nowcasts, for those regions alone.
        """
        dataset = self.dataset.select(regions)
        rows = [self.dataset.rows[region] for region in dataset.regions]
        return replace(self, dataset=dataset, reported=self.reported[rows], quantiles=self.quantiles[rows])

    def summary(self) -> pd.DataFrame:
        """The nowcast as a table, with one row for each region and date.

        Returns
        -------
        DataFrame
            `region`, `date`, the count `reported` so far, and the final count's `median` and its ranges `low_80`
            to `high_80` and `low_95` to `high_95`.
        """
        keys = self._key_columns(rows_per_date=1)
        return pd.DataFrame({**keys, "reported": self.reported.ravel(), **summary_columns(self.quantiles)})

    def to_quantiles(self) -> pd.DataFrame:
        """The final counts at the 23 levels of the forecast hubs.

        Returns
        -------
        DataFrame
            One row for each `region`, `date` and `quantile`, with its `value` in cases.
        """
        keys = self._key_columns(rows_per_date=len(LEVELS))
        levels = np.resize(LEVELS, self.quantiles.size)
        return pd.DataFrame({**keys, "quantile": levels, "value": self.quantiles.ravel()})

    def _key_columns(self, rows_per_date: int) -> dict[str, np.ndarray]:
        dates_of_one_region = np.repeat(self.dataset.dates[self.ends], rows_per_date)
        regions = np.repeat(np.array(self.dataset.regions, dtype=object), len(dates_of_one_region))
        return {"region": regions, "date": np.resize(dates_of_one_region, len(regions))}


def nowcast_from_triangle(dataset: Dataset, triangle: Triangle, days: int) -> Nowcast:
    """Add the cases still to come to those reported.

    Parameters
    ----------
    dataset
        The counts.
    triangle
        Their reporting triangle.
    days
        The days to sum over. With weekly counts it is a multiple of 7, or 1 for single weeks.

    Returns
    -------
    Nowcast
        Of every sum that can still change, and of the last six weeks at least.

    Raises
    ------
    InputError
        If weekly counts cannot be summed over that many days.
    """
    if days > 1 and days % triangle.days_per_period:
        raise InputError(f"These counts are weekly, so they cannot be summed over {days} days. Give 7, 14 and so on.")
    periods_summed = max(days // triangle.days_per_period, 1)
    unsettled_sums = triangle.reach + periods_summed - 1
    shown = max(unsettled_sums, _FEWEST_DAYS_SHOWN // triangle.days_per_period)
    shown = min(shown, len(triangle.ends))

    # Remainders run from the latest period to the oldest, and their last origin is today.
    remainders = expect_remainders(triangle, shown + periods_summed)
    reported = sum_over_ages(remainders.reported, periods_summed)[:, -1, :shown]
    to_come = remainder_quantiles(remainders, LEVEL_Z_SCORES, periods_summed)[:, :shown]
    if not triangle.is_revised_down:
        to_come = np.maximum(to_come, 0)
    final = np.maximum(np.round(reported[..., None] + to_come), 0)
    return Nowcast(
        dataset=dataset,
        ends=triangle.ends[-shown:],
        days_summed=periods_summed * triangle.days_per_period,
        reported=reported[:, ::-1],
        quantiles=final[:, ::-1],
    )


def nowcast(dataset: Dataset, *, regions: str | Iterable[str] | None = None, sum: int = 1) -> Nowcast:
    """Estimate what the last weeks' counts will be once their late reports are in.

    Parameters
    ----------
    dataset
        Daily or weekly counts that say when each case became known. Regions share their reporting delays, so pass
        them all.
    regions
        The regions to return; by default all.
    sum
        The days to sum over, from 1 to 56. With weekly counts it is a multiple of 7, or 1 for single weeks.

    Returns
    -------
    Nowcast
        The counts so far, and the quantiles of the final ones.

    Raises
    ------
    InputError
        If the dataset holds no counts or has no dates of report, or `sum` or a region is not valid.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> dengue = vsir.load("dengue").until("2015-09-01")
    >>> table = vsir.nowcast(dengue, regions="Tainan City", sum=7).summary()
    >>> table[["date", "reported", "median"]].tail(1).round({"reported": -2, "median": -2})
             date  reported  median
    41 2015-09-01    1100.0  1900.0
    """
    days = _DAYS_TO_SUM.check(sum)
    if reason := why_not_counts(dataset, "a nowcast"):
        raise InputError(reason)
    triangle = reporting_triangle(dataset)
    if triangle is None:
        raise InputError(_NO_REPORT_DATES)
    of_all_regions = nowcast_from_triangle(dataset, triangle, days)
    return of_all_regions.select(regions) if regions else of_all_regions
