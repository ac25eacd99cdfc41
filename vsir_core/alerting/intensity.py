"""When this season began and how intense it is, against the thresholds that past seasons give.

It follows the documentation of the R package mem, for the Moving Epidemic Method. That package also smooths the
curve from which it takes an epidemic's length, and the two have not been compared, so this does not bear its name.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import ndtri

from vsir_core.alerting.observations import Observations
from vsir_core.arrays import Array, Index, Mask, divide
from vsir_core.datasets.units import Unit

MIN_SEASONS = 3
_MAX_SEASONS = 10
# An epidemic lasts while one more week adds this share of the season's cases.
_LEAST_WEEKLY_SHARE = 0.028
# The thresholds rest on about this many values in all, the same number of highest ones from each season.
_VALUES = 30
_MOST_VALUES_A_SEASON = {Unit.WEEK: 10, Unit.MONTH: 2}
_START_SCORE = float(ndtri(0.95))
_INTENSITY_SCORES = ndtri([0.4, 0.9, 0.975])

# A series is seasonal if the same quarter of the year holds this share of most seasons, which have this many cases.
_PEAK_QUARTER_SHARE = 0.4
_FEWEST_SEASON_CASES = 50
_KNOWN_SHARE = 0.8
# A season with under this share of the median one did not take place.
_SKIPPED_SEASON_SHARE = 0.1
# Fewer cases than this begin no season, however quiet the weeks before past ones were.
_FEWEST_START_CASES = 5


class Intensity(StrEnum):
    """How a period of an epidemic season compares with the highest periods of past ones."""

    LOW = "low"
    MODERATE = "moderate"
    HIGH = "high"
    VERY_HIGH = "very high"


@dataclass(frozen=True, eq=False)
class SeasonStanding:
    """Where each series stands in its season, in the last period.

    Attributes
    ----------
    start
        The period in which it passed the epidemic threshold, or -1 if it has not or has no seasons. Shaped (series,).
    intensity
        An `Intensity` as text, and empty while it is under that threshold. Shaped (series,).
    thresholds
        The epidemic threshold, and those of moderate, high and very high intensity, as cases at an exposure of 1.
        Shaped (series, 4), and NaN for a series that is not seasonal.
    """

    start: Index
    intensity: np.ndarray
    thresholds: Array


def season_standing(observations: Observations) -> SeasonStanding:
    """Place the last period of each seasonal series among its past seasons.

    Parameters
    ----------
    observations
        Consecutive weeks or months.

    Returns
    -------
    SeasonStanding
        With thresholds for the series that have three or more past seasons, peaking at one time of year.
    """
    unit = observations.unit
    rates = observations.baseline_cases / observations.exposure
    last = rates.shape[-1] - 1
    season_start = last - _periods_since_trough(rates, unit)
    past = _years_from(rates, season_start, unit)
    is_season = _full_seasons(past)
    is_seasonal = (is_season.sum(axis=-1) >= MIN_SEASONS) & _peaks_at_one_time(past, is_season)

    thresholds = np.full((len(rates), 1 + len(_INTENSITY_SCORES)), np.nan)
    thresholds[is_seasonal] = _thresholds(np.nan_to_num(past[is_seasonal]), is_season[is_seasonal], unit)

    current = observations.cases / observations.exposure
    has_enough = ~observations.is_counted | (observations.cases >= _FEWEST_START_CASES)
    is_epidemic = (current > thresholds[:, :1]) & has_enough & (np.arange(last + 1) >= season_start[:, None])
    # One high week that the next did not confirm began nothing.
    is_confirmed = is_epidemic & np.pad(is_epidemic[:, 1:], ((0, 0), (0, 1)), constant_values=True)
    begins = is_confirmed if unit is Unit.WEEK else is_epidemic
    words = np.array([intensity.value for intensity in Intensity], dtype=object)
    intensity = words[(current[:, -1:] > thresholds[:, 1:]).sum(axis=-1)]
    start = np.where(begins.any(axis=-1), begins.argmax(axis=-1), -1)
    return SeasonStanding(start, np.where(is_epidemic[:, -1], intensity, ""), thresholds)


def _years_from(rates: Array, first: Index, unit: Unit) -> Array:
    """The years before each series' period `first`, shaped (series, years, periods), with NaN before the data."""
    lags = np.round(np.arange(1, _MAX_SEASONS + 1) * unit.per_year).astype(np.intp)
    positions = first[:, None, None] - lags[:, None] + np.arange(int(unit.per_year))
    values = rates[np.arange(len(rates))[:, None, None], np.clip(positions, 0, rates.shape[-1] - 1)]
    return np.where(positions >= 0, values, np.nan)


