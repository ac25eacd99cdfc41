"""What-if scenarios (Chen 2020): another region's response, other removal rates, a change in contact."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from vsir_core.arrays import Array
from vsir_core.counts.late.completion import complete
from vsir_core.counts.prepare import prepare
from vsir_core.counts.travel import share_from, with_imports
from vsir_core.datasets.dataset import Dataset, Note
from vsir_core.errors import InputError, unknown
from vsir_core.estimators.method import region_generator
from vsir_core.forecasts.scenarios.course import MEASURES, Course, fitted_course
from vsir_core.forecasts.vsir.projection import TOTAL
from vsir_core.settings import DEFAULTS, SCENARIO_KINDS, SCENARIO_RANGES, Day, Settings, as_day

LABEL = "These are model scenarios, not findings."


@dataclass(frozen=True)
class WhatIf:
    kind: str = "contact"
    reference: str | None = None  # response: whose beta to follow; removal: whose rates to take; travel: its origin
    day: int = 8  # response: the day of community transmission from which to follow
    floor: float = 0  # removal: the least recovery rate
    factor: float = 0.7  # contact: what beta is multiplied by
    since: Day | None = None  # contact, travel: from this day, by default the one after the data
    ahead: int = 28  # all but response: days to project
    threshold: int = 100  # community transmission starts on the first day with this many local cases
    starts: Mapping[str, Day] = field(default_factory=dict)  # or on these days

    def __post_init__(self) -> None:
        if self.kind not in SCENARIO_KINDS:
            raise unknown("kind of scenario", self.kind, SCENARIO_KINDS)
        for name, valid in SCENARIO_RANGES.items():
            object.__setattr__(self, name, valid.check(getattr(self, name)))
        if self.kind == "response" and not self.reference:
            raise InputError("A response scenario needs a region to follow. Name it with --reference.")
        if self.kind == "travel" and not self.reference:
            raise InputError("A travel scenario needs the region from which travel stops. Name it with --reference.")

    def rule(self) -> str:
        return f"Community transmission starts on the first day with {self.threshold:,} locally acquired cases in all."


@dataclass(frozen=True)
class RegionOutcome:
    """Arrays are shaped (MEASURES, days), from the dataset's first day."""

    observed: Array
    unchanged: Array  # the fitted history, then its recent trend
    would_be: Array
    low: Array
    high: Array


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedScenario:
    dataset: Dataset
    what_if: WhatIf
    outcomes: dict[str, RegionOutcome] = field(default_factory=dict)  # each region, then their sum
    courses: dict[str, Course] = field(default_factory=dict)  # the same regions and the reference
    starts: dict[str, int] = field(default_factory=dict)  # the day community transmission began
    reasons: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    from_origin: dict[str, Array] = field(default_factory=dict)  # travel: the share of each day's imports

    def __repr__(self) -> str:
        return f"<Scenario {self.what_if.kind} of {self.dataset!r}>"

    def to_df(self) -> pd.DataFrame:
        """Cumulative cases and deaths, and active cases: observed, unchanged and would-be, on each day."""
        names = {
            "observed": "observed_{}",
            "unchanged": "unchanged_{}",
            "would_be": "{}",
            "low": "{}_low",
            "high": "{}_high",
        }
        tables = []
        for region, outcome in self.outcomes.items():
            days = np.arange(outcome.observed.shape[1])
            columns = {
                form.format(m): getattr(outcome, part)[k]
                for k, m in enumerate(MEASURES)
                for part, form in names.items()
            }
            since = days - self.starts.get(region, np.nan) + 1
            index = {
                "region": region,
                "date": pd.date_range(self.dataset.start, periods=len(days)),
                "outbreak_day": since,
            }
            tables.append(pd.DataFrame(index | columns).dropna(subset="cases"))
        return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=["region", "date"])

    def summary(self) -> pd.DataFrame:
        """The last day of each region and of their sum. Observed counts are the latest reported."""
        table = self.to_df().groupby("region", sort=False).last().reset_index()
        return pd.concat(
            [table, pd.DataFrame({"region": list(self.reasons), "note": list(self.reasons.values())})],
            ignore_index=True,
        )


