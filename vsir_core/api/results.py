"""The results that users hold: the engine's own, extended with the verdict's table and with plots.

The engine cannot offer these methods itself, since verdicts and figures lie in the layers above it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from vsir_core.arrays import Mask
from vsir_core.estimators.comparisons import decline_table
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.figures.fans import projection_fans
from vsir_core.figures.output import to_plotly
from vsir_core.figures.r_curves import r_curves
from vsir_core.figures.scenarios import scenario_curves
from vsir_core.forecasts.scenarios.simulation import SimulatedScenario
from vsir_core.forecasts.vsir.projection import TOTAL, Projection
from vsir_core.reports.small_counts import blank_table
from vsir_core.settings import Day
from vsir_core.verdict.artefacts.distortions import distorted_r
from vsir_core.verdict.judge import Judge
from vsir_core.verdict.status import status_table

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


def field_values(result: DailyEstimates | SimulatedScenario) -> dict[str, Any]:
    """Take one of the engine's results apart, to build the class of this module that extends it.

    Parameters
    ----------
    result
        The engine's result.

    Returns
    -------
    dict
        The value of each field by its name. Unlike `dataclasses.asdict`, this copies nothing.
    """
    return {field.name: getattr(result, field.name) for field in fields(result)}


@dataclass(frozen=True, eq=False, repr=False)
class Estimates(DailyEstimates):
    """The reproduction number and the rates behind it, for each region and day. `estimate` makes them.

    Index by name for one series, shaped (regions, days) and NaN where there is no estimate. "r" is the reproduction
    number, with its 95% interval from "r_low" to "r_high". "beta" and "gamma" are the infection rate and the removal
    rate, per day. `to_df` gives the same as a table, `reasons` says why a region has no estimate, and `notes` holds
    the warnings about the data.

    Attributes
    ----------
    judge
        The source of the verdicts. It holds the whole dataset, even if only some regions were estimated.
        The other fields are those of `DailyEstimates`.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> china = vsir.load("china").until("2020-02-19")
    >>> estimates = vsir.estimate(china, regions=["Hubei", "Guangdong"])
    >>> estimates["r"].shape
    (2, 32)
    >>> estimates.declines(["2020-02-03", "2020-02-10"]).round()
          region  2020-02-03  2020-02-10
    0      Hubei        26.0        38.0
    1  Guangdong        63.0        74.0
    >>> figure = estimates.plot("Hubei")
    """

    judge: Judge

    def status(self, on: Day | None = None) -> pd.DataFrame:
        """Say for each region whether new cases are growing, how fast, and what R is.

        Parameters
        ----------
        on
            The day to report, by default the last. The verdict from new cases uses only what was known on that day,
            but R is estimated with the later data too.

        Returns
        -------
        DataFrame
            One row a region. Among its columns are `verdict`, the chance of a rise `p_growing`,
            `growth_per_week_pct`, `r` with `r_low` and `r_high`, and the `turning_point` of Sun et al. (2020).
            With two past years, `level`, `usual_low`, `usual_high` and `times_usual` compare the last period with
            the same time of those. With three past seasons, `season_start` and `intensity` place it in its season.

        Raises
        ------
        InputError
            If the day is outside the data.
        """
        return blank_table(status_table(self, self.judge, on), self.dataset.subject.suppressed)

    def declines(self, dates: Sequence[Day]) -> pd.DataFrame:
        """Tabulate how far R fell from one date to the next, as in Table 1 of Sun et al. (2020).

        Parameters
        ----------
        dates
            The dates, in order. The first is compared with the mean of the region's first three estimates.

        Returns
        -------
        DataFrame
            One row a region and one column a date, with the fall in percent. A rise is negative.
        """
        return decline_table(self, dates)

    def plot(self, regions: str | Iterable[str] | None = None) -> "Figure":
        """Plot R over time, with its 95% band.

        Parameters
        ----------
        regions
            The regions or groups to draw, by default all that were estimated.

        Returns
        -------
        Figure
            A Plotly figure.
        """
        names = self.dataset.find(regions or self.regions)
        return to_plotly(r_curves(self, names))

    @cached_property
    def _objections(self) -> dict[str, Mask]:
        """The artefacts that the verdict recognises come first, since they may be why cases are few or uneven."""
        distortions = self.judge.distortions_on(self.judge.dataset.end)
        return distorted_r(self, distortions) | super()._objections


class Forecast(Projection):
    """The vSIR scenario of each region, under one removal rate or several. `forecast` makes it.

    `summary` gives the peak, the end and the final size, and `to_df` the active cases on each day.
    The fields are those of `Projection`.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> hubei = vsir.load("china").until("2020-02-19")["Hubei"]
    >>> forecast = vsir.forecast(hubei, gamma=0.1)
    >>> forecast.to_df()[["date", "active"]].head(3).round({"active": -2})
            date   active
    0 2020-02-19  49700.0
    1 2020-02-20  46700.0
    2 2020-02-21  43800.0
    >>> figure = forecast.plot()
    """

    def plot(self, region: str | None = None) -> "Figure":
        """Plot one region's active cases, with a 95% fan for each removal rate.

        Parameters
        ----------
        region
            The region, by default the first. "Sum of the regions" is the total, if the forecast has one.

        Returns
        -------
        Figure
            A Plotly figure.
        """
        name = region or self.estimates.regions[0]
        if name != TOTAL:
            name = self.estimates.dataset.find(name)[0]
        return to_plotly(projection_fans(self, name))


class Scenario(SimulatedScenario):
    """The course of the epidemic under a what-if, beside its course without the change. `scenario` makes it.

    `to_df` gives cases, deaths and active cases on each day, and `summary` those of the last.
    The fields are those of `SimulatedScenario`.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> china = vsir.load("china").until("2020-02-19")
    >>> scenario = vsir.scenario(china, regions=["Hubei", "Hunan"])
    >>> scenario.summary()["region"].tolist()
    ['Hubei', 'Hunan', 'Sum of the regions']
    >>> figure = scenario.plot("Hubei", "active")
    """

    def plot(self, region: str = TOTAL, measure: str = "cases") -> "Figure":
        """Plot the scenario with its 95% band, the unchanged course, and the observed counts.

        Parameters
        ----------
        region
            The region. By default it is the sum of the regions, or the only one.
        measure
            "cases" or "deaths", which are cumulative, or "active".

        Returns
        -------
        Figure
            A Plotly figure.
        """
        return to_plotly(scenario_curves(self, region, measure))
