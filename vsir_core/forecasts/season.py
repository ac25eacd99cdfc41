"""Where each region stands in its season: its level for the time of year, and whether the peak has passed."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, Index, Mask, lag, loose_sum
from vsir_core.counts.hooks import Track, track_nothing
from vsir_core.counts.late.completion import complete
from vsir_core.datasets.dataset import Dataset
from vsir_core.errors import InputError
from vsir_core.forecasts.outlook.analogues import OFFSET, nearest, traits
from vsir_core.forecasts.seasonality import FEWEST_WEEKS, Weeks, as_weeks

TOO_SHORT = "The season needs more than a year of daily or weekly counts."
NO_SEASON = "These counts show no yearly season, so there is no peak to wait for."
LOW, USUAL, HIGH = "low", "usual", "high"
# The endemic channel: the quartiles of the same week, and the two beside it, in so many earlier years.
YEARS = 7
_YEAR = 365.25
_FEWEST_CASES, _RECORD_WEEKS, _RECORD_STEP = 10, 260, 3


@dataclass(frozen=True, eq=False, repr=False)
class Season:
    dataset: Dataset
    weeks: Weeks

    def __repr__(self) -> str:
        return f"<Season of {self.dataset!r}>"

    @cached_property
    def _start(self) -> float:
        """A season starts at the time of year that usually has fewest cases."""
        week = (self.weeks.ends % _YEAR // 7).astype(int) % 52
        usual = np.bincount(week, np.log1p(self.weeks.together), 52) / np.maximum(np.bincount(week, minlength=52), 1)
        return 7.0 * int(loose_sum(np.tile(usual, 3), 4, 4)[52:104].argmin())

    @property
    def number(self) -> Index:
        """Of each week's season."""
        return ((self.weeks.ends - self._start) // _YEAR).astype(np.intp)

    def first_day(self, number: int) -> date:
        return date.fromordinal(int(np.ceil(self._start + number * _YEAR)))

    def channel(self, ahead: np.ndarray) -> Array:
        """The quartiles for the weeks that lie so many from the last, shaped (2, regions, weeks); NaN if unknown."""
        cases, back = self.weeks.cases, np.round(np.arange(1, YEARS + 1) * _YEAR / 7).astype(int)
        weeks = cases.shape[1] - 1 + ahead[:, None] + (np.arange(-1, 2) - back[:, None]).ravel()
        earlier = np.ma.masked_invalid(np.where(weeks >= 0, cases[:, np.clip(weeks, 0, cases.shape[1] - 1)], np.nan))
        unknown = earlier.count(axis=-1) == 0
        return np.where(
            unknown,
            np.nan,
            np.nanpercentile(np.where(unknown[..., None], 0, earlier.filled(np.nan)), [25, 75], axis=-1),
        )

    def _highest(self, later: bool) -> Array:
        """For each week, the most cases in its season up to it, or else after it."""
        cases, highest = np.nan_to_num(self.weeks.cases), np.zeros(self.weeks.cases.shape)
        for number in np.unique(self.number):
            own = cases[:, self.number == number]
            running = np.maximum.accumulate(own[:, ::-1] if later else own, axis=-1)
            highest[:, self.number == number] = lag(running[:, ::-1], -1, 0) if later else running
        return highest

    def peak_had_passed(self) -> Mask:
        """Whether no later week of the season had more cases than the highest so far."""
        return self._highest(later=True) <= self._highest(later=False)

    def chance_peak_passed(self) -> Array:
        """The share of this week's analogues after which cases did not rise that far again in their season."""
        weeks, logs = self.weeks, np.log(self.weeks.cases + OFFSET)
        if not weeks.season_share:
            return np.full(len(logs), np.nan)
        described, weights = traits(weeks)
        into_season = np.broadcast_to((weeks.ends - self._start) % _YEAR / _YEAR, logs.shape)
        described, weights = np.dstack([described, into_season]), np.r_[weights, 8]
        usable = np.isfinite(described).all(axis=-1) & weeks.parts[:, None] & (self.number < self.number[-1])
        if usable.sum() < FEWEST_WEEKS // 2:
            return np.full(len(logs), np.nan)
        rise_to_come = (np.log(self._highest(later=True) + OFFSET) - logs)[usable]
        alike = nearest(np.nan_to_num(described[:, -1]) * weights, described[usable] * weights)
        room = np.log(self._highest(later=False)[:, -1] + OFFSET) - logs[:, -1]
        return np.where(
            np.isnan(room), np.nan, np.clip((rise_to_come[alike] <= room[:, None]).mean(axis=-1), 0.01, 0.99)
        )

    def summary(self) -> pd.DataFrame:
        """One row a region: last week against the usual range, and the chance that the peak has passed."""
        cases, (low, high) = self.weeks.cases[:, -1], self.channel(np.zeros(1, dtype=int))[..., 0]
        level = np.select([np.isnan(cases + low), cases < low, cases > high], ["", LOW, HIGH], USUAL)
        return pd.DataFrame(
            {
                "region": self.dataset.regions,
                "date": pd.Timestamp(self.weeks.end_of(-1)),
                "cases": cases,
                "usual_low": low,
                "usual_high": high,
                "level": level,
                "years": min(int(len(self.weeks.ends) * 7 / _YEAR), YEARS),
                "highest_so_far": self._highest(later=False)[:, -1],
                "p_peak_passed": self.chance_peak_passed(),
            }
        )

    def record(self, track: Track = track_nothing) -> pd.DataFrame:
        """Each chance that would have been given in a finished season, and whether the peak had passed."""
        passed, ended = self.peak_had_passed(), np.flatnonzero(self.number < self.number[-1])
        rows = [pd.DataFrame({"chance": np.zeros(0), "passed": np.zeros(0, dtype=bool)})]
        for week in track(ended[ended >= FEWEST_WEEKS][-_RECORD_WEEKS::_RECORD_STEP].tolist()):
            chance = Season(self.dataset, self.weeks.until(week)).chance_peak_passed()
            scored = np.isfinite(chance) & (self.weeks.cases[:, week] >= _FEWEST_CASES) & self.weeks.parts
            rows.append(pd.DataFrame({"chance": chance[scored], "passed": passed[scored, week]}))
        return pd.concat(rows, ignore_index=True)


def season_of(dataset: Dataset, completed: Dataset) -> Season | None:
    weeks = as_weeks(dataset, completed)
    return Season(dataset, weeks) if len(weeks.ends) > 53 else None


def season(dataset: Dataset) -> Season:
    """This season against the earlier ones. Regions learn from each other, so pass them all."""
    if not (found := season_of(dataset, complete(dataset.recent()))):
        raise InputError(TOO_SHORT)
    return found
