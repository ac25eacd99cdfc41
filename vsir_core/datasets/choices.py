"""What a user can settle when a file leaves it open."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from vsir_core.errors import InputError, unknown_name_error
from vsir_core.settings import Range

# What a column can stand for. The first are the roles whose cells are numbers, and "confirmed" is the value itself.
COUNT_ROLES = ("confirmed", "recovered", "deaths", "imported", "population", "out_of")
ROLES = ("date", "region", "within", "disease", "group", *COUNT_ROLES, "reported")

# Either can take the place of a header in Choices.columns.
NO_COLUMN = "none"
IN_HEADERS = "headers"  # as the region, the disease or the group: each column is one

# The choices that take one of a few words.
CHOICE_VALUES = {
    "counts": ("cumulative", "new"),
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
    "duplicates": ("last", "sum"),
    "absent": ("zero", "missing"),
    "rows": ("counts", "cases"),
    "weeks": ("iso", "mmwr"),
    "dated": ("start", "end"),
    "measure": ("count", "share", "level"),
}
_MAPPING_CHOICES = ("columns", "where", "rename")
_YEAR_RANGE = Range("The year", 1900, 2200, whole=True)
_MAX_TEXT_CHARACTERS = 1000
_MAX_MAPPING_ENTRIES = 1000


@dataclass(frozen=True)
class Choices:
    """How to read a file. Anything left out is detected.

    Attributes
    ----------
    columns
        For each of the `ROLES`, the header of its column, or `NO_COLUMN`. The region, the disease
        or the group may be `IN_HEADERS`.
    where
        For a header, the value of the rows to keep.
    rename
        For a region in the file, the name to give it.
    counts
        Whether the counts are "cumulative" or "new".
    date_order
        The order of day, month and year: "dmy", "mdy" or "ymd".
    decimal
        The decimal mark: "point" or "comma".
    duplicates
        Whether to keep the "last" of the rows of one region and date, or their "sum".
    absent
        In new counts, whether a day without a row is "zero" or "missing".
    sheet
        The sheet of a workbook, or the key of a list in JSON.
    encoding
        The text encoding.
    weeks
        How week numbers are counted: "iso" from Monday, or "mmwr" from Sunday.
    dated
        Whether a date names the "start" or the "end" of its week or month.
    year
        The year of the first date, where the table leaves it out. It is kept as text.
    rows
        Whether the rows are "counts" or single "cases".
    measure
        Whether the value is a "count" of cases, a "share" in percent, or a "level" such as a rate.

    Raises
    ------
    InputError
        If a value is not valid.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, str] = field(default_factory=dict)
    rename: Mapping[str, str] = field(default_factory=dict)
    counts: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    duplicates: str | None = None
    absent: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    weeks: str | None = None
    dated: str | None = None
    year: str | int | None = None
    rows: str | None = None
    measure: str | None = None

    def __post_init__(self) -> None:
        if self.year is not None:
            object.__setattr__(self, "year", str(_YEAR_RANGE.check(self.year)))
        for name, value in vars(self).items():
            _check_choice(name, value)
        for role in self.columns:
            if role not in ROLES:
                raise unknown_name_error("column role", role, ROLES)

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Choices":
        """Make choices from options whose names have not been checked.

        Parameters
        ----------
        options
            Values by the name of their field.

        Returns
        -------
        Choices
            Those choices, with the others left to be detected.

        Raises
        ------
        InputError
            If a name is not that of a field, or a value is not valid.
        """
        field_names = [choice.name for choice in fields(cls)]
        for name in options:
            if name not in field_names:
                raise unknown_name_error("option", name, field_names)
        return cls(**options)


def _check_choice(name: str, value: object) -> None:
    if name in _MAPPING_CHOICES:
        well_formed = _is_mapping_of_short_text(value)
    else:
        well_formed = value is None or _is_short_text(value)
    if not well_formed:
        raise InputError(f'The choice "{name}" must hold short text.')
    if name in CHOICE_VALUES and value is not None and value not in CHOICE_VALUES[name]:
        flag = "--" + name.replace("_", "-")
        raise unknown_name_error(flag, value, CHOICE_VALUES[name])


def _is_short_text(value: object) -> bool:
    return isinstance(value, str) and len(value) <= _MAX_TEXT_CHARACTERS


def _is_mapping_of_short_text(value: object) -> bool:
    if not isinstance(value, Mapping) or len(value) > _MAX_MAPPING_ENTRIES:
        return False
    return all(_is_short_text(key) and _is_short_text(text) for key, text in value.items())
