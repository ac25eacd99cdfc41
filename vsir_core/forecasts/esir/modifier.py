"""pi(t), the share of the first contact rate that is left on each day."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np

from vsir_core.arrays import Array, carry_forward, run_length
from vsir_core.errors import InputError
from vsir_core.estimators.estimates import DailyEstimates
from vsir_core.forecasts.vsir.beta_trend import FITTED_DAYS, fit_trend
from vsir_core.forecasts.vsir.bootstrap import why_no_trend
from vsir_core.settings import Range, as_day

_RATE, _VALUE = Range("The modifier's rate of decay", 0, 1), Range("A step of the modifier", 0, 5)
_FORMS = "Give the modifier as vsir, exp:0.05 or steps:2020-01-24=0.9,2020-02-05=0.5."


@dataclass(frozen=True)
class Modifier:
    """vSIR's own, unless it has a rate of decay or steps."""

    rate: float | None = None
    steps: tuple[tuple[date, float], ...] = ()  # each value holds from its day on

    @classmethod
    def of(cls, text: str) -> "Modifier":
        kind, _, rest = str(text).strip().partition(":")
        if kind == "exp" and rest:
            return cls(_RATE.check(rest))
        if kind == "steps" and all("=" in part for part in rest.split(",")):
            steps = sorted(
                (as_day(day), _VALUE.check(value))
                for day, _, value in (part.partition("=") for part in rest.split(","))
            )
            if any(earlier[0] == later[0] for earlier, later in pairwise(steps)):
                raise InputError("The modifier has two steps on one day.")
            return cls(steps=tuple(steps))
        if kind != "vsir" or rest:
            raise InputError(_FORMS)
        return cls()

    def values(self, estimates: DailyEstimates, row: int, days: np.ndarray) -> Array:
        """On these days of the dataset, the first of which is the first fitted. Later ones may lie ahead."""
        if self.rate is not None:
            return np.exp(-self.rate * (days - days[0]))
        if self.steps:
            starts, values = zip(*((estimates.dataset.index_of(day), value) for day, value in self.steps), strict=True)
            return np.array([1, *values])[np.searchsorted(starts, days, side="right")]
        if reason := why_no_trend(estimates, row):
            raise InputError(reason)
        beta = estimates["beta"][row, days[0] : estimates.counts.last[row] + 1]
        if not (beta > 0).any():
            raise InputError("vSIR finds no transmission in these days, so it gives no modifier.")
        first, recent = int(np.argmax(beta > 0)), min(int(run_length(~np.isnan(beta))[-1]), FITTED_DAYS)
        t = len(beta) - int(np.argmax(~np.isnan(beta)))
        ahead = fit_trend(beta[None, -recent:], t).beta(t + np.arange(1.0, len(days) - len(beta) + 1))[:, 0]
        return np.r_[np.ones(first), np.r_[carry_forward(beta)[first:], ahead] / beta[first]]
