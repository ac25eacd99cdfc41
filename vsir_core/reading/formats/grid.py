"""A sheet of text cells, each distinct text held once."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_rowcol_to_cell

Progress = Callable[[float], None]

_PADDING = " \t\n\r\xa0\u3000\u202f\u200b\ufeff\x1a"


def cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        # Four decimals or more, so that 1.234 cannot pass for a thousands separator.
        text = f"{cell:.15g}"
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    return cell.isoformat() if isinstance(cell, date) else str(cell)


@dataclass(frozen=True)
class Grid:
    """`words[cells]` is the sheet. Work is done on the words, so it grows with variety, not size."""

    cells: np.ndarray
    words: np.ndarray  # words[0] is ""
    sheet: str = ""
    delimiter: str = ""
    encoding: str = ""
    widths: tuple[int, ...] = ()  # cells in each line of a text file; only the first lines if those are alike
    sheet_columns: tuple[int, ...] = ()  # where each column is in its sheet, whose empty columns are dropped

    def address(self, row: int, column: int) -> str:
        """A workbook's name for a cell, such as "C15", or "" for text. Rows and columns count from 0."""
        if not self.sheet_columns:
            return ""
        return str(xl_rowcol_to_cell(int(row), self.sheet_columns[column]))

    @classmethod
    def of(cls, blocks: Iterable[Iterable[np.ndarray]]) -> "Grid":
        """From blocks of rows, each given as its columns. A column holds text, or integers as a short cut."""
        codes, words, numbers, counted = [], [""], [np.zeros(0, dtype=np.int64)], 0
        for block in blocks:
            columns = []
            for column in block:
                code, distinct = pd.factorize(column)
                if column.dtype == object:
                    columns.append((code + len(words)).astype(np.int32))
                    words.extend([word.strip(_PADDING) for word in distinct])
                else:
                    # Numbers are indexed from the end, since how many words there are is not yet known.
                    columns.append((-1 - counted - code).astype(np.int32))
                    numbers.append(distinct)
                    counted += len(distinct)
            codes.append(np.array(columns))
        places, integers = pd.factorize(np.concatenate(numbers))
        merged, distinct = pd.factorize(np.array([*words, *map(str, integers.tolist())], dtype=object))
        final = np.r_[merged[: len(words)], merged[len(words) :][places][::-1]].astype(np.int32)
        return cls(final[np.hstack(codes)].T if codes else np.zeros((0, 0), np.int32), distinct)
