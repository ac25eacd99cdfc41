"""Forecasts of weekly new cases, as the quantiles that forecast hubs use."""

from dataclasses import dataclass, field, replace
from datetime import date
from statistics import NormalDist

import numpy as np
import pandas as pd

from vsir_core.arrays import DAYS_PER_WEEK, Array, carry_forward, interpolate, window_nansum
from vsir_core.counts.gaps import counts_each_period_alone, restore_lost_cases
from vsir_core.counts.period_values import ends_after, is_modelled_by_period, period_values, step_of, with_unit_of
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit

# The probabilities of the hubs' 23 quantiles.
LEVELS = np.r_[0.01, 0.025, np.arange(5, 100, 5) / 100, 0.975, 0.99]
LEVEL_Z_SCORES = np.array([NormalDist().inv_cdf(probability) for probability in LEVELS])
HORIZONS = np.arange(1, 5)  # weeks ahead

_SUMMARY_LEVELS = {"median": 0.5, "low_80": 0.1, "high_80": 0.9, "low_95": 0.025, "high_95": 0.975}
# A hub's target is named by its period and its measure, as in "wk inc cases".
_HUB_PERIODS = {Unit.WEEK: "wk", Unit.MONTH: "month"}
_HUB_MEASURES = {Measure.COUNT: "inc cases", Measure.SHARE: "percent", Measure.LEVEL: "level"}
# A week that downward revisions cut below this share of its cases is no yardstick for a rise.
_LEAST_SHARE_AFTER_REVISIONS = 0.9


def level_index(probability: float) -> int:
    """Find a quantile on the last axis of a forecast.

    Parameters
    ----------
    probability
        The quantile's level, such as 0.5 for the median.

    Returns
    -------
    int
        The index of the nearest of LEVELS.
    """
    return int(np.abs(LEVELS - probability).argmin())


def summary_columns(quantiles: Array) -> dict[str, Array]:
    """Pick the median and the ends of the 80% and 95% ranges, as the columns of a table.

    Parameters
    ----------
    quantiles
        Shaped (..., LEVELS).

    Returns
    -------
    dict
        `median`, `low_80`, `high_80`, `low_95` and `high_95`, each flattened.
    """
    return {name: quantiles[..., level_index(probability)].ravel() for name, probability in _SUMMARY_LEVELS.items()}


def reported_totals(dataset: Dataset) -> Array:
    """Cumulative cases before any correction, with the days between reports interpolated.

    A missing week of new counts gets an estimate, so that the week after it keeps its own count.

    Parameters
    ----------
    dataset
        The counts.

    Returns
    -------
    Array
        Shaped (regions, days): 0 up to a region's first report, and NaN after its last.
    """
    totals = restore_lost_cases(dataset).confirmed if counts_each_period_alone(dataset) else dataset.confirmed
    return _filled_totals(totals)


def _filled_totals(with_gaps: Array) -> Array:
    totals = interpolate(with_gaps)
    before_first_report = np.isnan(carry_forward(totals))
    return np.where(before_first_report, 0, totals)


def weekly_cases(totals: Array, ends: np.ndarray) -> Array:
    """New cases in the weeks that end on the given days.

    Parameters
    ----------
    totals
        Cumulative cases, shaped (..., days).
    ends
        Each week's last day, as an index into the days. It may lie outside them.

    Returns
    -------
    Array
        Shaped (..., *ends.shape). A week that a revision made negative is 0, and one not fully known is NaN.
    """
    within_data = (ends >= DAYS_PER_WEEK) & (ends < totals.shape[-1])
    last_day = np.where(within_data, ends, 0)
    week_before = np.maximum(last_day - DAYS_PER_WEEK, 0)
    cases = np.maximum(totals[..., last_day] - totals[..., week_before], 0)
    return np.where(within_data, cases, np.nan)


def observed_weeks(dataset: Dataset, ends: np.ndarray) -> Array:
    """The cases of some weeks, as outcomes to score forecasts against.

    Parameters
    ----------
    dataset
        The counts.
    ends
        Each week's last day, as an index into the days. It may lie outside them.

    Returns
    -------
    Array
        Shaped (regions, *ends.shape). It is NaN for a week that is not fully known, or is missing from new counts.
    """
    cases = weekly_cases(reported_totals(dataset), ends)
    if not counts_each_period_alone(dataset):
        return cases
    is_reported = ~np.isnan(dataset.confirmed)
    reports_in_week = window_nansum(is_reported.astype(float), before=DAYS_PER_WEEK - 1)
    return np.where(reports_in_week[:, np.clip(ends, 0, dataset.days - 1)] > 0, cases, np.nan)


