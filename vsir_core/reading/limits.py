"""The limits on what is read."""

from vsir_core.errors import InputError

MAX_BYTES = 1_000_000_000  # all files together, and a workbook once unpacked
MAX_TEXT_CELLS = 100_000_000
MAX_SHEET_CELLS = 10_000_000
MAX_COLUMNS = 20_000
MAX_REGION_DAYS = 30_000_000
MAX_YEARS = 50


def check_cells(rows: int, columns: int, limit: int) -> None:
    if rows * columns > limit or columns > MAX_COLUMNS:
        raise InputError(
            f"{rows:,} rows by {columns:,} columns is over the limit of {limit:,} cells and {MAX_COLUMNS:,} "
            "columns. Remove what is not needed, and any stray cell far from the table."
        )


def check_sheets(cells: int) -> None:
    if cells > MAX_SHEET_CELLS:
        raise InputError(f"the sheets are over the limit of {MAX_SHEET_CELLS:,} cells. Save one as CSV.")
