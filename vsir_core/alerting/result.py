"""The alerts of a whole table of periods."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from functools import cached_property

import numpy as np
import pandas as pd

from vsir_core.alerting.detection import Findings, detect
from vsir_core.alerting.events import Event, gather_events, priority, wider_places
from vsir_core.alerting.late_reports import Completed, complete
from vsir_core.alerting.observations import stride_of
from vsir_core.alerting.remarks import remarks_on
from vsir_core.alerting.rules import AlertRules, suggested_threshold
from vsir_core.alerting.silence import last_full_reports
from vsir_core.arrays import Index, Mask, divide
from vsir_core.datasets.notes import Note
from vsir_core.datasets.periods import Periods
from vsir_core.datasets.selection import find_disease
from vsir_core.datasets.subjects import Measure
from vsir_core.datasets.units import DAYS_PER_YEAR, as_datetimes
from vsir_core.errors import InputError, unknown_name_error
from vsir_core.settings import Day, as_day

ALERT_COLUMNS = (
    *("disease", "region", "group", "date", "observed", "expected", "threshold", "alert"),
    *("within", "usual_low", "usual_high", "basis", "is_new", "surprise", "level", "usual", "times_usual"),
    *("start", "measure", "reported", "backlog"),
)
_HISTORY_DAYS = round(2 * DAYS_PER_YEAR)
# A part carries an event's excess if it has an alert, or this share of the excess.
_CARRIED_SHARE = 0.1


class Basis(StrEnum):
    """What a threshold comes from."""

    SEASONAL = "seasonal"
    RECENT = "recent weeks"
    FIXED = "fixed threshold"


@dataclass(frozen=True, eq=False)
class _Judged:
    """Some series of one disease, and what was found in their last periods."""

    completed: Completed
    rows: Index
    findings: Findings
    fixed: float | None


@dataclass(frozen=True, eq=False, repr=False)
class Alerts:
    """What was expected of every series, and where that was far exceeded.

    `to_df` has a row for each series and period. `events` ranks the alerts of the last period, `carriers` says where
    and in whom an event's excess lies, and `history` follows one series back. `unreported` has the events whose
    latest reports are missing.

    Attributes
    ----------
    periods
        The table that was judged.
    rules
        The rate of false alarms, the excluded spans and the fixed thresholds.
    """

    periods: Periods
    rules: AlertRules
    _judged: Mapping[str, _Judged]

    def __repr__(self) -> str:
        return f"<Alerts {self.periods.name}: {len(self._events)} events in {self.checked} series on {self.date}>"

    @property
    def date(self) -> date:
        """The last day of the last period of any disease."""
        return date.fromordinal(max(int(judged.completed.reported.ends[-1]) for judged in self._judged.values()))

    @property
    def checked(self) -> int:
        """How many series had both a value and a threshold in their last period."""
        return int(self._latest[["observed", "threshold"]].notna().all(axis="columns").sum())

    @property
    def expected_by_chance(self) -> float:
        """How many of those would have an alert if nothing were unusual. Fixed thresholds are not counted."""
        latest = self._latest
        return float(latest["chance_of_alert"][latest["observed"].notna() & (latest["basis"] != Basis.FIXED)].sum())

    @property
    def suggested_thresholds(self) -> dict[str, float]:
        """A fixed threshold for each disease of which one case matters, unless it has been given one."""
        unset = [judged.completed.reported for judged in self._judged.values() if judged.fixed is None]
        return {disease.name: value for disease in unset if (value := suggested_threshold(disease))}

    @cached_property
    def notes(self) -> dict[str, list[Note]]:
        """For each disease, how its last period was judged. A "collapse" has its first and last day as `dates`."""
        notes = {}
        for name, judged in self._judged.items():
            disease = judged.completed.reported.take(judged.rows)
            notes[name] = remarks_on(disease, judged.findings, self.rules, is_fixed=judged.fixed is not None)
        return notes

    def to_df(self) -> pd.DataFrame:
        """Write out every series and period that was judged.

        Returns
        -------
        pd.DataFrame
            `disease`, `region`, `group`, `date` (the period's last day), `observed`, `expected`, `threshold` and
            `alert`, which is true where `observed` reaches `threshold`. Then `within` (the region's parent),
            `usual_low`, `usual_high`, `basis` ("seasonal", "recent weeks" or "fixed threshold"), `is_new`,
            `surprise` (2 for a chance of one in 100, 3 for one in 1,000), `level`, `usual`, `times_usual`, `start`
            (the period's first day), `measure`, `reported` (the value without any nowcast) and `backlog` (whether an
            alert only makes good the low or missing reports before it).
        """
        tables = [self._table(judged) for judged in self._judged.values()]
        return pd.concat(tables, ignore_index=True)[list(ALERT_COLUMNS)]

    def events(self) -> pd.DataFrame:
        """Rank the alerts of each disease's last period, with a district, its province and its groups as one.

        Returns
        -------
        pd.DataFrame
            A row for each event, numbered from 0. Fixed thresholds come first, and then the largest and most
            surprising excesses, with likely backlogs last. It has the columns of `to_df` for the series that names
            the event, and then `label` (the region's name in a `Dataset`), `excess` (observed less expected) and
            `alerts` (how many it joins).
        """
        leads = self._latest.loc[[event.lead for event in self._events]]
        table = leads[[*ALERT_COLUMNS, "label", "excess"]].reset_index(drop=True)
        return table.assign(alerts=np.array([len(event.members) for event in self._events], dtype=int))

    def unreported(self) -> pd.DataFrame:
        """Rank the events that were going on when their reports stopped, within the last three months.

        Returns
        -------
        pd.DataFrame
            A row for each, with the columns of `to_df` for its last full report. Then `label`, and `is_partial`:
            whether something has come since, such as part of a week or a sudden zero.
        """
        reports = pd.concat(map(self._last_full_reports, self._judged.values()), ignore_index=True)
        alerts = reports[reports["alert"] & ~reports["backlog"]]
        leads = alerts.loc[[event.lead for event in self._ranked(alerts)]]
        return leads[[*ALERT_COLUMNS, "label", "is_partial"]].reset_index(drop=True)

    def carriers(self, event: int) -> pd.DataFrame:
        """List the places and the groups that carry an event's excess.

        Parameters
        ----------
        event
            Its row in `events`.

        Returns
        -------
        pd.DataFrame
            The places within the event's place and the groups of that place which have an alert, a tenth of the
            excess or more than is usual, the largest excess first. It has the columns of `to_df`, and then `label`,
            `excess`, `part` ("place" or "group") and `share` (of the event's excess, from 0 to 1, and empty unless
            cases are counted).
        """
        if not 0 <= event < len(self._events):
            raise InputError(f"There is no event {event}. There are {len(self._events)}, numbered from 0.")
        lead = self._latest.loc[self._events[event].lead].to_dict()
        rows = self._latest[self._latest["disease"] == lead["disease"]]
        is_group = (rows["place"] == lead["place"]) & (rows["group_index"] != 0)
        is_part = rows["place"].isin(self._smallest_places_within(lead["place"]))
        is_place = is_part & (rows["group_index"] == lead["group_index"])
        share = divide(rows["excess_cases"].to_numpy(), np.array(lead["excess_cases"])).clip(0, 1)
        rows = rows.assign(part=np.where(is_group, "group", "place"), share=share)
        # In a long outbreak the expected value follows the cases up, and only the usual range still tells.
        carries = rows["alert"] | (rows["share"] >= _CARRIED_SHARE) | (rows["observed"] > rows["usual_high"])
        rows = rows[(is_group | is_place) & carries]
        rows = rows.sort_values(["part", "excess"], ascending=False)
        return rows[[*ALERT_COLUMNS, "label", "excess", "part", "share"]].reset_index(drop=True)

    def history(self, disease: str | None, region: str, group: str = "", since: Day | None = None) -> pd.DataFrame:
        """Follow one series back, with each period judged from those before it.

        Parameters
        ----------
        disease
            Its name, which a table of one disease does not need.
        region
            The place's `label`, which is its name unless it has a namesake.
        group
            The group's name, by default everyone.
        since
            The first day to cover, by default two years before the last.

        Returns
        -------
        pd.DataFrame
            The columns of `to_df`, the earliest period first. Daily data has a row for every seventh day, so that
            its weeks do not overlap.

        Raises
        ------
        InputError
            If there is no such series.
        """
        judged = self._judged[find_disease(self.periods, disease).name]
        series = judged.completed.reported
        labels = np.array([place.label for place in self.periods.places], dtype=object)[series.place]
        groups = np.array([group.name for group in self.periods.groups], dtype=object)[series.group]
        if region not in labels:
            raise unknown_name_error("region", region, dict.fromkeys(labels))
        rows = np.flatnonzero((labels == region) & (groups == group))[:1]
        if not len(rows):
            raise unknown_name_error("group", group, groups[labels == region])

        first_day = as_day(since).toordinal() if since else series.ends[-1] - _HISTORY_DAYS
        first = min(int(np.searchsorted(series.ends, first_day)), len(series.ends) - 1)
        findings = detect(judged.completed, rows, first, self.rules, judged.fixed)
        table = self._table(replace(judged, rows=rows, findings=findings))
        return table[list(ALERT_COLUMNS)][:: -stride_of(series)][::-1].reset_index(drop=True)

    @cached_property
    def _latest(self) -> pd.DataFrame:
        tables = []
        for judged in self._judged.values():
            is_last = np.zeros(judged.findings.alert.shape, dtype=bool)
            is_last[:, -1] = True
            tables.append(self._table(judged, is_last))
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def _wider(self) -> list[int | None]:
        return wider_places(self.periods.places)

    @cached_property
    def _events(self) -> list[Event]:
        return self._ranked(self._latest[self._latest["alert"]])

    def _ranked(self, alerts: pd.DataFrame) -> list[Event]:
        events = [event for _, rows in alerts.groupby("disease") for event in gather_events(rows, self._wider)]
        weight = priority(alerts).to_dict()
        is_fixed = (alerts["basis"] == Basis.FIXED).to_dict()
        is_backlog = alerts["backlog"].to_dict()

        def rank(event: Event) -> tuple[bool, bool, float, int]:
            return not is_fixed[event.lead], is_backlog[event.lead], -weight[event.lead], event.lead

        return sorted(events, key=rank)

    def _last_full_reports(self, judged: _Judged) -> pd.DataFrame:
        """The last full period of each series that has fallen silent, unless what it has reported since alerts."""
        disease = judged.completed.reported
        last = last_full_reports(disease.take(judged.rows))
        is_silent = (last >= 0) & ~judged.findings.alert[:, -1]
        if not is_silent.any():
            return self._table(judged, np.zeros(judged.findings.alert.shape, dtype=bool)).assign(is_partial=False)

        rows, last = judged.rows[is_silent], last[is_silent]
        findings = detect(judged.completed, rows, last.min(), self.rules, judged.fixed)
        is_last = np.arange(last.min(), len(disease.ends)) == last[:, None]
        table = self._table(replace(judged, rows=rows, findings=findings), is_last)
        is_later = np.arange(len(disease.ends)) > last[:, None]
        reports_since = np.count_nonzero(is_later & ~np.isnan(disease.values[rows]), axis=-1)
        return table.assign(is_partial=reports_since > 0)

    def _smallest_places_within(self, place: int) -> list[int]:
        has_parts = set(self._wider)
        within = []
        for index in range(len(self._wider)):
            above = self._wider[index]
            while above is not None and above != place:
                above = self._wider[above]
            if above == place and index not in has_parts:
                within.append(index)
        return within

    def _table(self, judged: _Judged, is_listed: Mask | None = None) -> pd.DataFrame:
        """The `ALERT_COLUMNS`, and those that events are made from. By default each series is listed from its start."""
        disease = judged.completed.reported
        findings = judged.findings
        if is_listed is None:
            is_listed = findings.has_begun.copy()
            is_listed[:, -1] = True
        series, column = np.nonzero(is_listed)
        found = {name: values[is_listed] for name, values in vars(findings).items()}
        period = column + len(disease.ends) - is_listed.shape[-1]
        place = disease.place[judged.rows][series]
        group = disease.group[judged.rows][series]

        def texts(names: Sequence[str], chosen: Index) -> np.ndarray:
            return np.array(names, dtype=object)[chosen]

        places = self.periods.places
        bases = [Basis.RECENT.value, Basis.SEASONAL.value] if judged.fixed is None else [Basis.FIXED.value] * 2
        starts = disease.unit.starts(disease.ends) - stride_of(disease) + 1
        about = {
            "disease": disease.name,
            "region": texts([each.name for each in places], place),
            "label": texts([each.label for each in places], place),
            "within": texts(["" if each.parent is None else places[each.parent].label for each in places], place),
            "group": texts([each.name for each in self.periods.groups], group),
            "place": place,
            "group_index": group,
            "date": as_datetimes(disease.ends[period]),
            "start": as_datetimes(starts[period]),
            "measure": Measure(disease.measure).value,
            "basis": texts(bases, found["is_seasonal"].astype(np.intp)),
            "times_usual": divide(found["observed"], found["usual"]),
            "excess": found["observed"] - found["expected"],
        }
        return pd.DataFrame(about | found)


def find_alerts(
    periods: Periods,
    rules: AlertRules | None = None,
    since: Day | None = None,
    rows: Mapping[str, Index] | None = None,
) -> Alerts:
    """Judge the series of a table of periods.

    Parameters
    ----------
    periods
        The table.
    rules
        The user's choices, by default one false alarm in 100 and nothing else.
    since
        Judge every period that ends on this day or later. By default each disease's last period alone is judged.
    rows
        The series to judge, by the name of their disease. By default all are.

    Returns
    -------
    Alerts
        Those of each disease that has such a period.

    Raises
    ------
    InputError
        If none has, or a fixed threshold names no disease of the table.
    """
    rules = rules or AlertRules()
    fixed = rules.fixed_thresholds(periods)
    judged = {}
    for disease in periods.diseases:
        chosen = np.arange(len(disease.place)) if rows is None else rows.get(disease.name, np.arange(0))
        last = len(disease.ends) - 1
        first = int(np.searchsorted(disease.ends, as_day(since).toordinal())) if since else last
        if first > last or not len(chosen):
            continue
        completed = complete(periods, disease)
        findings = detect(completed, chosen, first, rules, fixed.get(disease.name))
        judged[disease.name] = _Judged(completed, chosen, findings, fixed.get(disease.name))
    if not judged:
        raise InputError(f"No period ends on {since} or later. Choose a day from {periods.start} to {periods.end}.")
    diseases = tuple(disease for disease in periods.diseases if disease.name in judged)
    return Alerts(replace(periods, diseases=diseases), rules, judged)
