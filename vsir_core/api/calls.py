"""The library's functions that need more than one part of the engine.

Each takes its settings as a `Settings`, as keyword options named after its fields, or both. Options win.
"""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from vsir_core.alerting.rules import FALSE_ALARMS, AlertRules, Span
from vsir_core.api.analysis import Analysis
from vsir_core.api.featured import regions_that_matter
from vsir_core.api.results import Estimates, Forecast, Scenario, field_values
from vsir_core.api.watch import leading_signals, signals_lead
from vsir_core.counts.sources import view
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.suppression import checked_limit, suppress_dataset, suppress_periods
from vsir_core.diseases import DEFAULT_DISEASE
from vsir_core.errors import InputError
from vsir_core.figures.map_classes import map_measure
from vsir_core.forecasts.backtest import past_dates
from vsir_core.forecasts.esir.modifier import Modifier
from vsir_core.forecasts.esir.result import Esir
from vsir_core.forecasts.scenarios import simulation
from vsir_core.forecasts.scenarios.simulation import WhatIf
from vsir_core.forecasts.vsir.projection import ESTIMATED, Gamma
from vsir_core.reports.briefing import Briefing
from vsir_core.reports.remarks import Remarks, parse_event
from vsir_core.reports.signals import Signals
from vsir_core.settings import DEFAULTS, PAPER_GAMMAS, Day, Settings
from vsir_core.verdict.judge import Judge
from vsir_core.verdict.record import NOTHING_TO_SCORE, VerdictRecord, replay_verdicts

Regions = str | Iterable[str] | None


def estimate(dataset: Dataset, settings: Settings = DEFAULTS, *, regions: Regions = None, **options: Any) -> Estimates:
    """Estimate the reproduction number R for each region and day.

    The default method is the varying-coefficient SIR model, vSIR, of Sun et al. (2020).

    Parameters
    ----------
    dataset
        The counts, from `load`.
    settings
        How to estimate. If it is left out, a dataset that knows its disease brings that disease's durations.
    regions
        The regions or groups to estimate, by default all. A region's verdict does not depend on which are named
        here, whereas it can change if the dataset itself is cut down, since regions learn from each other.
    **options
        Fields of `Settings` to change, such as `method="trend"` or `duration=10.5`.

    Returns
    -------
    Estimates
        R with its 95% interval and the rates behind it, each shaped (regions, days). `status` gives the verdicts.

    Raises
    ------
    InputError
        If a region or an option is unknown, or a setting is out of range. A region with too little data raises
        nothing, and is listed in the result's `reasons`.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> china = vsir.load("china").until("2020-02-19")
    >>> estimates = vsir.estimate(china, regions="Hubei", duration=10.5)
    >>> estimates.to_df()[["r", "r_low", "r_high"]].tail(2).round(2)
           r  r_low  r_high
    29  0.38   0.30    0.47
    30  0.30   0.24    0.43
    """
    settings = _resolve_settings(dataset, settings, options)
    return Analysis(dataset, settings).estimate(regions or None)


def forecast(
    dataset: Dataset,
    settings: Settings = DEFAULTS,
    *,
    gamma: Gamma | Iterable[Gamma] = ESTIMATED,
    total: bool = False,
    **options: Any,
) -> Forecast:
    """Project each region's peak, end and final size, if the infection rate goes on falling as it has.

    This is the vSIR scenario of Sun et al. (2020, section 8). For a forecast of weekly new cases, use `outlook`.

    Parameters
    ----------
    dataset
        The counts. Every region in it is projected.
    settings
        How to estimate. The method is always vSIR, on the reported active cases.
    gamma
        The removal rate per day, such as 0.1 or "1/14", or "estimated" for each region's latest. Give several to
        compare them.
    total
        Whether to add the sum of the regions.
    **options
        Fields of `Settings` to change, such as `draws=200`.

    Returns
    -------
    Forecast
        The median and the 95% interval for each region and gamma. A region that cannot be projected is listed in
        its `reasons`.

    Raises
    ------
    InputError
        If an option is unknown, or gamma or a setting is out of range.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> hubei = vsir.load("china").until("2020-02-19")["Hubei"]
    >>> vsir.forecast(hubei, gamma=[0.1, "1/14"]).summary()[["region", "scenario", "end"]]
      region scenario        end
    0  Hubei      0.1 2020-06-10
    1  Hubei  0.07143 2020-07-24
    """
    gammas = [gamma] if isinstance(gamma, str) or not isinstance(gamma, Iterable) else gamma
    settings = _resolve_settings(dataset, settings, options)
    return Analysis(dataset, settings).project(dataset.regions, gammas, total)


