"""What every hand-out says, whatever its form."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from vsir_core.estimators.estimates import DailyEstimates
from vsir_core.estimators.registry import get_method
from vsir_core.figures.r_curves import RECENT_DAYS
from vsir_core.forecasts.backtest import Backtest
from vsir_core.forecasts.vsir.projection import Projection
from vsir_core.forecasts.weekly_quantiles import WeeklyForecast
from vsir_core.reports.remarks import Remarks
from vsir_core.reports.words import about_late_reports, headlines, phrases
from vsir_core.reports.words.about_the_infectious import who_is_infectious
from vsir_core.verdict.record import VerdictRecord
from vsir_core.verdict.status import without_totals
from vsir_core.version import __version__

_ALWAYS = "Nothing here corrects for cases that are never found, or for a change in testing."
_LABELS = {
    "duration": "Infectious days, D",
    "window": "Window, w",
    "smoothing": "Smoothing days",
    "si_mean": "Serial interval, mean",
    "si_sd": "Serial interval, sd",
    "si_mean_sd": "Doubt about that mean, sd",
    "duration_range": "Range of D",
    "verdict": "Verdict from",
    "imports": "Imported cases",
}


@dataclass(frozen=True, eq=False)
class Contents:
    """The table covers every region of `estimates`, the curves `regions`, and the forecasts those of `projection`."""

    estimates: DailyEstimates
    status: pd.DataFrame
    regions: Sequence[str]
    outlook: WeeklyForecast
    projection: Projection
    record: Backtest | None
    verdicts: VerdictRecord | None
    log: bool = False
    days: int = RECENT_DAYS
    warnings: Sequence[str] = ()
    noun: str = "regions"
    link: str = ""  # to the same view on the dashboard
    remarks: Remarks = field(default_factory=Remarks)
    measure: str = "verdict"  # on the map

    def about(self) -> list[tuple[str, str]]:
        dataset, settings = self.estimates.dataset, self.estimates.settings
        method = get_method(settings.method)
        doubts = [name for name in ("duration_range", "si_mean_sd") if getattr(settings, name)]
        names = dict.fromkeys(["duration", "window", "verdict", *method.options, *doubts, "draws", "seed"])
        values = {_LABELS.get(name, name.capitalize()): getattr(settings, name) for name in names}
        return [
            ("As of", self.day),
            ("Source", dataset.source or dataset.name),
            ("Disease", f"{settings.preset.label}{'' if settings.disease or dataset.disease else ' (assumed)'}"),
            ("Method", method.label),
            *(
                (label, f"{value:g}" if isinstance(value, float) else str("default" if value is None else value))
                for label, value in values.items()
            ),
            (
                "Spikes spread",
                ", ".join(f"{region} on {phrases.day_name(day)}" for region, day in dataset.spikes) or "none",
            ),
            *([("Link", self.link)] if self.link else []),
            ("Version", f"vsir {__version__}"),
        ]

    def map_note(self, most_tiles: int) -> str:
        by_chance = self.estimates.settings.verdict == "cases"
        return phrases.map_note(self.estimates.dataset, self.measure, by_chance, len(self.parts), most_tiles)

    @property
    def day(self) -> str:
        return phrases.day_name(self.estimates.dataset.end)

    @cached_property
    def parts(self) -> pd.DataFrame:
        return without_totals(self.status, self.estimates.dataset)

    @cached_property
    def lead(self) -> list[str]:
        """The headline, and what stands behind it."""
        parts, dataset = self.parts, self.estimates.dataset
        lines = [
            headlines.headline(parts, self.noun),
            headlines.region_detail(parts.iloc[0]) if len(parts) == 1 else "",
            about_late_reports.incomplete(parts, dataset),
            *about_late_reports.updates(dataset),
            headlines.weekly_changes(parts),
        ]
        return list(filter(None, lines))

    @cached_property
    def cautions(self) -> list[str]:
        lines = [
            *self.warnings,
            headlines.how_often_right(self.verdicts),
            headlines.caveat(self.parts),
            _ALWAYS,
            *who_is_infectious(self.estimates, self.regions),
            *phrases.cautions(self.estimates, self.regions),
        ]
        return [phrases.with_day_names(line) for line in lines if line]
