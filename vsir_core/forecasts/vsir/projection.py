"""The vSIR forecast: what follows if the decline of beta continues (Sun et al. 2020, section 8)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from vsir_core.arrays import Array
from vsir_core.datasets.notes import Note
from vsir_core.errors import InputError
from vsir_core.estimators.daily_estimates import DailyEstimates
from vsir_core.forecasts.intervals import COLUMN_SUFFIXES, LOW_MEDIAN_HIGH
from vsir_core.forecasts.sir import RUNS_AWAY, runs_away, solve_sir
from vsir_core.forecasts.vsir.assumptions import failed_assumption
from vsir_core.forecasts.vsir.bootstrap import Bootstrap, bootstrap
from vsir_core.forecasts.vsir.fan import QUIET_DAYS, Fan, summarise_draws
from vsir_core.settings import GAMMA_RANGE, Settings

HORIZON_DAYS = 730
ESTIMATED = "estimated"
TOTAL = "Sum of the regions"
CAVEAT = "This is a scenario: it shows what follows if the infection rate keeps falling as it has."
RISING_WARNING = "The infection rate is rising, which this curve cannot follow. Do not rely on it."
FAN_COLUMNS = ["region", "scenario", "date", "active_low", "active", "active_high"]

_EVENT_NAMES = {"peak": "The peak", "end": "The end", "no_new": f"{QUIET_DAYS} days without a case"}
# The equations are solved this many days at a time, so that they can stop once every draw has ended.
_BLOCK_DAYS = 73
# A draw with fewer active cases than this has died out.
_EXTINCT_CASES = 0.5

# A removal rate per day, or ESTIMATED.
Gamma = float | str


def projection_settings(settings: Settings) -> Settings:
    """Adapt settings for estimates that are to be projected.

    Beta, gamma and I must describe the same cases. So removals are taken as reported, not from the infectious
    duration D, and imported cases are not set apart.

    Parameters
    ----------
    settings
        Any settings.

    Returns
    -------
    Settings
        The same, with the method "vsir", recoveries "reported" and imports "local".
    """
    return settings.but(method="vsir", recoveries="reported", imports="local")


def parse_gamma(value: Gamma) -> Gamma:
    """Check a removal rate as a user gave it.

    Parameters
    ----------
    value
        The word "estimated", or a rate per day as a number or as text, which may be a fraction such as 1/14.

    Returns
    -------
    Gamma
        ESTIMATED, or the rate as a float.

    Raises
    ------
    InputError
        If it is neither, or the rate is out of range.
    """
    if isinstance(value, str) and value.strip().lower() == ESTIMATED:
        return ESTIMATED
    try:
        return float(GAMMA_RANGE.check(value))
    except InputError:
        rates = f"a daily rate from {GAMMA_RANGE.low} to {GAMMA_RANGE.high}"
        raise InputError(f'gamma must be "estimated" or {rates}, not {str(value)[:40]}.') from None


def scenario_name(gamma: Gamma) -> str:
    """Name a removal rate for the `scenario` column of a table.

    Parameters
    ----------
    gamma
        A rate that `parse_gamma` has checked.

    Returns
    -------
    str
        "estimated", or the rate to four significant digits.
    """
    return gamma if isinstance(gamma, str) else f"{gamma:.4g}"


@dataclass(frozen=True, eq=False, repr=False)
class Projection:
    """What follows in each region if its infection rate goes on falling as it has.

    Attributes
    ----------
    estimates
        The vSIR estimates that were projected.
    fans
        One projection for each region and removal rate.
    reasons
        For each region without a fan, a sentence that says why.
    notes
        Warnings, such as that a region's infection rate is rising.
    """

    estimates: DailyEstimates
    fans: list[Fan] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<Forecast of {self.estimates.dataset!r}>"

    @property
    def failed_assumptions(self) -> dict[str, str]:
        """For each region whose fan rests on an assumption that the counts do not bear out, a sentence that says so."""
        regions = dict.fromkeys(fan.region for fan in self.fans)
        sentences = {region: failed_assumption(self.estimates.counts, region) for region in regions}
        return {region: sentence for region, sentence in sentences.items() if sentence}

    def summary(self) -> pd.DataFrame:
        """The peak, the end and the final size, with one row for each region and removal rate.

        Returns
        -------
        DataFrame
            `region`, `scenario` (the removal rate asked for) and `gamma` (that rate as a number). `peak` is the date
            with most active cases, `end` the first with less than one, `final` the cumulative cases by then, and
            `no_new` the first of 14 days without a case. Each of these four is a median, with its 95% range in
            `_low` and `_high`. A value beyond 730 days is empty, and `note` says so, or why a region has no values.
        """
        rising_warnings = {note.region: note.text for note in self.notes if note.kind == "rising"}
        rows: list[dict[str, Any]] = [{"region": region, "note": reason} for region, reason in self.reasons.items()]
        rows += [_summary_row(fan, rising_warnings.get(fan.region)) for fan in self.fans]
        # The sum of the regions is not in the dataset, and comes last.
        region_order = self.estimates.dataset.rows
        rows.sort(key=lambda row: region_order.get(row["region"], len(region_order)))

        dtypes = {}
        for quantity in ("peak", "end", "final", "no_new"):
            for suffix in COLUMN_SUFFIXES:
                dtypes[quantity + suffix] = "float64" if quantity == "final" else "datetime64[s]"
        table = pd.DataFrame(rows, columns=["region", "scenario", *dtypes, "gamma", "note"])
        return table.astype(dtypes)

    def to_df(self) -> pd.DataFrame:
        """The projected active cases, from the as-of date until 97.5% of the draws have ended.

        Returns
        -------
        DataFrame
            One row for each `region`, `scenario` and `date`, with the median in `active` and its 95% range in
            `active_low` and `active_high`.
        """
        rows = []
        for fan in self.fans:
            scenario = scenario_name(fan.gamma)
            dates = pd.date_range(fan.start, periods=fan.active.shape[1])
            for day, (low, median, high) in zip(dates, fan.active.T, strict=True):
                rows.append((fan.region, scenario, day, low, median, high))
        return pd.DataFrame(rows, columns=FAN_COLUMNS)


def _summary_row(fan: Fan, warning: str | None) -> dict[str, Any]:
    row: dict[str, Any] = {"region": fan.region, "scenario": scenario_name(fan.gamma), "gamma": fan.rate}
    ranges = {**fan.events, "final": list(fan.final)}
    for quantity, values in ranges.items():
        for suffix, value in zip(COLUMN_SUFFIXES, values, strict=True):
            row[quantity + suffix] = value

    sentences = [warning] if warning else []
    for event, (low, median, high) in fan.events.items():
        if median is None:
            sentences.append(f"{_EVENT_NAMES[event]} is not within {HORIZON_DAYS} days.")
        elif low is None or high is None:
            sentences.append(f"{_EVENT_NAMES[event]} may not be within {HORIZON_DAYS} days.")
    row["note"] = " ".join(sentences)
    return row


def projected_paths(
    estimates: DailyEstimates, region: str, draws: Bootstrap, gamma: Gamma, days: int
) -> tuple[Array, Array]:
    """Solve the SIR equations from a region's last report, once for each draw.

    Parameters
    ----------
    estimates
        vSIR estimates.
    region
        The region's name.
    draws
        Its bootstrap.
    gamma
        The removal rate per day, or ESTIMATED for each draw's own.
    days
        How far to project beyond the as-of date.

    Returns
    -------
    active, confirmed
        Active and cumulative cases from the as-of date, each shaped (days + 1, draws). There are fewer days if
        every draw has died out sooner.
    """
    counts = estimates.counts
    row = estimates.dataset.rows[region]
    last_report = counts.last[row]
    days_behind = estimates.dataset.days - 1 - last_report
    days_to_solve = days_behind + days
    population = counts.dataset.population[row]
    removal_rate = draws.gamma if isinstance(gamma, str) else gamma

    one_day = (1, len(draws.gamma))
    active: Array = np.full(one_day, counts.active[row, last_report])
    confirmed: Array = np.full(one_day, counts.confirmed[row, last_report])
    active_blocks = [active]
    confirmed_blocks = [confirmed]
    for block_start in range(0, days_to_solve, _BLOCK_DAYS):
        block_end = block_start + _BLOCK_DAYS
        middays = draws.trend.last_day + 0.5 + np.arange(block_start, min(block_end, days_to_solve))
        # The regression estimated beta s, and the equations supply s themselves.
        beta = draws.beta_at(middays) / counts.susceptible[row, last_report]
        active, confirmed = solve_sir(beta, removal_rate, active[-1], confirmed[-1], population)
        active_blocks.append(active[1:])
        confirmed_blocks.append(confirmed[1:])
        if block_end > days_behind and _all_died_out(active):
            break
    return np.concatenate(active_blocks)[days_behind:], np.concatenate(confirmed_blocks)[days_behind:]


def _all_died_out(active: Array) -> bool:
    """Whether every draw has been extinct for the quiet days, and none is growing again."""
    return bool(active[-QUIET_DAYS - 1 :].max() < _EXTINCT_CASES and (active[-1] <= active[-2]).all())


class _SumOfRegions:
    """Active and cumulative cases added up draw by draw, each shaped (HORIZON_DAYS + 1, draws)."""

    def __init__(self, draws: int) -> None:
        self.active = np.zeros((HORIZON_DAYS + 1, draws))
        self.confirmed = np.zeros((HORIZON_DAYS + 1, draws))

    def add_paths(self, active: Array, confirmed: Array) -> None:
        days = len(active)
        self.active[:days] += active
        self.confirmed[:days] += confirmed
        # Paths stop once they have died out, and their cases stay.
        self.confirmed[days:] += confirmed[-1]

    def add_cases_so_far(self, confirmed: float) -> None:
        self.confirmed += np.nan_to_num(confirmed)


def project(
    estimates: DailyEstimates,
    gamma: Gamma,
    total: bool = False,
    draw: Callable[[DailyEstimates, str], Bootstrap] = bootstrap,
) -> Projection:
    """Project every region under one removal rate, for up to HORIZON_DAYS.

    Parameters
    ----------
    estimates
        vSIR estimates, made with `projection_settings`.
    gamma
        A removal rate that `parse_gamma` has checked.
    total
        Whether to add a fan, named TOTAL, for the sum of the regions that are not totals themselves.
    draw
        Gives a region's bootstrap, or raises InputError. A caller can supply those that it has cached.

    Returns
    -------
    Projection
        A fan for each region, or the reason why it has none.
    """
    dataset = estimates.dataset
    counts = estimates.counts
    projection = Projection(estimates)
    parts = {region for region in dataset.regions if region not in dataset.totals}
    summed = _SumOfRegions(estimates.settings.draws) if total and parts else None

    for row, region in enumerate(dataset.regions):
        last_report = counts.last[row]
        try:
            draws = draw(estimates, region)
        except InputError as reason:
            projection.reasons[region] = str(reason)
            if summed and region in parts:
                summed.add_cases_so_far(counts.confirmed[row, last_report])
            continue

        active, confirmed = projected_paths(estimates, region, draws, gamma, HORIZON_DAYS)
        highest_cases = float(np.quantile(confirmed[-1], LOW_MEDIAN_HIGH[-1]))
        if runs_away(highest_cases, counts.confirmed[row, last_report], dataset.population[row]):
            projection.reasons[region] = RUNS_AWAY
            if summed and region in parts:
                projection.reasons[TOTAL] = RUNS_AWAY
            continue

        if draws.rising:
            projection.notes.append(Note(region, "rising", RISING_WARNING))
        rate = estimates["gamma"][row, last_report] if isinstance(gamma, str) else gamma
        fan = summarise_draws(dataset, region, gamma, float(rate), counts.active[row], active, confirmed)
        projection.fans.append(fan)
        if summed and region in parts:
            summed.add_paths(active, confirmed)

    if summed and projection.fans and TOTAL not in projection.reasons:
        _add_fan_of_sum(projection, summed, gamma)
    return projection


def _add_fan_of_sum(projection: Projection, summed: _SumOfRegions, gamma: Gamma) -> None:
    estimates = projection.estimates
    rate = np.nan if isinstance(gamma, str) else gamma
    past_active = estimates.counts.active_of(TOTAL)
    fan = summarise_draws(estimates.dataset, TOTAL, gamma, rate, past_active, summed.active, summed.confirmed)
    projection.fans.append(fan)
    if projection.reasons:
        text = f"Regions without a forecast add only their cases so far: {', '.join(projection.reasons)}."
        projection.notes.append(Note(TOTAL, "sum", text))
