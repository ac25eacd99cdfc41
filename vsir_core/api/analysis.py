"""One dataset under one set of settings, and everything that can be asked about it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from vsir_core.api.results import Estimates, Forecast, parts_of
from vsir_core.counts.hooks import Keep, Track, keep_nothing, track_nothing
from vsir_core.counts.travel import with_imports
from vsir_core.datasets.dataset import Dataset, Note
from vsir_core.errors import InputError
from vsir_core.estimators import estimates
from vsir_core.estimators.registry import get_method
from vsir_core.forecasts.backtest import Backtest
from vsir_core.forecasts.esir.fit import fit_region
from vsir_core.forecasts.esir.modifier import Modifier
from vsir_core.forecasts.esir.result import Esir
from vsir_core.forecasts.nowcast_record import NowcastRecord, nowcast_record
from vsir_core.forecasts.season import Season, season_of
from vsir_core.forecasts.track_record import record_dates, track_record
from vsir_core.forecasts.vsir.bootstrap import Bootstrap, bootstrap
from vsir_core.forecasts.vsir.projection import ESTIMATED, Fan, Gamma, on_the_books, parse_gamma, project
from vsir_core.forecasts.weekly_quantiles import WeeklyForecast
from vsir_core.reports.briefing import MOST_FORECASTS, Briefing
from vsir_core.settings import PAPER_GAMMAS, Settings
from vsir_core.verdict.judge import Judge
from vsir_core.verdict.record import VerdictRecord, replay_verdicts

# Regions times days. Beyond this, a quick method's result would crowd slower ones out of a cache.
_MOST_KEPT_CELLS = 20_000


@dataclass(frozen=True, eq=False)
class Analysis:
    dataset: Dataset
    settings: Settings
    keep: Keep = keep_nothing
    scored: Sequence[str] = ()  # the regions in the forecasts' track record; by default the largest
    track: Track = track_nothing
    recent: bool = False  # of a very long dataset, estimate only the last years

    @cached_property
    def judge(self) -> Judge:
        return Judge(self.dataset, self.keep, self.settings.incomplete)

    @cached_property
    def outlook(self) -> WeeklyForecast:
        return self.judge.outlook()

    @cached_property
    def completed(self) -> Dataset:
        known = self.dataset.recent(afresh=True) if self.recent else self.dataset
        return with_imports(self.judge.completed(known), self.settings.duration)

    def estimate(self, regions: str | Iterable[str] | None = None, settings: Settings | None = None) -> Estimates:
        """Slow methods are kept region by region, and quick ones as a whole unless they are large."""
        chosen, settings = (
            self.completed if regions is None else self.completed.select(regions),
            settings or self.settings,
        )
        if get_method(settings.method).slow:
            alone = (chosen.select([region]) for region in self.track(chosen.regions))
            parts = [
                self.keep(estimates.read_by_method(settings), one, partial(estimates.estimate, one, settings))
                for one in alone
            ]
            fitted = estimates.join(chosen, settings, parts)
        else:
            keep = self.keep if chosen.confirmed.size <= _MOST_KEPT_CELLS else keep_nothing
            fitted = keep(("estimates", settings), chosen, partial(estimates.estimate, chosen, settings))
        return Estimates(**parts_of(fitted), judge=self.judge)

    def project(self, regions: Iterable[str], gammas: Iterable[Gamma], total: bool = False) -> Forecast:
        """The vSIR scenario. Each gamma's fans are kept apart, so that a new gamma only solves the equations again."""
        fitted = self.estimate(regions, on_the_books(self.settings))
        drawn: dict[str, Bootstrap] = {}

        def draw(_: estimates.DailyEstimates, region: str) -> Bootstrap:
            if region not in drawn:
                own = fitted.dataset.select([region])
                drawn[region] = self.keep(("bootstrap", fitted.settings), own, partial(bootstrap, fitted, region))
            return drawn[region]

        def under(gamma: Gamma) -> tuple[list[Fan], dict[str, str], list[Note]]:
            made = project(fitted, gamma, total, draw)
            return made.fans, made.reasons, made.notes

        scenarios = list(dict.fromkeys(map(parse_gamma, gammas)))
        kept = [
            self.keep((gamma, total, fitted.settings), fitted.dataset, partial(under, gamma))
            for gamma in self.track(scenarios)
        ]
        _, reasons, notes = kept[0] if kept else ([], {}, [])
        by_region = zip(*(fans for fans, _, _ in kept), strict=True)
        return Forecast(fitted, [fan for fans in by_region for fan in fans], reasons, notes)

    def esir(self, regions: Iterable[str] | None, modifier: Modifier) -> Esir:
        fitted = self.estimate(regions, on_the_books(self.settings))
        result = Esir(fitted.dataset)
        for region in fitted.regions:
            fit = partial(fit_region, fitted, region, modifier, self.track)
            try:
                result.fits[region] = self.keep((modifier, fitted.settings), fitted.dataset.select([region]), fit)
            except InputError as reason:
                result.reasons[region] = str(reason)
        return result

    def forecast_record(self, regions: Sequence[str]) -> Backtest | None:
        return track_record(self.dataset, regions, self.scored, self.keep, self.track)

    @cached_property
    def season(self) -> Season | None:
        return season_of(self.dataset, self.judge.completed(self.dataset.recent()))

    def nowcast_record(self) -> NowcastRecord | None:
        recent = self.dataset.recent()
        return self.keep("nowcast record", recent, partial(nowcast_record, recent, self.track))

    def verdict_record(self) -> VerdictRecord | None:
        """On the last few dates, for every region that is not a total. The paper's rule is scored by a quick method."""
        dates, settings = record_dates(self.dataset), self.settings
        quick = settings.but(method="vsir") if get_method(settings.method).slow else settings
        return replay_verdicts(self.judge, quick, self.dataset.largest(), self.track(dates)) if dates else None

    def briefing(
        self, fitted: Estimates, drawn: Sequence[str], ahead: Sequence[str], gamma: Gamma, **display: Any
    ) -> Briefing:
        """With a table of all that is `fitted`, curves of `drawn`, and forecasts of the first few of `ahead`."""
        ahead = ahead[:MOST_FORECASTS]
        projection = self.project(ahead, [ESTIMATED, *PAPER_GAMMAS, gamma])
        records = self.forecast_record(ahead), self.verdict_record()
        return Briefing(fitted, fitted.status(), drawn, self.outlook, projection, *records, **display)
