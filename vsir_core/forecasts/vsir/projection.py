"""The vSIR forecast: what follows if the decline of beta continues (Sun et al. 2020, section 8)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from vsir_core.arrays import Array
from vsir_core.datasets.dataset import Dataset, Note
from vsir_core.errors import InputError
from vsir_core.estimators.estimates import DailyEstimates
from vsir_core.forecasts.sir import CEILING, solve
from vsir_core.forecasts.vsir.bootstrap import Bootstrap, bootstrap
from vsir_core.settings import GAMMA, Settings

HORIZON = 730
QUIET_DAYS = 14
ESTIMATED = "estimated"
TOTAL = "Sum of the regions"
CAVEAT = "This is a scenario: it shows what follows if the infection rate keeps falling as it has."
RISING = "The infection rate is rising, which this curve cannot follow. Do not rely on it."
EVENTS = {"peak": "the peak", "end": "the end", "no_new": f"{QUIET_DAYS} days without a case"}
FAN_COLUMNS = ["region", "scenario", "date", "active_low", "active", "active_high"]
_BLOCK = 73

Gamma = float | str


def on_the_books(settings: Settings) -> Settings:
    """The settings for estimates to project. Beta, gamma and I must describe the same cases, and D plays no part."""
    return settings.but(method="vsir", recoveries="reported", imports="local")


def parse_gamma(value: Gamma) -> Gamma:
    """The word "estimated", or a rate given as a number or a fraction such as 1/14."""
    if isinstance(value, str) and value.strip().lower() == ESTIMATED:
        return ESTIMATED
    try:
        return float(GAMMA.check(value))
    except InputError:
        raise InputError(
            f'gamma must be "estimated" or a daily rate from {GAMMA.low} to {GAMMA.high}, not {str(value)[:40]}.'
        ) from None


def scenario_name(gamma: Gamma) -> str:
    return gamma if isinstance(gamma, str) else f"{gamma:.4g}"


@dataclass(frozen=True)
class Fan:
    """One region under one gamma. Each triple is the 2.5% point, the median and the 97.5% point."""

    region: str
    gamma: Gamma
    rate: float  # gamma as a number
    start: date
    active: Array  # (3, days), from `start`
    events: dict[str, list[date | None]]  # None: not within the horizon
    final: Array  # NaN where the epidemic has not ended within the horizon


@dataclass(frozen=True, eq=False, repr=False)
class Projection:
    estimates: DailyEstimates
    fans: list[Fan] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)  # why a region has no fan
    notes: list[Note] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<Forecast of {self.estimates.dataset!r}>"

    def summary(self) -> pd.DataFrame:
        """The peak, the end and the final size. An event beyond the horizon is empty, and `note` says so."""
        ends = ("_low", "", "_high")
        warnings = {note.region: [note.text] for note in self.notes if note.kind == "rising"}
        rows: list[dict[str, Any]] = [{"region": region, "note": reason} for region, reason in self.reasons.items()]
        for fan in self.fans:
            values: dict[str, Any] = {**fan.events, "final": fan.final}
            late = [
                f"{EVENTS[name].capitalize()} {'is not' if days[1] is None else 'may not be'} within {HORIZON} days."
                for name, days in fan.events.items()
                if None in days
            ]
            row = {name + end: triple[k] for name, triple in values.items() for k, end in enumerate(ends)}
            note = " ".join([*warnings.get(fan.region, []), *late])
            rows.append(
                {"region": fan.region, "scenario": scenario_name(fan.gamma), **row, "gamma": fan.rate, "note": note}
            )
        order = self.estimates.dataset.rows
        rows.sort(key=lambda row: order.get(row["region"], len(order)))
        numbers = [name + end for name in ("peak", "end", "final", "no_new") for end in ends]
        table = pd.DataFrame(rows, columns=["region", "scenario", *numbers, "gamma", "note"])
        return table.astype({name: float if name.startswith("final") else "datetime64[s]" for name in numbers})

    def to_df(self) -> pd.DataFrame:
        """Projected active cases on each day, until the last draw has ended."""
        rows = [
            (fan.region, scenario_name(fan.gamma), day, *triple)
            for fan in self.fans
            for day, triple in zip(pd.date_range(fan.start, periods=fan.active.shape[1]), fan.active.T, strict=True)
        ]
        return pd.DataFrame(rows, columns=FAN_COLUMNS)


def paths(estimates: DailyEstimates, region: str, draws: Bootstrap, gamma: Gamma, days: int) -> tuple[Array, Array]:
    """Active and confirmed cases from the as-of date, shaped (days + 1, draws); fewer days once all have ended."""
    counts, row = estimates.counts, estimates.dataset.rows[region]
    last = counts.last[row]
    behind = estimates.dataset.days - 1 - last
    removal = draws.gamma if isinstance(gamma, str) else gamma
    blocks = [tuple(np.full((1, len(draws.gamma)), values[row, last]) for values in (counts.active, counts.confirmed))]
    for begin in range(0, days + behind, _BLOCK):
        middays = draws.trend.last + 0.5 + np.arange(begin, min(begin + _BLOCK, days + behind))
        # The regression estimated beta s, and the equations supply s themselves.
        beta = draws.beta_at(middays) / counts.susceptible[row, last]
        active, confirmed = solve(beta, removal, blocks[-1][0][-1], blocks[-1][1][-1], counts.dataset.population[row])
        blocks.append((active[1:], confirmed[1:]))
        if begin + _BLOCK > behind and active[-QUIET_DAYS - 1 :].max() < 0.5 and (active[-1] <= active[-2]).all():
            break
    active, confirmed = (np.concatenate(parts)[behind:] for parts in zip(*blocks, strict=True))
    return active, confirmed


def _triple(values: Array) -> Array:
    """Order statistics along the last axis. They need no arithmetic, so "never" can be infinity."""
    ranks = np.rint(np.array([0.025, 0.5, 0.975]) * (values.shape[-1] - 1)).astype(int)
    return np.moveaxis(np.sort(values, axis=-1)[..., ranks], -1, 0)


def _first(reached: np.ndarray) -> Array:
    return np.where(reached.any(axis=0), reached.argmax(axis=0), np.inf)


def _fan(dataset: Dataset, region: str, gamma: Gamma, rate: float, past: Array, active: Array, confirmed: Array) -> Fan:
    highest = active.max(axis=0)
    peak = np.where(highest > np.nanmax(past), _first(active == highest), np.nanargmax(past) - len(past) + 1)
    peak[(active[-1] > np.maximum(active[-2], 1)) | (highest >= CEILING)] = np.inf
    end = _first(active < 1)
    quiet = _first(confirmed[QUIET_DAYS:] - confirmed[:-QUIET_DAYS] < 1) + 1
    ended = np.isfinite(end)
    final = _triple(np.where(ended, confirmed[np.where(ended, end, 0).astype(int), np.arange(len(end))], np.inf))
    events = {
        name: [dataset.date_of(dataset.days - 1 + int(day)) if np.isfinite(day) else None for day in _triple(days)]
        for name, days in zip(EVENTS, (peak, end, quiet), strict=True)
    }
    shown = _triple(active[: int(min(_triple(end)[2], HORIZON)) + 1])
    return Fan(region, gamma, rate, dataset.end, shown, events, np.where(np.isfinite(final), final, np.nan))


def project(
    estimates: DailyEstimates,
    gamma: Gamma,
    total: bool = False,
    draw: Callable[[DailyEstimates, str], Bootstrap] = bootstrap,
) -> Projection:
    """A fan for every region of vSIR estimates. `draw` lets a caller supply bootstraps it has kept."""
    dataset, counts, result = estimates.dataset, estimates.counts, Projection(estimates)
    active_sum, confirmed_sum = np.zeros((2, HORIZON + 1 if total else 0, estimates.settings.draws))
    summed = [row for row, region in enumerate(dataset.regions) if total and region not in dataset.totals]
    for row, region in enumerate(dataset.regions):
        try:
            draws = draw(estimates, region)
        except InputError as reason:
            result.reasons[region] = str(reason)
            if row in summed:
                confirmed_sum += np.nan_to_num(counts.confirmed[row, counts.last[row]])
            continue
        if draws.rising:
            result.notes.append(Note(region, "rising", RISING))
        active, confirmed = paths(estimates, region, draws, gamma, HORIZON)
        rate = estimates["gamma"][row, counts.last[row]] if isinstance(gamma, str) else gamma
        result.fans.append(_fan(dataset, region, gamma, float(rate), counts.active[row], active, confirmed))
        if row in summed:
            active_sum[: len(active)] += active
            confirmed_sum[: len(active)] += confirmed
            confirmed_sum[len(active) :] += confirmed[-1]
    if summed and result.fans:
        rate = np.nan if isinstance(gamma, str) else gamma
        result.fans.append(_fan(dataset, TOTAL, gamma, rate, counts.active_of(TOTAL), active_sum, confirmed_sum))
        if result.reasons:
            text = f"Regions without a forecast add only their cases so far: {', '.join(result.reasons)}."
            result.notes.append(Note(TOTAL, "sum", text))
    return result
