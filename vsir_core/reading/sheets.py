"""What the reading of one table gives."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from vsir_core.arrays import Array
from vsir_core.datasets.notes import Note

CASES = "cases"  # the kind of records that add up, as those from a line list do, with no record meaning no case
LINE_LIST = "a line list"


@dataclass(frozen=True)
class Records:
    """Values of one measure in the file's order. NaN is a blank cell."""

    label: str
    names: list[str]
    region: np.ndarray  # into names
    part: np.ndarray
    day: np.ndarray  # ordinal, with the time of day as its fraction
    value: Array
    hint: str | None = None  # CASES; or "new" or "cumulative", if the title or the file's name says so
    suspect: bool = False  # nobody has vouched for these cases, so their values are checked
    known: np.ndarray | None = None  # the ordinal day on which each became known, where the table says
    in_versions: bool = False  # and those are the days of whole versions


@dataclass
class Sheet:
    """What one table holds, and how it was read."""

    name: str
    records: dict[str, Records] = field(default_factory=dict)
    population: dict[str, float] = field(default_factory=dict)
    parents: dict[str, str] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    candidates: list[str] = field(default_factory=list)  # what could be named as the cases
    layout: str = ""
    date_order: str | None = None
    moved: dict[date, date] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)

    def note(self, kind: str, text: str, region: str | None = None) -> None:
        self.notes.append(Note(region, kind, text))
