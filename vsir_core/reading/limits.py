"""The limits on what is read."""

from vsir_core.errors import InputError

MAX_BYTES = 1_000_000_000  # all files together, and an archive or a workbook once unpacked
MAX_ARCHIVED_FILES = 2_000
MAX_TEXT_CELLS = 100_000_000
MAX_SHEET_CELLS = 10_000_000
MAX_COLUMNS = 20_000
MAX_REGION_DAYS = 30_000_000
MAX_YEARS = 50

# Tables of numbers unpack to some 20 times their size. Far more is a trap, and slow to find out.
_MAX_UNPACKING_RATIO = 200
_ALWAYS_UNPACKED_BYTES = 20_000_000


def unpacking_limit(packed_bytes: int) -> int:
    """The most bytes that an archive or a workbook of this size may unpack to."""
    in_proportion = max(_MAX_UNPACKING_RATIO * packed_bytes, _ALWAYS_UNPACKED_BYTES)
    return min(in_proportion, MAX_BYTES)


def check_cells(rows: int, columns: int, limit: int) -> None:
    """Refuse a table of more than `limit` cells, or of too many columns."""
    if rows * columns > limit or columns > MAX_COLUMNS:
        raise InputError(
            f"{rows:,} rows by {columns:,} columns is over the limit of {limit:,} cells and {MAX_COLUMNS:,} "
            "columns. Remove what is not needed, and any stray cell far from the table."
        )


def check_sheets(cells: int) -> None:
    """Refuse a workbook whose sheets together have too many cells."""
    if cells > MAX_SHEET_CELLS:
        raise InputError(f"the sheets are over the limit of {MAX_SHEET_CELLS:,} cells. Save one as CSV.")
