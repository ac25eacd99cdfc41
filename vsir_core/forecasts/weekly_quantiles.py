"""Forecasts of weekly new cases, as the quantiles that forecast hubs use."""

from dataclasses import dataclass, field, replace
from datetime import timedelta
from statistics import NormalDist

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, carry_forward, interpolate
from vsir_core.counts.gaps import restore_lost
from vsir_core.datasets.dataset import Dataset

LEVELS = np.r_[0.01, 0.025, np.arange(5, 100, 5) / 100, 0.975, 0.99]
LEVEL_SCORES = np.array([NormalDist().inv_cdf(probability) for probability in LEVELS])
HORIZONS = np.arange(1, 5)
RANGES = {"median": 0.5, "low_80": 0.1, "high_80": 0.9, "low_95": 0.025, "high_95": 0.975}
TARGET = "wk inc cases"


def level(probability: float) -> int:
    """The place of a quantile in LEVELS."""
    return int(np.abs(LEVELS - probability).argmin())


def reported_totals(dataset: Dataset) -> Array:
    """Cumulative cases before any correction: 0 up to the first report, NaN after the last."""
    totals = interpolate(dataset.confirmed)
    return np.where(np.isnan(carry_forward(totals)), 0, totals)


def weekly_cases(totals: Array, ends: np.ndarray) -> Array:
    """New cases in the weeks that end on these days, never negative; NaN for a week not fully known."""
    inside = (ends >= 7) & (ends < totals.shape[-1])
    days = np.where(inside, ends, 0)
    return np.where(inside, np.maximum(totals[..., days] - totals[..., np.maximum(days - 7, 0)], 0), np.nan)


def last_days(dataset: Dataset) -> Array:
    """Each region's new cases on the 7 days up to its last report, revisions included."""
    totals = reported_totals(replace(dataset, confirmed=restore_lost(dataset)[0]))
    days = (~np.isnan(totals)).sum(axis=-1)[:, None] + np.arange(8)
    return np.diff(np.take_along_axis(np.pad(totals, [(0, 0), (8, 0)]), days, axis=-1), axis=-1)


@dataclass(frozen=True, eq=False, repr=False)
class WeeklyForecast:
    """`quantiles` is shaped (regions, HORIZONS, LEVELS), and is NaN for the regions in `reasons`."""

    model: str
    dataset: Dataset
    quantiles: Array
    reasons: dict[str, str] = field(default_factory=dict)
    chances: Array | None = None  # of a rise, where last week's count is itself in doubt

    def __repr__(self) -> str:
        return f"<WeeklyForecast by {self.model} of {self.dataset!r}>"

    def select(self, regions: str | list[str] | tuple[str, ...]) -> "WeeklyForecast":
        dataset = self.dataset.select(regions)
        reasons = {region: reason for region, reason in self.reasons.items() if region in dataset.rows}
        rows = [self.dataset.rows[region] for region in dataset.regions]
        chances = None if self.chances is None else self.chances[rows]
        return replace(self, dataset=dataset, quantiles=self.quantiles[rows], reasons=reasons, chances=chances)

    def last_week(self) -> Array:
        """Each region's new cases in the 7 days up to its last report."""
        return np.maximum(last_days(self.dataset).sum(axis=-1), 0)

    def chance_of_rise(self) -> Array:
        """The chance that a week has more cases than the last one, from 0.01 to 0.99; shaped (regions, HORIZONS).

        NaN where a downward revision took a tenth or more from the last week's count.
        """
        if self.chances is not None:
            return self.chances
        days, logs = last_days(self.dataset), np.log1p(self.quantiles)
        bars = np.log1p(self.last_week() + 0.5)
        chance = np.array(
            [[1 - np.interp(bar, week, LEVELS) for week in weeks] for bar, weeks in zip(bars, logs, strict=True)]
        )
        revised = days.sum(axis=-1) < 0.9 * np.maximum(days, 0).sum(axis=-1)
        return np.where(revised[:, None] | np.isnan(logs[..., 0]), np.nan, chance)

    def _index(self, repeat: int) -> dict[str, np.ndarray]:
        horizon = np.tile(np.repeat(HORIZONS, repeat), len(self.dataset.regions))
        return {
            "region": np.repeat(np.array(self.dataset.regions, dtype=object), len(HORIZONS) * repeat),
            "horizon": horizon,
            "target_end_date": np.datetime64(self.dataset.end, "s") + horizon * np.timedelta64(timedelta(weeks=1)),
        }

    def summary(self) -> pd.DataFrame:
        """One row for each region and week ahead: the median, and the 80% and 95% ranges."""
        table = pd.DataFrame(
            self._index(1) | {name: self.quantiles[..., level(p)].ravel() for name, p in RANGES.items()}
        )
        return table.assign(
            last_week=np.repeat(self.last_week(), len(HORIZONS)),
            chance_of_rise=self.chance_of_rise().ravel(),
            note=[self.reasons.get(region, "") for region in table["region"]],
        )

    def to_hub(self) -> pd.DataFrame:
        """The hubverse quantile format."""
        index = self._index(len(LEVELS))
        table = pd.DataFrame(
            {
                "reference_date": pd.Timestamp(self.dataset.end),
                "target": TARGET,
                "horizon": index["horizon"],
                "target_end_date": index["target_end_date"],
                "location": index["region"],
                "output_type": "quantile",
                "output_type_id": np.resize(LEVELS, self.quantiles.size),
                "value": self.quantiles.ravel(),
            }
        )
        return table.dropna(subset="value", ignore_index=True)
