"""The eSIR fits of several regions, as tables."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from vsir_core.datasets.dataset import Dataset
from vsir_core.forecasts.esir.fit import EsirFit
from vsir_core.forecasts.intervals import COLUMN_SUFFIXES
from vsir_core.forecasts.weekly_quantiles import HORIZONS, LEVELS, WeeklyForecast


def convergence_warning(fit: EsirFit) -> str:
    """Warn of a fit whose chains have not mixed.

    Parameters
    ----------
    fit
        One region's fit.

    Returns
    -------
    str
        The warning, or "" if the fit has converged.
    """
    if fit.converged:
        return ""
    diagnostics = f"R-hat {fit.r_hat:.2f}, effective sample size {fit.ess:,.0f}"
    return f"The fit has not converged ({diagnostics}). Do not rely on it."


def _range_columns(name: str) -> list[str]:
    return [name + suffix for suffix in COLUMN_SUFFIXES]


@dataclass(frozen=True, eq=False, repr=False)
class Esir:
    """The Bayesian state-space model eSIR (Wang et al. 2020), fitted to each region and projected for 120 days.

    Attributes
    ----------
    dataset
        The regions that were asked for, with their counts.
    fits
        The fit of each region that has one.
    reasons
        For each of the others, a sentence that says why it has none.
    """

    dataset: Dataset
    fits: dict[str, EsirFit] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Esir of {self.dataset!r}>"

    def parameters(self) -> pd.DataFrame:
        """The posterior of beta, gamma and R0. Beta and R0 are those before the modifier applies.

        Returns
        -------
        DataFrame
            One row for each `region` and `quantity`, with its `median` and its 95% credible interval from `low` to
            `high`. The rates are per day.
        """
        rows = []
        for region, fit in self.fits.items():
            for quantity, (low, median, high) in fit.parameters.items():
                rows.append((region, quantity, low, median, high))
        return pd.DataFrame(rows, columns=["region", "quantity", "low", "median", "high"])

    def summary(self) -> pd.DataFrame:
        """The turning points, and how well the chains mixed.

        Returns
        -------
        DataFrame
            One row a `region`. Active cases grow fastest on the `first_turning_point` and peak on the
            `second_turning_point`. Each is a median with its 95% interval in `_low` and `_high`, and is empty if it
            lies beyond the projection. `r_hat` and `ess` are the worst of all parameters and states. `note` warns
            of a fit that has not converged, or says why there is none.
        """
        date_columns = _range_columns("first_turning_point") + _range_columns("second_turning_point")
        rows: list[dict[str, object]] = []
        for region, fit in self.fits.items():
            dates = fit.turning_points["first"] + fit.turning_points["second"]
            row = {"region": region, "r_hat": fit.r_hat, "ess": round(fit.ess), "note": convergence_warning(fit)}
            row.update(zip(date_columns, dates, strict=True))
            rows.append(row)
        for region, reason in self.reasons.items():
            rows.append({"region": region, "note": reason})

        table = pd.DataFrame(rows, columns=["region", *date_columns, "r_hat", "ess", "note"])
        return table.astype(dict.fromkeys(date_columns, "datetime64[s]"))

    def to_df(self) -> pd.DataFrame:
        """The fitted and projected cases on each day.

        Returns
        -------
        DataFrame
            One row for each `region` and `date`, with the medians `active` and `removed`, their 95% intervals in
            `_low` and `_high`, and the day's `modifier`. `scenario` is always "esir".
        """
        rows = []
        for region, fit in self.fits.items():
            dates = pd.date_range(fit.start, periods=len(fit.modifier))
            for day, active, removed, modifier in zip(dates, fit.active.T, fit.removed.T, fit.modifier, strict=True):
                rows.append((region, "esir", day, *active, *removed, modifier))
        columns = ["region", "scenario", "date", *_range_columns("active"), *_range_columns("removed"), "modifier"]
        return pd.DataFrame(rows, columns=columns)

    def weekly(self) -> WeeklyForecast:
        """The projection as new cases in each of the four weeks after the dataset's last day.

        Returns
        -------
        WeeklyForecast
            Its ranges are too wide for a forecast, and serve to compare courses of contact.
        """
        quantiles = np.full((len(self.dataset.regions), len(HORIZONS), len(LEVELS)), np.nan)
        for row, region in enumerate(self.dataset.regions):
            if region in self.fits:
                quantiles[row] = self.fits[region].weekly
        return WeeklyForecast("esir", self.dataset, quantiles, self.reasons)
