"""Which rows of a grid are its header, and what the columns under several such rows are called."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vsir_core.arrays import DAYS_PER_WEEK
from vsir_core.disease_names import find_disease_name
from vsir_core.reading.cells.date_columns import is_time
from vsir_core.reading.cells.dates import is_date
from vsir_core.reading.cells.meanings import LEVELS, MEASURE_TAGS, meaning
from vsir_core.reading.cells.numbered_periods import MAX_WEEK, is_month_name, season_in, unit_named, year_in
from vsir_core.reading.cells.numbers import is_number
from vsir_core.reading.formats.grid import Grid

_MAX_HEADER_ROWS = 4
_CELLS_JUDGED = 300
_TEXTS_LOOKED_UP = 100
_LONGEST_LOOKED_UP = 80
_LONGEST_HEADER = 300
_MIN_RUN = 3
_SIDE_TAGS = ("date", "week", "month", "year", "disease", *LEVELS)
_HEADER_TAGS = ("date", "week", "value", "disease", *LEVELS, *MEASURE_TAGS)


class _Score(NamedTuple):
    """How much a row looks like a header. Scores compare in the order of the fields."""

    could_be_one: bool
    known_words: int
    texts: int


def header_rows(grid: Grid, candidates: np.ndarray) -> tuple[range, int] | None:
    """Find the header: the row that looks most like one, and the rows above and below that complete it.

    Parameters
    ----------
    grid
        The grid.
    candidates
        The indices of its first rows that have several cells.

    Returns
    -------
    tuple[range, int] or None
        The header's rows, and the main one among them. None if every candidate holds data.
    """
    scores = [_score(_words(grid, row)) for row in candidates]
    if not max(scores).could_be_one:
        return None
    main = int(candidates[scores.index(max(scores))])
    first = last = main
    while last - first + 1 < _MAX_HEADER_ROWS and last + 2 < len(grid.cells):
        if not _divides(_words(grid, last + 1), _words(grid, last)):
            break
        last += 1
    while last - first + 1 < _MAX_HEADER_ROWS and first > 0:
        if not _spans(_words(grid, first - 1), [_words(grid, row) for row in range(first, last + 1)]):
            break
        first -= 1
    return range(first, last + 1), main


def words_of_row(grid: Grid, row: int) -> tuple[str, ...]:
    """Give a header row's cells, each on one line."""
    return tuple(" ".join(word.split())[:_LONGEST_HEADER] for word in grid.words[grid.cells[row]])


def joined_headers(rows: Sequence[Sequence[str]]) -> tuple[str, ...]:
    """Name each column under some header rows. "Cases, Deaths, Cases, Deaths" gain what is written over them."""
    headers = list(rows[-1])
    for above in reversed(rows[:-1]):
        uses = Counter(headers)
        spanning = ""
        for column, (upper, header) in enumerate(zip(above, headers, strict=True)):
            spanning = upper or spanning
            if not header:
                headers[column] = upper
            elif uses[header] > 1:
                headers[column] = f"{spanning} {header}".strip()
    return tuple(headers)


def counts_periods(words: Sequence[str]) -> bool:
    """Tell whether some words count through the weeks or months of a year, such as 51, 52, 1, 2."""
    if not all(re.fullmatch(r"[0-9]{1,2}", word) for word in words):
        return False
    numbers = np.array([int(word) for word in words])
    if len(set(numbers)) < _MIN_RUN or numbers.min() < 1 or numbers.max() > MAX_WEEK:
        return False
    starts_a_year = (numbers[1:] == 1) & (numbers[:-1] >= _MIN_RUN)
    return bool((np.isin(np.diff(numbers), (0, 1)) | starts_a_year).all())


def _words(grid: Grid, row: int) -> list[str]:
    return list(grid.words[grid.cells[row, :_CELLS_JUDGED]])


