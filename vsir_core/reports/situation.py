"""The facts of one day, each held once. The pages, the hand-outs and the terminal make their sentences from them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from vsir_core.counts.period_values import step_of
from vsir_core.datasets.dataset import Dataset
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import Unit
from vsir_core.figures.shown_r import shown_status
from vsir_core.settings import Settings
from vsir_core.verdict.finding import Finding
from vsir_core.verdict.judge import Judge
from vsir_core.verdict.status import without_totals


class EarlierStates(NamedTuple):
    """What the present verdicts are compared with.

    Attributes
    ----------
    states
        The earlier state of each row of `Situation.parts`.
    version
        The day of the file's last version, if they are its states. Otherwise they are those of a period ago.
    """

    states: pd.Series
    version: date | None = None


@dataclass(frozen=True, eq=False)
class Situation:
    """Where some regions, and all of them together, stood on a day. `Analysis.situation` makes it.

    Attributes
    ----------
    status
        The regions' table from `Estimates.status`. To show it, use `shown`.
    judge
        The source of that table's findings.
    completed
        The counts that were estimated from, whose notes say which days were nowcast or left out.
    settings
        Those of the estimates.
    day
        The day of the table.
    """

    status: pd.DataFrame
    judge: Judge
    completed: Dataset
    settings: Settings
    day: date

    @cached_property
    def known(self) -> Dataset:
        """The data of every region, as it was known on the day."""
        return self.judge.dataset.until(self.day)

    @property
    def measure(self) -> Measure:
        """What kind of number the values are."""
        return self.known.subject.measure

    @property
    def unit(self) -> Unit:
        """The periods that are compared: weeks, also in daily data, or months."""
        return step_of(self.known)

    @property
    def follows_r(self) -> bool:
        """Whether the regions' verdicts follow R, as in the paper, and not their trends."""
        return self.settings.verdict == "r"

    @property
    def has_stand_ins(self) -> bool:
        """Whether small counts were withheld for handing out."""
        return bool(self.known.subject.suppressed) and self.known.withheld is not None

    @property
    def covers_all(self) -> bool:
        """Whether the table has every region of the data."""
        return len(self.status) == len(self.known.regions)

    @cached_property
    def shown(self) -> pd.DataFrame:
        """The status table, without any R that is withheld."""
        return shown_status(self.status)

    @cached_property
    def parts(self) -> pd.DataFrame:
        """The same without totals, which would count their parts twice."""
        return without_totals(self.shown, self.known)

    @cached_property
    def findings(self) -> dict[str, Finding]:
        """The finding of every region of the data."""
        return self.judge.on(self.day)

    @cached_property
    def withheld_regions(self) -> set[str]:
        """The regions that have no verdict, since it would rest on the stand-ins for withheld counts."""
        return {region for region, finding in self.findings.items() if finding.is_withheld}

    @cached_property
    def whole(self) -> Finding | None:
        """The finding of the table's regions together, or None for shares or levels that have no total."""
        if self.covers_all:
            return self.judge.whole(self.day)
        regions = self.status["region"].tolist()
        if len(regions) == 1:
            return self.findings[regions[0]]
        if self.measure is not Measure.COUNT:
            return None
        # A total among the chosen regions may hold others that were not chosen.
        chosen = self.judge.dataset.select(self.parts["region"].tolist())
        whole = replace(self.judge, dataset=chosen).whole(self.day)
        return self.findings.get(whole.region, whole) if whole else None

    @cached_property
    def earlier(self) -> EarlierStates:
        """The regions' states in the file's last version, if a newer one was added, and else a period ago."""
        version = None if self.follows_r else self._day_of_last_version()
        if version:
            return EarlierStates(self._states_on(version), version)
        if self.unit is Unit.MONTH and not self.follows_r:
            last_month_end = max(finding.previous.end for finding in self.findings.values())
            if last_month_end >= self.known.start:
                return EarlierStates(self._states_on(last_month_end))
        return EarlierStates(self.parts["state_week_ago"])

    def row(self, region: str) -> pd.Series:
        """Give one region's row of `shown`."""
        return self.shown[self.shown["region"] == region].iloc[0]

    def expected_late(self, finding: Finding) -> float:
        """Give the cases of the last week that a nowcast expects to be reported yet, for a region or for a sum."""
        rows = self.shown[self.shown["region"] == finding.region] if finding.region else self.parts
        return float(rows["expected_late_7d"].sum())

    def _day_of_last_version(self) -> date | None:
        arrivals = self.known.arrivals
        is_updated = any(note.kind == "update" for note in self.known.notes)
        if not is_updated or arrivals is None or len(arrivals.versions) < 2:
            return None
        issued, _ = arrivals.versions[-2]
        return self.known.date_of(issued) if issued >= 0 else None

    def _states_on(self, day: date) -> pd.Series:
        verdicts = self.judge.verdicts_on(day)
        return self.parts["region"].map(lambda region: verdicts[region].state.value)