def esir(
    dataset: Dataset,
    settings: Settings = DEFAULTS,
    *,
    regions: Regions = None,
    modifier: str = "vsir",
    **options: Any,
) -> Esir:
    """Project active and removed cases under a given course of contact, with the eSIR model of Wang et al.

    It is a state-space SIR model, fitted by Markov chain Monte Carlo in some seconds a region.

    Parameters
    ----------
    dataset
        The counts. A region needs a population, and 8 days of counts from its first case.
    settings
        The seed, and how vSIR estimates the default modifier.
    regions
        The regions or groups to fit, by default all.
    modifier
        The share of the first contact rate that is left on each day. "vsir" follows vSIR's infection rate,
        "exp:RATE" decays at that rate per day, and "steps:DATE=VALUE,..." holds each value from its date on.
    **options
        Fields of `Settings` to change, such as `seed=1`.

    Returns
    -------
    Esir
        Posterior medians with 95% credible intervals. A region that cannot be fitted is listed in its `reasons`.

    Raises
    ------
    InputError
        If a region or an option is unknown, or the modifier cannot be read.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> china = vsir.load("china").until("2020-01-30")
    >>> result = vsir.esir(china, regions="Hunan", modifier="exp:0.05")
    >>> result.parameters()["quantity"].tolist()
    ['beta', 'gamma', 'r0']
    """
    settings = _resolve_settings(dataset, settings, options)
    return Analysis(dataset, settings).esir(regions or None, Modifier.of(modifier))


def scenario(
    dataset: Dataset,
    what_if: WhatIf | None = None,
    settings: Settings = DEFAULTS,
    *,
    regions: Regions = None,
    **options: Any,
) -> Scenario:
    """Simulate each region under a what-if, and sum the regions (Chen 2020).

    Parameters
    ----------
    dataset
        The counts. It must hold any region that `what_if` refers to.
    what_if
        What to change: contact, the removal rates, travel, or the response to that of another region.
        By default the infection rate is 30% lower for the four weeks after the data.
    settings
        The infectious duration, the draws and the seed. If it is left out, a dataset that knows its disease brings
        that disease's durations.
    regions
        The regions or groups to simulate, by default all.
    **options
        Fields of `Settings` to change, such as `draws=200`.

    Returns
    -------
    Scenario
        Cases, deaths and active cases with and without the change. A region that cannot be simulated is listed in
        its `reasons`.

    Raises
    ------
    InputError
        If a region or an option is unknown, or the region to follow has too little data.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> china = vsir.load("china").until("2020-02-19")
    >>> half_the_contact = vsir.WhatIf("contact", factor=0.5)
    >>> summary = vsir.scenario(china, half_the_contact, regions="Hubei").summary()
    >>> summary[["region", "unchanged_cases", "cases"]].round(-2)
      region  unchanged_cases    cases
    0  Hubei          69600.0  65700.0
    """
    settings = _resolve_settings(dataset, settings, options)
    simulated = simulation.scenario(dataset, what_if, settings, regions=regions)
    return Scenario(**field_values(simulated))


