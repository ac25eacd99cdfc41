"""The verdict's track record: past days replayed with what was known then, against the week that followed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from vsir_core.arrays import DAYS_PER_WEEK, Array, Mask, divide
from vsir_core.counts.late.completion import complete_last_days
from vsir_core.datasets.dataset import Dataset
from vsir_core.estimators.fitting import estimate
from vsir_core.forecasts.weekly_quantiles import reported_totals, weekly_cases
from vsir_core.settings import Settings
from vsir_core.verdict import from_r
from vsir_core.verdict.judge import Judge
from vsir_core.verdict.words import FALLING, RISING

# A week is scored if it and the next have this many cases, and the change is clear beyond this ratio.
FEWEST_CASES = 50
CLEAR_CHANGE = 1.2
NOTHING_TO_SCORE = (
    f"There is no verdict to score. That takes 15 days of data, and {FEWEST_CASES} cases in each of two weeks in a row."
)
_BANDS = np.r_[0, np.arange(5, 100, 10), 100] / 100


@dataclass(frozen=True, eq=False, repr=False)
class VerdictRecord:
    """The verdicts of past days, each from the data known then, to be scored against the week that followed.

    `verdict_record` makes one.

    Attributes
    ----------
    dataset
        The regions that are scored, with all their counts, the later ones included.
    dates
        The days that were replayed.
    words
        The verdict on each day, such as "likely growing", shaped (dates, regions).
    chance
        The probability given that the next week would have more cases than the last, shaped (dates, regions).
        It is NaN where none could be given.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> record = vsir.verdict_record(vsir.load("china"), regions="Hubei", start="2020-02-15", end="2020-02-22")
    >>> record.words.tolist()
    [['rising, but slowing'], ['declining']]
    >>> record.observed().round(2).tolist()
    [[0.27], [0.36]]
    """

    dataset: Dataset
    dates: Sequence[date]
    words: np.ndarray
    chance: Array

    def __repr__(self) -> str:
        return f"<VerdictRecord on {len(self.dates)} dates of {self.dataset!r}>"

    def observed(self) -> Array:
        """How weekly cases changed after each date.

        Returns
        -------
        Array
            The cases in the 7 days after the date, divided by those in the 7 days up to it, shaped (dates, regions).
            It is NaN where either week is unknown or has fewer than 50 cases.
        """
        totals = reported_totals(complete_last_days(self.dataset))
        days = np.array([self.dataset.index_of(day) for day in self.dates])
        last = weekly_cases(totals, days).T
        following = weekly_cases(totals, days + DAYS_PER_WEEK).T
        return np.where(np.minimum(last, following) >= FEWEST_CASES, divide(following, last), np.nan)

    def scores(self) -> pd.DataFrame:
        """How often the verdict named the direction of a clear change.

        A change is clear when one week has over 1.2 times the cases of the other. A "likely" verdict counts as a call.

        Returns
        -------
        DataFrame
            One row. `n` counts the clear changes, over all dates and regions. `right`, `wrong` and `undecided` are
            the shares of them with a call in that direction, in the other, and in neither; NaN if `n` is 0.
        """
        change = self.observed()
        rose, fell = change > CLEAR_CHANGE, change < 1 / CLEAR_CHANGE
        up, down = np.isin(self.words, RISING), np.isin(self.words, FALLING)
        clear = int((rose | fell).sum())

        def share(days: Mask) -> float:
            return days.sum() / clear if clear else np.nan

        return pd.DataFrame(
            {
                "n": [clear],
                "right": share(rose & up | fell & down),
                "wrong": share(rose & down | fell & up),
                "undecided": share((rose | fell) & ~up & ~down),
            }
        )

    def calibration(self) -> pd.DataFrame:
        """How the chance of a rise compares with how often cases then rose.

        Returns
        -------
        DataFrame
            One row for each band of the chance, from `chance_from` to `chance_to`, that has any scored day.
            `n` counts those days over all regions, `mean_chance` is the mean chance given, and `share_rose` is the
            share followed by a week with more cases. The last two are close if the chance is well calibrated.
        """
        change = self.observed()
        scored = np.isfinite(change + self.chance)
        days = pd.DataFrame({"chance": self.chance[scored], "rose": change[scored] > 1})
        bands = days.groupby(np.digitize(days["chance"], _BANDS) - 1)
        table = bands.agg(n=("rose", "size"), mean_chance=("chance", "mean"), share_rose=("rose", "mean"))
        table.insert(0, "chance_from", _BANDS[table.index])
        table.insert(1, "chance_to", _BANDS[table.index + 1])
        return table.reset_index(drop=True)


def replay_verdicts(judge: Judge, settings: Settings, regions: Sequence[str], dates: Iterable[date]) -> VerdictRecord:
    """Judge past days, each from the data known then.

    Parameters
    ----------
    judge
        The source of the findings.
    settings
        Its `verdict` chooses between the trend and the paper's rule from R.
    regions
        The regions to score.
    dates
        The days to replay.

    Returns
    -------
    VerdictRecord
        The verdict and the chance of a rise on each day.
    """
    scored = judge.dataset.select(regions)
    replayed, verdicts, chances = [], [], []
    for day in dates:
        findings = judge.on(day)
        replayed.append(day)
        chances.append([findings[region].p_growing for region in regions])
        if settings.verdict == "r":
            estimates = estimate(scored.until(day), settings)
            verdicts.append(from_r.verdicts_on(estimates, estimates.days_on(None)))
        else:
            verdicts.append([findings[region].verdict for region in regions])
    return VerdictRecord(scored, replayed, np.array(verdicts, dtype=str), np.array(chances))
