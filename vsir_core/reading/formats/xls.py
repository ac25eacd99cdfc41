"""Measure an xls workbook. Its parser builds every sheet's full grid on opening, and aborts if memory runs out."""

import struct
from collections.abc import Iterator

from vsir_core.reading.formats.xls_container import Container, Stream
from vsir_core.reading.limits import MAX_SHEET_CELLS, check_cells, check_sheets

_BEGIN, _END, _SHEET, _DIMENSIONS, _PASSWORD, _RUN_OF_NUMBERS = 0x809, 0x0A, 0x85, 0x200, 0x2F, 0xBD
# Formulas, numbers, texts and truth values. Cells that are only formatted take no room.
_FILLED_CELLS = {0x06, 0x203, 0x27E, 0x204, 0xD6, 0xFD, 0x205}
_TWO_NUMBERS = struct.Struct("<HH")


def _records(data: bytes, offset: int) -> Iterator[tuple[int, int, int]]:
    """The kind, start and end of each record's content."""
    while offset + 4 <= len(data):
        kind, length = _TWO_NUMBERS.unpack_from(data, offset)
        start, offset = offset + 4, offset + 4 + length
        yield kind, start, offset


def _overwrite(content: bytearray, stream: Stream, offset: int, new: bytes) -> None:
    for step, byte in enumerate(new):
        content[stream.place(offset + step)] = byte


def _sheet_entries(data: bytes) -> tuple[list[int], int]:
    """Where each sheet is listed, and where the record that ends the list is."""
    entries = []
    for kind, start, _ in _records(data, 0):
        if kind == _PASSWORD:
            raise ValueError("the records are encrypted")
        if kind == _SHEET:
            entries.append(start)
        if kind == _END:
            return entries, start - 4
    raise ValueError("the list of sheets has no end")


def _measure(content: bytearray, stream: Stream, offset: int) -> tuple[int, int, int]:
    """A sheet's rows, columns and bytes. The size that it claims is erased from `content`."""
    rows = columns = depth = 0
    end = offset
    for kind, start, end in _records(stream.data, offset):
        if kind in _FILLED_CELLS or kind == _RUN_OF_NUMBERS:
            row, column = _TWO_NUMBERS.unpack_from(stream.data, start)
            run = (end - start - 6) // 6 if kind == _RUN_OF_NUMBERS else 1
            rows, columns = max(rows, row + 1), max(columns, column + run)
        elif kind == _DIMENSIONS:
            # Some versions of the parser reserve memory by it, yet it counts formatted cells and may be wrong.
            _overwrite(content, stream, start, bytes(min(end - start, 14)))
        elif kind == _BEGIN:
            depth += 1  # a chart inside the sheet has its own beginning and end
        elif kind == _END and (depth := depth - 1) <= 0:
            break
    return rows, columns, end - offset


def checked_xls(original: bytes) -> bytes:
    """A copy that is safe to parse, or an error if its sheets are too large or it is damaged."""
    container = Container(original)
    stream = container.stream("Workbook") or container.stream("Book")
    if stream is None:
        raise ValueError("there is no workbook in the file")
    content = bytearray(original)
    entries, ending = _sheet_entries(stream.data)
    cells = measured = 0
    for entry in entries:
        offset, state, kind = struct.unpack_from("<IBB", stream.data, entry)
        hidden, is_worksheet = state & 3, kind == 0
        if hidden or not is_worksheet:
            # It is never read, so it should cost nothing: let it start at a record that ends it.
            _overwrite(content, stream, entry, struct.pack("<I", ending))
            continue
        rows, columns, length = _measure(content, stream, offset)
        cells, measured = cells + rows * columns, measured + length
        check_cells(rows, columns, MAX_SHEET_CELLS)
        check_sheets(cells)
        if measured > len(stream.data):
            raise ValueError("sheets overlap")
    return bytes(content)
