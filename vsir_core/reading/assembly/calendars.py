"""The consecutive periods over which a disease's records are laid out."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, Index
from vsir_core.datasets.arrivals import PLACED
from vsir_core.datasets.questions import Remedy
from vsir_core.datasets.units import Unit, unit_of
from vsir_core.reading.asking import ask
from vsir_core.reading.limits import MAX_YEARS
from vsir_core.reading.values.records import Records, Sheet

# With fewer reports, a rare disease may fall on one weekday by chance.
_MIN_REPORTS_FOR_ITS_OWN_UNIT = 8
_LONGEST_YEAR_DAYS = 366


@dataclass(frozen=True)
class Calendar:
    """Consecutive periods of one length.

    Attributes
    ----------
    unit
        Their length.
    ends
        The ordinal last day of each.
    last_report
        Where the records have days of report, the last of those.
    """

    unit: Unit
    ends: Index
    last_report: int | None = None

    def period_of(self, days: Array) -> Index:
        """Find the period that holds each day.

        Parameters
        ----------
        days
            Ordinal days, with any time of day.

        Returns
        -------
        Index
            Indices into `ends`. A day after the last period gets their number.
        """
        # A table for each day of the span is much quicker than a search for each record.
        span = np.arange(self.ends[0], self.ends[-1] + 2)
        day_in_span = np.clip(days.astype(np.intp) - self.ends[0], 0, len(span) - 1)
        return np.searchsorted(self.ends, span)[day_in_span]

    def check_size(self, series: int, places: int, max_values: int) -> None:
        """Refuse a table that would be too large, before any room is taken for it.

        Parameters
        ----------
        series
            How many series there are to lay out.
        places
            How many regions one view of them would have. A view has a column for every day.
        max_values
            The limit on series times periods, and on regions times days.

        Raises
        ------
        QuestionError
            If either is over the limit, or the periods span too many years.
        """
        days = int(self.last_report or self.ends[-1]) - int(self.ends[0]) + 1
        if days > _LONGEST_YEAR_DAYS * MAX_YEARS or max(series * len(self.ends), places * days) > max_values:
            span = f"{date.fromordinal(self.ends[0])} to {date.fromordinal(self.ends[-1])}"
            limits = f"{MAX_YEARS} years and {max_values:,} region-days"
            cause = f"{series:,} series from {span} are over the limit of {limits}. Check the years of the dates,"
            raise ask(cause, "or keep fewer rows.", Remedy("where"), advice="or keep fewer rows with --where.")


def _distinct_days(pieces: Sequence[Records]) -> Index:
    days = [pd.unique(records.day).astype(np.intp) for records in pieces]
    return np.unique(np.concatenate([np.zeros(0, dtype=np.intp), *days]))


def calendars_of(sheets: Sequence[Sheet]) -> dict[str, Calendar]:
    """Find the calendar of each disease.

    A disease takes the periods of the whole tables that it stands in, since a rare one may have few records.

    Parameters
    ----------
    sheets
        What the tables hold.

    Returns
    -------
    dict[str, Calendar]
        By the name of each disease that has cases, in the files' order.
    """
    cases = [records for sheet in sheets for records in sheet.of_role("confirmed")]
    diseases = list(dict.fromkeys(records.disease for records in cases))
    if cases[0].is_tally:
        return dict.fromkeys(diseases, _of_tallies(sheets))

    days_of_sheets = []
    for sheet in sheets:
        dated = [records for records in sheet.records if records.role != "population"]
        days_of_sheets.append(({records.disease for records in dated}, _distinct_days(dated)))
    calendars = {}
    for disease in diseases:
        days = np.unique(np.concatenate([days for listed, days in days_of_sheets if disease in listed]))
        if unit_of(days) is Unit.DAY and len(diseases) > 1:
            # One table may hold weekly and monthly diseases.
            its_days = _distinct_days([r for sheet in sheets for r in sheet.records if r.disease == disease])
            if len(its_days) >= _MIN_REPORTS_FOR_ITS_OWN_UNIT and unit_of(its_days) is not Unit.DAY:
                days = its_days
        unit = unit_of(days)
        calendars[disease] = Calendar(unit, unit.ends_through(days))
    return calendars


def _of_tallies(sheets: Sequence[Sheet]) -> Calendar:
    """With days of report it runs to the last of those, which is the day of the export."""
    cases = [records for sheet in sheets for records in sheet.of_role("confirmed")]
    outcomes = [records for sheet in sheets for records in sheet.of_role("recovered", "deaths", "imported")]
    placed = [records for sheet in sheets for records in sheet.of_role(PLACED)]
    case_days = _distinct_days(cases)
    all_days = np.union1d(case_days, _distinct_days(outcomes))

    last_report = None
    if all(records.known is not None for records in cases):
        reports = [int(records.known.max()) for records in cases + placed if records.known is not None]
        last_report = max(*reports, int(case_days[-1]))
    last_day = int(case_days[-1]) if cases[0].in_versions else last_report or int(all_days[-1])

    # A handful of cases may well fall on one weekday by chance.
    enough_cases = sum(records.value.sum() for records in cases) > 2 * len(case_days) > 4
    unit = unit_of(case_days) if enough_cases else Unit.DAY
    if unit is Unit.DAY:
        return Calendar(unit, np.arange(all_days[0], last_day + 1), last_report)
    one_period_too_far = last_day + 2 * int(unit.days)
    ends = unit.ends_through(np.append(case_days, one_period_too_far))
    return Calendar(unit, ends[ends <= last_day], last_report)
