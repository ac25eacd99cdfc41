"""The verdict from new cases: words for the outlook's chance that next week has more than the last."""

from dataclasses import dataclass

import numpy as np

from vsir_core.arrays import Array, on_day
from vsir_core.counts.prepare import counts_as_reported
from vsir_core.datasets.dataset import Dataset
from vsir_core.estimators.method import FEW_CASES
from vsir_core.forecasts.outlook.ensemble import outlook_and_trend
from vsir_core.verdict import words

# A weekly change within this ratio is level.
CLEAR_CHANGE = 1.2
REVISED = "Last week's total was revised down, so there is no fair count to compare next week with."


@dataclass(frozen=True)
class Verdict:
    """As known on a dataset's last day. Arrays have one value a region."""

    words: np.ndarray
    chance: Array
    growth: Array  # of new cases, as a daily rate
    growth_sd: Array
    no_outlook: dict[str, str]

    def reason(self, region: str) -> str:
        """Why the word is "no estimate"."""
        return self.no_outlook.get(region, REVISED)


def judge(dataset: Dataset) -> Verdict:
    """From a completed dataset. Regions learn from each other, so pass them all."""
    counts = counts_as_reported(dataset)
    forecast, trend = outlook_and_trend(dataset)
    chance, last_week = forecast.chance_of_rise()[:, 0], forecast.last_week()
    days = counts.last[:, None] - np.arange(words.QUIET_DAYS)
    daily = np.array([np.fmax(on_day(counts.confirmed, day) - on_day(counts.confirmed, day - 1), 0) for day in days.T])
    recent, week_before = daily.sum(axis=0), daily[7:].sum(axis=0)
    few = recent < FEW_CASES

    growth, growth_sd = np.where(few | np.isnan(chance), np.nan, trend.growth[:, -1]), trend.growth_sd[:, -1]
    moving = np.abs(growth) > np.maximum(np.log(CLEAR_CHANGE) / 7, growth_sd)
    beyond_chance = np.abs(last_week - week_before) > 2 * np.sqrt(recent) + (CLEAR_CHANGE - 1) * recent / 2
    moving |= beyond_chance & (counts.length > words.QUIET_DAYS)
    # A handful of cases may well be unlinked to those before them, so they never show growth.
    rising = (chance >= words.LIKELY) & (last_week >= FEW_CASES)
    rules = {
        words.ENDED: (recent == 0) & (counts.length > words.QUIET_DAYS) & ~counts.monthly,
        words.NO_ESTIMATE: np.isnan(chance),
        words.GROWING: rising & (chance >= words.SURE),
        words.LIKELY_GROWING: rising,
        words.DECLINING: ~few & (chance <= 1 - words.SURE),
        words.LIKELY_DECLINING: ~few & (chance <= 1 - words.LIKELY),
        words.FEW: last_week < FEW_CASES,
        words.UNCERTAIN: moving,
    }
    called = np.select(list(rules.values()), list(rules), default=words.STEADY)
    return Verdict(called, chance, growth, growth_sd, forecast.reasons)