def _score(row: list[str]) -> _Score:
    """Headers have few numbers and many known words, or a run of periods."""
    words = [word for word in row if word]
    dates = sum(is_time(word) or is_month_name(word) for word in words)
    numbers = [word for word in words if is_number(word) and not is_date(word)]
    texts = [word for word in words if not is_number(word) and not is_time(word)]
    if _are_serial_days(numbers) or _are_numbered_months_or_weeks(numbers):
        dates, numbers = len(numbers), []
    elif _numbers_its_columns(row):
        numbers = []

    looked_up = [text for text in texts[:_TEXTS_LOOKED_UP] if len(text) < _LONGEST_LOOKED_UP]
    meanings = [meaning(text) for text in looked_up]
    known = sum(
        bool(said.has(*_HEADER_TAGS) or unit_named(said) or find_disease_name(text))
        for text, said in zip(looked_up, meanings, strict=True)
    )
    names_its_dates = not dates and any(said.has("date", "week") and not said.unknown_count for said in meanings)
    # One word that could be a month, such as "Febre", does not make a row one of data.
    holds_data = bool(numbers) or (dates == 1 and any(map(is_time, words)))
    return _Score(names_its_dates or not holds_data, known + _MIN_RUN * (dates >= _MIN_RUN), len(texts))


def _are_serial_days(numbers: list[str]) -> bool:
    if len(numbers) < _MIN_RUN or not all(word.isdecimal() and is_date(word, serials=True) for word in numbers):
        return False
    return set(np.abs(np.diff([int(word) for word in numbers]))) <= {1, DAYS_PER_WEEK}


def _are_numbered_months_or_weeks(numbers: list[str]) -> bool:
    """As 202411, 202412 and 202501 are."""
    return all(len(word) == 6 and year_in(word[:4]) for word in numbers) and counts_periods([n[4:] for n in numbers])


def _numbers_its_columns(row: list[str]) -> bool:
    """Whether a row's numbers are years, weeks or months, with nothing before them but the headers of a side."""
    numbers = [word for word in row if is_number(word)]
    if not numbers or is_number(row[0]):
        return False
    years = [year_in(word) or 0 for word in numbers]
    # Counts hardly ever run through three years, whatever stands before them.
    if len(years) >= _MIN_RUN and all(years) and set(np.diff(years)) == {1}:
        return True
    side = [meaning(word) for word in row[: row.index(numbers[0])] if word]
    if side and not any(said.has(*_SIDE_TAGS) or not said.unknown_count for said in side):
        return False
    are_years = all(years) and len(set(years)) > 1 and set(np.abs(np.diff(years))) <= {0, 1}
    return are_years or counts_periods(numbers)


def _lists_periods(row: list[str]) -> bool:
    words = [word for word in row if word]
    periods = sum(is_time(word) or is_month_name(word) for word in words)
    numbers = [word for word in words if is_number(word) and not is_time(word)]
    if numbers:
        return _numbers_its_columns(row) or _are_numbered_months_or_weeks(numbers)
    return periods > 1 and 2 * periods >= len(words)


def _divides(below: list[str], above: list[str]) -> bool:
    """Whether a row divides the cells above it. Under headers that are all distinct, it gives units or data."""
    words = [word for word in below if word]
    are_names = not any(is_number(word) or is_time(word) for word in words)
    # A caption such as "State" stands over the states, and the cell under the side's own header is blank.
    stands_under_a_caption = bool(above[0]) and not below[0] and sum(map(bool, above)) <= 2 <= len(words)
    if stands_under_a_caption and are_names and not above[-1]:
        return True
    if len(set(filter(None, above))) >= len(words):
        return False
    if _lists_periods(below):
        return any(year_in(word) or season_in(word) or unit_named(meaning(word)) for word in above[1:])
    return are_names and len(set(words)) < len(words)


def _spans(above: list[str], rows: list[list[str]]) -> bool:
    """Whether a row belongs to the header rows below it, and is no title."""
    if any(map(_lists_periods, rows)):
        return any(above[1:])
    headers = [header for header in joined_headers(rows) if header]
    return len(set(headers)) < len(headers) and sum(map(bool, above)) > 1
