"""What a user can settle when a file leaves it open."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from vsir_core.errors import InputError, unknown
from vsir_core.settings import Range

ROLES = ("date", "region", "confirmed", "recovered", "deaths", "imported", "population", "reported")
COUNTED = ("confirmed", "recovered", "deaths", "imported", "population")
NO_COLUMN = "none"
IN_HEADERS = "headers"  # as the region: each column is one
OPTIONS = {
    "counts": ("cumulative", "new"),
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
    "duplicates": ("last", "sum"),
    "absent": ("zero", "missing"),
    "rows": ("counts", "cases"),
    "weeks": ("iso", "mmwr"),
    "dated": ("start", "end"),
}
_YEAR = Range("The year", 1900, 2200, whole=True)
_LONGEST, _MOST = 1000, 1000


@dataclass(frozen=True)
class Choices:
    """Anything left out is detected."""

    columns: Mapping[str, str] = field(default_factory=dict)  # role -> header, or "none"
    where: Mapping[str, str] = field(default_factory=dict)  # header -> the value of the rows to keep
    rename: Mapping[str, str] = field(default_factory=dict)  # region in the file -> region
    counts: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    duplicates: str | None = None  # rows of one region and date
    absent: str | None = None  # a day without a row, in new counts
    sheet: str | None = None
    encoding: str | None = None
    weeks: str | None = None  # how week numbers are counted
    dated: str | None = None  # which end of its week or month a date names
    year: str | int | None = None  # of the first date, where the table leaves it out
    rows: str | None = None  # whether a row is a count or one case

    def __post_init__(self) -> None:
        if self.year is not None:
            object.__setattr__(self, "year", str(_YEAR.check(self.year)))
        for name, value in vars(self).items():
            if name in ("columns", "where", "rename"):
                texts = [*value, *value.values()] if isinstance(value, Mapping) and len(value) <= _MOST else [0]
            else:
                texts = [] if value is None else [value]
            if not all(isinstance(text, str) and len(text) <= _LONGEST for text in texts):
                raise InputError(f'The choice "{name}" must hold short text.')
            if name in OPTIONS and value not in (None, *OPTIONS[name]):
                raise unknown(f"--{name.replace('_', '-')}", value, OPTIONS[name])
        for role in self.columns:
            if role not in ROLES:
                raise unknown("column role", role, ROLES)

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Choices":
        names = [known.name for known in fields(cls)]
        for name in options:
            if name not in names:
                raise unknown("option", name, names)
        return cls(**options)
