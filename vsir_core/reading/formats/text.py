"""Text to grids: delimited, or JSON."""

import re
from dataclasses import replace

from vsir_core.errors import InputError
from vsir_core.reading.formats.delimited import NOT_A_TABLE, delimited_grid
from vsir_core.reading.formats.encodings import detect_encoding, to_utf8
from vsir_core.reading.formats.grid import Grid, Progress
from vsir_core.reading.formats.json_tables import is_json, json_grids

_BINARY_MARKS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b")  # PDF, PNG, JPEG and gzip
_MARKUP = re.compile(rb"\s*(<[!?]|<html|<table)", re.IGNORECASE)


def text_grids(content: bytes, encoding: str | None, progress: Progress | None = None) -> list[Grid]:
    """One grid for delimited text, or one for each table in JSON. Without an encoding, it is detected."""
    if content.startswith(_BINARY_MARKS):
        raise InputError(NOT_A_TABLE)
    encoding = encoding or detect_encoding(content)
    content = to_utf8(content, encoding).rstrip(b"\0")
    if b"\0" in content or _MARKUP.match(content[:100]):
        raise InputError(NOT_A_TABLE)
    if not content or content.isspace():
        raise InputError("the file is empty.")
    grids = json_grids(content) if is_json(content) else [delimited_grid(content, progress)]
    return [replace(grid, encoding=encoding) for grid in grids]
