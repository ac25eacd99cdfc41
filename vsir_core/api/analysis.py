"""One dataset under one set of settings, and everything that can be asked about it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import pandas as pd

from vsir_core.api.results import Estimates, Forecast, field_values
from vsir_core.counts.hooks import Keep, Track, keep_nothing, track_nothing
from vsir_core.counts.travel import with_estimated_imports
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.notes import Note
from vsir_core.errors import InputError
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.estimators.fitting import estimate, join_regions, settings_that_matter
from vsir_core.estimators.registry import get_method
from vsir_core.forecasts.backtest import Backtest
from vsir_core.forecasts.esir.fit import fit_region
from vsir_core.forecasts.esir.modifier import Modifier
from vsir_core.forecasts.esir.result import Esir
from vsir_core.forecasts.nowcast_record import NowcastRecord, nowcast_record
from vsir_core.forecasts.season import Season, season_of
from vsir_core.forecasts.track_record import record_dates, track_record
from vsir_core.forecasts.vsir.bootstrap import Bootstrap, bootstrap
from vsir_core.forecasts.vsir.fan import Fan
from vsir_core.forecasts.vsir.projection import ESTIMATED, Gamma, parse_gamma, project, projection_settings
from vsir_core.forecasts.weekly_quantiles import WeeklyForecast
from vsir_core.reports.briefing import MAX_FORECAST_REGIONS, Briefing
from vsir_core.reports.situation import Situation
from vsir_core.settings import PAPER_GAMMAS, Settings
from vsir_core.verdict.judge import Judge
from vsir_core.verdict.record import VerdictRecord, replay_verdicts

# Beyond this many regions times days, a quick method's result would crowd slower ones out of a cache.
_MOST_CACHED_REGION_DAYS = 20_000


class _FansUnderGamma(NamedTuple):
    """What is cached of a projection. It leaves out the estimates, which are the same under every gamma."""

    fans: list[Fan]
    reasons: dict[str, str]
    notes: list[Note]


@dataclass(frozen=True, eq=False)
class Analysis:
    """The estimates, forecasts and track records of one dataset under one set of settings.

    Nothing is computed until it is asked for. The dashboard passes a cache as `keep`, and the library does not.

    Attributes
    ----------
    dataset
        The counts up to the as-of date. Regions learn from each other in the nowcast and the outlook, so it should
        hold them all, even if only a few are asked about.
    settings
        How to estimate and forecast.
    keep
        Returns a result from a cache, or computes it and stores it there. By default nothing is cached.
    scored
        The regions in the forecasts' track record, by default those with most cases.
    track
        Follows the steps of long loops, to show progress or to stop them.
    recent
        Whether to estimate only the last years of a very long dataset.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> from vsir_core.api.analysis import Analysis
    >>> analysis = Analysis(vsir.load("china").until("2020-02-19"), vsir.Settings(duration=10.5))
    >>> analysis.estimate("Hubei").status()[["region", "verdict", "r"]].round(2)
      region    verdict    r
    0  Hubei  declining  0.3
    >>> analysis.project(["Hubei"], gammas=[0.1]).summary()[["region", "end"]]
      region        end
    0  Hubei 2020-06-10
    """

    dataset: Dataset
    settings: Settings
    keep: Keep = keep_nothing
    scored: Sequence[str] = ()
    track: Track = track_nothing
    recent: bool = False

    @cached_property
    def judge(self) -> Judge:
        """The source of every region's verdict, on any day."""
        return Judge(self.dataset, self.keep, self.settings.incomplete)

    @cached_property
    def outlook(self) -> WeeklyForecast:
        """The forecast of every region's new cases, one to four weeks ahead."""
        return self.judge.outlook()

    @cached_property
    def completed(self) -> Dataset:
        """The counts to estimate from: incomplete days nowcast or left out, and imports inferred from any travel."""
        reported = self.dataset.recent(afresh=True) if self.recent else self.dataset
        completed = self.judge.completed(reported)
        return with_estimated_imports(completed, self.settings.duration)

    @cached_property
    def season(self) -> Season | None:
        """This season against the earlier ones, or None without more than a year of data."""
        completed = self.judge.completed(self.dataset.recent())
        season = season_of(self.dataset, completed)
        return None if season is None else replace(season, forecast=self.outlook)

    def estimate(self, regions: str | Iterable[str] | None = None, settings: Settings | None = None) -> Estimates:
        """Estimate R on each day.

        Parameters
        ----------
        regions
            The regions or groups, by default all.
        settings
            Settings to fit with in place of the analysis's own. The counts are still those of `completed`.

        Returns
        -------
        Estimates
            Series shaped (regions, days), with the verdicts of the whole dataset.
        """
        dataset = self.completed if regions is None else self.completed.select(regions)
        settings = settings or self.settings
        if get_method(settings.method).slow:
            daily = self._estimate_region_by_region(dataset, settings)
        else:
            daily = self._estimate_at_once(dataset, settings)
        return Estimates(**field_values(daily), judge=self.judge)

    def _estimate_region_by_region(self, dataset: Dataset, settings: Settings) -> DailyEstimates:
        """Each region is cached by itself, so that adding one to a selection does not fit the others again."""
        cache_key = settings_that_matter(settings)
        regional_estimates = []
        for region in self.track(dataset.regions):
            region_data = dataset.select([region])
            fit = partial(estimate, region_data, settings)
            regional_estimates.append(self.keep(cache_key, region_data, fit))
        return join_regions(dataset, settings, regional_estimates)

    def _estimate_at_once(self, dataset: Dataset, settings: Settings) -> DailyEstimates:
        fit = partial(estimate, dataset, settings)
        if dataset.confirmed.size > _MOST_CACHED_REGION_DAYS:
            return fit()
        return self.keep(("estimates", settings), dataset, fit)

    def situation(self, status: pd.DataFrame) -> Situation:
        """Gather the facts of the last day, from which every sentence about the present is made.

        Parameters
        ----------
        status
            The last day's table of this analysis's estimates, for all regions or for some.

        Returns
        -------
        Situation
            Those regions, and all of them together.
        """
        return Situation(status, self.judge, self.completed, self.settings, self.dataset.end)

    def project(self, regions: Iterable[str], gammas: Iterable[Gamma], total: bool = False) -> Forecast:
        """Project active cases if the infection rate goes on falling: the vSIR scenario of Sun et al. (2020).

        The bootstrap is cached apart from the fans, so that a new gamma only solves the equations again.

        Parameters
        ----------
        regions
            The regions or groups.
        gammas
            The removal rates, each a rate per day or "estimated". One that is repeated is projected once.
        total
            Whether to add the sum of the regions.

        Returns
        -------
        Forecast
            A fan for each region and gamma, with a region's fans side by side.
        """
        estimates = self.estimate(regions, projection_settings(self.settings))
        bootstraps: dict[str, Bootstrap] = {}

        def bootstrap_once(_: DailyEstimates, region: str) -> Bootstrap:
            if region not in bootstraps:
                region_data = estimates.dataset.select([region])
                resample = partial(bootstrap, estimates, region)
                bootstraps[region] = self.keep(("bootstrap", estimates.settings), region_data, resample)
            return bootstraps[region]

        def project_under(gamma: Gamma) -> _FansUnderGamma:
            projection = project(estimates, gamma, total, bootstrap_once)
            return _FansUnderGamma(projection.fans, projection.reasons, projection.notes)

        distinct_gammas = list(dict.fromkeys(parse_gamma(gamma) for gamma in gammas))
        by_gamma = []
        for gamma in self.track(distinct_gammas):
            cache_key = (gamma, total, estimates.settings)
            by_gamma.append(self.keep(cache_key, estimates.dataset, partial(project_under, gamma)))
        return _merge_gammas(estimates, by_gamma)

    def esir(self, regions: Iterable[str] | None, modifier: Modifier) -> Esir:
        """Fit and project eSIR, the state-space model of Wang et al., in some seconds a region.

        Parameters
        ----------
        regions
            The regions or groups, or None for all.
        modifier
            The course of contact over time.

        Returns
        -------
        Esir
            Each region's fit, or the reason why it has none.
        """
        estimates = self.estimate(regions, projection_settings(self.settings))
        result = Esir(estimates.dataset)
        for region in estimates.regions:
            fit = partial(fit_region, estimates, region, modifier, self.track)
            region_data = estimates.dataset.select([region])
            try:
                result.fits[region] = self.keep((modifier, estimates.settings), region_data, fit)
            except InputError as reason:
                result.reasons[region] = str(reason)
        return result

    def forecast_record(self, regions: Sequence[str]) -> Backtest | None:
        """Replay the forecasts of the last few dates, with the default settings.

        Parameters
        ----------
        regions
            Regions to replay besides those of `scored`.

        Returns
        -------
        Backtest or None
            None if there was too little data for any past forecast.
        """
        return track_record(self.dataset, regions, self.scored, self.keep, self.track)

    def nowcast_record(self) -> NowcastRecord | None:
        """Replay the nowcasts of past weeks, or return None if the data has no history of reports to replay."""
        recent = self.dataset.recent()
        return self.keep("nowcast record", recent, partial(nowcast_record, recent, self.track))

    def verdict_record(self) -> VerdictRecord | None:
        """Replay the last few verdicts of every region that is not a total, or return None if the data is too short."""
        dates = record_dates(self.dataset)
        settings = self.settings
        if get_method(settings.method).slow:
            # The verdict from R needs a fit on every date, so a quick method stands in.
            settings = settings.but(method="vsir")
        if not dates:
            return None
        return replay_verdicts(self.judge, settings, self.dataset.largest(), self.track(dates))

    def briefing(
        self,
        estimates: Estimates,
        curve_regions: Sequence[str],
        forecast_regions: Sequence[str],
        gamma: Gamma,
        **display: Any,
    ) -> Briefing:
        """Gather the contents of a briefing.

        Parameters
        ----------
        estimates
            The estimates of every region in the status table.
        curve_regions
            The regions whose curves are drawn.
        forecast_regions
            The regions to forecast. Only the first `MOST_FORECASTS` are.
        gamma
            A removal rate to project under, besides the estimated one and the paper's two.
        **display
            The optional fields of `Briefing`, such as `remarks` and `log`.

        Returns
        -------
        Briefing
            The contents, which can be saved as a page, a workbook or slides.
        """
        forecast_regions = forecast_regions[:MAX_FORECAST_REGIONS]
        projection = self.project(forecast_regions, [ESTIMATED, *PAPER_GAMMAS, gamma])
        forecast_record = self.forecast_record(forecast_regions)
        verdict_record = self.verdict_record()
        status = estimates.status()
        return Briefing(
            estimates,
            status,
            curve_regions,
            self.outlook,
            projection,
            forecast_record,
            verdict_record,
            situation=self.situation(status),
            season=self.season,
            **display,
        )


def _merge_gammas(estimates: Estimates, by_gamma: Sequence[_FansUnderGamma]) -> Forecast:
    if not by_gamma:
        return Forecast(estimates)
    # The sum of the regions is not in the dataset, and comes last.
    rows = estimates.dataset.rows
    fans = [fan for projection in by_gamma for fan in projection.fans]
    fans.sort(key=lambda fan: rows.get(fan.region, len(rows)))
    notes = list(dict.fromkeys(note for projection in by_gamma for note in projection.notes))

    # A region can run away under a low gamma, and still have a fan under a higher one.
    with_fan = {fan.region for fan in fans}
    reasons = {region: reason for projection in by_gamma for region, reason in projection.reasons.items()}
    for region in [region for region in reasons if region in with_fan]:
        notes.append(Note(region, "runs away", f"A removal rate is left out. {reasons.pop(region)}"))
    return Forecast(estimates, fans, reasons, notes)
