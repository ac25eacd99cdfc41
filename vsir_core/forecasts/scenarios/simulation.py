"""What-if scenarios (Chen 2020): another region's response, other removal rates, less contact, or no travel."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from vsir_core.arrays import Array
from vsir_core.counts.late.completion import complete_last_days
from vsir_core.counts.prepare import MONTHLY_COUNTS_REASON, Counts, prepare_counts
from vsir_core.counts.suitability import why_unsuited
from vsir_core.counts.travel import import_share_from, with_estimated_imports
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.notes import Note
from vsir_core.errors import InputError, unknown_name_error
from vsir_core.estimators.method import region_generator
from vsir_core.forecasts.scenarios.changes import (
    ChangedCourse,
    with_contact_factor,
    with_removal_rates,
    with_response_of,
    with_travel_stopped,
)
from vsir_core.forecasts.scenarios.course import MEASURES, Course, fitted_course
from vsir_core.forecasts.scenarios.outcome import RegionOutcome, Runs
from vsir_core.forecasts.sir import RUNS_AWAY, runs_away
from vsir_core.forecasts.vsir.projection import TOTAL
from vsir_core.settings import DEFAULTS, SCENARIO_KINDS, SCENARIO_RANGES, Day, Settings, as_day

LABEL = "These are model scenarios, not findings."
_FEWEST_DAYS = 8  # from a region's first case


@dataclass(frozen=True)
class WhatIf:
    """The premise of a scenario. Numbers are checked, and may be given as text, such as "1/14".

    Attributes
    ----------
    kind
        "contact" multiplies the infection rate by a factor. "response" lets it follow the relative changes of
        another region's. "removal" changes the rates of recovery and death ahead. "travel" stops the imported cases
        from one origin, and needs a table of travel.
    reference
        For "response", the region to follow. For "removal", the region whose rates to take, if any. For "travel",
        the origin.
    day
        For "response", the day of community transmission from which to follow.
    floor
        For "removal", the least recovery rate per day.
    factor
        For "contact", what the infection rate is multiplied by.
    since
        For "contact" and "travel", the date of the change, past or future. By default it is the day after the data.
    ahead
        The days to project. A "response" scenario ends with the data.
    threshold
        Community transmission starts on the first day with this many locally acquired cases in all.
    starts
        For any region, a date on which community transmission starts instead.

    Raises
    ------
    InputError
        If the kind is unknown, a number is out of range, or a needed reference is missing.

    Examples
    --------
    Halve contact in Hubei from 25 January, and compare the cases with those of the unchanged course.

    >>> import vsir_core as vsir
    >>> what_if = vsir.WhatIf("contact", factor=0.5, since="2020-01-25", ahead=0)
    >>> hubei = vsir.scenario(vsir.load("china"), what_if, regions="Hubei").summary().iloc[0]
    >>> bool(hubei["cases_high"] < hubei["unchanged_cases"])
    True
    """

    kind: str = "contact"
    reference: str | None = None
    day: int = 8
    floor: float = 0
    factor: float = 0.7
    since: Day | None = None
    ahead: int = 28
    threshold: int = 100
    starts: Mapping[str, Day] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.kind not in SCENARIO_KINDS:
            raise unknown_name_error("kind of scenario", self.kind, SCENARIO_KINDS)
        for name, valid_range in SCENARIO_RANGES.items():
            object.__setattr__(self, name, valid_range.check(getattr(self, name)))
        if self.kind == "response" and not self.reference:
            raise InputError("A response scenario needs a region to follow. Name it with --reference.")
        if self.kind == "travel" and not self.reference:
            raise InputError("A travel scenario needs the region from which travel stops. Name it with --reference.")

    def rule(self) -> str:
        """A sentence that says when community transmission is taken to start."""
        return f"Community transmission starts on the first day with {self.threshold:,} locally acquired cases in all."


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedScenario:
    """Each region's outbreak run again under a premise.

    Attributes
    ----------
    dataset
        The counts of the regions and of the reference.
    what_if
        The premise, with the reference under its name in the dataset.
    outcomes
        The observed, unchanged and would-be counts of each region, and then of their sum if there are several.
    courses
        The fitted daily rates of each region and of the reference.
    starts
        The day on which community transmission began in each region where it did, as an index into the dataset's.
    reasons
        For each region without an outcome, a sentence that says why.
    notes
        The assumptions that were made for single regions.
    from_origin
        For "travel", the share of each day's imports into each region that comes from the origin.
    """

    dataset: Dataset
    what_if: WhatIf
    outcomes: dict[str, RegionOutcome] = field(default_factory=dict)
    courses: dict[str, Course] = field(default_factory=dict)
    starts: dict[str, int] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    from_origin: dict[str, Array] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Scenario {self.what_if.kind} of {self.dataset!r}>"

    def to_df(self) -> pd.DataFrame:
        """The scenario on each day, from each region's first case.

        Returns
        -------
        DataFrame
            One row for each `region` and `date`. `outbreak_day` is 1 when community transmission starts. `cases` and
            `deaths`, both cumulative, and `active` are the scenario's, with their 95% ranges in `_low` and `_high`.
            With `observed_` before them they are as reported, and with `unchanged_` as fitted and projected.
        """
        tables = [self._daily_table(region, outcome) for region, outcome in self.outcomes.items()]
        if not tables:
            return pd.DataFrame(columns=["region", "date"])
        return pd.concat(tables, ignore_index=True)

    def summary(self) -> pd.DataFrame:
        """The last day of each region, and of their sum.

        Returns
        -------
        DataFrame
            One row a region, with the columns of `to_df`. Observed counts are the latest reported. A region without
            an outcome has only a `note` that says why.
        """
        last_days = self.to_df().groupby("region", sort=False).last().reset_index()
        reasons = pd.DataFrame({"region": list(self.reasons), "note": list(self.reasons.values())})
        return pd.concat([last_days, reasons], ignore_index=True)

    def _daily_table(self, region: str, outcome: RegionOutcome) -> pd.DataFrame:
        days = outcome.observed.shape[1]
        columns = {
            "region": region,
            "date": pd.date_range(self.dataset.start, periods=days),
            "outbreak_day": np.arange(days) - self.starts.get(region, np.nan) + 1,
        }
        for index, measure in enumerate(MEASURES):
            columns[f"observed_{measure}"] = outcome.observed[index]
            columns[f"unchanged_{measure}"] = outcome.unchanged[index]
            columns[measure] = outcome.would_be[index]
            columns[f"{measure}_low"] = outcome.low[index]
            columns[f"{measure}_high"] = outcome.high[index]
        return pd.DataFrame(columns).dropna(subset="cases")


def scenario(
    dataset: Dataset,
    what_if: WhatIf | None = None,
    settings: Settings = DEFAULTS,
    *,
    regions: str | Iterable[str] | None = None,
    **options: Any,
) -> SimulatedScenario:
    """Run a scenario on each region, and sum them.

    Parameters
    ----------
    dataset
        The counts, which must include the reference.
    what_if
        The premise. By default, contact falls by 30% from the day after the data.
    settings
        They give the infectious duration, the number of draws, the seed and how to treat incomplete days.
    regions
        The regions to run it on; by default all.
    **options
        Fields of `Settings` to change.

    Returns
    -------
    SimulatedScenario
        The outcome of each region, or the reason why it has none.

    Raises
    ------
    InputError
        If a region or an option is not valid, the reference has too little data, or a table of travel is missing.
    """
    settings = settings.but(**options)
    what_if = what_if or WhatIf()
    chosen = dataset.find(regions or dataset.regions)
    # Empty, or the one reference under its name in the dataset.
    references = dataset.find(what_if.reference)[:1] if what_if.reference else []
    what_if = replace(
        what_if,
        reference=references[0] if references else None,
        ahead=0 if what_if.kind == "response" else what_if.ahead,
    )
    given_starts = {dataset.find(name)[0]: as_day(day) for name, day in what_if.starts.items()}
    if reason := why_unsuited(dataset, settings, "a scenario"):
        return SimulatedScenario(dataset.select(chosen), what_if, reasons=dict.fromkeys(chosen, reason))

    dataset = with_estimated_imports(complete_last_days(dataset, settings.incomplete), settings.duration)
    counts = prepare_counts(dataset.select([*chosen, *references]), settings.duration)
    result = SimulatedScenario(counts.dataset, what_if)
    if what_if.kind == "travel":
        shares = import_share_from(dataset, references[0], settings.duration)
        shares = np.pad(shares, [(0, 0), (0, what_if.ahead)], "edge")
        for region in chosen:
            result.from_origin[region] = shares[dataset.rows[region]]

    _add_courses(result, counts, given_starts)
    if references and what_if.kind in ("response", "removal"):
        _check_reference(result, references[0])
    _add_outcomes(result, chosen, dataset, settings)
    return result


def _add_courses(result: SimulatedScenario, counts: Counts, given_starts: Mapping[str, date]) -> None:
    """Fit each region's rates, and find the start of its community transmission."""
    what_if = result.what_if
    for row, region in enumerate(counts.regions):
        if counts.monthly[row]:
            result.reasons[region] = MONTHLY_COUNTS_REASON
            continue
        if counts.length[row] < _FEWEST_DAYS:
            result.reasons[region] = f"Too little data: a scenario needs {_FEWEST_DAYS} days from the first case."
            continue
        course = fitted_course(counts.take([row]), what_if.ahead, imports_go_on=what_if.kind == "travel")
        result.courses[region] = course

        reached_threshold = counts.confirmed[row] - counts.imported[row] >= what_if.threshold
        if region in given_starts:
            result.starts[region] = max(result.dataset.index_of(given_starts[region]), course.first)
        elif reached_threshold.any():
            result.starts[region] = int(reached_threshold.argmax())

        if counts.inferred[row, course.last]:
            text = "Recoveries are inferred from D, so the recovery rate is an assumption."
            result.notes.append(Note(region, "inferred", text))


