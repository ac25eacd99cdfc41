"""What the reading of one table gives."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from vsir_core.arrays import Array, Index, Mask
from vsir_core.datasets.notes import Note
from vsir_core.datasets.periods import SetAside
from vsir_core.datasets.subjects import EVERYONE, Group, Measure

# The fields of Records that hold one value for each record.
RECORD_FIELDS = ("place", "group", "day", "value", "withheld", "adds", "known")


@dataclass(frozen=True)
class Records:
    """Clean values of one role and one disease, in the file's order. The arrays are shaped (records,).

    Attributes
    ----------
    role
        "confirmed" for the value itself, whatever its measure. Otherwise "recovered", "deaths", "imported",
        "out_of", "population", or `PLACED`.
    disease
        As the file names it, or empty.
    places, place
        The labels of the places, and each record's index into them.
    groups, group
        The groups of people, and each record's index into them. A total such as "all ages" is no trait.
    day
        The ordinal last day of the period, with any time of day as its fraction.
    value
        NaN for a cell that holds no value.
    measure
        What kind of number the values are.
    header
        What the file calls them.
    wording
        The words of the header that say what is counted, without those for the disease, the place or the group.
    stated_kind
        "new" or "cumulative", if the title or the file's name says so.
    is_tally
        Whether the records hold every case, as those of a line list do. They then add up, and a period without
        one has no cases.
    is_unvouched
        Whether no choice of the user's says that these are cases, so that their values must be checked.
    withheld
        Where the value stands in for a small count that was withheld.
    adds
        Where a record adds to its period instead of repeating it, as a week 53 that no standard has adds to week 52.
    known
        The ordinal day on which each became known, where the table says.
    in_versions
        Whether those are the days of whole versions.
    """

    role: str
    disease: str
    places: list[str]
    place: Index
    groups: list[Group]
    group: Index
    day: Array
    value: Array
    measure: Measure = Measure.COUNT
    header: str = ""
    wording: str = ""
    stated_kind: str | None = None
    is_tally: bool = False
    is_unvouched: bool = False
    withheld: Mask | None = None
    adds: Mask | None = None
    known: Index | None = None
    in_versions: bool = False

    def take(self, selection: Index | Mask) -> Records:
        """Select records.

        Parameters
        ----------
        selection
            Their indices, or whether to keep each.

        Returns
        -------
        Records
            Those records, with the same lists of places and groups.
        """
        # A copy of a large file's records would take hundreds of megabytes.
        if selection.dtype == bool and selection.all():
            return self
        arrays = {name: getattr(self, name) for name in RECORD_FIELDS}
        return replace(self, **{name: values[selection] for name, values in arrays.items() if values is not None})


@dataclass
class Sheet:
    """What one table holds, and how it was read.

    Attributes
    ----------
    name
        That of its file.
    records
        One entry for each role and disease.
    levels
        The headers of its levels of places, the widest first.
    paths
        For the label of each place, its name at each of the `levels`. A level that it lacks is empty, so a province's
        own rows have `("Norland", "")`. A label that is not listed is a place at the finest level, with no parent.
    added_up
        Headers whose groups are only added up, and not kept, such as those of hundreds of laboratories.
    aliases
        For a code, the label of its place.
    columns
        For each role, the header that was taken for it.
    roles
        For each header that is used, its role.
    candidates
        The headers that could be named as the value.
    layout
        The table's shape in a few words.
    is_line_list
        Whether each row was one case.
    date_order
        The order of day, month and year, if it had to be decided.
    moved
        For a date as it is written, the last day of its period, where the two differ.
    exported
        As that of `Periods`.
    set_aside
        The rows that were not counted.
    notes
        Remarks on the reading.
    """

    name: str
    records: list[Records] = field(default_factory=list)
    levels: tuple[str, ...] = ()
    paths: dict[str, tuple[str, ...]] = field(default_factory=dict)
    added_up: set[str] = field(default_factory=set)
    aliases: dict[str, str] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    roles: dict[str, str] = field(default_factory=dict)
    candidates: list[str] = field(default_factory=list)
    layout: str = ""
    is_line_list: bool = False
    date_order: str | None = None
    moved: dict[date, date] = field(default_factory=dict)
    exported: date | None = None
    set_aside: list[SetAside] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def of_role(self, *roles: str) -> list[Records]:
        """Select records by their role.

        Parameters
        ----------
        *roles
            As `Records.role`.

        Returns
        -------
        list[Records]
            Those of every disease.
        """
        return [records for records in self.records if records.role in roles]

    def take(self, header: str, role: str) -> None:
        """Record that a column was taken for a role.

        Parameters
        ----------
        header
            The column's header.
        role
            One of `ROLES`, or "indicator".
        """
        self.columns.setdefault(role, header)
        self.roles[header] = role

    def note(self, text: str, kind: str = "reading", region: str | None = None) -> None:
        """Add a note.

        Parameters
        ----------
        text, kind, region
            As the attributes of `Note`.
        """
        self.notes.append(Note(region, kind, text))


def for_everyone(size: int) -> tuple[list[Group], Index]:
    """Give `groups` and `group` for records that are not split into groups.

    Parameters
    ----------
    size
        The number of records.

    Returns
    -------
    tuple[list[Group], Index]
        The one group, and its index for each record.
    """
    return [EVERYONE], np.zeros(size, dtype=np.intp)
