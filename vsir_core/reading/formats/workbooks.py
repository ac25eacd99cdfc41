"""xlsx, xls and ods to grids."""

import io
import re
import zipfile
from dataclasses import replace
from typing import IO
from xml.parsers import expat

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from vsir_core.errors import InputError
from vsir_core.reading.formats.grid import Grid, cell_text
from vsir_core.reading.formats.xls import checked_xls
from vsir_core.reading.limits import MAX_BYTES, MAX_SHEET_CELLS, check_cells, check_sheets

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb"""c\s(?:[^<>]*?\s)?r=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
# Tables of numbers unpack to some 20 times their size. Far more is a trap, and slow to find out.
_MAX_UNPACKING = 200


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _XLS))


def _xlsx_extent(part: IO[bytes]) -> tuple[int, int]:
    rows, columns, rest = 0, 0, b""
    while chunk := part.read(1 << 22):
        if found := _FILLED_CELL.findall(rest + chunk):
            letters, numbers = map(set, zip(*found, strict=True))
            last = max(letters, key=lambda name: (len(name), name)).upper()
            columns = max(columns, sum((code - 64) * 26**place for place, code in enumerate(last[::-1][:6])))
            rows = max(rows, *(int(number[:12]) for number in numbers))
            check_cells(rows, columns, MAX_SHEET_CELLS)
        rest = chunk[-300:]
    return rows, columns


def _ods_extent(part: IO[bytes]) -> tuple[int, int]:
    row = column = rows = columns = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, rows, columns
        if tag == "table:table":
            row = rows
        elif tag == "table:table-row":
            row, column = row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag.endswith("table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                rows, columns = row, max(columns, column)
                check_cells(rows, columns, MAX_SHEET_CELLS)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(part)
    return rows, columns


def _check_unpacked(content: bytes) -> None:
    """Measure before parsing: one far cell in a tiny file would be given a grid of gigabytes."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(part.file_size for part in archive.infolist())
        if size > (limit := min(MAX_BYTES, max(_MAX_UNPACKING * len(content), 20_000_000))):
            raise InputError(
                f"the workbook unpacks to {size / 1e6:,.0f} MB, over its limit of {limit / 1e6:,.0f} MB. "
                "Save the sheet that you need as CSV."
            )
        cells = 0
        for name in archive.namelist():
            with archive.open(name) as part:
                rows, columns = _ods_extent(part) if name == "content.xml" else _xlsx_extent(part)
            cells += rows * columns
            check_sheets(cells)


def _grid(sheet: CalamineSheet) -> Grid:
    """The sheet without its empty columns, of which one stray cell can make thousands."""
    block = np.array(sheet.to_python(skip_empty_area=False), dtype=object, ndmin=2)
    used = np.flatnonzero((block != "").any(axis=0))
    block = block[:, used]
    filled = block != ""
    block[filled] = np.array([cell_text(cell) for cell in block[filled]], dtype=object)
    grid = Grid.of([block.T] if block.size else [])
    kept = {column: place for place, column in enumerate(used.tolist())}
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        if top < grid.cells.shape[0] and left in kept:
            grid.cells[top : bottom + 1, kept[left]] = grid.cells[top, kept[left]]
    return replace(grid, sheet=sheet.name, sheet_columns=tuple(kept))


def workbook_grids(content: bytes) -> list[Grid]:
    """One grid for each visible sheet."""
    try:
        if content.startswith(_ZIP):
            _check_unpacked(content)
        else:
            content = checked_xls(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return [
            _grid(workbook.get_sheet_by_name(sheet.name))
            for sheet in workbook.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the parser is no Exception
        raise InputError(
            "the workbook is damaged, locked with a password, or not a spreadsheet. Save it again as xlsx or CSV."
        ) from None
