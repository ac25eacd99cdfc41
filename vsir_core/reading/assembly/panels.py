"""Records laid out as one row for each series and one column for each period."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
from scipy import sparse

from vsir_core.arrays import Array, Index, Mask, carry_forward
from vsir_core.datasets.choices import Choices
from vsir_core.datasets.notes import Note
from vsir_core.datasets.questions import Remedy
from vsir_core.datasets.subjects import Measure
from vsir_core.reading.asking import ask, either, offer
from vsir_core.reading.assembly.calendars import Calendar
from vsir_core.reading.codes import combine_codes, first_rows
from vsir_core.reading.values.records import Records

# A few repeated rows are corrections. When more than this share of periods has one, something else tells them apart.
_MAX_CORRECTED_SHARE = 0.2
_MAX_CORRECTIONS_IN_A_SMALL_FILE = 3
# Among groups of new counts, repeats this frequent are further bulletins of the same day.
_MIN_BULLETIN_SHARE = 0.02
_MIN_BULLETIN_DAYS = 10


@dataclass(frozen=True)
class Panel:
    """The series of one role and one disease. The arrays of values are shaped (series, periods).

    Attributes
    ----------
    place, group
        For each series, the index of its place and of its group.
    values
        NaN where nothing was reported.
    is_running
        Whether the values are running totals.
    sources
        Which of the series that were read each series is the sum of, shaped (series, series read). It lets the days
        of report and the withheld cells follow their values into the sums.
    """

    place: Index
    group: Index
    values: Array
    is_running: bool
    sources: sparse.csr_array

    def take(self, rows: Index) -> Panel:
        """Select series.

        Parameters
        ----------
        rows
            The series to keep.

        Returns
        -------
        Panel
            Those series.
        """
        return Panel(self.place[rows], self.group[rows], self.values[rows], self.is_running, self.sources[rows])

    def rows_of(self, place: Index, group: Index) -> Index:
        """Find series.

        Parameters
        ----------
        place, group
            The indices of each series' place and group.

        Returns
        -------
        Index
            The row of each, or -1 where the panel has no such series.
        """
        series = pd.MultiIndex.from_arrays([self.place, self.group])
        return series.get_indexer(pd.MultiIndex.from_arrays([place, group]))

    def values_for(self, other: Panel) -> Array:
        """Line the values up with the series of another panel.

        Parameters
        ----------
        other
            A panel over the same periods.

        Returns
        -------
        Array
            Shaped like its values, with NaN for a series that this panel lacks.
        """
        rows = self.rows_of(other.place, other.group)
        return np.where(rows[:, None] >= 0, self.values[rows], np.nan)

    def as_new_counts(self) -> Panel:
        """Turn running totals into the cases since the report before.

        Returns
        -------
        Panel
            The same series, with NaN in the same periods.
        """
        if not self.is_running:
            return self
        new_counts = np.diff(np.nan_to_num(carry_forward(self.values)), prepend=0)
        return replace(self, values=np.where(np.isnan(self.values), np.nan, new_counts), is_running=False)


@dataclass(frozen=True)
class LaidOut:
    """A panel straight from its records, with what the records knew beside the values.

    Attributes
    ----------
    panel
        The values.
    has_row
        Whether the file has a row for each series and period, be it blank or not.
    series
        For each record, its row in the panel.
    withheld
        Where a value stands in for a small count that was withheld, if any does.
    """

    panel: Panel
    has_row: Mask
    series: Index
    withheld: Mask | None


def lay_out(
    records: Records, calendar: Calendar, is_running: bool, choices: Choices, max_values: int, notes: list[Note]
) -> LaidOut:
    """Put each record in its series and period.

    Parameters
    ----------
    records
        Of one role and one disease.
    calendar
        The periods.
    is_running
        Whether the records are running totals.
    choices
        Their `duplicates` says what to do with several records for one period.
    max_values
        The limit on the panel's size.
    notes
        Gains a note for each place that has repeated or negative totals.

    Returns
    -------
    LaidOut
        One series for each place and group that has a record.
    """
    series = combine_codes(records.place, records.group)
    first = first_rows(series)
    place, group = records.place[first], records.group[first]
    calendar.check_size(len(first), len(np.unique(place)), max_values)
    shape = (len(first), len(calendar.ends))
    period = calendar.period_of(records.day)
    cell = series * shape[1] + period

    if records.is_tally:
        in_range = period < shape[1]
        totals = np.bincount(cell[in_range], records.value[in_range], minlength=shape[0] * shape[1])
        values, has_row = totals.reshape(shape).astype(float), np.ones(shape, dtype=bool)
    else:
        values, has_row = _placed(records, cell, shape, is_running, choices, notes)
    if is_running:
        for row in np.flatnonzero((values < 0).any(axis=-1)):
            notes.append(Note(records.places[place[row]], "negative", "Negative totals are read as blank."))
        values[values < 0] = np.nan

    withheld = None
    if records.withheld is not None and records.withheld.any():
        withheld = np.zeros(shape, dtype=bool)
        withheld.flat[cell[records.withheld]] = True
    panel = Panel(place, group, values, is_running, sparse.eye_array(shape[0], format="csr"))
    return LaidOut(panel, has_row, series, withheld)


def _placed(
    records: Records, cell: Index, shape: tuple[int, int], is_running: bool, choices: Choices, notes: list[Note]
) -> tuple[Array, Mask]:
    """The values, and whether each has a row. `cell` is each record's flat index into them."""
    size = shape[0] * shape[1]
    adds = np.zeros(len(cell), dtype=bool) if records.adds is None else records.adds
    records_in_cell = np.bincount(cell[~adds], minlength=size)
    has_row = records_in_cell > 0
    values = np.full(size, np.nan)
    values[cell[~adds]] = records.value[~adds]

    if records_in_cell.max() > 1:
        is_repeated = ~adds & (records_in_cell[cell] > 1)
        repeats = records.take(is_repeated)
        resolved = _resolve_repeats(repeats, cell[is_repeated], int(has_row.sum()), is_running, choices, notes)
        values[resolved.index.to_numpy()] = resolved.to_numpy()

    added = np.flatnonzero(adds & ~np.isnan(records.value))
    if is_running:
        values[cell[added]] = records.value[added]
    elif records.measure is Measure.COUNT:
        values[cell[added]] = np.nan_to_num(values[cell[added]]) + records.value[added]
    has_row[cell[added]] = True
    return values.reshape(shape), has_row.reshape(shape)


