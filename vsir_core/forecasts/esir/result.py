"""The eSIR fits of several regions, as tables."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from vsir_core.datasets.dataset import Dataset
from vsir_core.forecasts.esir.fit import EsirFit
from vsir_core.forecasts.weekly_quantiles import HORIZONS, LEVELS, WeeklyForecast

UNSETTLED = "The fit has not converged (R-hat {:.2f}, effective sample size {:,.0f}). Do not rely on it."
_ENDS = ("_low", "", "_high")


def doubt_about(fit: EsirFit) -> str:
    return "" if fit.converged else UNSETTLED.format(fit.r_hat, fit.ess)


@dataclass(frozen=True, eq=False, repr=False)
class Esir:
    dataset: Dataset
    fits: dict[str, EsirFit] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)  # why a region has no fit

    def __repr__(self) -> str:
        return f"<Esir of {self.dataset!r}>"

    def parameters(self) -> pd.DataFrame:
        """The medians and 95% credible intervals of beta, gamma and R0."""
        rows = [(region, name, *triple) for region, fit in self.fits.items() for name, triple in fit.parameters.items()]
        return pd.DataFrame(rows, columns=["region", "quantity", "low", "median", "high"])

    def summary(self) -> pd.DataFrame:
        """The days on which active cases grow fastest and peak, and how well the chains mixed."""
        days = [f"{name}_turning_point{end}" for name in ("first", "second") for end in _ENDS]
        rows: list[dict[str, object]] = [
            {"region": region, "r_hat": fit.r_hat, "ess": round(fit.ess), "note": doubt_about(fit)}
            | dict(zip(days, [*fit.turning_points["first"], *fit.turning_points["second"]], strict=True))
            for region, fit in self.fits.items()
        ]
        rows += [{"region": region, "note": reason} for region, reason in self.reasons.items()]
        table = pd.DataFrame(rows, columns=["region", *days, "r_hat", "ess", "note"])
        return table.astype(dict.fromkeys(days, "datetime64[s]"))

    def to_df(self) -> pd.DataFrame:
        """Fitted and projected cases on each day, with the modifier."""
        names = [measure + end for measure in ("active", "removed") for end in _ENDS]
        rows = [
            (region, "esir", *values)
            for region, fit in self.fits.items()
            for values in zip(
                pd.date_range(fit.start, periods=len(fit.modifier)),
                *fit.active,
                *fit.removed,
                fit.modifier,
                strict=True,
            )
        ]
        return pd.DataFrame(rows, columns=["region", "scenario", "date", *names, "modifier"])

    def weekly(self) -> WeeklyForecast:
        unknown = np.full((len(HORIZONS), len(LEVELS)), np.nan)
        quantiles = [self.fits[region].weekly if region in self.fits else unknown for region in self.dataset.regions]
        return WeeklyForecast("esir", self.dataset, np.array(quantiles), self.reasons)
