"""When each count became known, for the series that were read and for their sums."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from vsir_core.arrays import Index
from vsir_core.datasets.arrivals import ARRIVAL_KINDS, Arrivals
from vsir_core.reading.assembly.calendars import Calendar
from vsir_core.reading.assembly.panels import Panel
from vsir_core.reading.codes import combine_codes, first_rows
from vsir_core.reading.values.records import Records


def arrivals_of(roles: Iterable[tuple[Records, Index, Panel]], cases: Panel, calendar: Calendar) -> Arrivals | None:
    """List the arrivals of one disease.

    Parameters
    ----------
    roles
        For each role, its records, each record's row among the series that were read, and its panel with all sums.
    cases
        The panel whose series the arrivals are to point into.
    calendar
        The periods. The end of the first is day 0.

    Returns
    -------
    Arrivals or None
        None unless every record has a day of report.
    """
    if calendar.last_report is None:
        return None
    first_day = int(calendar.ends[0])
    entries = []
    versions: tuple[tuple[int, int], ...] = ()
    for records, series_read, panel in roles:
        if records.role not in ARRIVAL_KINDS:
            continue
        if records.known is None:
            return None
        day = np.maximum(records.day.astype(np.intp) - first_day, 0)
        known = np.maximum(records.known - first_day, 0)
        if records.role == "confirmed" and records.in_versions:
            versions = _versions(day, known)

        moment = combine_codes(day, known)
        example = first_rows(moment)
        counts = sparse.csr_array((records.value, (series_read, moment)), shape=(panel.sources.shape[1], len(example)))
        summed = (panel.sources @ counts).tocoo()
        series = cases.rows_of(panel.place, panel.group)[summed.row]
        record = example[summed.col]
        entries.append((ARRIVAL_KINDS.index(records.role), series, day[record], known[record], summed.data))

    arrivals = replace(Arrivals.joined(entries), versions=versions)
    in_range = arrivals.day <= calendar.last_report - first_day
    return arrivals.only((arrivals.count != 0) & (arrivals.region >= 0) & in_range)


def _versions(day: Index, known: Index) -> tuple[tuple[int, int], ...]:
    """Each version's day, and the last day that it covers."""
    last_covered = pd.Series(day).groupby(known).max().cummax()
    return tuple(zip(last_covered.index.tolist(), last_covered.tolist(), strict=True))
