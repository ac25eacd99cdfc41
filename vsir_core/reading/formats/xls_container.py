"""The compound file around an xls workbook: a small file system of chained sectors.

Damage shows as ValueError, LookupError or struct.error.
"""

import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import takewhile

_NOWHERE = 0xFFFFFFFA  # numbers from here on end a chain, or stand for no entry
_ENTRY_BYTES = 128
_SMALL_SECTOR, _SMALL_STREAM = 64, 4096
_STREAM = 2


@dataclass(frozen=True)
class Stream:
    """Bytes that lie in the file in pieces of one size."""

    data: bytes
    starts: list[int]
    piece: int

    def place(self, offset: int) -> int:
        """Where in the file a byte of the stream is."""
        index, within = divmod(offset, self.piece)
        return self.starts[index] + within


def _number(data: bytes, offset: int) -> int:
    return int(struct.unpack_from("<I", data, offset)[0])


def _chain(first: int, following: Callable[[int], int]) -> Iterator[int]:
    seen, sector = set(), first
    while sector < _NOWHERE:
        if sector in seen:
            raise ValueError("a chain of sectors runs in a circle")
        seen.add(sector)
        yield sector
        sector = following(sector)


class Container:
    def __init__(self, content: bytes) -> None:
        self._content = content
        self._sector_bytes = {9: 512, 12: 4096}[content[30]]
        self._table_sectors = self._find_table()
        self._directory = self._large(_number(content, 48)).data

    def _exists(self, sector: int) -> bool:
        return (sector + 1) * self._sector_bytes < len(self._content)

    def _start(self, sector: int) -> int:
        if not self._exists(sector):
            raise ValueError("a sector lies outside the file")
        return (sector + 1) * self._sector_bytes

    def _find_table(self) -> list[int]:
        """The sectors of the table that links all others. The header lists 109, and a chain the rest."""
        listed = self._sector_bytes // 4 - 1
        sectors = list(struct.unpack_from("<109I", self._content, 76))
        first = _number(self._content, 68)
        for sector in _chain(first, lambda sector: _number(self._content, self._start(sector) + 4 * listed)):
            sectors += struct.unpack_from(f"<{listed}I", self._content, self._start(sector))
        return sectors

    def _following(self, sector: int) -> int:
        index, within = divmod(4 * sector, self._sector_bytes)
        return _number(self._content, self._start(self._table_sectors[index]) + within)

    def _gather(self, starts: list[int], piece: int) -> Stream:
        return Stream(
            b"".join(self._content[start : start + piece].ljust(piece, b"\0") for start in starts), starts, piece
        )

    def _large(self, first: int) -> Stream:
        # The parser forgives a last link that points outside the file.
        sectors = takewhile(self._exists, _chain(first, self._following))
        return self._gather([self._start(sector) for sector in sectors], self._sector_bytes)

    def _small(self, first: int) -> Stream:
        """Short streams share one large stream, and have a table of their own."""
        shared = self._large(_number(self._directory, 116))
        table = self._large(_number(self._content, 60)).data
        sectors = _chain(first, lambda sector: _number(table, 4 * sector))
        return self._gather([shared.place(sector * _SMALL_SECTOR) for sector in sectors], _SMALL_SECTOR)

    def _top_entries(self) -> Iterator[bytes]:
        """The root's children, which form a tree. Embedded documents lie deeper."""
        waiting, seen = [_number(self._directory, 76)], set()
        while waiting:
            index = waiting.pop()
            if index < _NOWHERE and index not in seen:
                seen.add(index)
                entry = self._directory[index * _ENTRY_BYTES : (index + 1) * _ENTRY_BYTES]
                waiting += struct.unpack_from("<2I", entry, 68)
                yield entry

    def stream(self, name: str) -> Stream | None:
        """The stream of this name, in any letter case."""
        for entry in self._top_entries():
            written = entry[: entry[64] - 2].decode("utf-16-le", "replace")  # its length counts a closing zero
            if entry[66] == _STREAM and written.lower() == name.lower():
                first, size = struct.unpack_from("<2I", entry, 116)
                found = self._small(first) if size < _SMALL_STREAM else self._large(first)
                return Stream(found.data[:size], found.starts, found.piece)
        return None
