"""What the workbook parser does not tell of an ods: its extent, errors, uncalculated formulas and percentages."""

from itertools import product
from typing import IO
from xml.parsers import expat

from vsir_core.reading.formats.shown import ShownTexts, formula_text, percentage_text
from vsir_core.reading.limits import MAX_SHEET_CELLS, check_cells

CONTENT_PART = "content.xml"


class _ContentScan:
    """One pass over the XML of all sheets, in which a row or a cell may stand for many that are alike."""

    def __init__(self, part: IO[bytes]) -> None:
        self.shown: dict[str, ShownTexts] = {}
        self._sheet = ""
        self._rows = self._columns = range(0)  # those that the current cell stands for
        self._rows_of_earlier_sheets = self._filled_rows = self._filled_columns = 0
        self._error: str | None = None  # the text so far of a cell that holds an error
        self._uncalculated = ""  # the formula of a cell that has no result

        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.CharacterDataHandler = self._text
        parser.EndElementHandler = self._end
        parser.ParseFile(part)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheet = attributes.get("table:name", "")
            self._rows = range(0)
            self._rows_of_earlier_sheets = self._filled_rows
        elif tag == "table:table-row":
            repeats = int(attributes.get("table:number-rows-repeated", 1))
            self._rows = range(self._rows.stop, self._rows.stop + repeats)
            self._columns = range(0)
        elif tag.endswith("table-cell"):
            repeats = int(attributes.get("table:number-columns-repeated", 1))
            self._columns = range(self._columns.stop, self._columns.stop + repeats)
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self._measure()
                self._note_cell(attributes)

    def _measure(self) -> None:
        """The sheets share the limit, as if each lay below the last."""
        self._filled_rows = self._rows_of_earlier_sheets + self._rows.stop
        self._filled_columns = max(self._filled_columns, self._columns.stop)
        check_cells(self._filled_rows, self._filled_columns, MAX_SHEET_CELLS)

    def _note_cell(self, attributes: dict[str, str]) -> None:
        kind = attributes.get("office:value-type")
        if attributes.get("calcext:value-type") == "error":
            self._error = ""
        elif kind == "percentage" and "office:value" in attributes:
            self._show(percentage_text(float(attributes["office:value"])))
        elif kind is None and "table:formula" in attributes:
            self._uncalculated = formula_text(attributes["table:formula"].removeprefix("of:"))

    def _show(self, text: str) -> None:
        shown = self.shown.setdefault(self._sheet, {})
        for place in product(self._rows, self._columns):
            shown[place] = text

    def _text(self, text: str) -> None:
        if self._error is not None:
            self._error += text

    def _end(self, tag: str) -> None:
        if tag == "text:p":
            # A formula that gave empty text has no type either, but it has a paragraph.
            self._uncalculated = ""
        elif tag.endswith("table-cell"):
            if text := self._error or self._uncalculated:
                self._show(text)
            self._error = None
            self._uncalculated = ""


def ods_shown_texts(part: IO[bytes]) -> dict[str, ShownTexts]:
    """The errors, uncalculated formulas and percentages of each sheet. Too many cells are refused at once."""
    return _ContentScan(part).shown
