"""Every disease under one set of rules for alerts, as `Analysis` is one disease under one set of settings."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from vsir_core.alerting.observations import observe, stride_of
from vsir_core.alerting.result import Alerts, find_alerts
from vsir_core.alerting.rules import AlertRules
from vsir_core.alerting.usual import Level
from vsir_core.api.narrowing import places_kept
from vsir_core.arrays import Index
from vsir_core.counts.sources import view
from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.selection import find_parent
from vsir_core.datasets.subjects import Measure, Subject
from vsir_core.datasets.units import Unit, as_datetimes
from vsir_core.errors import InputError
from vsir_core.reports.signals import Signal, Signals
from vsir_core.reports.small_counts import alerts_with_ranges, blank_table
from vsir_core.verdict.judge import Judge
from vsir_core.verdict.words import Verdict

# So many events get a trend, a sparkline and their carriers, and so many a chart in a hand-out.
MAX_RANKED = 40
_MAX_CHARTED = 3
_CHART_SPAN = timedelta(weeks=52)
# A series without an alert is still mentioned at this multiple of the top of its usual range, with this many cases.
_HIGH_TIMES_USUAL = 3
_HIGH_CASES = 20


def _compute(_name: object, compute: Callable[[], Any]) -> Any:
    return compute()


@dataclass(frozen=True, eq=False)
class Watch:
    """The signals of a table of periods. Nothing is computed until it is asked for.

    Attributes
    ----------
    periods
        What was known on the as-of date.
    rules
        The rate of false alarms, the excluded spans and the fixed thresholds.
    within
        A place whose parts alone are to be checked.
    keep
        Takes the name of a result of this table and a function that computes it, and may answer from a cache.

    Examples
    --------
    >>> import vsir_core as vsir
    >>> from vsir_core.api.watch import Watch
    >>> Watch(vsir.load_periods("routine")).signals.checked
    525
    """

    periods: Periods
    rules: AlertRules = field(default_factory=AlertRules)
    within: str = ""
    keep: Callable[[object, Callable[[], Any]], Any] = _compute
    # By the disease, the group and the level of places.
    _verdicts: dict[Subject, dict[str, Verdict]] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def signals(self) -> Signals:
        """What is unusual in the last period."""
        signals: Signals = self.keep(("signals", self.rules, self.within), self._gather)
        return signals

    def history(self, signal: Signal) -> pd.DataFrame:
        """Follow a signal's series back for a year, as `Alerts.history` does."""
        disease, group = signal.subject.disease, signal.subject.group

        def judge_each_period() -> pd.DataFrame:
            _, rows = self._series_of(signal.event)
            found = find_alerts(self.periods, self.rules, rows={disease: rows})
            history = found.history(disease, signal.place, group, since=found.date - _CHART_SPAN)
            return blank_table(history, self.periods.suppressed)

        history: pd.DataFrame = self.keep(("history", self.rules, disease, signal.place, group), judge_each_period)
        return history

    def for_hand_out(self) -> Signals:
        """Give the signals with the histories of the first few, which a hand-out draws."""
        charted = [(signal, self.history(signal)) for signal in self.signals.ranked[:_MAX_CHARTED]]
        return replace(self.signals, charted=charted)

    def _shown(self, table: pd.DataFrame) -> pd.DataFrame:
        return alerts_with_ranges(table, self.periods)

    def _gather(self) -> Signals:
        rules = self.rules
        places = places_kept(self.periods, self.within, None, ())
        rows = {disease.name: np.flatnonzero(np.isin(disease.place, places)) for disease in self.periods.diseases}
        found = find_alerts(self.periods, rules, rows=rows)
        table = self._shown(found.to_df())
        events = self._shown(found.events())
        last_periods = {(_judged_unit(disease), disease.ends[-1]) for disease in found.periods.diseases}
        return Signals(
            name=self.periods.name,
            diseases=found.periods.disease_names,
            within=self.within,
            filters=self.periods.filters,
            date=found.date,
            unit=last_periods.pop()[0] if len(last_periods) == 1 else None,
            rules=rules,
            table=table,
            events=events,
            unreported=self._shown(found.unreported()),
            ranked=[self._signal(found, events, number) for number in events.index[:MAX_RANKED]],
            high=_high_without_alert(table),
            checked=found.checked,
            expected_by_chance=found.expected_by_chance,
            notes=found.notes,
            suggested_thresholds=found.suggested_thresholds,
            suppressed=self.periods.suppressed,
        )

    def _signal(self, found: Alerts, events: pd.DataFrame, number: int) -> Signal:
        event = events.iloc[number]
        disease, rows = self._series_of(event)
        reported = observe(disease.take(rows), ()).every(stride_of(disease), len(disease.ends) - 1)
        course = pd.Series(reported.values[0], index=pd.DatetimeIndex(as_datetimes(reported.ends)))

        subject = Subject(disease.name, event["group"], self.within, measure=disease.measure, header=disease.header)
        level = self.periods.places[disease.place[rows[0]]].level
        if level >= 0 and event["label"] not in self._verdicts_of(subject):
            subject = replace(subject, places=self.periods.levels[level])
        trend = self._verdicts_of(subject).get(event["label"], Verdict.NO_ESTIMATE)
        return Signal(event, subject, _judged_unit(disease), trend, self._shown(found.carriers(number)), course)

    def _series_of(self, event: pd.Series) -> tuple[DiseaseSeries, Index]:
        """An event's disease, and the one row of it that names the event."""
        disease = self.periods.diseases[self.periods.disease_names.index(event["disease"])]
        is_place = np.array([place.label == event["label"] for place in self.periods.places])
        is_group = np.array([group.name == event["group"] for group in self.periods.groups])
        return disease, np.flatnonzero(is_place[disease.place] & is_group[disease.group])[:1]

    def _verdicts_of(self, subject: Subject) -> dict[str, Verdict]:
        """They come from the dataset that the other pages show, so that the trend is the same there."""
        if subject not in self._verdicts:
            try:
                dataset = view(self.periods, subject.disease, subject.group, subject.within, subject.places)
                self._verdicts[subject] = Judge(dataset).verdicts_on(dataset.end)
            except InputError:
                self._verdicts[subject] = {}
        return self._verdicts[subject]


def signals_lead(periods: Periods | None) -> bool:
    """Whether the signals are the first page and the first part of a hand-out, as they are with several diseases."""
    return periods is not None and len(periods.diseases) > 1


def leading_signals(periods: Periods, rules: AlertRules, within: str | None = None) -> Signals | None:
    """Give the signals that lead a hand-out on a table, or None if it has only one disease."""
    if not signals_lead(periods):
        return None
    parent = periods.places[find_parent(periods, within)].label if within else ""
    return Watch(periods, rules, parent).for_hand_out()


def _judged_unit(disease: DiseaseSeries) -> Unit:
    return Unit.MONTH if disease.unit is Unit.MONTH else Unit.WEEK


def _high_without_alert(table: pd.DataFrame) -> pd.DataFrame:
    """After a large past outbreak the threshold is high, and a list of alerts alone would hide the next one."""
    is_above = table["level"].isin([Level.ABOVE, Level.FAR_ABOVE])
    at_least = table["observed"].fillna(table.get("reported_low", np.nan))
    is_high = is_above & (at_least >= _HIGH_TIMES_USUAL * table["usual_high"])
    is_large = (table["measure"] != Measure.COUNT) | (at_least >= _HIGH_CASES)
    high = table[is_high & is_large & ~table["alert"] & (table["group"] == "")]
    return high.sort_values("observed", ascending=False)