def last_week_by_day(dataset: Dataset) -> Array:
    """Each region's new cases on the 7 days up to its last report.

    Parameters
    ----------
    dataset
        The counts.

    Returns
    -------
    Array
        Shaped (regions, 7). A downward revision is a negative count.
    """
    totals = _filled_totals(restore_lost_cases(dataset).confirmed)
    days_known = (~np.isnan(totals)).sum(axis=-1)
    # Seven daily counts take eight totals, and those from before the dataset are 0.
    padded = np.pad(totals, [(0, 0), (DAYS_PER_WEEK + 1, 0)])
    last_totals = np.take_along_axis(padded, days_known[:, None] + np.arange(DAYS_PER_WEEK + 1), axis=-1)
    return np.diff(last_totals, axis=-1)


def last_week_cases(dataset: Dataset) -> Array:
    """Each region's new cases in the 7 days up to its last report.

    Parameters
    ----------
    dataset
        The counts.

    Returns
    -------
    Array
        Shaped (regions,), and never negative.
    """
    return np.maximum(last_week_by_day(dataset).sum(axis=-1), 0)


def rise_threshold(last_week: Array) -> Array:
    """The value that a forecast must exceed to be a rise. It lies half a case up, so that a tie is none.

    Parameters
    ----------
    last_week
        Each region's cases in the last week.

    Returns
    -------
    Array
        As log(cases + 1), in the same shape.
    """
    return np.log1p(last_week + 0.5)


