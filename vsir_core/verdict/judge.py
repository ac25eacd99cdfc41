"""Where verdicts come from: a whole dataset, and perhaps a cache."""

import math
from dataclasses import dataclass, field, replace
from datetime import date

from vsir_core.alerting.standing import Standing, standings
from vsir_core.alerting.usual import Level
from vsir_core.counts.hooks import Keep, keep_nothing
from vsir_core.counts.late.completion import complete_last_days
from vsir_core.counts.period_values import is_modelled_by_period
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.subjects import Measure
from vsir_core.forecasts.outlook.ensemble import outlook_and_trend
from vsir_core.forecasts.weekly_quantiles import WeeklyForecast
from vsir_core.settings import Incomplete
from vsir_core.verdict.artefacts.distortions import Distortion, find_distortions
from vsir_core.verdict.finding import Artefact, Finding
from vsir_core.verdict.from_trend import find
from vsir_core.verdict.recent import Recent
from vsir_core.verdict.whole import comparable, grand_total, lacks_much, summed
from vsir_core.verdict.words import Verdict

# With these the last period lacks reports, so a low count does not show a low level.
_UNDERCOUNTS = (
    Artefact.FROZEN,
    Artefact.NOT_REPORTED,
    Artefact.PARTS_MISSING,
    Artefact.UNPLACED,
    Artefact.INCOMPLETE,
    Artefact.SHORT,
    Artefact.REVISED,
    Artefact.LATE_REPORT,
)


