"""A sheet of text cells, each distinct text held once."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

Progress = Callable[[float], None]  # called with the share done, from 0 to 1
Column = np.ndarray | pd.Categorical

_INTEGER = re.compile("0|-?[1-9][0-9]{0,17}")
_PADDING = " \t\n\r\xa0\u3000\u202f\u200b\ufeff\x1a"


def cell_text(cell: Any) -> str:
    """A typed cell of a workbook or of JSON, as text that can be read in only one way."""
    if isinstance(cell, date):
        return cell.isoformat()
    if not isinstance(cell, float):
        return str(cell)
    text = f"{cell:.15g}"
    decimals = text.partition(".")[2]
    if len(decimals) == 3 and decimals.isdigit():
        return text + "0"  # so that the point in 1.234 cannot pass for a thousands separator
    return text


class _Vocabulary:
    """Gives cells provisional codes block by block, and merges equal words once at the end.

    Texts are coded upwards from 0. Integers are coded downwards from -1, so that each is spelled only once.
    """

    def __init__(self) -> None:
        self._texts = [""]
        self._integers = [np.zeros(0, dtype=np.int64)]
        self._integer_count = 0

    def add(self, column: Column) -> np.ndarray:
        if isinstance(column, pd.Categorical):
            return self._add_texts(column.codes, column.categories.tolist())
        codes, distinct = pd.factorize(column)
        if column.dtype == object:
            return self._add_texts(codes, distinct)
        return self._add_integers(codes, distinct)

    def _add_texts(self, codes: np.ndarray, texts: Iterable[str]) -> np.ndarray:
        first_code = len(self._texts)
        self._texts += [text.strip(_PADDING) for text in texts]
        return first_code + codes.astype(np.int32)

    def _add_integers(self, codes: np.ndarray, integers: np.ndarray) -> np.ndarray:
        first_code = -1 - self._integer_count
        self._integers.append(integers)
        self._integer_count += len(integers)
        return first_code - codes.astype(np.int32)

    def merged(self) -> tuple[np.ndarray, np.ndarray]:
        """The final code of each provisional one, and the distinct words."""
        integer_places, integers = pd.factorize(np.concatenate(self._integers))
        text_codes, texts = pd.factorize(np.array(self._texts, dtype=object))
        # Running totals make a million distinct integers, so only the few texts that spell one are looked up.
        spelled_codes = np.full(len(integers), -1)
        spelling_one = [code for code, text in enumerate(texts) if _INTEGER.fullmatch(text)]
        found = pd.Index(integers).get_indexer(pd.Index([int(texts[code]) for code in spelling_one], dtype=np.int64))
        spelled_codes[found[found >= 0]] = np.array(spelling_one, dtype=int)[found >= 0]
        is_new = spelled_codes < 0
        spelled_codes[is_new] = len(texts) + np.arange(is_new.sum())
        words = np.concatenate([texts, np.array(list(map(str, integers[is_new].tolist())), dtype=object)])
        integer_codes = spelled_codes[integer_places]
        return np.concatenate([text_codes, integer_codes[::-1]]).astype(np.int32), words


@dataclass(frozen=True)
class Grid:
    """A sheet of text, which is `words[cells]`. Work is done on the words, so it grows with variety, not size.

    Attributes
    ----------
    cells
        The code of each cell's word, shaped (rows, columns).
    words
        The distinct texts, without padding. The first is "".
    sheet
        The name of a workbook's sheet, or the key of a table in JSON.
    delimiter, encoding
        Those of a text file.
    widths
        The number of cells in each line of a text file; only of the first lines, if those are alike.
    sheet_columns
        Where each column is in a workbook's sheet, whose empty columns are dropped.
    """

    cells: np.ndarray
    words: np.ndarray
    sheet: str = ""
    delimiter: str = ""
    encoding: str = ""
    widths: tuple[int, ...] = ()
    sheet_columns: tuple[int, ...] = ()

    @classmethod
    def of(cls, blocks: Iterable[Iterable[Column]]) -> "Grid":
        """Build a grid from blocks of rows, each given as its columns.

        A column holds text, as objects or as categories, or else integers.
        """
        vocabulary = _Vocabulary()
        coded_blocks = [np.array([vocabulary.add(column) for column in block]) for block in blocks]
        final_codes, words = vocabulary.merged()
        if not coded_blocks:
            return cls(np.zeros((0, 0), dtype=np.int32), words)
        for block in coded_blocks:
            block[:] = final_codes[block]
        # Each column lies together in memory, as the later stages work column by column.
        return cls(np.hstack(coded_blocks).T, words)

    def address(self, row: int, column: int) -> str:
        """A workbook's name for a cell, such as "C15", or "" for text. Rows and columns count from 0."""
        if not self.sheet_columns:
            return ""
        from xlsxwriter.utility import xl_rowcol_to_cell

        return str(xl_rowcol_to_cell(int(row), self.sheet_columns[column]))
