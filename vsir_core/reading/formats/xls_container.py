"""The compound file around an xls workbook: a small file system of chained sectors.

Damage shows as ValueError, LookupError or struct.error.
"""

import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import takewhile

_NOWHERE = 0xFFFFFFFA  # numbers from here on end a chain, or stand for no entry
_ENTRY_BYTES = 128
_LINK_BYTES = 4
_SMALL_SECTOR = 64
_SMALL_STREAM = 4096  # a shorter stream is kept in small sectors
_SECTOR_BYTES = {9: 512, 12: 4096}  # by the power of two that the header gives
_STREAM = 2  # the kind of entry

# Offsets in the file's header.
_SECTOR_POWER = 30
_FIRST_DIRECTORY_SECTOR = 48
_FIRST_SMALL_TABLE_SECTOR = 60
_FIRST_LIST_SECTOR = 68
_LISTED_TABLE_SECTORS = 76

# Offsets in an entry of the directory, whose first entry is the root.
_NAME_LENGTH = 64
_KIND = 66
_SIBLINGS = 68
_FIRST_CHILD = 76
_FIRST_SECTOR = 116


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
    seen = set()
    sector = first
    while sector < _NOWHERE:
        if sector in seen:
            raise ValueError("a chain of sectors runs in a circle")
        seen.add(sector)
        yield sector
        sector = following(sector)


class Container:
    """The streams of a compound file, each with its place in the file, so that it can be edited there."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        self._sector_bytes = _SECTOR_BYTES[content[_SECTOR_POWER]]
        self._table_sectors = self._find_table()
        self._directory = self._large(_number(content, _FIRST_DIRECTORY_SECTOR)).data

    def _exists(self, sector: int) -> bool:
        return (sector + 1) * self._sector_bytes < len(self._content)

    def _start(self, sector: int) -> int:
        if not self._exists(sector):
            raise ValueError("a sector lies outside the file")
        return (sector + 1) * self._sector_bytes

    def _find_table(self) -> list[int]:
        """The sectors of the table that links all others. The header lists 109, and a chain the rest."""
        listed = self._sector_bytes // _LINK_BYTES - 1
        sectors = list(struct.unpack_from("<109I", self._content, _LISTED_TABLE_SECTORS))

        def following(sector: int) -> int:
            return _number(self._content, self._start(sector) + _LINK_BYTES * listed)

        for sector in _chain(_number(self._content, _FIRST_LIST_SECTOR), following):
            sectors += struct.unpack_from(f"<{listed}I", self._content, self._start(sector))
        return sectors

    def _following(self, sector: int) -> int:
        index, within = divmod(_LINK_BYTES * sector, self._sector_bytes)
        return _number(self._content, self._start(self._table_sectors[index]) + within)

    def _gather(self, starts: list[int], piece: int) -> Stream:
        pieces = [self._content[start : start + piece].ljust(piece, b"\0") for start in starts]
        return Stream(b"".join(pieces), starts, piece)

    def _large(self, first: int) -> Stream:
        # The parser forgives a last link that points outside the file.
        sectors = takewhile(self._exists, _chain(first, self._following))
        return self._gather([self._start(sector) for sector in sectors], self._sector_bytes)

    def _small(self, first: int) -> Stream:
        """Short streams share one large stream, and have a table of their own."""
        shared = self._large(_number(self._directory, _FIRST_SECTOR))
        table = self._large(_number(self._content, _FIRST_SMALL_TABLE_SECTOR)).data
        sectors = _chain(first, lambda sector: _number(table, _LINK_BYTES * sector))
        return self._gather([shared.place(sector * _SMALL_SECTOR) for sector in sectors], _SMALL_SECTOR)

    def _top_entries(self) -> Iterator[bytes]:
        """The root's children, which form a tree. Embedded documents lie deeper."""
        waiting = [_number(self._directory, _FIRST_CHILD)]
        seen = set()
        while waiting:
            index = waiting.pop()
            if index < _NOWHERE and index not in seen:
                seen.add(index)
                entry = self._directory[index * _ENTRY_BYTES : (index + 1) * _ENTRY_BYTES]
                waiting += struct.unpack_from("<2I", entry, _SIBLINGS)
                yield entry

    def stream(self, name: str) -> Stream | None:
        """The stream of this name, in any letter case."""
        for entry in self._top_entries():
            name_bytes = entry[_NAME_LENGTH] - 2  # the length counts a closing zero
            written = entry[:name_bytes].decode("utf-16-le", "replace")
            if entry[_KIND] == _STREAM and written.lower() == name.lower():
                first, size = struct.unpack_from("<2I", entry, _FIRST_SECTOR)
                found = self._small(first) if size < _SMALL_STREAM else self._large(first)
                return Stream(found.data[:size], found.starts, found.piece)
        return None
