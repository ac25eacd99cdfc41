"""The engine's results, with the methods that need the layers above it: tables of verdicts, and plots."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import pandas as pd

from vsir_core.estimators import comparisons, estimates
from vsir_core.figures.chart import to_plotly
from vsir_core.figures.fans import fans
from vsir_core.figures.r_curves import r_curves
from vsir_core.figures.scenarios import would_be
from vsir_core.forecasts.scenarios import simulation
from vsir_core.forecasts.vsir import projection
from vsir_core.forecasts.vsir.projection import TOTAL
from vsir_core.settings import Day
from vsir_core.verdict.judge import Judge
from vsir_core.verdict.status import status_table

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


def parts_of(result: Any) -> dict[str, Any]:
    """A result's fields, from which to build the class below that extends it."""
    return {field.name: getattr(result, field.name) for field in fields(result)}


@dataclass(frozen=True, eq=False, repr=False)
class Estimates(estimates.DailyEstimates):
    """Daily estimates. `estimates["r"]` and the other series are shaped (regions, days)."""

    judge: Judge

    def status(self, on: Day | None = None) -> pd.DataFrame:
        """One row a region: the verdict, the growth of new cases, R, and the paper's turning point."""
        return status_table(self, self.judge, on)

    def declines(self, dates: Sequence[Day]) -> pd.DataFrame:
        """The fall of R in percent, up to each date from the one before (Sun et al., Table 1)."""
        return comparisons.decline_table(self, dates)

    def plot(self, regions: str | Iterable[str] | None = None) -> "Figure":
        """R over time with its 95% band."""
        return to_plotly(r_curves(self, self.dataset.find(regions or self.regions)))


class Forecast(projection.Projection):
    """The vSIR scenario of each region, under one removal rate or several."""

    def plot(self, region: str | None = None) -> "Figure":
        """The fans of one region, by default the first."""
        name = region or self.estimates.regions[0]
        return to_plotly(fans(self, name if name == TOTAL else self.estimates.dataset.find(name)[0]))


class Scenario(simulation.SimulatedScenario):
    """What would be, beside what was."""

    def plot(self, region: str = TOTAL, measure: str = "cases") -> "Figure":
        return to_plotly(would_be(self, region, measure))
