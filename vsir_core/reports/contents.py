"""What every hand-out says, whatever its form."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.estimators.registry import get_method
from vsir_core.figures.r_curves import RECENT_DAYS
from vsir_core.forecasts.backtest import Backtest
from vsir_core.forecasts.vsir.projection import Projection
from vsir_core.forecasts.weekly_quantiles import WeeklyForecast
from vsir_core.reports.remarks import Remarks
from vsir_core.reports.words import about_a_region, about_late_reports, headlines, phrases
from vsir_core.reports.words.about_the_infectious import who_is_infectious
from vsir_core.reports.words.formatting import day_name, with_day_names
from vsir_core.settings import Settings
from vsir_core.verdict.record import VerdictRecord
from vsir_core.verdict.status import without_totals
from vsir_core.version import __version__

_ASCERTAINMENT_CAUTION = "Nothing here corrects for cases that are never found, or for a change in testing."
# Any other setting is labelled by its own name.
_SETTING_LABELS = {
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


def _setting_text(value: object) -> str:
    if value is None:
        return "default"
    if isinstance(value, float):
        return f"{value:g}"
    return str(value)


def _settings_in_use(settings: Settings) -> list[tuple[str, str]]:
    """List the label and the value of each setting that bears on the results, once each."""
    method_options = get_method(settings.method).options
    uncertainties = [name for name in ("duration_range", "si_mean_sd") if getattr(settings, name)]
    texts = {}
    for name in ("duration", "window", "verdict", *method_options, *uncertainties, "draws", "seed"):
        label = _SETTING_LABELS.get(name, name.capitalize())
        texts[label] = _setting_text(getattr(settings, name))
    return list(texts.items())


@dataclass(frozen=True, eq=False)
class Contents:
    """The results and the sentences from which the page, the workbook and the slides are all made.

    Attributes
    ----------
    estimates
        The estimates for every region that the tables cover.
    status
        Their status table on the last day.
    regions
        The regions whose curves are drawn.
    outlook
        The forecast of weekly new cases.
    projection
        The vSIR scenario. Its regions are those whose forecasts are shown.
    record
        The forecasts' track record, if there is one.
    verdicts
        The verdict's track record, if there is one.
    log
        Whether the page's charts have a logarithmic scale.
    days
        How many of the last days the curves show, or 0 for all.
    warnings
        Sentences to put before the other cautions.
    noun
        What the headlines call the regions, in the plural.
    link
        The address of the same view on the dashboard, if there is one.
    remarks
        What the user adds.
    measure
        What the map shows: "verdict", "r" or "rate".
    """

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
    link: str = ""
    remarks: Remarks = field(default_factory=Remarks)
    measure: str = "verdict"

    def about(self) -> list[tuple[str, str]]:
        """List the source and the settings, each as a label and a value, so that the results can be reproduced."""
        dataset = self.estimates.dataset
        settings = self.estimates.settings
        disease = settings.preset.label
        if not settings.disease and not dataset.disease:
            disease += " (assumed)"
        spikes = [f"{region} on {day_name(day)}" for region, day in dataset.spikes]

        items = [
            ("As of", self.day),
            ("Source", dataset.source or dataset.name),
            ("Disease", disease),
            ("Method", get_method(settings.method).label),
            *_settings_in_use(settings),
            ("Spikes spread", ", ".join(spikes) or "none"),
        ]
        if self.link:
            items.append(("Link", self.link))
        items.append(("Version", f"vsir {__version__}"))
        return items

    def map_note(self, most_tiles: int) -> str:
        """Say what the map or the tiles leave out, and what their numbers are.

        Parameters
        ----------
        most_tiles
            How many tiles there is room for.

        Returns
        -------
        str
            Up to two sentences, or "" if there is nothing to add.
        """
        by_chance = self.estimates.settings.verdict == "cases"
        return phrases.map_note(self.estimates.dataset, self.measure, by_chance, len(self.parts), most_tiles)

    @property
    def day(self) -> str:
        """The last day of the counts, as in "19 Feb 2020"."""
        return day_name(self.estimates.dataset.end)

    @cached_property
    def parts(self) -> pd.DataFrame:
        """The status table without totals, which would count their parts twice."""
        return without_totals(self.status, self.estimates.dataset)

    @cached_property
    def lead(self) -> list[str]:
        """The headline, and then the sentences that stand behind it."""
        dataset = self.estimates.dataset
        lines = [headlines.headline(self.parts, self.noun)]
        if len(self.parts) == 1:
            lines.append(about_a_region.region_detail(self.parts.iloc[0]))
        lines.append(about_late_reports.incomplete_days_note(self.parts, dataset))
        lines.extend(about_late_reports.update_notes(dataset))
        lines.append(headlines.weekly_changes(self.parts))
        return [line for line in lines if line]

    @cached_property
    def cautions(self) -> list[str]:
        """What a reader must keep in mind, the most important first."""
        lines = [
            *self.warnings,
            headlines.how_often_right(self.verdicts),
            headlines.caveat(self.parts),
            _ASCERTAINMENT_CAUTION,
            *who_is_infectious(self.estimates, self.regions),
            *phrases.curve_cautions(self.estimates, self.regions),
        ]
        return [with_day_names(line) for line in lines if line]
