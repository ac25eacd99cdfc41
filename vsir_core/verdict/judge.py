"""Where verdicts come from: a whole dataset, and perhaps a cache."""

from dataclasses import dataclass
from datetime import date

from vsir_core.counts.hooks import Keep, keep_nothing
from vsir_core.counts.late.completion import complete_last_days
from vsir_core.datasets.dataset import Dataset
from vsir_core.forecasts.outlook.ensemble import outlook_and_trend
from vsir_core.forecasts.weekly_quantiles import WeeklyForecast
from vsir_core.settings import Incomplete
from vsir_core.verdict.from_cases import Verdict, judge


@dataclass(frozen=True, eq=False)
class Judge:
    """It holds every region, so that a region's verdict does not depend on which are asked about."""

    dataset: Dataset
    keep: Keep = keep_nothing
    incomplete: Incomplete = "auto"

    def completed(self, known: Dataset) -> Dataset:
        """Only a nowcast is worth keeping."""
        keep = self.keep if known.arrivals else keep_nothing
        return keep(("completed", self.incomplete), known, lambda: complete_last_days(known, self.incomplete))

    def on(self, day: date) -> Verdict:
        known = self.dataset.until(day).recent()
        return self.keep(("verdict", self.incomplete), known, lambda: judge(self.completed(known)))

    def outlook(self) -> WeeklyForecast:
        def make() -> WeeklyForecast:
            return outlook_and_trend(self.completed(self.dataset.recent()), self.dataset)[0]

        return self.keep(("outlook", self.incomplete), self.dataset, make)