@dataclass(frozen=True, eq=False)
class Judge:
    """The findings of any day, each from what was known then.

    Attributes
    ----------
    dataset
        Every region, since the nowcast and the outlook learn from them all.
    keep
        Returns a result from a cache, or computes it and stores it there.
    incomplete
        How many of the last days to leave out, or "auto".
    """

    dataset: Dataset
    keep: Keep = keep_nothing
    incomplete: Incomplete = "auto"
    # A table, the whole and every sentence ask for the same day, also where there is no cache.
    _latest: dict[date, dict[str, Finding]] = field(default_factory=dict, init=False, repr=False)
    _latest_verdicts: dict[date, dict[str, Verdict]] = field(default_factory=dict, init=False, repr=False)
    _latest_distortions: dict[date, dict[str, Distortion]] = field(default_factory=dict, init=False, repr=False)

    def completed(self, known: Dataset) -> Dataset:
        """Nowcast the incomplete last days of a dataset, or leave them out."""
        # Only a nowcast is slow enough to be worth keeping.
        keep = self.keep if known.arrivals else keep_nothing
        return keep(("completed", self.incomplete), known, lambda: complete_last_days(known, self.incomplete))

    def on(self, day: date) -> dict[str, Finding]:
        """Judge every region.

        Parameters
        ----------
        day
            Nothing later is used.

        Returns
        -------
        dict
            The finding of each region, in the dataset's order.
        """
        known = self.dataset.until(day)

        def make() -> dict[str, Finding]:
            completed = self.completed(known.recent())
            findings = dict(zip(known.regions, _findings(known, completed), strict=True))
            for region, distortion in self.distortions_on(day).items():
                findings[region] = replace(findings[region], distorted_by=distortion.artefact)
            return findings

        findings = self._latest.get(day)
        if findings is None:
            findings = self.keep(("findings", self.incomplete), known, make)
            self._latest.clear()
            self._latest[day] = findings
        return findings

    def verdicts_on(self, day: date) -> dict[str, Verdict]:
        """Give only each region's verdict on a day, which needs no outlook and so is quick."""
        if verdicts := self._latest_verdicts.get(day):
            return verdicts
        known = self.dataset.until(day)

        def make() -> dict[str, Verdict]:
            return {finding.region: finding.verdict for finding in find(known, self.completed(known.recent()))}

        verdicts = self.keep(("verdicts", self.incomplete), known, make)
        self._latest_verdicts.clear()
        self._latest_verdicts[day] = verdicts
        return verdicts

    def distortions_on(self, day: date) -> dict[str, Distortion]:
        """Find the regions whose latest counts, as known on a day, an artefact has distorted. It needs no outlook."""
        distortions = self._latest_distortions.get(day)
        if distortions is not None:
            return distortions
        known = self.dataset.until(day)

        def make() -> dict[str, Distortion]:
            # Only new cases matter here, so the cut is the one whose nowcast the curves of R have just cached.
            return find_distortions(Recent(known, self.completed(known.recent(afresh=True))))

        distortions = self.keep(("distortions", self.incomplete), known, make)
        self._latest_distortions.clear()
        self._latest_distortions[day] = distortions
        return distortions

    def whole(self, day: date) -> Finding | None:
        """Judge all regions together.

        Parameters
        ----------
        day
            Nothing later is used.

        Returns
        -------
        Finding or None
            That of the file's own grand total or its only region. Otherwise that of the sum of the regions which are
            not totals and reported in both periods. None for shares or levels, which cannot be added up.
        """
        known = self.dataset.until(day)
        total = grand_total(known)
        if total is not None:
            return self.on(day)[total]
        if known.subject.measure is not Measure.COUNT:
            return None
        return self.keep(("whole", self.incomplete), known, lambda: self._sum_of_regions(known))

    def outlook(self) -> WeeklyForecast:
        """Forecast every region from the dataset's last day."""

        def make() -> WeeklyForecast:
            return outlook_and_trend(self.completed(self.dataset.recent()), self.dataset)[0]

        return self.keep(("outlook", self.incomplete), self.dataset, make)

    def _sum_of_regions(self, known: Dataset) -> Finding:
        findings = self.on(known.end)
        parts = comparable(known, findings)
        whole = summed(known, parts)
        if known.arrivals and self.incomplete == "auto":
            completed = summed(self.completed(known.recent()), parts)
        else:
            completed = complete_last_days(whole.recent(), self.incomplete)
        (finding,) = _findings(whole, completed)

        missing = max(len(known.regions) - len(known.totals) - len(parts), 0)
        last = sum(part.last.value for part in parts)
        previous = sum(part.previous.value for part in parts)
        if known.subject.suppressed and known.withheld is not None:
            # The parts keep their stand-ins back, and the sum holds them.
            last, previous = finding.last.value, finding.previous.value
        return replace(
            finding,
            last=replace(finding.last, value=last),
            previous=replace(finding.previous, value=previous),
            artefact=finding.artefact or (Artefact.PARTS_MISSING if lacks_much(findings, parts, known) else None),
            regions_summed=len(parts),
            regions_missing=missing,
        )


def _findings(known: Dataset, completed: Dataset) -> list[Finding]:
    """Each region's own finding, with its standing and the outlook's chance of a rise beside it."""
    # Only the outlook of months, shares and levels needs the whole past for that chance.
    forecast, _ = outlook_and_trend(completed, known if is_modelled_by_period(known) else None)
    chances = forecast.chance_of_rise()[:, 0].tolist()
    findings = find(known, completed)
    against_past_years = standings(known, completed, [finding.last.end for finding in findings])
    return [
        replace(
            finding,
            # After reports have stopped, the outlook would only foretell more zeros.
            p_growing=math.nan if finding.artefact is Artefact.FROZEN or finding.is_withheld else chance,
            standing=_as_far_as_reported(standing, finding),
        )
        for finding, chance, standing in zip(findings, chances, against_past_years, strict=True)
    ]


def _as_far_as_reported(standing: Standing, finding: Finding) -> Standing:
    is_too_low = finding.artefact in _UNDERCOUNTS and standing.level in (Level.BELOW, Level.USUAL)
    if is_too_low or finding.is_withheld or math.isnan(finding.last.value):
        return replace(standing, level=None, times_usual=math.nan, intensity=None)
    return standing
