"""What every hand-out says, whatever its form."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from vsir_core.counts.period_values import is_modelled_by_period
from vsir_core.datasets.builtin import BUILT_IN_PLACES
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.estimators.registry import get_method, why_no_r
from vsir_core.figures.chart import Chart
from vsir_core.figures.r_curves import RECENT_DAYS
from vsir_core.figures.season import season_curves
from vsir_core.forecasts.backtest import Backtest
from vsir_core.forecasts.season import Season
from vsir_core.forecasts.vsir.assumptions import failed_assumption
from vsir_core.forecasts.vsir.projection import Projection
from vsir_core.forecasts.weekly_quantiles import WeeklyForecast
from vsir_core.reports import small_counts
from vsir_core.reports.remarks import Remarks
from vsir_core.reports.signals import Signals
from vsir_core.reports.situation import Situation
from vsir_core.reports.words import about_a_region, about_the_subject, headlines, phrases
from vsir_core.reports.words.about_the_infectious import who_is_infectious
from vsir_core.reports.words.formatting import day_name, join_names, period_name, with_day_names
from vsir_core.settings import Settings
from vsir_core.verdict.finding import Reason
from vsir_core.verdict.record import VerdictRecord
from vsir_core.verdict.words import ENDED, RISING, Verdict
from vsir_core.version import __version__

_ASCERTAINMENT_CAUTION = "Nothing here corrects for cases that are never found, or for a change in testing."
_ASCERTAINMENT_CAUTION_WITH_TESTS = "Nothing here corrects for cases that are never found."
_MOST_PLACES_NAMED = 3
_CASES_RISING = "Cases are rising, and this scenario assumes that transmission is falling."
_NO_RECENT_CASES = "There are no recent cases to project."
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
    situation
        The facts from which the sentences about the present are made.
    signals
        For data with several diseases, what is unusual in any of them. It comes before all the rest.
    season
        This season and the earlier ones, if there are any.
    template
        A .pptx or .potx file on whose master the slides are built.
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
    situation: Situation = field(kw_only=True)
    signals: Signals | None = field(default=None, kw_only=True)
    season: Season | None = field(default=None, kw_only=True)
    template: Path | None = field(default=None, kw_only=True)

    def about(self) -> list[tuple[str, str]]:
        """List the source and the settings, each as a label and a value, so that the results can be reproduced."""
        dataset = self.estimates.dataset
        settings = self.estimates.settings
        subject = dataset.subject
        disease = about_the_subject.disease_name(dataset, settings)
        if not disease:
            disease = f"{settings.preset.label} (assumed)" if self.has_r else "not named"
        spikes = [f"{region} on {day_name(day)}" for region, day in dataset.spikes]

        items = [("As of", self.day), ("Source", dataset.source or dataset.name), ("Disease", disease)]
        items += [(label, name) for label, name in (("Group", subject.group), ("Within", subject.within)) if name]
        items += [
            ("Measure", about_the_subject.measure_name(self.situation.known)),
            ("Dates", about_the_subject.date_span(self.situation.known)),
            ("Filter", about_the_subject.filter_text(subject) or "none"),
        ]
        if self.has_r:
            items += [("Method", get_method(settings.method).label), *_settings_in_use(settings)]
        if not is_modelled_by_period(dataset):
            items.append(("Spikes spread", ", ".join(spikes) or "none"))
        # The dashboard shows every count.
        if self.link and not self.suppressed:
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
        by_trend = not self.situation.follows_r
        return phrases.map_note(self.estimates.dataset, self.measure, by_trend, len(self.parts), most_tiles)

    @property
    def day(self) -> str:
        """The last day of the counts, as in "19 Feb 2020"."""
        return day_name(self.estimates.dataset.end)

    @property
    def subject(self) -> str:
        """The disease, the measure, the dates and any filter, in one line."""
        return about_the_subject.subject_line(self.situation.known, self.estimates.settings)

    @property
    def opening(self) -> str:
        """The disease, the place, the period and the verdict on the whole, with which every hand-out opens."""
        situation = self.situation
        dataset = situation.known
        whole = situation.whole
        place = dataset.subject.within or BUILT_IN_PLACES.get(dataset.name, f"all {self.noun}")
        if whole and whole.region:
            place = whole.region
        elif not situation.covers_all or len(self.parts) == 1:
            place = join_names(list(self.parts["region"]), _MOST_PLACES_NAMED)
        last_day = whole.last.end if whole else self.parts["period_end"].max()
        about = f"{about_a_region.opening(situation, place)}, {period_name(last_day, situation.unit)}"
        # Shares have no sum, and the paper's rule judges only regions.
        verdict = str(whole.verdict) if whole and not situation.follows_r else self._leading_verdict()
        return f"{about[0].upper()}{about[1:]}: {verdict}"

    def _leading_verdict(self) -> str:
        """Growth wherever there is any, and otherwise the commonest verdict."""
        counts = headlines.count_verdicts(self.parts)
        commonest = max(counts, key=counts.__getitem__)
        verdict = next((rising for rising in RISING if counts[rising]), commonest)
        if len(self.parts) == 1:
            return str(verdict)
        return f"{verdict} in {counts[verdict]} of {len(self.parts)} {self.noun}"

    @property
    def suppressed(self) -> int:
        """The number under which counts are withheld, or 0."""
        return self.estimates.dataset.subject.suppressed

    @property
    def suppression_note(self) -> str:
        """What withholding small counts does to the numbers, or "" if none are withheld."""
        return small_counts.caution(self.suppressed) if self.suppressed else ""

    @cached_property
    def season_region(self) -> str:
        """The region whose season is drawn: the first of those shown that has an earlier year to compare, or ""."""
        if self.season is None:
            return ""
        levels = self.season.summary()["level"]
        rows = self.season.dataset.rows
        told = [region for region in self.forecast_regions if region not in self.situation.withheld_regions]
        return next((region for region in told if levels.iloc[rows[region]]), "")

    def season_chart(self, region: str) -> Chart:
        """Draw a region's season over the earlier ones."""
        return small_counts.blank_chart(season_curves(self.season, region, self.log), self.suppressed)

    @property
    def parts(self) -> pd.DataFrame:
        """The status table without totals, which would count their parts twice, and without any R that is withheld."""
        return self.situation.parts

    @property
    def has_r(self) -> bool:
        """Whether the data can have an R. Shares, levels, months and a disease with no duration cannot."""
        dataset = self.estimates.dataset
        return not is_modelled_by_period(dataset) and not why_no_r(dataset, self.estimates.settings)

    @property
    def modelled_regions(self) -> list[str]:
        """The regions whose R and active cases are drawn: none whose trend would rest on withheld counts."""
        return [region for region in self.regions if region not in self.situation.withheld_regions]

    @property
    def draws_r(self) -> bool:
        """Whether a chart of R would have a curve."""
        regions = self.modelled_regions
        return self.has_r and bool(regions) and not phrases.why_no_r_chart(self.estimates, regions, self.days)

    @property
    def forecast_regions(self) -> Sequence[str]:
        """The regions whose forecasts are shown."""
        return self.projection.estimates.regions

    @cached_property
    def scenario(self) -> Projection:
        """The vSIR scenario of only those regions where its assumptions hold. The others have a reason."""
        reasons = {region: why for region in self.forecast_regions if (why := self._why_no_scenario(region))}
        fans = [fan for fan in self.projection.fans if fan.region not in reasons]
        notes = [note for note in self.projection.notes if note.region not in reasons]
        return replace(self.projection, fans=fans, reasons=reasons, notes=notes)

    def _why_no_scenario(self, region: str) -> str:
        projection = self.projection
        verdict = self.situation.findings[region].verdict
        if region in self.situation.withheld_regions:
            return Reason.WITHHELD
        if region in projection.reasons:
            return with_day_names(projection.reasons[region])
        if verdict in (*RISING, Verdict.RISE_SLOWING):
            return _CASES_RISING
        if verdict is ENDED:
            return _NO_RECENT_CASES
        rising_rate = [note.text for note in projection.notes if note.region == region and note.kind == "rising"]
        return failed_assumption(projection.estimates.counts, region) or "".join(rising_rate[:1])

    @cached_property
    def lead(self) -> list[str]:
        """The headline, and then the sentences that stand behind it."""
        return [headlines.headline(self.situation, self.noun), *headlines.lead(self.situation)]

    @cached_property
    def cautions(self) -> list[str]:
        """What a reader must keep in mind, the most important first."""
        dataset = self.estimates.dataset
        lines = [self.suppression_note, *self.warnings]
        # Verdicts are scored against the next week's cases.
        if not is_modelled_by_period(dataset):
            lines.append(headlines.how_often_right(self.verdicts))
        lines.append(headlines.caveat(self.parts))
        if dataset.values is None:
            lines.append(_ASCERTAINMENT_CAUTION if dataset.out_of is None else _ASCERTAINMENT_CAUTION_WITH_TESTS)
        if self.has_r:
            lines += who_is_infectious(self.estimates, self.modelled_regions)
            lines += phrases.curve_cautions(self.estimates, self.modelled_regions, self.days)
        elif not is_modelled_by_period(dataset):
            lines.append(f"There is no R, since no duration was given for {dataset.subject.disease}.")
        return [with_day_names(line) for line in lines if line]