def _response_day(result: SimulatedScenario, region: str) -> int:
    """The day on which a region reaches `what_if.day` of community transmission; past the data if that never began."""
    start = result.starts.get(region, result.dataset.days)
    return start + result.what_if.day - 1


def _check_reference(result: SimulatedScenario, reference: str) -> None:
    first_day_needed = _response_day(result, reference) if result.what_if.kind == "response" else 0
    if reference not in result.courses or first_day_needed >= result.courses[reference].last:
        raise InputError(f"{reference} has too little data to be the reference. Choose another, or a lower threshold.")


def _add_outcomes(result: SimulatedScenario, regions: list[str], dataset: Dataset, settings: Settings) -> None:
    """Run each region that has a course, and sum those that are not totals in `dataset`."""
    total = None
    for region in regions:
        if region not in result.courses:
            continue
        try:
            changed = _changed_course(result, region)
        except InputError as reason:
            result.reasons[region] = str(reason)
            continue

        course = result.courses[region]
        generator = region_generator(settings.seed, region)
        runs = Runs(
            observed=course.observed,
            unchanged=course.path(),
            would_be=changed.course.path(),
            draws=changed.course.draws(changed.first_day, changed.beta_error, settings.draws, generator),
        )
        outcome = runs.outcome()
        cases = MEASURES.index("cases")
        highest_cases = max(outcome.high[cases, -1], outcome.unchanged[cases, -1])
        if runs_away(highest_cases, course.observed[cases, course.last], course.population):
            result.reasons[region] = RUNS_AWAY
            continue
        result.outcomes[region] = outcome
        if region not in dataset.totals:
            total = runs.added_to(total, course.first)

    if total is not None and len(result.outcomes) > 1:
        result.outcomes[TOTAL] = total.outcome()