def _shares(years: Array) -> Array:
    """Each period's share of its year's cases, so that every year counts alike."""
    return divide(np.nan_to_num(years), np.nansum(years, axis=-1, keepdims=True), fill=0.0)


def _periods_since_trough(rates: Array, unit: Unit) -> Index:
    """A season runs from the middle of the quietest half of the year."""
    years = _years_from(rates, np.full(len(rates), rates.shape[-1]), unit)
    # A year that the data covers in part would put all its cases into that part.
    is_covered = np.round(np.arange(1, _MAX_SEASONS + 1) * unit.per_year) <= rates.shape[-1]
    profile = _shares(years[:, is_covered]).sum(axis=1)
    periods = profile.shape[-1]
    return periods - 1 - uniform_filter1d(profile, periods // 2 | 1, mode="wrap").argmin(axis=-1)


def _full_seasons(past: Array) -> Mask:
    """Shaped (series, years). Surveillance may pause in summer, so only the middle half must be mostly known."""
    quarter = past.shape[-1] // 4
    is_known = (~np.isnan(past[..., quarter:-quarter])).mean(axis=-1) >= _KNOWN_SHARE
    totals = np.nansum(past, axis=-1)
    typical = _median_where(totals, is_known)[:, None]
    return is_known & (totals > _SKIPPED_SEASON_SHARE * typical) & (typical >= _FEWEST_SEASON_CASES)


def _peaks_at_one_time(past: Array, is_season: Mask) -> Mask:
    quarter = past.shape[-1] // 4
    in_quarter = quarter * uniform_filter1d(_shares(past) * is_season[..., None], quarter, mode="constant")
    peak = in_quarter.sum(axis=1).argmax(axis=-1)
    return _median_where(in_quarter[np.arange(len(past)), :, peak], is_season) >= _PEAK_QUARTER_SHARE


def _median_where(values: Array, is_used: Mask) -> Array:
    return np.ma.median(np.ma.masked_array(values, ~is_used), axis=-1).filled(0.0)


def _thresholds(past: Array, is_season: Mask, unit: Unit) -> Array:
    """The start is an upper limit of the highest values before past epidemics, and intensity of those within them."""
    first, length = _epidemics(past, unit)
    position = np.arange(past.shape[-1])
    is_before = position < first[..., None]
    is_within = ~is_before & (position < (first + length)[..., None])
    per_season = np.minimum(np.round(_VALUES / is_season.sum(axis=-1)), _MOST_VALUES_A_SEASON[unit])
    is_taken = is_season[..., None] & (position < per_season[:, None, None])

    def highest(is_candidate: Mask) -> Array:
        highest_first = -np.sort(-np.where(is_candidate, past, np.nan), axis=-1)
        return np.where(is_taken, highest_first, np.nan).reshape(len(past), past.shape[1] * past.shape[2])

    mean, deviation = _mean_and_deviation(highest(is_before))
    start = mean + _START_SCORE * deviation
    log_mean, log_deviation = _mean_and_deviation(np.log1p(highest(is_within)))
    intensities = np.expm1(log_mean + _INTENSITY_SCORES * log_deviation)
    return np.column_stack([start, np.maximum(intensities, start)])


def _epidemics(past: Array, unit: Unit) -> tuple[Index, Index]:
    """The first period and the length of each season's epidemic: the busiest run that is still worth lengthening."""
    running = np.pad(_shares(past).cumsum(axis=-1), ((0, 0), (0, 0), (1, 0)))
    least_share = _LEAST_WEEKLY_SHARE * unit.days / Unit.WEEK.days
    first = np.zeros(past.shape[:2], dtype=np.intp)
    length = np.zeros_like(first)
    covered = np.zeros(first.shape)
    for periods in range(1, past.shape[-1]):
        runs = running[..., periods:] - running[..., :-periods]
        is_longer = (length == periods - 1) & (runs.max(axis=-1) - covered >= least_share)
        if not is_longer.any():
            break
        first = np.where(is_longer, runs.argmax(axis=-1), first)
        length += is_longer
        covered = runs.max(axis=-1)
    return first, length


def _mean_and_deviation(values: Array) -> tuple[Array, Array]:
    known = (~np.isnan(values)).sum(axis=-1, keepdims=True)
    mean = divide(np.nansum(values, axis=-1, keepdims=True), known)
    return mean, np.sqrt(divide(np.nansum((values - mean) ** 2, axis=-1, keepdims=True), np.maximum(known - 1, 0)))
