"""The periods that a table's header names, and what each column under them holds."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from vsir_core.errors import InputError
from vsir_core.reading.cells.date_columns import is_time
from vsir_core.reading.cells.meanings import meaning
from vsir_core.reading.cells.numbered_periods import (
    EITHER,
    MONTH,
    MONTHS_PER_YEAR,
    WEEK,
    is_month_name,
    numbered,
    season_in,
    unit_named,
    year_in,
)
from vsir_core.reading.layouts.headers import counts_periods
from vsir_core.reading.layouts.table import Table

_MAX_WORDS_OF_A_PERIOD = 5

_Row = Sequence[str]


@dataclass(frozen=True)
class HeaderPeriods:
    """The columns that stand under periods. Each list has one entry for each of them.

    Attributes
    ----------
    columns
        Their indices.
    periods
        The day, week or month, as it is written. Empty where only years run across.
    years
        The year or the season, if it is written apart.
    labels
        What else the header says of the column, such as "Deaths" or "0-4".
    header
        A header for the periods, which names their unit where they do not.
    """

    columns: list[int]
    periods: list[str]
    years: list[str]
    labels: list[str]
    header: str


def is_year(word: str) -> bool:
    """Tell whether a word is a year or a season."""
    return bool(year_in(word) or season_in(word))


def time_columns(table: Table) -> list[int]:
    """List the columns that hold dates, or that number weeks or months."""
    columns = []
    for column, holds in enumerate(table.holds):
        is_numbered = holds == "number" and _is_a_unit(table.headers[column])
        # A corner such as "Year/Month" stands over years.
        if holds == "date" or (is_numbered and not any(map(is_year, table.sample(column)))):
            columns.append(column)
    return columns


def periods_in_header(table: Table) -> HeaderPeriods | None:
    """Find the periods that run across a table.

    Parameters
    ----------
    table
        As it is written.

    Returns
    -------
    HeaderPeriods or None
        None unless there are at least two.

    Raises
    ------
    InputError
        If a date among them is mistyped, or their numbers could be weeks or months.
    """
    rows: list[_Row] = list(table.header_rows or (table.headers,))
    down = time_columns(table)
    if down and _lacks_years(table, down):
        across = _under(table, rows, is_year) or _under(table, _split(rows, is_year), is_year)
        if across and not any(meaning(label).role == "population" for label in across.labels):
            return HeaderPeriods(across.columns, [""] * len(across.columns), across.periods, across.labels, "")

    unit = "" if "date" in table.holds else EITHER
    if across := _under(table, rows, lambda word: is_time(word, unit), only_seasons=False):
        _refuse_mistyped(table, across)
        return across
    if down:
        return None
    return (
        _under(table, rows, is_month_name, header="month")
        or _under_numbers(table, rows)
        or _under(table, _split(rows, _is_whole_period), _is_whole_period)
    )


def _is_a_unit(header: str) -> bool:
    return unit_named(meaning(header)) in (WEEK, MONTH) and not is_time(header) and not re.search(r"\d\d|\b\d", header)


def _is_whole_period(word: str) -> bool:
    """Within a longer header, "0-4" and "May" are more likely something else."""
    return is_time(word) and not season_in(word) and word[0].isalnum() and _has_only_words_of_time(word)


def _has_only_words_of_time(text: str) -> bool:
    return numbered(text) is not None or all(map(is_month_name, re.findall(r"[^\W\d_]+", text)))


def _lacks_years(table: Table, down: list[int]) -> bool:
    """Whether the periods down the side need the years across to complete them."""
    years = [column for column, header in enumerate(table.meanings) if header.has("year")]
    if any(is_year(word) for column in years for word in table.sample(column)):
        return False
    return not any(re.search(r"\d{4}|\d+\D\d+\D\d+", word) for column in down for word in table.sample(column))


def _under(
    table: Table, rows: list[_Row], is_period: Callable[[str], bool], header: str = "date", only_seasons: bool = True
) -> HeaderPeriods | None:
    """The columns under the lowest header row that has several periods. That may be one of `only_seasons`."""
    for position in reversed(range(len(rows))):
        written = [word for word in rows[position] if word and is_period(word)]
        if len(written) > 1 and (only_seasons or not all(map(season_in, written))):
            break
    else:
        return None
    above, below = rows[:position], rows[position + 1 :]
    periods = list(rows[position])
    if below:
        # A period's merged cell ends where one above it does.
        starts = [word or ("-" if any(row[c] for row in above) else "") for c, word in enumerate(periods)]
        periods = _spread(starts)
    named = set(written)
    columns = [column for column, period in enumerate(periods) if period in named]
    if below:
        # A merged cell covers only such columns as the other periods have too.
        uses = Counter(below[-1][column] for column in columns)
        columns = [c for c in columns if rows[position][c] or (below[-1][c] and uses[below[-1][c]] > 1)]

    years = [""] * len(columns)
    labels = [""] * len(columns)
    captions = []
    for row in (*above, *below):
        spread = _spread(row)
        words = [spread[column] for column in columns]
        if all(map(is_year, words)):
            years = words
        elif len(set(words)) > 1 or row in below:
            labels = [f"{label} {word}".strip() for label, word in zip(labels, words, strict=True)]
        else:
            captions.append(words[0])
    header = next((caption for caption in captions if _is_a_unit(caption)), header)
    return HeaderPeriods(columns, [periods[column] for column in columns], years, labels, header)


def _spread(row: _Row) -> list[str]:
    """A merged cell is written once, in the first of its columns."""
    spread: list[str] = []
    for word in row:
        spread.append(word or (spread[-1] if spread else ""))
    return spread


def _under_numbers(table: Table, rows: list[_Row]) -> HeaderPeriods | None:
    """Bare numbers are weeks or months, as the words around them or their range show."""
    for row in rows:
        numbers = [word for word in row if word.isdecimal() and len(word) <= 2]
        if not counts_periods(numbers):
            continue
        around = [word for of_row in rows for word in of_row if not word.isdecimal()]
        units = {unit_named(meaning(word)) for word in around} & {WEEK, MONTH}
        units = units or {unit for unit in (WEEK, MONTH) if meaning(table.title).has(unit)}
        highest = max(map(int, numbers))
        if highest > MONTHS_PER_YEAR:
            unit = WEEK
        elif len(units) == 1:
            unit = units.pop()
        else:
            raise InputError(
                f"the headers {numbers[0]} to {numbers[-1]} could be weeks or months. "
                'Write them as W1 or Jan, or put "Week" or "Month" in a row above them.'
            )
        header = next((word for word in around if unit_named(meaning(word)) == unit and _is_a_unit(word)), unit)
        return _under(table, rows, set(numbers).__contains__, header)
    return None


def _split(rows: list[_Row], is_period: Callable[[str], bool]) -> list[_Row]:
    """Headers such as "Malaria W3 2025" or "2024 cases", as a row of periods over a row of labels."""
    pieces = [_period_and_label(header, is_period) for header in rows[-1]]
    return [*rows[:-1], [period for period, _ in pieces], [label for _, label in pieces]]


def _period_and_label(header: str, is_period: Callable[[str], bool]) -> tuple[str, str]:
    words = header.replace("_", " ").split()
    for length in range(min(len(words) - 1, _MAX_WORDS_OF_A_PERIOD), 0, -1):
        for period, label in ((words[-length:], words[:-length]), (words[:length], words[length:])):
            if is_period(text := " ".join(period).strip("(),:") or "-"):
                return text, " ".join(label).strip(" -,:")
    return header, ""


def _refuse_mistyped(table: Table, across: HeaderPeriods) -> None:
    for column in sorted(set(range(across.columns[0], across.columns[-1])) - set(across.columns)):
        header = table.headers[column]
        if any(map(str.isdigit, header)) and not meaning(header).has("total") and not is_year(header):
            raise InputError(f'the header "{header}" is not a date.')
