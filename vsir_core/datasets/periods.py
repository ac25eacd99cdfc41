"""The table of periods: what every reader produces, and every upload stores."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from vsir_core.arrays import Array, ever_true
from vsir_core.datasets.disease_series import DiseaseSeries
from vsir_core.datasets.notes import Note
from vsir_core.datasets.subjects import EVERYONE, Group, Place
from vsir_core.datasets.units import as_datetimes
from vsir_core.errors import InputError
from vsir_core.settings import Day, as_day

PERIOD_COLUMNS = ("disease", "region", "within", "group", "start", "end", "measure", "value", "out_of")


@dataclass(frozen=True)
class SetAside:
    """Rows of a file that were not counted. Their cells are not kept, since they may describe a person.

    Attributes
    ----------
    file
        The name of the file.
    reason
        Why, in a few words.
    rows
        Their numbers in the file, counting from 1.
    """

    file: str
    reason: str
    rows: tuple[int, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Periods:
    """All that some files hold: a value for each disease, place, group and reporting period.

    `to_df` gives it as one tidy table. The models work on a `Dataset`, which `view` makes from one
    disease, one group and one level of places.

    Attributes
    ----------
    name
        That of the file or the built-in dataset.
    diseases
        The series of each disease. Diseases are never added up.
    places
        Every place, and every parent of one.
    levels
        The headers of the levels of places, the widest first.
    default_level
        The level that a `Dataset` shows unless told otherwise. None shows the places that have rows of their own.
    groups
        Every group of people, starting with everyone.
    population
        The people of each place and group, shaped (places, groups), with NaN where that is not known. None if it
        is nowhere known.
    aliases
        For a code or another name, the label of its place.
    filters
        The rows that were kept, as pairs of a header and a value.
    set_aside
        The rows that were not counted.
    notes
        How the files were read.
    source
        Where the data comes from.
    dated_by
        "onset" or "sample", where a header says that the cases are dated so.
    exported
        The day on which the file was taken, if it says so and its last period had not ended by then.
    suppressed
        Counts under this number have been replaced by stand-ins, for handing out. With 0 none has.
    """

    name: str
    diseases: tuple[DiseaseSeries, ...]
    places: tuple[Place, ...]
    levels: tuple[str, ...] = ("region",)
    default_level: int | None = None
    groups: tuple[Group, ...] = (EVERYONE,)
    population: Array | None = None
    aliases: Mapping[str, str] = field(default_factory=dict)
    filters: tuple[tuple[str, str], ...] = ()
    set_aside: tuple[SetAside, ...] = ()
    notes: tuple[Note, ...] = ()
    source: str = ""
    dated_by: str = ""
    exported: date | None = None
    suppressed: int = 0

    def __repr__(self) -> str:
        size = f"{len(self.diseases)} diseases, {len(self.places)} places"
        return f"<Periods {self.name}: {size}, {self.start} to {self.end}>"

    @property
    def disease_names(self) -> list[str]:
        """The diseases as the file names them. A file that names none has one, with an empty name."""
        return [disease.name for disease in self.diseases]

    @property
    def start(self) -> date:
        """The last day of the first period."""
        return date.fromordinal(min(int(disease.ends[0]) for disease in self.diseases))

    @property
    def end(self) -> date:
        """The last day about which the data tells anything."""
        return date.fromordinal(max(disease.last_day for disease in self.diseases))

    @cached_property
    def children(self) -> dict[int, list[int]]:
        """For each place that has any, the places directly within it. All are indices into `places`."""
        children: dict[int, list[int]] = {}
        for index, place in enumerate(self.places):
            if place.parent is not None:
                children.setdefault(place.parent, []).append(index)
        return children

    def until(self, day: Day) -> Periods:
        """Keep what was known on a day.

        Parameters
        ----------
        day
            A date, or text such as "2025-03-01".

        Returns
        -------
        Periods
            The periods that had ended by then, without the cases that were reported later.

        Raises
        ------
        InputError
            If no period had ended.
        """
        last = as_day(day)
        known = [disease.until(last.toordinal()) for disease in self.diseases]
        diseases = tuple(disease for disease in known if disease)
        if not diseases:
            raise InputError(f"{last} is before the data. Choose a day from {self.start} to {self.end}.")
        return replace(self, diseases=diseases)

    def to_df(self) -> pd.DataFrame:
        """Write out the whole table.

        Returns
        -------
        pd.DataFrame
            One row for each series and period, from the series' first report to its last, with the columns
            `disease`, `region`, `within` (its parent), `group`, `start`, `end`, `measure`, `value` and `out_of`.
            A value that is missing or withheld is empty. Parents and margins have rows of their own, so a sum
            over all rows would count cases more than once.
        """
        return pd.concat([self._rows_of(disease) for disease in self.diseases], ignore_index=True)

    def set_aside_df(self) -> pd.DataFrame:
        """List the rows that were not counted.

        Returns
        -------
        pd.DataFrame
            The columns `file`, `row` and `reason`.
        """
        listed = [(aside.file, row, aside.reason) for aside in self.set_aside for row in aside.rows]
        return pd.DataFrame(listed, columns=["file", "row", "reason"])

    def _rows_of(self, disease: DiseaseSeries) -> pd.DataFrame:
        reported = ~np.isnan(disease.values)
        between_reports = ever_true(reported) & ever_true(reported[:, ::-1])[:, ::-1]
        # In running totals, the report after a gap covers the gap.
        listed = reported if disease.from_totals else between_reports
        series, period = np.nonzero(listed)

        values = disease.values
        if disease.withheld is not None:
            values = np.where(disease.withheld, np.nan, values)
        names = np.array([place.name for place in self.places], dtype=object)
        parents = np.array([self.parent_label(place) for place in self.places], dtype=object)
        groups = np.array([group.name for group in self.groups], dtype=object)
        return pd.DataFrame(
            {
                "disease": disease.name,
                "region": names[disease.place][series],
                "within": parents[disease.place][series],
                "group": groups[disease.group][series],
                "start": as_datetimes(disease.starts()[listed]),
                "end": as_datetimes(disease.ends[period]),
                "measure": disease.measure.value,
                "value": values[listed],
                "out_of": np.nan if disease.out_of is None else disease.out_of[listed],
            }
        )

    def parent_label(self, place: Place) -> str:
        """Give the label of the place that another lies in, or ""."""
        return "" if place.parent is None else self.places[place.parent].label