def report(
    dataset: Dataset | Periods,
    settings: Settings = DEFAULTS,
    *,
    regions: Regions = None,
    gamma: Gamma = PAPER_GAMMAS[0],
    title: str = "",
    organisation: str = "",
    remarks: str = "",
    events: Iterable[str] = (),
    map_of: str = "verdict",
    disease: str | None = None,
    group: str | None = None,
    within: str | None = None,
    places: str | None = None,
    false_alarms: float = FALSE_ALARMS,
    exclude: str | Iterable[Span] = (),
    threshold: Mapping[str, float] | str | Iterable[str] = (),
    signals: Signals | None = None,
    template: str | Path | None = None,
    suppress: int | None = None,
    **options: Any,
) -> Briefing:
    """Make a briefing: the verdicts, R, the forecasts and their track record.

    Parameters
    ----------
    dataset
        The counts, or the table from `load_periods`. If that holds several diseases, their signals come first.
    settings
        How to estimate and forecast. If it is left out, a dataset that knows its disease brings that disease's
        durations.
    regions
        The regions or groups to report on. By default the table has all, and the charts up to five: the
        largest, the fastest rising and those with alerts.
    gamma
        A removal rate per day to project under, besides the estimated one and the paper's 0.1 and 1/14.
    title
        The heading, by default "Situation report".
    organisation
        Who issues the briefing.
    remarks
        Your own words for the first page.
    events
        Dates to mark on the time charts, each as "DATE:LABEL".
    map_of
        What the map or the tiles show: "trend" (or "verdict"), "level" against what is usual, "rate" or "r".
    disease
        The disease of a table to go into, by default that of the first signal. For a dataset, the preset to use.
    group, within, places
        Which part of a table to go into, as for `view`. Only `within` narrows the signals too.
    false_alarms, exclude, threshold
        The rules for those signals, as for `alerts`.
    signals
        Signals to put before a dataset, such as the `signals` of another briefing.
    template
        A .pptx or .potx file on whose master the slides are built. Its own slides are left out.
    suppress
        Withhold counts from 1 to one less than this. Estimates take their place before anything is computed, so
        that no total or rate gives them away. Whatever includes one is then approximate.
    **options
        Fields of `Settings` to change.

    Returns
    -------
    Briefing
        Its `save` writes a page (.html), a workbook (.xlsx) or slides (.pptx).

    Raises
    ------
    InputError
        If a region, an option or `map_of` is unknown, an event cannot be read, or a text is too long for the page.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> hubei = vsir.load("china").until("2020-02-19")["Hubei"]
    >>> briefing = vsir.report(hubei, title="Hubei this week", events=["2020-01-23:Lockdown"])
    >>> briefing.status[["region", "verdict"]]
      region    verdict
    0  Hubei  declining
    >>> briefing.save("briefing.html")  # doctest: +SKIP
    """
    map_of = map_measure(map_of)
    marked_events = tuple(parse_event(text) for text in events)
    user_remarks = Remarks(title, organisation, remarks, marked_events)

    rules = AlertRules.of(false_alarms, exclude, threshold)
    limit = checked_limit(suppress)
    if signals and signals.suppressed < limit:
        raise InputError("These signals hold small counts. Give the table from `load_periods` in their place.")

    if isinstance(dataset, Periods):
        if signals_lead(dataset):
            dataset = suppress_periods(dataset, limit)
        signals = leading_signals(dataset, rules, within)
        dataset = view(dataset, disease or (signals.first_disease if signals else None), group, within, places)
    elif group or within or places:
        raise InputError("A dataset has one group and one level of places. Give these choices to `load` instead.")
    elif disease:
        options["disease"] = disease

    dataset = suppress_dataset(dataset, limit)
    analysis = Analysis(dataset, _resolve_settings(dataset, settings, options))
    estimates = analysis.estimate(regions or None)
    charted: Sequence[str] = estimates.regions
    if not regions:
        signalled = signals.places_of(dataset.subject.disease) if signals else ()
        charted = regions_that_matter(dataset, estimates.status(), rules, signalled)
    return analysis.briefing(
        estimates,
        curve_regions=charted,
        forecast_regions=charted,
        gamma=gamma,
        noun="chosen regions" if regions else "regions",
        remarks=user_remarks,
        measure=map_of,
        signals=signals,
        template=Path(template) if template else None,
    )


def verdict_record(
    dataset: Dataset,
    settings: Settings = DEFAULTS,
    *,
    regions: Regions = None,
    start: Day | None = None,
    end: Day | None = None,
    every: int = 7,
    **options: Any,
) -> VerdictRecord:
    """Replay past days with the data known then, to score the verdict against the week that followed.

    Parameters
    ----------
    dataset
        The counts.
    settings
        How to judge. Its `verdict` chooses between the rule from new cases and the paper's rule from R.
    regions
        The regions or groups to score, by default all.
    start
        The first date to replay, by default the 15th day of the data.
    end
        The last date to replay. It is never later than a week before the data ends.
    every
        The days between one date and the next.
    **options
        Fields of `Settings` to change, such as `verdict="r"`.

    Returns
    -------
    VerdictRecord
        The verdict and the chance of a rise on each date. Its `scores` and `calibration` compare them with the outcome.

    Raises
    ------
    InputError
        If there is no date to replay, or a region or an option is unknown.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> record = vsir.verdict_record(vsir.load("china"), end="2020-02-20")
    >>> record.scores().round(2)
        n  right  wrong  undecided
    0  22   0.32   0.14       0.55
    """
    dates = past_dates(dataset, start, end, every)
    if not dates:
        raise InputError(NOTHING_TO_SCORE)
    settings = _resolve_settings(dataset, settings, options)
    judge = Judge(dataset, incomplete=settings.incomplete)
    scored_regions = dataset.find(regions or dataset.regions)
    return replay_verdicts(judge, settings, scored_regions, dates)


def with_own_preset(settings: Settings, dataset: Dataset) -> Settings:
    """Take the durations that the user has not chosen from the preset of a dataset's disease.

    Parameters
    ----------
    settings
        What the user chose. If that includes a preset, it stands.
    dataset
        The data, whose disease may have a preset.

    Returns
    -------
    Settings
        With that preset.
    """
    if settings.disease or dataset.disease in (None, DEFAULT_DISEASE):
        return settings
    chosen = {name: getattr(settings, name) for name in ("duration", "si_mean", "si_sd") if settings.is_chosen(name)}
    return settings.but(disease=dataset.disease, **chosen)


def _resolve_settings(dataset: Dataset, settings: Settings, options: dict[str, Any]) -> Settings:
    """A dataset brings its disease's durations if no settings are given, and always if its file names the disease."""
    if settings is DEFAULTS or dataset.subject.disease:
        settings = with_own_preset(settings, dataset)
    return settings.but(**options)