@dataclass(frozen=True, eq=False, repr=False)
class WeeklyForecast:
    """New cases in each of the four weeks after a dataset's last day.

    Shares and levels are forecast on their own scale, and monthly data in months: see `measure` and `unit`. What is
    said of a week's cases then holds of a period's value.

    Attributes
    ----------
    model
        The name of the model that made the forecast.
    dataset
        The counts that it was made from.
    quantiles
        Cases a week, shaped (regions, 4 horizons, 23 levels). NaN for the regions in `reasons`.
    reasons
        For each region without a forecast, a sentence that says why.
    chances
        The chance of a rise, shaped (regions, 4 horizons), where it cannot be read off the quantiles, as when last
        week's count is itself a nowcast. Use `chance_of_rise`, which serves either way.
    last_period_end
        The end of the last period that any region reported, where the forecast starts from that and not from the
        dataset's last day. Use `origin`, which serves either way.
    """

    model: str
    dataset: Dataset
    quantiles: Array
    reasons: dict[str, str] = field(default_factory=dict)
    chances: Array | None = None
    last_period_end: date | None = None

    def __repr__(self) -> str:
        return f"<WeeklyForecast by {self.model} of {self.dataset!r}>"

    @property
    def unit(self) -> Unit:
        """How long each of the four periods ahead is: a week, or for monthly data a month."""
        return step_of(self.dataset)

    @property
    def measure(self) -> Measure:
        """What the quantiles are of: new cases, a share in percent, or a level. Daily values give a week's mean."""
        return self.dataset.subject.measure

    @property
    def origin(self) -> date:
        """The day after which the first period ahead begins."""
        return self.last_period_end or self.dataset.end

    @property
    def target_ends(self) -> list[date]:
        """The last day of each of the four periods ahead."""
        days = ends_after(self.dataset, self.dataset.index_of(self.origin), HORIZONS)
        return [self.dataset.date_of(day) for day in days]

    def select(self, regions: str | list[str] | tuple[str, ...]) -> "WeeklyForecast":
        """Keep only some regions.

        Parameters
        ----------
        regions
            One name or several, as `Dataset.select` takes them.

        Returns
        -------
        WeeklyForecast
            The same forecasts, for those regions alone.
        """
        dataset = self.dataset.select(regions)
        if is_modelled_by_period(self.dataset):
            dataset = with_unit_of(self.dataset, dataset)
        rows = [self.dataset.rows[region] for region in dataset.regions]
        reasons = {region: reason for region, reason in self.reasons.items() if region in dataset.rows}
        chances = None if self.chances is None else self.chances[rows]
        return replace(self, dataset=dataset, quantiles=self.quantiles[rows], reasons=reasons, chances=chances)

    def last_week(self) -> Array:
        """Each region's new cases in the 7 days up to its last report, or else the value of its last period."""
        if is_modelled_by_period(self.dataset):
            return period_values(self.dataset).latest
        return last_week_cases(self.dataset)

    def chance_of_rise(self) -> Array:
        """The chance that each week ahead has more cases than the last week had.

        Returns
        -------
        Array
            From 0.01 to 0.99, shaped (regions, 4 horizons). NaN for a region without a forecast, and where a
            downward revision took more than a tenth from the last week's count.
        """
        if self.chances is not None:
            return self.chances
        if is_modelled_by_period(self.dataset):
            return self._chance_above_last_value()

        log_quantiles = np.log1p(self.quantiles)
        thresholds = rise_threshold(self.last_week())
        chances = np.empty(log_quantiles.shape[:2])
        for row, threshold in enumerate(thresholds):
            chances[row] = [1 - np.interp(threshold, week, LEVELS) for week in log_quantiles[row]]

        daily = last_week_by_day(self.dataset)
        before_revisions = np.maximum(daily, 0).sum(axis=-1)
        revised_down = daily.sum(axis=-1) < _LEAST_SHARE_AFTER_REVISIONS * before_revisions
        no_forecast = np.isnan(log_quantiles[..., 0])
        return np.where(revised_down[:, None] | no_forecast, np.nan, chances)

    def _chance_above_last_value(self) -> Array:
        at_or_below = (self.quantiles <= self.last_week()[:, None, None]).sum(axis=-1)
        chances = 1 - LEVELS[np.maximum(at_or_below - 1, 0)]
        return np.where(np.isnan(self.quantiles[..., 0]), np.nan, chances)

    def summary(self) -> pd.DataFrame:
        """The forecast as a table, with one row for each region and week ahead.

        Returns
        -------
        DataFrame
            `region`, `horizon`, `target_end_date`, the `median`, the ranges `low_80` to `high_80` and `low_95` to
            `high_95`, the cases of the `last_week`, the `chance_of_rise`, and a `note` where there is no forecast.
            Unless it is of weekly cases, `unit` and `measure` follow.
        """
        table = pd.DataFrame(self._key_columns(rows_per_week=1) | summary_columns(self.quantiles))
        table = table.assign(
            last_week=np.repeat(self.last_week(), len(HORIZONS)),
            chance_of_rise=self.chance_of_rise().ravel(),
            note=[self.reasons.get(region, "") for region in table["region"]],
        )
        if is_modelled_by_period(self.dataset):
            return table.assign(unit=str(self.unit), measure=str(self.measure))
        return table

    def to_hub(self) -> pd.DataFrame:
        """The forecast in the hubverse quantile format. For one hub's own names and codes, see `hub_submission`.

        Returns
        -------
        DataFrame
            One row for each region, week ahead and quantile. Regions without a forecast are left out.
        """
        keys = self._key_columns(rows_per_week=len(LEVELS))
        table = pd.DataFrame(
            {
                "reference_date": pd.Timestamp(self.origin),
                "target": f"{_HUB_PERIODS[self.unit]} {_HUB_MEASURES[self.measure]}",
                "horizon": keys["horizon"],
                "target_end_date": keys["target_end_date"],
                "location": keys["region"],
                "output_type": "quantile",
                "output_type_id": np.resize(LEVELS, self.quantiles.size),
                "value": self.quantiles.ravel(),
            }
        )
        return table.dropna(subset="value", ignore_index=True)

    def _key_columns(self, rows_per_week: int) -> dict[str, np.ndarray]:
        regions = np.array(self.dataset.regions, dtype=object)
        horizon = np.tile(np.repeat(HORIZONS, rows_per_week), len(regions))
        target_ends = np.array(self.target_ends, dtype="datetime64[s]")
        return {
            "region": np.repeat(regions, len(HORIZONS) * rows_per_week),
            "horizon": horizon,
            "target_end_date": target_ends[horizon - 1],
        }
