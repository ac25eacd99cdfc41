"""Where each region stands in its season: its level for the time of year, and whether the peak has passed."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from vsir_core.alerting.standing import usual_ranges
from vsir_core.alerting.usual import BASELINE_YEARS
from vsir_core.arrays import DAYS_PER_WEEK, Array, Index, Mask, lag, window_nansum
from vsir_core.counts.hooks import Track, track_nothing
from vsir_core.counts.late.completion import complete_last_days
from vsir_core.datasets.dataset import Dataset
from vsir_core.errors import InputError
from vsir_core.forecasts.outlook.analogues import log_with_offset, nearest_analogues, week_features
from vsir_core.forecasts.outlook.ensemble import outlook
from vsir_core.forecasts.seasonality import DAYS_A_YEAR, FEWEST_WEEKS_FOR_A_SEASON, WEEKS_A_YEAR, Weeks, as_weeks
from vsir_core.forecasts.weekly_quantiles import LEVELS, WeeklyForecast

TOO_SHORT = "The season needs more than a year of daily or weekly data."
NO_SEASON = "These counts show no yearly season, so there is no peak to wait for."

_FEWEST_WEEKS = 54
# The quietest time of year is found by a sum over this many weeks on either side.
_TROUGH_REACH_WEEKS = 4
# In choosing analogues for the peak, the weight of how much of its season a week had behind it.
_SEASON_PROGRESS_WEIGHT = 8
# Weeks of finished seasons, over all regions, that the chance of the peak needs.
_FEWEST_CANDIDATE_WEEKS = 30
# A season can outgrow all its analogues, so their share overstates the chance, and is raised to this power.
# Tuned on German and US influenza, and on Taiwan's dengue.
_ANALOGUE_SHARE_POWER = 1.5
# No chance is given as surer than these.
_LOWEST_CHANCE = 0.01
_HIGHEST_CHANCE = 0.99

# The track record replays every third week of five years, in regions with enough cases that week.
_RECORD_WEEKS = 260
_RECORD_STEP_WEEKS = 3
_RECORD_FEWEST_CASES = 10
# Each replay makes an outlook, so only this many of the largest regions take part.
_RECORD_MOST_REGIONS = 60


@dataclass(frozen=True, eq=False, repr=False)
class Season:
    """The current season of each region, beside its earlier ones.

    A season lasts a year, and starts at the time of year that usually has fewest cases in all regions together.

    Attributes
    ----------
    dataset
        The counts.
    weeks
        The same as weekly new cases, counted back from the last report.
    forecast
        The outlook of the same counts, if it is at hand. Otherwise it is made when it is needed.
    """

    dataset: Dataset
    weeks: Weeks
    forecast: WeeklyForecast | None = None

    def __repr__(self) -> str:
        return f"<Season of {self.dataset!r}>"

    @property
    def number(self) -> Index:
        """The number of each week's season, which rises by one from each season to the next."""
        return ((self.weeks.ends - self._start_offset) // DAYS_A_YEAR).astype(np.intp)

    def first_day(self, number: int) -> date:
        """Give the start of a season.

        Parameters
        ----------
        number
            The season, as the property `number` counts them.

        Returns
        -------
        date
            Its first day.
        """
        return date.fromordinal(int(np.ceil(self._start_offset + number * DAYS_A_YEAR)))

    def channel(self, ahead: np.ndarray) -> Array:
        """The usual range of weekly cases: the one that the status table and the alerts have.

        Parameters
        ----------
        ahead
            The weeks to give it for, as whole numbers counted from the last: 0 is that week, and -1 the one before.

        Returns
        -------
        Array
            The low and the high end, shaped (2, regions, weeks). NaN where no earlier year is known.
        """
        return usual_ranges(self.dataset, self.weeks.end_of(-1), ahead)

    def peak_had_passed(self) -> Mask:
        """Say in hindsight whether each week came at or after its season's peak.

        Returns
        -------
        Mask
            Shaped (regions, weeks). True where no later week of the season had more cases than the highest so far.
            For the current season that can still change.
        """
        return self._highest_to_come() <= self._highest_so_far()

    def chance_peak_passed(self) -> Array:
        """Estimate the chance that no later week of this season will exceed its highest so far.

        It rests on the share of the last week's analogues, from finished seasons, after which cases did not rise by
        as much as separates the last week from this season's highest. It is never above the outlook's chance that
        a week ahead stays at or below that.

        Returns
        -------
        Array
            From 0.01 to 0.99, shaped (regions,). NaN if the counts have no season or too few finished weeks, and
            for a region whose last week is not known.
        """
        weeks = self.weeks
        unknown = np.full(len(weeks.cases), np.nan)
        if not weeks.seasonality:
            return unknown

        features, weights = self._features_with_progress()
        in_finished_season = self.number < self.number[-1]
        candidates = np.isfinite(features).all(axis=-1) & weeks.parts[:, None] & in_finished_season
        if candidates.sum() < _FEWEST_CANDIDATE_WEEKS:
            return unknown
        analogues = nearest_analogues(np.nan_to_num(features[:, -1]) * weights, features[candidates] * weights)

        log_cases = log_with_offset(weeks.as_cases)
        highest_to_come = np.maximum(weeks.cases_per_unit * self._highest_to_come(), 0)
        highest_so_far = np.maximum(weeks.cases_per_unit * self._highest_so_far()[:, -1], 0)
        rise_that_followed = (log_with_offset(highest_to_come) - log_cases)[candidates]
        rise_to_new_peak = log_with_offset(highest_so_far) - log_cases[:, -1]
        fell_short = rise_that_followed[analogues] <= rise_to_new_peak[:, None]
        by_analogues = fell_short.mean(axis=-1) ** _ANALOGUE_SHARE_POWER
        chance = np.clip(np.fmin(by_analogues, self._ceiling_from_outlook), _LOWEST_CHANCE, _HIGHEST_CHANCE)
        return np.where(np.isnan(rise_to_new_peak), np.nan, chance)

    def summary(self) -> pd.DataFrame:
        """The last week against the usual range, and the chance that the peak has passed.

        Returns
        -------
        DataFrame
            One row a `region`. `date` and `cases` are the last week's. Its `level` is "low", "usual" or "high" by
            the range from `usual_low` to `usual_high`, which rests on so many earlier `years`, and is empty if
            unknown. `highest_so_far` is the season's largest weekly count, and `p_peak_passed` the chance that it
            stays so. For shares and levels, `cases` and the range are on their own scale.
        """
        cases = self.weeks.cases[:, -1]
        usual_low, usual_high = self.channel(ahead=np.array([0]))[..., 0]
        level = np.full(len(cases), "usual")
        level[cases < usual_low] = "low"
        level[cases > usual_high] = "high"
        level[np.isnan(cases) | np.isnan(usual_low)] = ""
        whole_years = int(len(self.weeks.ends) * DAYS_PER_WEEK / DAYS_A_YEAR)
        return pd.DataFrame(
            {
                "region": self.dataset.regions,
                "date": pd.Timestamp(self.weeks.end_of(-1)),
                "cases": cases,
                "usual_low": usual_low,
                "usual_high": usual_high,
                "level": level,
                "years": min(whole_years, BASELINE_YEARS),
                "highest_so_far": self._highest_so_far()[:, -1],
                "p_peak_passed": self.chance_peak_passed(),
            }
        )

    def record(self, track: Track = track_nothing) -> pd.DataFrame:
        """Replay the chance that the peak has passed, on every third week of five years before this season.

        Parameters
        ----------
        track
            It is given the weeks to replay and must yield them, so a progress bar serves.

        Returns
        -------
        DataFrame
            One row for each replayed week and each of the 60 largest regions with 10 cases or more in it: the
            `chance` that would have been given, and whether the peak had `passed`.
        """
        by_size = np.argsort(-np.nansum(self.weeks.as_cases, axis=-1))
        rows = np.sort(by_size[:_RECORD_MOST_REGIONS])
        dataset = self.dataset.select([self.dataset.regions[row] for row in rows])
        weeks = replace(self.weeks, cases=self.weeks.cases[rows], parts=self.weeks.parts[rows])
        passed = self.peak_had_passed()[rows]
        finished_weeks = np.flatnonzero(self.number < self.number[-1])
        late_enough = finished_weeks[finished_weeks >= FEWEST_WEEKS_FOR_A_SEASON]
        replayed_weeks = late_enough[-_RECORD_WEEKS::_RECORD_STEP_WEEKS].tolist()

        # An empty table first, so that a record without weeks has its columns too.
        tables = [pd.DataFrame({"chance": np.zeros(0), "passed": np.zeros(0, dtype=bool)})]
        for week in track(replayed_weeks):
            scored = (weeks.as_cases[:, week] >= _RECORD_FEWEST_CASES) & weeks.parts
            if not scored.any():
                continue
            chance = Season(dataset.until(weeks.end_of(week)), weeks.until(week)).chance_peak_passed()
            scored &= np.isfinite(chance)
            tables.append(pd.DataFrame({"chance": chance[scored], "passed": passed[scored, week]}))
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def _ceiling_from_outlook(self) -> Array:
        """Each region's least chance, over the weeks ahead, of staying at or below its highest. NaN with no outlook."""
        forecast = self.forecast or outlook(self.dataset)
        highest = self._highest_so_far()[:, -1]
        highest_quantiles = forecast.quantiles.max(axis=1)
        ceiling = np.array([np.interp(*region, LEVELS) for region in zip(highest, highest_quantiles, strict=True)])
        # From the season's highest week, any rise is a new peak.
        at_highest = self.weeks.cases[:, -1] >= highest
        no_rise = 1 - forecast.chance_of_rise().max(axis=-1)
        return np.where(at_highest, no_rise, ceiling)

    @cached_property
    def _start_offset(self) -> float:
        """The days into the year at which a season starts."""
        week_of_year = (self.weeks.ends % DAYS_A_YEAR // DAYS_PER_WEEK).astype(int) % WEEKS_A_YEAR
        log_sums = np.bincount(week_of_year, weights=np.log1p(self.weeks.total_cases), minlength=WEEKS_A_YEAR)
        years_seen = np.bincount(week_of_year, minlength=WEEKS_A_YEAR)
        usual_log_cases = log_sums / np.maximum(years_seen, 1)

        # The middle one of three years in a row is smoothed across both of its New Years.
        smoothed = window_nansum(np.tile(usual_log_cases, 3), _TROUGH_REACH_WEEKS, _TROUGH_REACH_WEEKS)
        quietest_week = int(smoothed[WEEKS_A_YEAR : 2 * WEEKS_A_YEAR].argmin())
        return float(DAYS_PER_WEEK * quietest_week)

    def _features_with_progress(self) -> tuple[Array, Array]:
        """The outlook's features and weights, with one more: the share of its season that a week has behind it."""
        features, weights = week_features(self.weeks)
        progress = (self.weeks.ends - self._start_offset) % DAYS_A_YEAR / DAYS_A_YEAR
        features = np.dstack([features, np.broadcast_to(progress, self.weeks.cases.shape)])
        return features, np.r_[weights, _SEASON_PROGRESS_WEIGHT]

    def _weeks_of_each_season(self) -> list[Mask]:
        numbers = self.number
        return [numbers == number for number in np.unique(numbers)]

    def _highest_so_far(self) -> Array:
        """For each region and week, the largest weekly count of its season up to and including it."""
        highest = np.nan_to_num(self.weeks.cases)
        for in_season in self._weeks_of_each_season():
            highest[:, in_season] = np.maximum.accumulate(highest[:, in_season], axis=-1)
        return highest

    def _highest_to_come(self) -> Array:
        """For each region and week, the largest weekly count of its season after it; 0 in a season's last week."""
        highest = np.nan_to_num(self.weeks.cases)
        for in_season in self._weeks_of_each_season():
            latest_first = highest[:, in_season][:, ::-1]
            from_this_week_on = np.maximum.accumulate(latest_first, axis=-1)[:, ::-1]
            highest[:, in_season] = lag(from_this_week_on, -1, fill=0)
        return highest


def season_of(dataset: Dataset, completed: Dataset) -> Season | None:
    """Make the season from counts whose last days have already been completed.

    Parameters
    ----------
    dataset
        The whole past, as reported.
    completed
        At least its last years, with their incomplete days nowcast or left out.

    Returns
    -------
    Season or None
        None unless there are over 53 weeks of daily or weekly counts.
    """
    weeks = as_weeks(dataset, completed)
    if len(weeks.ends) < _FEWEST_WEEKS:
        return None
    return Season(dataset, weeks)


def season(dataset: Dataset) -> Season:
    """Set the current season against the earlier ones.

    Parameters
    ----------
    dataset
        Over 53 weeks of daily or weekly counts, shares or levels. Regions learn from each other, so pass them all.

    Returns
    -------
    Season
        Its `summary` gives each region's level for the time of year, and the chance that its peak has passed.

    Raises
    ------
    InputError
        If the counts are too short or too coarse.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> dengue = vsir.load("dengue").until("2015-09-01")
    >>> tainan = vsir.season(dengue).summary().set_index("region").loc["Tainan City"]
    >>> print(tainan["level"], tainan["years"])
    high 5
    """
    result = season_of(dataset, complete_last_days(dataset.recent()))
    if result is None:
        raise InputError(TOO_SHORT)
    return result
