"""pi(t), the share of the first contact rate that is left on each day."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np

from vsir_core.arrays import Array, Index, carry_forward, run_length
from vsir_core.errors import InputError
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.forecasts.vsir.beta_trend import FITTED_DAYS, days_from_first_estimate, fit_trend
from vsir_core.forecasts.vsir.bootstrap import why_no_trend
from vsir_core.settings import Range, as_day

_DECAY_RATE = Range("The modifier's rate of decay", 0, 1)
_STEP_VALUE = Range("A step of the modifier", 0, 5)
_VALID_FORMS = "Give the modifier as vsir, exp:0.05 or steps:2020-01-24=0.9,2020-02-05=0.5."


@dataclass(frozen=True)
class Modifier:
    """The course of contact. With neither a rate nor steps, it follows vSIR's estimates of beta and their trend.

    Attributes
    ----------
    rate
        The rate of exponential decay per day, from the first day fitted.
    steps
        Dates in order, each with the value that holds from then on. Before the first the value is 1.
    """

    rate: float | None = None
    steps: tuple[tuple[date, float], ...] = ()

    @classmethod
    def of(cls, text: str) -> "Modifier":
        """Read a modifier as a user wrote it.

        Parameters
        ----------
        text
            "vsir", "exp:RATE" or "steps:DATE=VALUE,DATE=VALUE,...".

        Returns
        -------
        Modifier
            The modifier that it describes.

        Raises
        ------
        InputError
            If it has none of these forms, or a date or a number in it is not valid.
        """
        kind, _, arguments = str(text).strip().partition(":")
        if kind == "vsir" and not arguments:
            return cls()
        if kind == "exp" and arguments:
            return cls(rate=_DECAY_RATE.check(arguments))
        step_texts = arguments.split(",")
        if kind == "steps" and all("=" in step_text for step_text in step_texts):
            return cls(steps=_parse_steps(step_texts))
        raise InputError(_VALID_FORMS)

    def values(self, estimates: DailyEstimates, row: int, days: Index) -> Array:
        """Evaluate pi(t) for one region.

        Parameters
        ----------
        estimates
            vSIR estimates.
        row
            The region's row in them.
        days
            Consecutive days, as indices into the dataset's. They start on the first day fitted, and run on past the
            region's last report.

        Returns
        -------
        Array
            One value for each day.

        Raises
        ------
        InputError
            With the reason, if vSIR's estimates are to be followed and give no course.
        """
        if self.rate is not None:
            return np.exp(-self.rate * (days - days[0]))
        if self.steps:
            step_days = [estimates.dataset.index_of(day) for day, _ in self.steps]
            step_values = [value for _, value in self.steps]
            steps_taken = np.searchsorted(step_days, days, side="right")
            return np.array([1, *step_values])[steps_taken]
        return _relative_vsir_beta(estimates, row, days)


def _parse_steps(step_texts: list[str]) -> tuple[tuple[date, float], ...]:
    steps = []
    for step_text in step_texts:
        day_text, _, value_text = step_text.partition("=")
        steps.append((as_day(day_text), _STEP_VALUE.check(value_text)))
    steps.sort()
    for (day, _), (next_day, _) in pairwise(steps):
        if day == next_day:
            raise InputError("The modifier has two steps on one day.")
    return tuple(steps)


def _relative_vsir_beta(estimates: DailyEstimates, row: int, days: Index) -> Array:
    """vSIR's beta over its first positive value, and 1 before that. Past the last report it follows its trend."""
    if reason := why_no_trend(estimates, row):
        raise InputError(reason)
    beta = estimates["beta"][row, days[0] : estimates.counts.last[row] + 1]
    if not (beta > 0).any():
        raise InputError("vSIR finds no transmission in these days, so it gives no modifier.")

    estimated_days = int(run_length(~np.isnan(beta))[-1])
    fitted_days = min(estimated_days, FITTED_DAYS)
    last_day = days_from_first_estimate(beta)
    trend = fit_trend(beta[None, -fitted_days:], last_day)
    days_ahead = np.arange(1.0, len(days) - len(beta) + 1)
    whole_course = np.r_[carry_forward(beta), trend.beta(last_day + days_ahead)[:, 0]]

    first_positive = int(np.argmax(beta > 0))
    return np.r_[np.ones(first_positive), whole_course[first_positive:] / beta[first_positive]]