def _changed_course(result: SimulatedScenario, region: str) -> ChangedCourse:
    """Apply the premise to one region, and note what it assumes. Raises InputError where it cannot apply."""
    what_if = result.what_if
    course = result.courses[region]
    if what_if.kind == "contact":
        return with_contact_factor(course, _day_of_change(result, course), what_if.factor)
    if what_if.kind == "travel":
        return with_travel_stopped(course, _day_of_change(result, course), result.from_origin[region])
    if what_if.kind == "removal":
        if np.isnan(course.observed[MEASURES.index("deaths")]).all():
            result.notes.append(Note(region, "deaths", "No deaths are reported, so none are projected."))
        source = result.courses[what_if.reference or region]
        return with_removal_rates(course, source, what_if.floor)
    return _following_the_reference(result, region)


def _day_of_change(result: SimulatedScenario, course: Course) -> int:
    since = result.what_if.since or result.dataset.end + timedelta(days=1)
    day = max(result.dataset.index_of(since), course.first + 1)
    if day >= len(course.beta):
        raise InputError("The change comes after the last day shown. Choose an earlier day, or look further ahead.")
    return day


def _following_the_reference(result: SimulatedScenario, region: str) -> ChangedCourse:
    what_if = result.what_if
    assert what_if.reference
    course = result.courses[region]
    reference = result.courses[what_if.reference]
    day = _response_day(result, region)
    reference_day = _response_day(result, what_if.reference)
    if day >= course.last:
        raise InputError(f"It has not reached day {what_if.day} of community transmission.")
    if not reference.beta[reference_day] > 0:
        raise InputError(f"{what_if.reference} has no infection rate to follow on its day {what_if.day}.")

    days_to_follow = len(course.beta) - 1 - day
    if reference_day + days_to_follow > reference.last and region != what_if.reference:
        text = f"{what_if.reference}'s record is shorter, so its last rate is held."
        result.notes.append(Note(region, "reference", text))
    return with_response_of(course, day, reference, reference_day)
