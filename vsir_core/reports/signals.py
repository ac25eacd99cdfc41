"""The facts about what is unusual, from which the Signals page and the first part of a hand-out are made."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from vsir_core.alerting.rules import AlertRules
from vsir_core.datasets.notes import Note
from vsir_core.datasets.subjects import Subject
from vsir_core.datasets.units import Unit
from vsir_core.figures.alerts import against_usual, sparkline
from vsir_core.figures.chart import Chart
from vsir_core.figures.scales import value_title
from vsir_core.verdict.words import Verdict

_SPARKLINE_PERIODS = 12


@dataclass(frozen=True, eq=False)
class Signal:
    """An event: the alerts that one excess raises in a place, in the places around it and in their groups.

    Attributes
    ----------
    event
        Its row of `Alerts.events`.
    subject
        The disease, the group and the level of places of a dataset that has its place among the regions.
    unit
        The length of the period that was judged. Days are judged as weeks.
    trend
        The verdict on that region.
    carriers
        The places and the groups that carry its excess, from `Alerts.carriers`.
    course
        All that its series has reported, indexed by each period's last day.
    """

    event: pd.Series
    subject: Subject
    unit: Unit
    trend: Verdict
    carriers: pd.DataFrame
    course: pd.Series

    @property
    def place(self) -> str:
        """The name of its region."""
        return str(self.event["label"])

    @property
    def key(self) -> str:
        """What a link calls it, on any day."""
        return "/".join(filter(None, [self.subject.disease, self.place, self.subject.group]))

    @property
    def value_title(self) -> str:
        """What its values are, for an axis."""
        return value_title(self.subject, self.unit)

    def sparkline(self) -> str:
        """Draw the last periods, which end on the value that was judged, as a data URL."""
        values = self.course.tail(_SPARKLINE_PERIODS).copy()
        if pd.notna(self.event["observed"]):
            values.iloc[-1] = self.event["observed"]
        return sparkline(values, self.event["usual_low"], self.event["usual_high"])

    def chart(self, history: pd.DataFrame, log: bool = False) -> Chart:
        """Draw the periods of its `history` against the usual range and the past years."""
        return against_usual(history, self.course, self.value_title, log)


@dataclass(frozen=True, eq=False)
class Signals:
    """What is unusual in the last period of every disease.

    Attributes
    ----------
    name
        That of the data.
    diseases
        The names of those that were checked.
    within
        The place whose parts alone were checked, or "".
    filters
        The rows of the file that were kept, as pairs of a header and a value.
    date
        The last day of the latest period.
    unit
        The length of that period, or None if the diseases' last periods differ.
    rules
        The rate of false alarms, the excluded spans and the fixed thresholds.
    table, events
        `Alerts.to_df` and `Alerts.events`.
    unreported
        `Alerts.unreported`.
    ranked
        The first events in full, the most important first.
    high
        The rows of `table` that have no alert, but are several times the usual.
    checked, expected_by_chance, notes, suggested_thresholds
        As in `Alerts`.
    charted
        For a hand-out, the first signals, each with its `Alerts.history`.
    suppressed
        The number under which counts are withheld, or 0.
    """

    name: str
    diseases: Sequence[str]
    within: str
    filters: tuple[tuple[str, str], ...]
    date: date
    unit: Unit | None
    rules: AlertRules
    table: pd.DataFrame
    events: pd.DataFrame
    unreported: pd.DataFrame
    ranked: Sequence[Signal]
    high: pd.DataFrame
    checked: int
    expected_by_chance: float
    notes: Mapping[str, Sequence[Note]]
    suggested_thresholds: Mapping[str, float]
    charted: Sequence[tuple[Signal, pd.DataFrame]] = field(default=())
    suppressed: int = 0

    @property
    def first_disease(self) -> str:
        """The disease of the first signal, or else of the first that is unreported, or else the first disease."""
        if self.ranked:
            return self.ranked[0].subject.disease
        return str(next(iter(self.unreported["disease"]), self.diseases[0]))

    def places_of(self, disease: str) -> list[str]:
        """List the places of a disease's signals in order of rank, each followed by those that carry its excess."""
        places = []
        for signal in self.ranked:
            if signal.subject.disease == disease:
                places += [signal.place, *signal.carriers["label"]]
        return list(dict.fromkeys(places))

    def chosen(self, key: str) -> Signal | None:
        """Find the signal that has this `Signal.key`, or else the first. None if there is no signal."""
        with_key = [signal for signal in self.ranked if signal.key == key]
        return next(iter(with_key or self.ranked), None)
