"""Shares, levels and months that have been going their own way, far beyond their noise.

Where values have mostly been level, the regression learns that every change is undone. That is true of noise, but not
of a region that has doubled three times running. Such a region is expected to carry on, as far as like ones have.

Values are on the regression's open scale, and all arrays are shaped (regions, periods).
"""

from typing import NamedTuple

import numpy as np

from vsir_core.arrays import Array, Index, divide, interpolate, lag, window_nanmean
from vsir_core.counts.series import RECENT_PERIODS

# The z-scores and the damping were tuned on benchmarks/periods.py, and on simulated lone risers.
# A move is measured over so many periods, and goes from counting for nothing to counting fully between these z-scores.
_SPANS = (3, 6)
_CLEAR_Z_SCORES = (3, 5)
# Between these z-scores of the two changes before the last, a single leap becomes a sustained trend.
_SUSTAINED_Z_SCORES = (1, 2)
# Moves are alike if both of their z-scores fall in the same bands.
_WHOLE_MOVE_BANDS = (5,)
_EARLIER_MOVE_BANDS = (1.5, 3)
# The share of a trend that is left a period later.
_DAMPING = 0.7
# Until like moves have been seen, a sustained trend is trusted fully and a leap this far, with the weight of so many.
_TRUST_IN_A_LEAP = 0.5
_PRIOR_MOVES = 3
# No single outcome counts for more than this trust, either way.
_TRUST_LIMITS = (-1, 2)

_FEWEST_SECOND_DIFFERENCES = 3
_LEAST_CHANGE_SD = 0.01
# The sd of a change for each unit of mean absolute second difference, if the noise is normal.
_SD_PER_SECOND_DIFFERENCE = np.sqrt(np.pi / 2 / 3)


class PeriodTrend(NamedTuple):
    """Each region's own move, as known in each period.

    Attributes
    ----------
    direction
        The sign of the last change.
    growth
        The change a period that has been sustained. It is 0 after a single leap.
    clearness
        From 0 to 1: how far the move stands clear of the region's noise.
    prior_trust
        From 0 to 1: how far it is expected to carry on, before any like it has been seen.
    kind
        A number that like moves share.
    """

    direction: Array
    growth: Array
    clearness: Array
    prior_trust: Array
    kind: Index

    def correction(self, regressed: Array, observed: Array, ahead: int) -> Array:
        """Move the regression's forecasts towards the trend, unless they already go further.

        Parameters
        ----------
        regressed, observed
            The change that the regression expects from each period, and the one that followed, or NaN.
        ahead
            The number of periods that both span.

        Returns
        -------
        Array
            What to add to the regression's forecast. It is 0 without a clear move.
        """
        carried_on = self.growth * (_DAMPING ** np.arange(1, ahead + 1)).sum()
        shortfall = carried_on - regressed
        shortfall = np.where(shortfall * self.direction > 0, shortfall, 0)

        # Where such moves have usually turned, as at a season's peak, the regression was right and is left alone.
        deserved_trust = np.clip(divide(observed - regressed, shortfall), *_TRUST_LIMITS)
        # As in least squares, a small move says little about a large one.
        weights = np.where(np.isnan(deserved_trust), 0, self.clearness * shortfall**2)
        prior_weight = _PRIOR_MOVES * shortfall**2
        weight_seen = np.bincount(self.kind.ravel(), weights.ravel())[self.kind]
        trust_earned = np.bincount(self.kind.ravel(), np.nan_to_num(weights * deserved_trust).ravel())[self.kind]
        trust = divide(trust_earned + prior_weight * self.prior_trust, weight_seen + prior_weight, fill=0)
        return np.asarray(np.clip(trust, 0, 1) * self.clearness * shortfall)


def period_trend(scaled: Array, sampling_noise: Array) -> PeriodTrend:
    """Measure each region's latest move against its own noise.

    Parameters
    ----------
    scaled
        The values, with NaN where there is none.
    sampling_noise
        The sd that chance alone gives each, or NaN where that is unknown.

    Returns
    -------
    PeriodTrend
        No period's value uses a later one, except to fill a gap.
    """
    filled = interpolate(scaled)
    change = filled - lag(filled)
    direction = np.sign(change)
    change_sd = _change_sd(change, sampling_noise)

    whole_move = np.fmax.reduce([direction * (filled - lag(filled, span)) for span in _SPANS])
    earlier_move = direction * (lag(change) + lag(change, 2))
    whole_z = np.nan_to_num(whole_move / change_sd)
    earlier_z = np.nan_to_num(earlier_move / change_sd)

    sustained_change = np.maximum(np.minimum(np.abs(change), earlier_move / 2), 0)
    whole_band = np.digitize(whole_z, _WHOLE_MOVE_BANDS)
    earlier_band = np.digitize(earlier_z, _EARLIER_MOVE_BANDS)
    return PeriodTrend(
        direction=direction,
        growth=np.nan_to_num(direction * sustained_change),
        clearness=np.interp(whole_z, _CLEAR_Z_SCORES, (0, 1)),
        prior_trust=np.interp(earlier_z, _SUSTAINED_Z_SCORES, (_TRUST_IN_A_LEAP, 1)),
        kind=whole_band * (len(_EARLIER_MOVE_BANDS) + 1) + earlier_band,
    )


def _change_sd(change: Array, sampling_noise: Array) -> Array:
    """The noise in a change, from second differences, to which a steady trend adds nothing. NaN with too few."""
    roughness = np.abs(change - lag(change))
    has_enough = np.isfinite(roughness).cumsum(axis=-1) >= _FEWEST_SECOND_DIFFERENCES
    usual_roughness = np.where(has_enough, window_nanmean(roughness, RECENT_PERIODS), np.nan)
    # The last two periods belong to the move that is being measured.
    before_the_move = _SD_PER_SECOND_DIFFERENCE * lag(usual_roughness, 2)
    return np.maximum(before_the_move, np.fmax(np.sqrt(2) * sampling_noise, _LEAST_CHANGE_SD))
