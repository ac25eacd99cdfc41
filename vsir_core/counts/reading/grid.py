"""A sheet of text cells, each distinct text held once."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

_PADDING = " \t\n\r\xa0\u3000\u202f\u200b\ufeff\x1a"


@dataclass(frozen=True)
class Grid:
    """`words[cells]` is the sheet. Work is done on the words, so it grows with variety, not size."""

    cells: np.ndarray
    words: np.ndarray  # words[0] is ""
    sheet: str = ""
    delimiter: str = ""
    encoding: str = ""
    widths: tuple[int, ...] = ()  # cells in each of the first lines of a text file

    @classmethod
    def of(cls, blocks: Iterable[np.ndarray]) -> "Grid":
        """From blocks of rows of text, all of one width."""
        codes, words = [], [""]
        for block in blocks:
            code, distinct = pd.factorize(block.ravel(order="F"))
            codes.append((code + len(words)).astype(np.int32).reshape(block.shape, order="F"))
            words.extend([word.strip(_PADDING) for word in distinct])
        merged, distinct = pd.factorize(np.array(words, dtype=object))
        cells = merged.astype(np.int32)[np.concatenate(codes)] if codes else np.zeros((0, 0), np.int32)
        return cls(np.asfortranarray(cells), distinct)