def _changed(result: SimulatedScenario, region: str, course: Course) -> tuple[Course, int, float]:
    """The course with the scenario's rates, the first day that differs, and the relative error of its beta."""
    what_if, dataset = result.what_if, result.dataset
    reference = result.courses.get(what_if.reference or "")
    if what_if.kind == "removal":
        after = np.arange(len(course.beta)) > course.last
        if np.isnan(course.observed[1]).all():
            result.notes.append(Note(region, "deaths", "No deaths are reported, so none are projected."))
        recovery, death = (reference or course).recovery[-1], (reference or course).death[-1]
        recovery, death = (
            np.where(after, max(recovery, what_if.floor), course.recovery),
            np.where(after, death, course.death),
        )
        return replace(course, recovery=recovery, death=death), course.last + 1, 0
    if what_if.kind in ("contact", "travel"):
        day = max(dataset.index_of(what_if.since or dataset.end + timedelta(days=1)), course.first + 1)
        if day >= len(course.beta):
            raise InputError("The change comes after the last day shown. Choose an earlier day, or look further ahead.")
        if what_if.kind == "travel":
            stopped = (np.arange(len(course.beta)) >= day) * result.from_origin[region]
            return replace(course, arrivals=(1 - stopped) * course.arrivals), day, 0
        return (
            replace(course, beta=np.where(np.arange(len(course.beta)) >= day, what_if.factor, 1) * course.beta),
            day,
            0,
        )

    assert reference and what_if.reference
    day, theirs = (result.starts.get(name, dataset.days) + what_if.day - 1 for name in (region, what_if.reference))
    if day >= course.last:
        raise InputError(f"It has not reached day {what_if.day} of community transmission.")
    if not reference.beta[theirs] > 0:
        raise InputError(f"{what_if.reference} has no infection rate to follow on its day {what_if.day}.")
    followed = theirs + np.arange(len(course.beta) - day)
    if followed[-1] > reference.last and region != what_if.reference:
        result.notes.append(
            Note(region, "reference", f"{what_if.reference}'s record is shorter, so its last rate is held.")
        )
    beta = np.r_[
        course.beta[:day],
        course.beta[day] * reference.beta[np.minimum(followed, reference.last)] / reference.beta[theirs],
    ]
    error = 0 if region == what_if.reference else float(np.hypot(course.error[day], reference.error[theirs]))
    return replace(course, beta=beta), day + 1, error


def _outcome(observed: Array, unchanged: Array, central: Array, draws: Array) -> RegionOutcome:
    low, high = np.moveaxis(np.sort(draws, axis=-1)[..., [int(p * draws.shape[-1]) for p in (0.025, 0.975)]], -1, 0)
    return RegionOutcome(observed, unchanged, central, np.minimum(low, central), np.maximum(high, central))


def scenario(
    dataset: Dataset,
    what_if: WhatIf | None = None,
    settings: Settings = DEFAULTS,
    *,
    regions: str | Iterable[str] | None = None,
    **options: Any,
) -> SimulatedScenario:
    """Run a scenario on each region, and sum them. Options are the fields of `Settings`."""
    settings, what_if = settings.but(**options), what_if or WhatIf()
    names = dataset.find(regions or dataset.regions)
    reference = dataset.find(what_if.reference)[:1] if what_if.reference else []
    what_if = replace(
        what_if, reference=next(iter(reference), None), ahead=what_if.ahead * (what_if.kind != "response")
    )
    given: dict[str, date] = {dataset.find(name)[0]: as_day(day) for name, day in what_if.starts.items()}
    dataset = with_imports(complete(dataset, settings.incomplete), settings.duration)
    counts = prepare(dataset.select([*names, *reference]), settings.duration)
    result, travel = SimulatedScenario(counts.dataset, what_if), what_if.kind == "travel"
    if travel:
        shares = np.pad(share_from(dataset, reference[0], settings.duration), [(0, 0), (0, what_if.ahead)], "edge")
        result.from_origin.update({region: shares[dataset.rows[region]] for region in names})
    for row, region in enumerate(counts.regions):
        if counts.length[row] < 8:
            result.reasons[region] = "Too little data: a scenario needs 8 days from the first case."
            continue
        result.courses[region] = fitted_course(counts.take([row]), what_if.ahead, imports_go_on=travel)
        reached = counts.confirmed[row] - counts.imported[row] >= what_if.threshold
        if region in given or reached.any():
            result.starts[region] = (
                max(dataset.index_of(given[region]), int(counts.first[row]))
                if region in given
                else int(reached.argmax())
            )
        if counts.inferred[row, counts.last[row]]:
            result.notes.append(
                Note(region, "inferred", "Recoveries are inferred from D, so the recovery rate is an assumption.")
            )
    if reference and what_if.kind in ("response", "removal"):
        reach = result.starts.get(reference[0], dataset.days) + what_if.day - 1 if what_if.kind == "response" else 0
        if reference[0] not in result.courses or reach >= result.courses[reference[0]].last:
            raise InputError(
                f"{reference[0]} has too little data to be the reference. Choose another, or a lower threshold."
            )

    sums: list[Array] = []
    for region in (name for name in names if name in result.courses):
        course = result.courses[region]
        try:
            changed, day, error = _changed(result, region, course)
        except InputError as reason:
            result.reasons[region] = str(reason)
            continue
        draws = changed.draws(day, error, settings.draws, region_generator(settings.seed, region))
        parts = [course.observed, course.path(), changed.path(), draws]
        result.outcomes[region] = _outcome(*parts)
        if region not in dataset.totals:
            # Before its first case a region adds nothing; a count that it never reports stays unknown.
            for part in (parts := [part.copy() for part in parts]):
                part[~np.isnan(course.observed).all(axis=-1), : course.first] = 0
            sums = [total + part for total, part in zip(sums, parts, strict=True)] if sums else parts
    if sums and len(result.outcomes) > 1:
        result.outcomes[TOTAL] = _outcome(*sums)
    return result