def _resolve_repeats(
    repeats: Records, cell: Index, cells_with_a_row: int, is_running: bool, choices: Choices, notes: list[Note]
) -> pd.Series:
    """One value for each cell that has several records, by the cell's flat index."""
    rows = pd.DataFrame({"cell": cell, "place": repeats.place, "day": repeats.day, "value": repeats.value})
    by_cell = rows.sort_values("day", kind="stable").groupby("cell")
    last = by_cell.last()
    disagreements = int((by_cell["value"].nunique() > 1).sum())
    can_be_added = repeats.measure is Measure.COUNT

    are_bulletins = (
        can_be_added
        and not is_running
        and bool(repeats.group.any())
        and disagreements > _MIN_BULLETIN_SHARE * cells_with_a_row
        and last["day"].nunique() >= _MIN_BULLETIN_DAYS
    )
    are_updates_within_a_day = is_running and (by_cell["day"].nunique() > 1).mean() > 0.5
    are_few = disagreements <= max(_MAX_CORRECTIONS_IN_A_SMALL_FILE, _MAX_CORRECTED_SHARE * cells_with_a_row)
    choice = choices.duplicates if can_be_added or choices.duplicates == "last" else None
    if not (choice or are_bulletins or are_updates_within_a_day or are_few):
        example = f"{repeats.places[last['place'].iloc[0]]} on {date.fromordinal(int(last['day'].iloc[0]))}"
        raise _what_tells_the_rows_apart(example, can_be_added)

    are_added = choice == "sum" or (are_bulletins and not choice)
    treatment = "they are added up" if are_added else "the last is kept"
    for place, days in last.groupby("place")["day"]:
        dates = tuple(date.fromordinal(int(day)) for day in sorted(set(days)))
        more = f" and {len(dates) - 1} more days" if len(dates) > 1 else ""
        text = f"Several rows for {dates[0]}{more}; {treatment}."
        notes.append(Note(repeats.places[int(str(place))], "doubled", text, dates))
    return by_cell["value"].sum(min_count=1) if are_added else last["value"]


def _what_tells_the_rows_apart(example: str, can_be_added: bool) -> Exception:
    cause = f"many dates have several rows with different values, such as {example}."
    columns = [Remedy("columns", role) for role in ("region", "disease", "group")]
    naming = "Name the column that tells them apart with {}, {} or {}"
    if not can_be_added:
        asks = "Does a column name the regions, diseases or groups, or should the last row be kept?"
        keep_last = offer("duplicates", options=["last"])
        return ask(cause, asks, *columns, keep_last, advice=naming + ", or keep the last row with {}.")
    return ask(
        cause,
        "Does a column name the regions, diseases or groups? Or should the rows be added up, the last be kept, "
        "or each be counted as one case?",
        *columns,
        either("duplicates"),
        Remedy("rows", options=("cases",)),
        advice=naming + ". Or add the rows with --duplicates sum, keep the last with --duplicates last, "
        "or count each as one case with --rows cases.",
    )
