"""xlsx, xls and ods to grids."""

import io
from dataclasses import replace
from zipfile import ZipFile

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from vsir_core.errors import InputError
from vsir_core.reading.formats.grid import Grid, cell_text
from vsir_core.reading.formats.ods import CONTENT_PART, ods_shown_texts
from vsir_core.reading.formats.shown import ShownTexts
from vsir_core.reading.formats.xls import checked_xls, xls_errors
from vsir_core.reading.formats.xlsx import WORKBOOK_PART, xlsx_extent, xlsx_shown_texts
from vsir_core.reading.limits import MAX_SHEET_CELLS, check_cells, check_sheets, unpacking_limit

_ZIP_MARK = b"PK\x03\x04"
_XLS_MARK = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    """Whether the content begins as an xlsx, xls or ods does."""
    return content.startswith((_ZIP_MARK, _XLS_MARK))


def _check_zipped(archive: ZipFile, packed_bytes: int) -> None:
    """Measure before parsing: one far cell in a tiny file would be given a grid of gigabytes."""
    size = sum(part.file_size for part in archive.infolist())
    limit = unpacking_limit(packed_bytes)
    if size > limit:
        raise InputError(
            f"the workbook unpacks to {size / 1e6:,.0f} MB, over its limit of {limit / 1e6:,.0f} MB. "
            "Save the sheet that you need as CSV."
        )
    cells = 0
    for name in archive.namelist():
        if name == CONTENT_PART:
            continue  # it is measured as it is scanned
        with archive.open(name) as part:
            rows, columns = xlsx_extent(part)
        cells += rows * columns
        check_sheets(cells)


def _open_zipped(content: bytes) -> tuple[CalamineWorkbook, dict[str, ShownTexts]]:
    shown: dict[str, ShownTexts] = {}
    with ZipFile(io.BytesIO(content)) as archive:
        _check_zipped(archive, len(content))
        if CONTENT_PART in archive.namelist():
            with archive.open(CONTENT_PART) as part:
                shown = ods_shown_texts(part)
        elif WORKBOOK_PART in archive.namelist():
            shown = xlsx_shown_texts(archive)
    return CalamineWorkbook.from_filelike(io.BytesIO(content)), shown


def _open_xls(content: bytes) -> tuple[CalamineWorkbook, dict[str, ShownTexts]]:
    content = checked_xls(content)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return workbook, dict(zip(workbook.sheet_names, xls_errors(content), strict=False))


def _with_shown_texts(cells: np.ndarray, shown: ShownTexts) -> np.ndarray:
    """The parser's cells may end before the last formula, which it takes for empty."""
    if not shown:
        return cells
    rows, columns = np.array(list(shown)).T
    height = max(cells.shape[0], int(rows.max()) + 1)
    width = max(cells.shape[1], int(columns.max()) + 1)
    check_cells(height, width, MAX_SHEET_CELLS)
    extended = np.full((height, width), "", dtype=object)
    extended[: cells.shape[0], : cells.shape[1]] = cells
    extended[rows, columns] = np.array(list(shown.values()), dtype=object)
    return extended


def _fill_merged_rows(grid: Grid, sheet: CalamineSheet) -> None:
    """A cell merged downwards stands for each of its rows."""
    grid_columns = {sheet_column: column for column, sheet_column in enumerate(grid.sheet_columns)}
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        if top < len(grid.cells) and left in grid_columns:
            column = grid_columns[left]
            grid.cells[top : bottom + 1, column] = grid.cells[top, column]


def _grid(sheet: CalamineSheet, shown: ShownTexts) -> Grid:
    """The sheet without its empty columns, of which one stray cell can make thousands."""
    cells = np.array(sheet.to_python(skip_empty_area=False), dtype=object, ndmin=2)
    cells = _with_shown_texts(cells, shown)
    used_columns = np.flatnonzero((cells != "").any(axis=0))
    cells = cells[:, used_columns]
    filled = cells != ""
    cells[filled] = np.array([cell_text(cell) for cell in cells[filled]], dtype=object)

    grid = Grid.of([cells.T] if cells.size else [])
    grid = replace(grid, sheet=sheet.name, sheet_columns=tuple(used_columns.tolist()))
    _fill_merged_rows(grid, sheet)
    return grid


def workbook_grids(content: bytes) -> list[Grid]:
    """One grid for each visible sheet.

    Errors and formulas that were never calculated are given as text, such as "#DIV/0!" and "=C13+4".
    So are the percentages of xlsx and ods, such as "12.5%".
    """
    try:
        workbook, shown = _open_zipped(content) if content.startswith(_ZIP_MARK) else _open_xls(content)
        return [
            _grid(workbook.get_sheet_by_name(sheet.name), shown.get(sheet.name, {}))
            for sheet in workbook.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the parser is no Exception
        raise InputError(
            "the workbook is damaged, locked with a password, or not a spreadsheet. Save it again as xlsx or CSV."
        ) from None
