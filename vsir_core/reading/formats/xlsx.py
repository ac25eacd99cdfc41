"""What the workbook parser does not tell of an xlsx: its extent, errors, uncalculated formulas and percentages."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import PurePosixPath
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from vsir_core.reading.formats.shown import ShownTexts, formula_text, percentage_text
from vsir_core.reading.limits import MAX_SHEET_CELLS, check_cells

WORKBOOK_PART = "xl/workbook.xml"
_RELATIONS_PART = "xl/_rels/workbook.xml.rels"
_STYLES_PART = "xl/styles.xml"

_BLOCK_BYTES = 1 << 22
_OVERLAP_BYTES = 300  # longer than a cell's tag, which a block's end may cut
_FILLED_CELL = re.compile(rb"""c\s(?:[^<>]*?\s)?r=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_ERROR_TYPE = re.compile(rb"""t=["']e["']""")
_FORMULA_TAG = re.compile(rb"f(?<=[<:]f)[\s/>]")
_BUILT_IN_PERCENTAGES = ("9", "10")
_LITERALS_IN_FORMAT = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
# Digits and letters beyond these only make an address more absurd.
_MOST_DIGITS, _MOST_LETTERS = 12, 6


def _column_number(letters: str) -> int:
    """1 for A, and 27 for AA."""
    number = 0
    for letter in letters.upper()[:_MOST_LETTERS]:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def _overlapping_blocks(part: IO[bytes]) -> Iterator[bytes]:
    overlap = b""
    while block := part.read(_BLOCK_BYTES):
        yield overlap + block
        overlap = block[-_OVERLAP_BYTES:]


def xlsx_extent(part: IO[bytes]) -> tuple[int, int]:
    """The rows and columns up to a part's farthest filled cell. Too many are refused at once."""
    rows = columns = 0
    for block in _overlapping_blocks(part):
        addresses = _FILLED_CELL.findall(block)
        for letters in {letters for letters, _ in addresses}:
            columns = max(columns, _column_number(letters.decode()))
        for digits in {digits for _, digits in addresses}:
            rows = max(rows, int(digits[:_MOST_DIGITS]))
        check_cells(rows, columns, MAX_SHEET_CELLS)
    return rows, columns


def _percentage_styles(archive: ZipFile) -> set[str]:
    """The numbers of the cell styles that show a value as so many percent."""
    if _STYLES_PART not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read(_STYLES_PART))
    is_percentage = dict.fromkeys(_BUILT_IN_PERCENTAGES, True)
    for number_format in styles.iterfind("{*}numFmts/{*}numFmt"):
        # A quoted percent sign is only a label: the value is not multiplied by 100.
        code = _LITERALS_IN_FORMAT.sub("", number_format.get("formatCode", ""))
        is_percentage[number_format.get("numFmtId", "")] = "%" in code
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number) for number, style in cell_styles if is_percentage.get(style.get("numFmtId", "0"))}


def _sheet_parts(archive: ZipFile, workbook: ElementTree.Element) -> dict[str, str]:
    """The part that holds each visible sheet."""
    relations = ElementTree.fromstring(archive.read(_RELATIONS_PART))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    stored_names = {name.lower(): name for name in archive.namelist()}
    parts = {}
    for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
        relation = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        path = str(PurePosixPath("/xl", targets.get(relation, ""))).lstrip("/").lower()
        if sheet.get("state", "visible") == "visible" and path in stored_names:
            parts[sheet.get("name", "")] = stored_names[path]
    return parts


class _SheetScan:
    """One pass over a sheet's XML, noting the cells that show something other than their stored value."""

    def __init__(self, part: IO[bytes], percentage_styles: set[str]) -> None:
        self.shown: ShownTexts = {}
        self.formulas_at_zero: ShownTexts = {}
        self.has_other_results = False
        self._percentage_styles = percentage_styles
        self._row = self._column = -1
        self._cell: dict[str, str] = {}  # the current cell's attributes
        self._contents: dict[str, str] = {}  # and its formula "f" and value "v"
        self._open_tag = ""

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.CharacterDataHandler = self._text
        parser.EndElementHandler = self._end
        parser.ParseFile(part)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self._cell = attributes
            self._contents = {}
            self._move_to(attributes.get("r"))
        elif tag in ("f", "v"):
            self._open_tag = tag
            self._contents[tag] = ""
        elif tag == "row":
            self._row = int(attributes["r"]) - 1 if "r" in attributes else self._row + 1
            self._column = -1

    def _move_to(self, address: str | None) -> None:
        if not address:
            self._column += 1
            return
        letters = address.rstrip("0123456789")
        self._row = int(address.removeprefix(letters)) - 1
        self._column = _column_number(letters) - 1

    def _text(self, text: str) -> None:
        if self._open_tag:
            self._contents[self._open_tag] += text

    def _end(self, tag: str) -> None:
        self._open_tag = ""
        if tag == "c" or tag.endswith(":c"):
            self._note_cell()

    def _note_cell(self) -> None:
        place = (self._row, self._column)
        kind = self._cell.get("t", "n")
        value = self._contents.get("v", "").strip()
        if "f" in self._contents:
            formula = formula_text(self._contents["f"])
            gave_empty_text = kind == "inlineStr" or (kind == "str" and "v" in self._contents)
            if not value and not gave_empty_text:
                self.shown[place] = formula
            elif value == "0":
                self.formulas_at_zero[place] = formula
            elif value:
                self.has_other_results = True
        if value and kind == "e":
            self.shown[place] = value
        elif value and kind == "n" and self._cell.get("s", "0") in self._percentage_styles:
            with suppress(ValueError):
                self.shown[place] = percentage_text(float(value))


def _has_errors_or_formulas(archive: ZipFile, name: str) -> bool:
    with archive.open(name) as part:
        return any(_ERROR_TYPE.search(block) or _FORMULA_TAG.search(block) for block in _overlapping_blocks(part))


def xlsx_shown_texts(archive: ZipFile) -> dict[str, ShownTexts]:
    """The errors, uncalculated formulas and percentages of each visible sheet, by its name."""
    workbook = ElementTree.fromstring(archive.read(WORKBOOK_PART))
    percentage_styles = _percentage_styles(archive)
    scans = {}
    for sheet, name in _sheet_parts(archive, workbook).items():
        if percentage_styles or _has_errors_or_formulas(archive, name):
            with archive.open(name) as part:
                scans[sheet] = _SheetScan(part, percentage_styles)

    # Some programs store 0 for every formula, and ask the spreadsheet to calculate on opening.
    settings = workbook.find("{*}calcPr")
    awaits_calculation = settings is not None and settings.get("fullCalcOnLoad") in ("1", "true")
    if awaits_calculation and not any(scan.has_other_results for scan in scans.values()):
        return {sheet: scan.shown | scan.formulas_at_zero for sheet, scan in scans.items()}
    return {sheet: scan.shown for sheet, scan in scans.items()}
