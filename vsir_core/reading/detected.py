"""What the reader found in the files, for a page to show beside its result or its question."""

from dataclasses import dataclass, field
from datetime import date

from vsir_core.reading.codes import count_distinct
from vsir_core.reading.layouts.table import Table
from vsir_core.reading.roles.evidence import SAMPLED_ROWS
from vsir_core.reading.values.records import Sheet

_ROWS_SHOWN = 6
_COLUMNS_SHOWN = 30
_LETTERS_SHOWN = 60
_MAX_COLUMNS_OFFERED = 100
_MAX_FILTER_VALUES = 30
_LONGEST_FILTER_VALUE = 100


@dataclass
class Detected:
    """It is filled in as the reading goes, so it also helps after an error. It describes the first table.

    Attributes
    ----------
    sheets
        The names of a workbook's sheets.
    headers, first_rows
        The start of the table, as it is written.
    filters
        The values of each column that has few.
    columns
        For each role, the header that was taken for it.
    roles
        For each header that is used, its role.
    options
        For a role, other columns that could have it.
    personal
        Whether the rows are, or may be, single cases.
    moved
        For a date as it is written, the last day of its period, where the two differ.
    found
        The layout, the encoding, the measure and so on, by the name of the choice that would override each.
    """

    sheets: list[str] = field(default_factory=list)
    headers: list[str] = field(default_factory=list)
    first_rows: list[list[str]] = field(default_factory=list)
    filters: dict[str, list[str]] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    roles: dict[str, str] = field(default_factory=dict)
    options: dict[str, list[str]] = field(default_factory=dict)
    personal: bool = False
    moved: dict[date, date] = field(default_factory=dict)
    found: dict[str, str] = field(default_factory=dict)

    def describe_table(self, table: Table) -> None:
        """Record how a table starts, unless an earlier one is recorded.

        Parameters
        ----------
        table
            As it is written in the file.
        """
        if self.headers:
            return
        self.headers = list(table.headers)
        first_words = table.grid.words[table.cells[:_ROWS_SHOWN, :_COLUMNS_SHOWN]]
        self.first_rows = [[word[:_LETTERS_SHOWN] for word in row] for row in first_words]
        varying = []
        for column, holds in enumerate(table.holds[:_MAX_COLUMNS_OFFERED]):
            if holds != "text":
                continue
            if count_distinct(table.cells[:SAMPLED_ROWS, column]) > 1:
                varying.append(table.headers[column])
            words = table.distinct(column)[1]
            if 1 < len(words) <= _MAX_FILTER_VALUES:
                self.filters[table.headers[column]] = [word for word in words if 0 < len(word) < _LONGEST_FILTER_VALUE]
        self.options |= dict.fromkeys(("region", "disease", "group"), varying)

    def describe_reading(self, table: Table, sheet: Sheet) -> None:
        """Record what was taken for what. What an earlier table showed stands.

        Parameters
        ----------
        table
            The table.
        sheet
            What was read from it.
        """
        found = {
            "sheet": table.grid.sheet,
            "encoding": table.grid.encoding,
            "layout": sheet.layout,
            "date_order": sheet.date_order,
            "rows": "cases" if sheet.is_line_list else "counts",
        }
        self.found = {name: value for name, value in found.items() if value} | self.found
        self.columns = sheet.columns | self.columns
        self.roles = sheet.roles | self.roles
        self.options["confirmed"] = [name for name in sheet.candidates if name != sheet.columns.get("confirmed")]
        self.moved |= sheet.moved
