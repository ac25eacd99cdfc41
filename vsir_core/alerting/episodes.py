"""An outbreak that goes on. The recent level follows it up, so it is held against ordinary years until it is over."""

from dataclasses import dataclass, replace

import numpy as np

from vsir_core.alerting.usual import RECENT_PERIODS, Usual
from vsir_core.arrays import Array, Index, Mask, carry_forward, ever_true, lag

# An alert opens an episode once so many periods from it on had this multiple of what an ordinary year can have. With
# less, a slow trend would hold a chance alert for months. Tuned on simulated seasons and German influenza up to 2013.
_OPENING_PERIODS = 4
_OPENING_TIMES = 1.3


@dataclass(frozen=True, eq=False)
class Episodes:
    """Follows outbreaks through consecutive periods. The arrays are shaped (series, periods).

    An episode ends when two reports running are no higher than an ordinary year can have. Unless new alerts renew
    it, it also lapses once the baseline holds it: after a year, or without past years after the recent periods.

    Attributes
    ----------
    cases, exposure
        As in `Observations`.
    usual
        What is usual in each period.
    year
        The periods in a year.
    """

    cases: Array
    exposure: Array
    usual: Usual
    year: int

    def could_open(self, first: int) -> Mask:
        """Give the periods whose alerts could open an episode that lasts until period `first`. Few can."""
        rows, starts, later, is_open = self._follow(np.ones(self.cases.shape, dtype=bool))
        lasts = (is_open & (later >= first)).any(axis=-1)
        matters = np.zeros(self.cases.shape, dtype=bool)
        matters[rows[lasts], starts[lasts]] = True
        return matters

    def opened_by(self, alert: Mask) -> tuple[Mask, Usual]:
        """Find the periods that begin within an episode.

        Parameters
        ----------
        alert
            The periods that raise an alert by themselves.

        Returns
        -------
        tuple
            Those periods, and what is usual. Without past years, that stays as it was when the episode began.
        """
        rows, starts, later, is_open = self._follow(alert)
        episode, age = np.nonzero(is_open)
        columns = np.indices(alert.shape)[-1]
        began = columns.copy()
        np.minimum.at(began, (rows[episode, 0], later[episode, age]), starts[episode, 0])

        source = np.where(self.usual.is_seasonal, columns, began)
        scale = self.exposure / np.take_along_axis(self.exposure, source, axis=-1)

        def held(cases: Array) -> Array:
            return scale * np.take_along_axis(cases, source, axis=-1)

        usual = self.usual
        return began < columns, replace(
            usual, middle=held(usual.middle), low=held(usual.low), high=held(usual.high), top=held(usual.top)
        )

    def _follow(self, alert: Mask) -> tuple[Index, Index, Index, Mask]:
        """A row for each alert: its series, its period, the year from it on, and where in that it holds an episode."""
        usual = self.usual
        rows, starts = (positions[:, None] for positions in np.nonzero(alert & (self.cases > usual.high)))
        age = np.arange(self.year + 1)
        last = self.cases.shape[-1] - 1
        later = np.minimum(starts + age, last)
        is_seasonal = usual.is_seasonal[rows, later]
        source = np.where(is_seasonal, later, starts)
        cases = self.cases[rows, later] * self.exposure[rows, source] / self.exposure[rows, later]

        excess = cases - usual.ceiling[rows, source]
        # A missing report ends nothing.
        has_ended = ever_true((excess <= 0) & (lag(carry_forward(excess)) <= 0))
        is_beyond_ordinary = (excess > 0) & (cases > _OPENING_TIMES * usual.top[rows, source])
        goes_on = ~has_ended & (is_beyond_ordinary.cumsum(axis=-1) >= _OPENING_PERIODS)
        has_lapsed = (starts + age > last) | (~is_seasonal & (age > RECENT_PERIODS))
        return rows, starts, later, (lag(1.0 * goes_on, fill=0) > 0) & ~has_lapsed
