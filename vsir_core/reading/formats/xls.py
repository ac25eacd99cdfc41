"""Measure an xls workbook, and find its error cells.

Its parser builds every sheet's full grid on opening, hidden or not, and aborts if memory runs out.
"""

import struct
from collections.abc import Iterator

from vsir_core.reading.formats.shown import ShownTexts
from vsir_core.reading.formats.xls_container import Container, Stream
from vsir_core.reading.limits import MAX_SHEET_CELLS, check_cells, check_sheets

# The kinds of record.
_BEGIN = 0x809
_END = 0x0A
_SHEET = 0x85
_DIMENSIONS = 0x200
_PASSWORD = 0x2F
_FORMULA = 0x06
_TRUTH_OR_ERROR = 0x205
_RUN_OF_NUMBERS = 0xBD
_NUMBERS = (0x203, 0x27E)
_TEXTS = (0x204, 0xD6, 0xFD)
# Cells that are only formatted take no room.
_FILLED_CELLS = {_FORMULA, _TRUTH_OR_ERROR, _RUN_OF_NUMBERS, *_NUMBERS, *_TEXTS}

_RECORD_HEADER = struct.Struct("<HH")  # kind and length
_CELL_PLACE = struct.Struct("<HH")  # row and column
_SHEET_ENTRY = struct.Struct("<IBB")  # offset, visibility and kind
_CELL_HEADER_BYTES = 6  # the place and a style
_DIMENSIONS_BYTES = 14
_HIDDEN_BITS = 0b11
_WORKSHEET = 0
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def _workbook_stream(content: bytes) -> Stream:
    container = Container(content)
    stream = container.stream("Workbook") or container.stream("Book")
    if stream is None:
        raise ValueError("there is no workbook in the file")
    return stream


def _records(data: bytes, offset: int) -> Iterator[tuple[int, int, int]]:
    """The kind of each record, and the start and end of its content."""
    while offset + _RECORD_HEADER.size <= len(data):
        kind, length = _RECORD_HEADER.unpack_from(data, offset)
        start = offset + _RECORD_HEADER.size
        offset = start + length
        yield kind, start, offset


def _sheet_records(data: bytes, offset: int) -> Iterator[tuple[int, int, int]]:
    """The records of one sheet. A chart inside it has its own beginning and end."""
    depth = 0
    for kind, start, end in _records(data, offset):
        yield kind, start, end
        if kind == _BEGIN:
            depth += 1
        elif kind == _END:
            depth -= 1
            if depth <= 0:
                return


def _sheet_entries(data: bytes) -> tuple[list[int], int]:
    """Where each sheet is listed, and where the record that ends the list is."""
    entries = []
    for kind, start, _ in _records(data, 0):
        if kind == _PASSWORD:
            raise ValueError("the records are encrypted")
        if kind == _SHEET:
            entries.append(start)
        if kind == _END:
            return entries, start - _RECORD_HEADER.size
    raise ValueError("the list of sheets has no end")


def _overwrite(content: bytearray, stream: Stream, offset: int, new: bytes) -> None:
    for step, byte in enumerate(new):
        content[stream.place(offset + step)] = byte


def _cells_in_run(length: int) -> int:
    """A run has six bytes for each number, and six of its own."""
    return (length - 6) // 6


def _measure(content: bytearray, stream: Stream, offset: int) -> tuple[int, int, int]:
    """A sheet's rows, columns and bytes. The size that it claims is erased from `content`."""
    rows = columns = 0
    end = offset
    for kind, start, end in _sheet_records(stream.data, offset):
        if kind in _FILLED_CELLS:
            row, column = _CELL_PLACE.unpack_from(stream.data, start)
            cells = _cells_in_run(end - start) if kind == _RUN_OF_NUMBERS else 1
            rows = max(rows, row + 1)
            columns = max(columns, column + cells)
        elif kind == _DIMENSIONS:
            # Some versions of the parser reserve memory by it, yet it counts formatted cells and may be wrong.
            _overwrite(content, stream, start, bytes(min(end - start, _DIMENSIONS_BYTES)))
    return rows, columns, end - offset


def checked_xls(original: bytes) -> bytes:
    """A copy that is safe to parse, or an error if its sheets are too large or it is damaged."""
    stream = _workbook_stream(original)
    content = bytearray(original)
    entries, end_of_list = _sheet_entries(stream.data)
    cells = measured_bytes = 0
    for entry in entries:
        offset, visibility, kind = _SHEET_ENTRY.unpack_from(stream.data, entry)
        if visibility & _HIDDEN_BITS or kind != _WORKSHEET:
            # It is never read, so it should cost nothing: let it start at a record that ends it.
            _overwrite(content, stream, entry, struct.pack("<I", end_of_list))
            continue
        rows, columns, length = _measure(content, stream, offset)
        check_cells(rows, columns, MAX_SHEET_CELLS)
        cells += rows * columns
        check_sheets(cells)
        measured_bytes += length
        if measured_bytes > len(stream.data):
            raise ValueError("sheets overlap")
    return bytes(content)


def _error_code(kind: int, value: bytes) -> int | None:
    if kind == _TRUTH_OR_ERROR:
        code, is_error = value[:2]
        return code if is_error else None
    # A formula's result that is no number ends in two full bytes, and begins with 2 if it is an error.
    is_error = value[6:8] == b"\xff\xff" and value[0] == 2
    return value[2] if is_error else None


def _sheet_errors(data: bytes, offset: int) -> ShownTexts:
    errors: ShownTexts = {}
    for kind, start, end in _sheet_records(data, offset):
        if kind not in (_FORMULA, _TRUTH_OR_ERROR):
            continue
        code = _error_code(kind, data[start + _CELL_HEADER_BYTES : end])
        if code is not None:
            row, column = _CELL_PLACE.unpack_from(data, start)
            errors[row, column] = _ERRORS.get(code, "#N/A")
    return errors


def xls_errors(checked: bytes) -> list[ShownTexts]:
    """The error cells of each sheet, in the workbook's order, from what `checked_xls` gave."""
    data = _workbook_stream(checked).data
    entries, _ = _sheet_entries(data)
    offsets = [_SHEET_ENTRY.unpack_from(data, entry)[0] for entry in entries]
    return [_sheet_errors(data, offset) for offset in offsets]
